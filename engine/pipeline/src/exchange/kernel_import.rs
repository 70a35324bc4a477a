//! Reads a whole file with the kernel: IGES, BREP, and STEP where our own reader is not used.

use std::path::Path;

use brepress_brep::facets::Quality;
use brepress_brep::{Body, Colour};
use brepress_kernel::{FlatInstance, Format, KernelBody, unpack_colour};
use brepress_model::assembly::{Content, Instance, Product, Scene, Tree, TreeError};
use glam::{DAffine3, DMat3, DVec3};

use crate::exchange::error::InputError;

/// Returns the scene of a staged file, and the kernel's warnings.
pub fn read_with_kernel(staged: &Path, format: Format) -> Result<(Scene, Vec<String>), InputError> {
    let document =
        brepress_kernel::import(staged, format).map_err(|error| InputError::Kernel(error.0))?;
    let mut products = Vec::new();
    let mut bodies = Vec::new();
    for flat in document.products {
        let mut colour = unpack_colour(flat.colour);
        let content = if flat.instances.is_empty() {
            let mut body = Body::from_flat(&flat.body);
            colour = take_common_colour(&mut body).or(colour);
            let quality = Quality::for_body(&body);
            bodies.push((body, quality));
            Content::Part(bodies.len() - 1)
        } else {
            Content::Assembly(flat.instances.iter().map(instance).collect())
        };
        products.push(Product {
            name: unwrapped(&flat.name),
            colour,
            content,
        });
    }
    let roots: Vec<_> = document.roots.iter().map(instance).collect();
    if !matches!(&roots[..], [only] if only.placement == DAffine3::IDENTITY) {
        products.push(Product {
            name: String::new(),
            colour: None,
            content: Content::Assembly(roots),
        });
    }
    let is_empty = bodies
        .iter()
        .all(|(body, _)| body.vertices.is_empty() && body.faces.is_empty());
    if is_empty {
        let first_warning = document.warnings.into_iter().next();
        return Err(first_warning.map_or(TreeError::Empty.into(), InputError::Kernel));
    }
    let tree = Tree::new(products);
    tree.check(bodies.len())?;
    Ok((Scene { tree, bodies }, document.warnings))
}

/// A colour on all faces is the part's, which lets instances override it.
fn take_common_colour(body: &mut Body) -> Option<Colour> {
    let common = body.faces.values().next()?.colour?;
    if body.faces.values().any(|face| face.colour != Some(common)) {
        return None;
    }
    for face in body.faces.values_mut() {
        face.colour = None;
    }
    Some(common)
}

/// Writers wrap long strings, and the kernel leaves the breaks in.
fn unwrapped(name: &str) -> String {
    name.replace(['\r', '\n'], "")
}

fn instance(flat: &FlatInstance) -> Instance {
    let rows = &flat.placement;
    let [x, y, z, translation] =
        [0, 1, 2, 3].map(|i| DVec3::new(rows[i], rows[4 + i], rows[8 + i]));
    Instance {
        name: unwrapped(&flat.name),
        product: flat.product as usize,
        placement: DAffine3::from_mat3_translation(DMat3::from_cols(x, y, z), translation),
        colour: unpack_colour(flat.colour),
    }
}
