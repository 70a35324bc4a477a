//! What a file's header says about its version, unit and encoding.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::dxf::code;
use crate::dxf::tags::Tags;
use crate::unit::Unit;

/// Values of `$ACADVER`, in lower case. They sort as the versions do.
const R12: &str = "ac1009";
const R2007: &str = "ac1021";
/// Four hexadecimal digits follow this, and stand for one unit of UTF-16.
pub(super) const UNICODE_ESCAPE: &str = "\\U+";

#[derive(Default)]
pub(super) struct Header {
    /// From R13 on, records name their subclasses, and there are ellipses and splines.
    pub is_after_r12: bool,
    pub unit: Unit,
    /// None if the file names no code page that is known.
    encoding: Option<&'static Encoding>,
}

impl Header {
    /// `tags` are those of the HEADER section, and may be empty.
    pub fn read(tags: &Tags, has_byte_order_mark: bool) -> Self {
        let version = variable(tags, b"$ACADVER");
        let unit_code = variable(tags, b"$INSUNITS").parse().ok();
        let unit = Unit::ALL
            .into_iter()
            .find(|unit| Some(unit.dxf_code) == unit_code);
        // Newer files still name a code page, but do not use it.
        let encoding = if has_byte_order_mark || version.as_str() >= R2007 {
            Some(UTF_8)
        } else {
            encoding_of(&variable(tags, b"$DWGCODEPAGE"))
        };
        Self {
            is_after_r12: version.as_str() > R12,
            unit: unit.unwrap_or_default(),
            encoding,
        }
    }

    /// A name from the file, as people read it.
    pub fn decode(&self, name: &[u8]) -> String {
        let encoding = self.encoding.unwrap_or(WINDOWS_1252);
        let (text, _) = encoding.decode_without_bom_handling(name);

        // Two escapes may be the halves of one character, so they are gathered as UTF-16.
        let mut pieces = text.split(UNICODE_ESCAPE);
        let mut units: Vec<u16> = pieces.next().unwrap_or_default().encode_utf16().collect();
        for piece in pieces {
            if let Some((digits, rest)) = piece.split_at_checked(4)
                && let Ok(unit) = u16::from_str_radix(digits, 16)
            {
                units.push(unit);
                units.extend(rest.encode_utf16());
            } else {
                units.extend(UNICODE_ESCAPE.encode_utf16());
                units.extend(piece.encode_utf16());
            }
        }
        String::from_utf16_lossy(&units)
    }
}

/// A variable's value in lower case. It is empty if the variable is missing.
fn variable(tags: &Tags, name: &[u8]) -> String {
    let mut from_name = tags
        .clone()
        .skip_while(|tag| tag.code != code::VARIABLE || tag.word() != name);
    match from_name.nth(1) {
        Some(value) => String::from_utf8_lossy(value.word()).to_ascii_lowercase(),
        None => String::new(),
    }
}

/// The encoding of a code page such as `ansi_1252` or `dos932`.
fn encoding_of(code_page: &str) -> Option<&'static Encoding> {
    let label = match code_page
        .trim_start_matches("ansi_")
        .trim_start_matches("dos")
    {
        "932" => "shift_jis",
        "936" => "gbk",
        "949" => "euc-kr",
        "950" => "big5",
        "866" => "ibm866",
        number if number.starts_with(|c: char| c.is_ascii_digit()) => &format!("windows-{number}"),
        name => name,
    };
    Encoding::for_label(label.as_bytes())
}
