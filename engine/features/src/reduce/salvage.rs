//! Removes most of a chain of blends when one bad corner keeps it from going whole.
//!
//! The faces at the corner stay, and each end of them that is left open gets a flat cap. Each
//! failed try says where it went wrong, and the faces nearest to those places stay in the next.

use std::collections::BTreeSet;

use brepress_brep::facets::Nearest;
use brepress_brep::{Convexity, EdgeId};
use glam::DVec3;

use super::heal::loft::Loft;
use super::limits::Limits;
use super::method::Method;
use super::workpiece::Workpiece;
use crate::recognize::{Candidate, Faces, Kind};

/// Each try leaves more faces behind, and costs a whole attempt at healing.
const MAX_TRIES: usize = 6;

pub(super) fn remove_most(work: &mut Workpiece, whole: &Candidate, limits: Limits) {
    if whole.kind != Kind::Fillet {
        return;
    }
    let mut part = Candidate {
        pieces: Vec::new(),
        ..whole.clone()
    };
    for _ in 0..MAX_TRIES {
        let caps = caps(work, whole, &part.faces);
        // Caps are faces too, and small ones. The removal must save more faces than it adds.
        if part.faces.len() <= caps.len().max(1) {
            return;
        }
        let Err(failure) = work.remove_by(&Method::Loft(caps), &part, limits) else {
            return;
        };
        let blamed = nearest_faces(work, &part.faces, &failure.spots);
        if blamed.is_empty() {
            return;
        }
        leave_out(&mut part, &blamed);
        part.area = part
            .faces
            .iter()
            .map(|&face| work.facets.mesh(&work.graph, face).area())
            .sum();
    }
}

/// Takes the blamed faces out of a candidate, each with the whole of its ribbon.
fn leave_out(part: &mut Candidate, blamed: &Faces) {
    for ribbon in std::mem::take(&mut part.ribbons) {
        part.faces.retain(|face| !blamed.contains(face));
        if ribbon.faces.is_disjoint(blamed) {
            part.ribbons.push(ribbon);
        } else {
            part.faces.retain(|face| !ribbon.faces.contains(face));
        }
    }
}

/// One for each edge where the faces that go flow into a face that stays, other than a support.
fn caps(work: &Workpiece, whole: &Candidate, going: &Faces) -> Vec<Loft> {
    let graph = &work.graph;
    let rails: BTreeSet<EdgeId> = whole
        .ribbons
        .iter()
        .flat_map(|ribbon| ribbon.rails.iter().flatten())
        .copied()
        .collect();
    let mut caps = Vec::new();
    for &face in going {
        let is_in_ribbon = whole
            .ribbons
            .iter()
            .any(|ribbon| ribbon.faces.contains(&face));
        for (edge, other) in graph.neighbours(face) {
            if going.contains(&other) || rails.contains(&edge) {
                continue;
            }
            let flows_on = whole.faces.contains(&other)
                || (is_in_ribbon && graph.convexity(edge) == Convexity::Smooth);
            if flows_on {
                let tolerances = work.tolerances().allowing(graph[edge].tolerance);
                caps.extend(Loft::cap(graph, going, edge, tolerances));
            }
        }
    }
    caps
}

/// For each spot, the nearest of `faces`.
fn nearest_faces(work: &Workpiece, faces: &Faces, spots: &[DVec3]) -> Faces {
    let meshes: Vec<_> = faces
        .iter()
        .map(|&face| {
            (
                face,
                Nearest::new(work.facets.mesh(&work.graph, face).corners()),
            )
        })
        .collect();
    let mut nearest = Faces::new();
    for &spot in spots {
        let distances = meshes
            .iter()
            .map(|(face, mesh)| (*face, mesh.distance(spot)));
        if let Some((face, _)) = distances.min_by(|(_, a), (_, b)| a.total_cmp(b)) {
            nearest.insert(face);
        }
    }
    nearest
}
