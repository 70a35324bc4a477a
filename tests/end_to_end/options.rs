//! Rules, as flags and in a file, and what the reports say about their outcome.

mod reports;

use std::f64::consts::PI;

use glam::DAffine3;
use serde_json::{Value, json};

use super::*;

const BLOCK: f64 = 60_000.0;
const SMALL_HOLE: f64 = 40.0 * PI;
const LARGE_HOLE: f64 = 250.0 * PI;
const BOSS: f64 = 45.0 * PI;
const COVER: f64 = BLOCK - SMALL_HOLE - LARGE_HOLE + BOSS;

/// A plate with holes 4 and 10 mm wide, and a boss.
fn cover() -> Solid {
    let drilled = drilled_plate().without(Solid::rod([60.0, 30.0], 2.0, [0.0, 10.0]));
    drilled.with(Solid::rod([85.0, 30.0], 3.0, [10.0, 15.0]))
}

fn desk_with(name: &str, solid: &Solid) -> Desk {
    let (desk, mut document) = (Desk::new(), Document::default());
    document.part(name, 0x336699, solid);
    document.write(&desk.path(&format!("{name}.step"))).unwrap();
    desk
}

/// Holds `stack.step`: one `cover`, and 20 of `plate v1.2`, which has the larger hole alone.
fn desk_with_stack() -> Desk {
    let (desk, mut document) = (Desk::new(), Document::default());
    let top = document.part("cover", 0x336699, &cover());
    let plate = document.part("plate v1.2", 0x996633, &drilled_plate());
    let lower = |i| {
        (
            plate,
            DAffine3::from_translation([0.0, 0.0, -20.0 * f64::from(i)].into()),
        )
    };
    document.assembly(
        "stack",
        (1..=20).map(lower).chain([(top, DAffine3::IDENTITY)]),
    );
    document.write(&desk.path("stack.step")).unwrap();
    desk
}

fn simplified(desk: &Desk, model_and_flags: &str) -> f64 {
    desk.run(&format!("simplify {model_and_flags} -o out.step"));
    volume(&desk.document("out.step"))
}

fn listed(desk: &Desk, model_and_flags: &str) -> Vec<Value> {
    desk.json(&format!("features {model_and_flags}"))["features"]
        .as_array()
        .unwrap()
        .clone()
}

/// A STEP face of the smallest feature of a kind.
fn face_of(desk: &Desk, model: &str, kind: &str) -> Value {
    listed(desk, model)
        .iter()
        .find(|feature| feature["kind"] == kind)
        .unwrap()["step_faces"][0]
        .clone()
}

#[test]
fn flags_win_over_the_file_key_by_key() {
    let desk = desk_with("cover", &cover());
    desk.write(
        "r.toml",
        "remove = ['hole', 'boss']\n[max-size]\nhole = '0.2in'\nall = 1\n",
    );
    for (flags, expected) in [
        ("", COVER + SMALL_HOLE),
        (" --max-size boss=none", COVER + SMALL_HOLE - BOSS),
        (" --max-size 2cm", BLOCK),
        (" --max-size 2cm --remove hole", BLOCK + BOSS),
        (" --remove none", COVER),
    ] {
        assert_close(
            simplified(&desk, &format!("cover.step --rules r.toml{flags}")),
            expected,
        );
    }
}

#[test]
fn one_feature_is_kept_wrapped_or_smoothed_out_whatever_its_size() {
    let desk = desk_with("cover", &cover());
    let [hole, boss] = ["hole", "boss"].map(|kind| face_of(&desk, "cover.step", kind));
    desk.write(
        "r.toml",
        format!("max-size = 1\n[feature]\n{hole} = 'wrap'\n'#{boss}' = 'smooth-out'"),
    );
    for (flags, expected) in [
        (format!("--feature #{hole}=keep"), BLOCK - SMALL_HOLE),
        (
            format!("--feature {hole}=keep --remove all"),
            BLOCK - SMALL_HOLE,
        ),
        (
            format!("--feature {boss}=wrap --remove hole,boss"),
            BLOCK + BOSS,
        ),
        ("--rules r.toml".to_owned(), BLOCK - LARGE_HOLE),
        (
            format!("--rules r.toml --feature {boss}=keep"),
            BLOCK - LARGE_HOLE + BOSS,
        ),
    ] {
        assert_close(simplified(&desk, &format!("cover.step {flags}")), expected);
    }
    let (_, warnings) = desk.run(&format!(
        "features cover.step --remove boss --feature {hole}=wrap"
    ));
    assert!(
        warnings.contains(&format!("face #{hole} does nothing")),
        "{warnings}"
    );
}

