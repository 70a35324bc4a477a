//! Makes the models for the tests that are written in JavaScript, and runs those.

use super::*;

fn assert_passes(desk: &Desk, script: &str) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests")
        .join(script);
    let mut node = Command::new("node");
    node.arg(script)
        .env("BREPRESS", env!("CARGO_BIN_EXE_brepress"))
        .current_dir(&desk.0);
    let (code, report, errors) = streams(node.output().unwrap());
    assert_eq!(code, Some(0), "{report}{errors}");
}

#[test]
fn the_viewer_works_in_chromium() {
    let (desk, mut document) = (Desk::with_gearbox(), Document::default());
    write_mirrored_pair(&desk, "mirrored.brep");
    let part = document.part("<img src=x onerror=alert(1)>", 0x336699, &drilled_plate());
    document.assembly(
        "<b>rig",
        [0.0, 20.0].map(|z| (part, DAffine3::from_translation(DVec3::Z * z))),
    );
    document.write(&desk.path("tagged.step")).unwrap();
    assert_passes(&desk, "viewer.test.js");

    desk.run("export gearbox.mra --level max --full gearbox/input-shaft -o expected.step");
    let [downloaded, expected] =
        ["downloaded.step", "expected.step"].map(|name| desk.document(name));
    assert_eq!(faces(&downloaded), faces(&expected));
    assert_close(volume(&downloaded), volume(&expected));
}

#[test]
fn a_pull_over_https_checks_the_certificate() {
    assert_passes(&Desk::with_gearbox(), "https.test.js");
}
