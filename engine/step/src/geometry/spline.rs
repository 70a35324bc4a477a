//! B-splines in all their written forms: with knots, uniform, quasi-uniform and Bézier, rational or
//! not, as simple or complex entities.

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Basis, Bounds, SplineCurve, SplineSurface};
use glam::{DVec3, DVec4};

use super::{GeometryError, Units, point, unsupported};
use crate::part21::{Entity, EntityError, Value};

/// The kernel's highest degree.
const MAX_DEGREE: usize = 25;

/// A spline is closed if its ends are closer than this share of its size. Files keep seven digits or
/// more, and CATIA's closed splines differ in the last of them.
const CLOSURE_SHARE: f64 = 1e-6;

/// The weights at the two ends of a closed spline agree to this share.
const EQUAL_WEIGHTS: f64 = 1e-6;

/// Knots closer than this share of their range are one. The kernel refuses such spans.
const LEAST_SPAN_SHARE: f64 = 1e-14;

/// How a spline's knots are given.
enum Knots<'a> {
    Listed {
        multiplicities: Value<'a>,
        values: Value<'a>,
    },
    Uniform,
    QuasiUniform,
    Bezier,
}

pub(super) fn is_curve(entity: Entity) -> bool {
    let kinds = [
        "B_SPLINE_CURVE_WITH_KNOTS",
        "BEZIER_CURVE",
        "QUASI_UNIFORM_CURVE",
        "UNIFORM_CURVE",
    ];
    kinds.iter().any(|kind| entity.is(kind))
}

pub(super) fn is_surface(entity: Entity) -> bool {
    let kinds = [
        "B_SPLINE_SURFACE_WITH_KNOTS",
        "BEZIER_SURFACE",
        "QUASI_UNIFORM_SURFACE",
        "UNIFORM_SURFACE",
    ];
    kinds.iter().any(|kind| entity.is(kind))
}

fn implied_knots<'a>(entity: Entity) -> Knots<'a> {
    if entity.is("BEZIER_CURVE") || entity.is("BEZIER_SURFACE") {
        Knots::Bezier
    } else if entity.is("UNIFORM_CURVE") || entity.is("UNIFORM_SURFACE") {
        Knots::Uniform
    } else {
        Knots::QuasiUniform
    }
}

/// The knots with their repeats.
fn knot_sequence(
    entity: Entity,
    knots: Knots,
    degree: usize,
    poles: usize,
) -> Result<Vec<f64>, EntityError> {
    let length = poles + degree + 1;
    let counted = (0..length).map(|index| index as f64 - degree as f64);
    let spans = (poles - degree) as f64;
    Ok(match knots {
        Knots::Uniform => counted.collect(),
        Knots::QuasiUniform => counted.map(|knot| knot.clamp(0.0, spans)).collect(),
        Knots::Bezier => counted
            .map(|knot| (knot.clamp(0.0, spans) / degree as f64).ceil())
            .collect(),
        Knots::Listed {
            multiplicities,
            values,
        } => {
            let mut sequence = Vec::with_capacity(length);
            for (count, value) in multiplicities.list()?.zip(values.list()?) {
                let count = count.count()?;
                if sequence.len() + count > length {
                    return Err(entity.malformed("as many knots as its poles need"));
                }
                sequence.extend(std::iter::repeat_n(value.number()?, count));
            }
            sequence
        }
    })
}

fn basis(
    entity: Entity,
    knots: Knots,
    degree: usize,
    poles: usize,
) -> Result<Basis, GeometryError> {
    if !(1..=MAX_DEGREE).contains(&degree) || poles <= degree {
        return Err(entity
            .malformed("more poles than its degree, which is 1 to 25")
            .into());
    }
    let knots = knot_sequence(entity, knots, degree, poles)?;
    let basis = Basis {
        degree,
        periodic: false,
        poles,
        knots,
    };
    if !basis.is_well_formed() {
        return Err(unsupported(entity));
    }
    // A knot that repeats more often than the degree breaks the spline in two.
    let inner = &basis.knots[1..basis.knots.len() - 1];
    let is_broken = inner.windows(degree + 1).any(|run| run[0] == run[degree]);
    let [low, high] = basis.range();
    let least_span = LEAST_SPAN_SHARE * (high - low).max(low.abs()).max(high.abs());
    let has_sliver = basis
        .knots
        .windows(2)
        .any(|span| span[0] < span[1] && span[1] - span[0] < least_span);
    if is_broken || has_sliver || !(high - low).is_finite() {
        return Err(unsupported(entity));
    }
    Ok(basis)
}

