//! Slots, steps, notches, grooves, and holes that cross edges or each other.
//!
//! Faces that meet in concave edges, or flow into a hollow face, form a region whose rim is convex:
//!
//! ```text
//!     ----x         x----     x  a convex edge, where the region ends
//!         |         |
//!         o---------o         o  a concave edge, which holds it together
//! ```
//!
//! The region is a hole if it has an axis and its walls go all the way round it. It has an axis if
//! it is round, or if all its faces are parallel to one direction, which leaves it no floor. Any
//! other region is of the kind `Concave`.

use std::f64::consts::{PI, TAU};

use brepress_brep::tolerance::TANGENT;
use brepress_brep::tolerance::recognition::ROUGHLY_PARALLEL;
use brepress_brep::{Convexity, FaceId, Surface};
use glam::DVec3;

use crate::recognize::candidate::{Candidate, Faces};
use crate::recognize::kind::Kind;
use crate::recognize::survey::{Survey, span};

/// A region round a protrusion is the part's own surface if it has more than this share of the
/// solid's area. A smaller one is a pocket with an island.
const MAX_AREA_WITH_ISLAND: f64 = 0.1;

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let seeds = survey.faces.iter().copied().filter(|&face| {
        survey.curving(face) == Convexity::Concave || survey.has_edge(face, Convexity::Concave)
    });
    survey
        .regions(seeds, |edge, _| survey.binds(edge, Convexity::Concave))
        .into_iter()
        .filter(|faces| !is_base_of_protrusion(survey, faces))
        .map(|faces| classify(survey, faces))
        .collect()
}

/// The face that a boss stands on meets it in concave edges too, but is no depression.
fn is_base_of_protrusion(survey: &Survey, faces: &Faces) -> bool {
    let is_large = survey.area_of(faces) > MAX_AREA_WITH_ISLAND * survey.area;
    is_large
        && survey.inner_loops(faces).any(|ring| {
            let mut coedges = survey.graph[ring].coedges.iter();
            coedges.all(|coedge| survey.binds(coedge.edge, Convexity::Concave))
        })
}

fn classify(survey: &Survey, faces: Faces) -> Candidate {
    let points = survey.points(&faces);
    let Some(axis) = hole_axis(survey, &faces) else {
        return Candidate::new(survey, Kind::Concave, faces, span(&points));
    };
    // A hole's size is its width, however deep it is.
    let outline: Vec<_> = points.iter().map(|point| point.reject_from(axis)).collect();
    Candidate::new(survey, Kind::Hole, faces, span(&outline))
}

/// The direction of the hole that the faces form, if they form one.
fn hole_axis(survey: &Survey, faces: &Faces) -> Option<DVec3> {
    let axis = match survey.turning_axis(faces) {
        Some(axis) if faces.iter().any(|&face| is_bore(survey, face)) => axis.direction,
        _ => sweep_direction(survey, faces)?,
    };
    goes_round(survey, faces, axis).then_some(axis)
}

fn is_bore(survey: &Survey, face: FaceId) -> bool {
    let surface = &*survey.graph[face].surface;
    matches!(surface, Surface::Cylinder { .. } | Surface::Cone { .. })
        && survey.curving(face) == Convexity::Concave
}

/// The normals at the corners of the faces' facets.
fn normals(survey: &Survey, faces: &Faces) -> Vec<DVec3> {
    let mut normals = Vec::new();
    for &face in faces {
        let data = &survey.graph[face];
        let mesh = survey.facets.mesh(survey.graph, face);
        // One normal says all about a plane.
        let count = if data.surface.is_plane() {
            1
        } else {
            mesh.uvs.len()
        };
        normals.extend(mesh.uvs.iter().take(count).map(|&uv| data.normal(uv)));
    }
    normals
}

/// The direction that all the faces are parallel to.
fn sweep_direction(survey: &Survey, faces: &Faces) -> Option<DVec3> {
    let normals = normals(survey, faces);
    let first = *normals.first()?;
    // The normal that is most nearly square to the first gives the most accurate cross product.
    let direction = normals
        .iter()
        .map(|normal| normal.cross(first))
        .max_by(|a, b| a.length().total_cmp(&b.length()))?
        .try_normalize()?;
    let all_parallel = normals
        .iter()
        .all(|normal| normal.dot(direction).abs() < ROUGHLY_PARALLEL);
    all_parallel.then_some(direction)
}

/// Whether the walls leave no way out sideways. Seen along the axis, the normals of a slot all
/// point into one half circle, while those of a hole leave no gap of half a turn.
fn goes_round(survey: &Survey, faces: &Faces, axis: DVec3) -> bool {
    let (x, y) = axis.any_orthonormal_pair();
    let mut angles: Vec<f64> = normals(survey, faces)
        .into_iter()
        .filter(|normal| normal.cross(axis).length() > TANGENT)
        .map(|normal| normal.dot(y).atan2(normal.dot(x)))
        .collect();
    if angles.len() < 2 {
        return false;
    }
    angles.sort_by(f64::total_cmp);
    // The last gap leads back to the first normal.
    angles.push(angles[0] + TAU);
    angles
        .windows(2)
        .all(|pair| pair[1] - pair[0] < PI - TANGENT)
}
