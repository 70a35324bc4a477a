//! What the fuzz targets in `fuzz/` run. Each returns whether the input was accepted, and must
//! neither panic nor hang on any other.

use crate::geometry::Units;
use crate::part21::{File, Value};
use crate::solid::{self, ItemKind};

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

#[test]
fn the_seeds_get_through_and_old_findings_do_no_harm() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fuzz/seeds/solid");
    let mut count = 0;
    for seed in std::fs::read_dir(folder).unwrap().flatten() {
        let bytes = std::fs::read(seed.path()).unwrap();
        let is_finding = seed.file_name().as_encoded_bytes().starts_with(b"found-");
        let accepted = [parser(&bytes), solid(&bytes)];
        assert!(is_finding || accepted == [true; 2], "{:?}", seed.path());
        count += 1;
    }
    assert!(count >= 3);
}
