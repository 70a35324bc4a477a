//! A body's shape as numbers: some that no placement changes, and a frame to lay it over another by.

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::moments::{Moments, Triangle, area, weighted_points};
use brepress_brep::{EVEN_STEP, square};

const SAMPLES: usize = 1024;
/// Principal spreads this close to each other leave their axes undecided.
const SAME_SPREAD: f64 = 0.04;
/// Faces with one normal can set an axis if they have this share of the area.
const FLAT_SHARE: f64 = 0.06;

/// Numbers that stay the same when a shape is moved, turned, mirrored or scaled.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Signature([f32; 20]);

impl Signature {
    pub fn distance(&self, other: &Self) -> f64 {
        f64::from(
            self.0
                .iter()
                .zip(other.0)
                .map(|(a, b)| (a - b) * (a - b))
                .sum::<f32>()
                .sqrt(),
        )
    }

    /// It differs between two signatures by no more than their distance.
    pub fn key(&self) -> f64 {
        f64::from(self.0[3])
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Form {
    pub signature: Signature,
    pub area: f64,
    pub volume: f64,
    pub centre: DVec3,
    /// The root of the mean squared distance of the surface from its centre.
    pub scale: f64,
    /// Right-handed, from the widest spread to the narrowest.
    pub axes: DMat3,
    /// Along each axis, as shares of the scale.
    pub spreads: DVec3,
    /// The axis about which the spread is the same all round, if there is one.
    pub spin_axis: Option<usize>,
    /// About the centre, in units of the scale.
    pub moments: Moments,
    /// Along the largest flat faces where there are any, longest first, each with its direction.
    pub extents: [(f64, DVec3); 3],
}

/// Of a symmetric matrix: the roots of the eigenvalues from large to small, and the eigenvectors.
fn principal(matrix: DMat3) -> (DVec3, DMat3) {
    let eigen = nalgebra::Matrix3::from(matrix.to_cols_array_2d()).symmetric_eigen();
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let [x, y, _] =
        order.map(|column| DVec3::from_slice(eigen.eigenvectors.column(column).as_slice()));
    (
        order
            .map(|index| eigen.eigenvalues[index].max(0.0).sqrt())
            .into(),
        DMat3::from_cols(x, y, x.cross(y)),
    )
}

fn normal([a, b, c]: Triangle) -> DVec3 {
    (b - a).cross(c - a).normalize_or_zero()
}

/// Points with their normals, spread evenly by area.
fn samples(triangles: &[Triangle], total: f64) -> Vec<(DVec3, DVec3)> {
    let (mut passed, mut samples) = (0.0, Vec::new());
    for &triangle @ [a, b, c] in triangles {
        passed += area(triangle) / total * SAMPLES as f64;
        while samples.len() as f64 + 0.5 < passed {
            let at = (EVEN_STEP * samples.len() as f64).fract();
            let at = if at.element_sum() > 1.0 { 1.0 - at } else { at };
            samples.push((a + (b - a) * at.x + (c - a) * at.y, normal(triangle)));
        }
    }
    samples
}

/// The normal that most samples share, of those that `allows` accepts.
fn flattest(samples: &[(DVec3, DVec3)], allows: impl Fn(DVec3) -> bool) -> Option<DVec3> {
    let sharing = |normal: DVec3| {
        samples
            .iter()
            .filter(|(_, other)| other.dot(normal).abs() > 1.0 - 1e-8)
            .count()
    };
    let counted = samples
        .iter()
        .step_by(4)
        .filter(|(_, normal)| allows(*normal))
        .map(|&(_, normal)| (sharing(normal), normal));
    // The facets of a cylinder share normals too, but each has few samples.
    counted
        .max_by_key(|(count, _)| *count)
        .filter(|(count, _)| *count as f64 > FLAT_SHARE * SAMPLES as f64)
        .map(|(_, normal)| normal)
}

/// A frame with that axis, and with a flat face's normal as the next if there is one.
fn frame_about(axis: DVec3, otherwise: DMat3, samples: &[(DVec3, DVec3)]) -> [DVec3; 3] {
    let spare = if otherwise.x_axis.dot(axis).abs() < 0.8 {
        otherwise.x_axis
    } else {
        otherwise.y_axis
    };
    let next = flattest(samples, |normal| normal.dot(axis).abs() < 0.02)
        .unwrap_or(spare)
        .reject_from_normalized(axis)
        .normalize();
    [axis, next, axis.cross(next)]
}

impl Form {
    /// `None` if there is no surface.
    pub fn of(triangles: &[Triangle], volume: f64) -> Option<Self> {
        let total = Some(triangles.iter().copied().map(area).sum::<f64>())
            .filter(|total| total.is_normal())?;
        let centre = weighted_points(triangles)
            .map(|(point, weight)| point * weight)
            .sum::<DVec3>()
            / total;
        let spread = weighted_points(triangles)
            .map(|(point, weight)| square(point - centre) * (weight / total));
        let (spreads, principal_axes) =
            principal(Some(spread.sum::<DMat3>()).filter(DMat3::is_finite)?);
        let scale = Some(spreads.length()).filter(|scale| scale.is_normal())?;
        let (spreads, mut samples) = (spreads / scale, samples(triangles, total));
        samples
            .iter_mut()
            .for_each(|(point, _)| *point = (*point - centre) / scale);

        let flat = frame_about(
            flattest(&samples, |_| true).unwrap_or(principal_axes.z_axis),
            principal_axes,
            &samples,
        );
        let (axes, spin_axis) = match [spreads.x - spreads.y, spreads.y - spreads.z]
            .map(|gap| gap < SAME_SPREAD * spreads.y)
        {
            [false, false] => (principal_axes, None),
            [true, true] => (DMat3::from_cols(flat[1], flat[2], flat[0]), Some(2)),
            [is_disc, _] => {
                let axis = if is_disc { 2 } else { 0 };
                let mut frame = frame_about(principal_axes.col(axis), principal_axes, &samples);
                frame.rotate_right(axis);
                (DMat3::from_cols(frame[0], frame[1], frame[2]), Some(axis))
            }
        };
        let mut extents = flat.map(|direction| {
            let heights = triangles
                .as_flattened()
                .iter()
                .map(|point| point.dot(direction));
            (
                heights.clone().fold(f64::MIN, f64::max) - heights.fold(f64::MAX, f64::min),
                direction,
            )
        });
        extents.sort_by(|a, b| b.0.total_cmp(&a.0));
        let normals = triangles
            .iter()
            .map(|&triangle| square(normal(triangle)) * (area(triangle) / total))
            .sum();
        let bulk = [total / (scale * scale), volume.max(0.0) / (total * scale)];
        Some(Self {
            signature: signature(&samples, spreads, principal(normals).0, bulk),
            moments: Moments::of(
                weighted_points(triangles)
                    .map(|(point, weight)| ((point - centre) / scale, weight / total)),
            ),
            area: total,
            volume,
            centre,
            scale,
            axes,
            spreads,
            spin_axis,
            extents,
        })
    }
}

/// Each group is weighted so that a change of about 0.3 makes another kind of part.
fn signature(
    samples: &[(DVec3, DVec3)],
    spreads: DVec3,
    facings: DVec3,
    [area, thickness]: [f64; 2],
) -> Signature {
    let count = samples.len().max(1) as f64;
    let mean = |value: &dyn Fn(DVec3, DVec3) -> f64| {
        samples
            .iter()
            .map(|&(point, normal)| value(point, normal))
            .sum::<f64>()
            / count
    };
    let near =
        |value: f64, middle: f64, width: f64| (1.0 - (value - middle).abs() / width).max(0.0);
    // Where the surface is, and whether it faces the centre, passes it or faces away.
    let shells = [0.3, 0.65, 1.0, 1.35]
        .map(|radius| 0.6 * mean(&|point, _| near(point.length(), radius, 0.35)));
    let slants = [-1.0, -0.4, 0.2, 1.0].map(|cosine| {
        1.2 * mean(&|point, normal| near(normal.dot(point.normalize_or_zero()), cosine, 0.6))
    });
    // Between pairs of normals: the same, square to each other, or at a slant. This tells boxes from rounds.
    let mut angles = [0.0; 4];
    for (index, (_, normal)) in samples.iter().enumerate().step_by(2) {
        for cosine in samples[index % 4 / 2..]
            .iter()
            .step_by(2)
            .map(|(_, other)| other.dot(*normal).abs())
        {
            let shares = [
                near(cosine, 1.0, 0.02),
                near(cosine, 0.0, 0.1),
                near(cosine, 0.5, 0.3),
                near(cosine, 0.85, 0.14),
            ];
            angles
                .iter_mut()
                .zip(shares)
                .for_each(|(sum, share)| *sum += share * 4.0 / (count * count));
        }
    }
    let angles = [
        0.8 * angles[0],
        0.8 * angles[1],
        angles[2].sqrt(),
        angles[3].sqrt(),
    ];
    let bulk = [0.25 * area.ln(), 0.15 * (thickness + 0.005).ln()];
    let all = [
        &spreads.to_array()[..],
        &bulk,
        &(0.5 * facings).to_array(),
        &shells,
        &slants,
        &angles,
    ]
    .concat();
    Signature(std::array::from_fn(|index| all[index] as f32))
}
