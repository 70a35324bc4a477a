//! Instances that cannot be seen from outside: no ray from their samples gets past all the others.

use std::f64::consts::PI;

use glam::DVec3;
use rstar::{AABB, SelectionFunction};

use super::Layout;
use brepress_brep::EVEN_STEP;
use brepress_brep::facets::Ray;

/// For each instance.
const RAYS: usize = 4000;

struct Crossed(Ray);

impl<T: rstar::RTreeObject<Envelope = AABB<[f64; 3]>>> SelectionFunction<T> for &Crossed {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 3]>) -> bool {
        self.0.crosses(bounds)
    }

    fn should_unpack_leaf(&self, leaf: &T) -> bool {
        self.0.crosses(&leaf.envelope())
    }
}

/// For each instance. One without faces is never hidden.
pub fn hidden(layout: &Layout) -> Vec<bool> {
    let is_hidden = |placed: &brepress_model::assembly::Placed| {
        let part = &layout.parts[placed.part];
        let spots: Vec<_> = part.faces.iter().flat_map(|face| &face.spots).collect();
        // Rays start clear of the mesh, which lies within a chord of the samples.
        let lift = 2.0 * part.skin.facets.quality.chord();
        let escapes = |ray: usize| {
            let (spot, any) = (spots[ray * 7919 % spots.len()], direction(ray));
            let outward = if ray.is_multiple_of(4) {
                (spot.normal + 0.01 * any).normalize_or(any)
            } else {
                any
            };
            let is_sheet = part.skin.graph.solid_of(spot.face).is_none();
            let side = outward.dot(spot.normal).signum();
            let [normal, outward] = if is_sheet {
                [spot.normal * side, outward]
            } else {
                [spot.normal, outward * side]
            };
            let origin = placed
                .placement
                .transform_point3(spot.point + lift * normal);
            layout.is_open(origin, placed.placement.transform_vector3(outward))
        };
        !spots.is_empty() && !(0..RAYS).any(escapes)
    };
    layout.placed.iter().map(is_hidden).collect()
}

/// Any run of these covers the sphere evenly.
fn direction(index: usize) -> DVec3 {
    let (height, angle) = (
        2.0 * (index as f64 * EVEN_STEP.x).fract() - 1.0,
        2.0 * PI * index as f64 * EVEN_STEP.y,
    );
    (glam::DVec2::from_angle(angle) * (1.0 - height * height).sqrt()).extend(height)
}

impl Layout<'_> {
    fn is_open(&self, origin: DVec3, direction: DVec3) -> bool {
        let range = [0.0, f64::MAX];
        let crossed = Crossed(Ray {
            origin,
            direction,
            range,
        });
        self.index
            .locate_with_selection_function(&crossed)
            .all(|entry| {
                let placed = &self.placed[entry.data];
                let back = placed.placement.inverse();
                !self.parts[placed.part].skin.blocks(&Ray {
                    origin: back.transform_point3(origin),
                    direction: back.transform_vector3(direction),
                    range,
                })
            })
    }
}
