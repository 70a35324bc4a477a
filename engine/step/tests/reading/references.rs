//! Products whose shapes are in other files.

use std::collections::BTreeMap;

use brepress_step::read::{Reader, referenced_files};

use crate::support::{NoHealer, Product, Step, assert_parts, assert_warns};

impl Step {
    /// Cites a file as AP203 does.
    fn associate(&mut self, product: &Product, name: &str) {
        let document = self.add(format!("DOCUMENT('53','{name}','',$)"));
        let entity = self.entity(&product.definition);
        *entity = entity
            .replace("DEFINITION", "DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
            .replace("$)", &format!("$,({document}))"));
    }

    /// Cites a file as AP214 does.
    fn cite(&mut self, product: &Product, folder: &str, name: &str) {
        let file = self.add(format!("DOCUMENT_FILE('{name}','',$,$,'',$)"));
        let source = self.add(format!("EXTERNAL_SOURCE(IDENTIFIER('{folder}'))"));
        self.add(format!(
            "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('{name}',$,{source},({file}))"
        ));
        let definition = &product.definition;
        self.add(format!(
            "APPLIED_DOCUMENT_REFERENCE({file},'',({definition}))"
        ));
    }
}

#[test]
fn only_step_files_of_products_without_a_shape_are_followed() {
    let mut step = Step::default();
    let [old, new, moved, native] =
        ["old", "new", "moved", "native"].map(|it| step.product(it, &[]));
    step.associate(&old, "old.STEP");
    step.cite(&new, "", "drawing.pdf");
    step.cite(&new, "parts/", "new.stp");
    step.cite(&moved, "C:/work", "moved.stp");
    step.associate(&native, "native.CATPart");
    let whole = step.part("whole");
    step.cite(&whole, "", "archived.stp");
    let names = referenced_files(&step.file());
    assert_eq!(names, ["old.STEP", "parts/new.stp", "moved.stp"]);
}

#[test]
fn a_part_that_is_only_in_a_native_file_is_a_warning() {
    let mut step = Step::default();
    let top = step.part("top");
    let native = step.product("native", &[]);
    step.associate(&native, "native.CATPart");
    step.place(&top, &native, 0.0);
    assert_warns(&step.read(), &["native: ", "native.CATPart"]);
}

#[test]
fn a_referenced_file_is_shared_named_and_mirrored_by_its_user() {
    let mut part = Step::default();
    part.part("its own name");
    let mut step = Step::default();
    let top = step.product("top", &[]);
    for (scale, x) in [(1.0, 0.0), (1.0, 5.0), (-1.0, 0.0)] {
        let cube = step.product("cube", &[]);
        step.cite(&cube, "", "cube.stp");
        let operator = step.operator(scale, x);
        step.place_by(&top, &cube, &operator);
    }
    let mut reader = Reader::new(&NoHealer);
    let cube = reader.add_file(&part.file(), &BTreeMap::new()).unwrap();
    let referenced = BTreeMap::from([("cube.stp".to_owned(), cube)]);
    let root = reader.add_file(&step.file(), &referenced).unwrap();
    let model = reader.finish(root).unwrap();
    let parts = [
        ("top/cube:1", [0.0; 3], [1.0; 3]),
        ("top/cube:2", [5.0, 0.0, 0.0], [6.0, 1.0, 1.0]),
        ("top/cube:3", [-1.0, 0.0, 0.0], [0.0, 1.0, 1.0]),
    ];
    assert_parts(&model, &parts);
    let files: Vec<_> = model.sources.iter().map(|source| source.file).collect();
    assert_eq!(files, [0, 0, 1]);
}
