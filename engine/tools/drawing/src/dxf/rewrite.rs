//! Writes the changes to a reading into its file.
//!
//! An insert whose curves changed gives way to those curves. Its text and hatches stay, as an insert of
//! a copy of its block that has no curves.

use std::collections::{BTreeMap, HashMap};

use super::curves::curves;
use super::entities::Scribe;
use super::file::{Block, Dxf, Entity};
use super::read::{Reading, inserted};
use super::tags::Text;
use brepress_brep::Curve;
use brepress_planar::{Mark, Recipe, Stroke, Tidied};

pub struct Rewrite<'a> {
    file: &'a Dxf,
    scribe: Scribe<'a>,
    /// By the first record: the records that go, and the text that takes their place.
    edits: BTreeMap<usize, (usize, Vec<u8>)>,
    /// For each block that has been looked at, the name of its copy without curves, if anything is left.
    notes: HashMap<usize, Option<Vec<u8>>>,
}

impl Dxf {
    pub fn rewrite(&self) -> Rewrite<'_> {
        let scribe = Scribe {
            text: Text {
                crlf: self.text.iter().find(|byte| b"\r\n".contains(byte)) == Some(&b'\r'),
                ..Text::default()
            },
            has_classes: self.has_classes,
            last_handle: Some(self.last_handle).filter(|&last| last > 0 || self.has_classes),
            ..Scribe::default()
        };
        Rewrite {
            file: self,
            scribe,
            edits: BTreeMap::new(),
            notes: HashMap::new(),
        }
    }
}

impl<'a> Rewrite<'a> {
    pub fn apply(&mut self, reading: &Reading<'a>, tidied: &Tidied, recipe: &Recipe) {
        self.scribe.sag = recipe.tolerance;
        let mut first = 0;
        for origins in reading.origins.chunk_by(|a, b| a.entity == b.entity) {
            let (range, entity) = (first..first + origins.len(), &origins[0].entity);
            first = range.end;
            if !tidied.changes(range.clone()) {
                continue;
            }
            let (file, tags) = (self.file, self.file.tags(entity.start));
            let is_insert = inserted(file, entity).is_some();
            let notes = is_insert.then(|| self.notes_of(entity)).flatten();
            self.scribe.spare_handle =
                Some(tags.word(5)).filter(|handle| !handle.is_empty() && !is_insert);
            self.scribe.owner = tags
                .clone()
                .own()
                .find(|tag| tag.code == 330)
                .map_or(&[], |tag| tag.word());
            self.scribe.extras = tags
                .filter(|tag| tag.code >= 1000 && !is_insert)
                .map(|tag| (tag.code, tag.value))
                .collect();
            if let Some(name) = notes {
                self.copy(entity.clone(), Some(&name), None);
            }
            self.draw(reading, &tidied.heirs(&reading.figure.marks, range), recipe);
            self.place(entity.clone());
        }
    }

    /// What is left of a polyline stays one, as far as it hangs together, unless curves are being divided.
    fn draw(&mut self, reading: &Reading<'a>, marks: &[&Mark], recipe: &Recipe) {
        let meets =
            |a: &Mark, b: &Mark| a.stroke.at(1.0).distance(b.stroke.at(0.0)) <= recipe.junction();
        let polyline = |mark: &Mark| {
            let fits = matches!(mark.stroke.curve, Curve::Line { .. } | Curve::Circle { .. })
                && !mark.stroke.is_whole();
            reading.origins[mark.origin].polyline.filter(|_| fits)
        };
        let goes_on = |a: &&Mark, b: &&Mark| {
            !recipe.split && polyline(a).is_some() && polyline(a) == polyline(b) && meets(a, b)
        };
        let mut runs: Vec<Vec<_>> = marks.chunk_by(goes_on).map(<[_]>::to_vec).collect();
        if runs.len() > 1 && goes_on(&marks[marks.len() - 1], &marks[0]) {
            let last = runs.pop().unwrap_or_default();
            runs[0].splice(..0, last);
        }
        for run in runs {
            let widths = |mark: &Mark| {
                let (whole, [from, to]) = (
                    &reading.figure.marks[mark.origin].stroke,
                    reading.origins[mark.origin].width,
                );
                let share = |end| (whole.nearest(end).0 - whole.range[0]) / whole.sweep();
                mark.stroke.ends().map(|end| {
                    if from == to {
                        from
                    } else {
                        from + (to - from) * share(end)
                    }
                })
            };
            let strokes: Vec<(&Stroke, _)> = run
                .iter()
                .map(|mark| (&mark.stroke, widths(mark)))
                .collect();
            self.scribe
                .style
                .clone_from(&reading.styles[reading.figure.looks[run[0].pen].style]);
            match polyline(run[0]).filter(|_| run.len() > 1 || strokes[0].1 != [0.0; 2]) {
                Some((_, normal)) => self.scribe.polyline(
                    &strokes,
                    normal,
                    run.len() > 1 && meets(run[run.len() - 1], run[0]),
                ),
                None => self.scribe.stroke(&run[0].stroke),
            }
        }
    }

