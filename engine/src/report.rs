//! What the engine reports. Lengths are in millimetres, and the field names are the JSON keys.

pub use brepress_configure::{ListedOption, ListedParameter, Listing};
pub use brepress_die::{DieReport, DieSection};
pub use brepress_drawing::{CurveCounts, Region, TidyReport};
pub use brepress_mesh::{FaceNote, MeshReport, MeshedInstance};
pub use brepress_pipeline::summary::{
    AssemblyReport, Beam, Contact, Dropped, Extent, Feature, FeatureList, Interference, Level,
    Mass, MassChange, Node, Part, Reason, Reduction, Restoration, Saving, Sheet, Skipped, Summary,
    Swatch,
};
