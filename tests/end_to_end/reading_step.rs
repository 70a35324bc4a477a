//! STEP as other programs write it: units, placements, references, escapes and broken entities.

use std::io::Write;
use std::path::Path;

use glam::DVec3;
use serde_json::json;

use crate::exchange::{referring_to, zipped};
use crate::{DRILLED_PLATE, Desk, assert_close, volume};

const READERS: [&str; 2] = ["own", "kernel"];
/// A binary STL file has a head, and then a normal, three corners and two spare bytes per triangle.
const STL_HEAD_BYTES: usize = 84;
const STL_TRIANGLE_BYTES: usize = 50;

pub fn fixture(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/step");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

/// Holds the fixture as `in.step`.
fn desk_with(name: &str) -> Desk {
    let desk = Desk::new();
    desk.write("in.step", fixture(name));
    desk
}

/// What an export to STL holds, measured without the engine or the kernel.
struct Triangles {
    volume: f64,
    low: DVec3,
    high: DVec3,
    warnings: String,
}

impl Triangles {
    #[track_caller]
    fn of(desk: &Desk, input: &str) -> Self {
        let (_, warnings) = desk.run(&format!("export {input} -o out.stl"));
        let mut measured = Self {
            volume: 0.0,
            low: DVec3::MAX,
            high: DVec3::MIN,
            warnings,
        };
        for triangle in desk.read("out.stl")[STL_HEAD_BYTES..].chunks(STL_TRIANGLE_BYTES) {
            let (words, _) = triangle.as_chunks();
            let numbers: Vec<f64> = words
                .iter()
                .map(|&word| f32::from_le_bytes(word).into())
                .collect();
            let [a, b, c] = [3, 6, 9].map(|start| DVec3::from_slice(&numbers[start..]));
            measured.volume += a.dot(b.cross(c)) / 6.0;
            measured.low = measured.low.min(a).min(b).min(c);
            measured.high = measured.high.max(a).max(b).max(c);
        }
        measured
    }

    #[track_caller]
    fn assert_box(&self, low: [f64; 3], high: [f64; 3]) {
        assert!(
            self.low.abs_diff_eq(low.into(), 1e-4) && self.high.abs_diff_eq(high.into(), 1e-4),
            "from {} to {}",
            self.low,
            self.high
        );
    }
}

#[test]
fn a_solid_takes_its_unit_from_its_own_context_and_not_from_its_style() {
    let desk = desk_with("styled-bodies-cm.step");
    for reader in READERS {
        let found = Triangles::of(&desk, &format!("in.step --reader {reader}"));
        assert_close(found.volume, 9000.0);
    }
}

#[test]
fn a_unit_may_be_defined_by_another_that_is_not_si() {
    let found = Triangles::of(&desk_with("foot-defined-by-inch.step"), "in.step");
    found.assert_box([0.0; 3], [304.8; 3]);
}

#[test]
fn a_missing_unit_is_millimetres_with_a_warning() {
    let found = Triangles::of(&desk_with("no-unit.step"), "in.step");
    assert_close(found.volume, 1000.0);
    assert!(found.warnings.contains("unit"), "{}", found.warnings);
}

#[test]
fn mapped_items_are_placed_once_and_keep_their_names() {
    let desk = desk_with("mapped-item-assembly.step");
    let found = Triangles::of(&desk, "in.step");
    assert_close(found.volume, 2000.0);
    found.assert_box([0.0; 3], [40.0, 10.0, 10.0]);

    desk.run("export in.step -o out.step");
    for name in ["'cube'", "'left'", "'right'"] {
        assert!(desk.text("out.step").contains(name), "{name}");
    }
}

#[test]
fn a_mirror_stays_a_mirror() {
    let found = Triangles::of(&desk_with("mirrored-mapped-item.step"), "in.step");
    assert_close(found.volume, 1000.0);
    found.assert_box([-15.0, 0.0, 0.0], [-5.0, 10.0, 10.0]);
}

#[test]
fn a_datum_axis_moves_nothing() {
    let found = Triangles::of(&desk_with("extra-coordinate-system.step"), "in.step");
    found.assert_box([0.0; 3], [10.0; 3]);
}

#[test]
fn a_line_break_inside_an_escape_means_nothing() {
    let info = desk_with("line-break-inside-escape.step").json("info in.step");
    let parts = info["parts"].as_array().unwrap();
    for name in ["lf Корпус редуктора", "crlf Корпус редуктора", "Gehäuse 2"]
    {
        assert!(parts.iter().any(|part| part["name"] == name), "{parts:?}");
    }
}

#[test]
fn a_broken_entity_costs_its_own_solid() {
    let desk = Desk::new();
    let text = fixture("unknown-surface-entity.step");
    for surface in ["#310=FUTURE_SURFACE('',#309);", "#310=PLANE('',3.);", ""] {
        desk.write(
            "in.step",
            text.replace("#310=FUTURE_SURFACE('',#309);", surface),
        );
        let found = Triangles::of(&desk, "in.step");
        assert_close(found.volume, 1000.0);
        assert!(found.warnings.contains("broken"), "{}", found.warnings);
    }
}

#[test]
fn documents_that_are_not_step_are_not_followed() {
    let desk = Desk::new();
    let text = fixture("part-with-pdf-document.step");
    for ending in [".pdf", ".CATPart"] {
        desk.write("in.step", text.replace(".pdf", ending));
        for reader in READERS {
            let found = Triangles::of(&desk, &format!("in.step --reader {reader}"));
            assert_close(found.volume, 1000.0);
        }
    }
}

#[test]
fn the_kernel_does_not_follow_a_document_out_of_the_folder() {
    let desk = Desk::with_plate();
    desk.write("secret.pdf", desk.read("plate.step"));
    let secret = desk.path("secret.pdf");
    desk.write("model/top.step", referring_to(secret.to_str().unwrap()));
    desk.refuses(
        "export model/top.step --reader kernel -o out.step",
        &["top.step"],
    );
}

#[test]
fn a_referenced_file_has_its_own_folder_and_unit() {
    let desk = Desk::new();
    let top = fixture("reference-in-folder/top.stp");
    let cube = fixture("reference-in-folder/parts/cube.stp");
    let files = [
        ("top.stp", top.as_bytes()),
        ("parts/cube.stp", cube.as_bytes()),
    ];
    for (name, bytes) in files {
        desk.write(name, bytes);
    }
    desk.write("elsewhere/all.zip", zipped(&files));
    for input in ["top.stp", "elsewhere/all.zip"] {
        for reader in READERS {
            let found = Triangles::of(&desk, &format!("{input} --reader {reader}"));
            assert_close(found.volume, 2.0 * 25.4_f64.powi(3));
        }
    }
}

#[test]
fn references_in_an_archive_follow_the_same_rules() {
    let desk = Desk::with_plate();
    let plate = desk.text("plate.step");
    let cases = [
        (
            referring_to("gone.step"),
            None,
            "'gone.step': that file is missing",
        ),
        (
            referring_to("../plate.step"),
            None,
            "outside the model's folder",
        ),
        (
            referring_to("b.step"),
            Some(referring_to("a.step")),
            "refers back",
        ),
        (plate.clone(), Some(plate), "2 separate models"),
    ];
    for (first, second, cause) in cases {
        let mut files = vec![("a.step", first.as_bytes()), ("read.me", b"-")];
        files.extend(second.as_ref().map(|text| ("b.step", text.as_bytes())));
        desk.write("all.zip", zipped(&files));
        for reader in READERS {
            let line = format!("export all.zip --reader {reader} -o out.step");
            desk.refuses(&line, &["all.zip", cause]);
        }
    }
}

#[test]
fn the_limit_on_unpacking_holds_for_an_archive_as_a_whole() {
    // Each entry is a gzip file of 96 MB, which is within the 256 MB that any file may unpack to.
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    member.write_all(&vec![b' '; 8 << 20]).unwrap();
    let entry = member.finish().unwrap().repeat(12);
    let desk = Desk::new();
    let files = ["a.step", "b.step", "c.step"].map(|name| (name, &entry[..]));
    desk.write("all.zip", zipped(&files));
    desk.refuses("info all.zip", &["all.zip", "unpacks to more"]);
}

#[test]
fn a_chain_of_files_is_no_deeper_than_an_assembly() {
    let desk = Desk::new();
    for link in 0..300 {
        desk.write(
            &format!("{link}.step"),
            referring_to(&format!("{}.step", link + 1)),
        );
    }
    desk.refuses(
        "info 0.step",
        &["0.step: its assemblies nest more than 200"],
    );
}

#[test]
fn a_file_with_short_entity_names_goes_to_the_kernel() {
    let desk = Desk::new();
    let mut text = fixture("extra-coordinate-system.step");
    for (long, short) in [
        ("=PRODUCT(", "=PRDCT("),
        ("=PRODUCT_DEFINITION(", "=PRDDFN("),
        ("=SHAPE_DEFINITION_REPRESENTATION(", "=SHDFRP("),
        ("=ADVANCED_BREP_SHAPE_REPRESENTATION(", "=ABSR("),
        ("=MANIFOLD_SOLID_BREP(", "=MNSLBR("),
    ] {
        text = text.replace(long, short);
    }
    desk.write("in.step", text);
    let result = desk.json("export in.step -o out.step");
    assert_eq!(result["import"]["reader"], "kernel");
    assert!(result["warnings"].to_string().contains("no products"));
    assert_close(volume(&desk.document("out.step")), 1000.0);
}

#[test]
fn commands_that_read_step_say_how_it_went() {
    let desk = Desk::with_plate();
    let sound = json!({"reader": "own", "solids": 1, "healed_solids": 0});
    for line in [
        "build plate.step",
        "info plate.step",
        "features plate.step",
        "export plate.step -o out.glb",
        "export plate.step --level max -o out.glb",
        "simplify plate.step -o out.step",
        "restore out.step --from plate.mra -o back.step",
        "mesh plate.step -o out.stl",
        "share plate.step --level max -o out.mra",
    ] {
        assert_eq!(desk.json(line)["import"], sound, "{line}");
    }
    let (text, _) = desk.run("export plate.step -o out.glb");
    assert!(
        text.contains("Solids read: 1. Healed by the kernel: 0."),
        "{text}"
    );
    assert_eq!(
        desk.json("export plate.step --reader kernel -o out.step")["import"],
        json!({"reader": "kernel", "solids": 1, "healed_solids": 1})
    );
    assert_close(volume(&desk.document("out.step")), DRILLED_PLATE);
    assert!(desk.json("info plate.mra").get("import").is_none());
}

#[test]
fn a_conversion_gives_what_level_0_of_a_build_does() {
    let desk = Desk::with_gearbox();
    for output in ["out.step", "out.glb", "out.stl"] {
        let stored = desk.json(&format!("export gearbox.mra -o {output}"));
        let expected = desk.read(output);
        for jobs in [1, 3] {
            let direct = desk.json(&format!("export gearbox.step --jobs {jobs} -o {output}"));
            assert!(desk.read(output) == expected, "{output}");
            for key in ["faces", "facets", "deviation"] {
                assert_eq!(direct["selection"][key], stored["selection"][key]);
                assert_eq!(direct["original"][key], stored["original"][key]);
            }
        }
    }
    desk.refuses(
        "export gearbox.step --level 0 --full nothing* -o out.step",
        &["nothing*"],
    );
}

#[track_caller]
fn schema_written(desk: &Desk, line: &str) -> &'static str {
    desk.run(&format!("{line} -o out.step"));
    let text = desk.text("out.step");
    let (header, _) = text.split_once("ENDSEC").unwrap();
    match (
        header.contains("AP242_"),
        header.contains("AUTOMOTIVE_DESIGN"),
    ) {
        (true, false) => "ap242",
        (false, true) => "ap214",
        _ => panic!("{header}"),
    }
}

