//! What the engine reports. Lengths are in millimetres, and the field names are the JSON keys.

pub use crate::configure::{ListedOption, ListedParameter, Listing};
pub use crate::die::{DieReport, DieSection};
pub use crate::drawing::{CurveCounts, Region, TidyReport};
pub use crate::mesh::{FaceNote, MeshReport, MeshedInstance};
pub use crate::summary::{
    AssemblyReport, Beam, Contact, Dropped, Extent, Feature, FeatureList, Interference, Level, Mass,
    MassChange, Node, Part, Reason, Reduction, Restoration, Saving, Sheet, Skipped, Summary, Swatch,
};
