//! Chamfers.
//!
//! A chamfer is a flat or conical strip that turns the same way on both sides, through about a right
//! angle in all. It is narrow beside its solid and its supports; a wide bevel counts too if it is at
//! 45° to the part's main directions. The flat of a hexagon or the tip of a tooth turns too far.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

use super::{Candidate, Faces, Kind, Ribbon, Survey, network};
use brepress_brep::tolerance::{PARALLEL, TANGENT};
use brepress_brep::{Curve, EdgeId, FaceId, Surface, mean};

/// In radians: from 12° to 78° on each side, and from 55° to 112° in all.
const ONE_SIDE: Range<f64> = 0.21..1.36;
const BOTH_SIDES: Range<f64> = 0.96..1.96;
/// The widest that is narrow, as a share of the solid's span.
const NARROW: f64 = 0.08;

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let graph = survey.graph;
    let bevels = survey
        .faces
        .iter()
        .filter_map(|&face| Some((face, bevel(survey, face)?)));
    let bevels: BTreeMap<_, _> = bevels.collect();
    // Between two chamfers, what is left of a face looks like a third.
    let is_support = |face: FaceId, ribbon: &Ribbon| {
        let beside = ribbon
            .rails
            .iter()
            .flatten()
            .filter_map(|&edge| graph.face_across(edge, face));
        beside
            .filter(|other| bevels.contains_key(other))
            .any(|other| {
                let [own, others] = [face, other].map(|face| alignment(survey, face));
                let even = (own - others).abs() < 1e-3 * own || own == others;
                if even {
                    ribbon.size > 0.99 * bevels[&other].size
                } else {
                    own > others
                }
            })
    };
    let ribbons = bevels
        .iter()
        .filter(|(face, ribbon)| !is_support(**face, ribbon));
    let ribbons = ribbons.map(|(_, ribbon)| ribbon.clone()).collect();
    network::candidates(survey, Kind::Chamfer, ribbons, |face| {
        graph[face].surface.is_plane()
    })
}

fn bevel(survey: &Survey, face: FaceId) -> Option<Ribbon> {
    let graph = survey.graph;
    let fitting = |(rails, size): ([Vec<EdgeId>; 2], f64)| {
        let [first, second] = [*rails[0].first()?, *rails[1].first()?];
        let [a, b] =
            [first, second].map(|edge| graph.bend(edge, mean(graph[edge].range)).unwrap_or(0.0));
        let turns = a * b > 0.0 && [a, b].iter().all(|bend| ONE_SIDE.contains(&bend.abs()));
        if !turns || !BOTH_SIDES.contains(&(a + b).abs()) {
            return None;
        }
        let supports = [
            graph.face_across(first, face)?,
            graph.face_across(second, face)?,
        ];
        let shares = supports.map(|support| survey.area_of([&support]) / survey.area_of([&face]));
        let (larger, smaller) = (shares[0].max(shares[1]), shares[0].min(shares[1]));
        let narrow =
            size < NARROW * survey.span && if a > 0.0 { larger > 1.5 } else { smaller > 2.0 };
        let mitred = [a, b].iter().all(|bend| (bend - FRAC_PI_4).abs() < TANGENT);
        let oblique = || {
            supports
                .iter()
                .all(|&support| alignment(survey, support) > alignment(survey, face))
        };
        (narrow || (mitred && oblique())).then(|| Ribbon {
            faces: Faces::from([face]),
            rails,
            size,
        })
    };
    sides(survey, face)
        .into_iter()
        .filter_map(fitting)
        .min_by(|a, b| a.size.total_cmp(&b.size))
}

/// Each way in which the face is a strip: the edges along its two sides, and its width.
fn sides(survey: &Survey, face: FaceId) -> Vec<([Vec<EdgeId>; 2], f64)> {
    const MOST_EDGES: usize = 24;
    let (graph, surface) = (survey.graph, &*survey.graph[face].surface);
    let edges: Vec<_> = graph
        .neighbours(face)
        .map(|(edge, _)| edge)
        .take(MOST_EDGES + 1)
        .collect();
    let mut directions = Vec::new();
    match surface {
        _ if edges.len() > MOST_EDGES => {}
        Surface::Cone { .. } => directions.push(glam::DVec2::Y),
        Surface::Plane(frame) => {
            for &edge in &edges {
                let Some(Curve::Line { direction, .. }) = graph[edge].curve.as_deref() else {
                    continue;
                };
                let across = frame.local(frame.origin + *direction).truncate().perp();
                if directions
                    .iter()
                    .all(|known| known.perp_dot(across).abs() > 100.0 * PARALLEL)
                {
                    directions.push(across);
                }
            }
        }
        _ => {}
    }
    let strip = |across: glam::DVec2| {
        let levels = edges.iter().filter_map(|&edge| {
            let coedge = graph.coedge_in(face, edge)?;
            let levels = brepress_brep::spaced(graph.span(coedge), 2)
                .map(|t| graph.uv_on(coedge, surface, t).dot(across));
            Some((
                edge,
                levels.fold([f64::MAX, f64::MIN], |[low, high], level| {
                    [low.min(level), high.max(level)]
                }),
            ))
        });
        let levels: Vec<_> = levels.collect();
        let low = levels
            .iter()
            .map(|level| level.1[0])
            .fold(f64::MAX, f64::min);
        let high = levels
            .iter()
            .map(|level| level.1[1])
            .fold(f64::MIN, f64::max);
        let on = |side: f64| {
            let there = |levels: &[f64; 2]| {
                levels
                    .iter()
                    .all(|level| (level - side).abs() < 0.02 * (high - low))
            };
            levels
                .iter()
                .filter(|level| there(&level.1))
                .map(|level| level.0)
                .collect()
        };
        ([on(low), on(high)], high - low)
    };
    directions.into_iter().map(strip).collect()
}

/// The area of the flat faces that are parallel or square to a flat face.
fn alignment(survey: &Survey, face: FaceId) -> f64 {
    let Surface::Plane(own) = &*survey.graph[face].surface else {
        return 0.0;
    };
    let square = |other: &&FaceId| match &*survey.graph[**other].surface {
        Surface::Plane(frame) => {
            frame.z.dot(own.z).abs().min(frame.z.cross(own.z).length()) < 100.0 * PARALLEL
        }
        _ => false,
    };
    survey.area_of(survey.faces.iter().filter(square))
}
