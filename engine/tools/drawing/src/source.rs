//! A drawing's file, of either format.

use std::path::Path;

use super::dxf::{self, Dxf};
use super::figure::{Figure, Holder};
use super::iges::{self, Iges};
use super::{TidySettings, chosen};
use brepress_pipeline::exchange::{Sniffed, read_within_limit, sniff_bytes, without_mark};
use brepress_planar::{Recipe, Tidied};

/// Curves that leave a polyline or a block may join others when the file is read again.
const PASSES: usize = 5;

pub(super) enum Source {
    Dxf(Box<Dxf>),
    Iges(Iges),
}

pub(super) enum Reading<'a> {
    Dxf(dxf::Reading<'a>),
    Iges(iges::Reading<'a>),
}

impl Reading<'_> {
    pub fn figure(&mut self) -> &mut Figure {
        match self {
            Self::Dxf(reading) => &mut reading.figure,
            Self::Iges(reading) => &mut reading.figure,
        }
    }
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, String> {
        Self::parse(read_within_limit(path)?)
    }

    pub fn parse(bytes: Vec<u8>) -> Result<Self, String> {
        if Dxf::is_one(&bytes) {
            return Dxf::parse(bytes).map(|file| Self::Dxf(file.into()));
        }
        match sniff_bytes(&bytes) {
            Ok(Sniffed::Cad(brepress_kernel::Format::Iges)) => {
                Iges::parse(&without_mark(bytes)).map(Self::Iges)
            }
            _ if bytes.is_empty() => Err("the file is empty".into()),
            _ if bytes.starts_with(b"AC10") => Err("it is a DWG file: save it as DXF".into()),
            _ => Err("it is not a DXF or IGES file".into()),
        }
    }

    pub fn has_surfaces(&self) -> bool {
        matches!(self, Self::Iges(file) if file.has_surfaces())
    }

    pub fn read(&self) -> Result<Reading<'_>, String> {
        match self {
            Self::Dxf(file) => dxf::Reading::of_model_space(file).map(Reading::Dxf),
            Self::Iges(file) => iges::Reading::new(file).map(Reading::Iges),
        }
    }

    /// The file with the outcome of tidying written into it, in as many passes as it takes to settle.
    pub fn rewritten(
        &self,
        mut reading: Reading,
        tidied: &Tidied,
        how: &TidySettings,
    ) -> Result<Vec<u8>, String> {
        let mut next = step(&mut reading, tidied, how, true)?;
        let mut last = None;
        for _ in 1..PASSES {
            let Some((bytes, false)) = next else { break };
            let source = Self::parse(last.insert(bytes).clone())?;
            let mut reading = source.read()?;
            let tidied = chosen(reading.figure(), how);
            next = step(&mut reading, &tidied, how, false)?;
        }
        Ok(next
            .map(|(bytes, _)| bytes)
            .or(last)
            .unwrap_or_else(|| match self {
                Self::Dxf(file) => file.text.clone(),
                Self::Iges(file) => file.to_bytes(),
            }))
    }
}

/// The changed file, and whether it is sure to be settled. None if nothing changes.
fn step(
    reading: &mut Reading,
    tidied: &Tidied,
    how: &TidySettings,
    is_first: bool,
) -> Result<Option<(Vec<u8>, bool)>, String> {
    let figure = reading.figure();
    let changed = figure
        .marks
        .iter()
        .filter(|mark| tidied.ledger.fates[mark.origin].is_some());
    let holder = changed
        .map(|mark| figure.looks[mark.pen].holder.0)
        .max()
        .unwrap_or_default();
    let bytes = match reading {
        Reading::Iges(reading) => iges::rewrite(reading, tidied),
        Reading::Dxf(reading) => {
            // What a block draws twice by itself is mended in its definition, so that it stays a block.
            let in_blocks = (is_first && holder == Holder::Block && how.layers.is_empty())
                .then(|| tidy_blocks(reading, how));
            in_blocks.transpose()?.flatten().or_else(|| {
                let mut rewrite = reading.file.rewrite();
                rewrite.apply(reading, tidied, &how.recipe(&reading.figure));
                rewrite.finish()
            })
        }
    };
    Ok(bytes.map(|bytes| (bytes, holder == Holder::None && !how.regions)))
}

fn tidy_blocks(model: &dxf::Reading, how: &TidySettings) -> Result<Option<Vec<u8>>, String> {
    let mut rewrite = model.file.rewrite();
    for (name, scale) in &model.blocks {
        let block = dxf::Reading::of_block(model.file, name)?;
        let whole = how.recipe(&block.figure);
        let recipe = Recipe {
            tolerance: whole.tolerance / scale,
            split: false,
            gap: None,
            ..whole
        };
        rewrite.apply(
            &block,
            &brepress_planar::tidy(&block.figure.marks, |_| true, &recipe),
            &recipe,
        );
    }
    Ok(rewrite.finish())
}
