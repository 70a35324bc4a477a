//! TOML values that know their file, their line and their key, so that every fault can name them.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use brepress_base::error::suggestion;
use brepress_base::toml_text::{self, in_file_order};
use toml::de::DeValue;

use crate::fault::{Fault, FaultKind, Outcome};
use crate::key;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(f64),
    Text(String),
    Boolean(bool),
    List(Arc<[Node]>),
    /// The entries stand in the file's order.
    Table(Arc<[(String, Node)]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    pub file: Arc<Path>,
    pub line: usize,
    /// Dotted, from the top of its file. The items of a list have the list's key.
    key: String,
}

/// A file whose values are being turned into nodes.
struct SourceFile {
    path: Arc<Path>,
    /// The byte offset of each line break.
    line_breaks: Vec<usize>,
}

impl SourceFile {
    /// The node for a value that is written at the byte `offset`.
    fn node(&self, value: &DeValue, key: String, offset: usize) -> Node {
        Node {
            value: self.value(value, &key),
            file: self.path.clone(),
            line: 1 + self.line_breaks.partition_point(|&end| end < offset),
            key,
        }
    }

    /// A number that cannot be represented becomes NaN, which is refused where it is used.
    fn value(&self, value: &DeValue, key: &str) -> Value {
        match value {
            DeValue::Integer(integer) => {
                let parsed = i64::from_str_radix(integer.as_str(), integer.radix());
                Value::Number(parsed.map_or(f64::NAN, |whole| whole as f64))
            }
            DeValue::Float(number) => Value::Number(number.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(time) => Value::Text(time.to_string()),
            DeValue::Boolean(is_on) => Value::Boolean(*is_on),
            DeValue::Array(items) => {
                let nodes = items
                    .iter()
                    .map(|item| self.node(item.get_ref(), key.to_owned(), item.span().start));
                Value::List(nodes.collect())
            }
            DeValue::Table(table) => {
                let mut entries = Vec::new();
                for (name, value) in in_file_order(table) {
                    let inner_key = key::join(key, name.get_ref());
                    let node = self.node(value.get_ref(), inner_key, name.span().start);
                    entries.push((name.get_ref().to_string(), node));
                }
                Value::Table(entries.into())
            }
        }
    }
}

fn unreadable(path: &Path, cause: impl Display) -> Fault {
    Fault {
        kind: FaultKind::Definition,
        file: path.into(),
        cause: cause.to_string(),
    }
}

impl Node {
    /// The table that is a whole file.
    pub fn read(path: &Path) -> Outcome<Self> {
        let text = toml_text::read_text(path).map_err(|cause| unreadable(path, cause))?;
        let table = toml_text::parse_table(&text).map_err(|cause| unreadable(path, cause))?;
        let file = SourceFile {
            path: path.into(),
            line_breaks: memchr::memchr_iter(b'\n', text.as_bytes()).collect(),
        };
        Ok(file.node(&DeValue::Table(table), String::new(), 0))
    }

    /// How a message about this node starts, after the file's name. A whole file needs no more.
    pub fn location(&self) -> String {
        if self.key.is_empty() {
            String::new()
        } else {
            format!("line {}, {}: ", self.line, self.key)
        }
    }

    /// A fault in what is written here.
    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault {
            kind: FaultKind::Definition,
            file: self.file.clone(),
            cause: format!("{}{cause}", self.location()),
        }
    }

    /// A fault that other values of the parameters and options might mend.
    pub fn value_fault(&self, cause: impl Display) -> Fault {
        Fault {
            kind: FaultKind::Values,
            ..self.fault(cause)
        }
    }

