//! One entity: its entry in the directory, and the text of its parameters.

use std::io::Write;

/// DXF's number for each of IGES's colours: none, black, red, green, blue, yellow, magenta, cyan
/// and white.
const DXF_COLOURS: [Option<u8>; 9] = [
    None,
    None,
    Some(1),
    Some(3),
    Some(5),
    Some(2),
    Some(6),
    Some(4),
    Some(7),
];

const NO_FONT: i64 = 0;
const SOLID_FONT: i64 = 1;
const DASHED_FONT: i64 = 2;
/// The bit of the subordinate switch for an entity that exists only as a part of another.
const PHYSICALLY_DEPENDENT: i64 = 1;
/// The use flag of a curve in the parameters of a surface.
const PARAMETRIC_USE: i64 = 5;

/// The two lines of a directory entry, as nine fields of eight columns each.
pub(super) type Fields = [[u8; 8]; 18];

/// The fields that are used, by their index in [`Fields`].
#[derive(Clone, Copy)]
pub(super) enum Field {
    Kind = 0,
    /// The first line of its parameters, counted from 1.
    FirstParameterLine = 1,
    LineFont = 3,
    Level = 4,
    View = 5,
    /// A pointer to its transformation matrix, or 0.
    Matrix = 6,
    /// Four numbers of two digits: the blank status, the subordinate switch, the use flag and the
    /// hierarchy.
    Status = 8,
    KindOnSecondLine = 9,
    LineWeight = 10,
    Colour = 11,
    ParameterLineCount = 12,
    Form = 13,
}

#[derive(Clone)]
pub(super) struct Entity {
    pub fields: Fields,
    /// Whole lines of parameters, without the columns that number them.
    pub text: Vec<u8>,
}

impl Entity {
    /// An entry with all defaults, and no parameters yet.
    pub fn new() -> Self {
        let mut entity = Self {
            fields: [*b"       0"; 18],
            text: Vec::new(),
        };
        entity.clear_status();
        // Two reserved fields and the label stay empty.
        entity.fields[14..17].fill([b' '; 8]);
        entity
    }

    /// 0 if the field is empty or holds no number.
    pub fn get(&self, field: Field) -> i64 {
        let text = String::from_utf8_lossy(&self.fields[field as usize]);
        text.replace(' ', "").parse().unwrap_or(0)
    }

    pub fn set(&mut self, field: Field, value: i64) {
        // A number that is too long is cut, and a file has no room for so many lines anyway.
        let _ = write!(&mut self.fields[field as usize][..], "{value:8}");
    }

    pub fn kind(&self) -> i64 {
        self.get(Field::Kind)
    }

    /// Makes it visible, independent geometry.
    pub fn clear_status(&mut self) {
        self.fields[Field::Status as usize] = *b"00000000";
    }

    pub fn is_blanked(&self) -> bool {
        self.get(Field::Status) / 1_000_000 % 100 != 0
    }

    pub fn is_part_of_another(&self) -> bool {
        let subordinate_switch = self.get(Field::Status) / 10_000 % 100;
        subordinate_switch & PHYSICALLY_DEPENDENT != 0
    }

    pub fn is_in_surface_parameters(&self) -> bool {
        self.get(Field::Status) / 100 % 100 == PARAMETRIC_USE
    }

    /// The fields that say how it is drawn.
    pub fn style(&self) -> [[u8; 8]; 5] {
        [
            Field::LineFont,
            Field::Level,
            Field::View,
            Field::LineWeight,
            Field::Colour,
        ]
        .map(|field| self.fields[field as usize])
    }

    pub fn is_dashed(&self) -> bool {
        !matches!(self.get(Field::LineFont), NO_FONT | SOLID_FONT)
    }

    pub fn set_dashed(&mut self, is_dashed: bool) {
        self.set(
            Field::LineFont,
            if is_dashed { DASHED_FONT } else { SOLID_FONT },
        );
    }

    /// As DXF numbers it. None for black, and for a colour that the file defines itself.
    pub fn colour(&self) -> Option<u8> {
        let number = usize::try_from(self.get(Field::Colour)).ok()?;
        *DXF_COLOURS.get(number)?
    }

    pub fn set_colour(&mut self, dxf_colour: Option<u8>) {
        let number = DXF_COLOURS.iter().position(|&colour| colour == dxf_colour);
        self.set(Field::Colour, number.unwrap_or(0) as i64);
    }
}
