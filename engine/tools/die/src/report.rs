//! A die's figures.

use serde::Serialize;

/// A die's figures. Lengths are in millimetres, and the field names are the JSON keys.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DieReport {
    /// The billet's area over the outlet's.
    pub extrusion_ratio: f64,
    /// The greatest distance between the wall and the billet's outline.
    pub inlet_deviation: f64,
    /// The same at the outlet.
    pub outlet_deviation: f64,
    /// The longer side of the outlet's box.
    pub outlet_size: f64,
    /// From the inlet to the outlet.
    pub sections: Vec<DieSection>,
    /// How many streamlines the surface passes.
    pub streamlines: usize,
    /// The field's triangles.
    pub elements: usize,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// The wall at one place along the die.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DieSection {
    /// From the inlet.
    pub z: f64,
    /// Of the passage.
    pub area: f64,
    /// The field's value: 1 at the billet, and 0 at the outlet.
    pub isotherm: f64,
}
