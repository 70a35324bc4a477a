//! Chamfers.
//!
//! A chamfer is a flat or conical strip that turns the same way on both sides, through about a
//! right angle in all. The flat of a hexagon or the tip of a tooth turns too far.
//!
//! ```text
//!       support
//!     -----------o            o  a rail, where the surface turns
//!                 \ chamfer
//!                  o
//!                  | support
//! ```
//!
//! 1. Find each way in which a face is a strip between two rails.
//! 2. Keep the narrowest that turns as a chamfer does, and that is narrow beside its solid and its
//!    supports. A wide bevel counts too if it is at 45° to the part's main directions.
//! 3. Between two chamfers, what is left of a face looks like a third. Drop those.
//! 4. Join the rest into features, in `network`.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

use brepress_brep::tolerance::TANGENT;
use brepress_brep::tolerance::recognition::ROUGHLY_PARALLEL;
use brepress_brep::{Curve, EdgeId, FaceId, Frame, Graph, Surface, mean, spaced};
use glam::DVec2;

use crate::recognize::candidate::{Candidate, Faces, Ribbon};
use crate::recognize::kind::Kind;
use crate::recognize::network;
use crate::recognize::survey::Survey;

/// The turn at each rail, in radians: from 12° to 78°.
const TURN_AT_RAIL: Range<f64> = 0.21..1.36;
/// The turn at both rails together, in radians: from 55° to 112°. A hexagon's flat turns by 120°.
const TOTAL_TURN: Range<f64> = 0.96..1.96;
/// The widest strip that is narrow, as a share of the solid's span.
const MAX_NARROW_WIDTH: f64 = 0.08;
/// On an outer corner, one support has more than this many times the area of a narrow strip.
const MIN_CONVEX_SUPPORT: f64 = 1.5;
/// In an inner corner, both supports have more than this many times its area.
const MIN_CONCAVE_SUPPORT: f64 = 2.0;
/// A face with more edges is not tried, since the work grows with the square of their number.
const MAX_EDGES: usize = 24;
/// An edge is on a rail if it stays within this share of the strip's width from that side.
const MAX_RAIL_OFFSET: f64 = 0.02;
/// Two faces follow the part's main directions equally well within this share of aligned area.
const SAME_ALIGNED_AREA: f64 = 1e-3;
/// Of two such neighbours, one is a chamfer only if it has at most this share of the other's width.
const MAX_WIDTH_RATIO: f64 = 0.99;

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let bevels: BTreeMap<FaceId, Ribbon> = survey
        .faces
        .iter()
        .filter_map(|&face| Some((face, as_bevel(survey, face)?)))
        .collect();
    let chamfers = bevels
        .iter()
        .filter(|&(&face, _)| !supports_another(survey, face, &bevels))
        .map(|(_, ribbon)| ribbon.clone())
        .collect();
    network::candidates(survey, Kind::Chamfer, chamfers)
}

/// Whether a bevel is really the support of a bevel beside it. Of the two, the support is the one
/// that follows the part's main directions better, or else the wider.
fn supports_another(survey: &Survey, face: FaceId, bevels: &BTreeMap<FaceId, Ribbon>) -> bool {
    let ribbon = &bevels[&face];
    let mut neighbours = ribbon
        .rail_edges()
        .filter_map(|edge| survey.graph.face_across(edge, face));
    neighbours.any(|neighbour| {
        let Some(other) = bevels.get(&neighbour) else {
            return false;
        };
        let own_area = aligned_area(survey, face);
        let other_area = aligned_area(survey, neighbour);
        // Two cones both have an aligned area of 0, which no share can compare.
        let is_tie =
            own_area == other_area || (own_area - other_area).abs() < SAME_ALIGNED_AREA * own_area;
        if is_tie {
            ribbon.size > MAX_WIDTH_RATIO * other.size
        } else {
            own_area > other_area
        }
    })
}

/// The narrowest way in which a face has the shape of a chamfer.
fn as_bevel(survey: &Survey, face: FaceId) -> Option<Ribbon> {
    strips(survey.graph, face)
        .into_iter()
        .filter(|strip| is_bevel(survey, face, strip))
        .min_by(|a, b| a.size.total_cmp(&b.size))
}

fn is_bevel(survey: &Survey, face: FaceId, strip: &Ribbon) -> bool {
    let graph = survey.graph;
    // One edge of each rail stands for all of it.
    let [Some(&first), Some(&second)] = strip.rails.each_ref().map(|rail| rail.first()) else {
        return false;
    };
    let edges = [first, second];
    let turns = edges.map(|edge| graph.bend(edge, mean(graph[edge].range)).unwrap_or(0.0));
    if !turns_like_chamfer(turns) {
        return false;
    }
    let [Some(first), Some(second)] = edges.map(|edge| graph.face_across(edge, face)) else {
        return false;
    };
    let supports = [first, second];

    let ratios = supports.map(|support| survey.face_area(support) / survey.face_area(face));
    let is_convex = turns[0] > 0.0;
    let has_large_supports = if is_convex {
        ratios[0].max(ratios[1]) > MIN_CONVEX_SUPPORT
    } else {
        ratios[0].min(ratios[1]) > MIN_CONCAVE_SUPPORT
    };
    if strip.size < MAX_NARROW_WIDTH * survey.span && has_large_supports {
        return true;
    }

    // A wide strip must cut an outer corner at 45°, and be more oblique than its supports.
    let is_mitre = turns.iter().all(|turn| (turn - FRAC_PI_4).abs() < TANGENT);
    is_mitre
        && supports
            .iter()
            .all(|&support| aligned_area(survey, support) > aligned_area(survey, face))
}

