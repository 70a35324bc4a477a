//! TOML values that know their file, their line and their key, so that every fault can name them.

use std::path::Path;
use std::sync::Arc;

use toml::de::DeValue;

use brepress_base::error::Error;
use brepress_base::error::suggestion;
use brepress_base::toml_text::{self, in_file_order};

#[derive(Clone, Debug)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    Switch(bool),
    List(Arc<[Node]>),
    /// In the file's order.
    Table(Arc<[(String, Node)]>),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub value: Value,
    pub file: Arc<Path>,
    pub line: usize,
    /// Dotted, from the top of its file.
    pub key: String,
}

#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub file: Arc<Path>,
    pub cause: String,
    /// Whether other values might mend it. Such a fault does not count in a body that is switched off.
    pub of_values: bool,
}

pub(super) type Outcome<T> = Result<T, Fault>;

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let file = fault.file.display();
        if fault.of_values {
            Self::Request(format!("{file}: {}", fault.cause))
        } else {
            Self::read(&fault.file, fault.cause)
        }
    }
}

impl Node {
    pub fn read(path: &Path) -> Outcome<Self> {
        let file: Arc<Path> = path.into();
        let fault = |cause| Fault {
            file: file.clone(),
            cause,
            of_values: false,
        };
        let text = toml_text::read(path).map_err(fault)?;
        let root = DeValue::Table(toml_text::parse(&text).map_err(fault)?);
        let breaks: Vec<_> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        Ok(Self {
            value: Value::Switch(false),
            file: file.clone(),
            line: 1,
            key: String::new(),
        }
        .holding(&root, &breaks))
    }

    fn holding(self, value: &DeValue, breaks: &[usize]) -> Self {
        let child = |key: String, offset: usize, value| {
            Self {
                key,
                line: 1 + breaks.partition_point(|&end| end < offset),
                ..self.clone()
            }
            .holding(value, breaks)
        };
        let value = match value {
            DeValue::Integer(whole) => Value::Number(
                i64::from_str_radix(whole.as_str(), whole.radix())
                    .map_or(f64::NAN, |whole| whole as f64),
            ),
            DeValue::Float(number) => Value::Number(number.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(time) => Value::Text(time.to_string()),
            DeValue::Boolean(on) => Value::Switch(*on),
            DeValue::Array(items) => Value::List(
                items
                    .iter()
                    .map(|item| child(self.key.clone(), item.span().start, item.get_ref()))
                    .collect(),
            ),
            DeValue::Table(table) => {
                let pairs = in_file_order(table).into_iter().map(|(key, value)| {
                    (
                        key.get_ref().to_string(),
                        child(
                            joined(&self.key, key.get_ref()),
                            key.span().start,
                            value.get_ref(),
                        ),
                    )
                });
                Value::Table(pairs.collect())
            }
        };
        Self { value, ..self }
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        let place = if self.key.is_empty() {
            String::new()
        } else {
            format!("line {}, {}: ", self.line, self.key)
        };
        Fault {
            file: self.file.clone(),
            cause: format!("{place}{cause}"),
            of_values: false,
        }
    }

    pub fn misfit(&self, cause: impl std::fmt::Display) -> Fault {
        Fault {
            of_values: true,
            ..self.fault(cause)
        }
    }

    pub fn pairs(&self) -> Outcome<&[(String, Self)]> {
        if let Value::Table(pairs) = &self.value {
            Ok(pairs)
        } else {
            Err(self.fault("write a table here"))
        }
    }

    pub fn list(&self) -> Outcome<&[Self]> {
        if let Value::List(items) = &self.value {
            Ok(items)
        } else {
            Err(self.fault("write a list in square brackets here"))
        }
    }

    /// A list, or one thing that stands for a list of it.
    pub fn one_or_more(&self) -> &[Self] {
        self.list().unwrap_or(std::slice::from_ref(self))
    }

    pub fn text(&self) -> Outcome<&str> {
        if let Value::Text(text) = &self.value {
            Ok(text)
        } else {
            Err(self.fault("write text in quotes here"))
        }
    }

    /// As it would be typed after `--set`.
    pub fn typed(&self) -> Outcome<String> {
        Ok(match &self.value {
            Value::Number(number) => number.to_string(),
            Value::Text(text) => text.clone(),
            Value::Switch(on) => if *on { "on" } else { "off" }.into(),
            Value::List(items) => items
                .iter()
                .map(Self::typed)
                .collect::<Outcome<Vec<_>>>()?
                .join(","),
            Value::Table(_) => return Err(self.fault("write a value here, not a table")),
        })
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.pairs()
            .ok()?
            .iter()
            .find(|(own, _)| own == key)
            .map(|(_, node)| node)
    }

    pub fn need(&self, key: &str) -> Outcome<&Self> {
        self.get(key)
            .ok_or_else(|| self.fault(format!("'{key}' is missing")))
    }

    /// The pairs of a table that may be missing.
    pub fn section(&self, key: &str) -> Outcome<&[(String, Self)]> {
        self.get(key).map_or(Ok(&[]), Self::pairs)
    }

    /// No key is passed over.
    pub fn only(&self, known: &[&str]) -> Outcome<&Self> {
        let unknown = self
            .pairs()?
            .iter()
            .find(|(key, _)| !known.contains(&key.as_str()));
        unknown.map_or(Ok(self), |(key, node)| {
            let hint = Some(suggestion(key, known.iter().copied())).filter(|hint| !hint.is_empty());
            Err(node.fault(format!(
                "'{key}' is no key here{}",
                hint.unwrap_or_else(|| format!("; write {}", known.join(", ")))
            )))
        })
    }

    /// The place of its text among some words.
    pub fn among(&self, words: &[&str]) -> Outcome<usize> {
        let text = self.text()?.trim();
        let place = words
            .iter()
            .position(|word| word.eq_ignore_ascii_case(text));
        place.ok_or_else(|| {
            self.fault(format!(
                "'{text}' is none of {}{}",
                words.join(", "),
                suggestion(text, words.iter().copied())
            ))
        })
    }
}

/// A dotted key within a scope, which is empty at the top.
pub(super) fn joined(scope: &str, name: &str) -> String {
    if scope.is_empty() {
        name.to_owned()
    } else {
        format!("{scope}.{name}")
    }
}
