//! IGES and BREP exports, through the kernel.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use brepress_kernel::{
    FlatDocument, FlatInstance, FlatProduct, Format, KernelBody, pack_colour, rows,
};
use brepress_model::assembly::{Instance, Product, Scene};

use crate::exchange::unpack::check_complete;

/// More than a block of any file system, so that writing it fails on a full disk.
const TRIAL_BYTES: usize = 1 << 16;

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Kernel(brepress_kernel::Error),
    #[error("it is cut short")]
    CutShort,
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub fn export_exact(scene: &Scene, path: &Path, format: Format) -> Result<(), ExportError> {
    let products = scene.tree.products.iter();
    let document = FlatDocument {
        products: products
            .map(|product| flat_product(scene, product))
            .collect(),
        ..Default::default()
    };
    let failure = match brepress_kernel::write(&document, path, format) {
        Err(error) => ExportError::Kernel(error),
        // The kernel may not notice that a write has failed.
        Ok(()) if check_complete(&fs::read(path)?, format).is_err() => ExportError::CutShort,
        Ok(()) => return Ok(()),
    };
    // Nor does it say why. If the disk is the cause, a write of our own fails too, and tells.
    let mut file = fs::OpenOptions::new().append(true).open(path)?;
    file.write_all(&[0; TRIAL_BYTES])?;
    Err(failure)
}

fn flat_product(scene: &Scene, product: &Product) -> FlatProduct {
    let body = product.part().map(|part| scene.bodies[part].0.to_flat());
    FlatProduct {
        name: product.name.replace(char::is_control, " "),
        colour: pack_colour(product.colour),
        body: body.unwrap_or_default(),
        instances: product.instances().iter().map(flat_instance).collect(),
    }
}

fn flat_instance(instance: &Instance) -> FlatInstance {
    FlatInstance {
        name: instance.name.clone(),
        product: instance.product as u32,
        placement: rows(instance.placement),
        colour: pack_colour(instance.colour),
    }
}
