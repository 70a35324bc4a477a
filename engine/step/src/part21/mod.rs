//! The exchange structure of ISO 10303-21: numbered entities, each with a type and attributes.
//!
//! [`File::parse`] only finds where each entity stands and what its type is. An entity's attributes
//! are decoded when they are asked for, so a fault in one entity harms only what refers to it.

mod scan;
#[cfg(test)]
mod tests;
mod text;
mod value;

use std::collections::BTreeSet;

use memchr::memmem;
use rayon::prelude::*;

use self::scan::{Entry, Index};
pub use self::text::escape;
pub use self::value::{Attributes, List, Value};

/// An entity's number, as in `#12`.
pub type Id = u64;

/// Numbers are looked up in a table where it has at most this many slots for each entity.
const MAX_SLOTS_PER_ENTITY: u64 = 4;

/// Why a whole file cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FileError {
    #[error("it is cut short")]
    CutShort,
    #[error("its brackets nest more than {} deep", scan::MAX_BRACKETS)]
    TooManyBrackets,
    #[error("its STEP syntax is broken")]
    NoEntities,
}

/// Why one entity cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum EntityError {
    #[error("the entity #{0} is missing")]
    Missing(Id),
    #[error("the entity #{id} is broken: expected {expected}")]
    Malformed { id: Id, expected: &'static str },
    #[error("the entity #{id} ({kind}) is not {expected}")]
    WrongType {
        id: Id,
        kind: String,
        expected: &'static str,
    },
    #[error("the entity #{id} ({kind}) refers back to itself")]
    Cycle { id: Id, kind: String },
}

/// A STEP file's text, in UTF-8, with an index of its entities.
pub struct File {
    text: Vec<u8>,
    /// By rising number.
    entries: Vec<Entry>,
    /// For each distinct type its names in upper case. A complex entity has several.
    types: Vec<Vec<String>>,
    /// For each number, the place of its entry. It is empty where numbers lie far apart.
    places: Vec<u32>,
    repeated_numbers: usize,
}

/// One entity of a [`File`]. It is cheap to copy.
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    file: &'a File,
    entry: &'a Entry,
}

impl File {
    pub fn parse(text: Vec<u8>) -> Result<Self, FileError> {
        let end = memmem::rfind(&text, b"END-ISO-10303-21").ok_or(FileError::CutShort)?;
        let Index { mut entries, types } = scan::index(&text[..end])?;
        if entries.is_empty() {
            return Err(FileError::NoEntities);
        }
        if !entries.is_sorted_by_key(|entry| entry.id) {
            entries.par_sort_unstable_by_key(|entry| (entry.id, entry.start));
        }
        let found = entries.len();
        entries.dedup_by_key(|entry| entry.id);
        Ok(Self {
            repeated_numbers: found - entries.len(),
            places: table_of_places(&entries),
            text,
            entries,
            types,
        })
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// How many entities are ignored because an earlier one has the same number.
    pub fn repeated_numbers(&self) -> usize {
        self.repeated_numbers
    }

    pub fn highest_id(&self) -> Id {
        self.entries.last().map_or(0, |entry| entry.id)
    }

    pub fn entity(&self, id: Id) -> Result<Entity<'_>, EntityError> {
        let place = if self.places.is_empty() {
            self.entries
                .binary_search_by_key(&id, |entry| entry.id)
                .ok()
        } else {
            let slot = usize::try_from(id)
                .ok()
                .and_then(|slot| self.places.get(slot));
            slot.map(|&place| place as usize)
        };
        let entry = place.and_then(|place| self.entries.get(place));
        entry
            .map(|entry| Entity { file: self, entry })
            .ok_or(EntityError::Missing(id))
    }

    /// All entities, by rising number.
    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        self.entries
            .iter()
            .map(|entry| Entity { file: self, entry })
    }

    /// The entities that have a type name that passes a test, by rising number. The test is asked
    /// once for each distinct type, and the rest is one pass over the index.
    pub fn entities_where(&self, test: impl Fn(&str) -> bool) -> Vec<Entity<'_>> {
        let passes = |names: &Vec<String>| names.iter().any(|name| test(name));
        let wanted: Vec<bool> = self.types.iter().map(passes).collect();
        if !wanted.contains(&true) {
            return Vec::new();
        }
        self.entities()
            .filter(|entity| wanted[entity.entry.type_index as usize])
            .collect()
    }

    /// The entities that have one of these type names. Subtypes must be listed too.
    pub fn entities_of(&self, names: &[&str]) -> Vec<Entity<'_>> {
        self.entities_where(|name| names.contains(&name))
    }

    /// The attributes of a header entity, such as `FILE_SCHEMA`.
    pub fn header(&self, name: &str) -> Option<Attributes<'_>> {
        let data_start = self.entries.iter().map(|entry| entry.start).min()?;
        let mut rest = &self.text[..data_start];
        while !rest.is_empty() {
            let statement = &rest[scan::blank_length(rest)..];
            let (keyword, after) = statement.split_at(scan::keyword_length(statement));
            if keyword.eq_ignore_ascii_case(name.as_bytes()) {
                return Attributes::parse(self, 0, after).ok();
            }
            // The first entity's label is a statement of no length, and ends the header.
            rest = after.get(scan::statement_length(after).max(1)..)?;
        }
        None
    }

    /// The text of an entity and of all that it refers to, with their own numbers.
    pub fn excerpt(&self, root: Id) -> Vec<u8> {
        let mut reached = BTreeSet::from([root]);
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let references = self.entity(id).map(Entity::references).unwrap_or_default();
            pending.extend(references.into_iter().filter(|&next| reached.insert(next)));
        }
        let mut text = Vec::new();
        for entity in reached.into_iter().filter_map(|id| self.entity(id).ok()) {
            text.extend(format!("#{}=", entity.id()).bytes());
            text.extend(entity.text());
            text.extend(b";\n");
        }
        text
    }
}

