//! Measuring and sampling a surface of triangles.

use brepress_brep::EVEN_STEP;
use glam::DVec3;

pub(crate) type Triangle = [DVec3; 3];

/// Three points of a triangle, one towards each corner.
struct Orbit {
    /// The barycentric coordinate of each point for the two other corners.
    coordinate: f64,
    /// The share of the triangle's area that each point stands for.
    weight: f64,
}

/// Six points that integrate any quartic over a triangle exactly (Dunavant, 1985).
const QUADRATURE: [Orbit; 2] = [
    Orbit {
        coordinate: 0.445_948_490_915_965,
        weight: 0.223_381_589_678_011,
    },
    Orbit {
        coordinate: 0.091_576_213_509_771,
        weight: 0.109_951_743_655_322,
    },
];

/// A point of a surface, with the normal there.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub point: DVec3,
    pub normal: DVec3,
}

pub(crate) fn area([a, b, c]: Triangle) -> f64 {
    (b - a).cross(c - a).length() / 2.0
}

pub(crate) fn total_area(triangles: &[Triangle]) -> f64 {
    triangles.iter().copied().map(area).sum()
}

/// It is zero for a triangle without area.
pub(crate) fn normal([a, b, c]: Triangle) -> DVec3 {
    (b - a).cross(c - a).normalize_or_zero()
}

/// Points to integrate over the surface by, each with the area that it stands for.
pub(crate) fn quadrature_points(triangles: &[Triangle]) -> impl Iterator<Item = (DVec3, f64)> {
    triangles.iter().flat_map(|&triangle| {
        QUADRATURE.into_iter().flat_map(move |orbit| {
            let [a, b, c] = triangle;
            let shared = (a + b + c) * orbit.coordinate;
            let weight = orbit.weight * area(triangle);
            triangle.map(|corner| (shared + corner * (1.0 - 3.0 * orbit.coordinate), weight))
        })
    })
}

/// `count` points that are spread evenly by area.
pub(crate) fn even_samples(triangles: &[Triangle], count: usize) -> Vec<Sample> {
    let total = total_area(triangles);
    let mut samples = Vec::new();
    // How many samples the triangles so far have earned.
    let mut due = 0.0;
    for &triangle in triangles {
        let [a, b, c] = triangle;
        due += area(triangle) / total * count as f64;
        while samples.len() as f64 + 0.5 < due {
            let mut shares = (EVEN_STEP * samples.len() as f64).fract();
            // The sequence fills a square, whose far half is folded onto the triangle.
            if shares.element_sum() > 1.0 {
                shares = 1.0 - shares;
            }
            samples.push(Sample {
                point: a + (b - a) * shares.x + (c - a) * shares.y,
                normal: normal(triangle),
            });
        }
    }
    samples
}
