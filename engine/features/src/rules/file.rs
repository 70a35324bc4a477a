//! The TOML rules file. Every fault names its line and its key, and no key is passed over.

use std::ops::Range;
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::Entry;
use super::setting::{PART_KEYS, Setting, WHOLE_KEYS, check_key, kinds};
use brepress_base::error::Error;
use brepress_base::toml_text::{self, Key, Value, in_file_order, line_at};

/// The settings for all parts come first, and then those for some, in the file's order.
pub(super) fn read(path: &Path) -> Result<Vec<Entry>, Error> {
    let text = toml_text::read(path).map_err(|cause| Error::read(path, cause))?;
    let mut reader = Reader {
        path,
        text: &text,
        entries: Vec::new(),
    };
    reader
        .document()
        .map_err(|cause| Error::read(path, cause))?;
    Ok(reader.entries)
}

/// A value as it would be typed after a flag.
fn scalar(value: &Value) -> Result<String, String> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(number) => Ok(number.to_string()),
        DeValue::Float(number) => Ok(number.to_string()),
        other => Err(format!(
            "write a string or a number, not a value of type {}",
            other.type_str()
        )),
    }
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    entries: Vec<Entry>,
}

impl Reader<'_> {
    fn line(&self, span: Range<usize>) -> usize {
        line_at(self.text.as_bytes(), span.start)
    }

    /// The start of a message about the value of a key.
    fn place(&self, span: Range<usize>, key: &str) -> String {
        format!("line {}, {key}: ", self.line(span))
    }

    fn document(&mut self) -> Result<(), String> {
        let root = toml_text::parse(self.text)?;
        self.options(&root, None)?;
        let Some(parts) = root.get("part") else {
            return Ok(());
        };
        for (glob, options) in in_file_order(self.table(parts, "part", "[part.\"seal*\"]")?) {
            let example = format!("[part.\"{}\"]", glob.get_ref());
            self.options(self.table(options, "part", &example)?, Some(glob))?;
        }
        Ok(())
    }

    fn table<'t, 'a>(
        &self,
        value: &'t Value<'a>,
        key: &str,
        example: &str,
    ) -> Result<&'t DeTable<'a>, String> {
        let fault = || {
            format!(
                "{}write a table, such as {example}",
                self.place(value.span(), key)
            )
        };
        value.get_ref().as_table().ok_or_else(fault)
    }

    fn options(&mut self, table: &DeTable, glob: Option<&Key>) -> Result<(), String> {
        let known = if glob.is_none() {
            [PART_KEYS, WHOLE_KEYS, &["part"]].concat()
        } else {
            PART_KEYS.into()
        };
        let mut pairs = in_file_order(table);
        // Other options win over a preset, whichever is written first.
        pairs.sort_by_key(|(key, _)| key.get_ref() != "preset");
        for (key, value) in pairs {
            let name: &str = key.get_ref();
            check_key(name, &known).map_err(|cause| {
                // Without quotes, a dot in a part's name starts another table.
                let dotted = glob.is_some() && value.get_ref().is_table();
                let hint = if dotted {
                    " (a part's name that holds a dot needs quotes)"
                } else {
                    ""
                };
                format!("line {}: {cause}{hint}", self.line(key.span()))
            })?;
            for (span, label, text) in self.values(key, value)? {
                let place = self.place(span, &label);
                let setting = text.and_then(|text| Setting::parse(name, &text));
                let setting = setting.map_err(|cause| format!("{place}{cause}"))?;
                // What can still go wrong is a face or a glob that the model does not have.
                let place = match glob {
                    Some(glob) if name != "feature" => self.place(glob.span(), "part"),
                    _ => place,
                };
                let origin = format!("{}: {place}", self.path.display());
                self.entries.push(Entry {
                    setting,
                    parts: glob.map(|glob| glob.get_ref().to_string()),
                    origin,
                });
            }
        }
        Ok(())
    }

    /// The flags that a key stands for.
    fn values(&self, key: &Key, value: &Value) -> Result<Vec<Typed>, String> {
        let name: &str = key.get_ref();
        let one = |text| Ok(vec![(key.span(), name.to_owned(), text)]);
        match (name, value.get_ref()) {
            ("part", _) => Ok(Vec::new()),
            ("beams" | "keep-mating" | "drop-hidden", DeValue::Boolean(on)) => {
                one(Ok(on.to_string()))
            }
            ("remove" | "search", DeValue::Array(items)) => {
                let mut names = vec!["none".to_owned()];
                for item in items.iter() {
                    let checked = scalar(item).and_then(|text| kinds(&text).map(|_| text));
                    names.push(checked.map_err(|cause| self.place(item.span(), name) + &cause)?);
                }
                one(Ok(names.join(",")))
            }
            ("max-size", DeValue::Table(_)) | ("feature", _) => {
                let mut pairs =
                    in_file_order(self.table(value, name, "feature = { 412 = \"keep\" }")?);
                // A limit for one kind wins over one for all, whichever is written first.
                pairs.sort_by_key(|(inner, _)| !inner.get_ref().eq_ignore_ascii_case("all"));
                let typed = |(inner, value): (&Key, &Value)| {
                    let text = scalar(value).map(|text| format!("{}={text}", inner.get_ref()));
                    (inner.span(), format!("{name}.{}", inner.get_ref()), text)
                };
                Ok(pairs.into_iter().map(typed).collect())
            }
            _ => one(scalar(value)),
        }
    }
}

/// Where a value stands, its dotted key, and its text as a flag's value.
type Typed = (Range<usize>, String, Result<String, String>);
