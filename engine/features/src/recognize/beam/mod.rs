//! Beams: long solids of one section.
//!
//! A straight beam may have any profile, and a bent one must be round. Each of the two recognisers
//! proposes a centre line and a section. The proposal counts if it is slender, and if its section
//! times its length explains the solid's volume.

mod bent;
mod straight;

use brepress_brep::Curve;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::recognize::survey::Survey;

/// A beam is at least this many times as long as its section is wide.
const MIN_SLENDERNESS: f64 = 4.0;
/// Holes and mitres may put its section times its length this far from its volume, as a share.
const MAX_VOLUME_ERROR: f64 = 0.1;

/// The properties of a beam's cross-section.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Section {
    pub area: f64,
    /// The second moments of area about its principal axes, the greater first.
    pub moments: [f64; 2],
    /// The first of those axes, where the beam starts.
    pub axis: DVec3,
}

pub(crate) struct Beam {
    /// The lines and arcs through the centroids, head to tail, each with its range of parameters.
    pub path: Vec<(Curve, [f64; 2])>,
    pub section: Section,
    /// How far the section reaches from its centroid.
    pub reach: f64,
}

impl Beam {
    fn length(&self) -> f64 {
        self.path
            .iter()
            .map(|(curve, [from, to])| {
                // Lines and arcs have the same speed throughout.
                let (_, velocity) = curve.jet(*from);
                velocity.length() * (to - from)
            })
            .sum()
    }

    fn stands_for(&self, solid: &Survey) -> bool {
        let length = self.length();
        let width = 2.0 * self.reach;
        let volume_error = self.section.area * length / solid.volume - 1.0;
        length >= MIN_SLENDERNESS * width && volume_error.abs() < MAX_VOLUME_ERROR
    }
}

/// The beam that a solid is, if it is one.
pub(crate) fn beam(survey: &Survey) -> Option<Beam> {
    if let Some(beam) = straight::find(survey)
        && beam.stands_for(survey)
    {
        return Some(beam);
    }
    bent::find(survey).filter(|beam| beam.stands_for(survey))
}
