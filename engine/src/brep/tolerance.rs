//! The tolerances of the whole engine.

/// The kernel's least tolerance, in millimetres: no entity may claim less.
pub(crate) const RESOLUTION: f64 = 1e-7;

/// Directions within this many radians are parallel. STEP writers keep six digits or more.
pub(crate) const PARALLEL: f64 = 1e-5;

/// Faces that meet within this many radians are tangent. Approximated blends miss by up to 1°, and
/// the shallowest edges that designers mean to be sharp are about 3°.
pub(crate) const TANGENT: f64 = 0.03;
