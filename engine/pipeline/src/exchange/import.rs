//! A CAD file as a scene with one root, in millimetres.

use std::path::Path;

use brepress_model::assembly::{Scene, Tree};
use brepress_step::part21::File;
use brepress_step::read::{self, Healer};

use crate::exchange::error::InputError;
use crate::exchange::references::Source;
use crate::settings::Reader;
use crate::summary::import::ImportReport;

pub struct Imported {
    pub scene: Scene,
    pub warnings: Vec<String>,
    /// Only a STEP file has one.
    pub report: Option<ImportReport>,
}

impl From<Scene> for Imported {
    fn from(scene: Scene) -> Self {
        Self {
            scene,
            warnings: Vec::new(),
            report: None,
        }
    }
}

/// Reads a STEP file and those that it refers to with our own reader, on rayon's threads. Each
/// file's text is dropped as soon as its parts are built.
pub fn read_step(
    source: &mut Source,
    main: File,
    healer: &dyn Healer,
) -> Result<Imported, InputError> {
    let mut reader = read::Reader::new(healer);
    let root = source.visit_files(main, &mut |file, referenced| {
        Ok(reader.add_file(&file, referenced)?)
    })?;
    let model = reader.finish(root)?;
    let mut scene = model.scene;
    scene.tree.schema = model.schema;
    Ok(Imported {
        scene,
        warnings: model.warnings,
        report: Some(ImportReport {
            reader: Reader::Own,
            solids: model.solids,
            healed_solids: model.healed_solids,
        }),
    })
}

/// Paths need names, so an unnamed product takes its parent's, and the root takes the file's.
pub fn name_the_unnamed(tree: &mut Tree, path: &Path) {
    let file_stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut inherited = vec![file_stem.into_owned(); tree.products.len()];
    for (index, product) in tree.products.iter_mut().enumerate().rev() {
        if product.name.trim().is_empty() {
            product.name = inherited[index].clone();
        }
        for instance in product.instances() {
            inherited[instance.product].clone_from(&product.name);
        }
    }
}
