//! The attributes of an entity. Each is a piece of the file's text until it is asked for as a
//! number, a list or a reference.

use smallvec::SmallVec;

use super::{Entity, EntityError, File, Id, scan, text};

/// One attribute, or one item of a list.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    file: &'a File,
    /// The entity that holds it, for error messages.
    owner: Id,
    text: &'a [u8],
}

/// The attributes of an entity, or of one type of a complex entity.
#[derive(Clone)]
pub struct Attributes<'a> {
    file: &'a File,
    owner: Id,
    values: SmallVec<[&'a [u8]; 8]>,
    text_length: usize,
}

/// The items of a list, one after another.
#[derive(Clone)]
pub struct List<'a> {
    file: &'a File,
    owner: Id,
    /// From the next item on.
    rest: &'a [u8],
}

/// The length of the first item of a list's content, up to the comma or bracket after it.
fn item_length(text: &[u8]) -> usize {
    let mut depth = 0_usize;
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        match byte {
            b',' | b')' if depth == 0 => return at,
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'\'' => at += scan::string_length(&text[at..]) - 1,
            b'/' => at += scan::comment_length(&text[at..]).max(1) - 1,
            _ => {}
        }
        at += 1;
    }
    text.len()
}

impl<'a> Iterator for List<'a> {
    type Item = Value<'a>;

    fn next(&mut self) -> Option<Value<'a>> {
        self.rest = &self.rest[scan::blank_length(self.rest)..];
        if matches!(self.rest.first(), Some(b')') | None) {
            return None;
        }
        let (item, rest) = self.rest.split_at(item_length(self.rest));
        self.rest = rest.strip_prefix(b",").unwrap_or(rest);
        Some(Value {
            file: self.file,
            owner: self.owner,
            text: item.trim_ascii_end(),
        })
    }
}

impl<'a> Attributes<'a> {
    /// Splits the list in brackets that the text starts with.
    pub(super) fn parse(file: &'a File, owner: Id, text: &'a [u8]) -> Result<Self, EntityError> {
        let mut list = Value {
            file,
            owner,
            text: &text[scan::blank_length(text)..],
        }
        .list()?;
        let values = list.by_ref().map(|value| value.text).collect();
        if list.rest.is_empty() {
            return Err(EntityError::Malformed {
                id: owner,
                expected: "a closing bracket",
            });
        }
        let text_length = text.len() - list.rest.len() + 1;
        Ok(Self {
            file,
            owner,
            values,
            text_length,
        })
    }

    pub(super) fn text_length(&self) -> usize {
        self.text_length
    }

    /// Without the first `count` attributes.
    pub(super) fn after(mut self, count: usize) -> Self {
        self.values.drain(..count.min(self.values.len()));
        self
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// An attribute past the last one counts as omitted.
    pub fn get(&self, index: usize) -> Value<'a> {
        let text = self.values.get(index).copied().unwrap_or(b"$");
        Value {
            file: self.file,
            owner: self.owner,
            text,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value<'a>> {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl<'a> Value<'a> {
    fn expected(self, expected: &'static str) -> EntityError {
        EntityError::Malformed {
            id: self.owner,
            expected,
        }
    }

    /// As it is written.
    pub fn raw(self) -> &'a [u8] {
        self.text
    }

    /// `None` where it is omitted (`$`) or derived (`*`).
    pub fn optional(self) -> Option<Self> {
        (!matches!(self.text.first(), Some(b'$' | b'*') | None)).then_some(self)
    }

    /// The number that it refers to, whether or not the file has that entity.
    pub fn id(self) -> Result<Id, EntityError> {
        let (id, _) = scan::reference(self.text).ok_or_else(|| self.expected("a reference"))?;
        Ok(id)
    }

    pub fn entity(self) -> Result<Entity<'a>, EntityError> {
        self.file.entity(self.id()?)
    }

    pub fn list(self) -> Result<List<'a>, EntityError> {
        let rest = self
            .text
            .strip_prefix(b"(")
            .ok_or_else(|| self.expected("a list"))?;
        Ok(List {
            file: self.file,
            owner: self.owner,
            rest,
        })
    }

    /// The entities of a list of references.
    pub fn entities(self) -> Result<Vec<Entity<'a>>, EntityError> {
        self.list()?.map(Self::entity).collect()
    }

    /// The numbers of a list.
    pub fn numbers(self) -> Result<Vec<f64>, EntityError> {
        self.list()?.map(Self::number).collect()
    }

    /// The type's name and the value of a typed value, such as `LENGTH_MEASURE(2.5)`.
    pub fn typed(self) -> Option<(&'a str, Self)> {
        self.text
            .first()
            .filter(|byte| byte.is_ascii_alphabetic())?;
        let (name, rest) = self.text.split_at(scan::keyword_length(self.text));
        let brackets = Self {
            text: &rest[scan::blank_length(rest)..],
            ..self
        };
        Some((str::from_utf8(name).ok()?, brackets.list().ok()?.next()?))
    }

    /// A finite real or integer, which may be typed.
    pub fn number(self) -> Result<f64, EntityError> {
        let text = self.typed().map_or(self.text, |(_, inner)| inner.text);
        let number = parse_number(text).or_else(|| parse_number(&without_blanks(text)));
        number
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.expected("a number"))
    }

    /// A whole number that is not negative.
    pub fn count(self) -> Result<usize, EntityError> {
        let number = self.number()?;
        if number < 0.0 || number.fract() != 0.0 || number > f64::from(u32::MAX) {
            return Err(self.expected("a count"));
        }
        Ok(number as usize)
    }

    /// The word of `.WORD.`.
    pub fn enumeration(self) -> Result<&'a str, EntityError> {
        let word = self
            .text
            .strip_prefix(b".")
            .and_then(|rest| rest.split(|&byte| byte == b'.').next());
        word.and_then(|word| str::from_utf8(word).ok())
            .ok_or_else(|| self.expected("an enumeration"))
    }

    pub fn boolean(self) -> Result<bool, EntityError> {
        match self.enumeration() {
            Ok("T" | "t") => Ok(true),
            Ok("F" | "f") => Ok(false),
            _ => Err(self.expected(".T. or .F.")),
        }
    }

    /// A string, which may be typed, with its escapes decoded.
    pub fn string(self) -> Result<String, EntityError> {
        let quoted = self.typed().map_or(self.text, |(_, inner)| inner.text);
        if quoted.first() != Some(&b'\'') {
            return Err(self.expected("a string"));
        }
        let content = &quoted[1..scan::string_length(quoted)];
        Ok(text::unescape(
            content.strip_suffix(b"'").unwrap_or(content),
        ))
    }

    /// A string, or an empty one for anything else. A name is not worth losing a solid for.
    pub fn name(self) -> String {
        self.string().unwrap_or_default()
    }
}

fn parse_number(text: &[u8]) -> Option<f64> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// Programs that wrap lines at a fixed column break numbers too.
fn without_blanks(mut text: &[u8]) -> Vec<u8> {
    let mut kept = Vec::new();
    while let Some((&byte, rest)) = text.split_first() {
        let comment = scan::comment_length(text);
        if comment == 0 && !matches!(byte, b'\r' | b'\n') {
            kept.push(byte);
        }
        text = if comment > 0 { &text[comment..] } else { rest };
    }
    kept.trim_ascii().to_vec()
}
