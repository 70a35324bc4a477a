//! Nearest points on curves and surfaces. They may lie past a spline's ends, on its continuation.

use std::f64::consts::{PI, TAU};

use glam::{DMat2, DVec2, DVec3};

use super::{Conic, Curve, Surface, nearest_turn, spaced};

const ITERATIONS: usize = 30;
/// Iteration ends at steps this short, in millimetres.
const SETTLED: f64 = 1e-11;
/// How far past its ends a spline is followed, as a share of its range.
const OVERRUN: f64 = 1.0;

/// How a parameter is bounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Endless,
    Between([f64; 2]),
    /// One period.
    Round([f64; 2]),
}

impl Domain {
    const CIRCLE: Self = Self::Round([0.0, TAU]);

    fn of(basis: &super::Basis) -> Self {
        if basis.periodic {
            Self::Round(basis.range())
        } else {
            Self::Between(basis.range())
        }
    }

    pub fn period(self) -> Option<f64> {
        if let Self::Round([low, high]) = self {
            Some(high - low)
        } else {
            None
        }
    }

    fn hold(self, t: f64) -> f64 {
        let Self::Between([low, high]) = self else {
            return t;
        };
        t.max(low - OVERRUN * (high - low))
            .min(high + OVERRUN * (high - low))
    }

    fn seeds(self, count: usize) -> impl Iterator<Item = f64> + Clone {
        match self {
            Self::Endless => spaced([0.0, 0.0], 0),
            Self::Between(range) | Self::Round(range) => spaced(range, count),
        }
    }
}

fn least_by<T: Copy + Default>(options: impl IntoIterator<Item = T>, cost: impl Fn(T) -> f64) -> T {
    let costed = options.into_iter().map(|option| (cost(option), option));
    costed
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, option)| option)
        .unwrap_or_default()
}

impl Curve {
    pub fn domain(&self) -> Domain {
        match self {
            Self::Circle { .. } | Self::Ellipse { .. } => Domain::CIRCLE,
            Self::Spline(spline) => Domain::of(&spline.basis),
            Self::Offset { basis, .. } => basis.domain(),
            _ => Domain::Endless,
        }
    }

    /// The parameter nearest to `point`: around `hint` where there is one, and otherwise anywhere.
    pub fn project(&self, point: DVec3, hint: Option<f64>) -> f64 {
        let angle = |plane: &Conic, squash: f64| {
            let offset = point - plane.centre;
            let angle = (offset.dot(plane.y) * squash).atan2(offset.dot(plane.x));
            nearest_turn(angle, hint.unwrap_or(PI), Some(TAU))
        };
        let domain = self.domain();
        let mut t = match (self, hint) {
            (Self::Line { origin, direction }, _) => return (point - origin).dot(*direction),
            (Self::Circle { plane, .. }, _) => return angle(plane, 1.0),
            (
                Self::Ellipse {
                    plane,
                    major,
                    minor,
                },
                _,
            ) => angle(plane, major / minor),
            (_, Some(hint)) => hint,
            (_, None) => least_by(domain.seeds(self.seed_count()), |t| {
                self.point(t).distance_squared(point)
            }),
        };
        let (mut at, mut slope) = self.jet(t);
        let mut damping = 1.0;
        for _ in 0..ITERATIONS {
            let step = damping * (point - at).dot(slope) / slope.length_squared();
            if !step.is_finite() || step.abs() * slope.length() < SETTLED {
                break;
            }
            let next = domain.hold(t + step);
            let (next_at, next_slope) = self.jet(next);
            if next_at.distance(point) <= at.distance(point) + SETTLED {
                (t, at, slope) = (next, next_at, next_slope);
            } else {
                damping /= 2.0;
            }
        }
        t
    }

    fn seed_count(&self) -> usize {
        if let Self::Spline(spline) = self {
            (3 * spline.poles.len()).clamp(8, 300)
        } else {
            16
        }
    }
}

impl Surface {
    pub fn domains(&self) -> [Domain; 2] {
        match self {
            Self::Plane(_) => [Domain::Endless; 2],
            Self::Cylinder { .. } | Self::Cone { .. } => [Domain::CIRCLE, Domain::Endless],
            Self::Sphere { .. } => [Domain::CIRCLE, Domain::Between([-PI / 2.0, PI / 2.0])],
            Self::Torus { .. } => [Domain::CIRCLE; 2],
            Self::Spline(spline) => [Domain::of(&spline.u), Domain::of(&spline.v)],
            Self::Extrusion { profile, .. } => [profile.domain(), Domain::Endless],
            Self::Revolution { profile, .. } => [Domain::CIRCLE, profile.domain()],
            Self::Offset { basis, .. } => basis.domains(),
        }
    }

    /// The parameters nearest to `point`: around `hint` where there is one, and otherwise anywhere.
    pub fn project(&self, point: DVec3, hint: Option<DVec2>) -> DVec2 {
        let Some(uv) = self.project_exactly(point, hint) else {
            return self.descend(point, hint.unwrap_or_else(|| self.seed(point)));
        };
        let ([u, v], near) = (self.domains(), hint.unwrap_or(DVec2::splat(PI)));
        DVec2::new(
            nearest_turn(uv.x, near.x, u.period()),
            nearest_turn(uv.y, near.y, v.period()),
        )
    }

