//! TOML files as people save them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

/// No more than this is read, so that a wrong path, such as a device's, cannot fill the memory.
const MAX_BYTES: u64 = 64 << 20;
/// A message quotes at most this many characters of a faulty line.
const QUOTED_CHARACTERS: usize = 60;

pub type Key<'a> = Spanned<DeString<'a>>;
pub type Value<'a> = Spanned<DeValue<'a>>;

/// What is wrong with a TOML file. The text follows the file's name in a message.
#[derive(Debug, thiserror::Error)]
pub enum TomlError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is larger than {} MB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("it is empty")]
    Empty,
    #[error("line {line} is not valid TOML ({quote}): {cause}")]
    Syntax {
        line: usize,
        quote: String,
        cause: String,
    },
    #[error("it is damaged UTF-16; save it as UTF-8")]
    DamagedUtf16,
    #[error("line {line} is not UTF-8; save the file as UTF-8")]
    NotUtf8 { line: usize },
    #[error("it is not UTF-8 text; save it as UTF-8")]
    NotText,
}

/// The text of a file, without a byte-order mark, and with `\n` at the ends of its lines.
pub fn read_text(path: &Path) -> Result<String, TomlError> {
    let mut bytes = Vec::new();
    let file = File::open(path)?;
    let length = file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if length as u64 > MAX_BYTES {
        return Err(TomlError::TooLarge);
    }
    decode(&bytes)
}

/// The root table of a text, in which every key and value knows its place.
pub fn parse_table(text: &str) -> Result<DeTable<'_>, TomlError> {
    // An empty file is more likely a failed copy than a wish for all the defaults.
    if text.trim().is_empty() {
        return Err(TomlError::Empty);
    }
    match DeTable::parse(text) {
        Ok(table) => Ok(table.into_inner()),
        Err(error) => Err(syntax_error(text, &error)),
    }
}

fn syntax_error(text: &str, error: &toml::de::Error) -> TomlError {
    let offset = error.span().unwrap_or_default().start;
    let line = line_at(text.as_bytes(), offset);
    let content = text.lines().nth(line - 1).unwrap_or("").trim();
    TomlError::Syntax {
        line,
        quote: content.chars().take(QUOTED_CHARACTERS).collect(),
        cause: error.message().to_owned(),
    }
}

/// TOML is UTF-8, but Windows editors and shells also write a byte-order mark, or UTF-16.
fn decode(bytes: &[u8]) -> Result<String, TomlError> {
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, u16::from_be_bytes)?,
        _ => decode_utf8(bytes)?,
    };
    if text.contains('\0') {
        return Err(TomlError::NotText);
    }
    let unmarked = text.trim_start_matches('\u{feff}');
    Ok(unmarked.replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode_utf8(bytes: &[u8]) -> Result<String, TomlError> {
    match str::from_utf8(bytes) {
        Ok(text) => Ok(text.to_owned()),
        Err(error) => Err(TomlError::NotUtf8 {
            line: line_at(bytes, error.valid_up_to()),
        }),
    }
}

fn decode_utf16(bytes: &[u8], code_unit: fn([u8; 2]) -> u16) -> Result<String, TomlError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    if !odd_byte.is_empty() {
        return Err(TomlError::DamagedUtf16);
    }
    let units: Vec<u16> = pairs.iter().copied().map(code_unit).collect();
    String::from_utf16(&units).map_err(|_| TomlError::DamagedUtf16)
}

/// The number of the line that holds a byte, counting from 1.
pub fn line_at(bytes: &[u8], offset: usize) -> usize {
    let before = bytes.iter().take(offset);
    1 + before.filter(|&&byte| byte == b'\n').count()
}

/// A table's entries in the order in which they were written.
pub fn in_file_order<'t, 'a>(table: &'t DeTable<'a>) -> Vec<(&'t Key<'a>, &'t Value<'a>)> {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    pairs
}
