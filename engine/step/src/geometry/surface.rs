//! Surfaces. Trimming is left to the face that uses a surface.

use std::f64::consts::FRAC_PI_2;

use brepress_brep::{Curve, Surface};

use super::curve::{Directed, curve, vector_direction};
use super::{
    GeometryError, MAX_NESTING, Units, frame, position, positive_length, signed_length, spline,
    unsupported,
};
use crate::part21::Entity;

/// Surfaces of the standard that a `Body` does not hold.
const LEFT_TO_THE_KERNEL: [&str; 6] = [
    "CURVE_BOUNDED_SURFACE",
    "DUPIN_CYCLIDE_SURFACE",
    "FIXED_REFERENCE_SWEPT_SURFACE",
    "RECTANGULAR_COMPOSITE_SURFACE",
    "SURFACE_CURVE_SWEPT_SURFACE",
    "SURFACE_REPLICA",
];

pub fn surface(entity: Entity, units: Units) -> Result<Directed<Surface>, GeometryError> {
    nested_surface(entity, units, 0)
}

fn nested_surface(
    entity: Entity,
    units: Units,
    depth: usize,
) -> Result<Directed<Surface>, GeometryError> {
    if depth > MAX_NESTING {
        return Err(entity.cycle().into());
    }
    let geometry = match entity.kind() {
        "PLANE" => Surface::Plane(position(entity, units)?),
        "CYLINDRICAL_SURFACE" => Surface::Cylinder {
            frame: position(entity, units)?,
            radius: positive_length(entity, 2, units)?,
        },
        "CONICAL_SURFACE" => cone(entity, units)?,
        "SPHERICAL_SURFACE" => Surface::Sphere {
            frame: position(entity, units)?,
            radius: positive_length(entity, 2, units)?,
        },
        "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => return torus(entity, units),
        "SURFACE_OF_LINEAR_EXTRUSION" | "SURFACE_OF_REVOLUTION" => return swept(entity, units),
        "OFFSET_SURFACE" => return offset(entity, units, depth),
        "RECTANGULAR_TRIMMED_SURFACE" => {
            let attributes = entity.attributes()?;
            let mut basis = nested_surface(attributes.get(1).entity()?, units, depth + 1)?;
            basis.reversed ^= attributes.get(6).boolean()? != attributes.get(7).boolean()?;
            return Ok(basis);
        }
        _ if spline::is_surface(entity) => Surface::Spline(spline::periodic_where_closed(
            spline::surface(entity, units)?,
        )),
        _ if LEFT_TO_THE_KERNEL.iter().any(|kind| entity.is(kind)) => {
            return Err(unsupported(entity));
        }
        _ => return Err(entity.wrong_type("a known surface").into()),
    };
    Ok(Directed {
        geometry,
        reversed: false,
    })
}

fn cone(entity: Entity, units: Units) -> Result<Surface, GeometryError> {
    /// The kernel refuses a cone that is closer than this to a cylinder or a plane.
    const LEAST_ANGLE: f64 = 1e-12;
    let radius = signed_length(entity, 2, units)?;
    let angle = entity.attributes()?.get(3).number()? * units.angle;
    if radius < 0.0 || !(LEAST_ANGLE..FRAC_PI_2 - LEAST_ANGLE).contains(&angle.abs()) {
        return Err(unsupported(entity));
    }
    Ok(Surface::Cone {
        frame: position(entity, units)?,
        radius,
        angle,
    })
}

/// Where the tube passes through the axis, a torus has an outer and an inner sheet. A negative major
/// radius or a flag selects the inner one. Its normal in the file points away from the axis, and in
/// our parameters towards it.
fn torus(entity: Entity, units: Units) -> Result<Directed<Surface>, GeometryError> {
    let major = signed_length(entity, 2, units)?;
    let minor = positive_length(entity, 3, units)?;
    let selects_inner = entity.attributes()?.get(4).boolean() == Ok(false);
    let geometry = Surface::Torus {
        frame: position(entity, units)?,
        major: major.abs(),
        minor,
    };
    Ok(Directed {
        geometry,
        reversed: major < 0.0 || selects_inner,
    })
}

fn swept(entity: Entity, units: Units) -> Result<Directed<Surface>, GeometryError> {
    let attributes = entity.attributes()?;
    let Directed {
        geometry: mut profile,
        reversed,
    } = curve(attributes.get(1).entity()?, units)?;
    if let Curve::Spline(open) = &profile
        && let Some(periodic) = spline::periodic_curve(open)
    {
        profile = Curve::Spline(periodic);
    }
    let sweep = attributes.get(2).entity()?;
    let geometry = if entity.is("SURFACE_OF_REVOLUTION") {
        let axes = frame(sweep, units)?;
        Surface::Revolution {
            origin: axes.origin,
            axis: axes.z,
            profile,
        }
    } else {
        Surface::Extrusion {
            direction: vector_direction(sweep)?,
            profile,
        }
    };
    Ok(Directed { geometry, reversed })
}

fn offset(entity: Entity, units: Units, depth: usize) -> Result<Directed<Surface>, GeometryError> {
    let Directed {
        geometry: basis,
        reversed,
    } = nested_surface(entity.attributes()?.get(1).entity()?, units, depth + 1)?;
    let given = signed_length(entity, 2, units)?;
    let distance = if reversed { -given } else { given };
    let geometry = match basis {
        Surface::Offset {
            distance: earlier,
            basis,
        } => Surface::Offset {
            distance: earlier + distance,
            basis,
        },
        basis => Surface::Offset {
            distance,
            basis: Box::new(basis),
        },
    };
    Ok(Directed { geometry, reversed })
}
