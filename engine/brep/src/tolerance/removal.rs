//! The tolerances by which features are removed and walls are thinned.
//!
//! Most lengths are multiples of [`Tolerances::loose`](super::Tolerances::loose), the distance at
//! which two points count as one, so they scale with the part.

/// A vertex within this many radians of a seam is on it. This allows for rounding only.
pub const ON_SEAM: f64 = 1e-7;

/// Any other vertex keeps this many radians from a seam, or the seam would split off a sliver.
pub const SEAM_CLEARANCE: f64 = 2e-3;

/// Two meridians within this many radians are the same. A loop that reaches a pole on one and
/// leaves on the other goes a whole turn round the pole.
pub const SAME_MERIDIAN: f64 = 1e-6;

/// An edge on a closed curve may be longer than the period by this share, which allows for
/// rounding.
pub const PERIOD_EXCESS: f64 = 1e-6;

/// Points lie on a curve that is to replace theirs within this share of the loose tolerance. The
/// rest is left for the gaps between that curve and its faces.
pub const ON_CURVE_SHARE: f64 = 0.25;

/// Points lie in one plane if they are within this share of the loose tolerance on either side.
pub const IN_PLANE_SHARE: f64 = 0.5;

/// A step in a surface's parameters crosses a pole if it does not move the point, although at the
/// surface's greater speed it would cover this many loose tolerances.
pub const POLE_STEP: f64 = 10.0;

/// Healing fails if an edge or a vertex is more than this many loose tolerances from its faces.
/// Each of the two may be one loose tolerance from the true place.
pub const LARGEST_GAP: f64 = 2.0;

/// A new tolerance is this many times the measured gap, since the kernel's checker samples
/// elsewhere and may find a little more.
pub const GAP_MARGIN: f64 = 1.5;

/// An edge touches a face within this share of the part's diagonal, in addition to the tolerances
/// of its own vertices.
pub const CONTACT_SHARE: f64 = 1e-6;

/// Within this many times that distance of a vertex that the two share, a contact is that vertex.
pub const CORNER_CLEARANCE: f64 = 20.0;

/// Features whose areas agree to this share are equal. Meshes of equal faces differ a little.
pub const SAME_FEATURE_AREA: f64 = 2e-3;

/// The two sides of a wall whose areas agree to this share are equally large, so that rounding
/// does not decide between them.
pub const SAME_SIDE_AREA: f64 = 1e-6;

/// A feature may exceed a size limit by this share, which lets a 6 mm hole pass a limit of 6 mm.
pub const SIZE_LIMIT_EXCESS: f64 = 1e-4;

/// The borders of sheets are sewn across this share of the least thickness, since the two sides of
/// real sheet metal are not exact offsets.
pub const SEWING_SHARE: f64 = 0.01;
