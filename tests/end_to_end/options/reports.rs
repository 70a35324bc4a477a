//! Where the reduction came from, why features stayed, and faces coloured by kind.

use super::*;

fn legend(listing: &Value) -> Value {
    let rows = listing["legend"].as_array().unwrap().iter();
    rows.map(|row| json!([row["kind"], row["kept"], row["faces"]]))
        .collect()
}

#[test]
fn savings_are_counted_over_all_instances() {
    let desk = desk_with_stack();
    let reduction = &desk.json("build stack.step --remove hole,boss")["reduction"];
    assert_eq!(reduction["original_faces"], 10 + 20 * 7);
    assert_eq!(reduction["features"]["faces"], 4 + 20);
    assert_eq!(
        reduction["envelopes"],
        json!({"levels": 0, "faces": 0, "facets": 0})
    );
    for command in ["info stack.mra", "build stack.step --remove hole,boss"] {
        let (text, _) = desk.run(command);
        let row = text
            .lines()
            .find(|line| line.contains("saved by features"))
            .unwrap();
        assert_eq!(
            row.split_whitespace().collect::<Vec<_>>()[3..6],
            ["4", "24", "16.0%"]
        );
        assert!(
            text.contains("saved by envelopes") && text.contains("deviation mm"),
            "{text}"
        );
    }
}

#[test]
fn features_and_envelopes_account_for_the_whole_reduction() {
    let info = Desk::with_gearbox().json("info gearbox.mra");
    let (levels, reduction) = (info["levels"].as_array().unwrap(), &info["reduction"]);
    let saved = |key| {
        ["features", "envelopes"]
            .iter()
            .map(|by| reduction[by][key].as_i64().unwrap())
            .sum::<i64>()
    };
    for key in ["faces", "facets"] {
        assert_eq!(reduction[format!("original_{key}")], levels[0][key]);
        assert_eq!(
            levels.last().unwrap()[key],
            levels[0][key].as_i64().unwrap() - saved(key)
        );
    }
    let features = info["features"].as_array().unwrap().iter();
    let envelopes = features.filter(|each| each["kind"] == "envelope" && each["kept"].is_null());
    assert_eq!(reduction["envelopes"]["levels"], envelopes.count());
    assert_eq!(info["max_level"], saved("levels"));
    let deviations: Vec<_> = levels
        .iter()
        .map(|level| level["deviation"].as_f64().unwrap())
        .collect();
    assert!(
        deviations[0] == 0.0 && deviations[1] > 0.0 && deviations.is_sorted(),
        "{deviations:?}"
    );
}

#[test]
fn every_feature_that_stayed_says_why() {
    const WHY: &str = "it is larger than the limit of 3 mm";
    let desk = desk_with_stack();
    desk.run("build stack.step --remove hole --max-size 3");
    let expected = json!([{"kind": "hole", "code": "too-large", "text": WHY, "count": 3}]);
    assert_eq!(desk.json("info stack.mra")["kept"], expected);
    for (command, times) in [
        ("info stack.mra", 1),
        ("info stack.mra --all", 4),
        ("features stack.mra", 3),
    ] {
        assert_eq!(desk.run(command).0.matches(WHY).count(), times, "{command}");
    }
}

#[test]
fn faces_are_coloured_by_kind_whatever_the_source() {
    let desk = desk_with("cover", &cover());
    desk.run("export cover.step -o cover.brep");
    desk.run("export cover.step -o cover.igs");
    desk.run("build cover.step --max-size hole=5 --remove hole,boss,envelope");
    let expected = json!([
        ["hole", false, 1],
        ["hole", true, 1],
        ["boss", false, 2],
        [null, false, 6]
    ]);
    let flags = "--max-size hole=5 --remove hole,boss";
    let models = ["step", "brep", "igs"].map(|ending| format!("cover.{ending} {flags}"));
    for model in models.iter().map(String::as_str).chain(["cover.mra"]) {
        assert_eq!(
            legend(&desk.json(&format!("features {model} -o kinds.glb"))),
            expected,
            "{model}"
        );
        desk.assert_valid_glb("kinds.glb");
        let bytes = desk.read("kinds.glb");
        let gltf = serde_json::Deserializer::from_slice(&bytes[20..])
            .into_iter::<Value>()
            .next()
            .unwrap();
        assert_eq!(gltf.unwrap()["materials"].as_array().unwrap().len(), 4);
    }
    let (text, _) = desk.run("features cover.mra -o kinds.step");
    assert!(
        text.lines()
            .any(|line| line.contains("hole that stays") && line.contains("pale blue")),
        "{text}"
    );
    let coloured = desk.document("kinds.step");
    assert_close(volume(&coloured), COVER);
    let count = |rgba: i64| {
        coloured.products[0]
            .body
            .faces
            .iter()
            .filter(|face| face.colour == rgba)
            .count()
    };
    assert_eq!(
        [0x0072b2ff, 0x7fb8d8ff, 0xcc79a7ff, 0xa0a0a0ff].map(count),
        [1, 1, 2, 6]
    );
    desk.refuses(
        "features cover.step -o kinds.stl",
        &["kinds.stl", ".glb or .step"],
    );
}

#[test]
fn a_face_that_another_feature_cut_in_two_is_coloured_whole() {
    let bore = Solid::rod([30.0, 15.0], 6.0, [0.0, 100.0]).along_x();
    let gap = Solid::block([49.0, 0.0, 5.0], [51.0, 60.0, 30.0]);
    let desk = desk_with(
        "clevis",
        &Solid::block([0.0; 3], [100.0, 60.0, 30.0])
            .without(bore)
            .without(gap),
    );
    desk.run("export clevis.step -o clevis.brep");
    let listing = desk.json("features clevis.brep --search concave -o kinds.glb");
    assert_eq!(
        legend(&listing),
        json!([["hole", false, 2], ["concave", false, 3], [null, false, 7]])
    );
}
