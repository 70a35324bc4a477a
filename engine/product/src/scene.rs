//! A tree together with its geometry, as importers give it and exporters take it.

use brepress_brep::facets::Quality;
use brepress_brep::{Body, Bounds};
use serde::{Deserialize, Serialize};

use crate::tree::{Content, Product, Tree};

/// A tree with one body for each part.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scene {
    pub tree: Tree,
    pub bodies: Vec<(Body, Quality)>,
}

impl Scene {
    /// A scene whose root is a single part.
    pub fn of_part(name: &str, body: Body) -> Self {
        let product = Product {
            name: name.to_owned(),
            colour: None,
            content: Content::Part(0),
        };
        let quality = Quality::for_body(&body);
        Self {
            tree: Tree::new(vec![product]),
            bodies: vec![(body, quality)],
        }
    }

    /// The diagonal of a box around the whole.
    pub fn diagonal(&self) -> f64 {
        // A product comes after those that it places, so their boxes are known by then.
        let mut boxes: Vec<Bounds> = Vec::new();
        for product in &self.tree.products {
            let bounds = match &product.content {
                &Content::Part(part) => {
                    let (body, _) = &self.bodies[part];
                    body.edge_bounds()
                }
                Content::Assembly(instances) => instances
                    .iter()
                    .map(|instance| boxes[instance.product].moved(instance.placement))
                    .fold(Bounds::EMPTY, Bounds::union),
            };
            boxes.push(bounds);
        }
        boxes.last().map_or(0.0, Bounds::diagonal)
    }
}
