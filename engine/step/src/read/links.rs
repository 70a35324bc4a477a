//! The entities that tie products to each other and to their shapes.
//!
//! STEP's references point the wrong way for a reader: a shape names its product, and a placement
//! names its occurrence. This module turns them round.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::placement::Relationship;
use super::representation::{Representations, sort_as_written};
use super::warnings::Warnings;
use crate::part21::{Attributes, Entity, EntityError, File, Id};

const DEFINITIONS: [&str; 3] = [
    "PRODUCT_DEFINITION",
    "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS",
    "COMPOSITE_ASSEMBLY_DEFINITION",
];

/// A `NEXT_ASSEMBLY_USAGE_OCCURRENCE`: one use of a product definition in another.
pub(super) struct Occurrence {
    pub id: Id,
    pub name: String,
    pub parent: Id,
    pub child: Id,
}

#[derive(Default)]
pub(super) struct Links<'a> {
    /// Product definitions, in the order of the text.
    pub definitions: Vec<Entity<'a>>,
    /// In the order of the text.
    pub occurrences: Vec<Occurrence>,
    /// The representations of each product definition or occurrence.
    pub shapes: FxHashMap<Id, Vec<Id>>,
    /// The representations of mere aspects and properties, each with its product definition.
    pub aspects: Vec<(Id, Id)>,
    /// For each representation, the first definition, occurrence or aspect that it describes.
    pub subjects: FxHashMap<Id, Entity<'a>>,
    /// The relationship that places each occurrence.
    pub placements: FxHashMap<Id, Result<Relationship<'a>, EntityError>>,
    /// The relationships between shape representations that place no occurrence.
    pub relationships: Vec<Relationship<'a>>,
}

impl<'a> Links<'a> {
    pub fn read(
        file: &'a File,
        representations: &Representations,
        warnings: &mut Warnings,
    ) -> Self {
        let mut links = Self {
            definitions: file.entities_of(&DEFINITIONS),
            ..Self::default()
        };
        sort_as_written(&mut links.definitions);
        let usages = ["NEXT_ASSEMBLY_USAGE_OCCURRENCE", "NAUO"];
        links.occurrences = read_all(file, &usages, occurrence, warnings);

        let described = ["SHAPE_DEFINITION_REPRESENTATION"];
        for description in read_all(file, &described, description, warnings) {
            links.add_description(description);
        }

        let placed = ["CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"];
        let mut taken = Vec::new();
        for (occurrence, relationship) in read_all(file, &placed, placement, warnings) {
            taken.extend(relationship.iter().map(|taken| taken.entity.id()));
            links.placements.entry(occurrence).or_insert(relationship);
        }
        taken.sort_unstable();

        let free = |entity: Entity<'a>| {
            let is_free = taken.binary_search(&entity.id()).is_err();
            is_free.then(|| Relationship::read(entity)).transpose()
        };
        let related = [
            "SHAPE_REPRESENTATION_RELATIONSHIP",
            Relationship::WITH_TRANSFORMATION,
        ];
        let is_shape = |end: Entity| representations.get(end.id()).is_some();
        links.relationships = read_all(file, &related, free, warnings)
            .into_iter()
            .flatten()
            .filter(|relationship| is_shape(relationship.first) && is_shape(relationship.second))
            .collect();
        links
    }

    fn add_description(&mut self, description: Description<'a>) {
        let Description {
            property,
            subject,
            representation,
        } = description;
        self.subjects.entry(representation).or_insert(subject);
        if subject.kind() == "SHAPE_ASPECT" {
            // Its subtypes are datums, features and tolerance zones, which add no material.
            let product = aspect_owner(subject).map(|product| (product.id(), representation));
            self.aspects.extend(product);
        } else if property.is("PRODUCT_DEFINITION_SHAPE") {
            let shapes = self.shapes.entry(subject.id()).or_default();
            shapes.push(representation);
        } else {
            self.aspects.push((subject.id(), representation));
        }
    }

    pub fn shapes_of(&self, subject: Id) -> &[Id] {
        self.shapes.get(&subject).map_or(&[], Vec::as_slice)
    }
}

