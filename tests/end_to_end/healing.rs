//! Solids that our STEP reader hands to the kernel, and workers that fail on them.

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use brepress_engine::report::Conversion;
use brepress_engine::{Error, Settings, convert};
use serde_json::json;

use crate::reading_step::fixture;
use crate::{Desk, assert_close, volume};

const CUBE: f64 = 1000.0;

/// Two cubes of 10 mm, named `cube` and `broken`, which are both sound.
fn two_cubes() -> String {
    fixture("unknown-surface-entity.step").replace("FUTURE_SURFACE", "PLANE")
}

/// Turns a face over with its bound, so that it disagrees with its neighbours about the outside.
fn with_face_turned(text: &str, face: u32, bound: u32) -> String {
    let starts = [
        format!("#{face}=ADVANCED_FACE"),
        format!("#{bound}=FACE_OUTER_BOUND"),
    ];
    let mut turned = String::new();
    for line in text.lines() {
        if starts.iter().any(|start| line.starts_with(start)) {
            turned += &line.replace(".T.", ".F.");
        } else {
            turned += line;
        }
        turned.push('\n');
    }
    turned
}

/// The two cubes, of which `broken` needs healing.
pub fn one_unsound_cube() -> String {
    with_face_turned(&two_cubes(), 311, 305)
}

/// Converts `in.step` with a first worker that runs `fault`, and real workers after it.
fn convert_with_fault(desk: &Desk, fault: &str) -> Result<Conversion, Error> {
    let script = format!(
        "#!/bin/sh\nif mkdir \"$0.once\"; then {fault}; fi\nexec '{}'\n",
        env!("CARGO_BIN_EXE_brepress")
    );
    desk.write("worker", script);
    std::fs::set_permissions(desk.path("worker"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut settings = Settings::default();
    settings.worker_program = Some(desk.path("worker"));
    settings.part_timeout = Duration::from_secs(8);
    convert(desk.path("in.step"), desk.path("out.step"), &settings)
}

#[test]
fn an_unsound_solid_is_healed_in_its_own_unit_and_counted() {
    let desk = Desk::new();
    for (prefix, scale) in [(".MILLI.", 1.0), (".CENTI.", 1000.0)] {
        desk.write("in.step", one_unsound_cube().replace(".MILLI.", prefix));
        assert_eq!(
            desk.json("export in.step -o out.step")["import"],
            json!({"reader": "own", "solids": 2, "healed_solids": 1})
        );
        assert_close(volume(&desk.document("out.step")), 2.0 * CUBE * scale);
    }
}

#[test]
fn sound_solids_start_no_worker() {
    let desk = Desk::new();
    desk.write("in.step", two_cubes());
    let conversion = convert_with_fault(&desk, "exit 1").unwrap();
    assert_eq!(conversion.warnings, [""; 0]);
    assert!(!desk.path("worker.once").exists());
    assert_close(volume(&desk.document("out.step")), 2.0 * CUBE);
}

/// Both cubes need healing, and the worker of one fails.
fn assert_costs_one_solid(fault: &str, cause: &str) {
    let desk = Desk::new();
    desk.write("in.step", with_face_turned(&one_unsound_cube(), 154, 148));
    let conversion = convert_with_fault(&desk, fault).unwrap();
    let [warning] = &conversion.warnings[..] else {
        panic!("{:?}", conversion.warnings)
    };
    assert!(warning.contains(cause), "{warning}");
    assert!(
        warning.contains("cube") || warning.contains("broken"),
        "{warning}"
    );
    assert_eq!(conversion.import.unwrap().healed_solids, 1);
    assert_close(volume(&desk.document("out.step")), CUBE);
}

#[test]
fn a_healer_that_dies_costs_one_solid() {
    assert_costs_one_solid("kill -SEGV $$", "crashed (signal 11)");
}

#[test]
fn a_healer_that_hangs_costs_one_solid() {
    assert_costs_one_solid("exec sleep 600", "ran past its limit");
}

#[test]
fn a_healer_of_another_version_ends_the_import() {
    let desk = Desk::new();
    desk.write("in.step", one_unsound_cube());
    let message = convert_with_fault(&desk, "exit 1").unwrap_err().to_string();
    assert!(
        message.contains("not a worker of this version"),
        "{message}"
    );
    assert!(!desk.path("out.step").exists());
}
