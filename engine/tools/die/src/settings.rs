//! What die to design, and the checks of that request.

use std::ops::RangeInclusive;

use brepress_base::error::Error;
use brepress_drawing::TidySettings;
use glam::DVec2;

use crate::contour::{Contour, MIN_LENGTH, Outline};
use crate::error::{DesignError, Position};
use crate::sections::REFERENCE_BILLET;
use crate::solid::Block;
use crate::wall::Axis;

/// A thousand kilometres. No length of a real die comes near it, and it shuts out infinity.
const MAX_LENGTH: f64 = 1e9;
/// The longest tangent, in die lengths. Up to here the height of a Hermite curve never falls.
const MAX_TANGENT: f64 = 3.0;

// The messages of `DesignError` repeat these three ranges. Their upper ends bound the work.
const SECTION_COUNTS: RangeInclusive<usize> = 5..=257;
const STREAMLINE_COUNTS: RangeInclusive<usize> = 8..=2000;
const FINENESSES: RangeInclusive<f64> = 0.1..=8.0;

/// The default diameter of the block, as a multiple of the billet's.
const DEFAULT_BLOCK_RATIO: f64 = 1.5;
/// The least such multiple, which keeps the block's rim clear of the inlet.
const MIN_BLOCK_RATIO: f64 = 1.001;

/// What die to design. Start from [`DieSettings::new`]. Lengths are in millimetres.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DieSettings {
    /// The product's section.
    pub outlet: Outline,
    /// The billet's section.
    pub billet: Outline,
    /// From the inlet to the outlet.
    pub length: f64,
    /// Moves the outlet away from the middle of the billet.
    pub offset: [f64; 2],
    /// Whether drawn outlines stay where they are drawn, instead of being centred.
    pub in_place: bool,
    /// The lengths of the tangents at the inlet and the outlet, up to three die lengths. A longer
    /// one keeps the wall along the axis for longer. The default is the die's length.
    pub tangents: [Option<f64>; 2],
    /// How many isotherms the surface passes, with both ends.
    pub sections: usize,
    /// The least number of streamlines. More are added where the profile needs them.
    pub streamlines: usize,
    /// Divides the sizes of the field's elements.
    pub fineness: f64,
    /// Whether to make the solid block around the wall.
    pub block: bool,
    /// The default is one and a half times the billet's.
    pub block_diameter: Option<f64>,
    /// How drawn outlines are tidied.
    pub drawing: TidySettings,
}

/// The two ends of a die, in their places. The outlet lies within the billet.
pub(crate) struct Contours {
    pub outlet: Contour,
    pub billet: Contour,
}

impl DieSettings {
    /// A die with the paper's 33 sections and 80 streamlines.
    pub fn new(outlet: Outline, billet: Outline, length: f64) -> Self {
        Self {
            outlet,
            billet,
            length,
            offset: [0.0; 2],
            in_place: false,
            tangents: [None; 2],
            sections: 33,
            streamlines: 80,
            fineness: 1.0,
            block: false,
            block_diameter: None,
            drawing: TidySettings::default(),
        }
    }

    /// Checks each number that can be judged without the outlines.
    pub(crate) fn check(&self) -> Result<(), DesignError> {
        if !(MIN_LENGTH..MAX_LENGTH).contains(&self.length) {
            return Err(DesignError::Length);
        }
        let axis = self.axis();
        let longest = MAX_TANGENT * self.length;
        let tangents = [axis.inlet_tangent, axis.outlet_tangent];
        if !tangents
            .iter()
            .all(|&tangent| tangent > 0.0 && tangent <= longest)
        {
            return Err(DesignError::Tangents);
        }
        if !SECTION_COUNTS.contains(&self.sections) {
            return Err(DesignError::SectionCount);
        }
        if !STREAMLINE_COUNTS.contains(&self.streamlines) {
            return Err(DesignError::StreamlineCount);
        }
        if !FINENESSES.contains(&self.fineness) {
            return Err(DesignError::Fineness);
        }
        if !self.offset.iter().all(|offset| offset.abs() < MAX_LENGTH) {
            return Err(DesignError::Offset);
        }
        Ok(())
    }

    pub(crate) fn axis(&self) -> Axis {
        let [inlet, outlet] = self.tangents;
        Axis {
            length: self.length,
            inlet_tangent: inlet.unwrap_or(self.length),
            outlet_tangent: outlet.unwrap_or(self.length),
        }
    }

    /// Reads and places both outlines. Fails if the outlet leaves the billet.
    pub(crate) fn contours(&self) -> Result<Contours, Error> {
        let billet = Contour::of(&self.billet, REFERENCE_BILLET, &self.drawing)?;
        let billet = billet.shifted(self.shift(&billet, DVec2::ZERO));

        let outlet = Contour::of(&self.outlet, billet.ring.size(), &self.drawing)?;
        let shift = self.shift(&outlet, self.offset.into());
        let outlet = outlet.shifted(shift);

        if let Some(overhang) = outlet.overhang(&billet) {
            let is_drawn = matches!(self.outlet, Outline::Drawn(_));
            return Err(DesignError::OutletLeavesBillet {
                by: overhang.distance,
                at: Position(overhang.point),
                drawn_at: is_drawn.then_some(Position(overhang.point - shift)),
            }
            .into());
        }
        Ok(Contours { outlet, billet })
    }

    /// The translation that takes a contour to its place.
    fn shift(&self, contour: &Contour, offset: DVec2) -> DVec2 {
        if self.in_place {
            offset
        } else {
            offset - contour.ring.centroid()
        }
    }

    /// The block around this billet, if one is asked for.
    pub(crate) fn block_around(&self, billet: &Contour) -> Result<Option<Block>, DesignError> {
        let centre = billet.ring.centroid();
        let distances = billet
            .ring
            .points
            .iter()
            .map(|point| point.distance(centre));
        let billet_radius = distances.fold(0.0, f64::max);
        let radius = match self.block_diameter {
            Some(diameter) => diameter / 2.0,
            None => DEFAULT_BLOCK_RATIO * billet_radius,
        };
        if !(MIN_BLOCK_RATIO * billet_radius..MAX_LENGTH).contains(&radius) {
            return Err(DesignError::NarrowBlock {
                billet_diameter: 2.0 * billet_radius,
            });
        }
        let is_wanted = self.block || self.block_diameter.is_some();
        Ok(is_wanted.then_some(Block { centre, radius }))
    }
}
