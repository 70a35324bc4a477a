//! Removing features: a body goes in, and its coarsest form comes out with the records that undo it.

mod audit;
mod cap;
mod clash;
mod defeature;
mod dependence;
mod deviation;
mod enclose;
mod envelope;
mod gauges;
mod heal;
mod kept;
mod part;
mod record;
mod salvage;
mod search;
mod site;
mod thin;
mod verify;
mod way;
mod workpiece;

pub use defeature::defeature;
pub use gauges::{Gauges, ShellSection};
use kept::Failure;
pub use kept::{Kept, KeptFeature};
pub use part::reduce;
pub use record::{Counts, Feature, Recipe, Record, Reduced, Sheet};
