//! A rough volume of a shell, whose sign tells whether it is inside out.
//!
//! By the divergence theorem, a face adds a third of the integral of `point · normal` over its area.
//! By Green's theorem that is an integral round its loops, of the same integrand summed along u.

use brepress_brep::{Domain, Surface};
use glam::{DVec2, DVec3};

use super::outline::{Arc, Chart, area};

/// Gauss's rule of three points from 0 to 1, as places and weights.
const GAUSS: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];

/// The rule is good to four digits on a quarter of a turn, or on a quarter of an ordinary spline.
const PANELS_IN_RANGE: f64 = 4.0;

/// A thread's face goes round many times.
const MAX_PANELS: usize = 64;

/// What the region within one loop adds to the volume, seen from `centre`.
pub(super) fn within(chart: &Chart, arcs: &[Arc], first_u: f64, centre: DVec3) -> f64 {
    if let Surface::Plane(plane) = chart.surface {
        return area(arcs) * (plane.origin - centre).dot(plane.z) / 3.0;
    }
    let [u_domain, v_domain] = chart.surface.domains();
    let along_u = |uv: DVec2| {
        integrate([first_u, uv.x], panels(uv.x - first_u, u_domain), |u| {
            let [point, du, dv] = chart.surface.jet(uv.with_x(u));
            (point - centre).dot(du.cross(dv))
        })
    };
    let mut sum = 0.0;
    for arc in arcs {
        let [start, middle, end] =
            [arc.start, arc.middle, arc.end].map(|point| point / chart.scale);
        if start.y == end.y && start.y == middle.y {
            continue;
        }
        let bend = 4.0 * (middle - start.midpoint(end));
        let at = |share: f64| {
            along_u(start.lerp(end, share) + bend * share * (1.0 - share))
                * (end.y - start.y + bend.y * (1.0 - 2.0 * share))
        };
        // The many short arcs of a spline need one point each.
        let extent = extent(end.x - start.x, u_domain).max(extent(end.y - start.y, v_domain));
        sum += if extent * PANELS_IN_RANGE.powi(2) < 1.0 {
            at(0.5)
        } else {
            integrate([0.0, 1.0], panels_for(extent), at)
        };
    }
    sum / 3.0
}

/// A step as a share of its parameter's range. Along an endless parameter the integrand is simple.
fn extent(step: f64, domain: Domain) -> f64 {
    match domain {
        Domain::Between([low, high]) | Domain::Round([low, high]) => step.abs() / (high - low),
        Domain::Endless => 1.0 / PANELS_IN_RANGE,
    }
}

fn panels_for(extent: f64) -> usize {
    ((extent * PANELS_IN_RANGE).ceil() as usize).min(MAX_PANELS)
}

fn panels(step: f64, domain: Domain) -> usize {
    panels_for(extent(step, domain))
}

fn integrate([from, to]: [f64; 2], panels: usize, value: impl Fn(f64) -> f64) -> f64 {
    let width = (to - from) / panels as f64;
    let places =
        (0..panels).flat_map(|panel| GAUSS.map(|(place, weight)| (panel as f64 + place, weight)));
    places
        .map(|(place, weight)| value(from + width * place) * weight * width)
        .sum()
}
