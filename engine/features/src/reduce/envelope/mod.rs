//! A part's last record: its solids replaced by a few boxes, extruded or turned outlines, and hulls.
//!
//! An envelope is fitted to the original surface, so its error does not add to that of the features.
//! It follows what a ball as large as the error can reach from outside, and fills the rest. All its
//! faces are flat, since a true cylinder costs a hundred facets and an eight-sided prism 28.

mod axes;
mod contour;
mod divide;
mod extruded;
mod hull;
mod polygon;
mod polyhedron;
mod turned;
mod voxels;

use std::collections::BTreeMap;

use glam::{DMat3, DVec3};

use super::Kept;
use crate::recognize::Faces;
use brepress_brep::facets::{Facets, Nearest};
use brepress_brep::{Bounds, Colour, Graph};
pub(super) use polyhedron::Polyhedron;
use voxels::Voxels;

/// The default error is the lesser of these shares of the assembly's diagonal and the solid's own.
/// The second keeps a small part recognisable when the eye comes close.
const ASSEMBLY_SHARE: f64 = 0.02;
const OWN_SHARE: f64 = 0.35;
/// Shapes are fitted this much closer than the error, since simplifying their outlines adds to it.
const AIM: f64 = 0.6;
/// Simplifying may move an outline by this share of the distance that it was fitted to.
const SLACK: f64 = 0.6;
/// The surface is measured at about this many points.
const SAMPLES: usize = 2000;

type Triangle = [DVec3; 3];

/// Some solids as they were before any removal.
pub(super) struct Subject {
    triangles: Vec<Triangle>,
    axes: DMat3,
    pub area: f64,
    /// The colour of most of the surface.
    pub colour: Option<Colour>,
}

pub(super) struct Envelope {
    pub pieces: Vec<Polyhedron>,
    pub deviation: f64,
}

impl Envelope {
    pub fn facets(&self) -> i64 {
        self.pieces.iter().map(Polyhedron::facets).sum()
    }
}

impl Subject {
    pub fn new(graph: &Graph, facets: &Facets, faces: &Faces) -> Self {
        let (mut triangles, mut colours, mut directions) =
            (Vec::new(), BTreeMap::new(), Vec::new());
        for &face in faces {
            let mesh = facets.mesh(graph, face);
            triangles.extend(
                mesh.corners()
                    .filter(|corners| corners.iter().all(|point| point.is_finite())),
            );
            *colours.entry(graph[face].colour).or_insert(0.0) += mesh.area();
            directions
                .extend(axes::direction_of(&graph[face]).map(|direction| (direction, mesh.area())));
        }
        Self {
            axes: axes::natural(&directions, triangles.as_flattened()),
            area: colours.values().sum(),
            colour: colours
                .into_iter()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .and_then(|(colour, _)| colour),
            triangles,
        }
    }

    /// An `error` that is given is strict. The default one is doubled until a few shapes fit.
    pub fn fit(&self, error: Option<f64>, assembly_diagonal: f64) -> Result<Envelope, Kept> {
        let into_axes = self.axes.transpose();
        let local: Vec<_> = self
            .triangles
            .iter()
            .map(|corners| corners.map(|point| into_axes * point))
            .collect();
        let own = Bounds::of(local.as_flattened().iter().copied()).diagonal();
        let usual = (ASSEMBLY_SHARE * assembly_diagonal.max(own)).min(OWN_SHARE * own);
        let tries = match error {
            Some(limit) => [1.0, 0.7, 0.5].map(|share| (share * limit.min(OWN_SHARE * own), limit)),
            None => [1.0, 2.0, 4.0].map(|times| (times * usual, f64::INFINITY)),
        };
        let original = Nearest::new(local.iter().copied());
        let within = |(error, limit): (f64, f64)| {
            let pieces = divide::cover(&Voxels::new(&local, AIM * error)?)?;
            let deviation = deviation(&pieces, &local, &original);
            let pieces = pieces
                .into_iter()
                .map(|piece| piece.turned_by(self.axes))
                .collect();
            (deviation <= limit).then_some(Envelope { pieces, deviation })
        };
        tries.into_iter().find_map(within).ok_or(Kept::NoFit {
            limit: error.unwrap_or(tries[2].0),
        })
    }
}

/// The greatest distance of the envelope's outside from the original, and of the original from an
/// envelope that fails to cover it.
fn deviation(pieces: &[Polyhedron], triangles: &[Triangle], original: &Nearest) -> f64 {
    let skin: Vec<_> = pieces.iter().flat_map(Polyhedron::triangles).collect();
    let is_covered = |point: DVec3| pieces.iter().any(|piece| piece.contains(point));
    let normal = |[a, b, c]: Triangle| (b - a).cross(c - a);
    let area: f64 = skin
        .iter()
        .map(|&corners| normal(corners).length() / 2.0)
        .sum();
    let spacing = (area / SAMPLES as f64).sqrt();
    let mut worst = 0.0_f64;
    for &corners in &skin {
        // Just outside, so that walls between two pieces do not count.
        let lift = normal(corners).normalize_or_zero() * 1e-3 * spacing;
        voxels::sample(corners, spacing, |point| {
            let distance = original.distance(point);
            if distance > worst && !is_covered(point + lift) {
                worst = distance;
            }
        });
    }
    let (points, skin) = (triangles.as_flattened(), Nearest::new(skin.into_iter()));
    for &point in points.iter().step_by(points.len().div_ceil(SAMPLES).max(1)) {
        let distance = skin.distance(point);
        if distance > worst && !is_covered(point) {
            worst = distance;
        }
    }
    worst
}