fn table_of_places(entries: &[Entry]) -> Vec<u32> {
    let highest = entries.last().map_or(0, |entry| entry.id);
    let count = entries.len() as u64;
    if highest / MAX_SLOTS_PER_ENTITY > count || count >= u64::from(u32::MAX) {
        return Vec::new();
    }
    let mut places = vec![u32::MAX; highest as usize + 1];
    for (place, entry) in entries.iter().enumerate() {
        places[entry.id as usize] = place as u32;
    }
    places
}

impl<'a> Entity<'a> {
    pub fn id(self) -> Id {
        self.entry.id
    }

    pub fn file(self) -> &'a File {
        self.file
    }

    /// Its type names in upper case: one, or for a complex entity several.
    pub fn kinds(self) -> &'a [String] {
        &self.file.types[self.entry.type_index as usize]
    }

    /// Its type name, which is empty for a complex entity of several types.
    pub fn kind(self) -> &'a str {
        match self.kinds() {
            [only] => only,
            _ => "",
        }
    }

    /// Whether this is one of its type names. The schema's supertypes are not known here.
    pub fn is(self, name: &str) -> bool {
        self.kinds().iter().any(|own| own == name)
    }

    /// Whether it is written as a list of types, each with its own attributes.
    pub fn is_complex(self) -> bool {
        self.text().first() == Some(&b'(')
    }

    /// What stands between its `=` and its `;`.
    pub fn text(self) -> &'a [u8] {
        &self.file.text[self.entry.start..][..self.entry.length as usize]
    }

    /// All attributes of a simple entity, inherited ones first.
    pub fn attributes(self) -> Result<Attributes<'a>, EntityError> {
        if self.is_complex() {
            return Err(self.wrong_type("a simple entity"));
        }
        let text = self.text();
        Attributes::parse(self.file, self.id(), &text[scan::keyword_length(text)..])
    }

    /// The attributes that the type `name` itself declares, whether the entity is complex or simple.
    /// In a simple entity they come after `inherited` others.
    pub fn own_attributes(
        self,
        name: &'static str,
        inherited: usize,
    ) -> Result<Attributes<'a>, EntityError> {
        if !self.is_complex() {
            return Ok(self.attributes()?.after(inherited));
        }
        let mut components = self.components()?.into_iter();
        let found = components.find(|(own, _)| own.eq_ignore_ascii_case(name));
        found
            .map(|(_, attributes)| attributes)
            .ok_or_else(|| self.wrong_type(name))
    }

    /// Each type name, as written, with its attributes. A simple entity has one.
    pub fn components(self) -> Result<Vec<(&'a str, Attributes<'a>)>, EntityError> {
        let mut rest = &self.text()[usize::from(self.is_complex())..];
        let mut components = Vec::new();
        loop {
            rest = &rest[scan::blank_length(rest)..];
            let (name, after) = rest.split_at(scan::keyword_length(rest));
            if name.is_empty() {
                return Ok(components);
            }
            let attributes = Attributes::parse(self.file, self.id(), after)?;
            rest = &after[attributes.text_length()..];
            components.push((str::from_utf8(name).unwrap_or_default(), attributes));
        }
    }

    /// The numbers of all entities that it refers to, in the order of its text.
    pub fn references(self) -> Vec<Id> {
        scan::references(self.text())
    }

    /// The error for an entity whose type is not allowed where it is used.
    pub fn wrong_type(self, expected: &'static str) -> EntityError {
        EntityError::WrongType {
            id: self.id(),
            kind: self.kinds().join(" "),
            expected,
        }
    }

    pub fn malformed(self, expected: &'static str) -> EntityError {
        EntityError::Malformed {
            id: self.id(),
            expected,
        }
    }

    /// The error for an entity that has been reached from itself.
    pub fn cycle(self) -> EntityError {
        EntityError::Cycle {
            id: self.id(),
            kind: self.kinds().join(" "),
        }
    }
}
