//! `tidy`, and meshing drawings. An independent reader checks the files that are written.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use super::{Desk, assert_close, faces, streams, total};

/// A file of R12's kind, from the text of its blocks and entities.
pub fn dxf(blocks: &str, entities: &str) -> String {
    format!(
        "0\nSECTION\n2\nBLOCKS\n{blocks}0\nENDSEC\n0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"
    )
}

pub fn polyline(layer: &str, corners: &[[f64; 2]], closed: bool) -> String {
    let vertices: String = corners
        .iter()
        .map(|[x, y]| format!("0\nVERTEX\n8\n{layer}\n10\n{x}\n20\n{y}\n"))
        .collect();
    format!(
        "0\nPOLYLINE\n8\n{layer}\n66\n1\n70\n{}\n{vertices}0\nSEQEND\n",
        u8::from(closed)
    )
}

fn line(layer: &str, [x, y]: [f64; 2], [u, v]: [f64; 2]) -> String {
    format!("0\nLINE\n8\n{layer}\n10\n{x}\n20\n{y}\n11\n{u}\n21\n{v}\n")
}

#[track_caller]
fn ezdxf(desk: &Desk, arguments: &[&str]) -> Value {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/drawings.py");
    let (code, stdout, stderr) = streams(
        Command::new("python3")
            .arg(script)
            .args(arguments)
            .current_dir(&desk.0)
            .output()
            .unwrap(),
    );
    assert_eq!(code, Some(0), "{stderr}");
    serde_json::from_str(&stdout).unwrap()
}

#[test]
fn every_version_keeps_its_picture_text_and_layers() {
    let desk = Desk::new();
    for name in ezdxf(&desk, &["make"])
        .as_array()
        .unwrap()
        .iter()
        .map(|name| name.as_str().unwrap())
    {
        let report = desk.json(&format!("tidy {name} -o out-{name}"));
        assert!(report["changed"].as_u64() > Some(10), "{name}: {report}");
        assert_eq!(report["other_entities"]["TEXT"], 4, "{name}");
        let again = desk.json(&format!("tidy out-{name} -o again.dxf --regions"));
        assert!(
            again["regions"]
                .as_array()
                .unwrap()
                .iter()
                .any(|region| region["layer"] == "外形"),
            "{name}: {again}"
        );
        assert_eq!(
            desk.json(&format!("tidy out-{name} -o again.dxf"))["changed"],
            0,
            "{name}"
        );
        assert!(desk.read("again.dxf") == desk.read(&format!("out-{name}")));
    }
    assert_eq!(ezdxf(&desk, &["check"]), json!([]));
}

#[test]
fn curves_pass_between_dxf_and_iges_with_layers_and_units() {
    let desk = Desk::new();
    ezdxf(&desk, &["make"]);
    let (_, warnings) = desk.run("tidy R2018.dxf -o a.igs");
    assert!(
        warnings.contains("4 TEXT") && warnings.contains("HATCH"),
        "{warnings}"
    );
    let report = desk.json("tidy a.igs -o back.dxf -o same.igs");
    assert_eq!(
        (&report["changed"], &report["unit"]),
        (&json!(0), &json!("in"))
    );
    assert_eq!(ezdxf(&desk, &["same", "R2018.dxf", "back.dxf"]), json!([]));

    let edges = |name: &str| total(&desk.document(name), |part| part.body.edges.len() as f64);
    let split = desk.json("tidy a.igs --split --across-layers -o split.igs");
    let after = |report: &Value| {
        report["curves"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row["after"].as_f64().unwrap())
            .sum::<f64>()
    };
    assert!(
        after(&split) > after(&report)
            && edges("split.igs") >= after(&split)
            && edges("a.igs") >= after(&report)
    );
    assert_eq!(
        desk.json("tidy split.igs --split --across-layers -o back.dxf")["changed"],
        0
    );
    assert_eq!(
        ezdxf(&desk, &["same-ink", "R2018.dxf", "back.dxf"]),
        json!([])
    );
}

