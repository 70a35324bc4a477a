//! The regions of a tidied drawing, layer by layer.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};

use super::TidySettings;
use super::figure::Figure;
use brepress_brep::facets::Quality;
use brepress_model::assembly::{Content, Instance, Product, Scene, Tree};
use brepress_planar::{Mark, Regions, faces, plane_of};

pub struct Sheet {
    /// None across layers.
    pub layer: Option<String>,
    pub regions: Regions,
    /// From the plane of the regions to the drawing, in its unit.
    pub placement: DAffine3,
    /// How many curves lie outside that plane.
    pub strays: usize,
}

pub(super) fn sheets(figure: &Figure, marks: &[Mark], how: &TidySettings) -> Vec<Sheet> {
    let recipe = how.recipe(figure);
    let mut layers = BTreeMap::<_, Vec<_>>::new();
    for mark in marks {
        layers
            .entry((!how.across_layers).then_some(figure.pens[mark.pen].layer))
            .or_default()
            .push(&mark.stroke);
    }
    let sheet = |(layer, strokes): (Option<usize>, Vec<_>)| {
        let (placement, lies_in) = plane_of(&strokes, recipe.tolerance);
        let inverse = placement.inverse();
        let flat = strokes
            .iter()
            .zip(&lies_in)
            .filter(|(_, lies_in)| **lies_in);
        let mut regions = Regions::new(
            flat.map(|(&stroke, _)| stroke.clone().moved(&inverse))
                .collect(),
            recipe.junction(),
        );
        if how.holes {
            regions.cut_holes();
        }
        let strays = lies_in.iter().filter(|lies_in| !**lies_in).count();
        Sheet {
            layer: layer.map(|layer| figure.layers[layer].clone()),
            regions,
            placement,
            strays,
        }
    };
    layers.into_iter().map(sheet).collect()
}

/// A part for each sheet that has faces, in millimetres. None if there is no face.
pub(super) fn scene(sheets: &[Sheet], name: &str, millimetres: f64) -> Option<Scene> {
    let (mut products, mut bodies) = (Vec::new(), Vec::new());
    for sheet in sheets
        .iter()
        .filter(|sheet| !sheet.regions.faces.is_empty())
    {
        let body = faces(
            &sheet.regions,
            &(DAffine3::from_scale(DVec3::splat(millimetres)) * sheet.placement),
        );
        let name = sheet.layer.as_deref().unwrap_or(name).to_owned();
        products.push(Product {
            name,
            colour: None,
            content: Content::Part(bodies.len()),
        });
        let quality = Quality::for_body(&body);
        bodies.push((body, quality));
    }
    if bodies.len() > 1 {
        let instance = |product| Instance {
            name: String::new(),
            product,
            placement: DAffine3::IDENTITY,
            colour: None,
        };
        let content = Content::Assembly((0..bodies.len()).map(instance).collect());
        products.push(Product {
            name: name.to_owned(),
            colour: None,
            content,
        });
    }
    (!bodies.is_empty()).then_some(Scene {
        tree: Tree { products },
        bodies,
    })
}
