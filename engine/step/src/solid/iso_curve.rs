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
            Some(profile.transformed(about_origin))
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
