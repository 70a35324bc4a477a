//! Fillets and rounds, which together are called blends.
//!
//! A blend is a strip whose cross-section is an arc of less than a half turn, small beside its
//! solid, and tangent to a support along at least one side. The surface may be a cylinder, a cone,
//! a torus or a spline.
//!
//! ```text
//!       support
//!     -----------o-.          o  a rail, where the blend is tangent to a support
//!                   \ blend
//!                    o
//!                    | support
//! ```
//!
//! 1. Find the faces whose cross-section is an arc, and sort their edges into two rails.
//! 2. Join the strips that an exporter has split along their length.
//! 3. Drop those that sweep too far or are too large, which are the part's own shape.
//! 4. Drop those that carry a tighter blend on a side. They are its support.
//! 5. Join the rest into features, in `network`.
//!
//! A free-form blend is found only if one of its parameters runs across it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use brepress_brep::{Coedge, Convexity, EdgeId, FaceId, Graph, Surface};
use brepress_brep::{circle_through, mean, spaced};
use glam::DVec2;

use crate::recognize::candidate::{Candidate, Faces, Ribbon};
use crate::recognize::kind::Kind;
use crate::recognize::network;
use crate::recognize::survey::{Extent, Survey};

/// In radians, a little under a half turn. A half cylinder is the end of a slot or a hole's wall.
const MAX_SWEEP: f64 = 2.9;
/// A free-form cross-section that sweeps less than this many radians, about 3°, is straight.
const MIN_SWEEP: f64 = 0.05;
/// The largest radius, as a share of the solid's span. Beyond it, an arc is the part's outline.
const MAX_RADIUS: f64 = 0.12;
/// An arc that is tangent on one side only is as likely to be outline unless it is much smaller.
const MAX_ONE_SIDED_RADIUS: f64 = 0.05;
/// Approximated blends stay this close to an arc, as a share of the arc's height.
const MAX_ARC_ERROR: f64 = 0.08;
/// A blend is tighter than its neighbour if it has at most this share of the neighbour's radius.
const TIGHTER_RADIUS: f64 = 0.95;
/// A rail moves across its strip by less than this share of its way along it, a slant of 17°.
const MAX_RAIL_SLOPE: f64 = 0.3;
/// That slant is summed over this many steps along an edge.
const RAIL_STEPS: usize = 4;
/// Where a free-form strip is cut besides its middle, as shares of its length. One cut that is an
/// arc is enough, since a blend may run out at one end.
const OUTER_CUTS: [f64; 2] = [0.2, 0.8];

/// One of the two parameters of a surface.
#[derive(Clone, Copy)]
enum Parameter {
    U,
    V,
}

impl Parameter {
    fn of(self, uv: DVec2) -> f64 {
        match self {
            Self::U => uv.x,
            Self::V => uv.y,
        }
    }

    fn other(self) -> Self {
        match self {
            Self::U => Self::V,
            Self::V => Self::U,
        }
    }
}

/// The cross-section of a strip.
struct Arc {
    /// The parameter that runs across the strip.
    across: Parameter,
    radius: f64,
    /// The angle that it covers, in radians.
    sweep: f64,
}

/// Faces with an arc for a cross-section, which may or may not be a blend.
struct Strip {
    ribbon: Ribbon,
    sweep: f64,
}

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let strips = survey
        .faces
        .iter()
        .filter_map(|&face| Some((face, as_strip(survey, face)?)))
        .collect();
    let mut ribbons = join_split_strips(survey, strips)
        .into_iter()
        .filter(|strip| is_blend(survey, strip))
        .map(|strip| strip.ribbon)
        .collect();
    drop_supports(survey, &mut ribbons);
    network::candidates(survey, Kind::Fillet, ribbons)
}

fn is_tangent(survey: &Survey, rail: &[EdgeId]) -> bool {
    rail.iter().any(|&edge| survey.is_smooth(edge))
}

