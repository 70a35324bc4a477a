//! Points, placements, curves and surfaces of ISO 10303-42, in millimetres and radians.

mod curve;
pub(crate) mod spline;
mod surface;

use brepress_brep::Frame;
use glam::DVec3;

pub use self::curve::{Directed, curve};
pub use self::surface::surface;
use crate::part21::{Entity, EntityError, Id};

/// No model is a million kilometres large. Below that, no square or cube of a length overflows.
const MAX_LENGTH: f64 = 1e12;

/// Curves and surfaces wrap each other two or three deep. Many more are taken for a cycle.
const MAX_NESTING: usize = 8;

/// A direction whose squared length is this close to 1 is kept to the digit, so that reading a
/// file that we wrote changes nothing.
const UNIT_ROUNDING: f64 = 1e-15;

/// The units of the representation that holds some geometry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    /// Millimetres in one unit of length.
    pub length: f64,
    /// Radians in one unit of angle.
    pub angle: f64,
}

impl Units {
    pub const MILLIMETRES_AND_RADIANS: Self = Self {
        length: 1.0,
        angle: 1.0,
    };
}

/// Why some geometry cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum GeometryError {
    /// No reader could make sense of it.
    #[error(transparent)]
    Broken(#[from] EntityError),
    /// It may be valid STEP, which the kernel can convert.
    #[error("the entity #{id} ({kind}) has no exact form here")]
    Unsupported { id: Id, kind: String },
}

pub(crate) fn unsupported(entity: Entity) -> GeometryError {
    GeometryError::Unsupported {
        id: entity.id(),
        kind: entity.kinds().join(" "),
    }
}

/// The two or three numbers of a point or a direction.
fn coordinates(entity: Entity, kind: &'static str) -> Result<DVec3, EntityError> {
    if !entity.is(kind) {
        return Err(entity.wrong_type(kind));
    }
    let mut coordinates = [0.0; 3];
    let mut count = 0;
    for value in entity.own_attributes(kind, 1)?.get(0).list()? {
        let slot = coordinates
            .get_mut(count)
            .ok_or_else(|| entity.malformed("three coordinates"))?;
        *slot = value.number()?;
        count += 1;
    }
    if count < 2 {
        return Err(entity.malformed("three coordinates"));
    }
    Ok(coordinates.into())
}

pub fn point(entity: Entity, units: Units) -> Result<DVec3, EntityError> {
    let point = coordinates(entity, "CARTESIAN_POINT")? * units.length;
    if point.abs().max_element() > MAX_LENGTH {
        return Err(entity.malformed("coordinates within a million kilometres"));
    }
    Ok(point)
}

/// A unit vector.
pub fn direction(entity: Entity) -> Result<DVec3, EntityError> {
    unit(coordinates(entity, "DIRECTION")?)
        .ok_or_else(|| entity.malformed("a direction that is not zero"))
}

fn unit(vector: DVec3) -> Option<DVec3> {
    if (vector.length_squared() - 1.0).abs() < UNIT_ROUNDING {
        Some(vector)
    } else {
        vector.try_normalize()
    }
}

/// The right-handed axes of an `AXIS2_PLACEMENT_3D`, `AXIS2_PLACEMENT_2D` or `AXIS1_PLACEMENT`.
pub fn frame(entity: Entity, units: Units) -> Result<Frame, EntityError> {
    let attributes = entity.attributes()?;
    let given = |index: usize| {
        attributes
            .get(index)
            .optional()
            .map(|value| direction(value.entity()?))
            .transpose()
    };
    let (axis, reference) = match entity.kind() {
        "AXIS2_PLACEMENT_3D" => (given(2)?, given(3)?),
        "AXIS2_PLACEMENT_2D" => (None, given(2)?),
        "AXIS1_PLACEMENT" => (given(2)?, None),
        _ => return Err(entity.wrong_type("a placement")),
    };
    let z = axis.unwrap_or(DVec3::Z);
    // The standard's default is the x axis, or the y axis where that is parallel to z.
    let mut candidates = reference.into_iter().chain([DVec3::X, DVec3::Y]);
    let x = candidates
        .find_map(|candidate| across(candidate, z))
        .unwrap_or(DVec3::Z);
    Ok(Frame {
        origin: point(attributes.get(1).entity()?, units)?,
        x,
        y: z.cross(x),
        z,
    })
}

/// The part of a unit vector that is at right angles to `axis`, as a unit vector.
fn across(vector: DVec3, axis: DVec3) -> Option<DVec3> {
    /// A shorter remainder is rounding, and has no direction.
    const LEAST_REMAINDER: f64 = 1e-9;
    let along = vector.dot(axis);
    if along.abs() < UNIT_ROUNDING {
        return Some(vector);
    }
    let remainder = vector - axis * along;
    (remainder.length() > LEAST_REMAINDER).then(|| remainder.normalize())
}

/// An attribute that is a length of either sign.
fn signed_length(entity: Entity, index: usize, units: Units) -> Result<f64, EntityError> {
    let length = entity.attributes()?.get(index).number()? * units.length;
    if length.abs() > MAX_LENGTH {
        return Err(entity.malformed("a length within a million kilometres"));
    }
    Ok(length)
}

/// An attribute that is a radius, or another length above zero.
fn positive_length(entity: Entity, index: usize, units: Units) -> Result<f64, EntityError> {
    let length = signed_length(entity, index, units)?;
    if length > 0.0 {
        Ok(length)
    } else {
        Err(entity.malformed("a length above zero"))
    }
}

/// The placement that most curves and surfaces have after their name.
fn position(entity: Entity, units: Units) -> Result<Frame, EntityError> {
    frame(entity.attributes()?.get(1).entity()?, units)
}
