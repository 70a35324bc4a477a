//! The sections and entities of an IGES file.

use std::io::Write;

use crate::figure::Unit;

/// The columns of a line that hold data, and of those the ones that hold an entity's parameters.
const DATA: usize = 72;
const PARAMETERS: usize = 64;

#[derive(Clone)]
pub(super) struct Entity {
    /// The two lines of its directory entry, as nine fields each.
    pub fields: [[u8; 8]; 18],
    /// Whole lines of parameters.
    pub text: Vec<u8>,
}

#[derive(Clone)]
pub struct Iges {
    pub(super) start: Vec<u8>,
    pub(super) global: Vec<u8>,
    pub(super) entities: Vec<Entity>,
    /// What ends a parameter, and what ends the last.
    pub(super) delimiters: [u8; 2],
    pub(super) unit: Unit,
}

impl Entity {
    pub const KIND: usize = 0;
    pub const FONT: usize = 3;
    pub const LEVEL: usize = 4;
    pub const MATRIX: usize = 6;
    pub const STATUS: usize = 8;
    pub const COLOUR: usize = 11;
    pub const FORM: usize = 13;

    pub fn blank() -> Self {
        let mut entity = Self {
            fields: [*b"       0"; 18],
            text: Vec::new(),
        };
        entity.fields[Self::STATUS] = *b"00000000";
        entity.fields[14..17].fill([b' '; 8]);
        entity
    }

    pub fn get(&self, field: usize) -> i64 {
        String::from_utf8_lossy(&self.fields[field])
            .replace(' ', "")
            .parse()
            .unwrap_or(0)
    }

    pub fn set(&mut self, field: usize, value: i64) {
        // A number that is too long is cut, and a file has no room for so many lines anyway.
        let _ = write!(&mut self.fields[field][..], "{value:8}");
    }

    /// One of the four switches of the status: blanked, subordinate, use and hierarchy.
    pub fn switch(&self, place: u32) -> i64 {
        self.get(Self::STATUS) / 100_i64.pow(3 - place) % 100
    }

    /// The same entry, as another kind of entity.
    pub fn holding(
        mut self,
        kind: i64,
        form: i64,
        parameters: &[String],
        delimiters: [u8; 2],
    ) -> Self {
        [(Self::KIND, kind), (9, kind), (Self::FORM, form)]
            .into_iter()
            .for_each(|(field, value)| self.set(field, value));
        self.text = lines(
            &[&[kind.to_string()], parameters].concat(),
            delimiters,
            PARAMETERS,
        );
        self
    }
}

/// Parameters as whole lines. Only strings may run over the end of one.
pub(super) fn lines(parameters: &[String], delimiters: [u8; 2], width: usize) -> Vec<u8> {
    let mut text = Vec::new();
    for (place, parameter) in parameters.iter().enumerate() {
        if text.len() % width + parameter.len() >= width {
            text.resize(text.len().next_multiple_of(width), b' ');
        }
        text.extend(parameter.as_bytes());
        text.push(delimiters[usize::from(place + 1 == parameters.len())]);
    }
    text.resize(text.len().next_multiple_of(width), b' ');
    text
}

/// The parameters in some lines, with strings unwrapped.
pub(super) fn split(mut text: &[u8], delimiters: [u8; 2]) -> Vec<&[u8]> {
    let mut parameters = Vec::new();
    loop {
        text = text.trim_ascii_start();
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let length = String::from_utf8_lossy(&text[..digits])
            .parse::<usize>()
            .ok()
            .filter(|_| text.get(digits) == Some(&b'H'));
        let string = length.and_then(|length| text[digits + 1..].split_at_checked(length));
        text = string.map_or(text, |(_, rest)| rest);
        let end = text
            .iter()
            .position(|byte| delimiters.contains(byte))
            .unwrap_or(text.len());
        parameters.push(string.map_or(text[..end].trim_ascii(), |(string, _)| string));
        if text.get(end) != Some(&delimiters[0]) {
            return parameters;
        }
        text = &text[end + 1..];
    }
}

pub(super) fn number(parameter: &[u8]) -> f64 {
    let text = String::from_utf8_lossy(parameter).replace(['D', 'd'], "e");
    if text.is_empty() {
        0.0
    } else {
        text.parse().unwrap_or(f64::NAN)
    }
}

