//! Fillets and rounds.
//!
//! A blend is a strip whose cross-section is an arc of less than a half turn, small beside its solid,
//! and tangent to a support along at least one side. The surface may be a cylinder, a cone, a torus
//! or a spline. A face that carries tighter blends on its sides is their support, not a blend.

use std::collections::BTreeMap;

use glam::DVec2;

use super::{Candidate, Faces, Kind, Ribbon, Survey, network};
use brepress_brep::{Coedge, Convexity, EdgeId, FaceId, Surface, circle_through, mean, spaced};

/// A half cylinder is the end of a slot or the wall of a hole.
const WIDEST_SWEEP: f64 = 2.9;
/// The largest radius, as a share of the solid's span. Beyond it, an arc is the part's outline.
const LARGEST_RADIUS: f64 = 0.12;
/// With one side only, an arc is as likely to be outline unless it is much smaller.
const LARGEST_ONE_SIDED: f64 = 0.05;
/// Approximated blends stay this close to an arc, as a share of its height.
const ROUNDNESS: f64 = 0.08;

struct Arc {
    /// The parameter that runs across the strip.
    across: usize,
    radius: f64,
    sweep: f64,
}

struct Strip {
    ribbon: Ribbon,
    sweep: f64,
}

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let graph = survey.graph;
    let strips = join_lengthwise(
        survey,
        survey
            .faces
            .iter()
            .filter_map(|&face| strip(survey, face))
            .collect(),
    );
    let is_tangent = |rail: &Vec<EdgeId>| {
        rail.iter()
            .any(|&edge| survey.convexity(edge) == Convexity::Smooth)
    };
    let blends = strips.into_iter().filter(|Strip { ribbon, sweep }| {
        let limit = [0.0, LARGEST_ONE_SIDED, LARGEST_RADIUS]
            [ribbon.rails.iter().filter(|r| is_tangent(r)).count()];
        *sweep < WIDEST_SWEEP && ribbon.size < limit * survey.span
    });
    let mut ribbons: Vec<_> = blends.map(|strip| strip.ribbon).collect();
    let mut tightest: BTreeMap<EdgeId, f64> = BTreeMap::new();
    for ribbon in &ribbons {
        for &edge in ribbon
            .rails
            .iter()
            .flatten()
            .filter(|&&edge| survey.convexity(edge) == Convexity::Smooth)
        {
            tightest
                .entry(edge)
                .and_modify(|size| *size = size.min(ribbon.size))
                .or_insert(ribbon.size);
        }
    }
    ribbons.retain(|ribbon| {
        ribbon.rails.iter().flatten().all(|edge| {
            tightest
                .get(edge)
                .is_none_or(|&size| size > 0.95 * ribbon.size)
        })
    });
    let is_corner = |face: FaceId| !graph[face].surface.is_plane();
    network::candidates(survey, Kind::Fillet, ribbons, is_corner)
}

fn strip(survey: &Survey, face: FaceId) -> Option<Strip> {
    let (graph, surface) = (survey.graph, &*survey.graph[face].surface);
    let smooth = |edge: EdgeId| survey.convexity(edge) == Convexity::Smooth;
    if surface.is_plane() || !graph.neighbours(face).any(|(edge, _)| smooth(edge)) {
        return None;
    }
    let extent = survey.extent(face);
    let Arc {
        across,
        radius,
        sweep,
    } = section(surface, extent)?;
    let mut rails = [Vec::new(), Vec::new()];
    let outer = graph
        .loops_of(face)
        .iter()
        .filter(|&&ring| graph[ring].outer)
        .flat_map(|&ring| &graph[ring].coedges);
    for coedge in outer.filter(|coedge| graph.face_across(coedge.edge, face).is_some()) {
        if runs_along(survey, coedge, surface, across) {
            let middle = graph.uv_on(coedge, surface, mean(graph.span(coedge)))[across];
            rails[usize::from(middle > extent[0][across].midpoint(extent[1][across]))]
                .push(coedge.edge);
        }
    }
    for rail in rails
        .iter_mut()
        .filter(|rail| rail.iter().any(|&edge| smooth(edge)))
    {
        rail.retain(|&edge| smooth(edge));
    }
    Some(Strip {
        ribbon: Ribbon {
            faces: Faces::from([face]),
            rails,
            size: radius,
        },
        sweep,
    })
}

