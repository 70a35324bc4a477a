//! The free lists of values in the global and parameter sections, such as `110,0.,1.D2,5HHello;`.

#[derive(Clone, Copy)]
pub(super) struct Delimiters {
    /// Stands between parameters.
    pub parameter: u8,
    /// Ends the list.
    pub record: u8,
}

impl Delimiters {
    pub const DEFAULT: Self = Self {
        parameter: b',',
        record: b';',
    };

    /// The global section starts by naming both as strings, and leaves out one that is the default.
    pub fn of_global_section(global: &[u8]) -> Self {
        match *global.trim_ascii_start() {
            [b'1', b'H', parameter, _, b'1', b'H', record, ..] => Self { parameter, record },
            [b'1', b'H', parameter, ..] => Self {
                parameter,
                ..Self::DEFAULT
            },
            [b',', b'1', b'H', record, ..] => Self {
                record,
                ..Self::DEFAULT
            },
            _ => Self::DEFAULT,
        }
    }

    /// Parameters as whole lines of this width. Only long strings run over the end of one.
    pub fn join(self, parameters: &[String], width: usize) -> Vec<u8> {
        let mut text = Vec::new();
        for (index, parameter) in parameters.iter().enumerate() {
            if text.len() % width + parameter.len() >= width {
                fill_line(&mut text, width);
            }
            text.extend(parameter.as_bytes());
            let is_last = index + 1 == parameters.len();
            text.push(if is_last { self.record } else { self.parameter });
        }
        fill_line(&mut text, width);
        text
    }

    /// The parameters in some lines, with strings unwrapped.
    pub fn split(self, mut text: &[u8]) -> Vec<&[u8]> {
        let mut parameters = Vec::new();
        loop {
            text = text.trim_ascii_start();
            // A string may hold delimiters, so it is taken off before one is sought.
            let string = take_string(&mut text);
            let delimiter = text
                .iter()
                .position(|&byte| byte == self.parameter || byte == self.record);
            let end = delimiter.unwrap_or(text.len());
            parameters.push(string.unwrap_or(text[..end].trim_ascii()));
            if text.get(end) != Some(&self.parameter) {
                return parameters;
            }
            text = &text[end + 1..];
        }
    }
}

fn fill_line(text: &mut Vec<u8>, width: usize) {
    text.resize(text.len().next_multiple_of(width), b' ');
}

/// Takes a Hollerith string off the start of a text, if one is there, and returns its characters.
fn take_string<'a>(text: &mut &'a [u8]) -> Option<&'a [u8]> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let after_mark = text[digits..].strip_prefix(b"H")?;
    let length = String::from_utf8_lossy(&text[..digits]).parse().ok()?;
    let (string, rest) = after_mark.split_at_checked(length)?;
    *text = rest;
    Some(string)
}

/// A Hollerith string: the length, an H, and the characters.
pub(super) fn hollerith(text: &str) -> String {
    let plain = text.replace(char::is_control, " ");
    format!("{}H{plain}", plain.len())
}

/// An empty parameter is 0, and one that is no number is NaN. Exponents may have Fortran's D.
pub(super) fn parse_number(parameter: &[u8]) -> f64 {
    if parameter.is_empty() {
        return 0.0;
    }
    let text = String::from_utf8_lossy(parameter).replace(['D', 'd'], "e");
    text.parse().unwrap_or(f64::NAN)
}
