//! The second, third and fourth moments of a surface. They change smoothly with its shape, and not at all
//! with its triangles, so they tell how well two surfaces lie over each other.

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

/// Six points that integrate any quartic over a triangle exactly (Dunavant, 1985): twice a barycentric
/// coordinate that two corners share, and a weight.
const QUADRATURE: [(f64, f64); 2] = [
    (0.445_948_490_915_965, 0.223_381_589_678_011),
    (0.091_576_213_509_771, 0.109_951_743_655_322),
];
/// No polynomial of these degrees vanishes in all of so many scattered directions.
const DIRECTIONS: usize = 16;

pub(super) type Triangle = [DVec3; 3];

pub(super) fn area([a, b, c]: Triangle) -> f64 {
    (b - a).cross(c - a).length() / 2.0
}

/// Points with the area that each stands for.
pub(super) fn weighted_points(triangles: &[Triangle]) -> impl Iterator<Item = (DVec3, f64)> {
    triangles.iter().flat_map(|&corners @ [a, b, c]| {
        let points = move |(share, weight): (f64, f64)| {
            corners.map(|own| {
                (
                    (a + b + c) * share + own * (1.0 - 3.0 * share),
                    weight * area(corners),
                )
            })
        };
        QUADRATURE.into_iter().flat_map(points)
    })
}

/// For each degree, the coefficients of the polynomial that gives the mean of (x · d)ⁿ for a direction d.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Moments([Vec<f32>; 3]);

/// The powers of x, y and z in each term.
fn terms(degree: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..=degree).flat_map(move |x| (0..=degree - x).map(move |y| [x, y, degree - x - y]))
}

fn monomials(point: DVec3, degree: usize) -> impl Iterator<Item = f64> {
    let powers = [
        DVec3::ONE,
        point,
        point * point,
        point * point * point,
        point * point * point * point,
    ];
    terms(degree).map(move |[x, y, z]| powers[x].x * powers[y].y * powers[z].z)
}

impl Moments {
    /// The weights add up to 1.
    pub fn of(points: impl Iterator<Item = (DVec3, f64)>) -> Self {
        const FACTORIALS: [f64; 5] = [1.0, 1.0, 2.0, 6.0, 24.0];
        let mut sums = [2, 3, 4].map(|degree| (degree, vec![0.0; terms(degree).count()]));
        for (point, weight) in points {
            for (degree, sums) in &mut sums {
                sums.iter_mut()
                    .zip(monomials(point, *degree))
                    .for_each(|(sum, term)| *sum += weight * term);
            }
        }
        Self(sums.map(|(degree, sums)| {
            let ways = |powers: [usize; 3]| {
                FACTORIALS[degree]
                    / powers
                        .map(|power| FACTORIALS[power])
                        .iter()
                        .product::<f64>()
            };
            sums.iter()
                .zip(terms(degree))
                .map(|(sum, powers)| (sum * ways(powers)) as f32)
                .collect()
        }))
    }

    /// The moments along a fixed set of directions, after those are turned.
    pub fn seen_by(&self, turn: DMat3) -> [[f64; 3]; DIRECTIONS] {
        std::array::from_fn(|index| {
            let height = (index as f64 + 0.5) / DIRECTIONS as f64;
            let around =
                glam::DVec2::from_angle(2.399_963 * index as f64) * (1.0 - height * height).sqrt();
            let along = |degree: usize| {
                monomials(turn * around.extend(height), degree)
                    .zip(&self.0[degree - 2])
                    .map(|(term, &factor)| term * f64::from(factor))
                    .sum()
            };
            [2, 3, 4].map(along)
        })
    }
}

/// The root of the mean squared difference.
pub(super) fn misfit(a: &[[f64; 3]; DIRECTIONS], b: &[[f64; 3]; DIRECTIONS]) -> f64 {
    let squares = a
        .as_flattened()
        .iter()
        .zip(b.as_flattened())
        .map(|(a, b)| (a - b).powi(2));
    (squares.sum::<f64>() / DIRECTIONS as f64).sqrt()
}
