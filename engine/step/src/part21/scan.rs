//! Finds the entities in a file's text, in parallel.
//!
//! The text is cut at places that look like the start of an entity, and each piece is scanned on
//! its own. Such a place may lie inside a string or a comment. Then the scan of the piece before it
//! does not end there, and the piece is scanned again from where that scan did end.
//!
//! Damage stays within one entity: a lost semicolon or closing quote ends at the next `#12=`.

use memchr::{memchr, memchr2, memmem};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{FileError, Id};

/// Real files open four or five brackets within each other.
pub(super) const MAX_BRACKETS: usize = 100;

/// Large enough that a piece's table of types costs nothing, and small enough to share the work.
const PIECE_BYTES: usize = 1 << 20;

/// Where an entity stands in the text.
pub(super) struct Entry {
    pub id: Id,
    /// The first byte after its `=` that is not blank.
    pub start: usize,
    pub length: u32,
    pub type_index: u32,
}

pub(super) struct Index {
    pub entries: Vec<Entry>,
    pub types: Vec<Vec<String>>,
}

/// The distinct types of some entities. A complex entity's names are joined by spaces.
#[derive(Default)]
struct Types(FxHashMap<Vec<u8>, u32>);

impl Types {
    fn index_of(&mut self, names: &[u8]) -> u32 {
        if let Some(&known) = self.0.get(names) {
            return known;
        }
        let index = self.0.len() as u32;
        self.0.insert(names.to_vec(), index);
        index
    }

    fn in_order(self) -> Vec<Vec<u8>> {
        let mut types: Vec<_> = self.0.into_iter().collect();
        types.sort_by_key(|(_, index)| *index);
        types.into_iter().map(|(names, _)| names).collect()
    }
}

/// The entities that start in one stretch of the text.
struct Piece {
    start: usize,
    /// Where the first statement of the next piece starts.
    end: usize,
    entries: Vec<Entry>,
    types: Types,
    deepest_brackets: usize,
}

pub(super) fn index(text: &[u8]) -> Result<Index, FileError> {
    index_in_pieces(text, PIECE_BYTES)
}

pub(super) fn index_in_pieces(text: &[u8], piece_bytes: usize) -> Result<Index, FileError> {
    let cuts = likely_cuts(text, piece_bytes);
    let pieces: Vec<_> = cuts
        .par_windows(2)
        .map(|cut| scan_piece(text, cut[0], cut[1]))
        .collect();
    let mut entries = Vec::with_capacity(pieces.iter().map(|piece| piece.entries.len()).sum());
    let mut types = Types::default();
    let mut reached = 0;
    for (mut piece, &limit) in pieces.into_iter().zip(&cuts[1..]) {
        if piece.start != reached {
            piece = scan_piece(text, reached, limit);
        }
        if piece.deepest_brackets > MAX_BRACKETS {
            return Err(FileError::TooManyBrackets);
        }
        reached = piece.end;
        let own_types = piece.types.in_order();
        let shared: Vec<_> = own_types
            .iter()
            .map(|names| types.index_of(&names.to_ascii_uppercase()))
            .collect();
        for entry in piece.entries {
            entries.push(Entry {
                type_index: shared[entry.type_index as usize],
                ..entry
            });
        }
    }
    let types = types
        .in_order()
        .iter()
        .map(|names| split_names(names))
        .collect();
    Ok(Index { entries, types })
}

fn split_names(names: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(names)
        .split_whitespace()
        .map(str::to_owned)
        .collect()
}

/// The start and end of the text, and between them places where an entity seems to start.
fn likely_cuts(text: &[u8], piece_bytes: usize) -> Vec<usize> {
    let mut cuts = vec![0];
    let mut at = piece_bytes;
    while let Some(offset) = text.get(at..).and_then(|rest| memchr(b';', rest)) {
        at += offset + 1;
        at += text[at..]
            .iter()
            .take_while(|byte| byte.is_ascii_whitespace())
            .count();
        if label(&text[at..]).is_some() {
            cuts.push(at);
            at += piece_bytes;
        }
    }
    cuts.push(text.len());
    cuts
}

/// Scans the statements that start from `start` up to `limit`.
fn scan_piece(text: &[u8], start: usize, limit: usize) -> Piece {
    let mut piece = Piece {
        start,
        end: start,
        entries: Vec::new(),
        types: Types::default(),
        deepest_brackets: 0,
    };
    let mut at = start;
    loop {
        at += blank_length(&text[at..]);
        if at >= limit {
            piece.end = at;
            return piece;
        }
        let Some((id, label_length)) = label(&text[at..]) else {
            at += statement_length(&text[at..]).max(1);
            continue;
        };
        at += label_length;
        at += blank_length(&text[at..]);
        let statement = Statement::scan(&text[at..]);
        let content = &text[at..at + statement.content_length];
        let type_index = if content.first() == Some(&b'(') {
            piece.types.index_of(&component_names(content))
        } else {
            piece.types.index_of(&content[..keyword_length(content)])
        };
        // An entity of over 4 GB is cut here, and so counts as broken.
        let length = u32::try_from(content.len()).unwrap_or(u32::MAX);
        piece.entries.push(Entry {
            id,
            start: at,
            length,
            type_index,
        });
        piece.deepest_brackets = piece.deepest_brackets.max(statement.deepest_brackets);
        at += statement.length;
    }
}

