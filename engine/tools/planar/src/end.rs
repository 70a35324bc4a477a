//! The ends of a list of strokes, numbered two to a stroke.

use glam::DVec3;

use crate::tidy::Mark;

/// The start or the finish of one stroke in a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct End(usize);

impl End {
    /// The start and the finish of a stroke.
    pub fn both(stroke: usize) -> [Self; 2] {
        [Self(2 * stroke), Self(2 * stroke + 1)]
    }

    /// The ends of this many strokes, in the order of their indices.
    pub fn all(strokes: usize) -> impl Iterator<Item = Self> {
        (0..2 * strokes).map(Self)
    }

    pub fn from_index(index: usize) -> Self {
        Self(index)
    }

    /// Its place in a table that has an entry for each end.
    pub fn index(self) -> usize {
        self.0
    }

    /// The place of its stroke in the list.
    pub fn stroke(self) -> usize {
        self.0 / 2
    }

    pub fn is_start(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The other end of the same stroke.
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Where it is, given the marks whose ends are numbered.
    pub fn point(self, marks: &[Mark]) -> DVec3 {
        self.pick(marks[self.stroke()].stroke.ends())
    }

    /// Of two values for a start and a finish, the one for this end.
    pub fn pick<T>(self, [start, finish]: [T; 2]) -> T {
        if self.is_start() { start } else { finish }
    }
}
