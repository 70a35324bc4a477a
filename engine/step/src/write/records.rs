//! Entities as Part 21 text.
//!
//! Pieces of a file are put into words at the same time, before it is known which numbers their
//! entities will get. So the text leaves a gap for each number, which is filled on the way out.

use std::io;

use brepress_brep::{EdgeId, FaceId, VertexId};
use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use crate::part21::escape;

/// A long list starts a new line after this many members, since some readers limit a line's length.
const MEMBERS_IN_LINE: usize = 12;

/// The number of an entity in the file.
pub(super) type Number = u64;

/// Something in a body that is written as one entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Element {
    Vertex(VertexId),
    Edge(EdgeId),
    SurfaceOf(FaceId),
    Face(FaceId),
}

/// The entity that each element of one body was written as.
pub(super) type Numbers = FxHashMap<Element, Number>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reference {
    Numbered(Number),
    /// An entity of the same records, counted from 0.
    Local(u32),
    /// An element that an earlier piece of the same body has written.
    Earlier(Element),
}

/// A run of entities that get consecutive numbers.
#[derive(Default)]
pub(super) struct Records {
    text: Vec<u8>,
    /// Where in the text a number belongs.
    gaps: Vec<(usize, Reference)>,
    /// The number of the first entity, if it is known already.
    first: Option<Number>,
    count: u32,
    has_unwritable_number: bool,
}

impl Records {
    pub fn starting_at(first: Number) -> Self {
        Self {
            first: Some(first),
            ..Self::default()
        }
    }

    pub fn count(&self) -> Number {
        self.count.into()
    }

    pub fn add(&mut self, kind: &str, attributes: &[&dyn Attribute]) -> Reference {
        let entity = self.begin();
        Typed(kind, attributes).write(self);
        self.push(";\n");
        entity
    }

    /// An entity of several kinds, which the standard wants in alphabetical order.
    pub fn add_complex(&mut self, components: &[Typed]) -> Reference {
        let entity = self.begin();
        self.push("(");
        for component in components {
            component.write(self);
        }
        self.push(");\n");
        entity
    }

    fn begin(&mut self) -> Reference {
        let entity = match self.first {
            Some(first) => Reference::Numbered(first + self.count()),
            None => Reference::Local(self.count),
        };
        self.count += 1;
        entity.write(self);
        self.push("=");
        entity
    }

    fn push(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    /// The text with its entities numbered from `first`.
    pub fn numbered(&self, first: Number, earlier: &Numbers) -> io::Result<Vec<u8>> {
        /// A guess, which only saves the text from growing.
        const DIGITS: usize = 7;
        if self.has_unwritable_number {
            return Err(invalid("its geometry holds a number that is not finite"));
        }
        let mut text = Vec::with_capacity(self.text.len() + DIGITS * self.gaps.len());
        let mut digits = itoa::Buffer::new();
        let mut copied = 0;
        for &(place, reference) in &self.gaps {
            let number = reference.number(first, earlier)?;
            text.extend_from_slice(&self.text[copied..place]);
            text.extend_from_slice(digits.format(number).as_bytes());
            copied = place;
        }
        text.extend_from_slice(&self.text[copied..]);
        Ok(text)
    }
}

impl Reference {
    /// `first` is the number of the first entity in the records that this comes from.
    pub fn number(self, first: Number, earlier: &Numbers) -> io::Result<Number> {
        match self {
            Self::Numbered(number) => Ok(number),
            Self::Local(index) => Ok(first + Number::from(index)),
            Self::Earlier(element) => {
                let number = earlier.get(&element).copied();
                number.ok_or_else(|| invalid("a part refers to geometry that it does not hold"))
            }
        }
    }
}

pub(super) fn invalid(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

/// A value in an entity's list of attributes.
pub(super) trait Attribute {
    fn write(&self, records: &mut Records);
}

/// Text that is Part 21 syntax already, such as an enumeration.
pub(super) struct Token(pub &'static str);

pub(super) const NO_NAME: Token = Token("''");
pub(super) const UNSET: Token = Token("$");
pub(super) const DERIVED: Token = Token("*");

/// A value with the name of its type, or one component of a complex entity.
pub(super) struct Typed<'a>(pub &'a str, pub &'a [&'a dyn Attribute]);

impl Attribute for Token {
    fn write(&self, records: &mut Records) {
        records.push(self.0);
    }
}

impl Attribute for Typed<'_> {
    fn write(&self, records: &mut Records) {
        let Self(kind, attributes) = self;
        records.push(kind);
        attributes.write(records);
    }
}

impl Attribute for Reference {
    fn write(&self, records: &mut Records) {
        records.push("#");
        records.gaps.push((records.text.len(), *self));
    }
}

impl Attribute for bool {
    fn write(&self, records: &mut Records) {
        records.push(if *self { ".T." } else { ".F." });
    }
}

impl Attribute for usize {
    fn write(&self, records: &mut Records) {
        records.push(itoa::Buffer::new().format(*self));
    }
}

/// The fewest digits that read back as the same number. Part 21 wants a point and a capital E.
impl Attribute for f64 {
    fn write(&self, records: &mut Records) {
        if !self.is_finite() {
            records.has_unwritable_number = true;
            return;
        }
        let mut digits = zmij::Buffer::new();
        // Adding zero makes -0 into 0.
        let shortest = digits.format_finite(self + 0.0);
        match shortest.split_once('e') {
            Some((mantissa, exponent)) => {
                records.push(mantissa);
                records.push(if mantissa.contains('.') { "E" } else { ".E" });
                records.push(exponent);
            }
            None if shortest.ends_with(".0") => records.push(&shortest[..shortest.len() - 1]),
            None => records.push(shortest),
        }
    }
}

impl Attribute for DVec2 {
    fn write(&self, records: &mut Records) {
        self.to_array().write(records);
    }
}

impl Attribute for DVec3 {
    fn write(&self, records: &mut Records) {
        self.to_array().write(records);
    }
}

impl Attribute for str {
    fn write(&self, records: &mut Records) {
        records.push("'");
        records.push(&escape(self));
        records.push("'");
    }
}

impl<T: Attribute> Attribute for [T] {
    fn write(&self, records: &mut Records) {
        records.push("(");
        for (index, member) in self.iter().enumerate() {
            if index > 0 {
                let ends_line = index.is_multiple_of(MEMBERS_IN_LINE);
                records.push(if ends_line { ",\n" } else { "," });
            }
            member.write(records);
        }
        records.push(")");
    }
}

impl<T: Attribute, const N: usize> Attribute for [T; N] {
    fn write(&self, records: &mut Records) {
        self.as_slice().write(records);
    }
}

impl<T: Attribute> Attribute for Vec<T> {
    fn write(&self, records: &mut Records) {
        self.as_slice().write(records);
    }
}

impl<T: Attribute + ?Sized> Attribute for &T {
    fn write(&self, records: &mut Records) {
        (**self).write(records);
    }
}
