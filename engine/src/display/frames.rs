//! Triangles and lines for the viewer, as changes from one resolution of a part to another.
//!
//! A frame is little-endian 32-bit words, which `cli/viewer/src/frames.ts` reads:
//!
//! ```text
//! frame  part, removed, held or 2³²-1, n, the keys of n pieces that go, m, m pieces that come
//! piece  key, RGBA or 0, p, i, p points of three floats, p normals of four signed bytes,
//!        i indices
//! ```
//!
//! A face's key is twice its id. An edge's is one more than twice its id, and it has only points.

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::facets::{Chart, FaceMesh, Polyline, Quality};
use brepress_brep::{Body, EdgeId, FaceId, LoopId, Surface};
use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::display::Want;

/// Flat faces that the engine made, and that meet at less than 30°, stand for one curved face.
const FACET_COSINE: f64 = 0.866;
/// What a frame says in place of the held resolution, if there is none.
const NOTHING_HELD: u32 = u32::MAX;

/// The words of one face or edge.
type Piece = Vec<u32>;

/// The frame that turns the `held` body into the `wanted` one.
pub(super) fn change(want: Want, held: &Body, wanted: &Body, quality: Quality) -> Vec<u8> {
    let held_edges = drawn_edges(held);
    let wanted_edges = drawn_edges(wanted);
    let faces_gone = held
        .faces
        .keys()
        .filter(|id| !wanted.faces.contains_key(id));
    let mut gone: Vec<u32> = faces_gone.map(|&id| face_key(id)).collect();
    gone.extend(held_edges.difference(&wanted_edges).map(|&id| edge_key(id)));

    let mut pieces = face_pieces(wanted, changed_faces(held, wanted), quality);
    for id in wanted_edges {
        if !held_edges.contains(&id) || !is_same_edge(held, wanted, id) {
            pieces.push(edge_piece(wanted, id, quality));
        }
    }
    frame(want, &gone, &pieces)
}

/// A frame with only some faces of a body.
pub(super) fn faces(
    want: Want,
    body: &Body,
    faces: &BTreeSet<FaceId>,
    quality: Quality,
) -> Vec<u8> {
    let mut loops = body.loops_by_face();
    loops.retain(|face, _| faces.contains(face));
    frame(want, &[], &face_pieces(body, loops, quality))
}

/// The faces that are new, or whose surface or border has changed, with their loops.
fn changed_faces(held: &Body, wanted: &Body) -> BTreeMap<FaceId, Vec<LoopId>> {
    let held_loops = held.loops_by_face();
    let mut faces = wanted.loops_by_face();
    faces.retain(|face, loops| {
        let is_same = held_loops.get(face) == Some(loops)
            && held[*face] == wanted[*face]
            && loops.iter().all(|&id| is_same_loop(held, wanted, id));
        !is_same
    });
    faces
}

fn is_same_loop(held: &Body, wanted: &Body, id: LoopId) -> bool {
    let mut coedges = wanted[id].coedges.iter();
    held[id] == wanted[id] && coedges.all(|coedge| is_same_edge(held, wanted, coedge.edge))
}

fn is_same_edge(held: &Body, wanted: &Body, id: EdgeId) -> bool {
    let edge = &wanted[id];
    held.edges.get(&id) == Some(edge)
        && held[edge.start] == wanted[edge.start]
        && held[edge.end] == wanted[edge.end]
}

fn face_key(id: FaceId) -> u32 {
    id.0 << 1
}

fn edge_key(id: EdgeId) -> u32 {
    id.0 << 1 | 1
}

/// Wires, borders and the edges between two faces; not poles, seams or the creases of an
/// envelope's sides.
fn drawn_edges(body: &Body) -> BTreeSet<EdgeId> {
    let mut faces_by_edge: BTreeMap<EdgeId, Vec<FaceId>> = BTreeMap::new();
    for ring in body.loops.values() {
        for coedge in &ring.coedges {
            faces_by_edge
                .entry(coedge.edge)
                .or_default()
                .push(ring.face);
        }
    }
    let mut drawn = BTreeSet::new();
    for (&id, edge) in &body.edges {
        // A pole has no curve.
        if edge.curve.is_none() {
            continue;
        }
        let is_drawn = match faces_by_edge.get(&id).map(Vec::as_slice) {
            Some(&[a, b]) => are_distinct_to_the_eye(body, a, b),
            _ => true,
        };
        if is_drawn {
            drawn.insert(id);
        }
    }
    drawn
}

fn are_distinct_to_the_eye(body: &Body, a: FaceId, b: FaceId) -> bool {
    if a == b {
        return false;
    }
    match (facet_normal(body, a), facet_normal(body, b)) {
        (Some(a), Some(b)) => a.dot(b) < FACET_COSINE,
        _ => true,
    }
}

/// The normal of a flat face that the engine made. Other faces have none.
fn facet_normal(body: &Body, id: FaceId) -> Option<DVec3> {
    let face = &body[id];
    let is_facet = face.sources.is_empty() && matches!(*face.surface, Surface::Plane(_));
    is_facet.then(|| face.normal(DVec2::ZERO))
}

fn face_pieces(body: &Body, faces: BTreeMap<FaceId, Vec<LoopId>>, quality: Quality) -> Vec<Piece> {
    faces
        .into_par_iter()
        .map(|(id, loops)| face_piece(body, id, &loops, quality))
        .collect()
}

fn face_piece(body: &Body, id: FaceId, loops: &[LoopId], quality: Quality) -> Piece {
    let face = &body[id];
    let chart = Chart::new(body, id, loops, |edge| {
        Box::new(Polyline::of(body, edge, quality))
    });
    let mesh = FaceMesh::new(face, &chart, quality);
    let colour = u32::from_le_bytes(face.colour.unwrap_or_default());
    let indices = mesh.triangles.as_flattened();
    let mut words = vec![
        face_key(id),
        colour,
        mesh.points.len() as u32,
        indices.len() as u32,
    ];
    words.extend(floats(&mesh.points));
    words.extend(mesh.uvs.iter().map(|&uv| packed_normal(face.normal(uv))));
    words.extend(indices);
    words
}

fn edge_piece(body: &Body, id: EdgeId, quality: Quality) -> Piece {
    let points = Polyline::of(body, id, quality).points;
    let mut words = vec![edge_key(id), 0, points.len() as u32, 0];
    words.extend(floats(&points));
    words
}

/// Three signed bytes, and one of padding.
fn packed_normal(normal: DVec3) -> u32 {
    let scaled = (normal * f64::from(i8::MAX)).round().extend(0.0);
    u32::from_le_bytes(scaled.to_array().map(|component| component as i8 as u8))
}

fn floats(points: &[DVec3]) -> impl Iterator<Item = u32> {
    points
        .iter()
        .flat_map(|point| point.as_vec3().to_array())
        .map(f32::to_bits)
}

fn frame(want: Want, gone: &[u32], pieces: &[Piece]) -> Vec<u8> {
    let held = want.held.map_or(NOTHING_HELD, |held| held as u32);
    let mut head = vec![
        want.part as u32,
        want.removed as u32,
        held,
        gone.len() as u32,
    ];
    head.extend(gone);
    head.push(pieces.len() as u32);
    let words = head.iter().chain(pieces.iter().flatten());
    words.flat_map(|word| word.to_le_bytes()).collect()
}
