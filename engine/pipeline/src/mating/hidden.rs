//! Instances that cannot be seen from outside.
//!
//! Rays start from an instance's samples, in directions that cover the sphere. The instance is
//! hidden if every ray hits something, itself included. So one that shows only through a narrow
//! opening can be taken for hidden.

use std::f64::consts::PI;

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_brep::EVEN_STEP;
use brepress_brep::facets::{Ray, Spot};
use brepress_model::assembly::Placed;
use glam::{DAffine3, DVec2, DVec3};
use rstar::{AABB, RTreeObject, SelectionFunction};

use crate::mating::layout::{Layout, SampledPart};

/// Only a hidden instance costs them all, since the first ray that escapes ends the search.
const RAYS_PER_INSTANCE: usize = 4000;
/// A prime, so that successive rays start from samples that are far apart in the list.
const SAMPLE_STRIDE: usize = 7919;
/// One ray in this many leaves along its sample's normal, which is the way out of a deep hole.
const NORMAL_RAY_PERIOD: usize = 4;
/// Such a ray is tilted by up to this many radians, so that it does not run exactly along faces.
const NORMAL_RAY_TILT: f64 = 0.01;
/// Rays start this many chords off their samples, clear of the mesh, which lies within one.
const LIFT_CHORDS: f64 = 2.0;
const ENDLESS: [f64; 2] = [0.0, f64::MAX];

/// Whether each instance is hidden. One without faces never is.
pub(crate) fn hidden(layout: &Layout, cancel: &CancelToken) -> Result<Vec<bool>, Error> {
    let mut verdicts = Vec::new();
    for instance in layout.placed {
        cancel.check()?;
        verdicts.push(is_hidden(layout, instance));
    }
    Ok(verdicts)
}

fn is_hidden(layout: &Layout, instance: &Placed) -> bool {
    let part = &layout.parts[instance.part];
    let samples: Vec<_> = part.faces.iter().flat_map(|face| &face.samples).collect();
    if samples.is_empty() {
        return false;
    }
    (0..RAYS_PER_INSTANCE).all(|index| {
        let sample = samples[index * SAMPLE_STRIDE % samples.len()];
        let ray = ray_from(part, sample, index);
        is_blocked(layout, moved(&ray, instance.placement))
    })
}

/// The ray of an index, in the part's frame.
fn ray_from(part: &SampledPart, sample: &Spot, index: usize) -> Ray {
    let mut direction = spread_direction(index);
    if index.is_multiple_of(NORMAL_RAY_PERIOD) {
        direction = (sample.normal + NORMAL_RAY_TILT * direction).normalize_or(direction);
    }
    // A sheet can be seen from both sides, so the ray starts on the side that it points to. A solid
    // has one outside, so a ray that points into it is turned round.
    let side = direction.dot(sample.normal).signum();
    let mut normal = sample.normal;
    if part.skin.graph.solid_of(sample.face).is_none() {
        normal *= side;
    } else {
        direction *= side;
    }
    let lift = LIFT_CHORDS * part.chord();
    Ray {
        origin: sample.point + lift * normal,
        direction,
        range: ENDLESS,
    }
}

/// Any run of these covers the sphere evenly.
fn spread_direction(index: usize) -> DVec3 {
    let height = 2.0 * (index as f64 * EVEN_STEP.x).fract() - 1.0;
    let angle = 2.0 * PI * index as f64 * EVEN_STEP.y;
    let radius = (1.0 - height * height).sqrt();
    (DVec2::from_angle(angle) * radius).extend(height)
}

fn moved(ray: &Ray, by: DAffine3) -> Ray {
    Ray {
        origin: by.transform_point3(ray.origin),
        direction: by.transform_vector3(ray.direction),
        range: ray.range,
    }
}

/// Whether a ray, in the assembly's frame, hits any instance.
fn is_blocked(layout: &Layout, ray: Ray) -> bool {
    let mut crossed = layout.index.locate_with_selection_function(CrossedBy(&ray));
    crossed.any(|entry| {
        let instance = &layout.placed[entry.data];
        let local_ray = moved(&ray, instance.placement.inverse());
        layout.parts[instance.part].skin.blocks(&local_ray)
    })
}

/// Selects the boxes of a spatial index that a ray passes through.
struct CrossedBy<'a>(&'a Ray);

impl<T: RTreeObject<Envelope = AABB<[f64; 3]>>> SelectionFunction<T> for CrossedBy<'_> {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 3]>) -> bool {
        self.0.crosses(bounds)
    }

    fn should_unpack_leaf(&self, leaf: &T) -> bool {
        self.0.crosses(&leaf.envelope())
    }
}
