//! A bounded curve.

use std::f64::consts::TAU;

use brepress_brep::{Bounds, Conic, Curve, mean, nearest_turn, spaced};
use glam::{DVec3, DVec4};

/// A turn this near to a whole one is whole. Files give angles to about this many digits.
const WHOLE_TURN: f64 = TAU - 1e-9;
/// An oval is a circle if its squared radii differ by at most this share, which is only rounding.
const ROUND_SHARE: f64 = 1e-10;
/// A smaller bulge is straight. Its radius would be over 25 million times its chord.
const MIN_BULGE: f64 = 1e-8;
/// Coordinates and weights must be below this. Not far above it, an `f64` holds no fractions.
const FARTHEST: f64 = 1e15;
/// A stroke's points are tested for soundness at these shares of its range.
const SOUNDNESS_SHARES: [f64; 3] = [0.0, 0.3, 1.0];
/// A stroke is compared with another over at least this many steps.
const MIN_COMPARISON_STEPS: usize = 7;
/// A spline takes two steps for each pole, up to this many.
const MAX_COMPARISON_STEPS: usize = 200;

/// A line, a circle, an ellipse or a spline, over a rising range of its parameter.
#[derive(Clone, Debug)]
pub struct Stroke {
    pub curve: Curve,
    pub range: [f64; 2],
}

impl Stroke {
    pub fn line(from: DVec3, to: DVec3) -> Self {
        let (curve, range) = Curve::segment([from, to]);
        Self { curve, range }
    }

    /// Anticlockwise in the XY plane. Equal angles make a whole circle.
    pub fn arc(centre: DVec3, radius: f64, angles: [f64; 2]) -> Self {
        Self::oval(centre, [DVec3::X * radius, DVec3::Y * radius], angles)
    }

    /// The curve `centre + a cos t + b sin t`. The two arms need not be at right angles.
    pub fn oval(centre: DVec3, [a, b]: [DVec3; 2], [from, to]: [f64; 2]) -> Self {
        let mut sweep = (to - from).rem_euclid(TAU);
        if !(TAU - WHOLE_TURN..WHOLE_TURN).contains(&sweep) {
            sweep = TAU;
        }
        // Turning the parameter by this much brings the arms onto the principal axes.
        let skew = 2.0 * a.dot(b);
        let excess = a.length_squared() - b.length_squared();
        let is_round = skew.hypot(excess) <= ROUND_SHARE * a.length_squared();
        let turn = if is_round {
            0.0
        } else {
            skew.atan2(excess) / 2.0
        };
        let (sin, cos) = turn.sin_cos();
        let major = a * cos + b * sin;
        let minor = b * cos - a * sin;
        let x = major.normalize_or(DVec3::X);
        let plane = Conic {
            centre,
            x,
            y: minor.normalize_or(x.any_orthonormal_vector()),
        };
        let curve = if is_round {
            Curve::Circle {
                plane,
                radius: major.length(),
            }
        } else {
            Curve::Ellipse {
                plane,
                major: major.length(),
                minor: minor.length(),
            }
        };
        Self {
            curve,
            range: [from - turn, from - turn + sweep],
        }
    }

    /// A polyline's segment in a plane of constant z.
    ///
    /// The bulge is the tangent of a quarter of its turn.
    pub fn bulged(from: DVec3, to: DVec3, bulge: f64) -> Self {
        if bulge.abs() < MIN_BULGE {
            return Self::line(from, to);
        }
        let centre =
            from.midpoint(to) + DVec3::Z.cross(to - from) * (1.0 - bulge * bulge) / (4.0 * bulge);
        let x = (from - centre).normalize_or(DVec3::X);
        let plane = Conic {
            centre,
            x,
            y: DVec3::Z.cross(x) * bulge.signum(),
        };
        Self {
            curve: Curve::Circle {
                plane,
                radius: from.distance(centre),
            },
            range: [0.0, 4.0 * bulge.abs().atan()],
        }
    }

    /// At a share of the range.
    pub fn at(&self, share: f64) -> DVec3 {
        self.curve.point(self.range[0] + share * self.sweep())
    }

    pub fn ends(&self) -> [DVec3; 2] {
        self.range.map(|t| self.curve.point(t))
    }

