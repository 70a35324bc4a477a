//! Geometry that is not among the items of any product's shape.
//!
//! Early AP203 hangs the bodies of a hybrid model on shape aspects, and some programs write shapes
//! with no product at all. But aspects also name the faces that PMI and validation properties are
//! about, and hold PMI's curves. So a stray is taken only if it is material that nothing else has.

use rustc_hash::FxHashSet;

use super::{Builder, Item, Node};
use crate::part21::{Entity, Id};
use crate::read::ReadError;
use crate::read::items::{faces_of, shells_of};
use crate::read::representation::Representation;
use crate::solid::ItemKind;

impl Builder<'_, '_> {
    pub(super) fn add_strays(&mut self) -> Result<(), ReadError> {
        let mut held = Held::default();
        held.add_items_of(&self.nodes);
        self.add_aspects(&mut held)?;
        self.add_shapes_without_products(&mut held)
    }

    fn add_aspects(&mut self, held: &mut Held) -> Result<(), ReadError> {
        for &(definition, id) in &self.links.aspects {
            let node = self.products.get(&definition).copied();
            let Some((node, representation)) = node.zip(self.representations.get(id)) else {
                continue;
            };
            self.allowance.spend(representation.shapes.len())?;
            for &shape in &representation.shapes {
                if self.is_new_material(shape, representation, held) {
                    held.items.insert(shape.id());
                    let item = Item::new(shape, representation);
                    self.nodes[node].items.push(item);
                    let assumed = representation.context.warning.clone();
                    assumed.into_iter().for_each(|text| self.warnings.add(text));
                }
            }
        }
        Ok(())
    }

    fn add_shapes_without_products(&mut self, held: &mut Held) -> Result<(), ReadError> {
        let has_no_shapes = self.nodes.iter().all(Node::is_empty);
        for &id in &self.representations.ids {
            let Some(representation) = self.representations.get(id) else {
                continue;
            };
            let is_described = self.links.subjects.contains_key(&id);
            if self.holders.contains_key(&id) || (is_described && !has_no_shapes) {
                continue;
            }
            let places_others =
                !representation.mapped_items.is_empty() || self.placed_in.contains_key(&id);
            let mut shapes = representation.shapes.iter();
            let is_wanted = if places_others {
                // Beside a product structure, such a representation is a view of it.
                self.links.occurrences.is_empty()
            } else if has_no_shapes {
                !representation.tessellations.is_empty()
                    || shapes.any(|it| !held.items.contains(&it.id()))
            } else {
                shapes.any(|&shape| self.is_new_material(shape, representation, held))
            };
            if is_wanted {
                let node = self.add_nameless_node(representation.entity)?;
                self.fill_new_nodes()?;
                let items = &mut self.nodes[node].items;
                items.retain(|item| !held.items.contains(&item.entity.id()));
                held.add_items_of(&self.nodes[node..]);
            }
        }
        Ok(())
    }

    fn is_new_material(&self, shape: Entity, listed_in: &Representation, held: &mut Held) -> bool {
        if held.items.contains(&shape.id()) || held.repeats.contains(&shape.id()) {
            return false;
        }
        let is_material = match ItemKind::of(shape) {
            Some(ItemKind::Solid) => true,
            Some(ItemKind::Sheets) => listed_in.entity.is("MANIFOLD_SURFACE_SHAPE_REPRESENTATION"),
            Some(ItemKind::Wires) | None => false,
        };
        if !is_material {
            return false;
        }
        let items = self.nodes.iter().flat_map(|node| &node.items);
        let known = held
            .faces
            .get_or_insert_with(|| items.flat_map(|item| face_ids(item.entity)).collect());
        let faces = face_ids(shape);
        // A shape with no faces is broken, and is taken so that its loss is reported.
        let is_new = faces.is_empty() || faces.iter().any(|face| !known.contains(face));
        known.extend(faces);
        if !is_new {
            held.repeats.insert(shape.id());
        }
        is_new
    }
}

/// What the nodes hold already.
#[derive(Default)]
struct Held {
    items: FxHashSet<Id>,
    /// Strays that have only faces of other items.
    repeats: FxHashSet<Id>,
    /// Few files have strays, so these are found only when one turns up.
    faces: Option<FxHashSet<Id>>,
}

impl Held {
    fn add_items_of(&mut self, nodes: &[Node]) {
        let items = nodes.iter().flat_map(|node| &node.items);
        self.items.extend(items.map(|item| item.entity.id()));
    }
}

fn face_ids(item: Entity) -> Vec<Id> {
    let shells = shells_of(item).into_iter();
    let faces = shells.flat_map(|shell| faces_of(shell.entity));
    faces.map(|face| face.entity.id()).collect()
}
