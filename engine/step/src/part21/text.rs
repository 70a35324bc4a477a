//! The escapes of STEP strings.
//!
//! | Written | Means |
//! |---|---|
//! | `''`, `\\` | An apostrophe, a backslash |
//! | `\X\E4` | One character of ISO 8859-1 |
//! | `\S\d` | The character 128 above `d`, in the part of ISO 8859 that `\PA\` to `\PI\` has chosen |
//! | `\X2\041A043E\X0\` | UTF-16 units |
//! | `\X4\0001F529\X0\` | Code points |

use std::fmt::Write;

use encoding_rs::Encoding;

/// The content of a string as text. A backslash that starts no escape stays, as in a Windows path.
pub(super) fn unescape(written: &[u8]) -> String {
    // A line break has no meaning, even inside an escape or a UTF-8 character.
    let unbroken: Vec<u8> = written
        .iter()
        .copied()
        .filter(|byte| !matches!(byte, b'\r' | b'\n'))
        .collect();
    let unbroken = String::from_utf8_lossy(&unbroken).replace("''", "'");
    let mut decoder = Decoder {
        text: String::new(),
        page: None,
    };
    let mut rest = unbroken.as_str();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        decoder.text.push_str(plain);
        rest = decoder.escape(escaped).unwrap_or_else(|| {
            decoder.text.push('\\');
            escaped
        });
    }
    decoder.text + rest
}

struct Decoder {
    text: String,
    /// `None` is ISO 8859-1.
    page: Option<&'static Encoding>,
}

impl Decoder {
    /// Decodes what follows a backslash, and returns the text after the escape.
    fn escape<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        if let Some(rest) = text.strip_prefix('\\') {
            self.text.push('\\');
            return Some(rest);
        }
        if let Some(rest) = text.strip_prefix("X\\") {
            let (digits, rest) = rest.split_at_checked(2)?;
            self.text
                .push(char::from(u8::from_str_radix(digits, 16).ok()?));
            return Some(rest);
        }
        if let Some(rest) = text.strip_prefix("X2\\") {
            let (units, rest) = hexadecimal_run(rest, 4)?;
            let units: Vec<u16> = units.into_iter().map(|unit| unit as u16).collect();
            self.text.push_str(&String::from_utf16_lossy(&units));
            return Some(rest);
        }
        if let Some(rest) = text.strip_prefix("X4\\") {
            let (points, rest) = hexadecimal_run(rest, 8)?;
            let characters = points.into_iter().map(char::from_u32);
            self.text
                .extend(characters.map(|known| known.unwrap_or(char::REPLACEMENT_CHARACTER)));
            return Some(rest);
        }
        match text.as_bytes() {
            [b'S', b'\\', low, ..] if low.is_ascii() => self.push_upper_half(low + 128),
            [b'P', letter @ b'A'..=b'I', b'\\', ..] => {
                let label = format!("iso-8859-{}", letter - b'A' + 1);
                self.page = Encoding::for_label(label.as_bytes()).filter(|_| *letter != b'A');
            }
            _ => return None,
        }
        Some(&text[3..])
    }

    fn push_upper_half(&mut self, byte: u8) {
        match self.page {
            Some(page) => self
                .text
                .push_str(&page.decode_without_bom_handling(&[byte]).0),
            None => self.text.push(char::from(byte)),
        }
    }
}

/// The numbers of `width` digits each before a closing `\X0\`, and the text after that.
fn hexadecimal_run(text: &str, width: usize) -> Option<(Vec<u32>, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_hexdigit).count());
    let rest = rest
        .strip_prefix("\\X0\\")
        .filter(|_| digits.len().is_multiple_of(width))?;
    let starts = (0..digits.len()).step_by(width);
    let numbers = starts.map(|start| u32::from_str_radix(&digits[start..start + width], 16).ok());
    Some((numbers.collect::<Option<_>>()?, rest))
}

/// Text as the content of a STEP string, in printable ASCII, which every reader takes.
pub fn escape(text: &str) -> String {
    let mut written = String::with_capacity(text.len());
    // The number of digits of each character in the run that is open.
    let mut open_width = None;
    for character in text.chars() {
        let width = match character {
            ' '..='~' => None,
            '\u{10000}'.. => Some(8),
            _ => Some(4),
        };
        if width != open_width {
            if open_width.is_some() {
                written.push_str("\\X0\\");
            }
            written.push_str(match width {
                Some(4) => "\\X2\\",
                Some(_) => "\\X4\\",
                None => "",
            });
            open_width = width;
        }
        match (width, character) {
            // Writing to a string cannot fail.
            (Some(width), _) => _ = write!(written, "{:0width$X}", u32::from(character)),
            (None, '\'' | '\\') => written.extend([character; 2]),
            (None, _) => written.push(character),
        }
    }
    if open_width.is_some() {
        written.push_str("\\X0\\");
    }
    written
}