#[test]
fn parts_have_rules_of_their_own() {
    let desk = desk_with_stack();
    desk.write(
        "r.toml",
        "remove = 'hole'\n[part.'*']\nremove = []\n[part.'c?ver']\nremove = ['boss']\n",
    );
    desk.write(
        "dotted.toml",
        "remove = 'hole'\n[part.'plate v1.2']\nmax-size.hole = 9.5\n",
    );
    for (flags, top, plate) in [
        ("--rules r.toml", COVER - BOSS, DRILLED_PLATE),
        ("--rules r.toml --remove hole", BLOCK + BOSS, BLOCK),
        (
            "--rules r.toml --for-part plate*:remove=hole",
            COVER - BOSS,
            BLOCK,
        ),
        ("--rules dotted.toml", BLOCK + BOSS, DRILLED_PLATE),
        (
            "--for-part cover:max-size=hole=5 --max-size 2cm",
            BLOCK - LARGE_HOLE,
            BLOCK,
        ),
    ] {
        assert_close(
            simplified(&desk, &format!("stack.step {flags}")),
            top + 20.0 * plate,
        );
    }
}

#[test]
fn the_order_by_error_counts_every_instance() {
    let desk = desk_with_stack();
    let parts = |order: &str| {
        let features = listed(&desk, &format!("stack.step --remove hole --order {order}"));
        features
            .iter()
            .map(|feature| feature["part"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(parts("area")[0], "cover");
    assert_eq!(parts("error"), ["plate v1.2", "cover", "cover"]);
}

#[test]
fn the_order_of_search_decides_who_gets_shared_faces() {
    let mouth = |middle: glam::DVec3| {
        middle.z == 10.0 && (20.0..40.0).contains(&middle.x) && middle.y == 30.0
    };
    let desk = desk_with("sunk", &drilled_plate().chamfer(1.0, mouth));
    let kinds = |search: &str| {
        let features = listed(&desk, &format!("sunk.step --search {search}"));
        features
            .iter()
            .map(|feature| feature["kind"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(kinds("chamfer,hole"), ["chamfer", "hole"]);
    // The hole takes its chamfer along, as a countersink.
    assert_eq!(kinds("hole,chamfer"), ["hole"]);
}

#[test]
fn a_step_is_closed_by_extension_or_by_a_loft() {
    let step = Solid::block([0.0, 0.0, 6.0], [100.0, 5.0, 10.0]);
    let desk = desk_with(
        "step",
        &Solid::block([0.0; 3], [100.0, 60.0, 10.0]).without(step),
    );
    assert_close(
        simplified(&desk, "step.step --remove concave --wrap extend"),
        BLOCK,
    );
    assert_close(
        simplified(&desk, "step.step --remove concave --wrap loft"),
        BLOCK - 1000.0,
    );
}

#[test]
fn envelopes_are_left_out_of_simplify_and_features_unless_named() {
    let desk = Desk::with_gearbox();
    for model in ["gearbox.step", "gearbox.mra"] {
        assert!(
            listed(&desk, model)
                .iter()
                .all(|feature| feature["kind"] != "envelope")
        );
    }
    assert!(
        listed(&desk, "gearbox.step --remove all")
            .iter()
            .any(|feature| feature["kind"] == "envelope")
    );
    let desk = Desk::with_plate();
    desk.write("r.toml", "remove = ['envelope']");
    for (command, left_out) in [
        ("simplify plate.step -o out.step", true),
        ("features plate.step", true),
        ("features plate.step --remove hole,envelope", false),
        ("simplify plate.step -o out.step --rules r.toml", false),
        ("build plate.step --no-cache", false),
    ] {
        let (_, warnings) = desk.run(&format!("{command} --envelope-error 2mm"));
        assert_eq!(
            warnings.contains("envelope-error does nothing"),
            left_out,
            "{command}: {warnings}"
        );
    }
}

#[test]
fn faults_in_the_file_name_the_line_and_the_key() {
    let desk = Desk::with_plate();
    let cases: [(&[u8], &[&str]); 15] = [
        (b"\n", &["empty"]),
        (
            b"wrap = 'loft'\nmax_size = 3",
            &["line 2", "'max_size'", "did you mean 'max-size'"],
        ),
        (
            b"[part.plate]\n\nremov = []",
            &["line 3", "'remov'", "did you mean 'remove'"],
        ),
        (
            b"remove = [\n'hole',\n'filet']",
            &["line 3, remove", "did you mean 'fillet'"],
        ),
        (
            b"[max-size]\nhole = '6 yards'",
            &["line 2, max-size.hole", "not a length"],
        ),
        (b"max-size = 6mm", &["line 1", "max-size", "TOML"]),
        (b"max-size = -1", &["line 1, max-size", "not a length"]),
        (b"wrap = true", &["line 1, wrap", "boolean"]),
        (b"feature = 12", &["line 1, feature", "table"]),
        (b"beams = 'yes'", &["line 1, beams", "true, false"]),
        (
            b"[part.plate]\norder = 'error'",
            &["line 2", "'order'", "whole assembly"],
        ),
        (b"[part.plate.v2]\nremove = []", &["line 1", "needs quotes"]),
        (
            b"\n[part.plat]\nremove = []",
            &["line 2, part", "'plat'", "did you mean 'plate'"],
        ),
        (
            b"[feature]\n999999 = 'keep'",
            &["line 2, feature.999999", "no part has"],
        ),
        (b"\n[part.'geh\xe4use']\nremove = []", &["line 2", "UTF-8"]),
    ];
    for (text, words) in cases {
        desk.write("r.toml", text);
        desk.refuses(
            "build plate.step --rules r.toml",
            &[&["r.toml"], words].concat(),
        );
    }
    desk.refuses(
        "build plate.step --rules absent.toml",
        &["absent.toml", "No such file"],
    );
}

#[test]
fn faults_in_flags_are_refused() {
    let desk = Desk::with_plate();
    desk.run("export plate.step -o plate.brep");
    desk.refuses(
        "build plate.step --for-part lid*:remove=none",
        &["no part's name matches 'lid*'"],
    );
    desk.refuses(
        "build plate.step --feature 999999=keep",
        &["no part has", "#999999"],
    );
    desk.refuses(
        "build plate.brep --feature 17=keep",
        &["#17", "comes from STEP"],
    );
    for (flags, cause) in [
        ("--max-thickness 0", "above 0"),
        ("--wrap lofted", "did you mean 'loft'"),
        ("--order size", "area, error"),
        ("--feature 12", "FACE=WAY"),
        ("--envelope-error 0", "above 0"),
        ("--for-part plate", "GLOB:KEY=VALUE"),
    ] {
        let output = desk
            .command(&format!("simplify plate.step -o out.step {flags}"))
            .output()
            .unwrap();
        let (code, _, stderr) = streams(output);
        assert!(
            code == Some(2) && stderr.contains(cause),
            "{flags}: {stderr}"
        );
    }
}

#[test]
fn files_from_windows_editors_mean_the_same() {
    let desk = desk_with("cover", &cover());
    let text = "\u{feff}remove = ['Hole']\r\nmax-size = '5000 µm'\r\n";
    for bytes in [
        text.as_bytes().to_vec(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        desk.write("r.toml", bytes);
        assert_close(
            simplified(&desk, "cover.step --rules r.toml"),
            COVER + SMALL_HOLE,
        );
    }
}

#[test]
fn the_example_in_the_docs_is_a_rules_file() {
    let example = include_str!("../../docs/rules.md")
        .split("```")
        .nth(1)
        .unwrap()
        .trim_start_matches("toml");
    let desk = Desk::new();
    desk.write("r.toml", example);
    brepress_engine::Rules::default()
        .with_file(desk.path("r.toml"))
        .unwrap();
}
