//! The forms of assembly, placement and unit.

use glam::DVec3;

use crate::support::{CENTIMETRE, MILLIMETRE, Step, assert_parts, assert_warns, total_volume};

/// A cube of side 1 at this x.
fn cube_at(path: &str, x: f64) -> (&str, [f64; 3], [f64; 3]) {
    (path, [x, 0.0, 0.0], [x + 1.0, 1.0, 1.0])
}

#[test]
fn each_end_of_a_placement_has_its_own_unit_in_any_order() {
    for (is_reversed, is_swapped) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut step = Step::default();
        let cube = step.cube(0.0);
        let origin = step.at(1.0);
        let target = step.axes(DVec3::X * 100.0, DVec3::Z, DVec3::Y);
        let child = step.product_in("cube", &[&cube.solid, &origin], CENTIMETRE);
        let top = step.product("top", &[&target]);
        let mut ends = [&child, &top];
        let mut axes = [origin, target];
        if is_reversed {
            ends.reverse();
        }
        if is_reversed != is_swapped {
            axes.reverse();
        }
        let axes = axes.join(",");
        let transformation = step.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{axes})"));
        let relationship = step.relationship(ends, &transformation);
        let occurrence = step.occurrence(&top, &child);
        step.tie(&occurrence, &relationship);
        let turned = ("top/cube", [90.0, -10.0, 0.0], [100.0, 0.0, 10.0]);
        assert_parts(&step.read(), &[turned]);
    }
}

#[test]
fn mirrors_and_scales_make_one_shared_copy_each() {
    let mut step = Step::default();
    let cube = step.part("cube");
    let sub = step.product("sub", &[]);
    let top = step.product("top", &[]);
    let mirror = step.operator(-1.0, 5.0);
    step.place_by(&sub, &cube, &mirror);
    for (scale, x) in [(1.0, 0.0), (-1.0, 100.0), (-1.0, 200.0), (2.0, 300.0)] {
        let operator = step.operator(scale, x);
        step.place_by(&top, &sub, &operator);
    }
    let model = step.read();
    let parts = [
        cube_at("top/sub:1/cube", 4.0),
        cube_at("top/sub:2/cube", 95.0),
        cube_at("top/sub:3/cube", 195.0),
        ("top/sub:4/cube", [308.0, 0.0, 0.0], [310.0, 2.0, 2.0]),
    ];
    assert_parts(&model, &parts);
    assert_eq!((model.scene.bodies.len(), model.solids), (3, 1));
    assert!((total_volume(&model) - 11.0).abs() < 1e-9);
}

#[test]
fn a_mapped_item_needs_no_occurrence_and_no_product() {
    let mut step = Step::default();
    let part = step.part("cube");
    let bare = step.cube(0.0);
    let bare_origin = step.at(1.0);
    let bare = step.representation(&[&bare.solid, &bare_origin], MILLIMETRE);
    let target = step.at(2.0);
    let first = step.mapped_item(&part.representation, &part.origin, &target);
    let second = step.mapped_item(&bare, &bare_origin, &target);
    step.product_in("top", &[&first, &second], CENTIMETRE);
    let parts = [cube_at("top/cube", 20.0), cube_at("top/", 19.0)];
    assert_parts(&step.read(), &parts);
}

#[test]
fn an_occurrence_with_two_forms_of_one_placement_is_one_instance() {
    let mut step = Step::default();
    let cube = step.part("cube");
    let target = step.at(7.0);
    let item = step.mapped_item(&cube.representation, &cube.origin, &target);
    let top = step.product("top", &[&item]);
    step.place(&top, &cube, 7.0);
    assert_parts(&step.read(), &[cube_at("top/cube", 7.0)]);
}

#[test]
fn an_occurrence_takes_an_untied_relationship_or_else_the_origin() {
    let mut step = Step::default();
    let cube = step.part("cube");
    let top = step.product("top", &[]);
    let operator = step.operator(1.0, 7.0);
    step.relationship([&cube, &top], &operator);
    step.occurrence(&top, &cube);
    step.occurrence(&top, &cube);
    let model = step.read();
    let parts = [cube_at("top/cube:1", 7.0), cube_at("top/cube:2", 0.0)];
    assert_parts(&model, &parts);
    assert_warns(&model, &["top: 'cube' has no placement"]);
}

#[test]
fn an_assembly_with_solids_of_its_own_gets_one_more_part() {
    let mut step = Step::default();
    let cube = step.part("cube");
    let top = step.part("top");
    step.place(&top, &cube, 5.0);
    let parts = [cube_at("top/cube", 5.0), cube_at("top/top", 0.0)];
    assert_parts(&step.read(), &parts);
}

