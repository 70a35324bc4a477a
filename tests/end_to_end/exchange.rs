use std::io::Write;

use glam::{DAffine3, DVec3};

use super::*;

#[test]
fn names_colours_and_placements_survive() {
    let (desk, mut document) = (Desk::new(), Document::default());
    let long = "브래킷".repeat(20);
    let names = ["Gehäuse 齿轮 🔩", "it's a \\ \"name\"); <b>", long.as_str()];
    let parts = names.map(|name| document.part(name, 0x336699, &drilled_plate()));
    document.0.products[0].body.faces[2].colour = 0xcc2211ff;
    let turned = DAffine3::from_rotation_translation(
        glam::DQuat::from_rotation_x(0.5),
        DVec3::new(1.0, 2.0, 300.0),
    );
    document.assembly("Сборка", parts.map(|part| (part, turned)));
    let instance = &mut document.0.products[3].instances[1];
    (instance.name, instance.colour) = ("左".into(), 0x11aa33ff);
    document.write(&desk.path("in.step")).unwrap();

    desk.run("build in.step");
    desk.run("export in.mra -o out.step");
    assert!(desk.read("out.step").is_ascii());
    let products = desk.document("out.step").products;
    assert_eq!(
        products
            .iter()
            .map(|product| &product.name)
            .collect::<Vec<_>>(),
        [names[0], names[1], names[2], "Сборка"]
    );
    assert_eq!(products[2].colour, 0x336699ff);
    assert_eq!(
        products[0]
            .body
            .faces
            .iter()
            .filter(|face| face.colour == 0xcc2211ff)
            .count(),
        1
    );
    let instance = &products[3].instances[1];
    assert_eq!(
        (instance.name.as_str(), instance.colour),
        ("左", 0x11aa33ff)
    );
    assert_close(instance.placement[11], 300.0);
    assert_close(instance.placement[9], 0.5_f64.sin());
    desk.run("export in.mra -o out.glb");
    desk.assert_valid_glb("out.glb");
}

#[test]
fn other_units_become_millimetres() {
    let desk = Desk::with_plate();
    desk.write(
        "metres.step",
        desk.text("plate.step").replace(".MILLI.", "$"),
    );
    desk.run("export metres.step -o out.step");
    assert_close(volume(&desk.document("out.step")), DRILLED_PLATE * 1e9);
}

#[test]
fn iges_and_brep_go_out_and_come_back_in() {
    let desk = Desk::with_plate();
    for name in ["plate.igs", "plate.brep"] {
        desk.run(&format!("export plate.step -o {name}"));
        assert_close(volume(&desk.document(name)), DRILLED_PLATE);
        desk.run(&format!("simplify {name} --remove hole -o back.step"));
        assert_close(volume(&desk.document("back.step")), 60_000.0);
    }
}

#[test]
fn a_mirrored_placement_is_baked_right_side_out() {
    let desk = Desk::new();
    write_mirrored_pair(&desk, "pair.brep");
    desk.run("export pair.brep -o out.step");
    let result = desk.document("out.step");
    assert_close(volume(&result), 2.0 * DRILLED_PLATE);
    assert_eq!(result.products.len(), 3);
}

#[test]
fn meshes_are_valid_instanced_and_as_large_as_reported() {
    let desk = Desk::with_gearbox();
    for level in ["0", "max"] {
        let reported =
            desk.json(&format!("export gearbox.mra --level {level} -o out.stl"))["selection"]["facets"]
                .as_f64()
                .unwrap();
        let written = (desk.read("out.stl").len() - 84) as f64 / 50.0;
        assert!(
            (written / reported - 1.0).abs() < 0.03,
            "{written} triangles, not {reported}"
        );
        desk.run(&format!("export gearbox.mra --level {level} -o out.glb"));
        desk.assert_valid_glb("out.glb");
    }
    let glb = desk.read("out.glb");
    let length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let gltf: serde_json::Value = serde_json::from_slice(&glb[20..20 + length]).unwrap();
    let placed = gltf["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|node| node.get("mesh").is_some())
        .count();
    assert_eq!((gltf["meshes"].as_array().unwrap().len(), placed), (11, 63));
}

#[test]
fn an_open_shell_is_carried_through_with_a_warning() {
    let (desk, mut document) = (Desk::new(), Document::default());
    document.part(
        "foil",
        0,
        &Solid::sheet(&[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]]),
    );
    document.write(&desk.path("foil.step")).unwrap();
    assert!(
        desk.run("simplify foil.step -o out.step")
            .1
            .contains("foil: open shells")
    );
    assert_eq!(faces(&desk.document("out.step")), 1.0);
}

/// An assembly that places the file `target` twice.
pub fn referring_to(target: &str) -> String {
    include_str!("../fixtures/referring.step").replace("TARGET", target)
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn compressed_and_referenced_files_are_read() {
    let desk = Desk::with_plate();
    let (plate, top) = (desk.read("plate.step"), referring_to("plate.step"));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(top.as_bytes()).unwrap();
    desk.write("top.step", &top);
    desk.write("top.stpZ", gzip.finish().unwrap());
    desk.write("windows.step", referring_to("PLATE.STEP"));
    desk.write("one.zip", zipped(&[("top.step", top.as_bytes())]));
    desk.write(
        "elsewhere/all.zip",
        zipped(&[
            ("m/plate.step", &plate),
            ("m/top.step", top.as_bytes()),
            ("read.me", b"-"),
        ]),
    );
    for name in [
        "top.step",
        "top.stpZ",
        "windows.step",
        "one.zip",
        "elsewhere/all.zip",
    ] {
        for reader in ["own", "kernel"] {
            desk.run(&format!("export {name} --reader {reader} -o out.step"));
            assert_close(volume(&desk.document("out.step")), 2.0 * DRILLED_PLATE);
        }
    }
}
