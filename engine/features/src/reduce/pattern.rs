//! Patterns: equal features, such as a row of holes, that are removed and restored as one.
//!
//! Features form a pattern if they have the same kind, number of faces and area, and are equally
//! deep in the dependence graph. None of those can depend on another, so no cycle arises.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use brepress_brep::tolerance::removal::SAME_FEATURE_AREA;

use super::record::{Feature, Record};
use crate::recognize::Kind;

/// What the members of a pattern have in common, apart from their area. The depth comes first, so
/// that patterns in this order come after all that they depend on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    depth: usize,
    kind: Kind,
    faces: usize,
}

/// Makes one feature of each pattern.
pub(super) fn join_patterns(features: Vec<(Feature, Record)>) -> Vec<(Feature, Record)> {
    let pattern_of = number_patterns(&features);
    let mut joined = BTreeMap::new();
    for ((mut feature, record), &pattern) in features.into_iter().zip(&pattern_of) {
        for earlier in &mut feature.after {
            *earlier = pattern_of[*earlier as usize];
        }
        match joined.entry(pattern) {
            Entry::Vacant(entry) => {
                entry.insert((feature, record));
            }
            Entry::Occupied(entry) => add_member(entry.into_mut(), feature, record),
        }
    }
    for (feature, _) in joined.values_mut() {
        feature.after.sort_unstable();
        feature.after.dedup();
    }
    joined.into_values().collect()
}

fn add_member((pattern, records): &mut (Feature, Record), feature: Feature, record: Record) {
    pattern.count += feature.count;
    pattern.deviation = pattern.deviation.max(feature.deviation);
    pattern.saves = pattern.saves.plus(feature.saves, 1);
    pattern.after.extend(feature.after);
    records.undo.then(record.undo);
    records.recipes.extend(record.recipes);
}

/// The number of each feature's pattern.
fn number_patterns(features: &[(Feature, Record)]) -> Vec<u32> {
    let areas: Vec<_> = features.iter().map(|(feature, _)| feature.area).collect();
    let mut pattern_of = vec![0; features.len()];
    let mut patterns = 0;
    for mut members in group_by_likeness(features).into_values() {
        members.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
        // Each is compared with its pattern's smallest member, so small differences cannot add up.
        let mut largest_equal: Option<f64> = None;
        for member in members {
            let is_equal = largest_equal.is_some_and(|largest| areas[member] <= largest);
            if !is_equal {
                patterns += 1;
                largest_equal = Some(areas[member] * (1.0 + SAME_FEATURE_AREA));
            }
            pattern_of[member] = patterns - 1;
        }
    }
    pattern_of
}

fn group_by_likeness(features: &[(Feature, Record)]) -> BTreeMap<Likeness, Vec<usize>> {
    let mut depths: Vec<usize> = Vec::new();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (index, (feature, record)) in features.iter().enumerate() {
        let depth = feature
            .after
            .iter()
            .map(|&earlier| depths[earlier as usize] + 1)
            .max()
            .unwrap_or(0);
        depths.push(depth);
        let faces = record
            .recipes
            .iter()
            .map(|recipe| recipe.faces().len())
            .sum();
        groups
            .entry(Likeness {
                depth,
                kind: feature.kind,
                faces,
            })
            .or_default()
            .push(index);
    }
    groups
}
