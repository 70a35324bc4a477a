//! The thicknesses and sections that thinning has left on a part.

use std::collections::{BTreeMap, HashMap};

use brepress_brep::{Body, EdgeId, FaceId};

use super::record::{Recipe, Sheet};
use crate::recognize::Section;

/// The wall that the shell elements on one face stand for.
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
    /// Collects them from the recipes of the features that have been removed.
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

    /// The section of a face, if it is a sheet in this body.
    pub fn shell(&self, body: &Body, id: FaceId) -> Option<ShellSection> {
        let sheet = self.sheets.get(&id)?;
        if body.solid_of(id).is_some() {
            return None;
        }
        // The face may have been turned over since the sheet was measured.
        let face = &body[id];
        let normal = face.normal(face.surface.project(sheet.point, None));
        let sign = normal.dot(sheet.normal).signum();
        Some(ShellSection {
            thickness: sheet.thickness,
            offset: sheet.offset * sign,
        })
    }
}
