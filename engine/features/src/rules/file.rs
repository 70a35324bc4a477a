//! The TOML rules file. Every fault names its line and its key, and no key is passed over.
//!
//! Each value is turned into the text that would be typed after its flag, and is then parsed as a
//! flag is. So `max-size = { hole = "6mm" }` becomes `hole=6mm` for the option `max-size`.

use std::ops::Range;
use std::path::Path;

use brepress_base::error::Error;
use brepress_base::toml_text::{self, Key, Value, in_file_order, line_at};
use toml::de::{DeTable, DeValue};

use crate::rules::error::{FileError, Place, SettingError};
use crate::rules::setting::{ASSEMBLY_KEYS, Entry, PART_KEYS, Setting, check_key, parse_kinds};

/// The table that holds a table of options for each glob over part names.
const PART_TABLE: &str = "part";

/// The settings for all parts come first, and then those for some, in the file's order.
pub(super) fn read(path: &Path) -> Result<Vec<Entry>, Error> {
    let text = toml_text::read_text(path).map_err(|cause| Error::read(path, cause))?;
    let root = toml_text::parse_table(&text).map_err(|cause| Error::read(path, cause))?;
    let mut reader = Reader {
        path,
        text: &text,
        entries: Vec::new(),
    };
    reader
        .read_document(&root)
        .map_err(|cause| Error::read(path, cause))?;
    Ok(reader.entries)
}

/// One use of a flag that a key stands for.
struct Argument {
    place: Place,
    /// A fault waits here until its turn, so that the first in the order of reading is reported.
    text: Result<String, SettingError>,
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    entries: Vec<Entry>,
}

impl Reader<'_> {
    fn read_document(&mut self, root: &DeTable) -> Result<(), FileError> {
        self.read_options(root, None)?;
        let Some(parts) = root.get(PART_TABLE) else {
            return Ok(());
        };
        let parts = self.as_table(parts, PART_TABLE, "[part.\"seal*\"]")?;
        for (glob, options) in in_file_order(parts) {
            let example = format!("[part.\"{}\"]", glob.get_ref());
            let options = self.as_table(options, PART_TABLE, &example)?;
            self.read_options(options, Some(glob))?;
        }
        Ok(())
    }

    /// Reads the options for the parts that match `glob`, or without one for the whole assembly.
    fn read_options(&mut self, table: &DeTable, glob: Option<&Key>) -> Result<(), FileError> {
        let mut options = in_file_order(table);
        // Other options win over a preset, whichever is written first.
        options.sort_by_key(|(key, _)| key.get_ref() != "preset");
        for (key, value) in options {
            self.check_key(key, value, glob)?;
            for argument in self.arguments(key, value)? {
                let entry = self.entry(key.get_ref(), argument, glob)?;
                self.entries.push(entry);
            }
        }
        Ok(())
    }

    fn check_key(&self, key: &Key, value: &Value, glob: Option<&Key>) -> Result<(), FileError> {
        let known = match glob {
            Some(_) => PART_KEYS.to_vec(),
            None => [PART_KEYS, ASSEMBLY_KEYS, &[PART_TABLE]].concat(),
        };
        let Err(cause) = check_key(key.get_ref(), &known) else {
            return Ok(());
        };
        let line = self.line(key.span());
        if glob.is_some() && value.get_ref().is_table() {
            Err(FileError::TableInPart { line, cause })
        } else {
            Err(FileError::Key { line, cause })
        }
    }

    fn entry(
        &self,
        option: &str,
        argument: Argument,
        glob: Option<&Key>,
    ) -> Result<Entry, FileError> {
        let Argument { place, text } = argument;
        let setting = match text.and_then(|text| Setting::parse(option, &text)) {
            Ok(setting) => setting,
            Err(cause) => return Err(FileError::Value { place, cause }),
        };
        // What can still go wrong is a face or a glob that the model does not have.
        let suspect = match glob {
            Some(glob) if option != "feature" => self.place(glob.span(), PART_TABLE),
            _ => place,
        };
        Ok(Entry {
            setting,
            parts: glob.map(|glob| glob.get_ref().to_string()),
            origin: format!("{}: {suspect}: ", self.path.display()),
        })
    }

    /// The uses of its flag that a key stands for.
    fn arguments(&self, key: &Key, value: &Value) -> Result<Vec<Argument>, FileError> {
        let option: &str = key.get_ref();
        let text = match (option, value.get_ref()) {
            (PART_TABLE, _) => return Ok(Vec::new()),
            ("max-size", DeValue::Table(_)) | ("feature", _) => {
                return self.table_arguments(option, value);
            }
            ("beams" | "keep-mating" | "drop-hidden", DeValue::Boolean(on)) => Ok(on.to_string()),
            ("remove" | "search", DeValue::Array(items)) => Ok(self.kind_list(option, items)?),
            _ => scalar_text(value),
        };
        let place = self.place(key.span(), option);
        Ok(vec![Argument { place, text }])
    }

    /// Joins an array of kinds with commas. Each is checked here, where its own line is known.
    fn kind_list(&self, option: &str, items: &[Value]) -> Result<String, FileError> {
        // With this start, an empty array is a valid list too.
        let mut names = vec!["none".to_owned()];
        for item in items {
            let name = kind_text(item).map_err(|cause| FileError::Value {
                place: self.place(item.span(), option),
                cause,
            })?;
            names.push(name);
        }
        Ok(names.join(","))
    }

    /// One argument of the form `KEY=VALUE` for each key of a table.
    fn table_arguments(&self, option: &str, value: &Value) -> Result<Vec<Argument>, FileError> {
        let table = self.as_table(value, option, "feature = { 412 = \"keep\" }")?;
        let mut pairs = in_file_order(table);
        // A limit for one kind wins over one for all, whichever is written first.
        pairs.sort_by_key(|(key, _)| !key.get_ref().eq_ignore_ascii_case("all"));
        let mut arguments = Vec::new();
        for (key, value) in pairs {
            let name = key.get_ref();
            arguments.push(Argument {
                place: self.place(key.span(), &format!("{option}.{name}")),
                text: scalar_text(value).map(|text| format!("{name}={text}")),
            });
        }
        Ok(arguments)
    }

    fn as_table<'t, 'a>(
        &self,
        value: &'t Value<'a>,
        key: &str,
        example: &str,
    ) -> Result<&'t DeTable<'a>, FileError> {
        value.get_ref().as_table().ok_or_else(|| FileError::Value {
            place: self.place(value.span(), key),
            cause: SettingError::NotTable {
                example: example.to_owned(),
            },
        })
    }

    fn line(&self, span: Range<usize>) -> usize {
        line_at(self.text.as_bytes(), span.start)
    }

    fn place(&self, span: Range<usize>, key: &str) -> Place {
        Place {
            line: self.line(span),
            key: key.to_owned(),
        }
    }
}

/// A value as it would be typed after a flag.
fn scalar_text(value: &Value) -> Result<String, SettingError> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(number) => Ok(number.to_string()),
        DeValue::Float(number) => Ok(number.to_string()),
        other => Err(SettingError::NotScalar(other.type_str())),
    }
}

/// The text of a value that names kinds.
fn kind_text(value: &Value) -> Result<String, SettingError> {
    let text = scalar_text(value)?;
    parse_kinds(&text)?;
    Ok(text)
}
