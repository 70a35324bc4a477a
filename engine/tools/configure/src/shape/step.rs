//! A body's steps as plain data, which can be sent to a worker.

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

use crate::formula::Formula;
use crate::shape::profile::{Corner, Profile};

/// An edge's coordinates are rounded to this many steps in a millimetre before they are tested, so
/// that a formula such as `z == 5` holds despite the kernel's rounding errors.
const COORDINATE_STEPS_PER_MM: f64 = 1e6;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Step {
    pub action: Action,
    /// How a message about the step starts: its file, its line and its key.
    pub location: String,
    /// How such a message ends: the parameters that led to the step's numbers.
    pub blame: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Action {
    /// Makes a form, and joins a copy of it at each placement to the shape so far.
    Make {
        form: Form,
        placements: Vec<DAffine3>,
        join: Join,
    },
    /// Blends the edges of the shape so far that pass the filter, or all of them if there is none.
    Blend {
        size: f64,
        kind: BlendKind,
        edges: Option<EdgeFilter>,
    },
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum BlendKind {
    Fillet,
    Chamfer,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Join {
    Unite,
    Subtract,
    Intersect,
    /// The copies stay solids of their own.
    Apart,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Form {
    /// A prism between two heights, which may come in either order.
    Extrude {
        profile: Profile,
        heights: [f64; 2],
    },
    /// A solid of revolution about z. The profile's x is the radius, and its y the height.
    Revolve {
        profile: Profile,
        degrees: f64,
    },
    Sweep(Sweep),
    Loft(Loft),
    Sphere {
        radius: f64,
    },
    /// The shape that other steps make, on their own.
    Group(Vec<Step>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub profile: Profile,
    pub path: Vec<Corner>,
    /// Whether the path is a spline through its points, rather than lines with rounded corners.
    pub is_smooth: bool,
    /// The direction in which the profile's x starts. Zero leaves the choice open.
    pub across: DVec3,
    /// The profile's scale at evenly spaced places along the path. Empty means 1 throughout.
    pub scales: Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Loft {
    pub sections: Vec<LoftSection>,
    /// Whether each face runs through all sections, rather than straight from one to the next.
    pub is_smooth: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LoftSection {
    pub profile: Profile,
    pub placement: DAffine3,
}

/// A test of the x, y and z of an edge's midpoint.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct EdgeFilter {
    pub formula: Formula,
    /// One for each of the formula's names. Those for x, y and z are not used.
    pub values: Vec<f64>,
}

impl EdgeFilter {
    /// Which of the midpoint's coordinates a name stands for, if any.
    pub fn coordinate_index(name: &str) -> Option<usize> {
        ["x", "y", "z"].iter().position(|axis| *axis == name)
    }

    pub fn accepts(&self, midpoint: [f64; 3]) -> bool {
        let mut values = self.values.clone();
        for (value, name) in values.iter_mut().zip(&self.formula.names) {
            if let Some(axis) = Self::coordinate_index(name) {
                let steps = (midpoint[axis] * COORDINATE_STEPS_PER_MM).round();
                *value = steps / COORDINATE_STEPS_PER_MM;
            }
        }
        self.formula.value(&values) != 0.0
    }
}
