//! Cylindrical faces, and whether two of them make a fit.
//!
//! A cylinder is told by its samples, so one that is written as a spline counts too. Two mate if
//! they share an axis, have about the same radius, and lie in one of these ways:
//!
//! ```text
//!   a shaft in a hole        two holes in line, in parts that touch
//!      ####|    |####            ####|    |####
//!      ####|====|####            ----+    +----
//!          |====|                %%%%|    |%%%%
//! ```

use brepress_brep::FaceId;
use brepress_brep::facets::Spot;
use glam::{DAffine3, DVec3};

use crate::mating::layout::{SampledFace, SampledPart};

/// The cosine of 2°. The normals of faces in contact are opposed within it, and axes are parallel.
pub(super) const ALIGNED_COSINE: f64 = 0.9994;
/// The sine of 30°. Some normal must turn further from the first, or their cross product is too
/// short to give an axis.
const MIN_TURN_SINE: f64 = 0.5;
/// How far a sample may be off the cylinder, as a share of the radius.
const MAX_RADIAL_ERROR: f64 = 0.02;
/// How far a normal may lean along the axis, as a sine: about 1°.
const MAX_LEAN: f64 = 0.02;
/// A face is wide if two normals are further apart than this cosine, of about 102°. The fillet of a
/// square corner turns by 90°.
const WIDE_COSINE: f64 = -0.2;
/// Two radii that fit differ by at most this factor. It spans clearance holes, and holes before
/// tapping.
const MAX_RADIUS_RATIO: f64 = 1.4;
/// How far apart two axes may be, as a share of the greater radius.
const MAX_AXIS_OFFSET: f64 = 0.15;
/// How far apart the ends of two holes in line may be, as a share of the greater radius.
const MAX_HOLE_SEPARATION: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Cylinder {
    pub face: FaceId,
    /// The ends of its axis.
    ends: [DVec3; 2],
    radius: f64,
    is_hole: bool,
    /// Whether it goes further round than a fillet does.
    is_wide: bool,
}

impl Cylinder {
    /// The cylinder that a face's samples lie on, if they do.
    pub fn fit(part: &SampledPart, face: &SampledFace) -> Option<Self> {
        let samples = &face.samples;
        let first = samples.first()?;
        let axis = fit_axis(first, samples)?;
        let signed_radius = fit_signed_radius(first, samples, axis)?;
        let centre = first.point - signed_radius * first.normal;

        // The mesh has points on the face's borders, which the samples do not reach.
        let mut lowest = f64::MAX;
        let mut highest = f64::MIN;
        for point in &part.skin.facets.mesh(part.skin.graph, face.id).points {
            let height = (point - centre).dot(axis);
            lowest = lowest.min(height);
            highest = highest.max(height);
        }
        let is_wide = samples
            .iter()
            .any(|a| samples.iter().any(|b| a.normal.dot(b.normal) < WIDE_COSINE));
        Some(Self {
            face: face.id,
            ends: [centre + axis * lowest, centre + axis * highest],
            radius: signed_radius.abs(),
            is_hole: signed_radius < 0.0,
            is_wide,
        })
    }

    pub fn moved(self, by: DAffine3) -> Self {
        Self {
            ends: self.ends.map(|end| by.transform_point3(end)),
            ..self
        }
    }

    /// Both must be in one frame. Lengths below `gap` do not count.
    pub fn mates_with(&self, other: &Self, gap: f64, parts_touch: bool) -> bool {
        let [start, end] = self.ends;
        let [other_start, other_end] = other.ends;
        let length = start.distance(end);
        let axis = (end - start) / length;
        let radius = self.radius.max(other.radius);

        // Both cover the heights from `low` to `high`. If they lie apart, `low` is the greater.
        let from = (other_start - start).dot(axis);
        let to = (other_end - start).dot(axis);
        let low = from.min(to).max(0.0);
        let high = from.max(to).min(length);

        let is_parallel = (to - from).abs() > ALIGNED_COSINE * other_start.distance(other_end);
        let middle = other_start.lerp(other_end, (low.midpoint(high) - from) / (to - from));
        let axis_offset = (middle - start).reject_from_normalized(axis).length();
        let is_coaxial = is_parallel && axis_offset < MAX_AXIS_OFFSET * radius;

        let are_wide = self.is_wide && other.is_wide;
        let engages = match (self.is_hole, other.is_hole) {
            (false, false) => false,
            (true, true) => {
                parts_touch && are_wide && low - high < MAX_HOLE_SEPARATION * radius + gap
            }
            // Narrow faces, such as two fillets, must have the same radius.
            _ => high - low > gap && (are_wide || (self.radius - other.radius).abs() < gap),
        };
        is_coaxial && engages && radius <= MAX_RADIUS_RATIO * self.radius.min(other.radius)
    }
}

/// All normals of a cylinder are square to its axis, and the two most unlike give it best.
fn fit_axis(first: &Spot, samples: &[Spot]) -> Option<DVec3> {
    let longest = samples
        .iter()
        .map(|sample| first.normal.cross(sample.normal))
        .max_by(|a, b| a.length().total_cmp(&b.length()))?;
    (longest.length() > MIN_TURN_SINE).then(|| longest.normalize())
}

/// The radius by least squares, which is negative for a hole. There is none if a sample is off it.
///
/// Across the axis, each point is the centre plus the signed radius times its normal. So from one
/// sample to another, the point moves by that radius times the change of the normal.
fn fit_signed_radius(first: &Spot, samples: &[Spot], axis: DVec3) -> Option<f64> {
    let steps = samples.iter().map(|sample| {
        let moved = (sample.point - first.point).reject_from_normalized(axis);
        (moved, sample.normal - first.normal)
    });
    let products: f64 = steps.clone().map(|(moved, turned)| moved.dot(turned)).sum();
    let squares: f64 = steps
        .clone()
        .map(|(_, turned)| turned.length_squared())
        .sum();
    let radius = products / squares;
    for (moved, turned) in steps {
        let is_on_cylinder = moved.distance(radius * turned) < MAX_RADIAL_ERROR * radius.abs()
            && turned.dot(axis).abs() < MAX_LEAN;
        if !is_on_cylinder {
            return None;
        }
    }
    Some(radius)
}
