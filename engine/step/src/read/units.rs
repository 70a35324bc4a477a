//! The units of a representation's context.

use std::f64::consts::PI;

use crate::geometry::Units;
use crate::part21::{Entity, EntityError};

/// A mile may be defined by yards, those by feet, and those by inches. Many more is a cycle.
const MAX_CONVERSIONS: usize = 16;

/// A context lists a length, an angle and a solid angle, and seldom a mass or a time.
const MAX_UNITS: usize = 32;

const DEGREE: f64 = PI / 180.0;

/// Files round the degree to as few as four digits, and mean it exactly.
const DEGREE_ROUNDING: f64 = 1e-3;

#[derive(Clone, Debug)]
pub(super) struct Context {
    pub units: Units,
    /// The gaps that the file owns up to, in millimetres.
    pub uncertainty: Option<f64>,
    /// What had to be assumed.
    pub warning: Option<String>,
}

#[derive(Clone, Copy)]
enum Unit {
    Millimetres(f64),
    Radians(f64),
}

impl Context {
    /// Millimetres and radians stand in for whatever the context does not give.
    pub fn read(context: Option<Entity>) -> Self {
        let mut length = None;
        let mut angle = None;
        let listed = members(context, "GLOBAL_UNIT_ASSIGNED_CONTEXT");
        for &entity in &listed {
            match unit(entity).or_else(|| unit_by_name(entity)) {
                Some(Unit::Millimetres(size)) => length = length.or(Some(size)),
                Some(Unit::Radians(size)) => angle = angle.or(Some(exact_angle(size))),
                None => {}
            }
        }
        let warning = if length.is_none() {
            Some(assumption(&listed, "LENGTH_UNIT", "length", "millimetres"))
        } else if angle.is_none() {
            Some(assumption(&listed, "PLANE_ANGLE_UNIT", "angle", "radians"))
        } else {
            None
        };
        let uncertainties = members(context, "GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT");
        Self {
            units: Units {
                length: length.unwrap_or(1.0),
                angle: angle.unwrap_or(1.0),
            },
            uncertainty: uncertainties.into_iter().find_map(millimetres),
            warning,
        }
    }
}

/// The entities that one of a context's types lists.
fn members<'a>(context: Option<Entity<'a>>, kind: &'static str) -> Vec<Entity<'a>> {
    let context = context.filter(|context| context.is(kind));
    let attributes = context.and_then(|context| context.own_attributes(kind, 2).ok());
    let list = attributes.and_then(|attributes| attributes.get(0).list().ok());
    let values = list.into_iter().flatten().take(MAX_UNITS);
    values.filter_map(|value| value.entity().ok()).collect()
}

fn assumption(listed: &[Entity], kind: &str, quantity: &str, assumed: &str) -> String {
    let Some(&unknown) = listed.iter().find(|unit| unit.is(kind)) else {
        return format!("the file gives no unit of {quantity}, so {assumed} are assumed");
    };
    let name = name_of(unknown).map_or(format!("#{}", unknown.id()), |name| format!("'{name}'"));
    format!("the unit of {quantity} {name} is unknown, so {assumed} are assumed")
}

fn exact_angle(radians: f64) -> f64 {
    if (radians / DEGREE - 1.0).abs() < DEGREE_ROUNDING {
        DEGREE
    } else {
        radians
    }
}

/// Follows a chain of conversions down to an SI unit.
fn unit(mut entity: Entity) -> Option<Unit> {
    let mut factor = 1.0;
    for _ in 0..MAX_CONVERSIONS {
        if !entity.is("CONVERSION_BASED_UNIT") {
            return si_unit(entity, factor);
        }
        let conversion = entity.own_attributes("CONVERSION_BASED_UNIT", 1).ok()?;
        let (value, base) = measure(conversion.get(1).entity().ok()?).ok()?;
        factor *= value;
        entity = base;
    }
    None
}

fn si_unit(entity: Entity, factor: f64) -> Option<Unit> {
    let attributes = entity.own_attributes("SI_UNIT", 1).ok()?;
    let exponent = match attributes.get(0).optional() {
        Some(prefix) => prefix_exponent(prefix.enumeration().ok()?)?,
        None => 0,
    };
    let size = |exponent: i32| {
        let size = factor * 10_f64.powi(exponent);
        (size.is_normal() && size > 0.0).then_some(size)
    };
    let name = attributes.get(1).enumeration().ok()?;
    match name.to_ascii_uppercase().as_str() {
        "METRE" | "METER" => size(exponent + 3).map(Unit::Millimetres),
        "RADIAN" => size(exponent).map(Unit::Radians),
        // Some programs write this for a plane angle too, and mean the radian.
        "STERADIAN" if entity.is("PLANE_ANGLE_UNIT") => size(exponent).map(Unit::Radians),
        _ => None,
    }
}

fn prefix_exponent(prefix: &str) -> Option<i32> {
    Some(match prefix.to_ascii_uppercase().as_str() {
        "EXA" => 18,
        "PETA" => 15,
        "TERA" => 12,
        "GIGA" => 9,
        "MEGA" => 6,
        "KILO" => 3,
        "HECTO" => 2,
        "DECA" => 1,
        "DECI" => -1,
        "CENTI" => -2,
        "MILLI" => -3,
        "MICRO" => -6,
        "NANO" => -9,
        "PICO" => -12,
        "FEMTO" => -15,
        "ATTO" => -18,
        _ => return None,
    })
}

fn name_of(unit: Entity) -> Option<String> {
    let kinds = ["CONVERSION_BASED_UNIT", "CONTEXT_DEPENDENT_UNIT"];
    let kind = kinds.into_iter().find(|kind| unit.is(kind))?;
    unit.own_attributes(kind, 1).ok()?.get(0).string().ok()
}

/// A unit whose conversion is broken or absent may still have a name that leaves no doubt.
fn unit_by_name(entity: Entity) -> Option<Unit> {
    Some(match name_of(entity)?.to_ascii_uppercase().trim() {
        "MILLIMETRE" | "MILLIMETER" | "MM" => Unit::Millimetres(1.0),
        "CENTIMETRE" | "CENTIMETER" | "CM" => Unit::Millimetres(10.0),
        "METRE" | "METER" => Unit::Millimetres(1000.0),
        "INCH" | "INCHES" => Unit::Millimetres(25.4),
        "FOOT" | "FEET" => Unit::Millimetres(304.8),
        "DEGREE" | "DEGREES" => Unit::Radians(DEGREE),
        _ => return None,
    })
}

/// The value and the unit of a `MEASURE_WITH_UNIT`.
fn measure(entity: Entity<'_>) -> Result<(f64, Entity<'_>), EntityError> {
    let attributes = entity.own_attributes("MEASURE_WITH_UNIT", 0)?;
    Ok((attributes.get(0).number()?, attributes.get(1).entity()?))
}

fn millimetres(length: Entity) -> Option<f64> {
    let (value, own_unit) = measure(length).ok()?;
    match unit(own_unit)? {
        Unit::Millimetres(size) => Some(value * size).filter(|mm| mm.is_normal() && *mm > 0.0),
        Unit::Radians(_) => None,
    }
}
