//! Triangles and lines for the viewer, as changes from one resolution of a part to another.
//!
//! A frame is little-endian 32-bit words, which `cli/viewer/src/frames.ts` reads:
//!
//! ```text
//! frame  part, removed, held or 2³²-1, n, the keys of n pieces that go, m, m pieces that come
//! piece  key, RGBA or 0, p, i, p points of three floats, p normals of four signed bytes, i indices
//! ```
//!
//! A face's key is twice its id. An edge's is one more than twice its id, and it has only points.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::Want;
use brepress_brep::facets::{Chart, FaceMesh, Polyline, Quality};
use brepress_brep::{Body, EdgeId, FaceId, LoopId, Surface};

/// Flat faces that the engine made, and that meet at less than 30°, stand for one curved face.
const FACET_COSINE: f64 = 0.866;

pub(super) fn change(want: Want, held: &Body, body: &Body, quality: Quality) -> Vec<u8> {
    let same_edge = |id: &EdgeId| {
        let edge = &body[*id];
        held.edges.get(id) == Some(edge)
            && [edge.start, edge.end]
                .iter()
                .all(|&end| held[end] == body[end])
    };
    let same_loop = |id: &LoopId| {
        held[*id] == body[*id] && body[*id].coedges.iter().all(|c| same_edge(&c.edge))
    };
    let (held_loops, mut loops) = (held.loops_by_face(), body.loops_by_face());
    loops.retain(|id, own| {
        held_loops.get(id) != Some(own) || held[*id] != body[*id] || !own.iter().all(same_loop)
    });
    let (held_lines, lines) = (drawn_edges(held), drawn_edges(body));
    let faces_gone = held
        .faces
        .keys()
        .filter(|id| !body.faces.contains_key(id))
        .map(|id| face_key(*id));
    let gone: Vec<_> = faces_gone
        .chain(held_lines.difference(&lines).map(|id| edge_key(*id)))
        .collect();
    let lines = lines
        .iter()
        .filter(|id| !held_lines.contains(id) || !same_edge(id));
    let mut pieces = face_pieces(body, loops, quality);
    pieces.extend(lines.map(|&id| edge_piece(body, id, quality)));
    frame(want, &gone, &pieces)
}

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

fn face_key(id: FaceId) -> u32 {
    id.0 << 1
}

fn edge_key(id: EdgeId) -> u32 {
    id.0 << 1 | 1
}

/// Wires, borders and the edges between two faces; not poles, seams or the creases of an envelope's sides.
fn drawn_edges(body: &Body) -> BTreeSet<EdgeId> {
    let mut sides: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for ring in body.loops.values() {
        ring.coedges
            .iter()
            .for_each(|coedge| sides.entry(coedge.edge).or_default().push(ring.face));
    }
    let facet_normal = |id: FaceId| {
        let face = &body[id];
        (face.sources.is_empty() && matches!(*face.surface, Surface::Plane(_)))
            .then(|| face.normal(DVec2::ZERO))
    };
    let is_drawn = |id: &EdgeId| match sides.get(id).map(Vec::as_slice) {
        Some(&[a, b]) => {
            a != b
                && facet_normal(a)
                    .zip(facet_normal(b))
                    .is_none_or(|(a, b)| a.dot(b) < FACET_COSINE)
        }
        _ => true,
    };
    body.edges
        .keys()
        .copied()
        .filter(|id| body[*id].curve.is_some() && is_drawn(id))
        .collect()
}

fn face_pieces(
    body: &Body,
    loops: BTreeMap<FaceId, Vec<LoopId>>,
    quality: Quality,
) -> Vec<Vec<u32>> {
    let piece = |(id, loops): (FaceId, Vec<LoopId>)| {
        let face = &body[id];
        let chart = Chart::new(body, id, &loops, |edge| {
            Box::new(Polyline::of(body, edge, quality))
        });
        let mesh = FaceMesh::new(face, &chart, quality);
        let colour = u32::from_le_bytes(face.colour.unwrap_or_default());
        let mut words = vec![
            face_key(id),
            colour,
            mesh.points.len() as u32,
            3 * mesh.triangles.len() as u32,
        ];
        words.extend(floats(&mesh.points));
        words.extend(mesh.uvs.iter().map(|&uv| {
            let bytes = (face.normal(uv) * 127.0)
                .round()
                .extend(0.0)
                .to_array()
                .map(|c| c as i8 as u8);
            u32::from_le_bytes(bytes)
        }));
        words.extend(mesh.triangles.as_flattened());
        words
    };
    loops.into_par_iter().map(piece).collect()
}

fn edge_piece(body: &Body, id: EdgeId, quality: Quality) -> Vec<u32> {
    let points = Polyline::of(body, id, quality).points;
    [edge_key(id), 0, points.len() as u32, 0]
        .into_iter()
        .chain(floats(&points))
        .collect()
}

fn floats(points: &[DVec3]) -> impl Iterator<Item = u32> {
    points
        .iter()
        .flat_map(|point| point.as_vec3().to_array())
        .map(f32::to_bits)
}

fn frame(want: Want, gone: &[u32], pieces: &[Vec<u32>]) -> Vec<u8> {
    let head = [
        want.part as u32,
        want.removed as u32,
        want.held.map_or(u32::MAX, |held| held as u32),
        gone.len() as u32,
    ];
    let count = [pieces.len() as u32];
    head.iter()
        .chain(gone)
        .chain(&count)
        .chain(pieces.iter().flatten())
        .flat_map(|word| word.to_le_bytes())
        .collect()
}
