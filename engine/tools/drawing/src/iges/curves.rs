//! The geometry of single entities, before their own matrix.

use brepress_planar::Stroke;
use glam::{DAffine3, DMat2, DVec2, DVec3};

use crate::figure::spline_stroke;
use crate::iges::entity::Field;
use crate::iges::file::Iges;
use crate::iges::kind::{self, form};

/// A conic is an ellipse if the determinant of its quadratic terms exceeds this share of their
/// squared norm. That of a parabola is 0 but for rounding, and that of a hyperbola is negative.
const MIN_ELLIPSE_DETERMINANT: f64 = 1e-12;

/// The curves of an entity. None if it is no curve, is blanked, lies in the parameters of a
/// surface, or is too odd to be taken for a curve.
pub(super) fn strokes(file: &Iges, index: usize) -> Option<Vec<Stroke>> {
    let entity = &file.entities[index];
    if entity.is_blanked() || entity.is_in_surface_parameters() {
        return None;
    }
    let numbers = file.numbers(index);
    let strokes = match (entity.kind(), entity.get(Field::Form)) {
        (kind::LINE, form::DEFAULT) => vec![line(&numbers)?],
        (kind::CIRCULAR_ARC, _) => vec![circular_arc(&numbers)?],
        (kind::CONIC_ARC, _) => vec![conic_arc(&numbers)?],
        (kind::COPIOUS_DATA, form::PLANAR_PATH | form::CLOSED_PLANAR_PATH) => {
            planar_path(&numbers)?
        }
        (kind::COPIOUS_DATA, form::SPATIAL_PATH) => spatial_path(&numbers)?,
        (kind::PARAMETRIC_SPLINE_CURVE, _) => vec![parametric_spline(&numbers)?],
        (kind::B_SPLINE_CURVE, _) => vec![b_spline(&numbers)?],
        _ => return None,
    };
    let is_sound = !strokes.is_empty() && strokes.iter().all(Stroke::is_sound);
    is_sound.then_some(strokes)
}

fn line(numbers: &[f64]) -> Option<Stroke> {
    let &[x1, y1, z1, x2, y2, z2] = numbers.first_chunk()?;
    Some(Stroke::line(DVec3::new(x1, y1, z1), DVec3::new(x2, y2, z2)))
}

/// It runs anticlockwise, and is a whole circle if its ends are equal.
fn circular_arc(numbers: &[f64]) -> Option<Stroke> {
    let &[z, centre_x, centre_y, start_x, start_y, end_x, end_y] = numbers.first_chunk()?;
    let centre = DVec2::new(centre_x, centre_y);
    let to_start = DVec2::new(start_x, start_y) - centre;
    let to_end = DVec2::new(end_x, end_y) - centre;
    let angles = [to_start.to_angle(), to_end.to_angle()];
    Some(Stroke::arc(centre.extend(z), to_start.length(), angles))
}

fn planar_path(numbers: &[f64]) -> Option<Vec<Stroke>> {
    let (&[_layout, count, z], coordinates) = numbers.split_first_chunk()?;
    let (pairs, _) = coordinates.as_chunks();
    let points = pairs
        .iter()
        .take(count as usize)
        .map(|&[x, y]| DVec3::new(x, y, z));
    Some(lines_through(points.collect()))
}

fn spatial_path(numbers: &[f64]) -> Option<Vec<Stroke>> {
    let (&[_layout, count], coordinates) = numbers.split_first_chunk()?;
    let (triples, _) = coordinates.as_chunks();
    let points = triples
        .iter()
        .take(count as usize)
        .copied()
        .map(DVec3::from_array);
    Some(lines_through(points.collect()))
}

fn lines_through(mut points: Vec<DVec3>) -> Vec<Stroke> {
    points.dedup();
    points
        .array_windows()
        .map(|&[from, to]| Stroke::line(from, to))
        .collect()
}

fn b_spline(numbers: &[f64]) -> Option<Stroke> {
    let (&[last_pole, degree, _planar, _closed, _polynomial, _periodic], rest) =
        numbers.split_first_chunk()?;
    // The limit keeps the sums below from overflowing in a damaged file.
    let pole_count = ((last_pole + 1.0) as usize).min(rest.len());
    let degree = (degree as usize).min(rest.len());
    let (knots, rest) = rest.split_at_checked(pole_count + degree + 1)?;
    let (weights, rest) = rest.split_at_checked(pole_count)?;
    let (coordinates, rest) = rest.split_at_checked(3 * pole_count)?;

    let (points, _) = coordinates.as_chunks();
    let poles = points
        .iter()
        .zip(weights)
        .map(|(&point, &weight)| DVec3::from_array(point).extend(weight));
    let mut stroke = spline_stroke(degree, knots.to_vec(), poles.collect())?;
    if let &[start, end, ..] = rest
        && start < end
    {
        stroke.range = [stroke.held(start), stroke.held(end)];
    }
    Some(stroke)
}

