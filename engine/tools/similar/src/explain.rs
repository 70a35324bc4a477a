//! Says in words how the second of two parts differs from the first.
//!
//! An explanation is a phrase for the base shapes, and one for each kind and size of feature that
//! differs: "same base shape; 4 more holes of 6 mm; fillets of 2 mm, not 3 mm".

use brepress_features::recognize::Kind;

use crate::descriptor::PartPrint;
use crate::landmark::{Landmark, SAME_PLACE};
use crate::pairing::Pair;
use crate::shape::{SAME_LENGTH, ShapeDescriptor};

/// The sizes of features are equal within this share.
const SAME_SIZE: f64 = 0.01;
/// Their areas are equal within this share.
const SAME_AREA: f64 = 0.03;
/// Signatures nearer than this can be of the same shape, allowing for their samples.
const SAME_SHAPE: f64 = 0.06;
/// Signatures are weighted so that this distance makes another kind of part.
const SIMILAR_SHAPE: f64 = 0.3;
/// Features get at most this many phrases, so that an explanation can be read at a glance.
const MAX_PHRASES: usize = 6;
const SAME_BASE: &str = "same base shape";
/// The kinds in the order in which they are spoken of.
const KINDS: [Kind; 6] = [
    Kind::Hole,
    Kind::Concave,
    Kind::Boss,
    Kind::Rib,
    Kind::Fillet,
    Kind::Chamfer,
];

/// For two parts that differ at most by a mirror and a scale.
pub(crate) fn same(mirrored: bool, scale: f64) -> String {
    let what = if mirrored {
        "mirror image"
    } else {
        "identical"
    };
    format!("{what}{}", scale_remark(scale))
}

/// For two parts with these base shapes, and these differences in their features.
pub(crate) fn different(
    first: &ShapeDescriptor,
    second: &ShapeDescriptor,
    mut differences: Vec<String>,
    mirrored: bool,
) -> String {
    let base = base_phrase(first, second);
    if differences.len() > MAX_PHRASES {
        let left_out = differences.split_off(MAX_PHRASES - 1).len();
        differences.push(format!("{left_out} other differences"));
    } else if differences.is_empty() && base == SAME_BASE {
        // The parts do differ, in something that has no phrase.
        differences.push("small differences in shape".to_owned());
    } else if differences.is_empty() {
        differences.push("same features".to_owned());
    }
    let mirror = if mirrored { "mirror image; " } else { "" };
    format!("{mirror}{base}; {}", differences.join("; "))
}

fn base_phrase(first: &ShapeDescriptor, second: &ShapeDescriptor) -> String {
    let scale = second.scale / first.scale;
    let distance = first.signature.distance(&second.signature);
    if distance < SAME_SHAPE && first.has_same_measures(second, scale) {
        return format!("{SAME_BASE}{}", scale_remark(scale));
    }
    let likeness = if distance < SIMILAR_SHAPE {
        "similar"
    } else {
        "different"
    };
    let old = dimensions(first);
    let new = dimensions(second);
    if old == new {
        format!("{likeness} base shape")
    } else {
        format!("{likeness} base shape, {new} mm, not {old} mm")
    }
}

fn dimensions(shape: &ShapeDescriptor) -> String {
    shape.extents.map(|(length, _)| number(length)).join(" × ")
}

fn scale_remark(scale: f64) -> String {
    if is_close(scale, 1.0, SAME_LENGTH) {
        String::new()
    } else {
        format!(", {} times the size", number(scale))
    }
}

/// A phrase for each kind and size of feature that differs, once the first part is scaled by
/// `ratio`.
pub(crate) fn feature_differences(
    first: &PartPrint,
    second: &PartPrint,
    pairs: &[Pair],
    ratio: f64,
) -> Vec<String> {
    let context = Context {
        pairs,
        ratio,
        on_same_base: first.base().has_same_measures(second.base(), ratio),
    };
    let mut phrases = Vec::new();
    for kind in KINDS {
        let (gone, present): (Vec<_>, Vec<_>) =
            groups(&first.features, &second.features, kind, ratio)
                .into_iter()
                .partition(|group| group.now.count == 0);
        // A size that is new is taken to replace one that is gone, the largest first.
        let mut gone = gone.iter();
        for group in &present {
            if group.before.count == 0
                && let Some(old) = gone.next()
            {
                phrases.push(replacement_phrase(old, group));
            } else {
                phrases.extend(context.change_phrase(group));
            }
        }
        for old in gone {
            let features = noun(kind, old.before.count);
            phrases.push(format!("no {features} of {} mm", number(old.before.size)));
        }
    }
    phrases
}