/// The number in `#12`, and the length of that text.
pub(super) fn reference(text: &[u8]) -> Option<(Id, usize)> {
    let digits = text.strip_prefix(b"#")?;
    let mut id: Id = 0;
    let mut count = 0;
    for digit in digits.iter().take_while(|byte| byte.is_ascii_digit()) {
        id = id.checked_mul(10)?.checked_add(Id::from(digit - b'0'))?;
        count += 1;
    }
    (count > 0).then_some((id, 1 + count))
}

/// The number in `#12 =`, and the length of that text.
fn label(text: &[u8]) -> Option<(Id, usize)> {
    let (id, mut length) = reference(text)?;
    length += blank_length(&text[length..]);
    (text.get(length) == Some(&b'=')).then_some((id, length + 1))
}

struct Statement {
    /// Without its semicolon.
    content_length: usize,
    length: usize,
    deepest_brackets: usize,
}

impl Statement {
    fn scan(text: &[u8]) -> Self {
        let mut depth = 0_usize;
        let mut deepest_brackets = 0;
        let mut last_reference = None;
        let mut at = 0;
        while let Some(&byte) = text.get(at) {
            match byte {
                b';' => {
                    return Self {
                        content_length: at,
                        length: at + 1,
                        deepest_brackets,
                    };
                }
                b'\'' => at += string_length(&text[at..]) - 1,
                b'/' => at += comment_length(&text[at..]).max(1) - 1,
                b'(' => {
                    depth += 1;
                    deepest_brackets = deepest_brackets.max(depth);
                }
                b')' => depth = depth.saturating_sub(1),
                b'#' => last_reference = Some(at),
                // Only a label has this sign, so the statement has lost its semicolon.
                b'=' => {
                    if let Some(end) = last_reference
                        .take()
                        .filter(|&start| label(&text[start..]).is_some())
                    {
                        return Self {
                            content_length: end,
                            length: end,
                            deepest_brackets,
                        };
                    }
                }
                _ => {}
            }
            at += 1;
        }
        Self {
            content_length: text.len(),
            length: text.len(),
            deepest_brackets,
        }
    }
}

/// The length of the text up to and with the semicolon that ends a statement.
pub(super) fn statement_length(text: &[u8]) -> usize {
    Statement::scan(text).length
}

/// The length of the string that the text starts with, with its quotes. It is at least 1.
///
/// Some programs do not double an apostrophe, so a quote ends a string only before a comma or a
/// closing bracket. A string that is never closed ends where a line ends its entity.
pub(super) fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(offset) = memchr2(b'\'', b';', &text[at..]) {
        at += offset;
        let after = &text[at + 1..];
        if text[at] == b';' {
            if text[..at].trim_ascii_end().ends_with(b")") && next_line_starts_entity(after) {
                return at;
            }
            at += 1;
            continue;
        }
        // A line break has no meaning, so it may stand between the halves of a doubled quote.
        let breaks = after
            .iter()
            .take_while(|byte| matches!(byte, b'\r' | b'\n'))
            .count();
        if after.get(breaks) == Some(&b'\'') {
            at += breaks + 2;
        } else if matches!(after.get(blank_length(after)), Some(b',' | b')') | None) {
            return at + 1;
        } else {
            at += 1;
        }
    }
    text.len()
}

fn next_line_starts_entity(text: &[u8]) -> bool {
    matches!(text.first(), Some(b'\r' | b'\n')) && label(text.trim_ascii_start()).is_some()
}

/// The length of the comment that the text starts with, or 0.
pub(super) fn comment_length(text: &[u8]) -> usize {
    let Some(content) = text.strip_prefix(b"/*") else {
        return 0;
    };
    memmem::find(content, b"*/").map_or(text.len(), |end| end + 4)
}

/// The length of the white space and comments that the text starts with.
pub(super) fn blank_length(text: &[u8]) -> usize {
    let mut at = 0;
    loop {
        match text.get(at) {
            Some(byte) if byte.is_ascii_whitespace() => at += 1,
            Some(b'/') if text.get(at + 1) == Some(&b'*') => at += comment_length(&text[at..]),
            _ => return at,
        }
    }
}

pub(super) fn keyword_length(text: &[u8]) -> usize {
    text.iter()
        .take_while(|&&byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'!'))
        .count()
}

/// The type names of a complex entity, each followed by a space.
fn component_names(text: &[u8]) -> Vec<u8> {
    let mut names = Vec::new();
    let mut depth = 0_usize;
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let mut length = 1;
        match byte {
            b'\'' => length = string_length(&text[at..]),
            b'/' => length = comment_length(&text[at..]).max(1),
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ if depth == 1 && byte.is_ascii_alphabetic() => {
                length = keyword_length(&text[at..]);
                names.extend(&text[at..at + length]);
                names.push(b' ');
            }
            _ => {}
        }
        at += length;
    }
    names
}

/// The numbers that some text refers to, outside its strings and comments.
pub(super) fn references(text: &[u8]) -> Vec<Id> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let mut length = 1;
        match byte {
            b'\'' => length = string_length(&text[at..]),
            b'/' => length = comment_length(&text[at..]).max(1),
            b'#' => found.extend(reference(&text[at..]).map(|(id, _)| id)),
            _ => {}
        }
        at += length;
    }
    found
}
