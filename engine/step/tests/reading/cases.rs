//! Files that the kernel's translator reads wrongly.

use crate::support::{Step, assert_parts, assert_warns, read_fixture, total_volume};

#[track_caller]
fn assert_quiet_with_volume(name: &str, expected: f64) {
    let model = read_fixture(name);
    assert_eq!(model.warnings, [""; 0]);
    let volume = total_volume(&model);
    assert!((volume - expected).abs() < 1e-6, "{volume}");
}

#[test]
fn a_solid_takes_its_unit_from_its_representation_and_not_from_its_style() {
    assert_quiet_with_volume("styled-bodies-cm.step", 9000.0);
}

#[test]
fn a_mapped_item_and_its_occurrence_are_one_instance() {
    let model = read_fixture("mapped-item-assembly.step");
    let left = ("top/cube:1", [0.0; 3], [10.0; 3]);
    let right = ("top/cube:2", [30.0, 0.0, 0.0], [40.0, 10.0, 10.0]);
    assert_parts(&model, &[left, right]);
    let instances = model.scene.tree.products[1].instances();
    assert_eq!([&instances[0].name, &instances[1].name], ["left", "right"]);
    assert_eq!(model.sources[1].instances, [Some(173), Some(183)]);
    assert_eq!((model.scene.bodies.len(), model.solids), (1, 1));
}

#[test]
fn a_mirrored_instance_is_mirrored_and_not_inside_out() {
    let model = read_fixture("mirrored-mapped-item.step");
    let cube = ("top/cube", [-15.0, 0.0, 0.0], [-5.0, 10.0, 10.0]);
    assert_parts(&model, &[cube]);
    assert_quiet_with_volume("mirrored-mapped-item.step", 1000.0);
}

#[test]
fn a_datum_moves_nothing() {
    let model = read_fixture("extra-coordinate-system.step");
    assert_parts(&model, &[("cube", [0.0; 3], [10.0; 3])]);
}

#[test]
fn a_foot_may_be_defined_by_inches() {
    assert_quiet_with_volume("foot-defined-by-inch.step", 304.8_f64.powi(3));
}

#[test]
fn a_missing_unit_is_a_warning() {
    let model = read_fixture("no-unit.step");
    assert_warns(&model, &["no unit of length", "millimetres"]);
    assert!((total_volume(&model) - 1000.0).abs() < 1e-9);
}

#[test]
fn several_bodies_are_one_part_that_knows_their_entities() {
    let model = read_fixture("named-bodies.step");
    assert_eq!((model.scene.tree.products.len(), model.solids), (1, 3));
    let (body, _) = &model.scene.bodies[0];
    let items = &model.sources[0].items;
    for (solid, item) in (0..).zip(items.iter()) {
        let faces = body
            .faces
            .keys()
            .filter(|&&face| body.solid_of(face) == Some(solid));
        assert!(faces.map(|face| face.0).eq(item.faces.clone()));
        assert_eq!(item.edge_entities.len(), item.edges.len());
    }
    assert_eq!(items[2].edges.end as usize, body.edges.len());
}

#[test]
fn a_tessellation_is_dropped_quietly_only_beside_its_solid() {
    assert_quiet_with_volume("exact-solid-plus-linked-tessellation.step", 1000.0);
    let model = read_fixture("tessellated-part-in-assembly.step");
    assert_warns(&model, &["mesh: ", "tessellation"]);
}

#[test]
fn a_mesh_body_beside_a_solid_and_its_tessellation_is_reported() {
    let mut step = Step::default();
    let cube = step.cube(0.0);
    let picture = step.add(format!("TESSELLATED_SOLID('',(),{})", cube.solid));
    let mesh = step.add("TESSELLATED_SOLID('scan',(),$)");
    step.product("mixed", &[&cube.solid, &picture, &mesh]);
    assert_warns(
        &step.read(),
        &["mixed: ", "only a tessellation are not read: 1"],
    );
}

#[test]
fn a_line_break_within_an_escape_spares_the_name() {
    let model = read_fixture("line-break-inside-escape.step");
    let paths = model.scene.tree.placed_paths();
    for name in ["lf Корпус редуктора", "crlf Корпус редуктора", "Gehäuse 2"]
    {
        assert!(paths.contains(&format!("top/{name}")), "{paths:?}");
    }
}

#[test]
fn a_pdf_is_not_followed() {
    assert_quiet_with_volume("part-with-pdf-document.step", 1000.0);
}

#[test]
fn a_referenced_file_may_be_in_a_folder() {
    assert_quiet_with_volume("reference-in-folder/top.stp", 32_774.128);
}

#[test]
fn an_unknown_surface_costs_only_its_solid() {
    let model = read_fixture("unknown-surface-entity.step");
    assert_warns(&model, &["broken: the solid #"]);
    assert!((total_volume(&model) - 1000.0).abs() < 1e-9);
}

#[test]
fn a_nested_colour_is_resolved_to_its_path() {
    let model = read_fixture("nested-instance-colour.step");
    assert_eq!(model.scene.tree.products[0].colour, Some([0, 0, 255, 255]));
    let nested = &model.sources[model.scene.tree.root()].nested_colours;
    assert_eq!(nested.len(), 1);
    assert_eq!(nested[0].path, [1, 0]);
    assert_eq!((nested[0].item, nested[0].colour), (None, [255, 0, 0, 255]));
}
