//! What the targets in `fuzz/` run. Each takes any bytes, and must neither panic nor hang.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use brepress_drawing::{Drawing, TidySettings};
use brepress_features::rules::Rules;
use brepress_model::assembly::{Detail, Resolution};
use brepress_model::store::{Existing, MRA_MAGIC, Remote, loosened, tightened};
use brepress_pipeline::exchange::{check_structure, to_utf8, write_glb};
use brepress_pipeline::settings::Settings;
use brepress_step::part21::File;

use crate::configuration::Configuration;
use crate::model::Model;
use crate::pull::pull;

/// Runs some work on a file of these bytes, in a folder of its own.
fn with_file<T>(name: &str, bytes: &[u8], work: impl FnOnce(&Path) -> Option<T>) -> Option<T> {
    let folder = tempfile::tempdir().ok()?;
    std::fs::write(folder.path().join(name), bytes).ok()?;
    work(&folder.path().join(name))
}

/// A whole file is taken apart first, so that files can serve as seeds.
fn sound_container(bytes: &[u8]) -> Vec<u8> {
    if bytes.starts_with(&MRA_MAGIC) {
        tightened(&loosened(bytes))
    } else {
        tightened(bytes)
    }
}

/// Takes a seed that is a whole `.mra` file apart in its buffer, if it fits. Returns its new size.
pub fn loosen(buffer: &mut [u8], size: usize) -> usize {
    if !buffer[..size].starts_with(&MRA_MAGIC) {
        return size;
    }
    let loose = loosened(&buffer[..size]);
    let Some(room) = buffer.get_mut(..loose.len()) else {
        return size;
    };
    room.copy_from_slice(&loose);
    loose.len()
}

/// A `.mra` file. Each function here tells whether its input was accepted.
pub fn model(bytes: &[u8]) -> bool {
    with_file("a.mra", &sound_container(bytes), use_model).is_some()
}

fn use_model(path: &Path) -> Option<Model> {
    let model = Model::open(path, &Settings::default()).ok()?;
    let _ = model.summary();
    let _ = model.features();
    for detail in [Detail::Coarsest, Detail::FacetShare(0.5), Detail::Level(0)] {
        let selection = model.select(&Resolution::new(detail).or_finest()).ok()?;
        let scene = selection.scene().ok()?;
        write_glb(&scene, &mut io::sink()).ok()?;
    }
    model.share(&Resolution::new(Detail::Level(1))).ok()
}

/// A server of one file, in memory.
struct Wire<'a> {
    file: &'a [u8],
    pending: &'a [u8],
}

impl Read for Wire<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.pending.read(buffer)
    }
}

impl Remote for Wire<'_> {
    fn name(&self) -> String {
        "wire".into()
    }

    fn request(&mut self, range: Range<u64>) -> io::Result<u64> {
        let end = self.file.len().min(range.end as usize);
        self.pending = self.file.get(range.start as usize..end).unwrap_or_default();
        Ok(self.file.len() as u64)
    }
}

/// What a server sends to `pull`: as it is, and in a sound container, onto a copy that is partly
/// there.
pub fn transfer(bytes: &[u8]) -> bool {
    let sound = sound_container(bytes);
    let pulled = with_file("a.mra", &[], |path| {
        pull_onto(path, &sound, Detail::Coarsest);
        pull_onto(path, bytes, Detail::Level(0));
        Some(pull_onto(path, &sound, Detail::Level(0)))
    });
    pulled.unwrap_or(false)
}

fn pull_onto(path: &Path, file: &[u8], detail: Detail) -> bool {
    let mut wire = Wire { file, pending: &[] };
    let resolution = Resolution::new(detail);
    pull(
        &mut wire,
        path,
        &resolution,
        Existing::Refine,
        &Settings::default(),
    )
    .is_ok()
}

/// A rules file.
pub fn rules(bytes: &[u8]) -> bool {
    with_file("rules.toml", bytes, |path| {
        Rules::default().with_file(path).ok()
    })
    .is_some()
}

/// A library's main file, up to the making of its shapes.
pub fn library(bytes: &[u8]) -> bool {
    with_file("assembly.toml", bytes, |path| {
        Configuration::open(path).ok()?.listing().ok()
    })
    .is_some()
}

/// What is done with a STEP file before the kernel's reader sees it.
pub fn screening(bytes: &[u8]) -> bool {
    let mut text = bytes.to_vec();
    to_utf8(&mut text);
    File::parse(text).is_ok_and(|file| check_structure(&file).is_ok())
}

/// A DXF or IGES drawing.
pub fn drawing(bytes: &[u8]) -> bool {
    let tidy = |path: &Path| {
        let outputs = ["dxf", "igs", "svg"].map(|ending| path.with_extension(ending));
        let mut how = TidySettings::default();
        how.regions = bytes.len().is_multiple_of(2);
        Drawing::open(path)
            .ok()?
            .tidy(&how, &outputs, &Settings::default())
            .ok()
    };
    with_file("drawing", bytes, tidy).is_some()
}

#[test]
fn the_seeds_get_through_and_old_findings_do_no_harm() {
    let golden = [
        &include_bytes!("tests/version-1.mra")[..],
        include_bytes!("tests/version-2.mra"),
    ];
    assert!(golden.iter().all(|file| model(file) && transfer(file)));
    let targets = [model, transfer, rules, library, screening, drawing];
    let mut names = 0;
    for (name, target) in [
        "model",
        "transfer",
        "rules",
        "library",
        "screening",
        "drawing",
    ]
    .into_iter()
    .zip(targets)
    {
        let files = std::fs::read_dir(format!(
            "{}/../fuzz/seeds/{name}",
            env!("CARGO_MANIFEST_DIR")
        ))
        .into_iter()
        .flatten()
        .flatten();
        for file in files {
            let is_accepted = target(&std::fs::read(file.path()).unwrap_or_default());
            assert!(
                is_accepted || file.file_name().as_encoded_bytes().starts_with(b"found-"),
                "{:?}",
                file.path()
            );
            names += 1;
        }
    }
    assert!(names >= 3 && screening(include_bytes!("../../tests/fixtures/referring.step")));
}