#[test]
fn the_schema_is_that_of_the_source_unless_another_is_asked_for() {
    let desk = Desk::with_plate();
    for schema in ["ap214", "ap242"] {
        desk.run(&format!("export plate.step --schema {schema} -o in.step"));
        assert_close(volume(&desk.document("in.step")), DRILLED_PLATE);
        desk.run("build in.step");
        desk.run("share in.mra --level max -o shared.mra");
        for source in ["in.step", "in.step --reader kernel", "in.mra", "shared.mra"] {
            assert_eq!(
                schema_written(&desk, &format!("export {source}")),
                schema,
                "{source}"
            );
            for asked in ["ap214", "ap242"] {
                let line = format!("export {source} --schema {asked}");
                assert_eq!(schema_written(&desk, &line), asked);
            }
        }
    }
}

#[test]
fn every_command_that_writes_step_takes_a_schema() {
    let desk = Desk::with_plate();
    desk.copy_library("coupling");
    desk.write(
        "drawing.dxf",
        include_str!("../fixtures/released/drawing.dxf"),
    );
    desk.run("build plate.step");
    desk.run("simplify plate.step -o coarse.step");
    for line in [
        "simplify plate.step",
        "features plate.step",
        "restore coarse.step --from plate.mra",
        "configure coupling",
        "tidy drawing.dxf --regions",
        "die 20 --billet 60 --length 40",
    ] {
        assert_eq!(
            schema_written(&desk, &format!("{line} --schema ap242")),
            "ap242",
            "{line}"
        );
    }
}
