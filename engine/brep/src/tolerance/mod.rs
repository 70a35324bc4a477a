//! The tolerances of the whole engine.

pub mod recognition;
pub mod removal;

/// The kernel's least tolerance, in millimetres: no entity may claim less.
pub const RESOLUTION: f64 = 1e-7;

/// Directions within this many radians are parallel. STEP writers keep six digits or more.
pub const PARALLEL: f64 = 1e-5;

/// Faces that meet within this many radians are tangent. Approximated blends miss by up to 1°, and
/// the shallowest edges that designers mean to be sharp are about 3°.
pub const TANGENT: f64 = 0.03;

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
        let fine = (5e-7 * diagonal).max(RESOLUTION);
        Self {
            exact: 1e-11 * diagonal,
            fine,
            loose: 40.0 * fine,
            stride: 0.01 * diagonal,
        }
    }

    /// Widened for a place where the file's own tolerance is this large already.
    pub fn allowing(self, tolerance: f64) -> Self {
        Self {
            loose: self.loose.max(3.0 * tolerance),
            ..self
        }
    }
}
