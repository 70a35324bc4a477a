//! Projection: the parameters of the point of a curve or surface that is nearest to a given point.
//!
//! Lines, circles, planes, cylinders, cones, spheres and tori have formulas. The rest take two
//! steps:
//!
//! 1. The search starts from the caller's hint, or else from the nearest point of a coarse grid.
//! 2. Gauss-Newton steps move it to the foot of the point on the tangent line or plane. A step that
//!    would lead farther from the point is refused, and a shorter one is tried.
//!
//! Projection never fails, but what the iteration finds is a local minimum of the distance. It may
//! lie past a spline's ends, on its continuation, since healing needs faces to grow.
//!
//! The hint also settles what is ambiguous: the turn of a periodic parameter, the angle of a point
//! on the axis, and the sheet of a cone or of a torus that passes through its own axis.

use std::f64::consts::{PI, TAU};

use glam::{DMat2, DVec2, DVec3};

use crate::curve::{Conic, Curve};
use crate::domain::Domain;
use crate::math::{nearest_turn, spaced};
use crate::surface::{Frame, Surface};
use crate::tolerance::RESOLUTION;

/// Bounds the work of one projection. Refused steps count too.
const MAX_ITERATIONS: usize = 30;
/// Iteration ends at steps this short, in millimetres. It is far below [`RESOLUTION`].
const SETTLED: f64 = 1e-11;
/// How far past its ends a spline is followed, as a share of its range.
const OVERRUN: f64 = 1.0;

/// A spline curve can turn at each pole, so its starting grid has this many steps for each.
const CURVE_STEPS_PER_POLE: usize = 3;
/// The bounds of that number of steps. The upper one limits the cost of a long spline.
const MIN_CURVE_STEPS: usize = 8;
const MAX_CURVE_STEPS: usize = 300;
/// The steps of the starting grid of a curve that is not a spline.
const OTHER_CURVE_STEPS: usize = 16;
/// The starting grid of a spline surface has a step for each pole in each direction, within these
/// bounds. Other surfaces take the upper one.
const MIN_SURFACE_STEPS: usize = 6;
const MAX_SURFACE_STEPS: usize = 24;

/// A point is a pole if the determinant of the metric is at most this share of its squared trace.
/// One derivative is then about a millionth of the other, or they are as nearly parallel.
const SINGULAR_METRIC: f64 = 1e-12;
/// This share of the metric's trace is added to its diagonal, to keep a step finite at a pole.
const RIDGE: f64 = 1e-14;

impl Curve {
    /// The parameter nearest to `point`: around `hint` where there is one, and otherwise anywhere.
    pub fn project(&self, point: DVec3, hint: Option<f64>) -> f64 {
        let start = match self {
            Self::Line { origin, direction } => return (point - origin).dot(*direction),
            Self::Circle { plane, .. } => return conic_angle(plane, 1.0, point, hint),
            // This angle is exact only for a point on the ellipse.
            Self::Ellipse {
                plane,
                major,
                minor,
            } => conic_angle(plane, major / minor, point, hint),
            _ => hint.unwrap_or_else(|| self.nearest_on_grid(point)),
        };
        self.descend(point, start)
    }

    fn nearest_on_grid(&self, point: DVec3) -> f64 {
        let steps = match self {
            Self::Spline(spline) => {
                (CURVE_STEPS_PER_POLE * spline.poles.len()).clamp(MIN_CURVE_STEPS, MAX_CURVE_STEPS)
            }
            _ => OTHER_CURVE_STEPS,
        };
        cheapest(grid_lines(self.domain(), steps), |t| {
            self.point(t).distance_squared(point)
        })
    }

    fn descend(&self, target: DVec3, mut t: f64) -> f64 {
        let domain = self.domain();
        let (mut point, mut tangent) = self.jet(t);
        let mut damping = 1.0;
        for _ in 0..MAX_ITERATIONS {
            let step = damping * (target - point).dot(tangent) / tangent.length_squared();
            if !step.is_finite() || step.abs() * tangent.length() < SETTLED {
                break;
            }
            let next = limit_overrun(domain, t + step);
            let (next_point, next_tangent) = self.jet(next);
            if next_point.distance(target) <= point.distance(target) + SETTLED {
                t = next;
                point = next_point;
                tangent = next_tangent;
            } else {
                damping /= 2.0;
            }
        }
        t
    }
}

