//! A face's loops as chains of short arcs in its parameters, for the questions of a check: how much
//! does a loop enclose, is a point inside it, and do two edges cross?
//!
//! An arc knows how far it bulges from its chord. Where the chords alone cannot answer, the arcs are
//! halved until they can, so a thin ring between two circles is judged rightly.

use brepress_brep::{Body, Coedge, Curve, Surface, spaced};
use glam::DVec2;

/// A conic's arcs turn by at most this many radians.
const WIDEST_TURN: f64 = 0.8;

/// An arc bulges at most this much more than its middle does.
const BULGE_MARGIN: f64 = 1.5;

/// Each halving quarters the bulge, so this many reach any tolerance.
const MAX_HALVINGS: usize = 12;

/// How many arcs follow a curve well.
pub(super) fn spans_for(curve: &Curve, [from, to]: [f64; 2]) -> usize {
    /// For curves whose shape is not known in advance.
    const DEFAULT: usize = 16;
    match curve {
        Curve::Line { .. } => 1,
        Curve::Circle { .. } | Curve::Ellipse { .. } => {
            (((to - from) / WIDEST_TURN).ceil() as usize).clamp(1, DEFAULT)
        }
        Curve::Spline(spline) if spline.poles.len() == 2 => 1,
        Curve::Spline(spline) => {
            let knots = spline
                .basis
                .knots
                .iter()
                .filter(|&&knot| spline.basis.periodic || (from < knot && knot < to));
            knots.count() + spline.basis.degree
        }
        _ => DEFAULT,
    }
}

/// A box in the plane.
#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub low: DVec2,
    pub high: DVec2,
}

impl Rectangle {
    pub fn around(arcs: &[Arc]) -> Self {
        let empty = Self {
            low: DVec2::INFINITY,
            high: DVec2::NEG_INFINITY,
        };
        let boxes = arcs.iter().map(Arc::rectangle);
        boxes.fold(empty, |all, next| Self {
            low: all.low.min(next.low),
            high: all.high.max(next.high),
        })
    }

    pub fn centre(&self) -> DVec2 {
        self.low.midpoint(self.high)
    }

    pub fn contains(&self, point: DVec2) -> bool {
        self.low.cmple(point).all() && point.cmple(self.high).all()
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }
}

/// A stretch of a coedge, in the direction of its loop.
#[derive(Clone, Copy)]
pub(super) struct Arc<'a> {
    pub coedge: &'a Coedge,
    span: [f64; 2],
    pub start: DVec2,
    pub middle: DVec2,
    pub end: DVec2,
    bulge: f64,
    /// The widest tolerance of the edge and its vertices.
    pub tolerance: f64,
}

impl Arc<'_> {
    fn rectangle(&self) -> Rectangle {
        let low = self.start.min(self.end).min(self.middle);
        let high = self.start.max(self.end).max(self.middle);
        Rectangle {
            low: low - self.bulge,
            high: high + self.bulge,
        }
    }

    /// How far a point is to the left of the chord.
    fn side_of(&self, point: DVec2) -> f64 {
        (self.end - self.start)
            .normalize_or_zero()
            .perp_dot(point - self.start)
    }

    fn is_flat(&self) -> bool {
        self.bulge <= self.tolerance
    }
}

/// The signed area within a loop. Each arc counts as a parabola.
pub(super) fn area(arcs: &[Arc]) -> f64 {
    let Some(origin) = arcs.first().map(|arc| arc.start) else {
        return 0.0;
    };
    let mut doubled = 0.0;
    let mut tip = origin;
    for arc in arcs {
        doubled += (tip - origin).perp_dot(arc.start - origin)
            + (arc.start - origin).perp_dot(arc.end - origin);
        doubled += (arc.middle - arc.start).perp_dot(arc.end - arc.start) * 4.0 / 3.0;
        tip = arc.end;
    }
    doubled / 2.0
}

/// One face's parameters, scaled so that lengths in them are about those in space.
pub(super) struct Chart<'a> {
    pub body: &'a Body,
    pub surface: &'a Surface,
    pub scale: DVec2,
}

impl<'a> Chart<'a> {
    pub fn new(body: &'a Body, surface: &'a Surface, ring: &[Coedge]) -> Self {
        let mut scale = if surface.is_plane() {
            DVec2::ONE
        } else {
            DVec2::splat(f64::MIN_POSITIVE)
        };
        // The largest of a few places, since one of them may be a pole.
        for coedge in ring.iter().take(if surface.is_plane() { 0 } else { 3 }) {
            let [from, to] = body.span(coedge);
            let [_, du, dv] = surface.jet(body.uv_on(coedge, surface, from.midpoint(to)));
            scale = scale.max(DVec2::new(du.length(), dv.length()));
        }
        Self {
            body,
            surface,
            scale,
        }
    }

    fn point(&self, coedge: &Coedge, t: f64) -> DVec2 {
        self.body.uv_on(coedge, self.surface, t) * self.scale
    }

