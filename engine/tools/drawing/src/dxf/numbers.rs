//! The numbers of one record, and the coordinate system that its points are in.

use glam::{DAffine3, DMat3, DVec3};

use crate::dxf::code;
use crate::dxf::file::Dxf;
use crate::error::ReadError;

/// A normal is near the z axis if both its x and its y are smaller than this. The format's
/// "arbitrary axis algorithm" fixes the value.
const NEAR_Z_AXIS: f64 = 1.0 / 64.0;

#[derive(Clone, Copy)]
struct Number {
    code: i32,
    value: f64,
}

/// A record's coordinates, lengths, angles and flags, in the order of the file.
pub(super) struct Numbers(Vec<Number>);

impl Numbers {
    pub fn of(file: &Dxf, record: usize) -> Result<Self, ReadError> {
        let mut numbers = Vec::new();
        for tag in file.tags(record) {
            // These are the codes of all geometry, of flags and counts, and of the normal.
            let is_numeric = matches!(tag.code, 10..=79 | 210..=230);
            if !is_numeric || tag.word().is_empty() {
                continue;
            }
            let Some(value) = tag.number() else {
                return Err(ReadError::NotANumber {
                    line: file.line_of(&tag),
                    text: String::from_utf8_lossy(tag.word()).into_owned(),
                });
            };
            numbers.push(Number {
                code: tag.code,
                value,
            });
        }
        Ok(Self(numbers))
    }

    pub fn all(&self, code: i32) -> impl Iterator<Item = f64> {
        self.0
            .iter()
            .filter(move |number| number.code == code)
            .map(|number| number.value)
    }

    /// The first number with this code, or a default.
    pub fn get_or(&self, code: i32, default: f64) -> f64 {
        self.all(code).next().unwrap_or(default)
    }

    /// The first number with this code, or 0.
    pub fn get(&self, code: i32) -> f64 {
        self.get_or(code, 0.0)
    }

    /// Whether any of these flags is set.
    pub fn has_flag(&self, bits: i64) -> bool {
        self.get(code::FLAGS) as i64 & bits != 0
    }

    pub fn point(&self, code: i32) -> DVec3 {
        DVec3::new(self.get(code), self.get(code + 10), self.get(code + 20))
    }

    pub fn normal(&self) -> DVec3 {
        self.point(code::NORMAL).normalize_or(DVec3::Z)
    }

    /// Divides a list, such as a polyline's vertices, into items that each start with this code.
    pub fn items(&self, code: i32) -> impl Iterator<Item = Self> {
        self.0
            .chunk_by(move |_, next| next.code != code)
            .filter(move |item| item[0].code == code)
            .map(|item| Self(item.to_vec()))
    }
}

/// The object coordinate system that DXF derives from an entity's normal. Arcs, flat polylines and
/// inserts give their points in it.
pub(super) fn object_axes(normal: DVec3) -> DAffine3 {
    let is_near_z = normal.x.abs().max(normal.y.abs()) < NEAR_Z_AXIS;
    let reference = if is_near_z { DVec3::Y } else { DVec3::Z };
    let x = reference.cross(normal).normalize();
    DAffine3::from_mat3(DMat3::from_cols(x, normal.cross(x), normal))
}
