//! The thicknesses and sections that thinning has left on a part.

use std::collections::{BTreeMap, HashMap};

use brepress_brep::{Body, EdgeId, FaceId};

use super::record::{Recipe, Sheet};
use crate::recognize::Section;

#[derive(Clone, Copy)]
pub struct ShellSection {
    pub thickness: f64,
    /// From the elements to the middle of the wall, along their normal.
    pub offset: f64,
}

/// The thicknesses and sections that thinning has left on a part.
#[derive(Default)]
pub struct Gauges {
    pub sheets: HashMap<FaceId, Sheet>,
    pub sections: BTreeMap<EdgeId, Section>,
}

impl Gauges {
    pub fn of<'a>(recipes: impl IntoIterator<Item = &'a Recipe>) -> Self {
        let mut gauges = Self::default();
        for recipe in recipes {
            match recipe {
                Recipe::Wall { sheets, .. } => gauges
                    .sheets
                    .extend(sheets.iter().map(|sheet| (sheet.face, *sheet))),
                Recipe::Beam { wire, section, .. } => gauges
                    .sections
                    .extend(wire.iter().map(|&edge| (edge, *section))),
                Recipe::Sheet { .. } | Recipe::Blend { .. } => {}
            }
        }
        gauges
    }

    pub fn is_empty(&self) -> bool {
        self.sheets.is_empty() && self.sections.is_empty()
    }

    pub fn shell(&self, body: &Body, face: FaceId) -> Option<ShellSection> {
        let sheet = self
            .sheets
            .get(&face)
            .filter(|_| body.solid_of(face).is_none())?;
        let facing = body[face]
            .normal(body[face].surface.project(sheet.point, None))
            .dot(sheet.normal);
        Some(ShellSection {
            thickness: sheet.thickness,
            offset: sheet.offset * facing.signum(),
        })
    }
}
