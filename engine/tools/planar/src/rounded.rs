//! Chains of lines with rounded corners.

use glam::DVec3;

use crate::stroke::Stroke;

/// A turn of fewer radians, or a smaller share of a side, is only rounding.
const NEGLIGIBLE: f64 = 1e-9;

/// What rounding makes of a corner. A sharp one has no arc.
#[derive(Default)]
struct Bend {
    /// How far from the corner the arc meets each side.
    setback: f64,
    arc: Option<Stroke>,
}

impl Bend {
    fn at(corners: &[(DVec3, f64)], index: usize, closed: bool) -> Self {
        let count = corners.len();
        let (before, _) = corners[(index + count - 1) % count];
        let (corner, radius) = corners[index];
        let (after, _) = corners[(index + 1) % count];
        let arriving = (corner - before).normalize_or_zero();
        let leaving = (after - corner).normalize_or_zero();
        let turn = arriving
            .cross(leaving)
            .length()
            .atan2(arriving.dot(leaving));
        let is_end = !closed && (index == 0 || index == count - 1);
        if radius <= 0.0 || turn < NEGLIGIBLE || is_end {
            return Self::default();
        }
        let setback = radius * (turn / 2.0).tan();
        let inwards = leaving.reject_from_normalized(arriving).normalize_or_zero();
        let centre = corner - arriving * setback + inwards * radius;
        let arms = [-inwards * radius, arriving * radius];
        Self {
            setback,
            arc: Some(Stroke::oval(centre, arms, [0.0, turn])),
        }
    }
}

/// The strokes through corners in space, each with the radius that rounds it.
///
/// The ends of an open chain stay sharp. Fails with the place of a corner whose radius does not fit
/// beside its neighbour's.
pub fn rounded(corners: &[(DVec3, f64)], closed: bool) -> Result<Vec<Stroke>, usize> {
    let count = corners.len();
    let bends: Vec<_> = (0..count)
        .map(|index| Bend::at(corners, index, closed))
        .collect();
    let sides = if closed {
        count
    } else {
        count.saturating_sub(1)
    };
    let mut strokes = Vec::new();
    for index in 0..sides {
        let next = (index + 1) % count;
        let (from, _) = corners[index];
        let (to, _) = corners[next];
        let start_setback = bends[index].setback;
        let end_setback = bends[next].setback;
        let (along, length) = (to - from).normalize_and_length();
        let straight = length - start_setback - end_setback;
        if straight < -NEGLIGIBLE * length || straight.is_nan() {
            // The corner that takes more of the side is blamed.
            return Err(if start_setback >= end_setback {
                index
            } else {
                next
            });
        }
        if straight > NEGLIGIBLE * length {
            strokes.push(Stroke::line(
                from + along * start_setback,
                to - along * end_setback,
            ));
        }
        strokes.extend(bends[next].arc.clone());
    }
    Ok(strokes)
}
