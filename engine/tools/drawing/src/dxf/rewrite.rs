//! Writes the changes to a reading into its file.
//!
//! Each entity with a changed curve is replaced, where it stands, by what is left of its curves.
//! The other entities keep their bytes.
//!
//! An insert cannot show only some of its block. So one whose curves changed gives way to those
//! curves, and its text and hatches stay as an insert of a *notes block*: a copy of its block
//! without the curves.
//!
//! ```text
//!     INSERT pin                         INSERT pin-notes1
//!       (CIRCLE, LINE, TEXT)     -->       (TEXT)
//!                                        CIRCLE
//!                                        LINE, shortened
//! ```

use std::collections::{BTreeMap, HashMap};

use brepress_brep::Curve;
use brepress_planar::{Mark, Recipe, Tidied};

use crate::dxf::code::{self, flag};
use crate::dxf::curves::curves;
use crate::dxf::entities::{EntityWriter, PolylineSegment};
use crate::dxf::file::{Block, Dxf, Entity};
use crate::dxf::read::{DxfReading, FlatPolyline};
use crate::dxf::tags::{Tag, TagWriter};
use crate::figure::changed_ranges;

type BlockName = Vec<u8>;

pub(crate) struct Rewrite<'a> {
    file: &'a Dxf,
    /// New text gathers here, until [`Self::replace`] gives it a place.
    writer: EntityWriter<'a>,
    /// By the first record that each replaces.
    edits: BTreeMap<usize, Edit>,
    /// The notes block of each block that has been looked at, by its BLOCK record. None if the
    /// block has only curves.
    notes_blocks: HashMap<usize, Option<BlockName>>,
}

#[derive(Default)]
struct Edit {
    /// The first record that stays.
    end: usize,
    text: Vec<u8>,
}

/// An entity that goes into a notes block.
struct Note<'a> {
    entity: &'a Entity,
    /// For a nested insert, the notes block that it shows from now on.
    shows: Option<BlockName>,
}

impl<'a> Rewrite<'a> {
    pub fn new(file: &'a Dxf) -> Self {
        let first_line_break = file.text.iter().find(|byte| b"\r\n".contains(byte));
        // Handles are optional up to R12.
        let has_handles = file.last_handle > 0 || file.header.is_after_r12;
        let writer = EntityWriter {
            out: TagWriter {
                bytes: Vec::new(),
                crlf: first_line_break == Some(&b'\r'),
            },
            is_after_r12: file.header.is_after_r12,
            last_handle: has_handles.then_some(file.last_handle),
            ..EntityWriter::default()
        };
        Self {
            file,
            writer,
            edits: BTreeMap::new(),
            notes_blocks: HashMap::new(),
        }
    }

    /// Replaces the entities of a reading whose curves have changed.
    pub fn apply(&mut self, reading: &DxfReading<'a>, tidied: &Tidied, recipe: &Recipe) {
        self.writer.sag = recipe.tolerance;
        for marks in changed_ranges(&reading.entities, tidied) {
            let entity = &reading.entities[marks.start];
            self.take_over_from(entity);
            if let Some(name) = self.notes_block_for(entity) {
                self.copy(entity.clone(), Some(&name), None);
            }
            let heirs = tidied.heirs(&reading.figure.marks, marks);
            for run in runs(reading, &heirs, recipe) {
                self.write_run(reading, &run, recipe);
            }
            self.replace(entity.clone());
        }
    }

    /// The changed file. None if nothing has changed.
    pub fn finish(mut self) -> Option<Vec<u8>> {
        if self.edits.is_empty() {
            return None;
        }
        self.update_handle_seed();

        let file = self.file;
        let mut text = Vec::with_capacity(file.text.len());
        let mut copied_to = 0;
        for (first, edit) in self.edits {
            text.extend(&file.text[copied_to..file.offsets[first]]);
            text.extend(edit.text);
            copied_to = file.offsets[edit.end];
        }
        text.extend(&file.text[copied_to..]);
        Some(text)
    }

    /// Lets the next entities inherit from the one that they replace.
    fn take_over_from(&mut self, entity: &Entity) {
        let tags = self.file.tags(entity.start);
        let owner = tags
            .clone()
            .without_application_groups()
            .find(|tag| tag.code == code::OWNER);
        self.writer.owner = owner.map_or(&[], |tag| tag.word());

        // An insert keeps its handle and its data, for it may stay to show its notes.
        if self.file.inserted_block(entity).is_some() {
            self.writer.spare_handle = None;
            self.writer.extended_data.clear();
        } else {
            let handle = tags.word(code::HANDLE);
            self.writer.spare_handle = (!handle.is_empty()).then_some(handle);
            self.writer.extended_data = tags
                .filter(|tag| tag.code >= code::FIRST_EXTENDED)
                .collect();
        }
    }

