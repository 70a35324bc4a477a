//! Curves. Trimming is left to the edge that uses a curve.

use brepress_brep::{Conic, Curve};
use glam::DVec3;

use super::{
    GeometryError, MAX_NESTING, Units, direction, point, position, positive_length, signed_length,
    spline, unsupported,
};
use crate::part21::{Entity, EntityError};

/// Curves of the standard that a `Body` does not hold.
const LEFT_TO_THE_KERNEL: [&str; 9] = [
    "BOUNDARY_CURVE",
    "BOUNDED_PCURVE",
    "CLOTHOID",
    "COMPOSITE_CURVE",
    "COMPOSITE_CURVE_ON_SURFACE",
    "CURVE_REPLICA",
    "OFFSET_CURVE_2D",
    "OUTER_BOUNDARY_CURVE",
    "PCURVE",
];

/// A curve or a surface, and whether the file's entity runs or faces the other way.
pub struct Directed<T> {
    pub geometry: T,
    pub reversed: bool,
}

pub fn curve(entity: Entity, units: Units) -> Result<Directed<Curve>, GeometryError> {
    nested_curve(entity, units, 0)
}

fn nested_curve(
    entity: Entity,
    units: Units,
    depth: usize,
) -> Result<Directed<Curve>, GeometryError> {
    if depth > MAX_NESTING {
        return Err(entity.cycle().into());
    }
    let geometry = match entity.kind() {
        "LINE" => {
            let attributes = entity.attributes()?;
            let origin = point(attributes.get(1).entity()?, units)?;
            Curve::Line {
                origin,
                direction: vector_direction(attributes.get(2).entity()?)?,
            }
        }
        "CIRCLE" => Curve::Circle {
            plane: plane(entity, units)?,
            radius: positive_length(entity, 2, units)?,
        },
        "ELLIPSE" => ellipse(entity, units)?,
        "HYPERBOLA" => Curve::Hyperbola {
            plane: plane(entity, units)?,
            major: positive_length(entity, 2, units)?,
            minor: positive_length(entity, 3, units)?,
        },
        "PARABOLA" => parabola(entity, units)?,
        "POLYLINE" => Curve::Spline(spline::polyline(entity, units)?),
        "TRIMMED_CURVE" => {
            let attributes = entity.attributes()?;
            let mut basis = nested_curve(attributes.get(1).entity()?, units, depth + 1)?;
            basis.reversed ^= !attributes.get(4).boolean()?;
            return Ok(basis);
        }
        "OFFSET_CURVE_3D" => return offset(entity, units, depth),
        _ if spline::is_curve(entity) => Curve::Spline(spline::curve(entity, units)?),
        // The curve in space counts, whatever the entity names as its master.
        _ if is_surface_curve(entity) => {
            let in_space = entity.own_attributes("SURFACE_CURVE", 1)?.get(0).entity()?;
            return nested_curve(in_space, units, depth + 1);
        }
        _ if LEFT_TO_THE_KERNEL.iter().any(|kind| entity.is(kind)) => {
            return Err(unsupported(entity));
        }
        _ => return Err(entity.wrong_type("a known curve").into()),
    };
    Ok(Directed {
        geometry,
        reversed: false,
    })
}

fn is_surface_curve(entity: Entity) -> bool {
    [
        "SURFACE_CURVE",
        "SEAM_CURVE",
        "INTERSECTION_CURVE",
        "BOUNDED_SURFACE_CURVE",
    ]
    .iter()
    .any(|kind| entity.is(kind))
}

pub(super) fn vector_direction(vector: Entity) -> Result<DVec3, EntityError> {
    direction(vector.attributes()?.get(1).entity()?)
}

fn plane(entity: Entity, units: Units) -> Result<Conic, EntityError> {
    let frame = position(entity, units)?;
    Ok(Conic {
        centre: frame.origin,
        x: frame.x,
        y: frame.y,
    })
}

/// The kernel wants the longer axis first, which may turn the parameter by a quarter.
fn ellipse(entity: Entity, units: Units) -> Result<Curve, EntityError> {
    let plane = plane(entity, units)?;
    let first = positive_length(entity, 2, units)?;
    let second = positive_length(entity, 3, units)?;
    if first >= second {
        return Ok(Curve::Ellipse {
            plane,
            major: first,
            minor: second,
        });
    }
    let turned = Conic {
        centre: plane.centre,
        x: plane.y,
        y: -plane.x,
    };
    Ok(Curve::Ellipse {
        plane: turned,
        major: second,
        minor: first,
    })
}

/// A negative focal distance turns the parabola by half a turn.
fn parabola(entity: Entity, units: Units) -> Result<Curve, EntityError> {
    let plane = plane(entity, units)?;
    let focal = signed_length(entity, 2, units)?;
    if focal == 0.0 {
        return Err(entity.malformed("a focal distance that is not zero"));
    }
    let plane = Conic {
        centre: plane.centre,
        x: plane.x * focal.signum(),
        y: plane.y * focal.signum(),
    };
    Ok(Curve::Parabola {
        plane,
        focal: focal.abs(),
    })
}

fn offset(entity: Entity, units: Units, depth: usize) -> Result<Directed<Curve>, GeometryError> {
    let attributes = entity.attributes()?;
    let basis = nested_curve(attributes.get(1).entity()?, units, depth + 1)?;
    if matches!(basis.geometry, Curve::Offset { .. }) {
        return Err(unsupported(entity));
    }
    let distance = signed_length(entity, 2, units)?;
    // STEP offsets along `side × tangent`, and we the other way. The tangent is that of the basis.
    let geometry = Curve::Offset {
        distance: if basis.reversed { distance } else { -distance },
        side: direction(attributes.get(4).entity()?)?,
        basis: Box::new(basis.geometry),
    };
    Ok(Directed {
        geometry,
        reversed: basis.reversed,
    })
}