impl Surface {
    /// The parameters nearest to `point`: around `hint` where there is one, and otherwise anywhere.
    pub fn project(&self, point: DVec3, hint: Option<DVec2>) -> DVec2 {
        let uv = match self {
            Self::Plane(frame) => frame.local(point).truncate(),
            Self::Cylinder { frame, .. } => {
                let at = Cylindrical::of(point, frame, hint);
                DVec2::new(at.angle, at.height)
            }
            Self::Sphere { frame, .. } => {
                let at = Cylindrical::of(point, frame, hint);
                DVec2::new(at.angle, at.height.atan2(at.radius))
            }
            Self::Cone {
                frame,
                radius,
                angle,
            } => Cylindrical::of(point, frame, hint).on_cone(*radius, *angle, hint),
            Self::Torus {
                frame,
                major,
                minor,
            } => Cylindrical::of(point, frame, hint).on_torus(*major, *minor, hint),
            _ => {
                let start = hint.unwrap_or_else(|| self.nearest_on_grid(point));
                return self.descend(point, start);
            }
        };
        // Without a hint, angles lie between zero and a whole turn.
        self.nearest_turn(uv, hint.unwrap_or(DVec2::splat(PI)))
    }

    /// The parameters of the nearest point, that point, and the normal there.
    pub fn foot(&self, point: DVec3, hint: Option<DVec2>) -> (DVec2, DVec3, DVec3) {
        let uv = self.project(point, hint);
        (uv, self.point(uv), self.normal(uv))
    }

    /// How the parameters change along a direction in the surface. A pole has no answer.
    pub fn uv_slope(&self, uv: DVec2, direction: DVec3) -> Option<DVec2> {
        let [_, du, dv] = self.jet(uv);
        let metric = DMat2::from_cols_array(&[du.dot(du), du.dot(dv), du.dot(dv), dv.dot(dv)]);
        let trace = du.dot(du) + dv.dot(dv);
        let is_regular = metric.determinant() > SINGULAR_METRIC * trace.powi(2);
        is_regular.then(|| metric.inverse() * DVec2::new(direction.dot(du), direction.dot(dv)))
    }

    fn nearest_on_grid(&self, point: DVec3) -> DVec2 {
        let [in_u, in_v] = self.domains();
        if let Self::Spline(spline) = self {
            let us = grid_lines(
                in_u,
                spline.u.poles.clamp(MIN_SURFACE_STEPS, MAX_SURFACE_STEPS),
            );
            let vs = grid_lines(
                in_v,
                spline.v.poles.clamp(MIN_SURFACE_STEPS, MAX_SURFACE_STEPS),
            );
            let (uv, _) = cheapest(spline.grid(us, vs), |(_, at)| at.distance_squared(point));
            return uv;
        }
        let grid = grid_lines(in_u, MAX_SURFACE_STEPS)
            .flat_map(|u| grid_lines(in_v, MAX_SURFACE_STEPS).map(move |v| DVec2::new(u, v)));
        cheapest(grid, |uv| {
            let offset = self.point(uv) - point;
            match self {
                // An extrusion is endless, so only the distance across it counts.
                Self::Extrusion { direction, .. } => {
                    offset.reject_from(*direction).length_squared()
                }
                _ => offset.length_squared(),
            }
        })
    }

    fn descend(&self, target: DVec3, mut uv: DVec2) -> DVec2 {
        let [in_u, in_v] = self.domains();
        let mut jet = self.jet(uv);
        let mut damping = 1.0;
        for _ in 0..MAX_ITERATIONS {
            let [point, du, dv] = jet;
            let step = damping * step_in_tangent_plane(du, dv, target - point);
            if !step.is_finite() || (du * step.x + dv * step.y).length() < SETTLED {
                break;
            }
            let next = DVec2::new(
                limit_overrun(in_u, uv.x + step.x),
                limit_overrun(in_v, uv.y + step.y),
            );
            // The search is held at the limit of its overrun, or the step is lost in rounding.
            if next == uv {
                break;
            }
            let next_jet @ [next_point, ..] = self.jet(next);
            if next_point.distance(target) <= point.distance(target) + SETTLED {
                uv = next;
                jet = next_jet;
                damping = (damping * 2.0).min(1.0);
            } else {
                damping /= 4.0;
            }
        }
        uv
    }
}

