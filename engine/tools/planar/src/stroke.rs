//! A bounded curve.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec3};

use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Bounds, Conic, Curve, circle_through, follow, mean, nearest_turn, spaced};

/// A turn this near to a whole one is whole. Files give angles to about this many digits.
const WHOLE_TURN: f64 = TAU - 1e-9;
/// Keeps a tiny tolerance from asking for endless work.
const MAX_CHORDS: usize = 4096;
/// Each span of a curve is halved at most this often.
const MAX_HALVINGS: usize = 8;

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
        let sweep = Some((to - from).rem_euclid(TAU))
            .filter(|sweep| (TAU - WHOLE_TURN..WHOLE_TURN).contains(sweep));
        let (skew, excess) = (2.0 * a.dot(b), a.length_squared() - b.length_squared());
        let is_round = skew.hypot(excess) <= 1e-10 * a.length_squared();
        let turn = if is_round {
            0.0
        } else {
            skew.atan2(excess) / 2.0
        };
        let (sin, cos) = turn.sin_cos();
        let (major, minor) = (a * cos + b * sin, b * cos - a * sin);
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
            range: [from - turn, from - turn + sweep.unwrap_or(TAU)],
        }
    }

    /// A polyline's segment in a plane of constant z. The bulge is the tangent of a quarter of its turn.
    pub fn bulged(from: DVec3, to: DVec3, bulge: f64) -> Self {
        const STRAIGHT: f64 = 1e-8;
        if bulge.abs() < STRAIGHT {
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
        const FARTHEST: f64 = 1e15;
        let near = |point: DVec3| point.abs().cmplt(DVec3::splat(FARTHEST)).all();
        let body = match &self.curve {
            Curve::Spline(spline) => {
                spline.is_well_formed()
                    && spline
                        .poles
                        .iter()
                        .all(|pole| near(pole.truncate()) && pole.w > 0.0 && pole.w < FARTHEST)
                    && self.sweep() > 0.0
            }
            Curve::Circle {
                radius: least,
                plane,
            }
            | Curve::Ellipse {
                minor: least,
                plane,
                ..
            } => *least > 0.0 && near(plane.centre),
            _ => true,
        };
        body && self.sweep() >= 0.0 && [0.0, 0.3, 1.0].iter().all(|&share| near(self.at(share)))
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

    #[must_use]
    pub fn between(&self, range: [f64; 2]) -> Self {
        Self {
            curve: self.curve.clone(),
            range,
        }
    }

    #[must_use]
    pub fn reversed(&self) -> Self {
        let mut curve = self.curve.clone();
        match &mut curve {
            Curve::Line { direction, .. } => *direction *= -1.0,
            Curve::Circle { plane, .. } | Curve::Ellipse { plane, .. } => plane.y *= -1.0,
            Curve::Spline(spline) => {
                spline.poles.reverse();
                spline.basis.knots = spline.basis.knots.iter().rev().map(|knot| -knot).collect();
            }
            _ => {}
        }
        Self {
            curve,
            range: [-self.range[1], -self.range[0]],
        }
    }

    /// Under any affine map, which may turn a circle into an ellipse.
    #[must_use]
    pub fn moved(self, by: &DAffine3) -> Self {
        if *by == DAffine3::IDENTITY {
            return self;
        }
        let oval = |plane: &Conic, a: f64, b: f64| {
            let arms = [plane.x * a, plane.y * b].map(|arm| by.transform_vector3(arm));
            Self::oval(by.transform_point3(plane.centre), arms, self.range)
        };
        match self.curve {
            Curve::Circle { plane, radius } => oval(&plane, radius, radius),
            Curve::Ellipse {
                plane,
                major,
                minor,
            } => oval(&plane, major, minor),
            Curve::Spline(mut spline) => {
                spline
                    .poles
                    .iter_mut()
                    .for_each(|pole| *pole = by.transform_point3(pole.truncate()).extend(pole.w));
                Self {
                    curve: Curve::Spline(spline),
                    range: self.range,
                }
            }
            _ => Self::line(
                by.transform_point3(self.at(0.0)),
                by.transform_point3(self.at(1.0)),
            ),
        }
    }

    /// Bent a little, so that it ends at these points.
    #[must_use]
    pub fn with_ends(&self, ends: [DVec3; 2]) -> Self {
        let shifts = [0, 1].map(|end| ends[end] - self.ends()[end]);
        match &self.curve {
            Curve::Line { .. } => return Self::line(ends[0], ends[1]),
            Curve::Circle { .. } if ends[0] == ends[1] => {
                return self.between([self.range[0], self.range[0] + TAU]);
            }
            Curve::Circle { .. } => {
                let middle = self.at(0.5) + shifts[0].midpoint(shifts[1]);
                if let Some((plane, radius)) = circle_through([ends[0], middle, ends[1]]) {
                    let curve = Curve::Circle { plane, radius };
                    return Self {
                        range: [0.0, curve.project(ends[1], None)],
                        curve,
                    };
                }
            }
            Curve::Spline(spline) => {
                let mut spline = spline.trimmed(self.range);
                for (pole, end) in [0, spline.poles.len() - 1].into_iter().zip(ends) {
                    spline.poles[pole] = end.extend(spline.poles[pole].w);
                }
                return Self {
                    range: spline.basis.range(),
                    curve: Curve::Spline(spline),
                };
            }
            _ => {}
        }
        let bent = |share: f64| self.at(share) + shifts[0].lerp(shifts[1], share);
        Self {
            curve: follow(bent, [0.0, 1.0], Tolerances::for_part(self.length())),
            range: [0.0, 1.0],
        }
    }

    /// The parameter of the nearest point, and the distance to that.
    pub fn nearest(&self, point: DVec3) -> (f64, f64) {
        let gauged = |t: f64| (t, self.curve.point(t).distance(point));
        let nearer = |a: (f64, f64), b: (f64, f64)| if b.1 < a.1 { b } else { a };
        let hint = match self.curve {
            Curve::Spline(_) => self
                .cuts(f64::INFINITY)
                .into_iter()
                .map(gauged)
                .reduce(nearer)
                .map(|best| best.0),
            _ => None,
        };
        let free = self.held(self.curve.project(point, hint));
        self.range
            .into_iter()
            .map(gauged)
            .fold(gauged(free), nearer)
    }

    /// The parameter in the range that stands for `t`.
    pub fn held(&self, t: f64) -> f64 {
        nearest_turn(t, mean(self.range), self.conic().map(|_| TAU))
            .max(self.range[0])
            .min(self.range[1])
    }

    /// A point that is the same for two strokes that coincide, whichever way they run.
    pub fn anchor(&self) -> DVec3 {
        self.conic()
            .filter(|_| self.is_whole())
            .map_or_else(|| self.at(0.0).midpoint(self.at(1.0)), |plane| plane.centre)
    }

    pub fn coincides(&self, other: &Self, tolerance: f64) -> bool {
        let lies_on = |a: &Self, b: &Self| {
            let count = if let Curve::Spline(spline) = &a.curve {
                (2 * spline.poles.len()).clamp(7, 200)
            } else {
                7
            };
            spaced([0.0, 1.0], count).all(|share| {
                let point = a.at(share);
                [share, 1.0 - share]
                    .iter()
                    .any(|&same| b.at(same).distance(point) <= tolerance)
                    || b.nearest(point).1 <= tolerance
            })
        };
        lies_on(self, other) && lies_on(other, self)
    }

    /// Parameters, from end to end, whose chords stay within `sag` of the curve and turn little.
    pub fn cuts(&self, sag: f64) -> Vec<f64> {
        const LARGEST_TURN: f64 = 0.2;
        let radius = match &self.curve {
            Curve::Circle { radius, .. } | Curve::Ellipse { major: radius, .. } => *radius,
            Curve::Spline(spline) => {
                let inner = spline
                    .basis
                    .knots
                    .iter()
                    .filter(|&&knot| knot > self.range[0] && knot < self.range[1]);
                let mut breaks: Vec<f64> = [&self.range[0]]
                    .into_iter()
                    .chain(inner)
                    .chain([&self.range[1]])
                    .copied()
                    .collect();
                breaks.dedup();
                let mut cuts = vec![self.range[0]];
                for &span in breaks.array_windows() {
                    let thirds: Vec<_> = spaced(span, spline.basis.degree.min(3)).collect();
                    thirds
                        .array_windows()
                        .for_each(|&part| self.halve(part, sag, MAX_HALVINGS, &mut cuts));
                }
                return cuts;
            }
            _ => return self.range.to_vec(),
        };
        let turn = (8.0 * sag / radius).sqrt().min(LARGEST_TURN);
        spaced(
            self.range,
            ((self.sweep() / turn).ceil() as usize).clamp(2, MAX_CHORDS),
        )
        .collect()
    }

    fn halve(&self, [from, to]: [f64; 2], sag: f64, depth: usize, cuts: &mut Vec<f64>) {
        const LARGEST_BOW: f64 = 0.03;
        let middle = from.midpoint(to);
        let [a, b, c] = [from, middle, to].map(|t| self.curve.point(t));
        let bow = (b - a)
            .reject_from_normalized((c - a).normalize_or_zero())
            .length();
        if depth > 0 && bow > sag.min(LARGEST_BOW * a.distance(c)) {
            self.halve([from, middle], sag, depth - 1, cuts);
            self.halve([middle, to], sag, depth - 1, cuts);
        } else {
            cuts.push(to);
        }
    }

    pub fn points(&self, sag: f64) -> Vec<DVec3> {
        self.cuts(sag)
            .into_iter()
            .map(|t| self.curve.point(t))
            .collect()
    }
}