    /// Writes one of the [`runs`] as one entity.
    fn write_run(&mut self, reading: &DxfReading<'a>, run: &[&Mark], recipe: &Recipe) {
        let first = run[0];
        let last = run[run.len() - 1];
        let style = reading.figure.appearance(first).style;
        self.writer.style.clone_from(&reading.styles[style]);

        let segments: Vec<_> = run
            .iter()
            .map(|mark| PolylineSegment {
                stroke: &mark.stroke,
                widths: widths(reading, mark),
            })
            .collect();
        // A single segment needs a polyline only to have a width.
        let needs_polyline = run.len() > 1 || segments[0].widths != [0.0; 2];
        match polyline_of(reading, first) {
            Some(polyline) if needs_polyline => {
                let is_closed = run.len() > 1 && leads_to(last, first, recipe);
                self.writer.polyline(&segments, polyline.normal, is_closed);
            }
            _ => self.writer.stroke(&first.stroke),
        }
    }

    /// Puts what has been written in the place of some records. If their range is empty, it goes
    /// before the record at which the range starts.
    fn replace(&mut self, records: Entity) {
        let edit = self.edits.entry(records.start).or_default();
        edit.end = records.end;
        edit.text.append(&mut self.writer.out.bytes);
    }

    /// The block that an insert shows once its curves are taken out, which is made if need be. None
    /// if the entity is no insert, or if nothing is left to show.
    fn notes_block_for(&mut self, insert: &Entity) -> Option<BlockName> {
        let file = self.file;
        let block = file.inserted_block(insert)?;
        // Attributes need an insert to stand on, even one of an empty block.
        let has_attributes = insert.len() > 1;
        match self.notes_blocks.get(&block.begin) {
            Some(Some(name)) => return Some(name.clone()),
            Some(None) if !has_attributes => return None,
            _ => {}
        }

        let mut notes = Vec::new();
        for entity in &block.entities {
            if file.inserted_block(entity).is_some() {
                if let Some(name) = self.notes_block_for(entity) {
                    notes.push(Note {
                        entity,
                        shows: Some(name),
                    });
                }
            } else if !matches!(curves(file, entity), Ok(Some(_))) {
                notes.push(Note {
                    entity,
                    shows: None,
                });
            }
        }
        let is_needed = has_attributes || !notes.is_empty();
        let name = is_needed.then(|| self.add_notes_block(block, &notes));
        self.notes_blocks.insert(block.begin, name.clone());
        name
    }

    fn add_notes_block(&mut self, original: &Block, notes: &[Note]) -> BlockName {
        let ends = &self.file.index.ends;
        let name = self.free_name(original);
        let handle = self.writer.new_handle().unwrap_or_default();

        // From R13 on, a block is owned by its entry in a table.
        if let Some(&table_end) = ends.get(b"BLOCK_RECORD".as_slice()) {
            let out = &mut self.writer.out;
            out.tag(code::KIND, "BLOCK_RECORD");
            out.tag(code::HANDLE, &handle);
            out.tag(code::SUBCLASS, "AcDbSymbolTableRecord");
            out.tag(code::SUBCLASS, "AcDbBlockTableRecord");
            out.tag(code::NAME, &name);
            self.replace(table_end..table_end);
        }

        self.copy(
            original.begin..original.begin + 1,
            Some(&name),
            Some(&handle),
        );
        for note in notes {
            self.copy(note.entity.clone(), note.shows.as_deref(), Some(&handle));
        }
        self.copy(original.end..original.end + 1, None, Some(&handle));
        let section_end = ends
            .get(b"BLOCKS".as_slice())
            .copied()
            .unwrap_or(original.end + 1);
        self.replace(section_end..section_end);
        name
    }

    /// The first of `NAME-notes1`, `NAME-notes2` and so on that no block has.
    fn free_name(&self, original: &Block) -> BlockName {
        // A star marks an anonymous block, which the copy is not.
        let stem = self.file.tags(original.begin).word(code::NAME);
        let stem = stem.strip_prefix(b"*").unwrap_or(stem);
        let mut number = 1;
        loop {
            let name = [stem, format!("-notes{number}").as_bytes()].concat();
            let is_in_file = self
                .file
                .index
                .blocks
                .contains_key(&name.to_ascii_uppercase());
            let is_added = self
                .notes_blocks
                .values()
                .flatten()
                .any(|added| *added == name);
            if !is_in_file && !is_added {
                return name;
            }
            number += 1;
        }
    }

    /// Copies an entity. With a `block_name`, the copy shows or defines that block instead. With a
    /// `new_owner` it stands beside the original, so its records get new handles.
    fn copy(&mut self, entity: Entity, block_name: Option<&[u8]>, new_owner: Option<&str>) {
        let Some(new_owner) = new_owner else {
            for record in entity.clone() {
                let name = block_name.filter(|_| record == entity.start);
                for tag in self.file.tags(record) {
                    copy_tag(&mut self.writer.out, tag, name);
                }
            }
            return;
        };
        // The first record of an entity owns the vertices or attributes that follow it.
        let head = self.copy_record_to(entity.start, block_name, Some(new_owner));
        for record in entity.skip(1) {
            self.copy_record_to(record, None, head.as_deref());
        }
    }

