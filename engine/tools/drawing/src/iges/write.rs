//! Appends strokes to a file as entities.

use brepress_brep::{Curve, SplineCurve};
use brepress_kernel::rows;
use brepress_planar::Stroke;
use glam::{DAffine3, DMat3};

use crate::iges::entity::{Entity, Field};
use crate::iges::file::Iges;
use crate::iges::kind::{self, form};
use crate::writing::{NORMAL_NOISE, WEIGHT_NOISE, decimal, is_clockwise};

/// Appends a stroke as independent geometry, with the level, colour and font of `entry`.
pub(super) fn add_stroke(file: &mut Iges, stroke: &Stroke, mut entry: Entity) {
    if is_clockwise(stroke) {
        return add_stroke(file, &stroke.reversed(), entry);
    }
    // A stroke is in the drawing's own coordinates, and belongs to no group.
    entry.set(Field::Matrix, 0);
    entry.clear_status();

    if let Some(plane) = stroke.conic() {
        let axes = DMat3::from_cols(plane.x, plane.y, plane.x.cross(plane.y));
        add_conic(
            file,
            stroke,
            DAffine3::from_mat3_translation(axes, plane.centre),
            entry,
        );
    } else if let Curve::Spline(spline) = &stroke.curve {
        let parameters = spline_parameters(spline, stroke.range);
        file.add(entry, kind::B_SPLINE_CURVE, form::DEFAULT, &parameters);
    } else {
        let ends = stroke.ends().map(|end| end.to_array());
        file.add(
            entry,
            kind::LINE,
            form::DEFAULT,
            &decimals(ends.as_flattened()),
        );
    }
}

/// Appends a circular or elliptical arc. `own_frame` has its centre, its axes and its normal.
fn add_conic(file: &mut Iges, stroke: &Stroke, own_frame: DAffine3, mut entry: Entity) {
    // Arcs lie parallel to the XY plane, and an ellipse is written about the origin and along the
    // axes. Any other position takes a matrix.
    let is_tilted = own_frame.matrix3.z_axis.truncate().length() > NORMAL_NOISE;
    let mut frame = DAffine3::IDENTITY;
    if is_tilted || stroke.kind() == "ellipse" {
        frame = own_frame;
        let parameters = decimals(&rows(frame));
        let matrix = file.add(
            Entity::new(),
            kind::TRANSFORMATION_MATRIX,
            form::DEFAULT,
            &parameters,
        );
        entry.set(Field::Matrix, matrix as i64);
    }

    let to_frame = frame.inverse();
    let start = to_frame.transform_point3(stroke.at(0.0));
    // A whole curve is known by ends that are exactly equal.
    let end = if stroke.is_whole() {
        start
    } else {
        to_frame.transform_point3(stroke.at(1.0))
    };

    if let Curve::Ellipse { major, minor, .. } = stroke.curve {
        // The six coefficients of x² + (major / minor)² y² - major² = 0, the height, and the ends.
        let mut numbers = vec![1.0, 0.0, (major / minor).powi(2), 0.0, 0.0, -major * major];
        numbers.extend([0.0, start.x, start.y, end.x, end.y]);
        file.add(entry, kind::CONIC_ARC, form::ELLIPSE, &decimals(&numbers));
    } else {
        let centre = to_frame.transform_point3(own_frame.translation);
        let numbers = [centre.z, centre.x, centre.y, start.x, start.y, end.x, end.y];
        file.add(
            entry,
            kind::CIRCULAR_ARC,
            form::DEFAULT,
            &decimals(&numbers),
        );
    }
}

fn spline_parameters(whole: &SplineCurve, range: [f64; 2]) -> Vec<String> {
    let SplineCurve { basis, poles } = whole.trimmed(range);
    let is_polynomial = poles.iter().all(|pole| (pole.w - 1.0).abs() < WEIGHT_NOISE);
    // The four flags say whether it is planar, closed, polynomial and periodic.
    let integers = [
        poles.len() - 1,
        basis.degree,
        0,
        0,
        usize::from(is_polynomial),
        0,
    ];

    let mut numbers = basis.knots;
    numbers.extend(poles.iter().map(|pole| pole.w));
    numbers.extend(poles.iter().flat_map(|pole| pole.truncate().to_array()));
    numbers.extend(range);

    let mut parameters = integers.map(|integer| integer.to_string()).to_vec();
    parameters.extend(decimals(&numbers));
    parameters
}

fn decimals(numbers: &[f64]) -> Vec<String> {
    numbers.iter().copied().map(decimal).collect()
}
