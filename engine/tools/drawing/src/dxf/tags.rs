//! Tags: a line with a group code, and a line with its value.

use std::io::Write;

use glam::DVec3;

use crate::figure::decimal;

#[derive(Clone, Copy)]
pub(super) struct Tag<'a> {
    /// -1 where the line is no number.
    pub code: i32,
    pub value: &'a [u8],
    /// Where it starts in the file.
    pub offset: usize,
}

/// A value that is not what its code asks for: where it is, and why.
pub(super) struct Fault(pub usize, pub String);

impl<'a> Tag<'a> {
    pub fn word(&self) -> &'a [u8] {
        self.value.trim_ascii()
    }

    pub fn number(&self) -> Result<f64, Fault> {
        let number = str::from_utf8(self.word())
            .ok()
            .and_then(|text| text.parse().ok());
        number.ok_or_else(|| {
            Fault(
                self.offset,
                format!("'{}' is not a number", String::from_utf8_lossy(self.word())),
            )
        })
    }
}

/// The tags in a range of a file.
#[derive(Clone)]
pub(super) struct Tags<'a> {
    pub text: &'a [u8],
    pub range: std::ops::Range<usize>,
}

impl<'a> Tags<'a> {
    fn line(&mut self) -> &'a [u8] {
        let rest = &self.text[self.range.clone()];
        let line = &rest[..rest
            .iter()
            .position(|&byte| byte == b'\n')
            .unwrap_or(rest.len())];
        self.range.start = (self.range.start + line.len() + 1).min(self.range.end);
        line.strip_suffix(b"\r").unwrap_or(line)
    }

    /// The first value with this code, or nothing.
    pub fn word(&self, code: i32) -> &'a [u8] {
        self.clone()
            .find(|tag| tag.code == code)
            .map_or(&[], |tag| tag.word())
    }

    /// Without the groups in which applications tie an entity to other objects.
    pub fn own(self) -> impl Iterator<Item = Tag<'a>> {
        let mut inside = false;
        self.filter(move |tag| {
            inside = if tag.code == 102 {
                tag.word().starts_with(b"{")
            } else {
                inside
            };
            !inside && tag.code != 102
        })
    }
}

impl<'a> Iterator for Tags<'a> {
    type Item = Tag<'a>;

    fn next(&mut self) -> Option<Tag<'a>> {
        let offset = self.range.clone().next()?;
        let digits = self.line().trim_ascii();
        let is_code = (1..5).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit);
        let code = if is_code {
            digits
                .iter()
                .fold(0, |code, digit| 10 * code + i32::from(digit - b'0'))
        } else {
            -1
        };
        Some(Tag {
            code,
            value: self.line(),
            offset,
        })
    }
}

/// Tags being written.
#[derive(Default)]
pub(super) struct Text {
    pub bytes: Vec<u8>,
    pub crlf: bool,
}

impl Text {
    pub fn tag(&mut self, code: i32, value: impl AsRef<[u8]>) -> &mut Self {
        let newline = if self.crlf { "\r\n" } else { "\n" };
        // Writing to a vector cannot fail.
        let _ = write!(self.bytes, "{code:3}{newline}");
        self.bytes.extend(value.as_ref());
        self.bytes.extend(newline.as_bytes());
        self
    }

    pub fn whole(&mut self, code: i32, value: usize) -> &mut Self {
        self.tag(code, value.to_string())
    }

    pub fn number(&mut self, code: i32, value: f64) -> &mut Self {
        self.tag(code, decimal(value))
    }

    pub fn point(&mut self, code: i32, point: DVec3) -> &mut Self {
        self.number(code, point.x)
            .number(code + 10, point.y)
            .number(code + 20, point.z)
    }
}
