//! IGES and BREP exports, through the kernel.

use std::fs;
use std::io::Write;
use std::path::Path;

use brepress_kernel::KernelBody;
use brepress_kernel::{FlatBody, FlatDocument, FlatInstance, FlatProduct, Format};

use super::unpack::check_complete;
use brepress_kernel::{pack_colour, rows};
use brepress_model::assembly::{Content, Instance, Product, Scene};

pub fn export_exact(scene: &Scene, path: &Path, format: Format) -> Result<(), String> {
    let instance = |instance: &Instance| FlatInstance {
        name: instance.name.clone(),
        product: instance.product as u32,
        placement: rows(instance.placement),
        colour: pack_colour(instance.colour),
    };
    let product = |product: &Product| FlatProduct {
        name: product.name.replace(char::is_control, " "),
        colour: pack_colour(product.colour),
        body: if let Content::Part(part) = product.content {
            scene.bodies[part].0.to_flat()
        } else {
            FlatBody::default()
        },
        instances: product.instances().iter().map(instance).collect(),
    };
    let document = FlatDocument {
        products: scene.tree.products.iter().map(product).collect(),
        ..Default::default()
    };
    let written = brepress_kernel::write(&document, path, format).map_err(|error| error.0);
    let text = fs::read(path).map_err(|error| error.to_string())?;
    // The kernel does not say why a write failed, and may not notice that it did.
    if let Err(cause) = written.and_then(|()| Ok(check_complete(&text, format)?)) {
        let more = fs::OpenOptions::new()
            .append(true)
            .open(path)
            .and_then(|mut file| file.write_all(&[0; 1 << 16]));
        return Err(more.map_or_else(|error| error.to_string(), |()| cause));
    }
    Ok(())
}
