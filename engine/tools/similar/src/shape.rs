//! A body's shape as numbers: some that no placement changes, and a frame to align it by.
//!
//! The frame is the principal axes of the surface. Where two spreads are equal, as on a disc or a
//! rod, those axes are undecided and rounding would choose them. The normals of large flat faces
//! choose instead, and the shape remembers the axis about which it may still have to be spun.

use brepress_brep::square;
use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use crate::eigen::symmetric_eigen;
use crate::moments::Moments;
use crate::signature::{Measures, Signature};
use crate::triangle::{
    Sample, Triangle, area, even_samples, normal, quadrature_points, total_area,
};

/// The surface is sampled at this many points. The work of comparing normals grows with its square.
const SAMPLES: usize = 1024;
/// Principal spreads that differ by less than this share of the middle one leave axes undecided.
const SAME_SPREAD: f64 = 0.04;
/// Faces with one normal can set an axis if they have more than this share of the area. The facets
/// of a cylinder share normals too, but each has few samples.
const MIN_FLAT_SHARE: f64 = 0.06;
/// Two samples have one normal if their cosine is above this, which is within 0.008°.
const SAME_NORMAL_COSINE: f64 = 1.0 - 1e-8;
/// The normal of every so many samples is tried. A face that is large enough has over 60 samples.
const NORMAL_STRIDE: usize = 4;
/// A normal is square to an axis if their cosine is below this, which is within about 1°.
const MAX_SQUARE_COSINE: f64 = 0.02;
/// A principal axis can complete a frame if its cosine with the frame's first axis is below this.
/// Two axes that are square to each other cannot both exceed it.
const MAX_SPARE_COSINE: f64 = 0.8;
/// Lengths that differ by this share are equal. Meshes leave that much doubt.
pub(crate) const SAME_LENGTH: f64 = 1e-3;
/// A spread is compared as if it were larger by this share of the scale, since a sheet's least
/// spread is 0.
const SPREAD_FLOOR: f64 = 0.1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ShapeDescriptor {
    pub signature: Signature,
    pub area: f64,
    pub volume: f64,
    /// The centroid of the surface.
    pub centre: DVec3,
    /// The root of the mean squared distance of the surface from its centre.
    pub scale: f64,
    /// Right-handed, from the widest spread to the narrowest.
    pub axes: DMat3,
    /// The standard deviation along each axis, as a share of the scale.
    pub spreads: DVec3,
    /// The axis about which the spread is the same all round, if there is one.
    pub spin_axis: Option<usize>,
    /// About the centre, in units of the scale.
    pub moments: Moments,
    /// The length and direction of each side of a box round it, longest first. The box follows the
    /// largest flat faces where there are any.
    pub extents: [(f64, DVec3); 3],
}

impl ShapeDescriptor {
    /// `None` if there is no surface.
    pub fn of(triangles: &[Triangle], volume: f64) -> Option<Self> {
        let area = total_area(triangles);
        if !area.is_normal() {
            return None;
        }
        let weighted_points = quadrature_points(triangles).map(|(point, weight)| point * weight);
        let centre = weighted_points.sum::<DVec3>() / area;
        let covariance: DMat3 = quadrature_points(triangles)
            .map(|(point, weight)| square(point - centre) * (weight / area))
            .sum();
        if !covariance.is_finite() {
            return None;
        }
        let principal = symmetric_eigen(covariance);
        let deviations = standard_deviations(principal.values);
        let scale = deviations.length();
        if !scale.is_normal() {
            return None;
        }
        let spreads = deviations / scale;

        let mut samples = even_samples(triangles, SAMPLES);
        for sample in &mut samples {
            sample.point = (sample.point - centre) / scale;
        }
        let main_normal = commonest_normal(&samples, |_| true).unwrap_or(principal.vectors.z_axis);
        let flat_frame = frame_about(main_normal, principal.vectors, &samples);
        let (axes, spin_axis) = choose_axes(spreads, principal.vectors, flat_frame, &samples);

        let signature = Signature::new(&Measures {
            samples: &samples,
            spreads,
            normal_spreads: normal_spreads(triangles, area),
            area: area / (scale * scale),
            thickness: volume.max(0.0) / (area * scale),
        });
        let moments = Moments::of(
            quadrature_points(triangles)
                .map(|(point, weight)| ((point - centre) / scale, weight / area)),
        );
        Some(Self {
            signature,
            area,
            volume,
            centre,
            scale,
            axes,
            spreads,
            spin_axis,
            moments,
            extents: extents(triangles, flat_frame),
        })
    }

