//! Says in words how the second of two parts differs from the first.

use super::align::SAME_PLACE;
use super::compare::{Pair, have_same_measures};
use super::form::Form;
use super::print::Mark;
use brepress_features::recognize::Kind;

/// Sizes and areas of features are equal within these shares.
const SAME_SIZE: f64 = 0.01;
const SAME_AREA: f64 = 0.03;
/// Signatures this far apart are of the same shape, allowing for their samples, and of a similar one.
const SAME_SHAPE: f64 = 0.06;
const SIMILAR_SHAPE: f64 = 0.3;
const MOST_PHRASES: usize = 6;

/// Three significant digits, without zeros at the end.
fn number(value: f64) -> String {
    format!("{value:.2e}")
        .parse::<f64>()
        .unwrap_or(value)
        .to_string()
}

fn noun(kind: Kind, count: usize) -> String {
    let ending = if count == 1 {
        ""
    } else if kind == Kind::Boss {
        "es"
    } else {
        "s"
    };
    if kind == Kind::Concave {
        format!("recess{}", if count == 1 { "" } else { "es" })
    } else {
        format!("{kind}{ending}")
    }
}

fn is_close(a: f64, b: f64, share: f64) -> bool {
    (a - b).abs() <= share * a.max(b)
}

fn times(ratio: f64) -> String {
    if is_close(ratio, 1.0, 1e-3) {
        String::new()
    } else {
        format!(", {} times the size", number(ratio))
    }
}

pub(super) fn same(mirrored: bool, ratio: f64) -> String {
    format!(
        "{}{}",
        if mirrored {
            "mirror image"
        } else {
            "identical"
        },
        times(ratio)
    )
}

pub(super) fn different(
    [a, b]: [&Form; 2],
    mut differences: Vec<String>,
    mirrored: bool,
) -> String {
    let (ratio, distance) = (b.scale / a.scale, a.signature.distance(&b.signature));
    let [old, new] = [a, b].map(|form| form.extents.map(|(length, _)| number(length)).join(" × "));
    let extents = if old == new {
        String::new()
    } else {
        format!(", {new} mm, not {old} mm")
    };
    let base = match distance {
        ..SAME_SHAPE if have_same_measures(a, b, ratio) => {
            format!("same base shape{}", times(ratio))
        }
        ..SIMILAR_SHAPE => format!("similar base shape{extents}"),
        _ => format!("different base shape{extents}"),
    };
    if differences.len() > MOST_PHRASES {
        let more = differences.drain(MOST_PHRASES - 1..).count();
        differences.push(format!("{more} other differences"));
    } else if differences.is_empty() {
        differences.push(
            if base == "same base shape" {
                "small differences in shape"
            } else {
                "same features"
            }
            .into(),
        );
    }
    let phrases = mirrored
        .then(|| "mirror image".to_owned())
        .into_iter()
        .chain([base])
        .chain(differences);
    phrases.collect::<Vec<_>>().join("; ")
}

/// Features of one kind and size.
struct Group {
    /// In each part's own millimetres.
    sizes: [f64; 2],
    counts: [usize; 2],
    areas: [f64; 2],
}

fn groups(marks: [&[Mark]; 2], kind: Kind, ratio: f64) -> Vec<Group> {
    let sides = [(0, ratio), (1, 1.0)].into_iter();
    let mut all: Vec<_> = sides
        .flat_map(|(side, ratio)| {
            marks[side]
                .iter()
                .filter(|mark| mark.kind == kind)
                .map(move |mark| (mark.size * ratio, side, mark.area * ratio * ratio))
        })
        .collect();
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    let group = |members: &[(f64, usize, f64)]| {
        let of = |side| members.iter().filter(move |member| member.1 == side);
        Group {
            sizes: [members[0].0 / ratio, members[0].0],
            counts: [0, 1].map(|side| of(side).count()),
            areas: [0, 1].map(|side| of(side).map(|member| member.2).sum()),
        }
    };
    all.chunk_by(|a, b| is_close(a.0, b.0, SAME_SIZE))
        .map(group)
        .collect()
}

/// The first part is scaled by `ratio`. Places are only spoken of on the same base shape.
pub(super) fn features(
    marks: [&[Mark]; 2],
    pairs: &[Pair],
    ratio: f64,
    on_same_base: bool,
) -> Vec<String> {
    let mut phrases = Vec::new();
    for kind in [
        Kind::Hole,
        Kind::Concave,
        Kind::Boss,
        Kind::Rib,
        Kind::Fillet,
        Kind::Chamfer,
    ] {
        let groups = groups(marks, kind, ratio);
        let mut gone = groups.iter().filter(|group| group.counts[1] == 0);
        // How blends fall into chains depends on the order of their removal, so their area counts instead.
        let is_blend = matches!(kind, Kind::Fillet | Kind::Chamfer);
        for group in groups.iter().filter(|group| group.counts[1] > 0) {
            let ([before, now], size) = (group.counts, number(group.sizes[1]));
            let (many, same_area) = (
                noun(kind, now),
                is_close(group.areas[0], group.areas[1], SAME_AREA),
            );
            let is_moved = |pair: &&Pair| {
                let [own, theirs] = pair.marks;
                let sizes_fit = [own.size * ratio, theirs.size]
                    .iter()
                    .all(|&size| is_close(size, group.sizes[1], SAME_SIZE));
                own.kind == kind && sizes_fit && pair.distance > SAME_PLACE
            };
            let moved = if on_same_base && !(is_blend && before != now) {
                pairs.iter().filter(is_moved).count()
            } else {
                0
            };
            phrases.extend(
                match (before, (before == 0).then(|| gone.next()).flatten()) {
                    (_, Some(old)) if is_blend || old.counts[0] == now => Some(format!(
                        "{many} of {size} mm, not {} mm",
                        number(old.sizes[0])
                    )),
                    (_, Some(old)) => Some(format!(
                        "{now} {many} of {size} mm, not {} of {} mm",
                        old.counts[0],
                        number(old.sizes[0])
                    )),
                    _ if before != now && !(is_blend && same_area) => {
                        let count = now.abs_diff(before);
                        Some(format!(
                            "{count} {} {} of {size} mm",
                            if now > before { "more" } else { "fewer" },
                            noun(kind, count)
                        ))
                    }
                    _ if moved > 0 => Some(format!(
                        "{moved} {} of {size} mm elsewhere",
                        noun(kind, moved)
                    )),
                    _ if on_same_base && !same_area => Some(format!(
                        "{many} of {size} mm with another {}",
                        if is_blend {
                            "length"
                        } else {
                            "depth or outline"
                        }
                    )),
                    _ => None,
                },
            );
        }
        phrases.extend(gone.map(|old| {
            format!(
                "no {} of {} mm",
                noun(kind, old.counts[0]),
                number(old.sizes[0])
            )
        }));
    }
    phrases
}
