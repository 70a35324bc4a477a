use super::selection::{holes, rig, write_rig};
use crate::{Detail, Error, Model, Resolution, Settings};

fn saved(model: &Model) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    model.save(folder.path().join("a.mra")).unwrap();
    std::fs::read(folder.path().join("a.mra")).unwrap()
}

fn opened(bytes: &[u8]) -> Result<Model, Error> {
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
        assert!(opened(&damaged).and_then(|model| model.summary()).is_err(), "byte {at}");
    }
}

#[test]
fn a_prefix_is_a_coarser_model_only_where_a_chunk_ends() {
    let model = rig();
    let (bytes, coarsest) = (saved(&model), Resolution::new(Detail::Coarsest));
    let base = model.select(&coarsest).unwrap().extent().bytes as usize;
    let opens: Vec<_> = (0..bytes.len()).filter(|&length| opened(&bytes[..length]).is_ok()).collect();
    assert_eq!(opens, [base]);
    let prefix = opened(&bytes[..base]).unwrap();
    assert_eq!(holes(&prefix, coarsest).unwrap(), [0; 4]);
    assert_eq!(prefix.summary().unwrap().min_level, 3);
    assert!(
        holes(&prefix, Resolution::new(Detail::Level(2))).unwrap_err().to_string().contains("coarser level")
    );
}
