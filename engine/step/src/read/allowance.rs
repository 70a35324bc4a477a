//! A cap on the work that sharing can multiply.
//!
//! Many products may hold the same representation, and an assembly may be placed at many scales.
//! Each of those is a copy, so a small file could ask for more than any memory holds.

use super::ReadError;
use crate::part21::File;

/// Any model may copy this many faces, edges and instances, which take about a gigabyte.
const BASE: usize = 4_000_000;

/// A face, an edge or an instance takes 200 bytes of text or more. So beyond the base, a file may
/// use all that it holds about ten times over.
const BYTES_PER_COPY: usize = 20;

pub(super) struct Allowance {
    left: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { left: BASE }
    }
}

impl Allowance {
    pub fn grant_for(&mut self, file: &File) {
        self.left += file.text().len() / BYTES_PER_COPY;
    }

    pub fn spend(&mut self, count: usize) -> Result<(), ReadError> {
        let left = self.left.checked_sub(count);
        self.left = left.ok_or(ReadError::TooManyCopies)?;
        Ok(())
    }
}
