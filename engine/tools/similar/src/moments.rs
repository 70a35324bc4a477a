//! The second, third and fourth moments of a surface.
//!
//! They change smoothly with its shape, and not at all with its triangles, so they tell how well
//! two surfaces lie over each other. The mean of (x · d)ⁿ over the surface is a polynomial in the
//! direction d. Its coefficients are stored, so the moments of a turned surface cost only an
//! evaluation in turned directions.

use glam::{DMat3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

const DEGREES: [usize; 3] = [2, 3, 4];
const FACTORIALS: [f64; 5] = [1.0, 1.0, 2.0, 6.0, 24.0];
/// No polynomial of these degrees vanishes in all of so many scattered directions. A quartic has 15
/// coefficients.
const DIRECTIONS: usize = 16;
/// In radians. Steps of this angle about an axis never line up.
const GOLDEN_ANGLE: f64 = 2.399_963;

/// For each degree, the coefficients of its polynomial, in the order of [`exponents`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Moments([Vec<f32>; 3]);

/// The moment of each degree along each of a fixed set of directions.
pub(crate) struct DirectionalMoments([[f64; 3]; DIRECTIONS]);

impl Moments {
    /// From points whose weights add up to 1.
    pub fn of(points: impl Iterator<Item = (DVec3, f64)>) -> Self {
        let mut means = DEGREES.map(|degree| (degree, vec![0.0; exponents(degree).count()]));
        for (point, weight) in points {
            for (degree, means) in &mut means {
                for (mean, monomial) in means.iter_mut().zip(monomials(point, *degree)) {
                    *mean += weight * monomial;
                }
            }
        }
        Self(means.map(|(degree, means)| {
            let terms = means.into_iter().zip(exponents(degree));
            terms
                .map(|(mean, exponents)| (mean * multinomial(exponents)) as f32)
                .collect()
        }))
    }

    /// The moments along the fixed directions, after those are turned.
    pub fn along_directions(&self, turn: DMat3) -> DirectionalMoments {
        DirectionalMoments(std::array::from_fn(|index| {
            let direction = turn * fixed_direction(index);
            std::array::from_fn(|slot| {
                let terms = monomials(direction, DEGREES[slot]).zip(&self.0[slot]);
                terms
                    .map(|(monomial, &coefficient)| monomial * f64::from(coefficient))
                    .sum()
            })
        }))
    }
}

impl DirectionalMoments {
    /// The root of the mean squared difference.
    pub fn misfit(&self, other: &Self) -> f64 {
        let pairs = self.0.as_flattened().iter().zip(other.0.as_flattened());
        let squares: f64 = pairs.map(|(a, b)| (a - b).powi(2)).sum();
        (squares / DIRECTIONS as f64).sqrt()
    }
}

/// The directions spiral over a hemisphere. Their opposites would only repeat the moments.
fn fixed_direction(index: usize) -> DVec3 {
    let height = (index as f64 + 0.5) / DIRECTIONS as f64;
    let radius = (1.0 - height * height).sqrt();
    (DVec2::from_angle(GOLDEN_ANGLE * index as f64) * radius).extend(height)
}

/// The powers of x, y and z in each term of a degree.
fn exponents(degree: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..=degree).flat_map(move |x| (0..=degree - x).map(move |y| [x, y, degree - x - y]))
}

/// How often a term occurs when a power of x + y + z is multiplied out.
fn multinomial([x, y, z]: [usize; 3]) -> f64 {
    FACTORIALS[x + y + z] / (FACTORIALS[x] * FACTORIALS[y] * FACTORIALS[z])
}

fn monomials(point: DVec3, degree: usize) -> impl Iterator<Item = f64> {
    let squares = point * point;
    let cubes = squares * point;
    let powers = [DVec3::ONE, point, squares, cubes, cubes * point];
    exponents(degree).map(move |[x, y, z]| powers[x].x * powers[y].y * powers[z].z)
}
