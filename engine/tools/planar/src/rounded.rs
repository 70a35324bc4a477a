//! Chains of lines with rounded corners.

use glam::DVec3;

use super::Stroke;

/// The strokes through corners in space, each with the radius that rounds it. The ends of an open chain
/// stay sharp. Fails with the place of a corner whose radius does not fit beside its neighbour's.
pub fn rounded(corners: &[(DVec3, f64)], closed: bool) -> Result<Vec<Stroke>, usize> {
    const SLACK: f64 = 1e-9;
    let count = corners.len();
    let bend = |index: usize| {
        let [before, (at, radius), after] =
            [count - 1, 0, 1].map(|step| corners[(index + step) % count]);
        let [into, out] = [at - before.0, after.0 - at].map(DVec3::normalize_or_zero);
        let turn = into.cross(out).length().atan2(into.dot(out));
        if radius <= 0.0 || turn < SLACK || (!closed && (index == 0 || index == count - 1)) {
            return (0.0, None);
        }
        let (setback, inward) = (
            radius * (turn / 2.0).tan(),
            out.reject_from_normalized(into).normalize_or_zero(),
        );
        let centre = at - into * setback + inward * radius;
        (
            setback,
            Some(Stroke::oval(
                centre,
                [-inward * radius, into * radius],
                [0.0, turn],
            )),
        )
    };
    let (bends, mut strokes): (Vec<_>, _) = ((0..count).map(bend).collect(), Vec::new());
    for index in 0..count.saturating_sub(usize::from(!closed)) {
        let next = (index + 1) % count;
        let [from, to] = [index, next].map(|corner| corners[corner].0);
        let (along, length) = (to - from).normalize_and_length();
        let straight = length - bends[index].0 - bends[next].0;
        if straight < -SLACK * length || straight.is_nan() {
            return Err(if bends[index].0 >= bends[next].0 {
                index
            } else {
                next
            });
        }
        if straight > SLACK * length {
            strokes.push(Stroke::line(
                from + along * bends[index].0,
                to - along * bends[next].0,
            ));
        }
        strokes.extend(bends[next].1.clone());
    }
    Ok(strokes)
}