fn is_blend(survey: &Survey, strip: &Strip) -> bool {
    let rails = strip.ribbon.rails.iter();
    let max_radius = match rails.filter(|rail| is_tangent(survey, rail)).count() {
        0 => 0.0,
        1 => MAX_ONE_SIDED_RADIUS,
        _ => MAX_RADIUS,
    };
    strip.sweep < MAX_SWEEP && strip.ribbon.size < max_radius * survey.span
}

/// Drops each ribbon that shares a tangent rail with a tighter one.
fn drop_supports(survey: &Survey, ribbons: &mut Vec<Ribbon>) {
    let mut least_radius: BTreeMap<EdgeId, f64> = BTreeMap::new();
    for ribbon in ribbons.iter() {
        for edge in ribbon.rail_edges().filter(|&edge| survey.is_smooth(edge)) {
            let least = least_radius.entry(edge).or_insert(ribbon.size);
            *least = least.min(ribbon.size);
        }
    }
    ribbons.retain(|ribbon| {
        ribbon
            .rail_edges()
            .filter_map(|edge| least_radius.get(&edge))
            .all(|&radius| radius > TIGHTER_RADIUS * ribbon.size)
    });
}

fn as_strip(survey: &Survey, face: FaceId) -> Option<Strip> {
    let surface = &*survey.graph[face].surface;
    if surface.is_plane() || !survey.has_edge(face, Convexity::Smooth) {
        return None;
    }
    let extent = survey.extent(face);
    let arc = cross_section(surface, extent)?;
    let ribbon = Ribbon {
        faces: Faces::from([face]),
        rails: rails(survey, face, extent, arc.across),
        size: arc.radius,
    };
    Some(Strip {
        ribbon,
        sweep: arc.sweep,
    })
}

/// The edges that run along a strip: first those on the side where `across` is low.
fn rails(survey: &Survey, face: FaceId, extent: Extent, across: Parameter) -> [Vec<EdgeId>; 2] {
    let graph = survey.graph;
    let surface = &*graph[face].surface;
    let centre = across.of(extent.low).midpoint(across.of(extent.high));
    let outer_coedges = graph
        .loops_of(face)
        .iter()
        .filter(|&&ring| graph[ring].outer)
        .flat_map(|&ring| &graph[ring].coedges);

    let mut low_rail = Vec::new();
    let mut high_rail = Vec::new();
    for coedge in outer_coedges {
        let has_neighbour = graph.face_across(coedge.edge, face).is_some();
        if !has_neighbour || !runs_along(graph, coedge, surface, across) {
            continue;
        }
        let middle = graph.uv_on(coedge, surface, mean(graph.span(coedge)));
        if across.of(middle) > centre {
            high_rail.push(coedge.edge);
        } else {
            low_rail.push(coedge.edge);
        }
    }

    let mut rails = [low_rail, high_rail];
    for rail in &mut rails {
        // Sharp edges on a tangent side are where something else cuts into the blend.
        if is_tangent(survey, rail) {
            rail.retain(|&edge| survey.is_smooth(edge));
        }
    }
    rails
}

/// Whether an edge runs along a strip, and not across its end.
fn runs_along(graph: &Graph, coedge: &Coedge, surface: &Surface, across: Parameter) -> bool {
    let uvs: Vec<_> = spaced(graph.span(coedge), RAIL_STEPS)
        .map(|t| graph.uv_on(coedge, surface, t))
        .collect();
    // The two parameters have different units, so each step is turned into lengths in space.
    let mut lengths = DVec2::ZERO;
    for step in uvs.windows(2) {
        let [_, du, dv] = surface.jet(step[0].midpoint(step[1]));
        lengths += (step[1] - step[0]).abs() * DVec2::new(du.length(), dv.length());
    }
    across.of(lengths) < MAX_RAIL_SLOPE * across.other().of(lengths)
}

