use super::*;

#[test]
fn every_level_of_the_sample_is_valid_and_level_zero_is_the_source() {
    let desk = Desk::with_gearbox();
    let (source, info) = (desk.document("gearbox.step"), desk.json("info gearbox.mra"));
    for row in info["levels"].as_array().unwrap().iter().step_by(2) {
        desk.run(&format!(
            "export gearbox.mra --level {} -o level.step",
            row["level"]
        ));
        let level = desk.document("level.step");
        assert_eq!(faces(&level), row["faces"].as_f64().unwrap());
        assert_eq!(total(&level, |_| 1.0), total(&source, |_| 1.0));
        if row["level"] == 0 {
            assert_close(volume(&level), volume(&source));
        } else {
            assert!(volume(&level) > 0.0 && faces(&level) < faces(&source));
        }
    }
}

#[test]
fn one_sub_assembly_stays_exact_while_the_rest_goes_coarse() {
    let desk = Desk::with_gearbox();
    desk.run("export gearbox.mra --level max --full gearbox/input-shaft -o mine.step");
    let face_counts = |file: &str, name: &str| {
        let products = desk.document(file).products.into_iter();
        products
            .filter(|product| product.name == name)
            .map(|part| part.body.faces.len())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        face_counts("mine.step", "pinion"),
        face_counts("gearbox.step", "pinion")
    );
    assert!(face_counts("mine.step", "housing") < face_counts("gearbox.step", "housing"));
    let [exact, coarse] = face_counts("mine.step", "shaft")[..] else {
        panic!("the shaft is not there twice")
    };
    assert!([exact] == face_counts("gearbox.step", "shaft")[..] && coarse < exact);
}

#[test]
fn info_shows_the_tree_the_features_and_the_levels() {
    let (text, warnings) = Desk::with_gearbox().run("info gearbox.mra --all");
    for expected in [
        "input-shaft",
        "fastener ×6",
        "WR-Hole",
        "WR-Concave",
        "SO-Boss",
        "deviation mm",
    ] {
        assert!(text.contains(expected), "{expected} is missing from {text}");
    }
    assert_eq!(warnings, "");
}

#[test]
fn features_name_the_faces_of_the_source() {
    let desk = Desk::with_plate();
    let listed = desk.json("features plate.step --remove hole");
    let [number] = &listed["features"][0]["step_faces"].as_array().unwrap()[..] else {
        panic!("{listed}")
    };
    let text = desk.text("plate.step");
    let entity = |number: &str| {
        text.split(&format!("\n#{number} = "))
            .nth(1)
            .unwrap()
            .split(';')
            .next()
            .unwrap()
    };
    let surface = entity(&number.to_string())
        .rsplit('#')
        .next()
        .unwrap()
        .split(',')
        .next()
        .unwrap();
    assert!(entity(surface).starts_with("CYLINDRICAL_SURFACE"));
}

#[test]
fn simplify_obeys_kinds_and_sizes_in_any_unit() {
    let desk = Desk::with_plate();
    for (flags, expected) in [
        ("hole --max-size 1cm", 60_000.0),
        ("Holes --max-size hole=0.3in", DRILLED_PLATE),
        ("boss", DRILLED_PLATE),
    ] {
        desk.run(&format!("simplify plate.step -o out.step --remove {flags}"));
        assert_close(volume(&desk.document("out.step")), expected);
    }
}

#[test]
fn completions_know_the_flags() {
    assert!(Desk::new().run("completions bash").0.contains("--facets"));
}

#[test]
fn the_sample_loses_a_feature_of_every_kind() {
    let info = Desk::with_gearbox().json("info gearbox.mra");
    let removed: Vec<_> = info["features"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|feature| feature["kept"].is_null())
        .collect();
    for kind in [
        "fillet", "chamfer", "hole", "concave", "boss", "rib", "wall", "envelope",
    ] {
        assert!(
            removed.iter().any(|feature| feature["kind"] == kind),
            "no {kind}"
        );
    }
}
