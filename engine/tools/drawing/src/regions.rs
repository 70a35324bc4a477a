//! The regions of a tidied drawing, layer by layer.

use std::collections::BTreeMap;

use brepress_brep::facets::Quality;
use brepress_model::assembly::{Content, Instance, Product, Scene, Tree};
use brepress_planar::{Mark, Regions, Stroke, faces, plane_of};
use glam::{DAffine3, DVec2, DVec3};

use crate::figure::Figure;
use crate::settings::TidySettings;

/// The regions of one layer, or of all together, in the plane that holds most of their curves.
pub struct PlaneRegions {
    /// None across layers.
    pub(crate) layer: Option<String>,
    /// In the plane's own coordinates.
    pub regions: Regions,
    /// From the plane to the drawing, in the drawing's unit.
    placement: DAffine3,
    /// How many curves lie outside the plane.
    pub curves_outside: usize,
}

impl PlaneRegions {
    /// Where a point of the plane lies in the drawing.
    pub fn in_drawing(&self, point: DVec2) -> DVec3 {
        self.placement.transform_point3(point.extend(0.0))
    }
}

/// The regions that tidied curves enclose, in the order of the figure's layers.
pub(crate) fn find_regions(
    figure: &Figure,
    marks: &[Mark],
    how: &TidySettings,
) -> Vec<PlaneRegions> {
    let mut strokes_by_layer: BTreeMap<Option<usize>, Vec<&Stroke>> = BTreeMap::new();
    for mark in marks {
        let layer = if how.across_layers {
            None
        } else {
            Some(figure.pens[mark.pen].layer)
        };
        strokes_by_layer
            .entry(layer)
            .or_default()
            .push(&mark.stroke);
    }

    let recipe = how.recipe(figure);
    let mut planes = Vec::new();
    for (layer, strokes) in strokes_by_layer {
        let (placement, lies_in_plane) = plane_of(&strokes, recipe.tolerance);
        let to_plane = placement.inverse();
        let mut flat = Vec::new();
        for (&stroke, is_flat) in strokes.iter().zip(lies_in_plane) {
            if is_flat {
                flat.push(stroke.clone().moved(&to_plane));
            }
        }
        let curves_outside = strokes.len() - flat.len();
        let mut regions = Regions::new(flat, recipe.junction());
        if how.holes {
            regions.cut_holes();
        }
        let layer = layer.map(|layer| figure.layers[layer].clone());
        planes.push(PlaneRegions {
            layer,
            regions,
            placement,
            curves_outside,
        });
    }
    planes
}

/// A part for each plane that has faces, in millimetres. None if there is no face.
pub(crate) fn scene_of(
    planes: &[PlaneRegions],
    name: &str,
    millimetres_per_unit: f64,
) -> Option<Scene> {
    let to_millimetres = DAffine3::from_scale(DVec3::splat(millimetres_per_unit));
    let mut products = Vec::new();
    let mut bodies = Vec::new();
    for plane in planes {
        if plane.regions.faces.is_empty() {
            continue;
        }
        products.push(Product {
            name: plane.layer.as_deref().unwrap_or(name).to_owned(),
            colour: None,
            content: Content::Part(bodies.len()),
        });
        let body = faces(&plane.regions, &(to_millimetres * plane.placement));
        let quality = Quality::for_body(&body);
        bodies.push((body, quality));
    }
    if bodies.is_empty() {
        return None;
    }

    // Several parts need an assembly as their root.
    if bodies.len() > 1 {
        let instances = (0..bodies.len()).map(|product| Instance {
            name: String::new(),
            product,
            placement: DAffine3::IDENTITY,
            colour: None,
        });
        products.push(Product {
            name: name.to_owned(),
            colour: None,
            content: Content::Assembly(instances.collect()),
        });
    }
    Some(Scene {
        tree: Tree::new(products),
        bodies,
    })
}
