//! Runs the `brepress` program as users do, and reads what it writes back through the kernel.

mod analysis;
mod bad_input;
mod browser;
mod caching;
mod cancelling;
mod cluster;
mod configuring;
mod dies;
mod drawings;
mod exchange;
mod hardening;
mod healing;
mod main_job;
mod mating;
mod meshing;
mod network;
mod options;
mod pulling;
mod reading_step;
mod release;
mod searching;
mod secrecy;
mod serving;
mod solving;
mod versions;
mod workers;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;

use brepress_assemblies::{Document, Solid};
use brepress_kernel::{FlatDocument, FlatProduct, Format, Shape};
use glam::{DAffine3, DVec3};

/// A scratch folder that commands run in.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Holds `plate.step`: one part with one hole.
    fn with_plate() -> Self {
        let (desk, mut document) = (Self::new(), Document::default());
        document.part("plate", 0x336699, &drilled_plate());
        document.write(&desk.path("plate.step")).unwrap();
        desk
    }

    /// Holds `gearbox.step` and `gearbox.mra`, which are made once.
    fn with_gearbox() -> Self {
        const NAMES: [&str; 2] = ["gearbox.step", "gearbox.mra"];
        static FILES: OnceLock<[Vec<u8>; 2]> = OnceLock::new();
        let desk = Self::new();
        let files = FILES.get_or_init(|| {
            desk.copy_library("gearbox");
            desk.run("configure gearbox -o gearbox.step");
            std::fs::remove_dir_all(desk.path("gearbox")).unwrap();
            desk.run("build gearbox.step");
            NAMES.map(|name| desk.read(name))
        });
        NAMES
            .iter()
            .zip(files)
            .for_each(|(name, bytes)| desk.write(name, bytes));
        desk
    }

    /// One of the sample libraries, as a folder of the same name.
    fn copy_library(&self, name: &str) {
        for entry in std::fs::read_dir(
            Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("../assemblies")
                .join(name),
        )
        .unwrap()
        {
            let path = entry.unwrap().path();
            self.write(
                &format!("{name}/{}", path.file_name().unwrap().display()),
                std::fs::read(&path).unwrap(),
            );
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_brepress"));
        command
            .args(line.split(' '))
            .current_dir(&self.0)
            .env("XDG_CACHE_HOME", self.path(".cache"));
        command
    }

    /// Returns stdout and stderr.
    #[track_caller]
    fn run(&self, line: &str) -> (String, String) {
        let (code, stdout, stderr) = streams(self.command(line).output().unwrap());
        assert_eq!(code, Some(0), "{line}: {stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).0).unwrap()
    }

    /// The command must fail with one line that holds all the words, and change no file.
    #[track_caller]
    fn refuses(&self, line: &str, words: &[&str]) {
        let files = || {
            let paths = std::fs::read_dir(&self.0)
                .unwrap()
                .map(|entry| entry.unwrap().path());
            paths
                .map(|path| (std::fs::read(&path).ok(), path))
                .collect::<std::collections::BTreeSet<_>>()
        };
        let before = files();
        let (code, stdout, stderr) = streams(self.command(line).output().unwrap());
        assert_eq!(
            (code, stdout.as_str(), stderr.lines().count()),
            (Some(1), "", 1),
            "{line}: {stderr}"
        );
        assert!(
            words.iter().all(|word| stderr.contains(word)),
            "{line}: {stderr}"
        );
        assert!(files() == before, "{line} changed files");
    }

    fn document(&self, name: &str) -> FlatDocument {
        let format = [(".igs", Format::Iges), (".brep", Format::Brep)]
            .into_iter()
            .find(|(ending, _)| name.ends_with(ending));
        brepress_kernel::read(
            &self.path(name),
            format.map_or(Format::Step, |(_, format)| format),
        )
        .unwrap()
    }

    #[track_caller]
    fn assert_valid_glb(&self, name: &str) {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/validate-glb.js");
        let (code, report, errors) = streams(
            Command::new("node")
                .arg(script)
                .arg(self.path(name))
                .output()
                .unwrap(),
        );
        assert_eq!(code, Some(0), "{report}{errors}");
    }
}

fn streams(output: Output) -> (Option<i32>, String, String) {
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn drilled_plate() -> Solid {
    Solid::block([0.0; 3], [100.0, 60.0, 10.0]).without(Solid::rod([30.0, 30.0], 5.0, [0.0, 10.0]))
}

/// Writes two drilled plates as BREP, which can hold the mirror that places the second.
fn write_mirrored_pair(desk: &Desk, name: &str) {
    let mut document = Document::default();
    let part = document.part("plate", 0, &drilled_plate());
    document.assembly(
        "pair",
        [200.0, 777.0].map(|z| (part, DAffine3::from_translation(DVec3::Z * z))),
    );
    brepress_kernel::write(&document.0, &desk.path(name), Format::Brep).unwrap();
    let text = desk.text(name);
    let row = text
        .lines()
        .find(|line| line.trim().ends_with(" 777"))
        .unwrap();
    desk.write(name, text.replace(row, "0 0 -1 777"));
}

const DRILLED_PLATE: f64 = 60_000.0 - 250.0 * std::f64::consts::PI;

/// The sum of a measure over all placed parts.
fn total(document: &FlatDocument, measure: impl Fn(&FlatProduct) -> f64) -> f64 {
    let mut sums: Vec<f64> = Vec::new();
    for product in &document.products {
        let below = product
            .instances
            .iter()
            .map(|instance| sums[instance.product as usize])
            .sum();
        sums.push(if product.instances.is_empty() {
            measure(product)
        } else {
            below
        });
    }
    document
        .roots
        .iter()
        .map(|root| sums[root.product as usize])
        .sum()
}

/// Also asserts that every part is valid.
fn volume(document: &FlatDocument) -> f64 {
    total(document, |part| {
        let shape = Shape::from_flat(&part.body).unwrap();
        assert_eq!(shape.defect().unwrap(), None, "{}", part.name);
        shape.measure().unwrap().volume
    })
}

fn faces(document: &FlatDocument) -> f64 {
    total(document, |part| part.body.faces.len() as f64)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found / expected - 1.0).abs() < 1e-6,
        "found {found}, expected {expected}"
    );
}
