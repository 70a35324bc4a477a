//! Copies a model's files to a scratch folder, from which the kernel reads them.
//!
//! The kernel takes any document for a STEP file, follows its name, and cannot be told to refuse
//! one. So the copies are named `1.step`, `2.step` and so on, and their documents are rewritten:
//! those that hold parts get the names of the copies, and all others lose their names.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use brepress_kernel::Format;
use brepress_step::part21::{Entity, File, Value};

use crate::exchange::error::InputError;
use crate::exchange::files::Contents;
use crate::exchange::references::Source;
use crate::exchange::screening::check_structure;

// The entities in which the kernel looks for a file's name, by their long and their short names.
const DOCUMENTS: [&str; 6] = [
    "DOCUMENT",
    "DCMNT",
    "DOCUMENT_FILE",
    "DCMFL",
    "DIGITAL_DOCUMENT",
    "DGTDCM",
];
const ASSIGNMENTS: [&str; 2] = ["APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", "APEIA"];
const SOURCES: [&str; 2] = ["EXTERNAL_SOURCE", "EXTSRC"];

/// The name of each referenced file's copy, by the file's name as it is written.
type Copies = BTreeMap<String, String>;

/// An attribute in a file's text, and what is written in its place.
struct Edit<'a> {
    old: &'a [u8],
    new: String,
}

/// Returns the copy of the main file.
pub fn stage(
    source: &mut Source,
    main: Contents,
    scratch: &Path,
) -> Result<(PathBuf, Format), InputError> {
    let main = match main {
        Contents::Step(file) => file,
        Contents::Other(format, bytes) => {
            let path = scratch.join("model");
            fs::write(&path, bytes).map_err(InputError::Scratch)?;
            return Ok((path, format));
        }
    };
    let mut count = 0;
    let name = source.visit_files(main, &mut |file, copies| {
        check_structure(&file)?;
        count += 1;
        let name = format!("{count}.step");
        let text = edited(file.text(), edits(&file, copies));
        fs::write(scratch.join(&name), text).map_err(InputError::Scratch)?;
        Ok(name)
    })?;
    Ok((scratch.join(name), Format::Step))
}

fn edits<'a>(file: &'a File, copies: &Copies) -> Vec<Edit<'a>> {
    let mut edits = Vec::new();
    for document in file.entities_of(&DOCUMENTS) {
        for text in texts_of(document) {
            edits.push(renamed(text, copies.get(text.name().trim())));
        }
    }
    for assignment in file.entities_of(&ASSIGNMENTS) {
        for text in texts_of(assignment) {
            edits.push(renamed(
                text,
                copy_for(assignment, text.name().trim(), copies),
            ));
        }
    }
    for source in file.entities_of(&SOURCES) {
        edits.extend(texts_of(source).into_iter().map(|text| renamed(text, None)));
    }
    // The kernel passes over a file whose stated format is not one of the two older protocols.
    for item in file.entities_of(&["DESCRIPTIVE_REPRESENTATION_ITEM"]) {
        for text in texts_of(item) {
            if text.name().eq_ignore_ascii_case("STEP AP242") {
                edits.push(replaced(text, "STEP AP214"));
            }
        }
    }
    edits
}

/// An assignment's source may be the folder of the file that it names, or the file itself.
fn copy_for<'a>(assignment: Entity, name: &str, copies: &'a Copies) -> Option<&'a String> {
    let location = location_of(assignment).unwrap_or_default();
    let folder = location.trim_end_matches(['/', '\\']);
    let candidates = [
        format!("{folder}/{name}"),
        format!("{folder}\\{name}"),
        name.to_owned(),
        location,
    ];
    candidates.iter().find_map(|written| copies.get(written))
}

fn location_of(assignment: Entity) -> Option<String> {
    let source = assignment.attributes().ok()?.get(2).entity().ok()?;
    Some(source.attributes().ok()?.get(0).name().trim().to_owned())
}

/// The attributes that are strings, each without the type that may be written around it.
fn texts_of(entity: Entity<'_>) -> Vec<Value<'_>> {
    let mut texts = Vec::new();
    for (_, attributes) in entity.components().unwrap_or_default() {
        for value in attributes.iter().filter(|value| value.string().is_ok()) {
            texts.push(value.typed().map_or(value, |(_, text)| text));
        }
    }
    texts
}

fn renamed<'a>(text: Value<'a>, copy: Option<&String>) -> Edit<'a> {
    replaced(text, copy.map_or("", String::as_str))
}

fn replaced<'a>(text: Value<'a>, new: &str) -> Edit<'a> {
    Edit {
        old: text.raw(),
        new: format!("'{new}'"),
    }
}

fn edited(text: &[u8], mut edits: Vec<Edit>) -> Vec<u8> {
    edits.sort_by_key(|edit| edit.old.as_ptr());
    // A complex entity can be of two of the types that are edited.
    edits.dedup_by_key(|edit| edit.old.as_ptr());
    let mut result = Vec::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        let start = edit.old.as_ptr().addr() - text.as_ptr().addr();
        result.extend(&text[copied..start]);
        result.extend(edit.new.as_bytes());
        copied = start + edit.old.len();
    }
    result.extend(&text[copied..]);
    result
}