    /// Copies a record to a new owner. Returns its new handle, if the file has handles.
    fn copy_record_to(
        &mut self,
        record: usize,
        block_name: Option<&[u8]>,
        mut owner: Option<&str>,
    ) -> Option<String> {
        let is_definition = self.file.kind(record) == b"BLOCK";
        let handle = self.writer.new_handle();
        let out = &mut self.writer.out;
        // The objects that applications have tied to the original do not know of the copy.
        for tag in self.file.tags(record).without_application_groups() {
            if tag.code == code::HANDLE
                && let Some(handle) = &handle
            {
                out.tag(code::HANDLE, handle);
            } else if tag.code == code::OWNER
                && let Some(owner) = owner.take()
            {
                // Only the first tag with this code is the owner.
                out.tag(code::OWNER, owner);
            } else if is_definition
                && tag.code == code::OTHER_NAME
                && let Some(name) = block_name
            {
                out.tag(code::OTHER_NAME, name);
            } else if is_definition && tag.code == code::FLAGS {
                // Of a block's flags, only this one holds for the copy.
                let flags = tag.number().unwrap_or(0.0) as usize;
                out.integer(code::FLAGS, flags & flag::BLOCK_HAS_ATTRIBUTES);
            } else {
                copy_tag(out, tag, block_name);
            }
        }
        handle
    }

    /// The header's `$HANDSEED` must lie above all handles in use.
    fn update_handle_seed(&mut self) {
        let file = self.file;
        let Some(header) = file.index.header else {
            return;
        };
        if self
            .writer
            .last_handle
            .is_none_or(|last| last <= file.last_handle)
        {
            return;
        }
        let seed = self.writer.new_handle().unwrap_or_default();
        let mut is_seed = false;
        for tag in file.tags(header) {
            if tag.code == code::VARIABLE {
                is_seed = tag.word() == b"$HANDSEED";
            }
            let value = if is_seed && tag.code == code::HANDLE {
                seed.as_bytes()
            } else {
                tag.value
            };
            self.writer.out.tag(tag.code, value);
        }
        self.replace(header..header + 1);
    }
}

/// Copies a tag. If it is a name and a new one is given, that is written instead.
fn copy_tag(out: &mut TagWriter, tag: Tag, new_name: Option<&[u8]>) {
    match new_name {
        Some(name) if tag.code == code::NAME => out.tag(code::NAME, name),
        _ => out.tag(tag.code, tag.value),
    }
}

/// Groups what is left of an entity into runs, of which each becomes one entity. A polyline stays
/// one as far as it hangs together, unless curves are being divided.
fn runs<'m>(reading: &DxfReading, marks: &[&'m Mark], recipe: &Recipe) -> Vec<Vec<&'m Mark>> {
    let mut runs: Vec<_> = marks
        .chunk_by(|a, b| continues(reading, a, b, recipe))
        .map(<[_]>::to_vec)
        .collect();
    // A closed polyline that was cut open may still hang together across its first vertex.
    if runs.len() > 1 && continues(reading, marks[marks.len() - 1], marks[0], recipe) {
        let last = runs.pop().unwrap_or_default();
        runs[0].splice(..0, last);
    }
    runs
}

/// Whether one mark follows another in the same polyline.
fn continues(reading: &DxfReading, before: &Mark, after: &Mark, recipe: &Recipe) -> bool {
    let polyline = polyline_of(reading, before);
    !recipe.split
        && polyline.is_some()
        && polyline == polyline_of(reading, after)
        && leads_to(before, after, recipe)
}

fn leads_to(before: &Mark, after: &Mark, recipe: &Recipe) -> bool {
    before.stroke.at(1.0).distance(after.stroke.at(0.0)) <= recipe.junction()
}

/// The flat polyline that a mark came from, if it can still be a segment of one. Its arcs may have
/// closed into a circle, or have become ellipses in an unevenly scaled block.
fn polyline_of(reading: &DxfReading, mark: &Mark) -> Option<FlatPolyline> {
    let is_line_or_arc = matches!(mark.stroke.curve, Curve::Line { .. } | Curve::Circle { .. });
    if !is_line_or_arc || mark.stroke.is_whole() {
        return None;
    }
    reading.polyline_parts[mark.origin].polyline
}

/// The widths at a mark's ends. Where a tapered segment was cut, they are interpolated.
fn widths(reading: &DxfReading, mark: &Mark) -> [f64; 2] {
    let [start_width, end_width] = reading.polyline_parts[mark.origin].widths;
    if start_width == end_width {
        return [start_width; 2];
    }
    let original = &reading.figure.marks[mark.origin].stroke;
    mark.stroke.ends().map(|end| {
        let (parameter, _) = original.nearest(end);
        let share = (parameter - original.range[0]) / original.sweep();
        start_width + (end_width - start_width) * share
    })
}
