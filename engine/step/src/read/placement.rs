//! Where one representation stands in another. Each end is read in its own units.

use glam::{DAffine3, DMat3, DVec3};

use super::representation::{Representation, Representations};
use crate::geometry::{self, Units};
use crate::part21::{Entity, EntityError, Id};

/// A scale within this of 1 is rounding.
const SCALE_ROUNDING: f64 = 1e-9;

/// No part is placed a million times larger or smaller than it is drawn.
const MAX_SCALE: f64 = 1e6;

/// What is left of a unit vector that lies along another is shorter than this.
const LEAST_REMAINDER: f64 = 1e-9;

/// A scaling about the origin, and then a rigid motion. A mirror is a negative scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Similarity {
    pub scale: f64,
    pub motion: DAffine3,
}

impl Similarity {
    pub const IDENTITY: Self = Self::rigid(DAffine3::IDENTITY);

    const fn rigid(motion: DAffine3) -> Self {
        Self { scale: 1.0, motion }
    }

    pub fn inverse(self) -> Self {
        let rotation = self.motion.matrix3.transpose();
        let translation = -(rotation * self.motion.translation) / self.scale;
        Self {
            scale: self.scale.recip(),
            motion: DAffine3::from_mat3_translation(rotation, translation),
        }
    }

    fn after(self, first: Self) -> Self {
        let mut scaled = first.motion;
        scaled.translation *= self.scale;
        Self {
            scale: scale_product(self.scale, first.scale),
            motion: self.motion * scaled,
        }
    }
}

/// One scale after another. Scales that undo each other give exactly 1 or -1.
pub(super) fn scale_product(first: f64, second: f64) -> f64 {
    let product = first * second;
    if (product.abs() - 1.0).abs() < SCALE_ROUNDING {
        product.signum()
    } else {
        product
    }
}

/// A `REPRESENTATION_RELATIONSHIP`.
#[derive(Clone, Copy)]
pub(super) struct Relationship<'a> {
    pub entity: Entity<'a>,
    pub first: Entity<'a>,
    pub second: Entity<'a>,
}

impl<'a> Relationship<'a> {
    pub const WITH_TRANSFORMATION: &'static str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";

    pub fn read(entity: Entity<'a>) -> Result<Self, EntityError> {
        let attributes = entity.own_attributes("REPRESENTATION_RELATIONSHIP", 0)?;
        Ok(Self {
            entity,
            first: attributes.get(2).entity()?,
            second: attributes.get(3).entity()?,
        })
    }

    /// Where the first representation stands in the second.
    pub fn placement(self, representations: &Representations) -> Result<Similarity, EntityError> {
        if !self.entity.is(Self::WITH_TRANSFORMATION) {
            return Ok(Similarity::IDENTITY);
        }
        let first = representations.of(self.first)?;
        let second = representations.of(self.second)?;
        let attributes = self.entity.own_attributes(Self::WITH_TRANSFORMATION, 4)?;
        let transformation = attributes.get(0).entity()?;
        if !transformation.is("ITEM_DEFINED_TRANSFORMATION") {
            return axes(transformation, second.context.units);
        }

        let ends = transformation.own_attributes("ITEM_DEFINED_TRANSFORMATION", 0)?;
        let mut origin = ends.get(2).entity()?;
        let mut target = ends.get(3).entity()?;
        // Some programs list the axes in the other order than their representations.
        let is_in_order = first.lists(origin) && second.lists(target);
        if !is_in_order && first.lists(target) && second.lists(origin) {
            std::mem::swap(&mut origin, &mut target);
        }
        let origin = axes(origin, first.context.units)?;
        Ok(axes(target, second.context.units)?.after(origin.inverse()))
    }
}

/// A `MAPPED_ITEM` with its map.
pub(super) struct Mapping<'a> {
    pub representation: Entity<'a>,
    origin: Id,
    target: Id,
}

impl<'a> Mapping<'a> {
    pub fn read(item: Entity<'a>) -> Result<Self, EntityError> {
        let attributes = item.own_attributes("MAPPED_ITEM", 1)?;
        let map = attributes.get(0).entity()?;
        let map = map.own_attributes("REPRESENTATION_MAP", 0)?;
        Ok(Self {
            representation: map.get(1).entity()?,
            origin: map.get(0).id()?,
            target: attributes.get(1).id()?,
        })
    }

    /// Where the mapped representation stands in `holder`, which lists the item.
    pub fn placement(
        &self,
        holder: &Representation,
        representations: &Representations,
    ) -> Result<Similarity, EntityError> {
        let file = self.representation.file();
        let mapped = representations.of(self.representation)?;
        let origin = axes(file.entity(self.origin)?, mapped.context.units)?;
        let target = axes(file.entity(self.target)?, holder.context.units)?;
        Ok(target.after(origin.inverse()))
    }
}

/// The map from the coordinates of an axis placement or an operator to those around it.
fn axes(entity: Entity, units: Units) -> Result<Similarity, EntityError> {
    if entity.is("CARTESIAN_TRANSFORMATION_OPERATOR_3D") {
        return operator(entity, units);
    }
    let frame = geometry::frame(entity, units)?;
    let motion = DAffine3::from_cols(frame.x, frame.y, frame.z, frame.origin);
    Ok(Similarity::rigid(motion))
}

fn operator(entity: Entity, units: Units) -> Result<Similarity, EntityError> {
    // One to three names come first, depending on the schema, and five values after them.
    let names = entity
        .attributes()
        .map_or(0, |all| all.len().saturating_sub(5));
    let common = entity.own_attributes("CARTESIAN_TRANSFORMATION_OPERATOR", names)?;
    let spatial = entity.own_attributes("CARTESIAN_TRANSFORMATION_OPERATOR_3D", names + 4)?;
    let [first, second, third] = [common.get(0), common.get(1), spatial.get(0)].map(|axis| {
        let given = axis.optional();
        given
            .map(|axis| geometry::direction(axis.entity()?))
            .transpose()
    });

    let z = third?.unwrap_or(DVec3::Z);
    let candidates = first?.into_iter().chain([DVec3::X, DVec3::Y]);
    let mut remainders = candidates.map(|axis| axis.reject_from_normalized(z));
    let x = remainders.find(|remainder| remainder.length() > LEAST_REMAINDER);
    let x = x.map_or(DVec3::Z, DVec3::normalize);
    let y = z.cross(x);
    // The second axis only chooses a side, and the far side makes a mirror.
    let is_mirror = second?.unwrap_or(DVec3::Y).dot(y) < -LEAST_REMAINDER;

    let given_scale = common.get(3).optional();
    let scale = given_scale.map_or(Ok(1.0), |scale| scale.number())?;
    if !(MAX_SCALE.recip()..=MAX_SCALE).contains(&scale) {
        return Err(entity.malformed("a scale between a millionth and a million"));
    }
    let (sign, rotation) = if is_mirror {
        (-1.0, DMat3::from_cols(-x, y, -z))
    } else {
        (1.0, DMat3::from_cols(x, y, z))
    };
    let origin = geometry::point(common.get(2).entity()?, units)?;
    Ok(Similarity {
        scale: scale_product(sign, scale),
        motion: DAffine3::from_mat3_translation(rotation, origin),
    })
}