fn runs_along(survey: &Survey, coedge: &Coedge, surface: &Surface, across: usize) -> bool {
    let uvs: Vec<_> = spaced(survey.graph.span(coedge), 4)
        .map(|t| survey.graph.uv_on(coedge, surface, t))
        .collect();
    let lengths = uvs.windows(2).map(|step| {
        let [_, du, dv] = surface.jet(step[0].midpoint(step[1]));
        (step[1] - step[0]).abs() * DVec2::new(du.length(), dv.length())
    });
    let lengths = lengths.sum::<DVec2>();
    lengths[across] < 0.3 * lengths[1 - across]
}

fn section(surface: &Surface, [low, high]: [DVec2; 2]) -> Option<Arc> {
    let exact = |across: usize, radius: f64| {
        Some(Arc {
            across,
            radius,
            sweep: (high - low)[across],
        })
    };
    match *surface {
        Surface::Cylinder { radius, .. } => exact(0, radius),
        Surface::Cone { radius, angle, .. } => {
            exact(0, (radius + low.y.midpoint(high.y) * angle.sin()).abs())
        }
        Surface::Torus { minor, .. } => exact(1, minor),
        Surface::Plane(_) | Surface::Sphere { .. } => None,
        _ => (0..2)
            .filter_map(|across| arc(surface, [low, high], across))
            .min_by(|a, b| a.radius.total_cmp(&b.radius)),
    }
}

/// The middle cross-section of a free-form strip, if it and most others are arcs.
fn arc(surface: &Surface, [low, high]: [DVec2; 2], across: usize) -> Option<Arc> {
    let at = |station: f64| {
        let [a, b, c, d, e] = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
            let mut shares = DVec2::splat(station);
            shares[across] = share;
            surface.point(low + (high - low) * shares)
        });
        let (plane, radius) = circle_through([a, c, e])?;
        let sweep = (e - plane.centre)
            .dot(plane.y)
            .atan2((e - plane.centre).dot(plane.x));
        let sweep = sweep.rem_euclid(std::f64::consts::TAU);
        let height = radius * (1.0 - (sweep / 2.0).cos());
        let round = [b, d]
            .iter()
            .all(|point| (point.distance(plane.centre) - radius).abs() < ROUNDNESS * height);
        (round && sweep > 0.05).then_some(Arc {
            across,
            radius,
            sweep,
        })
    };
    at(0.2).or_else(|| at(0.8)).and(at(0.5))
}

/// Joins strips that an exporter has split along their length.
fn join_lengthwise(survey: &Survey, strips: Vec<Strip>) -> Vec<Strip> {
    let graph = survey.graph;
    let mut left: BTreeMap<FaceId, Strip> = strips
        .into_iter()
        .filter_map(|strip| Some((*strip.ribbon.faces.first()?, strip)))
        .collect();
    let mut joined = Vec::new();
    while let Some((_, mut strip)) = left.pop_first() {
        for side in 0..2 {
            while let Some(&edge) = strip.ribbon.rails[side]
                .iter()
                .find(|&&edge| survey.is_split(edge))
            {
                let Some(next) = graph
                    .uses(edge)
                    .iter()
                    .find_map(|&ring| left.remove(&graph[ring].face))
                else {
                    // It has come full circle, or the rest is no strip.
                    strip.sweep = f64::INFINITY;
                    break;
                };
                let [first, second] = next.ribbon.rails;
                strip.ribbon.rails[side] = if first.contains(&edge) { second } else { first };
                strip.ribbon.faces.extend(next.ribbon.faces);
                strip.sweep += next.sweep;
            }
        }
        joined.push(strip);
    }
    joined
}
