//! `configure`, on the sample libraries.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Desk, volume};

fn desk_with(library: &str) -> Desk {
    let desk = Desk::new();
    desk.copy_library(library);
    desk
}

/// Each product by name, with its exact geometry and placements as text.
fn products(desk: &Desk, flags: &str) -> BTreeMap<String, String> {
    desk.run(&format!("configure bicycle{flags} -o out.step"));
    let described = |product: brepress_kernel::FlatProduct| {
        let placements: Vec<_> = product
            .instances
            .iter()
            .map(|instance| instance.placement)
            .collect();
        (
            product.name,
            format!(
                "{:?} {placements:?} {}",
                product.body.numbers, product.colour
            ),
        )
    };
    desk.document("out.step")
        .products
        .into_iter()
        .map(described)
        .collect()
}

#[test]
fn a_choice_changes_its_part_and_the_layout_moves_the_others() {
    let desk = desk_with("bicycle");
    let before = products(&desk, " --set crank.chainrings=1 --set crank.spider=0");
    let differing = |flags| {
        Vec::from_iter(
            products(&desk, flags)
                .into_iter()
                .filter(|(name, text)| before[name] != *text)
                .map(|(name, _)| name),
        )
    };
    assert_eq!(before.len(), 8);
    assert_eq!(
        differing(" --set crank.chainrings=3 --set crank.spider=4"),
        ["crank"]
    );
    desk.write(
        "choices.toml",
        "seat_length = \"56 cm\"\npost_diameter = 25\n[crank]\nchainrings = 1\nspider = 0\n",
    );
    assert_eq!(
        differing(" --from choices.toml --set post_diameter=31.6"),
        ["bicycle", "frame", "seat_post"]
    );
}

#[test]
fn every_choice_of_every_option_is_built() {
    for library in ["coupling", "bicycle"] {
        let desk = desk_with(library);
        let listing = desk.json(&format!("configure {library} --list"));
        let options = listing["options"].as_array().unwrap();
        let choices = |option: &Value| option["choices"].as_array().unwrap().clone();
        for round in 0..options
            .iter()
            .map(|option| choices(option).len())
            .max()
            .unwrap()
        {
            let set = |(place, option): (usize, &Value)| {
                let choice = &choices(option)[(round + place) % choices(option).len()];
                format!(
                    " --set {}={}",
                    option["key"].as_str().unwrap(),
                    choice.as_str().unwrap()
                )
            };
            let flags: String = options.iter().enumerate().map(set).collect();
            // Each body is checked as it is made, so reading the file back once is enough.
            desk.run(&format!(
                "configure {library}{flags} -o out.{}",
                if round == 0 { "step" } else { "glb" }
            ));
        }
        assert!(volume(&desk.document("out.step")) > 1e5);
        desk.assert_valid_glb("out.glb");
    }
}

#[test]
fn the_list_counts_at_least_the_papers_models() {
    let desk = desk_with("bicycle");
    let listing = desk.json("configure bicycle --list");
    // Beside the paper's first table, the frame has a clamp and three braces, and the fork a mount.
    let parts = [
        ("frame", 10_077_696 * 2 * 8),
        ("fork", 3 * 2),
        ("handlebar", 3),
        ("seat_post", 3),
        ("crank", 27),
        ("wheel", 1),
        ("drive", 1),
    ];
    assert_eq!(
        listing["parts"],
        json!(parts.map(|(name, count)| (name, f64::from(count))))
    );
    let text = desk.run("configure bicycle --list").0;
    assert!(
        [
            "one_of",
            "num_of",
            "case_of",
            "on_off",
            "symmetry_of",
            "71 to 76",
            "configurations"
        ]
        .iter()
        .all(|word| text.contains(word))
    );
}

#[test]
fn a_configuration_is_a_model_like_any_other() {
    let desk = desk_with("bicycle");
    desk.run("configure bicycle -o bicycle.mra");
    assert!(desk.json("info bicycle.mra")["max_level"].as_u64() > Some(10));
    let light = desk.json("export bicycle.mra --level max --full bicycle/crank -o light.step");
    assert!(light["selection"]["facets"].as_i64() < light["original"]["facets"].as_i64());
    assert!(volume(&desk.document("light.step")) > 1e6);
}

#[test]
fn bad_choices_name_the_file_the_line_and_the_parameter() {
    let desk = desk_with("coupling");
    let refuses = |flags: &str, words: &[&str]| {
        desk.refuses(&format!("configure coupling {flags} -o out.step"), words)
    };
    refuses("--set shaf=20", &["'shaf'", "did you mean 'shaft'"]);
    refuses("--set fixing=pin", &["did you mean 'driver.fixing'"]);
    refuses(
        "--set driver.fixing=pen",
        &["half.toml, line 9", "driver.fixing", "key, pin"],
    );
    refuses(
        "--set shaft=4in",
        &[
            "assembly.toml",
            "line 12",
            "shaft = 101.6 mm",
            "16 to 80 mm",
        ],
    );
    refuses(
        "--set thickness=45",
        &["half.toml", "line 5", "driver.length", "thickness = 45 mm"],
    );
    refuses(
        "--set bolt_circle=90",
        &["assembly.toml, line 15", "follows from"],
    );
    desk.write("choices.toml", "shaft = 20\n\n[driven]\ngaurd = true\n");
    refuses(
        "--from choices.toml",
        &["choices.toml", "line 4", "did you mean 'driven.guard'"],
    );
}
