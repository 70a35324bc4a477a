//! Workers and clusters that run another version of the engine.

use std::os::unix::fs::PermissionsExt;

use brepress_engine::{Model, Settings, answer_relayed};

use crate::Desk;

/// No build may take the refusal for a fault of one part, and go on.
fn assert_is_refused(script: &str) {
    let desk = Desk::with_plate();
    desk.run("build plate.step");
    desk.write("worker", format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(desk.path("worker"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut settings = Settings::default();
    settings.worker_program = Some(desk.path("worker"));
    for input in ["plate.step", "plate.mra"] {
        let error = Model::build(desk.path(input), &settings).err().unwrap();
        let message = error.to_string();
        assert!(
            message.contains("not a worker of this version"),
            "{message}"
        );
    }
}

#[test]
fn a_worker_with_another_fingerprint_is_refused() {
    assert_is_refused(r"printf '\005\0\0\0\0\0\0\0other'; exec sleep 600");
}

#[test]
fn a_program_that_gives_no_fingerprint_is_refused() {
    assert_is_refused("exit 1");
}

#[test]
fn a_relayed_job_with_another_fingerprint_is_refused() {
    let error = answer_relayed(b"\x05other", &Settings::default()).unwrap_err();
    assert!(error.to_string().contains("another version"), "{error}");
}
