use std::fs;
use std::hash::Hasher;
use std::path::{Path, PathBuf};

use crate::{Error, Fingerprint, lock_file};

const WORKSPACE: &str = "[workspace.dependencies]\nbrepress-low = { path = 'low' }\nglam = '1'";
const LOCK: &str = "[[package]]\nname = \"brepress-top\"";

/// A workspace in which `top` uses `middle`, `middle` uses `low`, and `tool` uses `top`.
struct Checkout(tempfile::TempDir);

impl Checkout {
    fn new() -> Self {
        let checkout = Self(tempfile::tempdir().unwrap());
        checkout.write("Cargo.toml", WORKSPACE);
        checkout.write("Cargo.lock", LOCK);
        checkout.package("top", "brepress-middle.path = '../middle'");
        checkout.package(
            "middle",
            "brepress-low.workspace = true\nglam.workspace = true",
        );
        checkout.package("low", "[dev-dependencies]\nbrepress-tool.path = '../tool'");
        checkout.package("tool", "brepress-top.path = '../top'");
        checkout
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn package(&self, name: &str, dependencies: &str) {
        let text = format!("[package]\nname = 'brepress-{name}'\n[dependencies]\n{dependencies}");
        self.write(&format!("{name}/Cargo.toml"), &text);
        self.write(&format!("{name}/src/lib.rs"), "");
    }

    fn hash(&self) -> Result<u64, Error> {
        let mut fingerprint = Fingerprint::default();
        fingerprint.add_crate(self.path("top"))?;
        fingerprint.add_dependencies(self.path("top"))?;
        fingerprint.add_file(&lock_file::find(
            &self.path("top"),
            &self.path("target/out"),
        )?)?;
        Ok(fingerprint.hasher.finish())
    }

    fn is_changed_by(&self, file: &str) -> bool {
        let before = self.hash().unwrap();
        self.write(file, "changed");
        self.hash().unwrap() != before
    }
}

#[test]
fn two_checkouts_agree() {
    assert_eq!(
        Checkout::new().hash().unwrap(),
        Checkout::new().hash().unwrap()
    );
}

#[test]
fn sources_and_the_lock_file_count_but_tools_and_tests_do_not() {
    let checkout = Checkout::new();
    for file in [
        "top/src/lib.rs",
        "low/src/a/b.rs",
        "low/cpp/a.cpp",
        "low/build.rs",
        "Cargo.lock",
    ] {
        assert!(checkout.is_changed_by(file), "{file}");
    }
    for file in [
        "tool/src/lib.rs",
        "low/tests/a.rs",
        "low/src/tests.rs",
        "low/src/.lib.rs.swp",
    ] {
        assert!(!checkout.is_changed_by(file), "{file}");
    }
}

#[test]
fn a_new_crate_counts_as_soon_as_it_is_used() {
    let checkout = Checkout::new();
    checkout.package("step", "");
    checkout.package(
        "low",
        "[target.'cfg(unix)'.dependencies]\nbrepress-step.path = '../step'",
    );
    assert!(checkout.is_changed_by("step/src/lib.rs"));
}

#[test]
fn a_moved_crate_fails_until_the_manifest_follows_it() {
    let checkout = Checkout::new();
    fs::rename(checkout.path("low"), checkout.path("lower")).unwrap();
    assert!(matches!(checkout.hash(), Err(Error::Read { .. })));
    checkout.write("Cargo.toml", &WORKSPACE.replace("'low'", "'lower'"));
    assert!(checkout.is_changed_by("lower/src/lib.rs"));
}

#[test]
fn an_engine_crate_without_a_path_fails() {
    let checkout = Checkout::new();
    checkout.package("middle", "brepress-low = '1'");
    assert!(matches!(checkout.hash(), Err(Error::NoPath(_))));
}

#[test]
fn the_lock_file_of_a_dependent_crate_counts_where_it_is_found() {
    let engine = Checkout::new();
    let dependent = Checkout::new();
    let find = || lock_file::find(&engine.path("top"), &dependent.path("target/release/out"));
    assert_eq!(find().unwrap(), dependent.path("Cargo.lock"));
    dependent.write("Cargo.lock", "of a workspace that does not use the engine");
    assert_eq!(find().unwrap(), engine.path("top/../Cargo.lock"));
    fs::remove_file(engine.path("Cargo.lock")).unwrap();
    assert!(matches!(find(), Err(Error::NoLockFile)));
}

#[test]
fn the_pipeline_covers_the_core_and_only_the_facade_covers_the_tools() {
    let watches = |dependent: &str, folder: &str| {
        let engine = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let mut fingerprint = Fingerprint::default();
        fingerprint
            .add_dependencies(engine.join(dependent))
            .unwrap();
        fingerprint
            .watched
            .iter()
            .any(|path| path.ends_with(folder))
    };
    for folder in [
        "base/src",
        "brep/src",
        "kernel/src",
        "kernel/cpp",
        "features/src",
        "model/src",
    ] {
        assert!(watches("pipeline", folder), "{folder}");
    }
    for folder in ["mesh/src", "similar/src", "configure/src"] {
        assert!(
            watches(".", folder) && !watches("pipeline", folder),
            "{folder}"
        );
    }
}
