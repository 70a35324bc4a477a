//! Pairs the features of two parts that lie over each other, and measures how well they agree.
//!
//! Throughout, `ratio` is what the first part's lengths are multiplied by before they are compared.

use glam::DAffine3;

use crate::descriptor::PartPrint;
use crate::landmark::{Landmark, LandmarkTree};

/// A feature's partner is one of so many that are nearest.
const MAX_PARTNERS: usize = 12;
/// In choosing a partner, a difference in area counts this much beside the same one in size.
const AREA_WEIGHT: f64 = 0.1;
/// What a pair earns for its place decays at this rate with the distance, in units of the scale.
const PLACE_DECAY: f64 = 3.0;
/// The parts count as sharing a feature of this weight. Without it, one small chamfer more would be
/// all the difference that there can be.
const SHARED_WEIGHT: f64 = 1.0;

/// A feature of the first part and its partner in the second.
pub(crate) struct Pair<'a> {
    pub own: &'a Landmark,
    pub theirs: &'a Landmark,
    /// In units of the scale.
    pub distance: f64,
}

/// A pair that could be made.
struct Proposal {
    own: usize,
    theirs: usize,
    distance: f64,
    cost: f64,
}

/// Pairs that agree in size and place are made first, so that an extra feature takes nobody's
/// partner. `map` lays the first part over the second.
pub(crate) fn pair_features<'a>(
    first: &'a PartPrint,
    second: &'a PartPrint,
    second_features: &LandmarkTree,
    map: DAffine3,
    ratio: f64,
) -> Vec<Pair<'a>> {
    let mut proposals = Vec::new();
    for (own, feature) in first.features.iter().enumerate() {
        for neighbour in second_features.near(feature, map).take(MAX_PARTNERS) {
            let partner = &second.features[neighbour.index];
            proposals.push(Proposal {
                own,
                theirs: neighbour.index,
                distance: neighbour.distance,
                cost: neighbour.distance + size_difference(feature, partner, ratio),
            });
        }
    }
    proposals.sort_by(|a, b| a.cost.total_cmp(&b.cost));

    let mut own_taken = vec![false; first.features.len()];
    let mut theirs_taken = vec![false; second.features.len()];
    let mut pairs = Vec::new();
    for proposal in proposals {
        if own_taken[proposal.own] || theirs_taken[proposal.theirs] {
            continue;
        }
        own_taken[proposal.own] = true;
        theirs_taken[proposal.theirs] = true;
        pairs.push(Pair {
            own: &first.features[proposal.own],
            theirs: &second.features[proposal.theirs],
            distance: proposal.distance,
        });
    }
    pairs
}

/// It goes by logarithms, so that half the size is as far off as twice.
fn size_difference(own: &Landmark, theirs: &Landmark, ratio: f64) -> f64 {
    let in_size = (theirs.size / (own.size * ratio)).ln();
    let in_area = (theirs.area / (own.area * ratio * ratio)).ln();
    in_size.abs() + AREA_WEIGHT * in_area.abs()
}

/// From 0 to 1. A pair earns a third each for its kind, its size and its place. Large features
/// weigh more.
pub(crate) fn agreement(first: &PartPrint, second: &PartPrint, pairs: &[Pair], ratio: f64) -> f64 {
    let mut total = 0.0;
    for part in [first, second] {
        for feature in &part.features {
            total += feature.relative_size(part.whole().scale);
        }
    }
    let mut earned = 0.0;
    for pair in pairs {
        let weight = pair.own.relative_size(first.whole().scale)
            + pair.theirs.relative_size(second.whole().scale);
        let own_size = pair.own.size * ratio;
        let for_size = own_size.min(pair.theirs.size) / own_size.max(pair.theirs.size);
        let for_place = (-PLACE_DECAY * pair.distance).exp();
        earned += weight * (1.0 + for_size + for_place) / 3.0;
    }
    (SHARED_WEIGHT + earned) / (SHARED_WEIGHT + total)
}
