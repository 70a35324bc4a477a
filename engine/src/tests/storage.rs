use super::selection::{holes, rig, write_rig};
use super::{PLATE, assert_close, disc, valid_volume};
use crate::Kind::{Envelope, Fillet, Hole, Wall};
use crate::{Detail, Error, Model, Resolution, Settings};

pub(super) fn saved(model: &Model) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    model.save(folder.path().join("a.mra")).unwrap();
    std::fs::read(folder.path().join("a.mra")).unwrap()
}

pub(super) fn opened(bytes: &[u8]) -> Result<Model, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Model::open(&file, &Settings::default())
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let file = tempfile::NamedTempFile::new().unwrap();
    write_rig(file.path());
    let build = || saved(&Model::build(&file, &Settings::default()).unwrap());
    assert!(build() == build());
}

#[test]
fn every_changed_byte_is_noticed() {
    let bytes = saved(&rig());
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x10;
        assert!(
            opened(&damaged).and_then(|model| model.summary()).is_err(),
            "byte {at}"
        );
    }
}

#[test]
fn a_prefix_is_a_coarser_model_only_where_a_chunk_ends() {
    let model = rig();
    let (bytes, coarsest) = (saved(&model), Resolution::new(Detail::Coarsest));
    let base = model.select(&coarsest).unwrap().extent().bytes as usize;
    let opens: Vec<_> = (0..bytes.len())
        .filter(|&length| opened(&bytes[..length]).is_ok())
        .collect();
    assert_eq!(opens, [base]);
    let prefix = opened(&bytes[..base]).unwrap();
    assert_eq!(holes(&prefix, coarsest).unwrap(), [0; 4]);
    assert_eq!(prefix.summary().unwrap().min_level, 3);
    assert!(
        holes(&prefix, Resolution::new(Detail::Level(2)))
            .unwrap_err()
            .to_string()
            .contains("coarser level")
    );
}

/// The files hold a record of each form. Each was written by the first release of its version, and
/// is never made again.
#[test]
fn a_file_of_each_format_version_opens_whole_and_can_be_shared() {
    for (version, file) in [
        (1, &include_bytes!("version-1.mra")[..]),
        (2, include_bytes!("version-2.mra")),
    ] {
        let model = opened(file).unwrap();
        assert_whole(&model);
        let bodies = |model: &Model, level| {
            model
                .select(&Resolution::new(Detail::Level(level)))
                .unwrap()
                .scene()
                .unwrap()
                .bodies
        };
        for level in 0..model.max_level() {
            let copy = saved(&model.share(&Resolution::new(Detail::Level(level))).unwrap());
            assert!(
                copy[8] == version && bodies(&opened(&copy).unwrap(), 0) == bodies(&model, level)
            );
        }
    }
}

fn assert_whole(model: &Model) {
    let names: Vec<_> = model
        .summary()
        .unwrap()
        .tree
        .children
        .into_iter()
        .map(|child| child.name)
        .collect();
    assert_eq!(names, ["block", "sheet", "rod", "ball"]);
    let (mut removed, kept): (Vec<_>, Vec<_>) = model
        .features()
        .unwrap()
        .features
        .into_iter()
        .partition(|feature| feature.kept.is_none());
    removed.sort_by_key(|feature| feature.kind);
    assert_eq!(
        Vec::from_iter(removed.iter().map(|feature| feature.kind)),
        [Fillet, Hole, Wall, Wall, Envelope]
    );
    assert_eq!(
        (
            removed[2].beams.len(),
            removed[3].sheets[0].thickness,
            kept.len()
        ),
        (1, 1.0, 2)
    );
    let volume = |level| {
        let scene = model
            .select(&Resolution::new(Detail::Level(level)))
            .unwrap()
            .scene()
            .unwrap();
        scene
            .bodies
            .iter()
            .map(|(body, _)| valid_volume(body))
            .sum::<f64>()
    };
    assert!((1..=model.max_level()).all(|level| volume(level) != volume(level - 1)));
    let block = PLATE - 900.0 + disc(3.0) * 25.0 - disc(1.0) * 10.0;
    assert_close(
        volume(0),
        block + 4000.0 + disc(2.0) * 90.0 + disc(10.0) * 40.0 / 3.0,
        1e-9,
    );
}

#[test]
fn a_file_of_version_2_gives_two_parts_the_records_that_it_stores_once() {
    let model = opened(include_bytes!("version-2-copies.mra")).unwrap();
    assert_eq!(
        holes(&model, Resolution::new(Detail::Level(0))).unwrap(),
        [1, 1]
    );
    let faces = model
        .features()
        .unwrap()
        .features
        .into_iter()
        .flat_map(|feature| feature.step_faces);
    assert_eq!(Vec::from_iter(faces), [424, 857]);
}

#[test]
fn a_workers_reply_may_pass_the_limit_of_a_files_chunk() {
    use brepress_model::store::codec;

    /// It is one byte when written, counts as 16 when read, and takes no memory then.
    #[derive(serde::Deserialize)]
    #[serde(from = "u128")]
    struct Number;

    impl From<u128> for Number {
        fn from(_: u128) -> Self {
            Self
        }
    }

    let count = (1 << 31) / size_of::<u128>() + 1;
    let mut bytes = codec::to_bytes(&count).unwrap();
    bytes.resize(bytes.len() + count, 0);
    assert!(codec::from_bytes::<Vec<Number>>(&bytes).is_err());
    assert_eq!(
        codec::from_own_bytes::<Vec<Number>>(&bytes).unwrap().len(),
        count
    );
}
