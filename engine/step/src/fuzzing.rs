//! What the fuzz targets in `fuzz/` run. Each returns whether the input was accepted, and must
//! neither panic nor hang on any other.

use std::collections::BTreeMap;
use std::error::Error;

use brepress_brep::Body;

use crate::geometry::Units;
use crate::part21::{File, Value};
use crate::read::{Healer, Model, Reader, referenced_files};
use crate::solid::{self, ItemKind};
use crate::write::write;

/// Lists are followed this deep. The reader itself goes no deeper.
const MAX_DEPTH: usize = 4;

/// Indexes a file, and decodes every attribute of every entity in every way.
pub fn parser(bytes: &[u8]) -> bool {
    let Ok(file) = File::parse(bytes.to_vec()) else {
        return false;
    };
    file.header("FILE_SCHEMA");
    file.excerpt(file.highest_id());
    for entity in file.entities() {
        for (_, attributes) in entity.components().unwrap_or_default() {
            attributes.iter().for_each(|value| decode(value, 0));
        }
    }
    true
}

fn decode(value: Value, depth: usize) {
    let _ = (
        value.number(),
        value.count(),
        value.boolean(),
        value.string(),
        value.entity(),
    );
    if let Ok(items) = value.list()
        && depth < MAX_DEPTH
    {
        items.for_each(|item| decode(item, depth + 1));
    }
}

/// Builds every solid, sheet model and wireframe of a file. What is built must be well formed.
pub fn solid(bytes: &[u8]) -> bool {
    let Ok(file) = File::parse(bytes.to_vec()) else {
        return false;
    };
    let mut is_accepted = false;
    for item in file.entities() {
        // Faces and shells are built as parts of their solids.
        let is_whole = !item.kind().ends_with("_FACE") && !item.kind().ends_with("_SHELL");
        if is_whole
            && ItemKind::of(item).is_some()
            && let Ok(built) = solid::build(item, Units::MILLIMETRES_AND_RADIANS)
        {
            assert!(built.body.is_well_formed());
            is_accepted = true;
        }
    }
    is_accepted
}

/// Reads a whole model. What is read and can be written must read back.
pub fn step(bytes: &[u8]) -> bool {
    let Some(model) = read(bytes.to_vec()) else {
        return false;
    };
    let mut written = Vec::new();
    if write(&model.scene, model.schema, &mut written).is_ok() {
        assert!(File::parse(written.clone()).is_ok());
        read(written);
    }
    true
}

fn read(text: Vec<u8>) -> Option<Model> {
    let file = File::parse(text).ok()?;
    referenced_files(&file);
    let mut reader = Reader::new(&NoHealer);
    let root = reader.add_file(&file, &BTreeMap::new()).ok()?;
    reader.finish(root).ok()
}

/// The kernel runs in workers, and is not fuzzed.
struct NoHealer;

impl Healer for NoHealer {
    fn heal(&self, _: Vec<u8>) -> Result<Body, Box<dyn Error + Send + Sync>> {
        Err("there is no kernel".into())
    }

    fn is_cancelled(&self) -> bool {
        false
    }
}

#[test]
fn the_seeds_get_through_and_old_findings_do_no_harm() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fuzz/seeds/solid");
    let mut count = 0;
    let mut models = 0;
    for seed in std::fs::read_dir(folder).unwrap().flatten() {
        let bytes = std::fs::read(seed.path()).unwrap();
        let is_finding = seed.file_name().as_encoded_bytes().starts_with(b"found-");
        let accepted = [parser(&bytes), solid(&bytes)];
        assert!(is_finding || accepted == [true; 2], "{:?}", seed.path());
        // Only some of the seeds have a product.
        models += usize::from(step(&bytes));
        count += 1;
    }
    assert!(count >= 3 && models >= 1);
}
