//! Shape representations: their units, and their items sorted by what they mean to the shape.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::units::Context;
use crate::part21::{Entity, EntityError, File, Id};
use crate::solid::ItemKind;

/// An item whose type has one of these words is a datum, construction geometry or an annotation.
const NOT_SHAPE: [&str; 23] = [
    "PLACEMENT",
    "POINT",
    "DIRECTION",
    "VECTOR",
    "LINE",
    "CIRCLE",
    "ELLIPSE",
    "PARABOLA",
    "HYPERBOLA",
    "CURVE",
    "PLANE",
    "SURFACE",
    "VERTEX",
    "EDGE",
    "TRANSFORMATION",
    "REPRESENTATION_ITEM",
    "STYLED_ITEM",
    "ANNOTATION",
    "DRAUGHTING",
    "CAMERA",
    "CALLOUT",
    "SYMBOL",
    "TEXT",
];

pub(super) struct Representation<'a> {
    pub entity: Entity<'a>,
    pub context: Context,
    /// Solids, sheets and wires.
    pub shapes: Vec<Entity<'a>>,
    pub mapped_items: Vec<Entity<'a>>,
    /// Meshes of whole bodies.
    pub tessellations: Vec<Id>,
    /// Why other items, which may be of the shape, cannot be read.
    pub faults: Vec<EntityError>,
    /// All items, sorted.
    item_ids: Vec<Id>,
}

/// The shape representations of a file. Draughting models and construction geometry are not
/// among them.
pub(super) struct Representations<'a> {
    by_id: FxHashMap<Id, Representation<'a>>,
    /// In the order of the text.
    pub ids: Vec<Id>,
}

impl<'a> Representations<'a> {
    pub fn read(file: &'a File) -> Self {
        let mut entities = file.entities_where(is_shape_representation);
        // A saved view may be a shape representation too, and maps the part as if it placed it.
        entities.retain(|entity| !entity.is("DRAUGHTING_MODEL"));
        sort_as_written(&mut entities);
        let context_ids: Vec<_> = entities.par_iter().copied().map(context_id).collect();
        let mut contexts = BTreeMap::new();
        for &id in &context_ids {
            let entity = id.and_then(|id| file.entity(id).ok());
            contexts.entry(id).or_insert_with(|| Context::read(entity));
        }
        let by_id = entities
            .par_iter()
            .zip(context_ids)
            .map(|(&entity, id)| Representation::read(entity, contexts[&id].clone()))
            .map(|representation| (representation.entity.id(), representation))
            .collect();
        Self {
            by_id,
            ids: entities.into_iter().map(Entity::id).collect(),
        }
    }

    pub fn get(&self, id: Id) -> Option<&Representation<'a>> {
        self.by_id.get(&id)
    }

    /// The representation that an entity must be.
    pub fn of(&self, entity: Entity) -> Result<&Representation<'a>, EntityError> {
        let found = self.get(entity.id());
        found.ok_or_else(|| entity.wrong_type("a shape representation"))
    }
}

/// The order of the text decides which instance is `bolt:1`, and numbers need not follow it.
pub(super) fn sort_as_written(entities: &mut [Entity]) {
    entities.sort_by_key(|entity| entity.text().as_ptr());
}

fn is_shape_representation(kind: &str) -> bool {
    kind == "SHAPE_REPRESENTATION_WITH_PARAMETERS"
        || (kind.ends_with("SHAPE_REPRESENTATION") && !kind.starts_with("CONTEXT_DEPENDENT"))
}

fn context_id(representation: Entity) -> Option<Id> {
    let attributes = representation.own_attributes("REPRESENTATION", 0).ok()?;
    attributes.get(2).id().ok()
}

impl<'a> Representation<'a> {
    fn read(entity: Entity<'a>, context: Context) -> Self {
        let mut representation = Self {
            entity,
            context,
            shapes: Vec::new(),
            mapped_items: Vec::new(),
            tessellations: Vec::new(),
            faults: Vec::new(),
            item_ids: Vec::new(),
        };
        let attributes = entity.own_attributes("REPRESENTATION", 0);
        match attributes.and_then(|attributes| attributes.get(1).list()) {
            Ok(items) => {
                for item in items.filter_map(|item| item.optional()) {
                    match item.entity() {
                        Ok(item) => representation.add(item),
                        Err(fault) => representation.faults.push(fault),
                    }
                }
            }
            Err(fault) => representation.faults.push(fault),
        }
        representation.item_ids.sort_unstable();
        representation
    }

    fn add(&mut self, item: Entity<'a>) {
        self.item_ids.push(item.id());
        let has = |word: &str| item.kinds().iter().any(|kind| kind.contains(word));
        if item.is("AXIS2_PLACEMENT_3D") || has("ANNOTATION") {
            // A datum moves nothing. An axis places an instance only where a placement names it.
        } else if ItemKind::of(item).is_some() {
            self.shapes.push(item);
        } else if item.is("MAPPED_ITEM") {
            self.mapped_items.push(item);
        } else if has("TESSELLATED_S") || has("TRIANGULATED") {
            self.tessellations.push(item.id());
        } else if has("SOLID") || !(has("TESSELLATED") || NOT_SHAPE.into_iter().any(has)) {
            let fault = item.wrong_type("a kind of shape that can be read");
            self.faults.push(fault);
        }
    }

    pub fn id(&self) -> Id {
        self.entity.id()
    }

    pub fn lists(&self, item: Entity) -> bool {
        self.item_ids.binary_search(&item.id()).is_ok()
    }
}
