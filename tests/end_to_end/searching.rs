use serde_json::Value;

use super::*;

fn write_part(desk: &Desk, file: &str, name: &str, solid: &Solid) {
    let mut document = Document::default();
    document.part(name, 0, solid);
    desk.write(file, "");
    document.write(&desk.path(file)).unwrap();
}

/// `plate.step`, and a library that holds it in an assembly, a variant of it, a rod and a broken file.
fn desk() -> Desk {
    let (desk, mut document) = (Desk::with_plate(), Document::default());
    let turned = drilled_plate().placed(DAffine3::from_rotation_x(0.8));
    let parts = [
        document.part("<i>twin", 0, &turned),
        document.part("ball", 0, &Solid::ball([0.0; 3], 9.0)),
    ];
    document.assembly("rig", parts.map(|part| (part, DAffine3::IDENTITY)));
    document.write(&desk.path("rig.step")).unwrap();
    desk.write("library/deep/notes.txt", "not a model");
    desk.write("library/broken.stp", "ISO-10303-21;");
    desk.run("build rig.step -o library/deep/rig.mra");
    write_part(
        &desk,
        "library/variant.STEP",
        "variant",
        &drilled_plate().without(Solid::rod([70.0, 30.0], 3.0, [0.0, 10.0])),
    );
    write_part(
        &desk,
        "rod.step",
        "rod",
        &Solid::rod([0.0; 2], 8.0, [0.0, 90.0]),
    );
    desk.run("export rod.step -o library/rod.igs");
    desk
}

fn names(matches: &Value) -> Vec<&str> {
    matches
        .as_array()
        .unwrap()
        .iter()
        .map(|found| found["part"].as_str().unwrap())
        .collect()
}

const SEARCH: &str = "similar plate.step --in library";

#[test]
fn matches_are_ranked_and_explained_and_a_broken_file_is_skipped() {
    let desk = desk();
    let found = desk.json(SEARCH);
    assert_eq!(
        (&names(&found["matches"])[..2], &found["parts"]),
        (&["<i>twin", "variant"][..], &4.into())
    );
    assert_eq!(
        (&found["matches"][0]["file"], &found["matches"][0]["score"]),
        (&"library/deep/rig.mra".into(), &1.0.into())
    );
    let (text, warnings) = desk.run(&format!("{SEARCH} --min-score 0.8 --html page.html"));
    assert!(
        text.contains("same base shape; 1 more hole of 6 mm") && !text.contains("ball"),
        "{text}"
    );
    assert!(
        warnings.lines().count() == 1 && warnings.contains("broken.stp"),
        "{warnings}"
    );
    let page = desk.text("page.html");
    assert!(
        page.matches("data:image/png;base64,iVBOR").count() == 3
            && page.contains("&lt;i&gt;twin")
            && !page.contains("<i>")
    );
}

#[test]
fn only_files_that_changed_are_read_again() {
    let desk = desk();
    let search = || {
        let found = desk.json(SEARCH);
        (
            found["files_read"].as_u64().unwrap(),
            names(&found["matches"])[..2].join(" "),
        )
    };
    assert_eq!(
        [search(), search()],
        [3, 0].map(|read| (read, "<i>twin variant".to_owned()))
    );
    write_part(
        &desk,
        "library/variant.STEP",
        "renewed",
        &Solid::block([0.0; 3], [100.0, 60.0, 11.0]),
    );
    assert_eq!(search(), (1, "<i>twin renewed".into()));

    // An interrupted run has no table yet, and a crash may leave any file damaged.
    let mut caches = std::fs::read_dir(desk.path(".cache/brepress"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let cache = caches.find(|folder| !folder.ends_with("parts")).unwrap();
    std::fs::remove_file(cache.join("table")).unwrap();
    assert_eq!(search(), (0, "<i>twin renewed".into()));
    let files = || {
        std::fs::read_dir(&cache)
            .unwrap()
            .map(|file| file.unwrap().path())
    };
    files()
        .filter(|file| !file.ends_with("table"))
        .for_each(|file| std::fs::write(file, "damaged").unwrap());
    assert_eq!(search().1, "<i>twin renewed");

    std::fs::remove_file(desk.path("library/deep/rig.mra")).unwrap();
    assert!(search().1.starts_with("renewed"));
    assert_eq!(files().count(), 1 + 2 * 2);
}

#[test]
fn duplicates_are_grouped() {
    let desk = desk();
    desk.write("library/copy.step", desk.read("plate.step"));
    let groups = |flags: &str| {
        let found = desk.json(&format!("similar --duplicates {flags}"));
        Vec::from_iter(found["groups"].as_array().unwrap().iter().map(|group| {
            Vec::from_iter(std::collections::BTreeSet::from_iter(names(group))).join(" ")
        }))
    };
    assert_eq!(groups("library"), ["<i>twin plate variant"]);
    assert_eq!(groups("--in library --min-score 1"), ["<i>twin plate"]);
    assert!(groups("rig.step").is_empty());
}

#[test]
fn two_parts_are_compared_and_bad_input_is_refused() {
    let desk = desk();
    assert_eq!(
        desk.json("compare library/variant.STEP plate.step")["explanation"],
        "same base shape; no hole of 6 mm"
    );
    let (text, warning) = desk.run("compare plate.step rig.step");
    assert!(
        text.ends_with("identical\n") && warning.contains("largest"),
        "{text}{warning}"
    );
    assert_eq!(
        desk.json("compare plate.step rig.step --other-part ball")["identical"],
        false
    );
    desk.refuses(
        "compare rig.step plate.step --part bal",
        &["rig.step", "did you mean 'ball'"],
    );
    desk.refuses("similar plate.step --in absent", &["absent"]);
    desk.refuses(
        &format!("{SEARCH} --html plate.step"),
        &["plate.step", ".html"],
    );
    assert_eq!(
        desk.command("similar --in library")
            .output()
            .unwrap()
            .status
            .code(),
        Some(2)
    );
}
