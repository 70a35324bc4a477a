//! The sections and entities of an IGES file.

use crate::error::ReadError;
use crate::iges::entity::{Entity, Field};
use crate::iges::kind;
use crate::iges::parameters::{Delimiters, parse_number};
use crate::unit::Unit;

const LINE_COLUMNS: usize = 80;
/// These first columns of a line hold data. The section's letter and the line's number follow.
pub(super) const DATA_COLUMNS: usize = 72;
/// In the parameter section the data end sooner, and a pointer back to their entity follows.
const PARAMETER_COLUMNS: usize = 64;

/// The indices of two parameters of the global section.
const UNIT_FLAG: usize = 13;
const UNIT_NAME: usize = 14;
/// This unit flag says that the unit is given by its name.
const UNIT_BY_NAME: f64 = 3.0;

#[derive(Clone)]
pub(crate) struct Iges {
    /// The data columns of the start section, which is a comment.
    pub(super) start: Vec<u8>,
    /// The data columns of the global section.
    pub(super) global: Vec<u8>,
    pub(super) entities: Vec<Entity>,
    pub(super) delimiters: Delimiters,
    pub(super) unit: Unit,
}

/// The pointer to the entity with this index: the number of its first line in the directory.
pub(super) fn pointer_to(index: usize) -> usize {
    2 * index + 1
}

impl Iges {
    pub fn parse(bytes: &[u8]) -> Result<Self, ReadError> {
        let sections = Sections::of(bytes)?;
        let entities = sections.entities()?;
        let delimiters = Delimiters::of_global_section(&sections.global);
        let unit = unit_of(&delimiters.split(&sections.global));
        Ok(Self {
            start: sections.start,
            global: sections.global,
            entities,
            delimiters,
            unit,
        })
    }

    pub fn has_surfaces(&self) -> bool {
        self.entities
            .iter()
            .any(|entity| kind::is_surface_or_solid(entity.kind()))
    }

    /// The index of the entity that a parameter or a field points at, if there is one.
    pub(super) fn follow(&self, pointer: f64) -> Option<usize> {
        let index = pointer as usize / 2;
        (pointer >= 1.0 && index < self.entities.len()).then_some(index)
    }

    /// An entity's parameters, without the first, which repeats its kind.
    pub(super) fn parameters(&self, index: usize) -> impl Iterator<Item = &[u8]> {
        self.delimiters
            .split(&self.entities[index].text)
            .into_iter()
            .skip(1)
    }

    /// The same parameters as numbers.
    pub(super) fn numbers(&self, index: usize) -> Vec<f64> {
        self.parameters(index).map(parse_number).collect()
    }

    /// Appends an entity, with the style and status of `entry`. Returns the pointer to it.
    pub(super) fn add(
        &mut self,
        entry: Entity,
        kind: i64,
        form: i64,
        parameters: &[String],
    ) -> usize {
        self.entities
            .push(self.completed(entry, kind, form, parameters));
        pointer_to(self.entities.len() - 1)
    }

    /// Puts a null entity in the place of another, so that all pointers stay valid.
    pub(super) fn remove(&mut self, index: usize) {
        self.entities[index] = self.completed(Entity::new(), kind::NULL, kind::form::DEFAULT, &[]);
    }

    fn completed(&self, mut entry: Entity, kind: i64, form: i64, parameters: &[String]) -> Entity {
        entry.set(Field::Kind, kind);
        entry.set(Field::KindOnSecondLine, kind);
        entry.set(Field::Form, form);
        let with_kind = [&[kind.to_string()], parameters].concat();
        entry.text = self.delimiters.join(&with_kind, PARAMETER_COLUMNS);
        entry
    }

    /// The file, with all its lines numbered anew.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut directory = Vec::new();
        let mut parameters = Vec::new();
        for (index, entity) in self.entities.iter().enumerate() {
            let mut entry = Entity {
                fields: entity.fields,
                text: Vec::new(),
            };
            entry.set(
                Field::FirstParameterLine,
                (parameters.len() / DATA_COLUMNS) as i64 + 1,
            );
            entry.set(
                Field::ParameterLineCount,
                (entity.text.len() / PARAMETER_COLUMNS) as i64,
            );
            directory.extend(entry.fields.as_flattened());
            for line in entity.text.chunks(PARAMETER_COLUMNS) {
                parameters.extend(line);
                parameters.extend(format!("{:8}", pointer_to(index)).bytes());
            }
        }