/// A point in cylindrical coordinates about the z axis of a frame.
#[derive(Clone, Copy)]
struct Cylindrical {
    angle: f64,
    radius: f64,
    height: f64,
}

impl Cylindrical {
    fn of(point: DVec3, frame: &Frame, hint: Option<DVec2>) -> Self {
        let local = frame.local(point);
        let radius = local.truncate().length();
        let angle = match hint {
            // On the axis every angle is as good as any other.
            Some(hint) if radius < RESOLUTION => hint.x,
            _ => local.y.atan2(local.x),
        };
        Self {
            angle,
            radius,
            height: local.z,
        }
    }

    /// The same point, as a profile reaches it that has passed through the axis.
    fn across_axis(self) -> Self {
        Self {
            angle: self.angle + PI,
            radius: -self.radius,
            height: self.height,
        }
    }

    fn on_cone(self, base_radius: f64, half_angle: f64, hint: Option<DVec2>) -> DVec2 {
        let (sin, cos) = half_angle.sin_cos();
        // The hint tells on which side of the apex the face is.
        let rough_v = hint.map_or(self.height / cos, |hint| hint.y);
        let is_past_apex = base_radius + rough_v * sin < -RESOLUTION;
        let at = if is_past_apex {
            self.across_axis()
        } else {
            self
        };
        DVec2::new(at.angle, (at.radius - base_radius) * sin + at.height * cos)
    }

    fn on_torus(self, major: f64, minor: f64, hint: Option<DVec2>) -> DVec2 {
        // Where the tube passes through the axis, the torus has an inner sheet as well.
        let is_on_inner_sheet = match hint {
            Some(hint) => major + minor * hint.y.cos() < -RESOLUTION,
            None => {
                let to_inner = ((self.radius + major).hypot(self.height) - minor).abs();
                let to_outer = ((self.radius - major).hypot(self.height) - minor).abs();
                to_inner < to_outer
            }
        };
        let at = if is_on_inner_sheet {
            self.across_axis()
        } else {
            self
        };
        DVec2::new(at.angle, at.height.atan2(at.radius - major))
    }
}

/// The angle of a point about a conic's centre, after stretching y by `aspect` to make it a circle.
fn conic_angle(plane: &Conic, aspect: f64, point: DVec3, hint: Option<f64>) -> f64 {
    let offset = point - plane.centre;
    let angle = (offset.dot(plane.y) * aspect).atan2(offset.dot(plane.x));
    nearest_turn(angle, hint.unwrap_or(PI), Some(TAU))
}

/// The change of parameters that comes nearest to `offset` in the plane of two derivatives.
fn step_in_tangent_plane(du: DVec3, dv: DVec3, offset: DVec3) -> DVec2 {
    let ridge = RIDGE * (du.length_squared() + dv.length_squared());
    let skew = du.dot(dv);
    let metric = DMat2::from_cols_array(&[du.dot(du) + ridge, skew, skew, dv.dot(dv) + ridge]);
    metric.inverse() * DVec2::new(offset.dot(du), offset.dot(dv))
}

/// Keeps a parameter within [`OVERRUN`] of a bounded domain.
fn limit_overrun(domain: Domain, t: f64) -> f64 {
    let Domain::Between([low, high]) = domain else {
        return t;
    };
    let overrun = OVERRUN * (high - low);
    t.max(low - overrun).min(high + overrun)
}

/// Evenly spaced parameters to start from. An endless domain has only zero.
fn grid_lines(domain: Domain, steps: usize) -> impl Iterator<Item = f64> + Clone {
    match domain {
        Domain::Endless => spaced([0.0, 0.0], 0),
        Domain::Between(range) | Domain::Round(range) => spaced(range, steps),
    }
}

/// The first option of the least cost. Each cost is computed once.
fn cheapest<T: Copy + Default>(options: impl IntoIterator<Item = T>, cost: impl Fn(T) -> f64) -> T {
    let costed = options.into_iter().map(|option| (cost(option), option));
    match costed.min_by(|(a, _), (b, _)| a.total_cmp(b)) {
        Some((_, option)) => option,
        None => T::default(),
    }
}
