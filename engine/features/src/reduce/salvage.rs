//! Removes most of a chain of blends when one bad corner keeps it from going whole.
//!
//! The faces at the corner stay, and each end of them that is left open gets a flat cap.

use std::collections::BTreeSet;

use glam::DVec3;

use super::heal::Loft;
use super::way::Method;
use super::workpiece::{Licence, Workpiece};
use crate::recognize::Candidate;
use crate::recognize::Kind;
use brepress_brep::facets::Nearest;
use brepress_brep::{Convexity, FaceId};

/// Each try leaves more faces behind.
const TRIES: usize = 6;

pub(super) fn remove_most(work: &mut Workpiece, whole: &Candidate, licence: Licence) {
    let mut part = Candidate {
        pieces: Vec::new(),
        ..whole.clone()
    };
    for _ in (0..TRIES).take_while(|_| whole.kind == Kind::Fillet) {
        let caps = caps(work, whole, &part);
        // Caps are faces too, and small ones.
        if part.faces.len() <= caps.len().max(1) {
            return;
        }
        let Err(failure) = work.remove_by(&Method::Loft(caps), &part, licence) else {
            return;
        };
        let blamed = nearest_faces(work, &part, &failure.spots);
        if blamed.is_empty() {
            return;
        }
        part.ribbons.retain(|ribbon| {
            let stays = !ribbon.faces.is_disjoint(&blamed);
            part.faces
                .retain(|face| !(blamed.contains(face) || stays && ribbon.faces.contains(face)));
            !stays
        });
        part.area = part
            .faces
            .iter()
            .map(|&face| work.facets.mesh(&work.graph, face).area())
            .sum();
    }
}

/// One for each edge where the part that goes flows into a face that stays, other than a support.
fn caps(work: &Workpiece, whole: &Candidate, part: &Candidate) -> Vec<Loft> {
    let graph = &work.graph;
    let rails: BTreeSet<_> = whole
        .ribbons
        .iter()
        .flat_map(|ribbon| ribbon.rails.iter().flatten())
        .collect();
    let in_ribbon = |face: FaceId| {
        whole
            .ribbons
            .iter()
            .any(|ribbon| ribbon.faces.contains(&face))
    };
    let rim = part.faces.iter().flat_map(|&face| {
        graph
            .neighbours(face)
            .map(move |(edge, other)| (face, edge, other))
    });
    let ends = rim.filter(|&(face, edge, other)| {
        let flows = || in_ribbon(face) && graph.convexity(edge) == Convexity::Smooth;
        !part.faces.contains(&other)
            && !rails.contains(&edge)
            && (whole.faces.contains(&other) || flows())
    });
    let cap = |(_, edge, _)| {
        Loft::cap(
            graph,
            &part.faces,
            edge,
            work.tolerances().allowing(graph[edge].tolerance),
        )
    };
    ends.filter_map(cap).collect()
}

fn nearest_faces(work: &Workpiece, part: &Candidate, spots: &[DVec3]) -> BTreeSet<FaceId> {
    let mesh = |face: FaceId| Nearest::new(work.facets.mesh(&work.graph, face).corners());
    let meshes: Vec<_> = part.faces.iter().map(|&face| (face, mesh(face))).collect();
    let nearest = |&spot: &DVec3| {
        let distances = meshes
            .iter()
            .map(|(face, mesh)| (mesh.distance(spot), *face));
        distances
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, face)| face)
    };
    spots.iter().filter_map(nearest).collect()
}
