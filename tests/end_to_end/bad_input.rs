use super::exchange::referring_to;
use super::*;

#[test]
fn damaged_inputs_are_named_and_the_old_output_stays() {
    let desk = Desk::with_plate();
    desk.run("build plate.step");
    desk.run("export plate.step -o plate.igs");
    desk.run("export plate.step -o plate.brep");
    let half = |name: &str| desk.read(name)[..desk.read(name).len() / 2].to_vec();
    let changed = |at: usize| {
        let mut bytes = desk.read("plate.mra");
        bytes[at] ^= 0x40;
        bytes
    };
    desk.write("out.step", "precious");
    let cases = [
        ("empty.step", Vec::new(), "empty"),
        ("photo.step", b"\x89PNG not a model".to_vec(), "not a STEP"),
        ("half.step", half("plate.step"), "cut short"),
        ("half.igs", half("plate.igs"), "cut short"),
        ("half.brep", half("plate.brep"), "cut short"),
        ("half.mra", half("plate.mra"), "cut short"),
        ("bad.gz", b"\x1f\x8b\x08 rubbish".to_vec(), "compressed"),
        (
            "hollow.step",
            b"ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;".to_vec(),
            "",
        ),
        ("newer.mra", changed(8), "newer brepress"),
        ("corrupt.mra", changed(50), "TREE chunk"),
    ];
    for (name, bytes, cause) in cases {
        desk.write(name, bytes);
        desk.refuses(&format!("export {name} -o out.step"), &[name, cause]);
    }
    desk.refuses("info absent.step", &["absent.step", "No such file"]);
}

#[test]
fn requests_that_cannot_be_met_are_refused() {
    let desk = Desk::with_plate();
    desk.run("build plate.step");
    desk.write("folder.step/inside", "");
    desk.refuses(
        "export plate.mra --full nothing* -o out.step",
        &["nothing*"],
    );
    desk.refuses("export plate.mra --level 99 -o out.step", &["no level 99"]);
    desk.refuses(
        "export plate.mra -o absent/out.step",
        &["absent/out.step", "folder does not exist"],
    );
    desk.refuses(
        "export plate.mra -o folder.step",
        &["folder.step", "not a regular file"],
    );
    desk.refuses("export plate.mra -o out.obj", &["out.obj", "ending"]);
    desk.refuses("build plate.step -o plate.step", &["plate.step", ".mra"]);
    for usage in [
        "--level -1",
        "--facets 150%",
        "--error 1,5",
        "--level 1 --error 2",
    ] {
        assert_eq!(
            desk.command(&format!("export plate.mra -o out.step {usage}"))
                .output()
                .unwrap()
                .status
                .code(),
            Some(2)
        );
    }
}

#[test]
fn references_must_exist_stay_inside_and_not_go_round() {
    let desk = Desk::with_plate();
    desk.write("lost.step", referring_to("gone.step"));
    desk.refuses("build lost.step", &["lost.step", "gone.step", "missing"]);

    desk.write("a.step", referring_to("b.step"));
    desk.write("b.step", referring_to("a.step"));
    desk.refuses("build a.step", &["b.step", "refers back"]);

    desk.write("model/up.step", referring_to("../plate.step"));
    desk.write(
        "model/absolute.step",
        referring_to(desk.path("plate.step").to_str().unwrap()),
    );
    desk.write("model/linked.step", referring_to("link.step"));
    std::os::unix::fs::symlink(desk.path("plate.step"), desk.path("model/link.step")).unwrap();
    for name in ["up", "absolute", "linked"] {
        desk.refuses(
            &format!("export model/{name}.step -o out.step"),
            &["outside the model's folder"],
        );
        desk.run(&format!(
            "export model/{name}.step -o out.step --allow-outside-references"
        ));
        assert_close(volume(&desk.document("out.step")), 2.0 * DRILLED_PLATE);
    }
}