/// The turns are signed angles, and positive at a convex edge.
fn turns_like_chamfer([first, second]: [f64; 2]) -> bool {
    let turn_same_way = first * second > 0.0;
    turn_same_way
        && TURN_AT_RAIL.contains(&first.abs())
        && TURN_AT_RAIL.contains(&second.abs())
        && TOTAL_TURN.contains(&(first + second).abs())
}

/// Each way in which the face is a strip. A rail is empty if no edge runs along that side.
fn strips(graph: &Graph, face: FaceId) -> Vec<Ribbon> {
    let edges: Vec<EdgeId> = graph
        .neighbours(face)
        .map(|(edge, _)| edge)
        .take(MAX_EDGES + 1)
        .collect();
    if edges.len() > MAX_EDGES {
        return Vec::new();
    }
    let directions = match &*graph[face].surface {
        // A cone's second parameter is the distance along its slope.
        Surface::Cone { .. } => vec![DVec2::Y],
        Surface::Plane(frame) => directions_across_lines(graph, frame, &edges),
        _ => Vec::new(),
    };
    directions
        .into_iter()
        .map(|across| strip_across(graph, face, &edges, across))
        .collect()
}

/// The different directions in a plane's parameters that are square to its straight edges.
fn directions_across_lines(graph: &Graph, plane: &Frame, edges: &[EdgeId]) -> Vec<DVec2> {
    let mut directions: Vec<DVec2> = Vec::new();
    for &edge in edges {
        let Some(Curve::Line { direction, .. }) = graph[edge].curve.as_deref() else {
            continue;
        };
        let across = plane.local(plane.origin + *direction).truncate().perp();
        let is_new = directions
            .iter()
            .all(|known| known.perp_dot(across).abs() > ROUGHLY_PARALLEL);
        if is_new {
            directions.push(across);
        }
    }
    directions
}

/// The interval that an edge covers in the direction across a strip.
struct EdgeInterval {
    edge: EdgeId,
    low: f64,
    high: f64,
}

/// The face as a strip whose width is measured along `across`, in its parameters.
fn strip_across(graph: &Graph, face: FaceId, edges: &[EdgeId], across: DVec2) -> Ribbon {
    let intervals: Vec<_> = edges
        .iter()
        .filter_map(|&edge| edge_interval(graph, face, edge, across))
        .collect();
    let low = intervals
        .iter()
        .map(|each| each.low)
        .fold(f64::MAX, f64::min);
    let high = intervals
        .iter()
        .map(|each| each.high)
        .fold(f64::MIN, f64::max);
    let width = high - low;
    let max_offset = MAX_RAIL_OFFSET * width;
    let rails = [low, high].map(|side| {
        intervals
            .iter()
            .filter(|each| (each.low - side).abs() < max_offset)
            .filter(|each| (each.high - side).abs() < max_offset)
            .map(|each| each.edge)
            .collect()
    });
    Ribbon {
        faces: Faces::from([face]),
        rails,
        size: width,
    }
}

/// It goes by the edge's ends and its middle.
fn edge_interval(graph: &Graph, face: FaceId, edge: EdgeId, across: DVec2) -> Option<EdgeInterval> {
    let coedge = graph.coedge_in(face, edge)?;
    let mut low = f64::MAX;
    let mut high = f64::MIN;
    for t in spaced(graph.span(coedge), 2) {
        let position = graph.uv_on(coedge, &graph[face].surface, t).dot(across);
        low = low.min(position);
        high = high.max(position);
    }
    Some(EdgeInterval { edge, low, high })
}

/// The area of the flat faces that are parallel or square to a flat face, and 0 for a curved face.
/// It is large for a face that follows the part's main directions.
fn aligned_area(survey: &Survey, face: FaceId) -> f64 {
    let Surface::Plane(own) = &*survey.graph[face].surface else {
        return 0.0;
    };
    let aligned = survey.faces.iter().filter(|&&other| {
        let Surface::Plane(frame) = &*survey.graph[other].surface else {
            return false;
        };
        let cosine = frame.z.dot(own.z).abs();
        let sine = frame.z.cross(own.z).length();
        cosine.min(sine) < ROUGHLY_PARALLEL
    });
    survey.area_of(aligned)
}
