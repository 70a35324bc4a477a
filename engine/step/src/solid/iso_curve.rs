//! The curves on a surface along which one parameter stays the same.

use std::f64::consts::{FRAC_PI_2, TAU};

use brepress_brep::{Conic, Curve, SplineCurve, Surface};
use glam::{DAffine3, DVec3, DVec4};

use super::pole::Axis;

/// The curve that runs along one parameter at a fixed value of the other, and shares that parameter.
pub(super) fn iso_curve(surface: &Surface, along: Axis, fixed: f64) -> Option<Curve> {
    let jet_at = |value: f64| surface.jet(along.point(value, fixed));
    match (surface, along) {
        (Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion { .. }, Axis::V) => {
            let [origin, _, direction] = jet_at(0.0);
            Some(Curve::Line { origin, direction })
        }
        (Surface::Sphere { .. } | Surface::Torus { .. }, _)
        | (Surface::Revolution { .. }, Axis::U) => {
            let [start, quarter, half] = [0.0, FRAC_PI_2, TAU / 2.0].map(|angle| jet_at(angle)[0]);
            let centre = start.midpoint(half);
            let plane = Conic {
                centre,
                x: (start - centre).try_normalize()?,
                y: (quarter - centre).try_normalize()?,
            };
            Some(Curve::Circle {
                plane,
                radius: start.distance(centre),
            })
        }
        (
            Surface::Revolution {
                origin,
                axis,
                profile,
            },
            Axis::V,
        ) => {
            let turn = DAffine3::from_axis_angle(*axis, fixed);
            let about_origin =
                DAffine3::from_translation(*origin) * turn * DAffine3::from_translation(-*origin);
            Some(moved_curve(profile, about_origin))
        }
        (Surface::Spline(spline), _) => {
            let (own, other) = if along == Axis::U {
                (&spline.u, &spline.v)
            } else {
                (&spline.v, &spline.u)
            };
            let weights = other.weights(fixed);
            let pole = |place: usize| {
                let mut sum = DVec4::ZERO;
                for (offset, share) in weights.values[..=other.degree].iter().enumerate() {
                    let across = (weights.first_pole + offset) % other.poles;
                    let [row, column] = if along == Axis::U {
                        [place, across]
                    } else {
                        [across, place]
                    };
                    let pole = spline.poles[row * spline.v.poles + column];
                    sum += (pole.truncate() * pole.w).extend(pole.w) * *share;
                }
                DVec3::extend(sum.truncate() / sum.w, sum.w)
            };
            Some(Curve::Spline(SplineCurve {
                basis: own.clone(),
                poles: (0..own.poles).map(pole).collect(),
            }))
        }
        _ => None,
    }
}

/// The same curve after a rigid motion, with the same parameter.
fn moved_curve(curve: &Curve, motion: DAffine3) -> Curve {
    let mut moved = curve.clone();
    match &mut moved {
        Curve::Line { origin, direction } => {
            *origin = motion.transform_point3(*origin);
            *direction = motion.transform_vector3(*direction);
        }
        Curve::Circle { plane, .. }
        | Curve::Ellipse { plane, .. }
        | Curve::Hyperbola { plane, .. }
        | Curve::Parabola { plane, .. } => {
            plane.centre = motion.transform_point3(plane.centre);
            plane.x = motion.transform_vector3(plane.x);
            plane.y = motion.transform_vector3(plane.y);
        }
        Curve::Spline(spline) => {
            for pole in &mut spline.poles {
                *pole = motion.transform_point3(pole.truncate()).extend(pole.w);
            }
        }
        Curve::Offset { side, basis, .. } => {
            *side = motion.transform_vector3(*side);
            **basis = moved_curve(basis, motion);
        }
    }
    moved
}