#[test]
fn chains_and_aspects_add_material_but_not_construction_or_pmi() {
    let mut step = Step::default();
    let part = step.product("part", &[]);
    let cubes = [0.0, 2.0, 4.0, 50.0].map(|x| step.cube(x));
    let [near, far, hybrid, helper] = cubes.each_ref().map(|cube| cube.solid.as_str());
    let [near, far] = [near, far].map(|solid| step.representation(&[solid], MILLIMETRE));
    let own = &part.representation;
    step.add(format!(
        "SHAPE_REPRESENTATION_RELATIONSHIP('','',{own},{near})"
    ));
    step.add(format!(
        "SHAPE_REPRESENTATION_RELATIONSHIP('','',{far},{near})"
    ));
    let helpers = step.add(format!(
        "CONSTRUCTIVE_GEOMETRY_REPRESENTATION('',({helper}),$)"
    ));
    step.add(format!(
        "CONSTRUCTIVE_GEOMETRY_REPRESENTATION_RELATIONSHIP('','',{own},{helpers})"
    ));
    let point = step.triple("CARTESIAN_POINT", DVec3::splat(99.0));
    let marks = step.add(format!("GEOMETRIC_CURVE_SET('',({point}))"));
    for item in [hybrid, &cubes[0].solid, &cubes[0].faces[0], &marks] {
        let aspect = step.add(format!("SHAPE_ASPECT('','',{},.F.)", part.shape));
        let property = step.add(format!("PROPERTY_DEFINITION('','',{aspect})"));
        let shape = step.representation(&[item], MILLIMETRE);
        step.add(format!(
            "SHAPE_DEFINITION_REPRESENTATION({property},{shape})"
        ));
    }
    let model = step.read();
    assert_parts(
        &model,
        &[
            ("part/part:1", [0.0; 3], [1.0; 3]),
            ("part/part:2", [2.0, 0.0, 0.0], [3.0, 1.0, 1.0]),
            ("part/part:3", [4.0, 0.0, 0.0], [5.0, 1.0, 1.0]),
        ],
    );
}

#[test]
fn several_roots_and_shapes_without_products_are_joined() {
    let mut step = Step::default();
    step.part("first");
    step.part(" ");
    step.product("unused", &[]);
    let cube = step.cube(3.0);
    step.representation(&[&cube.solid], MILLIMETRE);
    let parts = [
        cube_at("/first", 0.0),
        cube_at("/number", 0.0),
        cube_at("/", 3.0),
    ];
    assert_parts(&step.read(), &parts);
}

#[test]
fn an_unknown_or_circular_unit_is_a_warning() {
    let mut step = Step::default();
    let measure = step.add("LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.),#2)");
    let unit = format!("(CONVERSION_BASED_UNIT('CUBIT',{measure})LENGTH_UNIT()NAMED_UNIT(*))");
    step.add(&unit);
    let cube = step.cube(0.0);
    step.product_in("cube", &[&cube.solid], &unit);
    let model = step.read();
    assert_parts(&model, &[cube_at("cube", 0.0)]);
    assert_warns(&model, &["'CUBIT' is unknown"]);
}

#[test]
fn angles_may_be_in_degrees() {
    let mut step = Step::default();
    let axes = step.at(0.0);
    let circle = step.add(format!("CIRCLE('',{axes},1.)"));
    let arc = step.add(format!(
        "TRIMMED_CURVE('',{circle},(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(90.)),.T.,.PARAMETER.)"
    ));
    let wire = step.add(format!("GEOMETRIC_CURVE_SET('',({arc}))"));
    let radian = step.add(crate::support::RADIAN);
    let size = step.add(format!(
        "PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.01745329),{radian})"
    ));
    let degree = step.add(format!(
        "(CONVERSION_BASED_UNIT('DEGREE',{size})NAMED_UNIT(*)PLANE_ANGLE_UNIT())"
    ));
    let length = step.add(MILLIMETRE);
    let context = step.add(format!(
        "(GLOBAL_UNIT_ASSIGNED_CONTEXT(({degree},{length}))REPRESENTATION_CONTEXT('',''))"
    ));
    step.add(format!("SHAPE_REPRESENTATION('',({wire}),{context})"));
    assert_parts(&step.read(), &[("", [0.0; 3], [1.0, 1.0, 0.0])]);
}

#[test]
fn a_part_may_borrow_the_shape_of_another() {
    let mut step = Step::default();
    let lender = step.part("lender");
    let borrower = step.product("borrower", &[]);
    let ends = [borrower.representation, lender.representation].join(",");
    step.add(format!("SHAPE_REPRESENTATION_RELATIONSHIP('','',{ends})"));
    let parts = [cube_at("/lender", 0.0), cube_at("/borrower", 0.0)];
    assert_parts(&step.read(), &parts);
}

#[test]
fn notes_among_the_items_and_a_misnamed_radian_are_no_cause_for_warnings() {
    let mut step = Step::default();
    let cube = step.cube(0.0);
    let note = step.add("TEXT_LITERAL('','Contact face',$,'baseline left',.RIGHT.,$)");
    let length = step.add(MILLIMETRE);
    let angle = step.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.STERADIAN.))");
    let context = step.add(format!(
        "GLOBAL_UNIT_ASSIGNED_CONTEXT('','',({length},{angle}))"
    ));
    let solid = cube.solid;
    step.add(format!(
        "SHAPE_REPRESENTATION('',({solid},{note}),{context})"
    ));
    assert_eq!(step.read().warnings, [""; 0]);
}

#[test]
fn a_saved_view_that_maps_the_part_is_no_instance() {
    let mut step = Step::default();
    let part = step.part("part");
    let origin = step.at(0.0);
    let mapped = step.mapped_item(&part.representation, &origin, &origin);
    let context = step.context(MILLIMETRE);
    step.add(format!(
        "(DRAUGHTING_MODEL()REPRESENTATION('view',({mapped}),{context})\
         SHAPE_REPRESENTATION()TESSELLATED_SHAPE_REPRESENTATION())"
    ));
    assert_parts(&step.read(), &[("part", [0.0; 3], [1.0; 3])]);
}
