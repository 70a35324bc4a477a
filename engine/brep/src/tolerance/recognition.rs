//! The tolerances by which features are recognised and restored.

use crate::tolerance::PARALLEL;

/// Directions within this many radians (0.06°) are parallel when a feature is classified. It is
/// wider than [`PARALLEL`], since it decides only what a feature is and no geometry is built on it.
pub const ROUGHLY_PARALLEL: f64 = 100.0 * PARALLEL;

/// Two fillets or chamfers have the same size if they differ by less than this share. The radius
/// of a free-form fillet is only an estimate from a few points.
pub const SAME_BLEND_SIZE: f64 = 0.05;

/// Two walls have the same thickness if they differ by less than this share.
pub const SAME_THICKNESS: f64 = 0.02;

/// A measured thickness may pass a limit by this share, so that rounding does not rule out a wall
/// that is exactly as thick as the limit.
pub const THICKNESS_MARGIN: f64 = 1e-4;

/// The pieces of a bent pipe join, and have the same radius, within this many times the loose
/// tolerance. Their ends come from the extents of meshes, not from shared vertices.
pub const PIPE_GAP_FACTOR: f64 = 10.0;

/// Two surfaces that touch at a point coincide there if the cosine between their normals is above
/// this, which is an angle of 8°. Otherwise they only cross.
pub const COINCIDENT_COSINE: f64 = 0.99;

/// A point of an edge lies on another body's surface within this many times the edge's tolerance,
/// besides the usual gap. An edge may miss its own faces by its tolerance.
pub const EDGE_TOLERANCE_FACTOR: f64 = 2.0;
