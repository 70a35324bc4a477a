use super::analysis::desk;
use super::*;

#[test]
fn gmsh_and_meshio_read_every_format() {
    let desk = desk();
    for (order, [triangle, line]) in [(1, ["triangle", "line"]), (2, ["triangle6", "line3"])] {
        let mesh = |ending| {
            desk.json(&format!(
                "mesh rig.step --remove wall --beams --size 5 --solver abaqus --element-order {order} -o a.{ending}"
            ))
        };
        let [report, ..] = ["msh", "vtu", "inp", "stl"].map(mesh);
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/read_meshes.py");
        let (code, text, errors) = streams(
            Command::new("python3")
                .arg(script)
                .arg(desk.path("a"))
                .output()
                .unwrap(),
        );
        assert_eq!(code, Some(0), "{text}{errors}");
        let found: serde_json::Value = serde_json::from_str(&text).unwrap();
        for format in ["msh", "vtu", "inp"].map(|ending| &found[ending]) {
            let counts = [
                &format["nodes"],
                &format["cells"][triangle],
                &format["cells"][line],
            ];
            assert_eq!(
                counts,
                ["nodes", "triangles", "segments"].map(|key| &report[key]),
                "{format}"
            );
            assert_close(
                format["area"].as_f64().unwrap(),
                found["stl"]["area"].as_f64().unwrap(),
            );
        }
        for ending in ["msh", "vtu"] {
            assert_eq!(
                found[ending]["data"]["thickness"],
                serde_json::json!([0.0, 2.0])
            );
        }
        let gmsh = &found["gmsh"];
        assert!(
            gmsh["nodes"] == report["nodes"]
                && gmsh["views"] == 5
                && gmsh["jacobian"].as_f64().unwrap() > 0.3,
            "{gmsh}"
        );
        assert_eq!(
            gmsh["groups"]["P1 rig/tee"],
            report["instances"][0]["elements"]
        );
        assert_eq!(gmsh["groups"].as_object().unwrap().len(), 3 + (3 + 1 + 7));
    }
}

#[test]
fn faces_conform_at_junctions_however_the_mid_surface_comes() {
    let desk = desk();
    desk.run("build rig.step --remove wall --drop-smaller-than 95");
    let figures = |line: &str| {
        let report = desk.json(&format!("mesh {line} --size 5 -o a.vtu"));
        ["border_sides", "unmatched_sides"].map(|key| report[key].as_u64().unwrap())
    };
    // The outline of the plate, of its hole, and of the free sides of the rib.
    let expected = [(2 * (20 + 12)) + 4 * 2 + (12 + 2 * 8), 0];
    assert_eq!(figures("rig.mra --level max"), expected);
    for file in ["mid.step", "mid.igs"] {
        desk.run(&format!("export rig.mra --level max -o {file}"));
        assert_eq!(figures(file), expected, "{file}");
    }
}

#[test]
fn loose_trimmed_surfaces_are_joined_first() {
    let desk = Desk::with_plate();
    let mut document = desk.document("plate.step");
    let body = &mut document.products[0].body;
    body.shells.clear();
    body.faces.iter_mut().for_each(|face| face.shell = -1);
    brepress_kernel::write(&document, &desk.path("loose.igs"), Format::Iges).unwrap();
    assert_eq!(volume(&desk.document("loose.igs")), 0.0);
    let report = desk.json("mesh loose.igs -o a.stl");
    assert_eq!(
        [&report["border_sides"], &report["unmatched_sides"]],
        [0, 0],
        "{report}"
    );
    let [nodes, triangles] = ["nodes", "triangles"].map(|key| report[key].as_u64().unwrap());
    assert_eq!(2 * nodes, triangles, "a closed surface with one hole");
}

#[test]
fn the_report_has_a_histogram_and_names_stay_text() {
    let (desk, mut document) = (Desk::new(), Document::default());
    document.part("a\" *NODE <b>", 0, &drilled_plate());
    document.write(&desk.path("a.step")).unwrap();
    let (text, warnings) = desk.run("mesh a.step -o a.inp");
    assert!(
        text.contains("0.9-1.0") && text.contains("####") && warnings.contains("--thickness"),
        "{text}"
    );
    assert!(
        desk.text("a.inp")
            .lines()
            .all(|line| !line.contains("<b>") || line.starts_with("**"))
    );
    assert_eq!(desk.run("mesh a.step --thickness 1mm -o a.inp").1, "");
    desk.run("mesh a.step -o a.msh");
    assert!(desk.text("a.msh").contains("\"P1 a' *NODE <b>\""));
}

#[test]
fn a_mesh_that_cannot_be_made_is_refused() {
    let desk = Desk::with_plate();
    desk.refuses(
        "mesh plate.step --size 1um -o a.stl",
        &["elements", "limit is 20000000"],
    );
    desk.refuses(
        "mesh plate.step --size 5 --chord 0.0000002 -o a.stl",
        &["limit"],
    );
    desk.refuses(
        "mesh plate.step --size 1 --max-elements 1000 -o a.stl",
        &["limit is 1000"],
    );
    desk.refuses("mesh plate.step --grading 0.5 -o a.stl", &["grading"]);
    desk.refuses("mesh plate.step -o a.step", &["a.step", ".msh"]);
    assert_eq!(
        desk.command("mesh plate.step --size 0 -o a.stl")
            .output()
            .unwrap()
            .status
            .code(),
        Some(2)
    );
}