    /// The step of whole periods that is nearest to `step`.
    pub fn whole_periods(&self, step: DVec2) -> DVec2 {
        let [u, v] = self.domains();
        DVec2::new(
            nearest_turn(0.0, step.x, u.period()),
            nearest_turn(0.0, step.y, v.period()),
        )
    }

    /// How the parameters change along a direction in the surface. A pole has no answer.
    pub fn uv_slope(&self, uv: DVec2, direction: DVec3) -> Option<DVec2> {
        let [_, du, dv] = self.jet(uv);
        let metric = DMat2::from_cols_array(&[du.dot(du), du.dot(dv), du.dot(dv), dv.dot(dv)]);
        let regular = metric.determinant() > 1e-12 * (du.dot(du) + dv.dot(dv)).powi(2);
        regular.then(|| metric.inverse() * DVec2::new(direction.dot(du), direction.dot(dv)))
    }

    /// The nearest point and the normal there.
    pub fn foot(&self, point: DVec3, hint: Option<DVec2>) -> (DVec2, DVec3, DVec3) {
        let uv = self.project(point, hint);
        (uv, self.point(uv), self.normal(uv))
    }

    fn project_exactly(&self, point: DVec3, hint: Option<DVec2>) -> Option<DVec2> {
        let polar = |frame: &super::Frame| {
            let local = frame.local(point);
            let radius = local.truncate().length();
            // On the axis every angle is as good as any other.
            let on_axis = hint.filter(|_| radius < super::tolerance::RESOLUTION);
            (
                on_axis.map_or_else(|| local.y.atan2(local.x), |hint| hint.x),
                radius,
                local.z,
            )
        };
        Some(match self {
            Self::Plane(frame) => frame.local(point).truncate(),
            Self::Cylinder { frame, .. } => {
                let (angle, _, height) = polar(frame);
                DVec2::new(angle, height)
            }
            Self::Sphere { frame, .. } => {
                let (angle, out, height) = polar(frame);
                DVec2::new(angle, height.atan2(out))
            }
            Self::Cone {
                frame,
                radius,
                angle: slope,
            } => {
                let ((angle, out, height), (sin, cos)) = (polar(frame), slope.sin_cos());
                // The hint tells on which side of the apex the face is.
                let beyond = radius + hint.map_or(height / cos, |hint| hint.y) * sin
                    < -super::tolerance::RESOLUTION;
                let (angle, out) = if beyond {
                    (angle + PI, -out)
                } else {
                    (angle, out)
                };
                DVec2::new(angle, (out - radius) * sin + height * cos)
            }
            Self::Torus {
                frame,
                major,
                minor,
            } => {
                let (angle, out, height) = polar(frame);
                // Where the tube passes through the axis, the torus has an inner sheet as well.
                let inner = hint.map_or_else(
                    || {
                        ((out + major).hypot(height) - minor).abs()
                            < ((out - major).hypot(height) - minor).abs()
                    },
                    |hint| major + minor * hint.y.cos() < -super::tolerance::RESOLUTION,
                );
                let (angle, out) = if inner {
                    (angle + PI, -out)
                } else {
                    (angle, out)
                };
                DVec2::new(angle, height.atan2(out - major))
            }
            _ => return None,
        })
    }

    fn seed(&self, point: DVec3) -> DVec2 {
        const STEPS: usize = 24;
        let [u, v] = self.domains();
        if let Self::Spline(spline) = self {
            let grid = spline.grid(
                u.seeds(spline.u.poles.clamp(6, STEPS)),
                v.seeds(spline.v.poles.clamp(6, STEPS)),
            );
            return least_by(grid, |(_, at)| at.distance_squared(point)).0;
        }
        let grid = u
            .seeds(STEPS)
            .flat_map(|u| v.seeds(STEPS).map(move |v| DVec2::new(u, v)));
        least_by(grid, |uv| {
            let offset = self.point(uv) - point;
            match self {
                Self::Extrusion { direction, .. } => {
                    offset.reject_from(*direction).length_squared()
                }
                _ => offset.length_squared(),
            }
        })
    }

    fn descend(&self, point: DVec3, mut uv: DVec2) -> DVec2 {
        let [in_u, in_v] = self.domains();
        let mut jet = self.jet(uv);
        let mut damping = 1.0;
        for _ in 0..ITERATIONS {
            let [at, du, dv] = jet;
            // The small ridge keeps the step finite at a pole.
            let ridge = 1e-14 * (du.length_squared() + dv.length_squared());
            let metric = DMat2::from_cols_array(&[
                du.dot(du) + ridge,
                du.dot(dv),
                du.dot(dv),
                dv.dot(dv) + ridge,
            ]);
            let step = damping
                * (metric.inverse() * DVec2::new((point - at).dot(du), (point - at).dot(dv)));
            if !step.is_finite() || (du * step.x + dv * step.y).length() < SETTLED {
                break;
            }
            let next = DVec2::new(in_u.hold(uv.x + step.x), in_v.hold(uv.y + step.y));
            let next_jet = self.jet(next);
            if next == uv {
                break;
            } else if next_jet[0].distance(point) <= at.distance(point) + SETTLED {
                (uv, jet, damping) = (next, next_jet, (damping * 2.0).min(1.0));
            } else {
                damping /= 4.0;
            }
        }
        uv
    }
}