fn poles(list: Value, units: Units) -> Result<Vec<DVec4>, EntityError> {
    list.list()?
        .map(|pole| Ok(point(pole.entity()?, units)?.extend(1.0)))
        .collect()
}

fn set_weights(entity: Entity, poles: &mut [DVec4], weights: Vec<f64>) -> Result<(), EntityError> {
    if weights.len() != poles.len() || weights.iter().any(|&weight| weight <= 0.0) {
        return Err(entity.malformed("a weight above zero for each pole"));
    }
    for (pole, weight) in poles.iter_mut().zip(weights) {
        pole.w = weight;
    }
    Ok(())
}

pub(super) fn curve(entity: Entity, units: Units) -> Result<SplineCurve, GeometryError> {
    let shape = entity.own_attributes("B_SPLINE_CURVE", 1)?;
    let mut poles = poles(shape.get(1), units)?;
    if entity.is("RATIONAL_B_SPLINE_CURVE") {
        let weights = entity
            .own_attributes("RATIONAL_B_SPLINE_CURVE", 6)?
            .get(0)
            .numbers()?;
        set_weights(entity, &mut poles, weights)?;
    }
    let knots = if entity.is("B_SPLINE_CURVE_WITH_KNOTS") {
        let listed = entity.own_attributes("B_SPLINE_CURVE_WITH_KNOTS", 6)?;
        Knots::Listed {
            multiplicities: listed.get(0),
            values: listed.get(1),
        }
    } else {
        implied_knots(entity)
    };
    let basis = basis(entity, knots, shape.get(0).count()?, poles.len())?;
    Ok(clamped_curve(SplineCurve { basis, poles }))
}

/// A spline of degree 1 whose parameter counts its points from 0.
pub(super) fn polyline(entity: Entity, units: Units) -> Result<SplineCurve, GeometryError> {
    let poles = poles(entity.attributes()?.get(1), units)?;
    Ok(SplineCurve {
        basis: basis(entity, Knots::QuasiUniform, 1, poles.len())?,
        poles,
    })
}

pub(super) fn surface(entity: Entity, units: Units) -> Result<SplineSurface, GeometryError> {
    let shape = entity.own_attributes("B_SPLINE_SURFACE", 1)?;
    let rows = shape
        .get(2)
        .list()?
        .map(|row| poles(row, units))
        .collect::<Result<Vec<_>, _>>()?;
    let columns = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != columns) {
        return Err(entity.malformed("rows of poles of one length").into());
    }
    let mut poles = rows.concat();
    if entity.is("RATIONAL_B_SPLINE_SURFACE") {
        let table = entity
            .own_attributes("RATIONAL_B_SPLINE_SURFACE", 8)?
            .get(0);
        let weights = table
            .list()?
            .map(Value::numbers)
            .collect::<Result<Vec<_>, _>>()?;
        set_weights(entity, &mut poles, weights.concat())?;
    }
    let [u_knots, v_knots] = if entity.is("B_SPLINE_SURFACE_WITH_KNOTS") {
        let listed = entity.own_attributes("B_SPLINE_SURFACE_WITH_KNOTS", 8)?;
        [0, 1].map(|axis| Knots::Listed {
            multiplicities: listed.get(axis),
            values: listed.get(2 + axis),
        })
    } else {
        [implied_knots(entity), implied_knots(entity)]
    };
    let u = basis(entity, u_knots, shape.get(0).count()?, rows.len())?;
    let v = basis(entity, v_knots, shape.get(1).count()?, columns)?;
    Ok(in_both_directions(
        SplineSurface { u, v, poles },
        clamped_rows,
    ))
}

