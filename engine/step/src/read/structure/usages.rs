//! The instances of an assembly.
//!
//! An occurrence says that a product is used, and a relationship or a mapped item says where. Files
//! tie the two together, or leave them side by side, or have only one of them. In each case the
//! pair makes one instance.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builder, Usage};
use crate::part21::{Entity, EntityError, Id};
use crate::read::ReadError;
use crate::read::links::{Occurrence, first_name};
use crate::read::placement::{Mapping, Relationship, Similarity};
use crate::read::representation::Representation;

/// A relationship or a mapped item, and the placement that it gives.
struct Placing {
    by: Option<Id>,
    placement: Result<Similarity, EntityError>,
}

/// A placing that names no occurrence.
struct Loose<'a> {
    entity: Entity<'a>,
    representation: Entity<'a>,
    /// The representation that it is placed in.
    holder: Id,
    placement: Result<Similarity, EntityError>,
}

impl<'a, 'b> Builder<'a, 'b> {
    /// Decides which end is the assembly, for the relationships that have no occurrence to say so.
    pub(super) fn sort_placing_relationships(&mut self) {
        let placing = self.links.relationships.iter();
        let mut placing = placing
            .filter(|relationship| relationship.entity.is(Relationship::WITH_TRANSFORMATION))
            .peekable();
        if placing.peek().is_none() {
            return;
        }
        let occurrences = self.links.occurrences.iter();
        let uses: FxHashSet<_> = occurrences
            .map(|usage| (self.products[&usage.parent], self.products[&usage.child]))
            .collect();
        for &relationship in placing {
            let ends = [relationship.first.id(), relationship.second.id()];
            let is_reversed = match ends.map(|end| self.holders.get(&end).copied()) {
                [Some(first), Some(second)] => uses.contains(&(first, second)),
                // Bare geometry belongs in the product, and not the product in it.
                [Some(_), None] => self
                    .representations
                    .get(ends[1])
                    .is_some_and(|second| !second.shapes.is_empty()),
                [None, _] => false,
            };
            let assembly = if is_reversed { ends[0] } else { ends[1] };
            self.placed_in
                .entry(assembly)
                .or_default()
                .push(relationship);
        }
    }

    /// The mapped item that is an occurrence's own shape, and the representation that lists it.
    pub(super) fn mapped_item_of(
        &self,
        occurrence: Id,
    ) -> Option<(Entity<'a>, &'b Representation<'a>)> {
        self.links.shapes_of(occurrence).iter().find_map(|&id| {
            let representation = self.representations.get(id)?;
            Some((*representation.mapped_items.first()?, representation))
        })
    }

    pub(super) fn add_usages(&mut self, node: usize) -> Result<(), ReadError> {
        let links = self.links;
        let indices = self.occurrences_in.remove(&node).unwrap_or_default();
        let occurrences: Vec<_> = indices.iter().map(|&at| &links.occurrences[at]).collect();
        let tied: Vec<_> = occurrences
            .par_iter()
            .map(|occurrence| self.tied_placing(node, occurrence))
            .collect();
        let mut loose = self.loose_placings(node, &occurrences, &tied)?;
        let mut waiting: FxHashMap<Id, VecDeque<usize>> = FxHashMap::default();
        for (index, placing) in loose.iter().flatten().enumerate() {
            let queue = waiting.entry(placing.representation.id()).or_default();
            queue.push_back(index);
        }

        for (occurrence, mut placing) in occurrences.into_iter().zip(tied) {
            let child = self.products[&occurrence.child];
            if placing.is_none() {
                let shapes = &self.nodes[child].representations;
                self.allowance.spend(shapes.len())?;
                let mut shapes = shapes.iter();
                let next = shapes.find_map(|shape| waiting.get_mut(shape)?.pop_front());
                placing = next
                    .and_then(|index| loose[index].take())
                    .map(Placing::from);
            }
            let placing = placing.unwrap_or_else(|| self.placing_at_origin(node, child));
            self.add_usage(node, child, occurrence.id, occurrence.name.clone(), placing);
        }
        for placing in loose.into_iter().flatten() {
            let child = self.placed_node(node, &placing)?;
            let attributes = placing.entity.attributes();
            let name = attributes.map_or(String::new(), |all| first_name(&all, &[0]));
            self.add_usage(node, child, placing.entity.id(), name, placing.into());
        }
        Ok(())
    }

    fn add_usage(&mut self, node: usize, child: usize, source: Id, name: String, placing: Placing) {
        if let Err(fault) = &placing.placement {
            let child = self.nodes[child].label();
            let loss = format!(
                "the instance #{source} of '{child}' has a broken placement and is left out: \
                 {fault}"
            );
            self.warnings.add_loss(&self.nodes[node].label(), loss);
        }
        self.nodes[node].usages.push(Usage {
            source,
            placed_by: placing.by,
            name,
            child,
            placement: placing.placement.ok(),
        });
    }

    fn placing_at_origin(&mut self, node: usize, child: usize) -> Placing {
        // Glue and paint are used without a shape, and need no place.
        if !self.nodes[child].representations.is_empty() {
            self.warnings.add(format!(
                "{}: '{}' has no placement, and is put at the origin",
                self.nodes[node].label(),
                self.nodes[child].label()
            ));
        }
        Placing {
            by: None,
            placement: Ok(Similarity::IDENTITY),
        }
    }