#[test]
fn iges_subfigures_composites_and_conics_are_read_and_notes_stay() {
    let desk = Desk::new();
    desk.write("in.igs", include_bytes!("../fixtures/figures.igs"));
    let report = desk.json("tidy in.igs -o out.igs");
    let again = desk.json("tidy out.igs --regions");
    assert_eq!(
        (&report["changed"], &again["changed"]),
        (&json!(3), &json!(0)),
        "{report} {again}"
    );
    assert_eq!(again["other_entities"], json!({"point (116)": 2}));
    let mut areas: Vec<_> = again["regions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|region| region["area"].as_f64().unwrap())
        .collect();
    areas.sort_by(f64::total_cmp);
    // Under a parabola, under a cubic, and in the subfigure's triangle at twice its size.
    assert_eq!(areas.len(), 3);
    areas
        .iter()
        .zip([4.0 / 3.0, 4.0, 24.0])
        .for_each(|(found, expected)| assert_close(*found, expected));
}

#[test]
fn the_tyre_gives_its_regions_as_faces_and_as_one_mesh() {
    let desk = Desk::new();
    desk.write("tyre.dxf", brepress_assemblies::tyre_section());
    let report = desk.json("tidy tyre.dxf -o faces.step -o report.svg -o clean.dxf");
    let regions = report["regions"].as_array().unwrap();
    assert_eq!(
        (regions.len(), &report["dangling_ends"]),
        (brepress_assemblies::TYRE_REGIONS, &json!([]))
    );
    assert_eq!(report["closed_gaps"].as_array().unwrap().len(), 16);
    let document = desk.document("faces.step");
    assert_eq!(faces(&document), regions.len() as f64);
    let area = total(&document, |part| {
        brepress_kernel::Shape::from_flat(&part.body)
            .unwrap()
            .measure()
            .unwrap()
            .area
    });
    assert!(
        (area
            / regions
                .iter()
                .map(|region| region["area"].as_f64().unwrap())
                .sum::<f64>()
            - 1.0)
            .abs()
            < 1e-5
    );
    assert!(desk.text("report.svg").contains("drawn twice"));
    assert_eq!(desk.json("tidy clean.dxf --regions")["changed"], 0);

    let mesh = desk.json("mesh tyre.dxf --size 2 -o tyre.msh");
    let count = |key: &str| mesh[key].as_i64().unwrap();
    // Euler's formula for one disc holds only if neighbours share their nodes.
    assert_eq!(
        2 * count("nodes") - count("border_sides") - count("triangles"),
        2
    );
    assert_eq!(
        (count("unmatched_sides"), &mesh["fallbacks"]),
        (0, &json!([]))
    );
}

#[test]
fn layers_tolerance_holes_and_dangling_ends_are_as_asked() {
    let desk = Desk::new();
    let square = |layer, a, b| polyline(layer, &[[a, a], [b, a], [b, b], [a, b]], true);
    let extra = line("b", [0., 0.005], [10., 0.005]) + &line("b", [0., 10.], [10., 10.]);
    desk.write(
        "in.dxf",
        dxf("", &(square("a", 0., 10.) + &square("a", 2., 4.) + &extra)),
    );
    let changed = |flags: &str| desk.json(&format!("tidy in.dxf{flags}"))["changed"].clone();
    assert_eq!(
        [
            changed(""),
            changed(" --across-layers"),
            changed(" --across-layers --tolerance 10um")
        ],
        [0, 1, 2]
    );
    assert_eq!(
        desk.json("tidy in.dxf --layer A --holes")["regions"],
        json!([{"layer": "a", "area": 96.0, "holes": 1}])
    );
    assert!(
        desk.run("tidy in.dxf --regions")
            .0
            .contains("10.0000   0.0050")
    );
    desk.refuses(
        "tidy in.dxf --layer b -o faces.step",
        &["no region", "(0, 0.005)"],
    );
    desk.refuses("tidy in.dxf --layer c", &["no layer", "'c'"]);
}

#[test]
fn bad_drawings_are_refused_by_line_or_name() {
    let desk = Desk::new();
    let good = dxf("", &line("0", [0., 0.], [1.5, 1.]));
    let insert = |name: &str| format!("0\nINSERT\n2\n{name}\n70\n1000\n71\n1000\n");
    let block = |name: &str, content: &str| format!("0\nBLOCK\n2\n{name}\n{content}0\nENDBLK\n");
    let cases = [
        (
            good.replace("1.5", "1,5"),
            vec!["line 19", "'1,5' is not a number"],
        ),
        (good[..good.len() - 20].to_owned(), vec!["cut short"]),
        (
            good.replace("\n20\n", "\ntwenty\n"),
            vec!["line 17", "group code"],
        ),
        (
            dxf(&block("loop", &insert("loop")), &insert("loop")),
            vec!["'loop' contains itself"],
        ),
        ("AC1032 and so on".into(), vec!["DWG"]),
        (String::new(), vec!["empty"]),
    ];
    for (text, words) in cases {
        desk.write("in.dxf", text);
        desk.refuses(
            "tidy in.dxf -o out.dxf",
            &[&["in.dxf"], &words[..]].concat(),
        );
    }
    desk.write("in.dxf", good);
    desk.refuses("tidy in.dxf -o out.dxf -o out.pdf", &["out.pdf", ".svg"]);
}
