use serde_json::Value;

use super::*;

/// A bolt through two plates. The upper one also has a hole that holds nothing, and a closed box holds a pin.
fn desk() -> Desk {
    let (desk, mut document) = (Desk::new(), Document::default());
    let upper = drilled_plate().without(Solid::rod([80.0, 30.0], 2.0, [0.0, 10.0]));
    let bolt = Solid::rod([30.0, 30.0], 4.5, [-15.0, 10.0]).with(Solid::rod(
        [30.0, 30.0],
        8.0,
        [10.0, 15.0],
    ));
    let closed = Solid::block([0.0; 3], [40.0; 3]).without(Solid::block([2.0; 3], [38.0; 3]));
    let parts = [
        ("upper", upper, 0.0),
        ("lower", drilled_plate().splined(), -10.0),
        ("bolt", bolt, 0.0),
        ("box", closed, 50.0),
        ("pin", Solid::rod([20.0, 20.0], 3.0, [10.0, 30.0]), 50.0),
    ];
    let placed = parts.map(|(name, solid, z)| {
        (
            document.part(name, 0x336699, &solid),
            DAffine3::from_translation(DVec3::Z * z),
        )
    });
    document.assembly("rig", placed);
    document.write(&desk.path("rig.step")).unwrap();
    desk
}

/// Each hole as its part, its rounded size, and why it stayed.
fn holes(desk: &Desk, line: &str) -> Vec<String> {
    let listed = desk.json(&format!("features {line}"));
    let holes = listed["features"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|feature| feature["kind"] == "hole");
    let text = |hole: &Value| {
        let fate = hole["kept"]["code"].as_str().unwrap_or("removed");
        format!(
            "{} {:.0} {fate}",
            hole["part"].as_str().unwrap(),
            hole["size"].as_f64().unwrap()
        )
    };
    Vec::from_iter(std::collections::BTreeSet::from_iter(holes.map(text)))
}

fn column<'a>(rows: &'a Value, key: &str) -> Vec<&'a Value> {
    rows.as_array()
        .unwrap()
        .iter()
        .map(|row| &row[key])
        .collect()
}

#[test]
fn holes_that_hold_a_bolt_stay_even_if_the_bolt_goes() {
    let desk = desk();
    for flags in ["--keep-mating", "--keep-mating --drop-smaller-than 40"] {
        assert_eq!(
            holes(&desk, &format!("rig.step {flags}")),
            ["lower 10 mates", "upper 10 mates", "upper 4 removed"]
        );
    }
    let contacts = &desk.json("simplify rig.step --keep-mating -o a.glb")["assembly"]["contacts"];
    let pairs = [["upper", "lower"], ["upper", "bolt"], ["lower", "bolt"]]
        .map(|pair| serde_json::json!(pair.map(|name| format!("rig/{name}"))));
    assert_eq!(column(contacts, "instances"), pairs.each_ref());
    assert_eq!(
        [column(contacts, "touching"), column(contacts, "coaxial")],
        [[true, true, false], [true; 3]]
    );
}

#[test]
fn the_sample_keeps_its_bolt_holes_and_bearing_seats_and_loses_the_rest() {
    let holes = holes(&Desk::with_gearbox(), "gearbox.step --keep-mating");
    for expected in [
        "cover 7 mates",
        "housing 5 mates",
        "housing 32 mates",
        "wheel 20 mates",
        "wheel 14 removed",
        "housing 15 removed",
    ] {
        assert!(
            holes.iter().any(|hole| hole == expected),
            "{expected} is missing from {holes:?}"
        );
    }
}

#[test]
fn removals_that_make_parts_overlap_are_reported_and_can_be_avoided() {
    let desk = desk();
    let report = desk.json("simplify rig.step --remove hole -o a.glb");
    assert_eq!(
        column(&report["assembly"]["interferences"], "part"),
        ["upper", "lower"]
    );
    assert!(
        column(&report["assembly"]["interferences"], "with")
            .iter()
            .all(|with| **with == serde_json::json!(["bolt"]))
    );
    assert!(
        report["warnings"][0]
            .as_str()
            .unwrap()
            .contains("--interference avoid")
    );
    assert_eq!(
        holes(&desk, "rig.step --interference avoid"),
        [
            "lower 10 interferes",
            "upper 10 interferes",
            "upper 4 removed"
        ]
    );
    for flags in ["--interference avoid", "--drop-smaller-than 40"] {
        let report = desk.json(&format!("simplify rig.step --remove hole {flags} -o a.glb"));
        assert_eq!(report["assembly"]["interferences"], serde_json::json!([]));
    }
}

#[test]
fn parts_are_left_out_only_on_request() {
    let desk = desk();
    let cases: [(_, &[&str]); 3] = [
        ("--preset fea", &[]),
        ("--drop-hidden", &["rig/pin"]),
        ("--drop-smaller-than 4cm", &["rig/bolt", "rig/pin"]),
    ];
    for (flags, dropped) in cases {
        let report = desk.json(&format!("simplify rig.step {flags} -o a.step"));
        assert_eq!(column(&report["assembly"]["dropped"], "path"), dropped);
        assert_eq!(
            total(&desk.document("a.step"), |_| 1.0),
            5.0 - dropped.len() as f64
        );
    }
    desk.refuses(
        "simplify rig.step --drop-smaller-than 1m -o b.step",
        &["every part"],
    );
}

#[test]
fn the_preset_follows_the_element_size_and_yields_to_other_options() {
    let desk = desk();
    let small_hole = |flags: &str| holes(&desk, &format!("rig.step {flags}")).pop().unwrap();
    assert_eq!(small_hole("--preset fea --size 3"), "upper 4 removed");
    assert_eq!(small_hole("--size 1.5 --preset fea"), "upper 4 too-large");
    desk.write(
        "r.toml",
        "keep-mating = false\ninterference = 'ignore'\nsize = 1\npreset = 'fea'\n",
    );
    assert_eq!(
        small_hole("--rules r.toml --max-size hole=5"),
        "upper 4 removed"
    );
    assert_eq!(
        holes(&desk, "rig.step --rules r.toml --size 6")[0],
        "lower 10 removed"
    );
}

#[test]
fn the_change_in_mass_properties_is_that_of_closed_forms() {
    let desk = Desk::with_plate();
    let report = desk.json("simplify plate.step -o a.glb");
    let (change, hole) = (&report["mass"][0], 60_000.0 - DRILLED_PLATE);
    let number = |value: &Value| value.as_f64().unwrap();
    assert_close(number(&change["volume_change"]), hole / DRILLED_PLATE);
    assert_close(number(&change["centre_shift"]), 20.0 * hole / DRILLED_PLATE);
    assert_close(
        number(&change["original"]["inertia"][0][0]),
        5000.0 * 3700.0 - hole * 175.0 / 12.0,
    );
    assert!(
        desk.run("simplify plate.step --mass -o a.glb")
            .0
            .contains("+1.33%")
    );

    let thinned = super::analysis::desk().json("simplify rig.step --remove wall --beams -o a.glb");
    let changes = column(&thinned["mass"], "inertia_change")
        .into_iter()
        .map(number)
        .collect::<Vec<_>>();
    assert!(matches!(changes[..], [..0.02, ..0.001, 0.0]), "{changes:?}");
}