        // The terminate section is one line, which counts the lines of the others.
        let sections = [
            ('S', &self.start),
            ('G', &self.global),
            ('D', &directory),
            ('P', &parameters),
        ];
        let mut text = Vec::new();
        let mut totals = String::new();
        for (letter, section) in sections {
            for (number, line) in (1..).zip(section.chunks(DATA_COLUMNS)) {
                text.extend(line);
                text.extend(format!("{letter}{number:7}\n").bytes());
            }
            totals += &format!("{letter}{:7}", section.len() / DATA_COLUMNS);
        }
        text.extend(format!("{totals:DATA_COLUMNS$}T      1\n").bytes());
        text
    }
}

/// The data columns of a file's lines, by section.
#[derive(Default)]
struct Sections<'a> {
    start: Vec<u8>,
    global: Vec<u8>,
    directory: Vec<u8>,
    parameter_lines: Vec<&'a [u8]>,
}

impl<'a> Sections<'a> {
    fn of(bytes: &'a [u8]) -> Result<Self, ReadError> {
        let mut sections = Self::default();
        let mut is_terminated = false;
        for (number, line) in (1..).zip(lines(bytes)) {
            match line.get(DATA_COLUMNS) {
                Some(b'S') => sections.start.extend(&line[..DATA_COLUMNS]),
                Some(b'G') => sections.global.extend(&line[..DATA_COLUMNS]),
                Some(b'D') => sections.directory.extend(&line[..DATA_COLUMNS]),
                Some(b'P') => sections.parameter_lines.push(&line[..PARAMETER_COLUMNS]),
                Some(b'T') => is_terminated = true,
                _ if is_terminated || line.trim_ascii().is_empty() => {}
                None => return Err(ReadError::ShortLine { line: number }),
                Some(_) => return Err(ReadError::UnknownSection { line: number }),
            }
        }
        if !is_terminated {
            return Err(ReadError::CutShort);
        }
        Ok(sections)
    }

    fn entities(&self) -> Result<Vec<Entity>, ReadError> {
        let (fields, _) = self.directory.as_chunks();
        let (entries, _) = fields.as_chunks();
        // Entities that all claimed the same lines could take far more memory than the file does.
        let mut unclaimed_lines = self.parameter_lines.len();
        let mut entities = Vec::new();
        for (index, &fields) in entries.iter().enumerate() {
            let mut entity = Entity {
                fields,
                text: Vec::new(),
            };
            let first = usize::try_from(entity.get(Field::FirstParameterLine) - 1).unwrap_or(0);
            let count = usize::try_from(entity.get(Field::ParameterLineCount)).unwrap_or(0);
            match self.parameter_lines.get(first..first + count) {
                Some(lines) if count <= unclaimed_lines => entity.text = lines.concat(),
                _ => {
                    return Err(ReadError::MissingParameters {
                        entity: pointer_to(index),
                    });
                }
            }
            unclaimed_lines -= count;
            entities.push(entity);
        }
        Ok(entities)
    }
}

/// The lines that are not empty. Some writers end no line, so one that has room for two is divided.
fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| b"\r\n".contains(byte)).flat_map(|line| {
        let two_lines = 2 * LINE_COLUMNS;
        line.chunks(if line.len() < two_lines {
            two_lines
        } else {
            LINE_COLUMNS
        })
    })
}

/// The unit that the global section's parameters name. It is the inch if they name none, and the
/// millimetre if they name an unknown one.
fn unit_of(global: &[&[u8]]) -> Unit {
    let flag = global
        .get(UNIT_FLAG)
        .map_or(1.0, |flag| parse_number(flag).max(1.0));
    let name = global.get(UNIT_NAME).copied().unwrap_or_default();
    let mut units = Unit::ALL.into_iter();
    let unit = if flag != UNIT_BY_NAME {
        units.find(|unit| unit.iges_code as f64 == flag)
    } else if name == b"INCH" {
        Some(Unit::INCH)
    } else {
        units.find(|unit| name.eq_ignore_ascii_case(unit.name.as_bytes()))
    };
    unit.unwrap_or_default()
}