fn is_clamped(basis: &Basis) -> bool {
    basis.range() == [basis.knots[0], basis.knots[basis.knots.len() - 1]]
}

/// The same curve with a pole at each end, which is the form that the rest of the engine expects.
fn clamped_curve(spline: SplineCurve) -> SplineCurve {
    if is_clamped(&spline.basis) {
        spline
    } else {
        spline.trimmed(spline.basis.range())
    }
}

/// Changes a surface along v, and then in the same way along u. `None` leaves it as it is.
fn in_both_directions(
    mut surface: SplineSurface,
    change: fn(&SplineSurface) -> Option<SplineSurface>,
) -> SplineSurface {
    for _ in 0..2 {
        surface = transposed(change(&surface).unwrap_or(surface));
    }
    surface
}

fn transposed(surface: SplineSurface) -> SplineSurface {
    let SplineSurface { u, v, poles } = surface;
    let columns = (0..v.poles).flat_map(|column| poles.iter().skip(column).step_by(v.poles));
    SplineSurface {
        poles: columns.copied().collect(),
        u: v,
        v: u,
    }
}

fn clamped_rows(surface: &SplineSurface) -> Option<SplineSurface> {
    if is_clamped(&surface.v) {
        return None;
    }
    let rows = surface.poles.chunks(surface.v.poles);
    let rows: Vec<_> = rows
        .map(|row| {
            clamped_curve(SplineCurve {
                basis: surface.v.clone(),
                poles: row.to_vec(),
            })
        })
        .collect();
    let v = rows.first()?.basis.clone();
    Some(SplineSurface {
        u: surface.u.clone(),
        v,
        poles: rows.into_iter().flat_map(|row| row.poles).collect(),
    })
}

/// Faces may cross the line where a closed surface meets itself, so there its parameter must go round.
pub(super) fn periodic_where_closed(surface: SplineSurface) -> SplineSurface {
    in_both_directions(surface, periodic_rows)
}

fn periodic_rows(surface: &SplineSurface) -> Option<SplineSurface> {
    let gap = closure_gap(&surface.poles);
    let rows = surface.poles.chunks(surface.v.poles);
    if !rows.clone().all(|row| is_closed(row, gap)) {
        return None;
    }
    let poles = rows
        .flat_map(|row| &row[..row.len() - 1])
        .copied()
        .collect();
    Some(SplineSurface {
        u: surface.u.clone(),
        v: periodic_basis(&surface.v)?,
        poles,
    })
}

/// The same curve with a parameter that goes round, if it is closed.
pub(crate) fn periodic_curve(spline: &SplineCurve) -> Option<SplineCurve> {
    if !is_closed(&spline.poles, closure_gap(&spline.poles)) {
        return None;
    }
    let poles = spline.poles[..spline.poles.len() - 1].to_vec();
    Some(SplineCurve {
        basis: periodic_basis(&spline.basis)?,
        poles,
    })
}

fn closure_gap(poles: &[DVec4]) -> f64 {
    let size = Bounds::of(poles.iter().map(|pole| pole.truncate())).diagonal();
    (CLOSURE_SHARE * size).max(RESOLUTION)
}

fn is_closed(row: &[DVec4], gap: f64) -> bool {
    let [first, _, _, ..] = row else { return false };
    let last = row[row.len() - 1];
    DVec3::distance(first.truncate(), last.truncate()) <= gap
        && (first.w - last.w).abs() <= EQUAL_WEIGHTS * first.w
}

/// The first pole serves as the last too, and the outermost knots move into the neighbouring periods.
fn periodic_basis(basis: &Basis) -> Option<Basis> {
    if basis.periodic {
        return None;
    }
    let [low, high] = basis.range();
    let mut knots = basis.knots.clone();
    let last = knots.len() - 1;
    knots[0] = basis.knots[last - basis.degree - 1] - (high - low);
    knots[last] = basis.knots[basis.degree + 1] + (high - low);
    let periodic = Basis {
        degree: basis.degree,
        periodic: true,
        poles: basis.poles - 1,
        knots,
    };
    periodic.is_well_formed().then_some(periodic)
}
