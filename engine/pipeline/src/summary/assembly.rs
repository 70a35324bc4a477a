//! What a build found out about how instances bear on each other.

use brepress_features::recognize::Kind;
use serde::Serialize;

/// Each list is filled only if the rules of the build asked for it. None is stored in a `.mra`
/// file.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct AssemblyReport {
    /// How many parts were simplified. The others were equal to one of those, or came from the
    /// cache.
    pub simplified_parts: usize,
    /// The instances that mate, with `keep-mating`.
    pub contacts: Vec<Contact>,
    /// The removals that make parts overlap at the coarsest level, with `interference`.
    pub interferences: Vec<Interference>,
    /// The instances that were left out.
    pub dropped: Vec<Dropped>,
}

/// Two instances that mate.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Contact {
    /// Their paths.
    pub instances: [String; 2],
    /// Whether faces lie on each other.
    pub touching: bool,
    /// Whether a shaft is in a hole, or two holes line up.
    pub coaxial: bool,
}

/// A removal that fills the room of other parts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Interference {
    /// The name of the part that loses the feature.
    pub part: String,
    /// What it is.
    pub kind: Kind,
    /// How many members of its pattern are in the way.
    pub count: usize,
    /// As in the list of features.
    pub size: f64,
    /// The `ADVANCED_FACE` entity numbers of their faces.
    pub step_faces: Vec<u32>,
    /// The names of the other parts.
    pub with: Vec<String>,
}

/// An instance that was left out.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Dropped {
    /// Its path in the original.
    pub path: String,
    /// `small` or `hidden`.
    pub reason: &'static str,
}

/// How simplifying changes a part's mass properties, at a density of 1 and in its own coordinates.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MassChange {
    /// Its name.
    pub part: String,
    /// At the finest level.
    pub original: Mass,
    /// At the chosen resolution. Mid-surfaces and beams count with their thicknesses and sections.
    pub simplified: Mass,
    /// The change in volume, as a share of the original's.
    pub volume_change: f64,
    /// How far the centre of mass moves, in mm.
    pub centre_shift: f64,
    /// The change in the tensor of inertia, as a share of the original's, by their Frobenius norms.
    pub inertia_change: f64,
}

/// The mass properties of a part.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mass {
    /// In mm³.
    pub volume: f64,
    /// The centre of mass.
    pub centre: [f64; 3],
    /// The tensor of inertia about that centre, in mm⁵.
    pub inertia: [[f64; 3]; 3],
}
