//! The axes that a solid was drawn along, however it is placed.

use glam::{DMat3, DVec2, DVec3};

use brepress_brep::tolerance::TANGENT;
use brepress_brep::{Bounds, Face};

/// Only this many of the largest faces have a vote.
const VOTERS: usize = 200;

/// A plane's normal, or the axis of a turned face.
pub(super) fn direction_of(face: &Face) -> Option<DVec3> {
    let normal = || face.surface.is_plane().then(|| face.normal(DVec2::ZERO));
    face.surface.axis().map(|(_, axis)| axis).or_else(normal)
}

/// The axes of most of the area, unless the points' own spread gives a far smaller box.
pub(super) fn natural(directions: &[(DVec3, f64)], points: &[DVec3]) -> DMat3 {
    let mut voters = directions.to_vec();
    voters.sort_by(|a, b| b.1.total_cmp(&a.1));
    voters.truncate(VOTERS);
    let z = commonest(&voters).unwrap_or(DVec3::Z);
    voters.retain(|(direction, _)| direction.dot(z).abs() < TANGENT);
    let drawn = square_up(
        z,
        commonest(&voters).unwrap_or_else(|| widest(points, Some(z))),
    );
    let length = widest(points, None);
    let spread = square_up(length, widest(points, Some(length)));
    let volume = |axes: DMat3| {
        let bounds = Bounds::of(points.iter().map(|&point| axes.transpose() * point));
        (bounds.high - bounds.low).element_product()
    };
    if volume(spread) < 0.6 * volume(drawn) {
        spread
    } else {
        drawn
    }
}

fn commonest(voters: &[(DVec3, f64)]) -> Option<DVec3> {
    let votes = |direction: DVec3| -> f64 {
        voters
            .iter()
            .filter(|(other, _)| other.cross(direction).length() < TANGENT)
            .map(|(_, area)| area)
            .sum()
    };
    let counted = voters
        .iter()
        .rev()
        .map(|&(direction, _)| (direction, votes(direction)));
    counted
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(direction, _)| direction)
}

/// The direction of greatest spread, by power iteration, at right angles to `across` if that is given.
fn widest(points: &[DVec3], across: Option<DVec3>) -> DVec3 {
    let centre = points.iter().sum::<DVec3>() / points.len() as f64;
    let arms = points.iter().map(|&point| point - centre);
    let arms = arms.map(|arm| across.map_or(arm, |axis| arm.reject_from_normalized(axis)));
    let moments = arms
        .clone()
        .map(|arm| DMat3::from_cols(arm * arm.x, arm * arm.y, arm * arm.z))
        .sum::<DMat3>();
    let start = arms
        .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
        .unwrap_or(DVec3::X);
    (0..32).fold(start, |direction, _| {
        (moments * direction).normalize_or(DVec3::X)
    })
}

fn square_up(z: DVec3, x: DVec3) -> DMat3 {
    let z = z.normalize_or(DVec3::Z);
    let x = x.reject_from_normalized(z);
    let x = if x.length() > 0.5 {
        x.normalize()
    } else {
        z.any_orthonormal_vector()
    };
    DMat3::from_cols(x, z.cross(x), z)
}
