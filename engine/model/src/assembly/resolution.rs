//! A request for a resolution: one detail for the whole assembly, and exceptions to it.

/// How much detail the assembly keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Detail {
    /// The first so many features are removed. Level 0 is the original.
    Level(usize),
    /// All features are removed.
    Coarsest,
    /// The finest level with at most this many facets, or the coarsest if none has.
    Facets(u64),
    /// The finest level with at most this share, from 0 to 1, of the original's facets.
    FacetShare(f64),
    /// Each part is as coarse as it can be within this many millimetres of the original.
    Error(f64),
}

/// A [`Detail`] for the whole, with exceptions by globs over instance paths such as
/// `gearbox/*-shaft`. A glob covers everything below what it matches. The deepest match decides,
/// and in a tie full wins.
#[derive(Clone, Debug)]
pub struct Resolution {
    pub(super) detail: Detail,
    pub(super) exceptions: Vec<GlobException>,
    pub(super) singles: Vec<InstanceException>,
    pub(super) or_finest: bool,
}

/// How much detail an instance gets. Where two exceptions name it, the later variant wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Mode {
    /// It follows the [`Detail`] of the whole.
    Usual,
    Coarse,
    Full,
}

/// An exception for all instances whose paths match a glob.
#[derive(Clone, Debug)]
pub(super) struct GlobException {
    pub glob: String,
    pub mode: Mode,
}

/// An exception for one instance.
#[derive(Clone, Debug)]
pub(super) struct InstanceException {
    /// The instance's position in each assembly, from the root down.
    pub positions: Vec<usize>,
    pub mode: Mode,
}

impl Resolution {
    /// The same detail for everything.
    pub fn new(detail: Detail) -> Self {
        Self {
            detail,
            exceptions: Vec::new(),
            singles: Vec::new(),
            or_finest: false,
        }
    }

    /// Keeps the matching instances exact.
    #[must_use]
    pub fn full(self, glob: &str) -> Self {
        self.with_exception(glob, Mode::Full)
    }

    /// Makes the matching instances as coarse as they go.
    #[must_use]
    pub fn coarse(self, glob: &str) -> Self {
        self.with_exception(glob, Mode::Coarse)
    }

    /// Where a partly pulled file lacks the detail, takes the finest that it has instead of
    /// failing.
    #[must_use]
    pub fn or_finest(self) -> Self {
        Self {
            or_finest: true,
            ..self
        }
    }

    /// For the viewer, since names can be empty or ambiguous. It is no part of the stable API.
    #[doc(hidden)]
    #[must_use]
    pub fn single(mut self, positions: Vec<usize>, full: bool) -> Self {
        let mode = if full { Mode::Full } else { Mode::Coarse };
        self.singles.push(InstanceException { positions, mode });
        self
    }

    fn with_exception(mut self, glob: &str, mode: Mode) -> Self {
        let glob = glob.to_owned();
        self.exceptions.push(GlobException { glob, mode });
        self
    }
}
