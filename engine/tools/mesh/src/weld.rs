//! Makes one edge of those that sheets have in the same place.
//!
//! STEP and IGES cannot hold three faces on one edge, so a mid-surface comes back from them cut
//! apart at its junctions. Each edge that duplicates an earlier one is replaced by it in its loops,
//! and their vertices are merged. Edges must match from end to end: one that runs along only a part
//! of another is left alone.

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Coedge, EdgeId, FaceId, Surface, VertexId, mean, pcurve};
use glam::DVec3;
use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// The edge that takes the place of a duplicate.
#[derive(Clone, Copy)]
struct Replacement {
    edge: EdgeId,
    runs_same_way: bool,
}

pub(crate) fn weld_junctions(body: &mut Body, tolerances: Tolerances) {
    let replacements = find_duplicates(body, tolerances.loose);
    if replacements.is_empty() {
        return;
    }

    let vertex_count = body
        .vertices
        .keys()
        .next_back()
        .map_or(0, |last| last.0 as usize + 1);
    let mut merged_vertices = UnionFind::new(vertex_count);
    let mut loops = body.loops.clone();
    for ring in loops.values_mut() {
        let surface = &body[ring.face].surface;
        for coedge in &mut ring.coedges {
            let Some(&replacement) = replacements.get(&coedge.edge) else {
                continue;
            };
            let Some(moved) = moved_coedge(body, coedge, surface, replacement, tolerances) else {
                continue;
            };
            for (old, new) in body.ends(coedge).iter().zip(body.ends(&moved)) {
                merged_vertices.union(old.0, new.0);
            }
            *coedge = moved;
        }
    }

    // A duplicate stays if one of its coedges could not be moved.
    let used: BTreeSet<_> = loops
        .values()
        .flat_map(|ring| &ring.coedges)
        .map(|coedge| coedge.edge)
        .collect();
    body.loops = loops;
    body.edges
        .retain(|id, _| used.contains(id) || !replacements.contains_key(id));
    for edge in body.edges.values_mut() {
        edge.start = VertexId(merged_vertices.find_mut(edge.start.0));
        edge.end = VertexId(merged_vertices.find_mut(edge.end.0));
    }
}

/// A coedge on its replacement, or `None` if that edge cannot be laid on the surface.
fn moved_coedge(
    body: &Body,
    coedge: &Coedge,
    surface: &Surface,
    replacement: Replacement,
    tolerances: Tolerances,
) -> Option<Coedge> {
    // On a closed surface, the old place tells which period the new pcurve belongs in.
    let near = body.uv_on(coedge, surface, mean(body[coedge.edge].range));
    let edge = &body[replacement.edge];
    let fitted = pcurve(
        surface,
        edge.curve.as_ref()?,
        edge.range,
        Some(near),
        tolerances,
    )?;
    Some(Coedge {
        edge: replacement.edge,
        forward: coedge.forward == replacement.runs_same_way,
        // A coedge on a plane has no pcurve, and gets none.
        pcurve: coedge.pcurve.is_some().then(|| fitted.into()),
    })
}

/// For each edge of a sheet, the first edge of another face that lies within `gap` of it.
fn find_duplicates(body: &Body, gap: f64) -> BTreeMap<EdgeId, Replacement> {
    let face_of_edge = sheet_edges(body);
    // Edges in the same place have the same point between their ends, whichever way they run.
    let mut entries = Vec::new();
    for &edge in face_of_edge.keys() {
        let [start, end] = end_points(body, edge);
        let between = start.midpoint(end);
        if between.is_finite() {
            entries.push(GeomWithData::new(between.to_array(), edge));
        }
    }
    let index = RTree::bulk_load(entries);

    let mut replacements = BTreeMap::new();
    for entry in &index {
        let edge = entry.data;
        let first = index
            .locate_within_distance(*entry.geom(), gap * gap)
            .map(|near| near.data)
            .filter(|&other| other < edge && face_of_edge[&other] != face_of_edge[&edge])
            .filter_map(|other| as_replacement(body, edge, other, gap))
            .min_by_key(|replacement| replacement.edge);
        if let Some(replacement) = first {
            replacements.insert(edge, replacement);
        }
    }
    replacements
}

/// The edges of faces that belong to no solid, each with one of its faces.
fn sheet_edges(body: &Body) -> BTreeMap<EdgeId, FaceId> {
    let mut face_of_edge = BTreeMap::new();
    for ring in body.loops.values() {
        if body.solid_of(ring.face).is_none() {
            face_of_edge.extend(ring.coedges.iter().map(|coedge| (coedge.edge, ring.face)));
        }
    }
    face_of_edge
}

fn end_points(body: &Body, edge: EdgeId) -> [DVec3; 2] {
    [body[edge].start, body[edge].end].map(|vertex| body[vertex].point)
}

/// `other` as a replacement for `edge`, if it passes within `gap` of that edge's start and middle.
fn as_replacement(body: &Body, edge: EdgeId, other: EdgeId, gap: f64) -> Option<Replacement> {
    let (middle, tangent) = body[edge].curve.as_ref()?.jet(mean(body[edge].range));
    let other_curve = body[other].curve.as_ref()?;
    let [from, to] = body[other].range;
    let parameter = other_curve.project(middle, Some(from.midpoint(to)));
    let (foot, other_tangent) = other_curve.jet(parameter.max(from).min(to));

    let runs_same_way = tangent.dot(other_tangent) > 0.0;
    let [start, _] = end_points(body, edge);
    let [other_start, other_end] = end_points(body, other);
    let matching_end = if runs_same_way {
        other_start
    } else {
        other_end
    };
    let coincides = start.distance(matching_end) < gap && foot.distance(middle) < gap;
    coincides.then_some(Replacement {
        edge: other,
        runs_same_way,
    })
}
