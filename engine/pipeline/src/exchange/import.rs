//! A CAD file as a scene with one root, in millimetres.

use std::path::Path;

use brepress_kernel::FlatInstance;
use brepress_kernel::KernelBody;
use glam::{DAffine3, DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::references::Stage;
use brepress_base::error::Error;
use brepress_brep::Body;
use brepress_brep::facets::Quality;
use brepress_kernel::unpack_colour;
use brepress_model::assembly::{Content, Instance, Product, Scene, Tree};

#[derive(Serialize, Deserialize)]
pub struct Imported {
    pub scene: Scene,
    pub warnings: Vec<String>,
}

/// `scratch` is an empty folder that the caller removes, so that a crash leaves nothing behind.
pub fn import(
    path: &Path,
    scratch: &Path,
    allow_outside: bool,
    processes: usize,
) -> Result<Imported, Error> {
    let (staged, format, mut warnings) = Stage::prepare(path, scratch, allow_outside)?;
    let document = brepress_kernel::read_shared(&staged, format, processes)
        .map_err(|error| Error::read(path, error))?;
    let (mut products, mut bodies) = (Vec::new(), Vec::new());
    for flat in document.products {
        let mut colour = unpack_colour(flat.colour);
        let content = if flat.instances.is_empty() {
            let mut body = Body::from_flat(&flat.body);
            // A colour on all faces is the part's, which lets instances override it.
            let common = body
                .faces
                .values()
                .map(|face| face.colour)
                .reduce(|a, b| a.filter(|_| a == b))
                .flatten();
            if common.is_some() {
                body.faces.values_mut().for_each(|face| face.colour = None);
                colour = common;
            }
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
    if bodies
        .iter()
        .all(|(body, _)| body.vertices.is_empty() && body.faces.is_empty())
    {
        return Err(Error::read(
            path,
            document
                .warnings
                .first()
                .map_or("it holds no shapes", String::as_str),
        ));
    }
    let mut tree = Tree::new(products);
    tree.check(bodies.len())
        .map_err(|cause| Error::read(path, cause))?;
    name_the_unnamed(
        &mut tree,
        &path.file_stem().unwrap_or_default().to_string_lossy(),
    );
    warnings.extend(document.warnings);
    Ok(Imported {
        scene: Scene { tree, bodies },
        warnings,
    })
}

/// Writers wrap long strings, and the kernel leaves the breaks in.
fn unwrapped(name: &str) -> String {
    name.replace(['\r', '\n'], "")
}

fn instance(flat: &FlatInstance) -> Instance {
    let column = |i: usize| {
        DVec3::new(
            flat.placement[i],
            flat.placement[4 + i],
            flat.placement[8 + i],
        )
    };
    Instance {
        name: unwrapped(&flat.name),
        product: flat.product as usize,
        placement: DAffine3::from_mat3_translation(
            DMat3::from_cols(column(0), column(1), column(2)),
            column(3),
        ),
        colour: unpack_colour(flat.colour),
    }
}

/// Paths need names, so an unnamed product takes its parent's, and the root takes the file's.
fn name_the_unnamed(tree: &mut Tree, file_stem: &str) {
    let mut inherited = vec![file_stem.to_owned(); tree.products.len()];
    for (index, product) in tree.products.iter_mut().enumerate().rev() {
        if product.name.trim().is_empty() {
            product.name = inherited[index].clone();
        }
        product
            .instances()
            .iter()
            .for_each(|instance| inherited[instance.product] = product.name.clone());
    }
}