/// Cubic polynomials, end to end, as one B-spline of Bézier segments.
fn parametric_spline(numbers: &[f64]) -> Option<Stroke> {
    const DEGREE: usize = 3;
    let (&[_type, _continuity, _dimensions, segments], rest) = numbers.split_first_chunk()?;
    let segments = segments as usize;
    let (breaks, coefficients) = rest.split_at_checked(segments.checked_add(1)?)?;

    // A segment has four coefficients for x, then four for y, and four for z.
    let (polynomials, _) = coefficients.as_chunks::<12>();
    let mut poles = Vec::new();
    for ([start, end], terms) in breaks.array_windows().zip(polynomials) {
        // The segment is a + bt + ct² + dt³, once t is scaled to run from 0 to 1.
        let [a, b, c, d] = [0, 1, 2, 3].map(|power| {
            let term = DVec3::new(terms[power], terms[4 + power], terms[8 + power]);
            term * (end - start).powi(power as i32)
        });
        let bezier = [a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d];
        // Its first pole takes the place of the last one of the segment before.
        poles.pop();
        poles.extend(bezier.map(|pole| pole.extend(1.0)));
    }

    let mut knots = vec![breaks[0]];
    knots.extend(breaks.iter().flat_map(|&knot| [knot; DEGREE]));
    knots.push(breaks[segments]);
    spline_stroke(DEGREE, knots, poles)
}

/// An arc of ax² + bxy + cy² + dx + ey + f = 0.
fn conic_arc(numbers: &[f64]) -> Option<Stroke> {
    let &[a, b, c, d, e, f, z, start_x, start_y, end_x, end_y] = numbers.first_chunk()?;
    let conic = Conic {
        quadratic: DMat2::from_cols_array(&[a, b / 2.0, b / 2.0, c]),
        linear: DVec2::new(d, e) / 2.0,
        constant: f,
    };
    let ends = [DVec2::new(start_x, start_y), DVec2::new(end_x, end_y)];
    let arc = if conic.is_ellipse() {
        conic.elliptical_arc(ends)
    } else {
        conic.rational_arc(ends)?
    };
    Some(arc.moved(&DAffine3::from_translation(DVec3::Z * z)))
}

/// The points p for which `p · quadratic p + 2 linear · p + constant` is 0.
struct Conic {
    quadratic: DMat2,
    linear: DVec2,
    constant: f64,
}

impl Conic {
    fn value(&self, point: DVec2) -> f64 {
        point.dot(self.quadratic * point) + 2.0 * self.linear.dot(point) + self.constant
    }

    fn is_ellipse(&self) -> bool {
        let DMat2 { x_axis, y_axis } = self.quadratic;
        let squared_norm = x_axis.length_squared() + y_axis.length_squared();
        self.quadratic.determinant() > MIN_ELLIPSE_DETERMINANT * squared_norm
    }

    /// The anticlockwise arc of an ellipse between two points.
    fn elliptical_arc(&self, ends: [DVec2; 2]) -> Stroke {
        let quadratic = self.quadratic;
        let centre = -(quadratic.inverse() * self.linear);

        // The axes are the eigenvectors of the matrix. Seen from the centre, the equation is
        // `p · quadratic p = level`, which gives their lengths.
        let twice_tilt = (2.0 * quadratic.x_axis.y).atan2(quadratic.x_axis.x - quadratic.y_axis.y);
        let direction = DVec2::from_angle(twice_tilt / 2.0);
        let level = -self.constant - self.linear.dot(centre);
        let semi_axes = [direction, direction.perp()]
            .map(|axis| axis * (level / axis.dot(quadratic * axis)).sqrt());

        let angles = ends.map(|end| {
            let on_unit_circle =
                semi_axes.map(|axis| (end - centre).dot(axis) / axis.length_squared());
            DVec2::from(on_unit_circle).to_angle()
        });
        Stroke::oval(
            centre.extend(0.0),
            semi_axes.map(|axis| axis.extend(0.0)),
            angles,
        )
    }

    /// The arc of a parabola or a hyperbola, as one rational quadratic Bézier curve.
    fn rational_arc(&self, [start, end]: [DVec2; 2]) -> Option<Stroke> {
        // The middle pole is where the tangents at the ends meet.
        let start_normal = self.quadratic * start + self.linear;
        let end_normal = self.quadratic * end + self.linear;
        let normals = DMat2::from_cols(start_normal, end_normal).transpose();
        let apex = normals.inverse() * DVec2::new(start_normal.dot(start), end_normal.dot(end));

        // This weight puts the middle of the curve on the conic.
        let weight = (-self.value(start.midpoint(end)) / self.value(apex)).sqrt();
        let poles = [(start, 1.0), (apex, weight), (end, 1.0)]
            .map(|(point, weight)| point.extend(0.0).extend(weight));
        spline_stroke(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], poles.to_vec())
    }
}