    fn arc<'c>(
        &self,
        coedge: &'c Coedge,
        span: [f64; 2],
        [start, end]: [DVec2; 2],
        tolerance: f64,
    ) -> Arc<'c> {
        let middle = self.point(coedge, span[0].midpoint(span[1]));
        let mut arc = Arc {
            coedge,
            span,
            start,
            middle,
            end,
            bulge: 0.0,
            tolerance,
        };
        arc.bulge = BULGE_MARGIN
            * if start == end {
                middle.distance(start)
            } else {
                arc.side_of(middle).abs()
            };
        arc
    }

    pub fn arcs<'c>(&self, ring: &'c [Coedge]) -> Vec<Arc<'c>> {
        let mut arcs = Vec::new();
        for coedge in ring {
            let edge = &self.body[coedge.edge];
            let curve = coedge.pcurve.as_ref().or(edge.curve.as_ref());
            let spans = curve.map_or(1, |curve| spans_for(curve, edge.range));
            let tolerance = self.body[edge.start]
                .tolerance
                .max(self.body[edge.end].tolerance);
            let span = self.body.span(coedge);
            let mut from = span[0];
            let mut start = self.point(coedge, from);
            for to in spaced(span, spans).skip(1) {
                let end = self.point(coedge, to);
                arcs.push(self.arc(coedge, [from, to], [start, end], tolerance));
                from = to;
                start = end;
            }
        }
        arcs
    }

    /// The point at a share of an arc's way.
    pub fn along(&self, arc: &Arc, share: f64) -> DVec2 {
        self.point(
            arc.coedge,
            arc.span[0] + (arc.span[1] - arc.span[0]) * share,
        )
    }

    fn halves<'c>(&self, arc: &Arc<'c>) -> [Arc<'c>; 2] {
        let [from, to] = arc.span;
        let half = from.midpoint(to);
        [
            self.arc(
                arc.coedge,
                [from, half],
                [arc.start, arc.middle],
                arc.tolerance,
            ),
            self.arc(arc.coedge, [half, to], [arc.middle, arc.end], arc.tolerance),
        ]
    }

    /// Whether a ray from the point towards higher u crosses the loop an odd number of times.
    pub fn encloses(&self, arcs: &[Arc], point: DVec2) -> bool {
        let mut inside = false;
        let mut tip = arcs.last().map_or(point, |arc| arc.end);
        for arc in arcs {
            // The small gap at a vertex counts as a chord of its own.
            inside ^= ray_crosses([tip, arc.start], point) ^ self.ray_crosses_arc(arc, point, 0);
            tip = arc.end;
        }
        inside
    }

    fn ray_crosses_arc(&self, arc: &Arc, point: DVec2, halvings: usize) -> bool {
        if halvings == MAX_HALVINGS || arc.is_flat() || !arc.rectangle().contains(point) {
            return ray_crosses([arc.start, arc.end], point);
        }
        let [first, second] = self
            .halves(arc)
            .map(|half| self.ray_crosses_arc(&half, point, halvings + 1));
        first ^ second
    }

    /// Whether two edges cross by more than their tolerances. A sweep along u finds the near pairs.
    pub fn has_crossing(&self, rings: &[Vec<Arc>]) -> bool {
        let mut sorted: Vec<_> = rings
            .iter()
            .flatten()
            .map(|arc| (arc.rectangle(), arc))
            .collect();
        sorted.sort_unstable_by(|a, b| a.0.low.x.total_cmp(&b.0.low.x));
        sorted.iter().enumerate().any(|(place, (rectangle, arc))| {
            let mut ahead = sorted[place + 1..]
                .iter()
                .take_while(|(other, _)| other.low.x <= rectangle.high.x);
            ahead.any(|(other_rectangle, other)| {
                rectangle.overlaps(other_rectangle)
                    && !std::ptr::eq(arc.coedge, other.coedge)
                    && self.cross(arc, other, 0)
            })
        })
    }

    fn cross(&self, a: &Arc, b: &Arc, halvings: usize) -> bool {
        let tolerance = a.tolerance.max(b.tolerance);
        let margin = a.bulge + b.bulge + tolerance;
        let sides = [
            [b.start, b.end].map(|end| a.side_of(end)),
            [a.start, a.end].map(|end| b.side_of(end)),
        ];
        let straddles =
            |[first, second]: [f64; 2]| first.min(second) < -margin && first.max(second) > margin;
        if sides.into_iter().all(straddles) {
            return true;
        }
        let is_beside =
            |[first, second]: [f64; 2]| first.min(second) > margin || first.max(second) < -margin;
        let is_settled = halvings == 2 * MAX_HALVINGS || a.bulge.max(b.bulge) <= tolerance;
        if is_settled
            || sides.into_iter().any(is_beside)
            || !a.rectangle().overlaps(&b.rectangle())
            || diverge(a, b, tolerance)
        {
            return false;
        }
        let [bent, other] = if a.bulge > b.bulge { [a, b] } else { [b, a] };
        self.halves(bent)
            .iter()
            .any(|half| self.cross(half, other, halvings + 1))
    }
}

fn ray_crosses([from, to]: [DVec2; 2], point: DVec2) -> bool {
    (from.y > point.y) != (to.y > point.y)
        && from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y) > point.x
}

/// Whether two arcs leave a shared end in directions that their bulges cannot bring together.
fn diverge(a: &Arc, b: &Arc, tolerance: f64) -> bool {
    let ways = [
        [a.end, a.start, b.start, b.end],
        [a.start, a.end, b.end, b.start],
    ];
    ways.into_iter().any(|[shared, far_a, same, far_b]| {
        let [along_a, along_b] = [far_a - shared, far_b - same];
        // A parabola's end tangents differ from its chord by four bulges over its length.
        let spread = 4.0 * (a.bulge / along_a.length() + b.bulge / along_b.length());
        shared.distance(same) <= 2.0 * tolerance
            && along_a.normalize().distance(along_b.normalize()) > spread
    })
}
