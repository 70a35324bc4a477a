//! The cache of simplified parts.

use super::*;

/// A wide base, two equal plates, and a first part with this many holes, which shifts all entity numbers after it.
fn write_rig(desk: &Desk, holes: u32) {
    let drill = |part: Solid, hole| {
        part.without(Solid::rod(
            [10.0 + 8.0 * f64::from(hole), 10.0],
            2.0,
            [0.0, 10.0],
        ))
    };
    let mut document = Document::default();
    let parts = [
        (
            "changing",
            (0..holes).fold(Solid::block([0.0; 3], [50.0, 20.0, 10.0]), drill),
        ),
        ("plate", drilled_plate()),
        ("twin", drilled_plate()),
        (
            "base",
            Solid::block([-200.0, -200.0, -40.0], [200.0, 200.0, 0.0]),
        ),
    ];
    let parts = parts.map(|(name, solid)| document.part(name, 0x336699, &solid));
    document.assembly(
        "rig",
        parts.map(|part| {
            (
                part,
                DAffine3::from_translation(DVec3::Z * -20.0 * f64::from(part)),
            )
        }),
    );
    document.write(&desk.path("rig.step")).unwrap();
}

fn simplified(desk: &Desk, flags: &str) -> u64 {
    desk.json(&format!("build rig.step{flags}"))["assembly"]["simplified_parts"]
        .as_u64()
        .unwrap()
}

fn cached(desk: &Desk) -> Vec<PathBuf> {
    std::fs::read_dir(desk.path(".cache/brepress/parts"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

#[test]
fn only_the_part_that_changed_is_simplified_again() {
    let desk = Desk::new();
    write_rig(&desk, 1);
    assert_eq!([simplified(&desk, ""), simplified(&desk, "")], [3, 0]);
    write_rig(&desk, 3);
    assert_eq!(
        [
            simplified(&desk, ""),
            simplified(&desk, " --no-cache --jobs 1 -o fresh.mra")
        ],
        [1, 3]
    );
    assert!(desk.read("rig.mra") == desk.read("fresh.mra"));
    assert_eq!(simplified(&desk, " --max-size 1"), 3);

    let features = desk.json("features rig.mra")["features"]
        .as_array()
        .unwrap()
        .clone();
    let faces = |part: &str| {
        features
            .iter()
            .find(|feature| feature["part"] == part)
            .unwrap()["step_faces"][0]
            .clone()
    };
    assert_ne!(faces("plate"), faces("twin"));
    assert!(
        desk.text("rig.step")
            .contains(&format!("#{} = ADVANCED_FACE", faces("twin")))
    );
}

#[test]
fn the_cache_stays_within_its_size_and_survives_damage() {
    let desk = Desk::new();
    write_rig(&desk, 1);
    simplified(&desk, "");
    let (first, files) = (desk.read("rig.mra"), cached(&desk));
    std::fs::write(&files[0], &std::fs::read(&files[0]).unwrap()[..100]).unwrap();
    assert_eq!(simplified(&desk, ""), 1);
    assert!(desk.read("rig.mra") == first);

    desk.write(".cache/brepress/parts/old", vec![0; 1_000_000]);
    assert_eq!(
        [
            simplified(&desk, " --cache-size 1"),
            cached(&desk).len() as u64
        ],
        [0, 3]
    );
    assert_eq!(
        [
            simplified(&desk, " --cache-size 0"),
            cached(&desk).len() as u64
        ],
        [0, 0]
    );
}