    /// Puts what has been written in the place of some records, or before one if there are none.
    fn place(&mut self, records: Entity) {
        let edit = self.edits.entry(records.start).or_default();
        edit.0 = records.end;
        edit.1.append(&mut self.scribe.text.bytes);
    }

    /// The name of the block that an insert should show once its curves are taken out.
    fn notes_of(&mut self, insert: &Entity) -> Option<Vec<u8>> {
        let block = inserted(self.file, insert)?;
        let known = self.notes.get(&block.bounds[0]).cloned();
        // Attributes need an insert to stand on, even one of an empty block.
        let has_attributes = insert.len() > 1;
        if let Some(name) = known.filter(|name| name.is_some() || !has_attributes) {
            return name;
        }
        let mut left = Vec::new();
        for entity in &block.entities {
            if inserted(self.file, entity).is_some() {
                left.extend(
                    self.notes_of(entity)
                        .map(|name| (entity.clone(), Some(name))),
                );
            } else if !matches!(curves(self.file, entity), Ok(Some(_))) {
                left.push((entity.clone(), None));
            }
        }
        let name = (has_attributes || !left.is_empty()).then(|| self.add_block(block, left));
        self.notes.insert(block.bounds[0], name.clone());
        name
    }

    fn add_block(&mut self, like: &Block, entities: Vec<(Entity, Option<Vec<u8>>)>) -> Vec<u8> {
        let (file, [first, last]) = (self.file, like.bounds);
        let stem = file.tags(first).word(2);
        let names = (1..).map(|number| {
            [
                stem.strip_prefix(b"*").unwrap_or(stem),
                format!("-notes{number}").as_bytes(),
            ]
            .concat()
        });
        let is_free = |name: &Vec<u8>| {
            !file.blocks.contains_key(&name.to_ascii_uppercase())
                && self.notes.values().flatten().all(|used| used != name)
        };
        let name = names.into_iter().find(is_free).unwrap_or_default();
        let owner = self.scribe.fresh_handle().unwrap_or_default();
        if let Some(&end) = file.ends.get(&b"BLOCK_RECORD"[..]) {
            self.scribe
                .text
                .tag(0, "BLOCK_RECORD")
                .tag(5, &owner)
                .tag(100, "AcDbSymbolTableRecord");
            self.scribe
                .text
                .tag(100, "AcDbBlockTableRecord")
                .tag(2, &name);
            self.place(end..end);
        }
        self.copy(first..first + 1, Some(&name), Some(&owner));
        entities
            .into_iter()
            .for_each(|(entity, block)| self.copy(entity, block.as_deref(), Some(&owner)));
        self.copy(last..last + 1, None, Some(&owner));
        let end = file.ends.get(&b"BLOCKS"[..]).copied().unwrap_or(last + 1);
        self.place(end..end);
        name
    }

    /// Copies an entity, to name another block. With a new owner it gets new handles too.
    fn copy(&mut self, entity: Entity, block: Option<&[u8]>, owner: Option<&str>) {
        let (mut owner, is_moved) = (owner.map(str::to_owned), owner.is_some());
        for record in entity.clone() {
            let (tags, is_head) = (self.file.tags(record), record == entity.start);
            let is_definition = tags.word(0) == b"BLOCK";
            let handle = is_moved.then(|| self.scribe.fresh_handle()).flatten();
            let mut pending_owner = owner.clone();
            for tag in if is_moved {
                tags.own().collect::<Vec<_>>()
            } else {
                tags.collect()
            } {
                let text = &mut self.scribe.text;
                match (tag.code, block, &handle) {
                    (2, Some(name), _) if is_head => text.tag(2, name),
                    (3, Some(name), _) if is_definition => text.tag(3, name),
                    // Of a block's flags, only "has attributes" holds for the copy.
                    (70, ..) if is_definition => {
                        text.whole(70, tag.number().map_or(0, |flags| flags as usize & 2))
                    }
                    (5, _, Some(handle)) => text.tag(5, handle),
                    (330, ..) if pending_owner.is_some() => {
                        text.tag(330, pending_owner.take().unwrap_or_default())
                    }
                    _ => text.tag(tag.code, tag.value),
                };
            }
            if is_head && is_moved {
                owner = handle;
            }
        }
    }

    /// None if nothing has changed.
    pub fn finish(mut self) -> Option<Vec<u8>> {
        let file = self.file;
        if self.edits.is_empty() {
            return None;
        }
        if let Some(header) = file
            .header
            .filter(|_| self.scribe.last_handle > Some(file.last_handle))
        {
            let seed = self.scribe.fresh_handle().unwrap_or_default();
            let mut variable = &[][..];
            for tag in file.tags(header) {
                variable = if tag.code == 9 { tag.word() } else { variable };
                self.scribe.text.tag(
                    tag.code,
                    if tag.code == 5 && variable == b"$HANDSEED" {
                        seed.as_bytes()
                    } else {
                        tag.value
                    },
                );
            }
            self.place(header..header + 1);
        }
        let (mut text, mut passed) = (Vec::with_capacity(file.text.len()), 0);
        for (first, (end, edit)) in self.edits {
            text.extend(&file.text[passed..file.starts[first]]);
            text.extend(edit);
            passed = file.starts[end];
        }
        text.extend(&file.text[passed..]);
        Some(text)
    }
}
