//! The tolerances of the whole engine: when two points, directions or lengths count as equal.
//!
//! Angles are absolute. Lengths scale with the part, through [`Tolerances`]. A threshold that only
//! tunes one algorithm stays beside that algorithm.

pub mod recognition;
pub mod removal;

/// The kernel's least tolerance, in millimetres: no entity may claim less.
pub const RESOLUTION: f64 = 1e-7;

/// Directions within this many radians are parallel. STEP writers keep six digits or more.
pub const PARALLEL: f64 = 1e-5;

/// Faces that meet within this many radians are tangent. Approximated blends miss by up to 1°, and
/// the shallowest edges that designers mean to be sharp are about 3°.
pub const TANGENT: f64 = 0.03;

/// [`Tolerances::exact`] as a share of the diagonal. It is some 45,000 times the precision of
/// `f64`.
const EXACT_SHARE: f64 = 1e-11;
/// [`Tolerances::fine`] as a share of the diagonal. Below 0.2 mm, [`RESOLUTION`] takes over.
const FINE_SHARE: f64 = 5e-7;
/// [`Tolerances::loose`] as a multiple of `fine`. That is 0.002 mm in a part of 100 mm.
const LOOSE_FACTOR: f64 = 40.0;
/// [`Tolerances::stride`] as a share of the diagonal.
const STRIDE_SHARE: f64 = 0.01;
/// Two entities may each be off by the file's own tolerance, so this multiple of it is above two.
const FILE_TOLERANCE_FACTOR: f64 = 3.0;

/// The lengths that geometry is judged by, in proportion to a part.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances {
    /// Iteration ends here.
    pub exact: f64,
    /// New curves follow their surfaces this closely.
    pub fine: f64,
    /// Points this close are one. Gaps in real files reach it, and no new tolerance may pass it.
    pub loose: f64,
    /// One projection onto a spline is a safe start for another this far away.
    pub stride: f64,
}

impl Tolerances {
    pub fn for_part(diagonal: f64) -> Self {
        let fine = (FINE_SHARE * diagonal).max(RESOLUTION);
        Self {
            exact: EXACT_SHARE * diagonal,
            fine,
            loose: LOOSE_FACTOR * fine,
            stride: STRIDE_SHARE * diagonal,
        }
    }

    /// Widened for a place where the file's own tolerance is this large already.
    pub fn allowing(self, tolerance: f64) -> Self {
        Self {
            loose: self.loose.max(FILE_TOLERANCE_FACTOR * tolerance),
            ..self
        }
    }
}
