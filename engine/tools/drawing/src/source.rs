//! A drawing's file, of either format, and the passes that write its tidying back.
//!
//! One pass may not be enough. Curves that leave a polyline or a block become loose, and may then
//! merge with others. So the changed file is read and tidied again until it settles, which is why
//! a second run of the program changes nothing.

use brepress_kernel::Format;
use brepress_pipeline::exchange::{Sniffed, sniff_bytes, without_mark};
use brepress_planar::{Recipe, Tidied};

use crate::dxf::file::Dxf;
use crate::dxf::read::DxfReading;
use crate::dxf::rewrite::Rewrite;
use crate::error::ReadError;
use crate::figure::{ContainerKind, Figure};
use crate::iges;
use crate::iges::file::Iges;
use crate::iges::read::IgesReading;
use crate::settings::TidySettings;

/// Enough to mend the blocks, release curves from their containers, and merge them, with two passes
/// to spare.
const MAX_PASSES: usize = 5;
/// A DWG file starts with its version, such as AC1015.
const DWG_MAGIC: &[u8] = b"AC10";

pub(crate) enum Source {
    Dxf(Box<Dxf>),
    Iges(Iges),
}

/// A file's curves, with the entities that they came from.
pub(crate) enum Reading<'a> {
    Dxf(DxfReading<'a>),
    Iges(IgesReading<'a>),
}

impl Source {
    pub fn parse(bytes: Vec<u8>) -> Result<Self, ReadError> {
        if Dxf::is_one(&bytes) {
            Ok(Self::Dxf(Box::new(Dxf::parse(bytes)?)))
        } else if matches!(sniff_bytes(&bytes), Ok(Sniffed::Cad(Format::Iges))) {
            Ok(Self::Iges(Iges::parse(&without_mark(bytes))?))
        } else if bytes.is_empty() {
            Err(ReadError::Empty)
        } else if bytes.starts_with(DWG_MAGIC) {
            Err(ReadError::Dwg)
        } else {
            Err(ReadError::UnknownFormat)
        }
    }

    pub fn has_surfaces(&self) -> bool {
        matches!(self, Self::Iges(file) if file.has_surfaces())
    }

    pub fn read(&self) -> Result<Reading<'_>, ReadError> {
        match self {
            Self::Dxf(file) => DxfReading::of_model_space(file).map(Reading::Dxf),
            Self::Iges(file) => IgesReading::new(file).map(Reading::Iges),
        }
    }

    /// The file with the outcome of tidying written into it, in as many passes as it takes.
    pub fn rewritten(
        &self,
        reading: &Reading,
        tidied: &Tidied,
        how: &TidySettings,
    ) -> Result<Vec<u8>, ReadError> {
        let Some(mut bytes) = reading.first_pass(tidied, how)? else {
            return Ok(self.to_bytes());
        };
        let mut is_settled = reading.settles_at_once(tidied, how);
        for _ in 1..MAX_PASSES {
            if is_settled {
                break;
            }
            let source = Self::parse(bytes.clone())?;
            let reading = source.read()?;
            let tidied = how.tidy(reading.figure());
            let Some(changed) = reading.with_changes(&tidied, how) else {
                break;
            };
            bytes = changed;
            is_settled = reading.settles_at_once(&tidied, how);
        }
        Ok(bytes)
    }

    fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Dxf(file) => file.text.clone(),
            Self::Iges(file) => file.to_bytes(),
        }
    }
}

impl Reading<'_> {
    pub fn figure(&self) -> &Figure {
        match self {
            Self::Dxf(reading) => &reading.figure,
            Self::Iges(reading) => &reading.figure,
        }
    }

    pub fn into_figure(self) -> Figure {
        match self {
            Self::Dxf(reading) => reading.figure,
            Self::Iges(reading) => reading.figure,
        }
    }

    /// The file after the first pass. None if nothing changes.
    fn first_pass(
        &self,
        tidied: &Tidied,
        how: &TidySettings,
    ) -> Result<Option<Vec<u8>>, ReadError> {
        // What a block draws twice by itself is mended in its definition, so that it stays a block.
        // That would touch all its layers, so it is not done if only some are chosen.
        if let Self::Dxf(reading) = self
            && how.layers.is_empty()
            && self.highest_changed_container(tidied) == ContainerKind::Block
            && let Some(bytes) = with_tidied_blocks(reading, how)?
        {
            return Ok(Some(bytes));
        }
        Ok(self.with_changes(tidied, how))
    }

    /// The file with the changed entities replaced. None if there are none.
    fn with_changes(&self, tidied: &Tidied, how: &TidySettings) -> Option<Vec<u8>> {
        match self {
            Self::Iges(reading) => iges::rewrite::rewrite(reading, tidied),
            Self::Dxf(reading) => {
                let mut rewrite = Rewrite::new(reading.file);
                rewrite.apply(reading, tidied, &how.recipe(&reading.figure));
                rewrite.finish()
            }
        }
    }

    /// Whether another pass after these changes is sure to find nothing. That holds if no curve has
    /// left a container, and none has moved to close a gap.
    fn settles_at_once(&self, tidied: &Tidied, how: &TidySettings) -> bool {
        !how.regions && self.highest_changed_container(tidied) == ContainerKind::Loose
    }

    fn highest_changed_container(&self, tidied: &Tidied) -> ContainerKind {
        let figure = self.figure();
        let changed = figure
            .marks
            .iter()
            .filter(|mark| tidied.ledger.fates[mark.origin].is_some());
        changed
            .map(|mark| figure.appearance(mark).container.kind)
            .max()
            .unwrap_or_default()
    }
}

/// The file with each inserted block tidied by itself. None if none changes.
fn with_tidied_blocks(
    model: &DxfReading,
    how: &TidySettings,
) -> Result<Option<Vec<u8>>, ReadError> {
    let mut rewrite = Rewrite::new(model.file);
    for (name, largest_scale) in &model.block_scales {
        let block = DxfReading::of_block(model.file, name)?;
        let unscaled = how.recipe(&block.figure);
        let recipe = Recipe {
            // The tolerance must hold where the block is shown largest.
            tolerance: unscaled.tolerance / largest_scale,
            split: false,
            gap: None,
            ..unscaled
        };
        let tidied = brepress_planar::tidy(&block.figure.marks, |_| true, &recipe);
        rewrite.apply(&block, &tidied, &recipe);
    }
    Ok(rewrite.finish())
}
