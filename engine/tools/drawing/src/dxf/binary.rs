//! Turns binary DXF into text. It has the same tags, and a tag's code says how its value is stored.

use crate::dxf::code;
use crate::dxf::tags::TagWriter;

/// A binary file starts with these bytes.
pub(super) const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
/// Where codes are one byte, this byte says that a code of two bytes follows.
const LONG_CODE_ESCAPE: u8 = 255;

/// The text for the bytes after the sentinel. None if they are cut short.
pub(super) fn as_text(tags: &[u8]) -> Option<Vec<u8>> {
    // The first code is 0. Up to R12 it is one byte, so a letter of its value follows at once.
    let has_short_codes = *tags.get(1)? != 0;
    let mut reader = Reader {
        rest: tags,
        has_short_codes,
    };
    let mut writer = TagWriter::default();
    loop {
        let code = i32::from(reader.code()?);
        let value = reader.value(code)?;
        writer.tag(code, &value);
        if code == code::KIND && value == b"EOF" {
            return Some(writer.bytes);
        }
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    has_short_codes: bool,
}

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }

    fn code(&mut self) -> Option<u16> {
        if self.has_short_codes {
            let [byte] = self.take()?;
            if byte != LONG_CODE_ESCAPE {
                return Some(byte.into());
            }
        }
        Some(u16::from_le_bytes(self.take()?))
    }

    /// The next value as a line of text.
    fn value(&mut self, code: i32) -> Option<Vec<u8>> {
        let text = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                format!("{:?}", f64::from_le_bytes(self.take()?))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                i16::from_le_bytes(self.take()?).to_string()
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(self.take()?).to_string(),
            160..=169 => i64::from_le_bytes(self.take()?).to_string(),
            290..=299 => u8::from_le_bytes(self.take()?).to_string(),
            310..=319 | 1004 => self.chunk_as_hex()?,
            _ => return self.string(),
        };
        Some(text.into_bytes())
    }

    /// Binary data, which follows a byte with its length.
    fn chunk_as_hex(&mut self) -> Option<String> {
        let [length] = self.take()?;
        let chunk = self.rest.split_off(..usize::from(length))?;
        Some(chunk.iter().map(|byte| format!("{byte:02X}")).collect())
    }

    /// A string up to its zero byte. It loses any line breaks, which text DXF cannot hold.
    fn string(&mut self) -> Option<Vec<u8>> {
        let end = self.rest.iter().position(|&byte| byte == 0)?;
        let mut string = self.rest.split_off(..=end)?.to_vec();
        string.retain(|byte| !b"\0\r\n".contains(byte));
        Some(string)
    }
}
