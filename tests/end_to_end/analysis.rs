use super::*;

/// A thin T with a hole, a rod and a solid block.
pub fn desk() -> Desk {
    let (desk, mut document) = (Desk::new(), Document::default());
    let tee = Solid::block([0.0; 3], [100.0, 60.0, 2.0])
        .with(Solid::block([49.0, 0.0, 2.0], [51.0, 60.0, 40.0]))
        .without(Solid::block([10.0, 10.0, 0.0], [20.0, 20.0, 2.0]));
    let parts = [
        ("tee", tee),
        ("rod", Solid::rod([0.0; 2], 2.0, [0.0, 90.0])),
        ("block", drilled_plate()),
    ];
    let placed = parts.map(|(name, solid)| {
        (
            document.part(name, 0x336699, &solid),
            glam::DAffine3::IDENTITY,
        )
    });
    document.assembly("rig", placed);
    document.write(&desk.path("rig.step")).unwrap();
    desk
}

#[test]
fn sheets_and_wires_are_exported_with_a_report() {
    let desk = desk();
    for file in ["mid.step", "mid.igs"] {
        let report = desk.json(&format!(
            "simplify rig.step --remove wall --beams -o {file}"
        ));
        let wall = |part: &str| {
            report["walls"]
                .as_array()
                .unwrap()
                .iter()
                .find(|wall| wall["part"] == part)
                .unwrap()
        };
        let sheets = wall("tee")["sheets"].as_array().unwrap();
        assert!(
            sheets.len() == 3
                && sheets
                    .iter()
                    .all(|sheet| sheet["thickness"] == 2.0 && sheet["side"] == "middle"),
            "{report}"
        );
        assert!(
            (wall("rod")["beams"][0]["area"].as_f64().unwrap() - 4.0 * std::f64::consts::PI).abs()
                < 0.01
        );
        assert_eq!(wall("block")["kept"]["code"], "not-thin");
        assert!(
            report["warnings"][0]
                .as_str()
                .unwrap()
                .starts_with("block stays solid"),
            "{report}"
        );

        let written = desk.document(file);
        assert_close(volume(&written), DRILLED_PLATE);
        assert_eq!(faces(&written), 10.0);
        let is_on_rod =
            |vertex: &&brepress_kernel::FlatVertex| (vertex.point[2] - 90.0).abs() < 1e-6;
        assert_eq!(
            total(
                &written,
                |part| part.body.vertices.iter().filter(is_on_rod).count() as f64
            ),
            1.0,
            "{file}"
        );
    }
    desk.run("simplify rig.step --remove wall --beams -o mid.glb");
    desk.assert_valid_glb("mid.glb");
}

#[test]
fn options_for_walls_need_the_kind() {
    let desk = desk();
    desk.write(
        "r.toml",
        "beams = true\nmax-thickness = '1cm'\nwall-side = 'outer'",
    );
    let (_, warnings) = desk.run("simplify rig.step --rules r.toml -o out.step");
    assert_eq!(warnings.matches("does nothing").count(), 3, "{warnings}");
    desk.run("simplify rig.step --rules r.toml --remove wall -o out.step");
    assert_eq!(volume(&desk.document("out.step")), 0.0);
}

#[test]
fn restore_keeps_the_edit_and_names_what_it_skips() {
    let desk = desk();
    desk.run("build rig.step --remove hole");
    let block = || Solid::block([0.0; 3], [100.0, 60.0, 10.0]);
    let drilled = block().without(Solid::rod([70.0, 30.0], 5.0, [0.0, 10.0]));
    let covered = block().with(Solid::block([20.0, 20.0, 10.0], [40.0, 40.0, 12.0]));
    for (edited, expected, skipped) in [
        (drilled, 2.0 * DRILLED_PLATE - 60_000.0, false),
        (covered, 60_800.0, true),
    ] {
        let mut document = Document::default();
        document.part("renamed", 0x336699, &edited);
        document.write(&desk.path("edited.step")).unwrap();
        let (text, _) = desk.run("restore edited.step --from rig.mra --part block -o out.step");
        assert_close(volume(&desk.document("out.step")), expected);
        assert_eq!(text.contains("WR-Hole"), skipped, "{text}");
    }
    desk.refuses(
        "restore edited.step --from rig.mra -o out.step",
        &["--part"],
    );
    desk.refuses(
        "restore edited.step --from rig.mra --part blok -o out.step",
        &["did you mean 'block'"],
    );
    let mut moved = Document::default();
    moved.part("block", 0x336699, &block().moved([7.0, 8.0, 9.0]));
    moved.write(&desk.path("edited.step")).unwrap();
    desk.refuses(
        "restore edited.step --from rig.mra --part block -o out.step",
        &["edited.step", "another part"],
    );
}

#[test]
fn restore_undoes_envelopes_and_thinning_in_an_assembly() {
    let desk = Desk::with_gearbox();
    desk.run("export gearbox.mra --level max -o coarse.step");
    let faces_of = |file: &str, name: &str| {
        desk.document(file)
            .products
            .iter()
            .find(|product| product.name == name)
            .unwrap()
            .body
            .faces
            .len()
    };
    for part in ["cover", "sensor-bracket"] {
        let report = desk.json(&format!(
            "restore coarse.step --from gearbox.mra --part {part} -o out.step"
        ));
        assert_eq!(report["skipped"], serde_json::json!([]));
        assert_eq!(faces_of("out.step", part), faces_of("gearbox.step", part));
        assert_eq!(
            faces_of("out.step", "housing"),
            faces_of("coarse.step", "housing")
        );
    }
    desk.run("restore coarse.step --from gearbox.mra -o out.step");
    assert_close(
        volume(&desk.document("out.step")),
        volume(&desk.document("gearbox.step")),
    );
}
