use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use brepress_engine::{Model, Settings};

use super::*;

/// Builds the sample with a first worker that runs `fault`, and real workers after it.
fn assert_costs_one_part(fault: &str, warning: &str) {
    let desk = Desk::with_gearbox();
    let script = format!(
        "#!/bin/sh\nif mkdir \"$0.once\"; then {fault}; fi\nexec '{}'\n",
        env!("CARGO_BIN_EXE_brepress")
    );
    desk.write("worker", script);
    std::fs::set_permissions(desk.path("worker"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut settings = Settings::default();
    (settings.worker_program, settings.part_timeout) =
        (Some(desk.path("worker")), Duration::from_secs(8));
    let summary = Model::build(desk.path("gearbox.mra"), &settings)
        .unwrap()
        .summary()
        .unwrap();

    let [only] = &summary.warnings[..] else {
        panic!("{:?}", summary.warnings)
    };
    assert!(only.contains(warning), "{only}");
    let usual = Model::open(desk.path("gearbox.mra"), &settings)
        .unwrap()
        .summary()
        .unwrap();
    for (part, usual) in summary.parts.iter().zip(usual.parts) {
        let lost = only.starts_with(&format!("{}:", part.name));
        assert_eq!(
            (part.faces, part.features),
            (usual.faces, if lost { 0 } else { usual.features }),
            "{}",
            part.name
        );
    }
}

#[test]
fn a_crash_costs_one_part() {
    assert_costs_one_part("kill -SEGV $$", "crashed (signal 11)");
}

#[test]
fn a_hang_costs_one_part() {
    assert_costs_one_part("exec sleep 600", "ran past its limit");
}