    /// Whether the spreads, areas and volumes are equal once this shape is scaled by `ratio`.
    pub fn has_same_measures(&self, other: &Self, ratio: f64) -> bool {
        let difference = self.spreads * self.scale * ratio - other.spreads * other.scale;
        let allowed = SAME_LENGTH * other.scale * (other.spreads + SPREAD_FLOOR);
        let mut lengths = self.bulk_lengths().into_iter().zip(other.bulk_lengths());
        difference.abs().cmple(allowed).all()
            && lengths.all(|(own, theirs)| (own * ratio - theirs).abs() <= SAME_LENGTH * theirs)
    }

    /// The area and the volume as lengths, so that one tolerance serves for all.
    fn bulk_lengths(&self) -> [f64; 2] {
        [self.area.sqrt(), self.volume.max(0.0).cbrt()]
    }
}

/// Rounding can leave a flat shape a variance just below 0.
fn standard_deviations(variances: DVec3) -> DVec3 {
    variances.map(|variance| variance.max(0.0).sqrt())
}

/// How far the normals spread along their own principal axes.
fn normal_spreads(triangles: &[Triangle], total: f64) -> DVec3 {
    let second_moments = triangles
        .iter()
        .map(|&triangle| square(normal(triangle)) * (area(triangle) / total))
        .sum();
    standard_deviations(symmetric_eigen(second_moments).values)
}

/// The axes of a shape, and which of them it can be spun about.
fn choose_axes(
    spreads: DVec3,
    principal: DMat3,
    flat_frame: [DVec3; 3],
    samples: &[Sample],
) -> (DMat3, Option<usize>) {
    let is_disc = spreads.x - spreads.y < SAME_SPREAD * spreads.y;
    let is_rod = spreads.y - spreads.z < SAME_SPREAD * spreads.y;
    if is_disc {
        // A shape that is both, such as a cube, has no decided axis at all.
        let [axis, second, third] = if is_rod {
            flat_frame
        } else {
            frame_about(principal.z_axis, principal, samples)
        };
        (DMat3::from_cols(second, third, axis), Some(2))
    } else if is_rod {
        let [axis, second, third] = frame_about(principal.x_axis, principal, samples);
        (DMat3::from_cols(axis, second, third), Some(0))
    } else {
        (principal, None)
    }
}

/// The normal that most samples share, of those that `accepts` lets pass, if enough share it.
fn commonest_normal(samples: &[Sample], accepts: impl Fn(DVec3) -> bool) -> Option<DVec3> {
    let (count, normal) = samples
        .iter()
        .step_by(NORMAL_STRIDE)
        .filter(|sample| accepts(sample.normal))
        .map(|sample| (count_parallel(samples, sample.normal), sample.normal))
        .max_by_key(|&(count, _)| count)?;
    (count as f64 > MIN_FLAT_SHARE * SAMPLES as f64).then_some(normal)
}

fn count_parallel(samples: &[Sample], normal: DVec3) -> usize {
    samples
        .iter()
        .filter(|sample| sample.normal.dot(normal).abs() > SAME_NORMAL_COSINE)
        .count()
}

/// A right-handed frame that starts with `axis`. The next is a flat face's normal if there is one,
/// and otherwise follows a principal axis.
fn frame_about(axis: DVec3, principal: DMat3, samples: &[Sample]) -> [DVec3; 3] {
    let spare = if principal.x_axis.dot(axis).abs() < MAX_SPARE_COSINE {
        principal.x_axis
    } else {
        principal.y_axis
    };
    let flat = commonest_normal(samples, |normal| normal.dot(axis).abs() < MAX_SQUARE_COSINE);
    let second = flat
        .unwrap_or(spare)
        .reject_from_normalized(axis)
        .normalize();
    [axis, second, axis.cross(second)]
}

/// The length of the surface along each direction, with that direction, longest first.
fn extents(triangles: &[Triangle], directions: [DVec3; 3]) -> [(f64, DVec3); 3] {
    let mut extents = directions.map(|direction| {
        let heights = triangles
            .as_flattened()
            .iter()
            .map(|point| point.dot(direction));
        let highest = heights.clone().fold(f64::MIN, f64::max);
        let lowest = heights.fold(f64::MAX, f64::min);
        (highest - lowest, direction)
    });
    extents.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    extents
}