impl Iges {
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let (mut sections, mut parameter_lines) = ([const { Vec::new() }; 3], Vec::new());
        let mut is_whole = false;
        // Some writers end no line.
        let lines = bytes
            .split(|byte| b"\r\n".contains(byte))
            .flat_map(|line| line.chunks(if line.len() < 160 { 160 } else { 80 }));
        for (place, line) in lines.enumerate() {
            match line.get(DATA) {
                Some(b'S') => sections[0].extend(&line[..DATA]),
                Some(b'G') => sections[1].extend(&line[..DATA]),
                Some(b'D') => sections[2].extend(&line[..DATA]),
                Some(b'P') => parameter_lines.push(&line[..PARAMETERS]),
                Some(b'T') => is_whole = true,
                _ if is_whole || line.trim_ascii().is_empty() => {}
                None => return Err(format!("it is cut short, or line {} is", place + 1)),
                Some(_) => return Err(format!("line {}: column 73 names no section", place + 1)),
            }
        }
        if !is_whole {
            return Err("it is cut short".into());
        }
        let [start, global, directory] = sections;
        let mut room = parameter_lines.len();
        let entity = |(place, entry): (usize, &[[u8; 8]; 18])| {
            let mut entity = Entity {
                fields: *entry,
                text: Vec::new(),
            };
            let [first, count] =
                [1, 12].map(|field| usize::try_from(entity.get(field)).unwrap_or(0));
            let lines = parameter_lines
                .get(first.saturating_sub(1)..first.saturating_sub(1) + count)
                .filter(|_| count <= room);
            entity.text = lines
                .ok_or_else(|| format!("the parameters of entity {} are missing", 2 * place + 1))?
                .concat();
            room -= count;
            Ok::<_, String>(entity)
        };
        let entities = directory
            .as_chunks()
            .0
            .as_chunks()
            .0
            .iter()
            .enumerate()
            .map(entity)
            .collect::<Result<_, _>>()?;
        let delimiters = match global.trim_ascii_start() {
            [b'1', b'H', first, _, b'1', b'H', last, ..] => [*first, *last],
            [b'1', b'H', first, ..] => [*first, b';'],
            [b',', b'1', b'H', last, ..] => [b',', *last],
            _ => [b',', b';'],
        };
        let parameters = split(&global, delimiters);
        let (code, name) = (
            parameters.get(13).map_or(1.0, |code| number(code).max(1.0)),
            parameters.get(14),
        );
        let is_named = |unit: &Unit| {
            name.is_some_and(|name| {
                name.to_ascii_lowercase() == unit.name.as_bytes()
                    || (unit.iges == 1 && *name == b"INCH")
            })
        };
        let unit = Unit::ALL
            .into_iter()
            .find(|unit| unit.iges as f64 == code || (code == 3.0 && is_named(unit)));
        Ok(Self {
            start,
            global,
            entities,
            delimiters,
            unit: unit.unwrap_or_default(),
        })
    }

    pub fn has_surfaces(&self) -> bool {
        self.entities.iter().any(|entity| {
            matches!(
                entity.get(Entity::KIND),
                114 | 118 | 120 | 122 | 128 | 140..=198
            )
        })
    }

    /// The place of the entity that a parameter or a field points at.
    pub(super) fn target(&self, pointer: f64) -> Option<usize> {
        (pointer >= 1.0)
            .then_some(pointer as usize / 2)
            .filter(|&place| place < self.entities.len())
    }

    /// Without the first, which repeats the kind.
    pub(super) fn numbers(&self, entity: usize) -> Vec<f64> {
        split(&self.entities[entity].text, self.delimiters)
            .into_iter()
            .skip(1)
            .map(number)
            .collect()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut directory, mut parameters) = (Vec::new(), Vec::new());
        for (place, entity) in self.entities.iter().enumerate() {
            let mut entry = Entity {
                fields: entity.fields,
                text: Vec::new(),
            };
            entry.set(1, (parameters.len() / DATA) as i64 + 1);
            entry.set(12, (entity.text.len() / PARAMETERS) as i64);
            directory.extend(entry.fields.as_flattened());
            for line in entity.text.chunks(PARAMETERS) {
                parameters.extend(
                    line.iter()
                        .copied()
                        .chain(format!("{:8}", 2 * place + 1).bytes()),
                );
            }
        }
        let (mut text, mut totals) = (Vec::new(), String::new());
        for (letter, section) in [
            ('S', &self.start),
            ('G', &self.global),
            ('D', &directory),
            ('P', &parameters),
        ] {
            for (number, line) in (1..).zip(section.chunks(DATA)) {
                text.extend(
                    line.iter()
                        .copied()
                        .chain(format!("{letter}{number:7}\n").bytes()),
                );
            }
            totals += &format!("{letter}{:7}", section.len() / DATA);
        }
        text.extend(format!("{totals:DATA$}T      1\n").bytes());
        text
    }
}
