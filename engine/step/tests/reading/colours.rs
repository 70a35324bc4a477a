//! Which colour wins, and where it is kept.

use brepress_brep::{Body, Colour};

use crate::support::Step;

pub const RED: Option<Colour> = Some([255, 0, 0, 255]);
const GREEN: Option<Colour> = Some([0, 255, 0, 255]);
const BLUE: Option<Colour> = Some([0, 0, 255, 255]);

impl Step {
    /// A style usage in a predefined colour.
    fn fill(&mut self, name: &str) -> String {
        let colour = self.add(format!("DRAUGHTING_PRE_DEFINED_COLOUR('{name}')"));
        let colour = self.add(format!("FILL_AREA_STYLE_COLOUR('',{colour})"));
        let fill = self.add(format!("FILL_AREA_STYLE('',({colour}))"));
        let element = self.add(format!("SURFACE_STYLE_FILL_AREA({fill})"));
        self.usage(&element)
    }

    fn usage(&mut self, element: &str) -> String {
        let side = self.add(format!("SURFACE_SIDE_STYLE('',({element}))"));
        self.add(format!("SURFACE_STYLE_USAGE(.BOTH.,{side})"))
    }

    fn assignment(&mut self, name: &str) -> String {
        let usage = self.fill(name);
        self.add(format!("PRESENTATION_STYLE_ASSIGNMENT(({usage}))"))
    }

    pub fn paint(&mut self, item: &str, name: &str) -> String {
        let style = self.assignment(name);
        self.add(format!("STYLED_ITEM('',({style}),{item})"))
    }
}

pub fn face_colours(body: &Body) -> Vec<Option<Colour>> {
    body.faces.values().map(|face| face.colour).collect()
}

#[test]
fn a_face_wins_over_its_shell_its_solid_and_its_representation() {
    let mut step = Step::default();
    let cubes = [0.0, 2.0, 4.0].map(|x| step.cube(x));
    let part = step.product("part", &cubes.each_ref().map(|cube| &cube.solid[..]));
    step.paint(&cubes[0].faces[0], "red");
    step.paint(&cubes[0].shell, "green");
    step.paint(&cubes[0].solid, "blue");
    step.paint(&cubes[1].solid, "blue");
    step.paint(&part.representation, "red");
    let expected = [&[RED][..], &[GREEN; 5], &[BLUE; 6], &[RED; 6]].concat();
    assert_eq!(face_colours(&step.read().scene.bodies[0].0), expected);
}

#[test]
fn a_colour_on_all_faces_is_the_parts_with_its_transparency() {
    let mut step = Step::default();
    let cube = step.cube(0.0);
    step.product("part", &[&cube.solid]);
    let colour = step.add("COLOUR_RGB('',0.2,0.4,0.6)");
    let clear = step.add("SURFACE_STYLE_TRANSPARENT(0.75)");
    let rendering = step.add(format!(
        "SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{colour},({clear}))"
    ));
    let usage = step.usage(&rendering);
    let style = step.add(format!("PRESENTATION_STYLE_ASSIGNMENT(({usage}))"));
    for face in &cube.faces {
        step.add(format!("STYLED_ITEM('',({style}),{face})"));
    }
    let scene = step.read().scene;
    assert_eq!(scene.tree.products[0].colour, Some([51, 102, 153, 64]));
    assert_eq!(face_colours(&scene.bodies[0].0), [None; 6]);
}

#[test]
fn an_overriding_style_wins_wherever_it_is_written() {
    let mut step = Step::default();
    let cube = step.cube(0.0);
    step.product("part", &[&cube.solid]);
    let style = step.assignment("green");
    let early = step.add("");
    let plain = step.paint(&cube.solid, "red");
    *step.entity(&early) = format!(
        "OVER_RIDING_STYLED_ITEM('',({style}),{},{plain})",
        cube.solid
    );
    assert_eq!(step.read().scene.tree.products[0].colour, GREEN);
}

#[test]
fn each_form_of_occurrence_colour_reaches_only_its_instance() {
    let mut step = Step::default();
    let cube = step.cube(0.0);
    let solid = &cube.solid;
    let part = step.product("part", &[solid]);
    let plain = step.paint(solid, "blue");
    let top = step.product("top", &[]);
    let [_, second, third] = [0.0, 2.0, 4.0].map(|x| step.place(&top, &part, x));

    let style = step.assignment("red");
    step.add(format!(
        "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',({style}),{},{plain},({}))",
        part.representation, second.relationship
    ));

    let shape = step.add(format!(
        "PRODUCT_DEFINITION_SHAPE('','',{})",
        third.occurrence
    ));
    let context = step.add("SHAPE_REPRESENTATION('',(),$)");
    step.add(format!(
        "SHAPE_DEFINITION_REPRESENTATION({shape},{context})"
    ));
    let usage = step.fill("green");
    let style = step.add(format!(
        "PRESENTATION_STYLE_BY_CONTEXT(({usage}),{context})"
    ));
    step.add(format!(
        "OVER_RIDING_STYLED_ITEM('',({style}),{solid},{plain})"
    ));

    let target = step.at(6.0);
    let mapped = step.mapped_item(&part.representation, &part.origin, &target);
    step.list(&top, &mapped);
    step.paint(&mapped, "red");

    let model = step.read();
    let products = &model.scene.tree.products;
    let colours: Vec<_> = products[1].instances().iter().map(|it| it.colour).collect();
    assert_eq!(colours, [None, RED, GREEN, RED]);
    assert_eq!(products[0].colour, BLUE);
    assert_eq!(model.warnings, [""; 0]);
}