    pub fn table(&self) -> Outcome<&[(String, Self)]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.fault("write a table here")),
        }
    }

    pub fn list(&self) -> Outcome<&[Self]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.fault("write a list in square brackets here")),
        }
    }

    /// The items of a list. Any other value stands for a list of itself alone.
    pub fn one_or_more(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.value, Value::Text(_))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    pub fn text(&self) -> Outcome<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.fault("write text in quotes here")),
        }
    }

    /// The value as it would be typed after `--set`.
    pub fn as_typed(&self) -> Outcome<String> {
        match &self.value {
            Value::Number(number) => Ok(number.to_string()),
            Value::Text(text) => Ok(text.clone()),
            Value::Boolean(true) => Ok("on".into()),
            Value::Boolean(false) => Ok("off".into()),
            Value::List(items) => {
                let words: Outcome<Vec<_>> = items.iter().map(Self::as_typed).collect();
                Ok(words?.join(","))
            }
            Value::Table(_) => Err(self.fault("write a value here, not a table")),
        }
    }

    /// The entry of this name, if this is a table that has one.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Value::Table(entries) = &self.value else {
            return None;
        };
        let (_, node) = entries.iter().find(|(own, _)| own == name)?;
        Some(node)
    }

    pub fn require(&self, name: &str) -> Outcome<&Self> {
        self.get(name)
            .ok_or_else(|| self.fault(format!("'{name}' is missing")))
    }

    /// The entries of an inner table, or none if that is missing.
    pub fn optional_table(&self, name: &str) -> Outcome<&[(String, Self)]> {
        self.get(name).map_or(Ok(&[]), Self::table)
    }

    /// The items of an entry that may be a list, a single value, or missing.
    pub fn zero_or_more(&self, name: &str) -> &[Self] {
        self.get(name).map_or(&[], Self::one_or_more)
    }

    /// The values in nested tables, each with its dotted key.
    pub fn leaves(&self) -> Outcome<Vec<(String, &Self)>> {
        let mut leaves = Vec::new();
        for (name, node) in self.table()? {
            if node.is_table() {
                for (inner_key, leaf) in node.leaves()? {
                    leaves.push((key::join(name, &inner_key), leaf));
                }
            } else {
                leaves.push((name.clone(), node));
            }
        }
        Ok(leaves)
    }

    /// Refuses a table with any other key, so that a mistyped one is never passed over.
    pub fn check_keys(&self, known: &[&str]) -> Outcome<()> {
        for (name, node) in self.table()? {
            if known.contains(&name.as_str()) {
                continue;
            }
            let mut hint = suggestion(name, known.iter().copied());
            if hint.is_empty() {
                hint = format!("; write {}", known.join(", "));
            }
            return Err(node.fault(format!("'{name}' is no key here{hint}")));
        }
        Ok(())
    }

    /// The meaning of this text, which must be one of the keywords, in any case.
    pub fn keyword<T: Copy>(&self, keywords: &[(&str, T)]) -> Outcome<T> {
        let text = self.text()?.trim();
        for (word, meaning) in keywords {
            if word.eq_ignore_ascii_case(text) {
                return Ok(*meaning);
            }
        }
        let words = words_of(keywords);
        let hint = suggestion(text, words.iter().copied());
        Err(self.fault(format!("'{text}' is none of {}{hint}", words.join(", "))))
    }

    /// The one of these keys that this table has, with its meaning. In `{ circle = 3, centre =
    /// [1, 2] }`, for example, the key `circle` says what kind of outline the table is.
    pub fn sole_key<T: Copy>(&self, keys: &[(&'static str, T)]) -> Outcome<(&'static str, T)> {
        let present: Vec<_> = keys
            .iter()
            .filter(|(name, _)| self.get(name).is_some())
            .collect();
        if let [only] = present[..] {
            return Ok(*only);
        }
        let names = words_of(keys);
        if present.is_empty() {
            // The key is probably mistyped, and this check suggests the right one.
            self.check_keys(&names)?;
        }
        Err(self.fault(format!("write exactly one of {}", names.join(", "))))
    }
}

fn words_of<'a, T>(keywords: &[(&'a str, T)]) -> Vec<&'a str> {
    keywords.iter().map(|(word, _)| *word).collect()
}
