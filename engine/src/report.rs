//! What the engine reports. Lengths are in millimetres, and the field names are the JSON keys.

pub use brepress_configure::{ListedOption, ListedParameter, Listing};
pub use brepress_die::{DieReport, DieSection};
pub use brepress_drawing::{CurveCounts, Region, TidyReport};
pub use brepress_mesh::{FaceNote, MeshReport, MeshedInstance};
pub use brepress_pipeline::summary::assembly::{
    AssemblyReport, Contact, Dropped, Interference, Mass, MassChange,
};
pub use brepress_pipeline::summary::colours::Swatch;
pub use brepress_pipeline::summary::feature_list::{Feature, FeatureList, Reason};
pub use brepress_pipeline::summary::import::{Conversion, ImportReport};
pub use brepress_pipeline::summary::overview::{
    Extent, Level, Node, Part, Reduction, Saving, Summary,
};
pub use brepress_pipeline::summary::restoration::{Restoration, Skipped};
pub use brepress_pipeline::summary::walls::{Beam, Sheet};