fn cross_section(surface: &Surface, extent: Extent) -> Option<Arc> {
    let (across, radius) = match *surface {
        Surface::Cylinder { radius, .. } => (Parameter::U, radius),
        Surface::Cone { radius, angle, .. } => {
            let middle = extent.low.y.midpoint(extent.high.y);
            (Parameter::U, (radius + middle * angle.sin()).abs())
        }
        Surface::Torus { minor, .. } => (Parameter::V, minor),
        // A sphere has no direction to run along. It can only be a corner patch.
        Surface::Plane(_) | Surface::Sphere { .. } => return None,
        _ => return free_form_cross_section(surface, extent),
    };
    // On these surfaces the parameter is the angle itself.
    let sweep = across.of(extent.size());
    Some(Arc {
        across,
        radius,
        sweep,
    })
}

/// The cut through the middle of a free-form strip, if it and one further out are arcs. Where that
/// holds for both parameters, the tighter arc is the cross-section.
fn free_form_cross_section(surface: &Surface, extent: Extent) -> Option<Arc> {
    [Parameter::U, Parameter::V]
        .into_iter()
        .filter(|&across| {
            let mut cuts = OUTER_CUTS.into_iter();
            cuts.any(|along| fit_arc(surface, extent, across, along).is_some())
        })
        .filter_map(|across| fit_arc(surface, extent, across, 0.5))
        .min_by(|a, b| a.radius.total_cmp(&b.radius))
}

/// The arc that a strip follows at the share `along` of its length, if it follows one. The circle
/// goes through the ends and the middle of the cut, and is checked at the quarters.
fn fit_arc(surface: &Surface, extent: Extent, across: Parameter, along: f64) -> Option<Arc> {
    let [start, quarter, middle, three_quarters, end] = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
        let shares = match across {
            Parameter::U => DVec2::new(share, along),
            Parameter::V => DVec2::new(along, share),
        };
        surface.point(extent.low + extent.size() * shares)
    });
    let (plane, radius) = circle_through([start, middle, end])?;
    let to_end = end - plane.centre;
    let sweep = to_end
        .dot(plane.y)
        .atan2(to_end.dot(plane.x))
        .rem_euclid(TAU);
    let height = radius * (1.0 - (sweep / 2.0).cos());
    let is_round = [quarter, three_quarters]
        .iter()
        .all(|point| (point.distance(plane.centre) - radius).abs() < MAX_ARC_ERROR * height);
    (is_round && sweep > MIN_SWEEP).then_some(Arc {
        across,
        radius,
        sweep,
    })
}

/// Joins strips that an exporter has split along their length.
fn join_split_strips(survey: &Survey, mut unjoined: BTreeMap<FaceId, Strip>) -> Vec<Strip> {
    let mut joined = Vec::new();
    while let Some((_, mut strip)) = unjoined.pop_first() {
        for side in 0..2 {
            widen(survey, &mut strip, side, &mut unjoined);
        }
        joined.push(strip);
    }
    joined
}

/// Takes in the strips beyond one rail, for as long as that rail only splits a surface.
fn widen(survey: &Survey, strip: &mut Strip, side: usize, unjoined: &mut BTreeMap<FaceId, Strip>) {
    let graph = survey.graph;
    let rail = &mut strip.ribbon.rails[side];
    while let Some(&split) = rail.iter().find(|&&edge| survey.is_split(edge)) {
        let mut faces = graph.uses(split).iter().map(|&ring| graph[ring].face);
        let Some(next) = faces.find_map(|face| unjoined.remove(&face)) else {
            // It has come full circle, or the rest is no strip. Either way it is no blend.
            strip.sweep = f64::INFINITY;
            return;
        };
        // The neighbour's far rail becomes this side of the whole.
        let [first, second] = next.ribbon.rails;
        *rail = if first.contains(&split) {
            second
        } else {
            first
        };
        strip.ribbon.faces.extend(next.ribbon.faces);
        strip.sweep += next.sweep;
    }
}