/// Reads the entities of some types in the order of the text, and warns of the broken ones.
fn read_all<'a, T: Send>(
    file: &'a File,
    kinds: &[&str],
    read: impl Fn(Entity<'a>) -> Result<T, EntityError> + Sync,
    warnings: &mut Warnings,
) -> Vec<T> {
    let mut entities = file.entities_of(kinds);
    sort_as_written(&mut entities);
    let outcomes: Vec<_> = entities.par_iter().map(|&entity| read(entity)).collect();
    let mut values = Vec::with_capacity(outcomes.len());
    for (entity, outcome) in entities.into_iter().zip(outcomes) {
        match outcome {
            Ok(value) => values.push(value),
            Err(fault) => warnings.add(format!(
                "the link #{} of the product structure is broken and ignored: {fault}",
                entity.id()
            )),
        }
    }
    values
}

/// The first of these attributes that is not blank.
pub(super) fn first_name(attributes: &Attributes, indices: &[usize]) -> String {
    let mut names = indices.iter().map(|&index| attributes.get(index).name());
    let name = names.find(|name| !name.trim().is_empty());
    name.unwrap_or_default().replace(['\r', '\n'], "")
}

/// The name of a definition's product, or else its id.
pub(super) fn product_name(definition: Entity) -> Result<String, EntityError> {
    let attributes = definition.own_attributes("PRODUCT_DEFINITION", 0)?;
    let formation = attributes.get(2).entity()?;
    let attributes = formation.own_attributes("PRODUCT_DEFINITION_FORMATION", 0)?;
    let product = attributes.get(2).entity()?;
    Ok(first_name(&product.own_attributes("PRODUCT", 0)?, &[1, 0]))
}

fn occurrence(entity: Entity) -> Result<Occurrence, EntityError> {
    let attributes = entity.own_attributes("PRODUCT_DEFINITION_RELATIONSHIP", 0)?;
    let definition = |index: usize| {
        let end = attributes.get(index).entity()?;
        if DEFINITIONS.iter().any(|kind| end.is(kind)) {
            Ok(end.id())
        } else {
            Err(end.wrong_type("a product definition"))
        }
    };
    Ok(Occurrence {
        id: entity.id(),
        // The description, the name or the id.
        name: first_name(&attributes, &[2, 1, 0]),
        parent: definition(3)?,
        child: definition(4)?,
    })
}

/// What a `PROPERTY_DEFINITION`, such as a `PRODUCT_DEFINITION_SHAPE`, is a property of.
pub(super) fn subject_of(property: Entity<'_>) -> Result<Entity<'_>, EntityError> {
    let attributes = property.own_attributes("PROPERTY_DEFINITION", 0)?;
    attributes.get(2).entity()
}

fn aspect_owner(aspect: Entity<'_>) -> Option<Entity<'_>> {
    let shape = aspect.attributes().ok()?.get(2).entity().ok()?;
    subject_of(shape).ok()
}

/// A `SHAPE_DEFINITION_REPRESENTATION`.
struct Description<'a> {
    property: Entity<'a>,
    subject: Entity<'a>,
    representation: Id,
}

fn description(entity: Entity<'_>) -> Result<Description<'_>, EntityError> {
    let attributes = entity.own_attributes("PROPERTY_DEFINITION_REPRESENTATION", 0)?;
    let property = attributes.get(0).entity()?;
    let is_property = property.is("PRODUCT_DEFINITION_SHAPE") || property.is("PROPERTY_DEFINITION");
    Ok(Description {
        property,
        // An aspect may also be described with no property in between.
        subject: if is_property {
            subject_of(property)?
        } else {
            property
        },
        representation: attributes.get(1).id()?,
    })
}

/// The occurrence and the relationship of a `CONTEXT_DEPENDENT_SHAPE_REPRESENTATION`.
fn placement(
    entity: Entity<'_>,
) -> Result<(Id, Result<Relationship<'_>, EntityError>), EntityError> {
    let attributes = entity.attributes()?;
    let occurrence = subject_of(attributes.get(1).entity()?)?;
    let relationship = attributes.get(0).entity().and_then(Relationship::read);
    Ok((occurrence.id(), relationship))
}
