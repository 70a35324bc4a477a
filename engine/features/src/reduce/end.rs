//! The two ends of an edge, a coedge or a range of parameters.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Start,
    Finish,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Start, Self::Finish];

    pub fn opposite(self) -> Self {
        match self {
            Self::Start => Self::Finish,
            Self::Finish => Self::Start,
        }
    }

    /// Picks this end's value from those at the start and at the finish.
    pub fn of<T>(self, [start, finish]: [T; 2]) -> T {
        match self {
            Self::Start => start,
            Self::Finish => finish,
        }
    }
}
