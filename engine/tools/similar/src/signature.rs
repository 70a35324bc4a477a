//! Twenty numbers that stay the same when a shape is moved, turned, mirrored or scaled.
//!
//! | Count | What they measure |
//! |---|---|
//! | 3 | The spread of the surface along its principal axes |
//! | 2 | Its area and its mean thickness, as logarithms |
//! | 3 | The spread of its normals |
//! | 4 | How much of it lies at each distance from the centre |
//! | 4 | Whether it faces the centre, passes it or faces away |
//! | 4 | The angles between pairs of its normals, which tell boxes from rounds |
//!
//! The last three groups are histograms with sloping bins, so a small change of shape makes a small
//! change in them. Each group is weighted so that a distance of about 0.3 makes another kind of
//! part.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::triangle::Sample;

const AREA_WEIGHT: f64 = 0.25;
const THICKNESS_WEIGHT: f64 = 0.15;
const NORMAL_SPREAD_WEIGHT: f64 = 0.5;
const RADIUS_WEIGHT: f64 = 0.6;
const SLANT_WEIGHT: f64 = 1.2;
/// For the pairs of normals that are parallel or square.
const BOX_ANGLE_WEIGHT: f64 = 0.8;
/// It is added to the thickness, so that a sheet without volume has a logarithm.
const MIN_THICKNESS: f64 = 0.005;

/// The middles of the bins for the distance from the centre, in units of the scale.
const RADII: [f64; 4] = [0.3, 0.65, 1.0, 1.35];
/// Each of those bins reaches to the middles of its neighbours.
const RADIUS_REACH: f64 = 0.35;
/// The middles of the bins for the cosine between a normal and the direction from the centre.
const SLANTS: [f64; 4] = [-1.0, -0.4, 0.2, 1.0];
const SLANT_REACH: f64 = 0.6;
/// Bins for the cosine between two normals: parallel, square, at about 60°, and at about 30°.
const ANGLE_BINS: [Bin; 4] = [
    Bin {
        middle: 1.0,
        reach: 0.02,
    },
    Bin {
        middle: 0.0,
        reach: 0.1,
    },
    Bin {
        middle: 0.5,
        reach: 0.3,
    },
    Bin {
        middle: 0.85,
        reach: 0.14,
    },
];
/// The place of the area among the twenty numbers.
const AREA_INDEX: usize = 3;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Signature([f32; 20]);

/// What a signature is made from. The shape has its centre at the origin, and a scale of 1.
pub(crate) struct Measures<'a> {
    pub samples: &'a [Sample],
    pub spreads: DVec3,
    pub normal_spreads: DVec3,
    pub area: f64,
    /// The volume over the area.
    pub thickness: f64,
}

/// A bin of a histogram. It counts a value fully at its middle, and not at all beyond its reach.
#[derive(Clone, Copy)]
struct Bin {
    middle: f64,
    reach: f64,
}

impl Bin {
    fn share(self, value: f64) -> f64 {
        (1.0 - (value - self.middle).abs() / self.reach).max(0.0)
    }

    /// The share of the surface whose measure falls in the bin.
    fn fill(self, samples: &[Sample], measure: fn(&Sample) -> f64) -> f64 {
        let sum: f64 = samples
            .iter()
            .map(|sample| self.share(measure(sample)))
            .sum();
        sum / samples.len().max(1) as f64
    }
}

impl Signature {
    pub fn new(measures: &Measures) -> Self {
        let samples = measures.samples;
        let bulk = [
            AREA_WEIGHT * measures.area.ln(),
            THICKNESS_WEIGHT * (measures.thickness + MIN_THICKNESS).ln(),
        ];
        let radii = RADII.map(|middle| {
            let bin = Bin {
                middle,
                reach: RADIUS_REACH,
            };
            RADIUS_WEIGHT * bin.fill(samples, |sample| sample.point.length())
        });
        let slants = SLANTS.map(|middle| {
            let bin = Bin {
                middle,
                reach: SLANT_REACH,
            };
            SLANT_WEIGHT * bin.fill(samples, slant)
        });
        let [parallel, square, steep, shallow] = angle_histogram(samples);
        // Few pairs are oblique on most parts, and the root makes those few count.
        let angles = [
            BOX_ANGLE_WEIGHT * parallel,
            BOX_ANGLE_WEIGHT * square,
            steep.sqrt(),
            shallow.sqrt(),
        ];
        let numbers = [
            measures.spreads.to_array().as_slice(),
            &bulk,
            &(NORMAL_SPREAD_WEIGHT * measures.normal_spreads).to_array(),
            &radii,
            &slants,
            &angles,
        ]
        .concat();
        Self(std::array::from_fn(|index| numbers[index] as f32))
    }

    /// The Euclidean distance.
    pub fn distance(&self, other: &Self) -> f64 {
        let pairs = self.0.iter().zip(other.0);
        let squares: f32 = pairs.map(|(a, b)| (a - b) * (a - b)).sum();
        f64::from(squares.sqrt())
    }

    /// One of the numbers, which differs between two signatures by no more than their distance.
    pub fn sort_key(&self) -> f64 {
        f64::from(self.0[AREA_INDEX])
    }
}

/// It is 1 where the surface faces away from the centre, and -1 where it faces the centre.
fn slant(sample: &Sample) -> f64 {
    sample.normal.dot(sample.point.normalize_or_zero())
}

/// The share of the pairs of normals in each of the bins for angles.
///
/// A quarter of the pairs is looked at: every second sample, against the even and the odd samples
/// in turn.
fn angle_histogram(samples: &[Sample]) -> [f64; 4] {
    let count = samples.len() as f64;
    let mut histogram = [0.0; 4];
    for (turn, sample) in samples.iter().step_by(2).enumerate() {
        for other in samples.iter().skip(turn % 2).step_by(2) {
            let cosine = other.normal.dot(sample.normal).abs();
            for (sum, bin) in histogram.iter_mut().zip(ANGLE_BINS) {
                *sum += bin.share(cosine) * 4.0 / (count * count);
            }
        }
    }
    histogram
}
