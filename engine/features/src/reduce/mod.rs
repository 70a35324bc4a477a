//! Removing features: a body goes in, and its coarsest form comes out with records that undo it.
//!
//! | Modules | Job |
//! |---|---|
//! | `part` | The order of the work on one part |
//! | `search`, `salvage`, `limits` | Which feature to try next, and what its removal may do |
//! | `workpiece` | Trying a removal, and recording it or rolling it back |
//! | `method`, `cap`, `heal`, `defeature` | The methods of removal |
//! | `site`, `deviation`, `clash`, `verify`, `audit` | The checks of a removal, and of the result |
//! | `thin`, `enclose`, `envelope` | Replacing whole solids |
//! | `dependence`, `pattern` | Which removals depend on which, and which are equal |
//! | `record`, `kept`, `gauges` | What comes out |

mod audit;
mod cap;
mod clash;
mod defeature;
mod dependence;
mod deviation;
mod enclose;
mod end;
mod envelope;
mod gauges;
mod heal;
mod kept;
mod limits;
mod method;
mod part;
mod pattern;
mod record;
mod salvage;
mod search;
mod site;
mod thin;
mod verify;
mod workpiece;

pub use defeature::defeature;
pub use gauges::{Gauges, ShellSection};
pub use kept::{Kept, KeptFeature};
pub use part::reduce;
pub use record::{Counts, Feature, Recipe, Record, Reduced, Sheet};
