//! The geometry of single entities, before their own matrix.

use glam::{DMat2, DVec2, DVec3};

use brepress_brep::{Basis, Curve, SplineCurve};
use brepress_planar::Stroke;

/// None for an entity that is no curve, or is too odd to be taken for one.
pub(super) fn curves(kind: i64, form: i64, numbers: &[f64]) -> Option<Vec<Stroke>> {
    let strokes = match (kind, form, numbers) {
        (110, 0, &[x, y, z, u, v, w, ..]) => {
            vec![Stroke::line(DVec3::new(x, y, z), DVec3::new(u, v, w))]
        }
        (100, _, &[z, x, y, a, b, c, d, ..]) => {
            let [from, to] = [DVec2::new(a - x, b - y), DVec2::new(c - x, d - y)];
            vec![Stroke::arc(
                DVec3::new(x, y, z),
                from.length(),
                [from.to_angle(), to.to_angle()],
            )]
        }
        (104, _, &[a, b, c, d, e, f, z, x, y, u, v, ..]) => {
            let ends = [DVec2::new(x, y), DVec2::new(u, v)];
            let square = DMat2::from_cols_array(&[a, b / 2.0, b / 2.0, c]);
            vec![
                conic(square, DVec2::new(d, e) / 2.0, f, ends)?
                    .moved(&glam::DAffine3::from_translation(DVec3::Z * z)),
            ]
        }
        (106, 11 | 63, &[_, count, z, ref rest @ ..]) => polyline(
            rest.as_chunks()
                .0
                .iter()
                .take(count as usize)
                .map(|&[x, y]| DVec3::new(x, y, z))
                .collect(),
        ),
        (106, 12, &[_, count, ref rest @ ..]) => polyline(
            rest.as_chunks()
                .0
                .iter()
                .take(count as usize)
                .map(|&p| p.into())
                .collect(),
        ),
        (112, _, &[_, _, _, count, ref rest @ ..]) => vec![piecewise(count as usize, rest)?],
        (126, _, &[last, degree, _, _, _, _, ref rest @ ..]) => {
            let [poles, degree] =
                [last + 1.0, degree].map(|count| (count as usize).min(rest.len()));
            let (knots, rest) = rest.split_at_checked(poles + degree + 1)?;
            let (weights, rest) = rest.split_at_checked(poles)?;
            let (points, rest) = rest.split_at_checked(3 * poles)?;
            let poles = points
                .as_chunks()
                .0
                .iter()
                .zip(weights)
                .map(|(&point, &weight)| DVec3::from(point).extend(weight));
            let mut stroke = spline(degree, knots.to_vec(), poles.collect())?;
            if let &[from, to, ..] = rest
                && from < to
            {
                stroke.range = [stroke.held(from), stroke.held(to)];
            }
            vec![stroke]
        }
        _ => return None,
    };
    Some(strokes).filter(|strokes| !strokes.is_empty() && strokes.iter().all(Stroke::is_sound))
}

fn polyline(mut points: Vec<DVec3>) -> Vec<Stroke> {
    points.dedup();
    points
        .array_windows()
        .map(|&[from, to]| Stroke::line(from, to))
        .collect()
}

fn spline(degree: usize, knots: Vec<f64>, poles: Vec<glam::DVec4>) -> Option<Stroke> {
    let spline = SplineCurve {
        basis: Basis {
            degree,
            periodic: false,
            poles: poles.len(),
            knots,
        },
        poles,
    };
    spline.is_well_formed().then(|| Stroke {
        range: spline.basis.range(),
        curve: Curve::Spline(spline),
    })
}

/// Cubic polynomials, end to end.
fn piecewise(count: usize, numbers: &[f64]) -> Option<Stroke> {
    let (breaks, coefficients) = numbers.split_at_checked(count.checked_add(1)?)?;
    let mut poles = Vec::new();
    for ([from, to], terms) in breaks.array_windows().zip(coefficients.as_chunks::<12>().0) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|power| {
            DVec3::new(terms[power], terms[4 + power], terms[8 + power])
                * (to - from).powi(power as i32)
        });
        poles.pop();
        poles.extend(
            [a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d].map(|pole| pole.extend(1.0)),
        );
    }
    let knots = [
        &breaks[..1],
        &breaks
            .iter()
            .flat_map(|&knot| [knot; 3])
            .collect::<Vec<_>>(),
        &breaks[count..],
    ]
    .concat();
    spline(3, knots, poles)
}

/// The arc of `p·Sp + 2 l·p + constant = 0` between two points. An ellipse runs anticlockwise.
fn conic(square: DMat2, linear: DVec2, constant: f64, ends: [DVec2; 2]) -> Option<Stroke> {
    let size = square.x_axis.length_squared() + square.y_axis.length_squared();
    if square.determinant() > 1e-12 * size {
        let centre = -(square.inverse() * linear);
        let along = DVec2::from_angle(
            (2.0 * square.x_axis.y).atan2(square.x_axis.x - square.y_axis.y) / 2.0,
        );
        let level = -constant - linear.dot(centre);
        let arms =
            [along, along.perp()].map(|axis| axis * (level / axis.dot(square * axis)).sqrt());
        let angle = |end: DVec2| {
            DVec2::from(arms.map(|arm| (end - centre).dot(arm) / arm.length_squared())).to_angle()
        };
        return Some(Stroke::oval(
            centre.extend(0.0),
            arms.map(|arm| arm.extend(0.0)),
            ends.map(angle),
        ));
    }
    // The other conics are one rational quadratic, whose middle pole is where the end tangents meet.
    let value = |point: DVec2| point.dot(square * point) + 2.0 * linear.dot(point) + constant;
    let normals = ends.map(|end| square * end + linear);
    let apex = DMat2::from_cols(normals[0], normals[1])
        .transpose()
        .inverse()
        * DVec2::new(normals[0].dot(ends[0]), normals[1].dot(ends[1]));
    let weight = (-value(ends[0].midpoint(ends[1])) / value(apex)).sqrt();
    let poles = [(ends[0], 1.0), (apex, weight), (ends[1], 1.0)]
        .map(|(point, weight)| point.extend(0.0).extend(weight));
    spline(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], poles.to_vec())
}