    /// The placing that the file ties to an occurrence.
    fn tied_placing(&self, parent: usize, occurrence: &Occurrence) -> Option<Placing> {
        match self.links.placements.get(&occurrence.id) {
            Some(Ok(relationship)) => {
                let child = self.products[&occurrence.child];
                let fit = |placed: Entity, assembly: Entity| {
                    u8::from(self.holds(child, placed)) + u8::from(self.holds(parent, assembly))
                };
                // The child should come first, but SolidWorks lists the assembly first.
                let is_reversed = fit(relationship.second, relationship.first)
                    > fit(relationship.first, relationship.second);
                Some(Placing {
                    by: Some(relationship.entity.id()),
                    placement: self.placement_by(*relationship, is_reversed),
                })
            }
            Some(Err(fault)) => Some(Placing {
                by: None,
                placement: Err(fault.clone()),
            }),
            None => {
                let (item, holder) = self.mapped_item_of(occurrence.id)?;
                let mapping = Mapping::read(item);
                Some(Placing {
                    by: Some(item.id()),
                    placement: mapping.and_then(|it| it.placement(holder, self.representations)),
                })
            }
        }
    }

    fn placement_by(
        &self,
        relationship: Relationship,
        is_reversed: bool,
    ) -> Result<Similarity, EntityError> {
        let placement = relationship.placement(self.representations)?;
        Ok(if is_reversed {
            placement.inverse()
        } else {
            placement
        })
    }

    /// The placings in a node's shape that are not those of its occurrences over again.
    fn loose_placings(
        &mut self,
        node: usize,
        occurrences: &[&Occurrence],
        tied: &[Option<Placing>],
    ) -> Result<Vec<Option<Loose<'a>>>, ReadError> {
        let mut placings = Vec::new();
        for id in self.nodes[node].representations.clone() {
            if let Some(holder) = self.representations.get(id) {
                self.add_placings_in(node, holder, &mut placings)?;
            }
        }
        if placings.is_empty() {
            return Ok(Vec::new());
        }

        let mut entities = FxHashSet::default();
        let mut spots = FxHashSet::default();
        for (occurrence, placing) in occurrences.iter().zip(tied) {
            let Some(placing) = placing else { continue };
            entities.extend(placing.by);
            entities.extend(self.mapped_item_of(occurrence.id).map(|(it, _)| it.id()));
            let child = self.products[&occurrence.child];
            spots.extend(placing.placement.iter().map(|at| (child, bits(at))));
        }
        placings.retain(|placing| {
            let child = self.holders.get(&placing.representation.id());
            let spot = child
                .copied()
                .zip(placing.placement.as_ref().ok().map(bits));
            entities.insert(placing.entity.id()) && !spot.is_some_and(|spot| spots.contains(&spot))
        });
        Ok(placings.into_iter().map(Some).collect())
    }

    fn add_placings_in(
        &mut self,
        node: usize,
        holder: &Representation<'a>,
        placings: &mut Vec<Loose<'a>>,
    ) -> Result<(), ReadError> {
        let relationships = self.placed_in.get(&holder.id());
        let relationships = relationships.map_or(&[][..], Vec::as_slice);
        self.allowance
            .spend(holder.mapped_items.len() + relationships.len())?;
        for &item in &holder.mapped_items {
            match Mapping::read(item) {
                // A map of anything but a shape is a view or a symbol.
                Ok(mapping) if self.representations.of(mapping.representation).is_err() => {}
                Ok(mapping) => placings.push(Loose {
                    entity: item,
                    representation: mapping.representation,
                    holder: holder.id(),
                    placement: mapping.placement(holder, self.representations),
                }),
                Err(fault) => {
                    let id = item.id();
                    let loss = format!("the instance #{id} is broken and left out: {fault}");
                    self.warnings.add_loss(&self.nodes[node].label(), loss);
                }
            }
        }
        for &relationship in relationships {
            let is_reversed = relationship.second.id() != holder.id();
            placings.push(Loose {
                entity: relationship.entity,
                representation: if is_reversed {
                    relationship.second
                } else {
                    relationship.first
                },
                holder: holder.id(),
                placement: self.placement_by(relationship, is_reversed),
            });
        }
        Ok(())
    }

    /// The node that a placing without an occurrence places.
    fn placed_node(&mut self, parent: usize, placing: &Loose<'a>) -> Result<usize, ReadError> {
        let id = placing.representation.id();
        match self.holders.get(&id) {
            // A product may repeat some of its own shape without containing itself.
            Some(&holder) if holder != parent || id == placing.holder => Ok(holder),
            _ => self.add_nameless_node(placing.representation),
        }
    }
}

impl From<Loose<'_>> for Placing {
    fn from(loose: Loose) -> Self {
        Self {
            by: Some(loose.entity.id()),
            placement: loose.placement,
        }
    }
}

/// A placement as a key. Adding zero makes the two zeros one.
fn bits(placement: &Similarity) -> ([u64; 12], u64) {
    let numbers = placement.motion.to_cols_array();
    let motion = numbers.map(|number| (number + 0.0).to_bits());
    (motion, placement.scale.to_bits())
}
