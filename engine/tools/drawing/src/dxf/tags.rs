//! Reading and writing tags: a line with a group code, and a line with its value.

use std::io::Write;
use std::ops::Range;

use glam::DVec3;

use crate::dxf::code;
use crate::writing::decimal;

/// The code of a tag whose first line is no group code.
pub(super) const INVALID_CODE: i32 = -1;
/// The highest group code is 1071.
const MAX_CODE_DIGITS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Tag<'a> {
    pub code: i32,
    /// The whole second line, without its ending.
    pub value: &'a [u8],
    /// Where the tag starts in the file.
    pub offset: usize,
}

impl<'a> Tag<'a> {
    /// The value without the spaces around it.
    pub fn word(&self) -> &'a [u8] {
        self.value.trim_ascii()
    }

    pub fn number(&self) -> Option<f64> {
        str::from_utf8(self.word()).ok()?.parse().ok()
    }
}

/// The tags in a range of a file.
#[derive(Clone)]
pub(super) struct Tags<'a> {
    text: &'a [u8],
    unread: Range<usize>,
}

impl<'a> Tags<'a> {
    pub fn new(text: &'a [u8], range: Range<usize>) -> Self {
        Self {
            text,
            unread: range,
        }
    }

    /// All tags of a file, after any empty lines at its start.
    pub fn of_file(text: &'a [u8]) -> Self {
        let start = text.len() - text.trim_ascii_start().len();
        Self::new(text, start..text.len())
    }

    /// The word of the first tag with this code. It is empty if there is none.
    pub fn word(&self, code: i32) -> &'a [u8] {
        self.clone()
            .find(|tag| tag.code == code)
            .map_or(&[], |tag| tag.word())
    }

    /// Leaves out the groups in which applications tie a record to other objects.
    pub fn without_application_groups(self) -> impl Iterator<Item = Tag<'a>> {
        let mut is_in_group = false;
        self.filter(move |tag| {
            if tag.code == code::APPLICATION_GROUP {
                is_in_group = tag.word().starts_with(b"{");
                return false;
            }
            !is_in_group
        })
    }

    fn next_line(&mut self) -> &'a [u8] {
        let rest = &self.text[self.unread.clone()];
        let length = rest
            .iter()
            .position(|&byte| byte == b'\n')
            .unwrap_or(rest.len());
        self.unread.start = (self.unread.start + length + 1).min(self.unread.end);
        let line = &rest[..length];
        line.strip_suffix(b"\r").unwrap_or(line)
    }
}

impl<'a> Iterator for Tags<'a> {
    type Item = Tag<'a>;

    fn next(&mut self) -> Option<Tag<'a>> {
        if self.unread.is_empty() {
            return None;
        }
        let offset = self.unread.start;
        let code = parse_code(self.next_line());
        let value = self.next_line();
        Some(Tag {
            code,
            value,
            offset,
        })
    }
}

fn parse_code(line: &[u8]) -> i32 {
    let digits = line.trim_ascii();
    if !(1..=MAX_CODE_DIGITS).contains(&digits.len()) || !digits.iter().all(u8::is_ascii_digit) {
        return INVALID_CODE;
    }
    digits
        .iter()
        .fold(0, |code, digit| 10 * code + i32::from(digit - b'0'))
}

#[derive(Default)]
pub(super) struct TagWriter {
    pub bytes: Vec<u8>,
    /// Whether lines end with a carriage return before the line feed.
    pub crlf: bool,
}

impl TagWriter {
    pub fn tag(&mut self, code: i32, value: impl AsRef<[u8]>) {
        let newline = if self.crlf { "\r\n" } else { "\n" };
        // Writing to a vector cannot fail.
        let _ = write!(self.bytes, "{code:3}{newline}");
        self.bytes.extend(value.as_ref());
        self.bytes.extend(newline.as_bytes());
    }

    pub fn integer(&mut self, code: i32, value: usize) {
        self.tag(code, value.to_string());
    }

    pub fn number(&mut self, code: i32, value: f64) {
        self.tag(code, decimal(value));
    }

    pub fn point_2d(&mut self, code: i32, point: DVec3) {
        self.number(code, point.x);
        self.number(code + 10, point.y);
    }

    pub fn point(&mut self, code: i32, point: DVec3) {
        self.point_2d(code, point);
        self.number(code + 20, point.z);
    }
}
