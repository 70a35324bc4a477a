//! Poles: places where a whole line of a surface's parameters is one point in space, such as the
//! apex of a cone or the collapsed side of a spline.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Coedge, Domain, Edge, EdgeId, Surface, VertexId, mean, spaced, straight};
use glam::{DVec2, DVec3};

use super::draft::Draft;
use super::edge::nearest_parameter;

/// One of a surface's two parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Axis {
    U,
    V,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::U, Self::V];

    pub fn other(self) -> Self {
        match self {
            Self::U => Self::V,
            Self::V => Self::U,
        }
    }

    pub fn unit(self) -> DVec2 {
        match self {
            Self::U => DVec2::X,
            Self::V => DVec2::Y,
        }
    }

    pub fn of(self, uv: DVec2) -> f64 {
        uv[self as usize]
    }

    pub fn domain(self, surface: &Surface) -> Domain {
        surface.domains()[self as usize]
    }

    /// The point with one value in this parameter, and another in the other.
    pub fn point(self, along: f64, across: f64) -> DVec2 {
        self.unit() * along + self.other().unit() * across
    }

    /// 1 if the other parameter rises to the left of a way along this one, and otherwise -1.
    pub fn left_sign(self) -> f64 {
        self.unit().perp_dot(self.other().unit())
    }
}

/// Whether the line through `uv` along an axis stays within `reach` of one point.
pub(super) fn collapses(surface: &Surface, uv: DVec2, along: Axis, reach: f64) -> bool {
    let (Domain::Between(range) | Domain::Round(range)) = along.domain(surface) else {
        return false;
    };
    let point = surface.point(uv);
    let across = along.other().of(uv);
    spaced(range, 3).all(|value| surface.point(along.point(value, across)).distance(point) <= reach)
}

/// The values of the other parameter at which the lines along an axis collapse.
pub(super) fn pole_levels(surface: &Surface, along: Axis, reach: f64) -> Vec<f64> {
    match (surface, along) {
        (Surface::Cone { radius, angle, .. }, Axis::U) => vec![-radius / angle.sin()],
        (Surface::Sphere { .. }, Axis::U) => vec![-FRAC_PI_2, FRAC_PI_2],
        (Surface::Torus { major, minor, .. }, Axis::U) if major - minor <= reach => {
            let level = (-major / minor).max(-1.0).acos();
            vec![-level, level]
        }
        _ => {
            let Domain::Between(ends) = along.other().domain(surface) else {
                return Vec::new();
            };
            let is_pole = |level: &f64| {
                collapses(
                    surface,
                    along.point(start_of(along.domain(surface)), *level),
                    along,
                    reach,
                )
            };
            ends.into_iter().filter(is_pole).collect()
        }
    }
}

pub(super) fn start_of(domain: Domain) -> f64 {
    match domain {
        Domain::Between([low, _]) | Domain::Round([low, _]) => low,
        Domain::Endless => 0.0,
    }
}

/// A curve jumps in the parameters where it passes a pole, so there must be a vertex.
pub(super) fn split_edges_through_poles(draft: &mut Draft) {
    let reach = draft.tolerances().loose;
    for face in draft.curved_faces() {
        let surface = draft.body[face].surface.clone();
        if matches!(*surface, Surface::Spline(_)) {
            continue;
        }
        for level in pole_levels(&surface, Axis::U, reach) {
            let pole = surface.point(Axis::U.point(0.0, level));
            let edges: Vec<_> = draft
                .rings_of(face)
                .iter()
                .flatten()
                .map(|coedge| coedge.edge)
                .collect();
            for edge in edges {
                if let Some(t) = passage(draft, edge, pole, reach) {
                    draft.split_edge(edge, t);
                }
            }
        }
    }
}

/// Where an edge passes a point between its ends.
fn passage(draft: &Draft, id: EdgeId, point: DVec3, reach: f64) -> Option<f64> {
    /// Enough to find the near side of a circle, or of a spline that stands in for one.
    const SEEDS: usize = 8;
    /// A curve that passes a pole at a thousandth of its own size or more goes round it.
    const MISS_SHARE: f64 = 1e-3;
    let edge = &draft.body[id];
    let curve = edge.curve.as_ref()?;
    if [edge.start, edge.end]
        .iter()
        .any(|&end| draft.body[end].point.distance(point) <= reach)
    {
        return None;
    }
    let t = nearest_parameter(curve, edge.range, SEEDS, point);
    let size = curve
        .point(mean(edge.range))
        .distance(draft.body[edge.start].point);
    let passes = curve.point(t).distance(point) <= reach.min(MISS_SHARE * size);
    (passes && edge.range[0] < t && t < edge.range[1]).then_some(t)
}

/// Adds an edge without length that leads from one point of the parameters to another.
pub(super) fn add_pole_edge(
    draft: &mut Draft,
    surface: &Surface,
    vertex: VertexId,
    [from, to]: [DVec2; 2],
) -> Coedge {
    let range = [0.0, from.distance(to)];
    let point = draft.body[vertex].point;
    let gaps =
        spaced([0.0, 1.0], 8).map(|share| surface.point(from.lerp(to, share)).distance(point));
    let tolerance = (super::pcurve::SAMPLING_MARGIN * gaps.fold(0.0, f64::max)).max(RESOLUTION);
    let edge = draft.add_edge(
        Edge {
            curve: None,
            range,
            start: vertex,
            end: vertex,
            tolerance,
        },
        None,
    );
    Coedge {
        edge,
        forward: true,
        pcurve: Some(Arc::new(straight(from, to, range))),
    }
}