/// The features of one kind and size, in both parts.
struct Group {
    kind: Kind,
    before: Tally,
    now: Tally,
}

/// What one part has of a group.
struct Tally {
    /// In the part's own millimetres.
    size: f64,
    count: usize,
    /// At the second part's scale.
    area: f64,
}

/// A feature of either part, at the second part's scale.
struct Member {
    is_of_first: bool,
    size: f64,
    area: f64,
}

/// The groups of one kind, from the largest size to the smallest.
fn groups(first: &[Landmark], second: &[Landmark], kind: Kind, ratio: f64) -> Vec<Group> {
    let mut members = Vec::new();
    for (features, is_of_first, ratio) in [(first, true, ratio), (second, false, 1.0)] {
        for feature in features.iter().filter(|feature| feature.kind == kind) {
            members.push(Member {
                is_of_first,
                size: feature.size * ratio,
                area: feature.area * ratio * ratio,
            });
        }
    }
    members.sort_by(|a, b| b.size.total_cmp(&a.size));

    let mut groups = Vec::new();
    for alike in members.chunk_by(|a, b| is_close(a.size, b.size, SAME_SIZE)) {
        let size = alike[0].size;
        let mut before = Tally {
            size: size / ratio,
            count: 0,
            area: 0.0,
        };
        let mut now = Tally {
            size,
            count: 0,
            area: 0.0,
        };
        for member in alike {
            let tally = if member.is_of_first {
                &mut before
            } else {
                &mut now
            };
            tally.count += 1;
            tally.area += member.area;
        }
        groups.push(Group { kind, before, now });
    }
    groups
}

/// How blends fall into chains depends on the order of their removal, so their number means little
/// and their area counts instead.
fn is_blend(kind: Kind) -> bool {
    matches!(kind, Kind::Fillet | Kind::Chamfer)
}

fn replacement_phrase(old: &Group, new: &Group) -> String {
    let count = new.now.count;
    let old_count = old.before.count;
    let features = noun(new.kind, count);
    let size = number(new.now.size);
    let old_size = number(old.before.size);
    if is_blend(new.kind) || old_count == count {
        format!("{features} of {size} mm, not {old_size} mm")
    } else {
        format!("{count} {features} of {size} mm, not {old_count} of {old_size} mm")
    }
}

/// What is known about the two parts as wholes.
struct Context<'a> {
    pairs: &'a [Pair<'a>],
    ratio: f64,
    /// Places and depths are only spoken of on the same base shape.
    on_same_base: bool,
}

impl Context<'_> {
    /// The most telling change to a group, if it has changed.
    fn change_phrase(&self, group: &Group) -> Option<String> {
        let Group { kind, before, now } = group;
        let size = number(now.size);
        let same_count = before.count == now.count;
        let same_area = is_close(before.area, now.area, SAME_AREA);
        let is_only_divided_differently = is_blend(*kind) && same_area;
        if !same_count && !is_only_divided_differently {
            let count = now.count.abs_diff(before.count);
            let more = if now.count > before.count {
                "more"
            } else {
                "fewer"
            };
            return Some(format!(
                "{count} {more} {} of {size} mm",
                noun(*kind, count)
            ));
        }
        // The centres of blends that are divided differently cannot be compared.
        if !self.on_same_base || !same_count {
            return None;
        }
        let moved = self.count_moved(group);
        if moved > 0 {
            return Some(format!(
                "{moved} {} of {size} mm elsewhere",
                noun(*kind, moved)
            ));
        }
        if same_area {
            return None;
        }
        let features = noun(*kind, now.count);
        let measure = if is_blend(*kind) {
            "length"
        } else {
            "depth or outline"
        };
        Some(format!("{features} of {size} mm with another {measure}"))
    }

    fn count_moved(&self, group: &Group) -> usize {
        self.pairs
            .iter()
            .filter(|pair| pair.own.kind == group.kind && pair.distance > SAME_PLACE)
            .filter(|pair| is_close(pair.own.size * self.ratio, group.now.size, SAME_SIZE))
            .filter(|pair| is_close(pair.theirs.size, group.now.size, SAME_SIZE))
            .count()
    }
}

fn is_close(a: f64, b: f64, share: f64) -> bool {
    (a - b).abs() <= share * a.max(b)
}

/// Three significant digits, without zeros at the end.
fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    rounded.to_string()
}

fn noun(kind: Kind, count: usize) -> String {
    match (kind, count) {
        (Kind::Concave, 1) => "recess".to_owned(),
        (Kind::Concave, _) => "recesses".to_owned(),
        (_, 1) => kind.to_string(),
        (Kind::Boss, _) => "bosses".to_owned(),
        _ => format!("{kind}s"),
    }
}
