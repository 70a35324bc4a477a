//! Removing features: a body goes in, and its coarsest form comes out with the records that undo it.

mod audit;
mod cap;
mod clash;
mod defeature;
mod dependence;
mod deviation;
mod enclose;
mod envelope;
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

#[cfg(test)]
pub(crate) use defeature::defeature;
use kept::Failure;
pub(crate) use kept::{Kept, KeptFeature};
pub(crate) use part::reduce;
pub(crate) use record::{Counts, Feature, Recipe, Record, Reduced, Sheet};
