//! Broken entities, healing, cycles and limits.

use std::collections::BTreeMap;
use std::error::Error;

use brepress_brep::Body;
use brepress_step::part21::File;
use brepress_step::read::{Healer, ReadError, Reader};

use crate::colours::{RED, face_colours};
use crate::support::{CENTIMETRE, NoHealer, Step, assert_parts, assert_warns};

/// Reads the text that it is given as a sheet, so an open solid keeps the faces that it has.
struct SheetHealer {
    drops_a_face: bool,
}

impl Healer for SheetHealer {
    fn heal(&self, text: Vec<u8>) -> Result<Body, Box<dyn Error + Send + Sync>> {
        let text = String::from_utf8(text)?.replace("CLOSED_SHELL", "OPEN_SHELL");
        let (before, after) = text.split_once("FACETED_BREP('block',").unwrap();
        let after = after.replacen(')', "))", 1);
        let text = format!("{before}SHELL_BASED_SURFACE_MODEL('',({after}");
        let mut reader = Reader::new(&NoHealer);
        let root = reader.add_file(&File::parse(text.into())?, &BTreeMap::new())?;
        let (mut body, _) = reader.finish(root)?.scene.bodies.remove(0);
        if self.drops_a_face {
            let (face, _) = body.faces.pop_last().unwrap();
            body.loops.retain(|_, ring| ring.face != face);
        }
        Ok(body)
    }

    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A cube of one centimetre without its last face, and with its first one red.
fn open_cube() -> Step {
    let mut step = Step::default();
    let cube = step.cube(0.0);
    *step.entity(&cube.shell) = format!("CLOSED_SHELL('',({}))", cube.faces[..5].join(","));
    step.product_in("box", &[&cube.solid], CENTIMETRE);
    step.paint(&cube.faces[0], "red");
    step
}

#[test]
fn a_healed_solid_keeps_its_size_and_its_colours() {
    let healer = SheetHealer {
        drops_a_face: false,
    };
    let model = open_cube().read_with(&healer).unwrap();
    assert_parts(&model, &[("box", [0.0; 3], [10.0; 3])]);
    let colours = face_colours(&model.scene.bodies[0].0);
    assert_eq!(colours, [RED, None, None, None, None]);
    assert_eq!((model.solids, model.healed_solids), (1, 1));
    assert_warns(&model, &["box: ", "read as a sheet"]);
}

#[test]
fn faces_lost_in_healing_are_a_warning() {
    let healer = SheetHealer { drops_a_face: true };
    let model = open_cube().read_with(&healer).unwrap();
    assert_warns(&model, &["box: ", "'block' lost 1 of its 5 faces"]);
}

#[test]
fn a_failed_healing_costs_its_solid_and_is_the_error_if_nothing_is_left() {
    let mut step = open_cube();
    assert!(step.error().ends_with("healing failed: there is no kernel"));
    step.part("good");
    let model = step.read();
    assert_warns(&model, &["box: the solid #", "there is no kernel"]);
    assert_eq!(model.solids, 1);
}

#[test]
fn a_broken_solid_spares_the_other_bodies_of_its_part() {
    let mut step = Step::default();
    let [good, bad] = [0.0, 5.0].map(|x| step.cube(x));
    *step.entity(&bad.faces[2]) = "FACE_SURFACE('',(#99999),#99998,.T.)".into();
    step.product("part", &[&bad.solid, &good.solid]);
    let model = step.read();
    assert_parts(&model, &[("part", [0.0; 3], [1.0; 3])]);
    assert_warns(&model, &["part: ", &bad.solid, "is missing"]);
}

#[test]
fn a_kind_of_solid_that_cannot_be_read_is_a_warning() {
    let mut step = Step::default();
    let part = step.part("part");
    let swept = step.add("EXTRUDED_AREA_SOLID('',$,$,1.)");
    step.list(&part, &swept);
    assert_warns(&step.read(), &["part: ", "EXTRUDED_AREA_SOLID"]);
}

#[test]
fn a_broken_placement_costs_only_its_instance() {
    let mut step = Step::default();
    let [good, lost] = ["good", "lost"].map(|name| step.part(name));
    let top = step.product("top", &[]);
    step.place_by(&top, &lost, "#99999");
    step.place(&top, &good, 0.0);
    let model = step.read();
    assert_parts(&model, &[("top/good", [0.0; 3], [1.0; 3])]);
    assert_warns(&model, &["top: ", "'lost' has a broken placement"]);
}

/// A part below assemblies that each place the one before, once at each of some scales.
fn tower(levels: usize, scales: impl Fn(usize) -> Vec<f64>) -> Step {
    let mut step = Step::default();
    let mut child = step.part("cube");
    for level in 1..levels {
        let parent = step.product("level", &[]);
        for scale in scales(level) {
            let operator = step.operator(scale, 0.0);
            step.place_by(&parent, &child, &operator);
        }
        child = parent;
    }
    step
}

#[test]
fn trees_past_the_limits_are_refused() {
    assert_eq!(tower(200, |_| vec![1.0]).read().scene.tree.root(), 199);
    for levels in [201, 5000] {
        let error = tower(levels, |_| vec![1.0]).error();
        assert_eq!(error, "its assemblies nest more than 200 deep");
    }
    let error = tower(60, |_| vec![1.0; 2]).error();
    assert_eq!(error, "it expands to more than 20000000 instances");
    assert!(tower(9, |_| vec![1e5]).error().contains("scale a part"));
}

#[test]
fn copies_at_ever_new_scales_are_refused_but_shared_ones_cost_nothing() {
    let distinct = tower(23, |level| vec![1.0, 1.0 + 0.5_f64.powi(level as i32)]);
    assert!(distinct.error().contains("too many mirrored, scaled"));
    let tree = tower(23, |_| vec![1.0, -1.0]).read().scene.tree;
    assert_eq!(tree.products.len(), 2 * 22 + 1);
}

#[test]
fn cycles_are_refused_by_name() {
    let mut step = Step::default();
    let [outer, inner] = ["outer", "inner"].map(|name| step.part(name));
    step.place(&outer, &inner, 0.0);
    step.place(&inner, &outer, 0.0);
    assert_eq!(step.error(), "the assembly 'outer' contains itself");

    let mut step = Step::default();
    step.add("SHAPE_REPRESENTATION('',(#3),#9)");
    step.mapped_item("#1", "#9", "#9");
    assert!(step.error().ends_with("refers back to itself"));
}

#[test]
fn a_file_without_products_or_a_cancelled_read_has_its_own_error() {
    struct Cancelled;
    impl Healer for Cancelled {
        fn heal(&self, text: Vec<u8>) -> Result<Body, Box<dyn Error + Send + Sync>> {
            NoHealer.heal(text)
        }

        fn is_cancelled(&self) -> bool {
            true
        }
    }
    let mut step = Step::default();
    step.at(0.0);
    assert!(matches!(
        step.read_with(&NoHealer),
        Err(ReadError::NoProducts)
    ));
    step.part("cube");
    assert!(matches!(
        step.read_with(&Cancelled),
        Err(ReadError::Cancelled)
    ));
}

#[test]
fn thousands_of_solids_on_one_large_shell_are_refused_before_they_are_built() {
    let mut step = Step::default();
    let cube = step.cube(0.0);
    let faces = vec![&cube.faces[0][..]; 5000].join(",");
    let shell = step.add(format!("CLOSED_SHELL('',({faces}))"));
    let solid = format!("FACETED_BREP('',{shell})");
    let solids: Vec<_> = (0..5000).map(|_| step.add(&solid)).collect();
    step.product("part", &[&solids.join(",")]);
    assert!(step.error().contains("too many"));
}
