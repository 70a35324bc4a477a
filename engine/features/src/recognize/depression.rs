//! Slots, steps, notches, grooves, and holes that cross edges or each other.
//!
//! Faces that meet in concave edges, or flow into a hollow face, form a region whose rim is convex.
//! It is a hole if it is round or its walls go all the way round with no floor, and otherwise concave.

use std::f64::consts::PI;

use glam::DVec3;

use super::{Candidate, Faces, Kind, Survey, span};
use brepress_brep::tolerance::{PARALLEL, TANGENT};
use brepress_brep::{Convexity, FaceId, Surface};

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let graph = survey.graph;
    let sunk = |&face: &_| {
        survey.curving(face) == Convexity::Concave
            || graph
                .neighbours(face)
                .any(|(edge, _)| survey.convexity(edge) == Convexity::Concave)
    };
    let seeds = survey.faces.iter().copied().filter(sunk);
    let regions = survey.groups(seeds, |edge, _| survey.binds(edge, Convexity::Concave));
    regions
        .into_iter()
        .filter(|faces| !surrounds_protrusion(survey, faces))
        .map(|faces| classify(survey, faces))
        .collect()
}

/// The face that a boss stands on meets it in concave edges too.
fn surrounds_protrusion(survey: &Survey, faces: &Faces) -> bool {
    let graph = survey.graph;
    let inner = faces
        .iter()
        .flat_map(|&face| graph.loops_of(face))
        .map(|&ring| &graph[ring])
        .filter(|ring| !ring.outer);
    let rises = |edge| survey.binds(edge, Convexity::Concave);
    survey.area_of(faces) > 0.1 * survey.area
        && inner
            .into_iter()
            .any(|ring| ring.coedges.iter().all(|coedge| rises(coedge.edge)))
}

fn classify(survey: &Survey, faces: Faces) -> Candidate {
    let (graph, points) = (survey.graph, survey.points(&faces));
    let bore = |&face: &FaceId| {
        matches!(
            *graph[face].surface,
            Surface::Cylinder { .. } | Surface::Cone { .. }
        ) && survey.curving(face) == Convexity::Concave
    };
    let axis = survey
        .turning_axis(&faces)
        .filter(|_| faces.iter().any(bore));
    let axis = axis
        .map(|(_, axis)| axis)
        .or_else(|| sweep_direction(survey, &faces));
    match axis.filter(|&axis| goes_round(survey, &faces, axis)) {
        Some(axis) => {
            let width = span(
                &points
                    .iter()
                    .map(|point| point.reject_from(axis))
                    .collect::<Vec<_>>(),
            );
            Candidate::new(survey, Kind::Hole, faces, width)
        }
        None => Candidate::new(survey, Kind::Concave, faces, span(&points)),
    }
}

fn normals<'a>(survey: &'a Survey, faces: &'a Faces) -> impl Iterator<Item = DVec3> + 'a {
    faces.iter().flat_map(|&face| {
        let (data, mesh) = (&survey.graph[face], survey.facets.mesh(survey.graph, face));
        let count = if data.surface.is_plane() {
            1
        } else {
            usize::MAX
        };
        mesh.uvs
            .iter()
            .take(count)
            .map(|&uv| data.normal(uv))
            .collect::<Vec<_>>()
    })
}

/// The direction that all the faces are parallel to.
fn sweep_direction(survey: &Survey, faces: &Faces) -> Option<DVec3> {
    let normals: Vec<_> = normals(survey, faces).collect();
    let crossings = normals.iter().map(|normal| normal.cross(normals[0]));
    let axis = crossings
        .max_by(|a, b| a.length().total_cmp(&b.length()))?
        .try_normalize()?;
    normals
        .iter()
        .all(|normal| normal.dot(axis).abs() < 100.0 * PARALLEL)
        .then_some(axis)
}

/// Whether the walls leave no way out sideways. Those of a slot face into one half circle.
fn goes_round(survey: &Survey, faces: &Faces, axis: DVec3) -> bool {
    let (x, y) = axis.any_orthonormal_pair();
    let sideways = normals(survey, faces).filter(|normal| normal.cross(axis).length() > TANGENT);
    let mut angles: Vec<_> = sideways
        .map(|normal| normal.dot(y).atan2(normal.dot(x)))
        .collect();
    angles.sort_by(f64::total_cmp);
    angles.extend(angles.first().map(|first| first + 2.0 * PI));
    angles.len() > 2
        && angles
            .windows(2)
            .all(|pair| pair[1] - pair[0] < PI - TANGENT)
}