    pub fn sweep(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    pub fn conic(&self) -> Option<&Conic> {
        if let Curve::Circle { plane, .. } | Curve::Ellipse { plane, .. } = &self.curve {
            Some(plane)
        } else {
            None
        }
    }

    pub(crate) fn is_line(&self) -> bool {
        matches!(self.curve, Curve::Line { .. })
    }

    /// Whether it is a whole circle or ellipse.
    pub fn is_whole(&self) -> bool {
        self.conic().is_some() && self.sweep() >= WHOLE_TURN
    }

    pub fn kind(&self) -> &'static str {
        match self.curve {
            Curve::Line { .. } => "line",
            Curve::Circle { .. } if self.is_whole() => "circle",
            Curve::Circle { .. } => "arc",
            Curve::Ellipse { .. } => "ellipse",
            _ => "spline",
        }
    }

    /// Whether all its numbers can be computed with.
    pub fn is_sound(&self) -> bool {
        let is_curve_sound = match &self.curve {
            Curve::Spline(spline) => {
                spline.is_well_formed()
                    && spline.poles.iter().all(is_sound_pole)
                    && self.sweep() > 0.0
            }
            Curve::Circle { radius, plane } => *radius > 0.0 && is_in_reach(plane.centre),
            Curve::Ellipse { minor, plane, .. } => *minor > 0.0 && is_in_reach(plane.centre),
            _ => true,
        };
        // Only a sound curve may be evaluated.
        is_curve_sound
            && self.sweep() >= 0.0
            && SOUNDNESS_SHARES
                .iter()
                .all(|&share| is_in_reach(self.at(share)))
    }

    pub fn length(&self) -> f64 {
        match self.curve {
            Curve::Line { .. } => self.sweep(),
            Curve::Circle { radius, .. } => radius * self.sweep(),
            _ => self
                .points(f64::INFINITY)
                .array_windows()
                .map(|[a, b]| a.distance(*b))
                .sum(),
        }
    }

    /// Around some points of it, so it may be a little too small.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.points(f64::INFINITY))
    }

    /// The parameter of the nearest point, and the distance to that.
    pub fn nearest(&self, point: DVec3) -> (f64, f64) {
        // Only a spline needs a start, and that must lie in the stroke's own range.
        let hint = match self.curve {
            Curve::Spline(_) => {
                let cuts = self.cuts(f64::INFINITY);
                let (t, _) = self.nearest_among(point, cuts[0], &cuts[1..]);
                Some(t)
            }
            _ => None,
        };
        let foot = self.held(self.curve.project(point, hint));
        self.nearest_among(point, foot, &self.range)
    }

    pub(crate) fn nearest_point(&self, point: DVec3) -> DVec3 {
        let (t, _) = self.nearest(point);
        self.curve.point(t)
    }

    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        let (_, distance) = self.nearest(point);
        distance
    }

    /// The earliest of these parameters that comes nearest to a point, and the distance there.
    fn nearest_among(&self, point: DVec3, first: f64, others: &[f64]) -> (f64, f64) {
        let mut best = first;
        let mut best_distance = self.curve.point(first).distance(point);
        for &t in others {
            let distance = self.curve.point(t).distance(point);
            if distance < best_distance {
                best = t;
                best_distance = distance;
            }
        }
        (best, best_distance)
    }

    /// The parameter in the range that stands for `t`.
    pub fn held(&self, t: f64) -> f64 {
        let period = self.conic().map(|_| TAU);
        let [from, to] = self.range;
        nearest_turn(t, mean(self.range), period).max(from).min(to)
    }

    /// A point that is the same for two strokes that coincide, whichever way they run.
    pub fn anchor(&self) -> DVec3 {
        match self.conic() {
            Some(plane) if self.is_whole() => plane.centre,
            _ => self.at(0.0).midpoint(self.at(1.0)),
        }
    }

    pub fn coincides(&self, other: &Self, tolerance: f64) -> bool {
        self.lies_on(other, tolerance) && other.lies_on(self, tolerance)
    }

    fn lies_on(&self, other: &Self, tolerance: f64) -> bool {
        let steps = match &self.curve {
            Curve::Spline(spline) => {
                (2 * spline.poles.len()).clamp(MIN_COMPARISON_STEPS, MAX_COMPARISON_STEPS)
            }
            _ => MIN_COMPARISON_STEPS,
        };
        spaced([0.0, 1.0], steps).all(|share| {
            let point = self.at(share);
            // A plain copy has the point at the same share, one way or the other. That saves a
            // search.
            other.at(share).distance(point) <= tolerance
                || other.at(1.0 - share).distance(point) <= tolerance
                || other.distance(point) <= tolerance
        })
    }
}

fn is_in_reach(point: DVec3) -> bool {
    point.abs().cmplt(DVec3::splat(FARTHEST)).all()
}

fn is_sound_pole(pole: &DVec4) -> bool {
    is_in_reach(pole.truncate()) && pole.w > 0.0 && pole.w < FARTHEST
}
