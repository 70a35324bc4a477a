//! How alike two parts are.
//!
//! 1. If their measures agree and each face of one can lie on a face of the other, they are the
//!    same part.
//! 2. Otherwise lay one over the other, with a mirror if that fits clearly better, and pair their
//!    features. They are still the same part if that shows no difference.
//! 3. The score is the likeness of their summaries, less up to a fifth for features that disagree.

use serde::Serialize;

use crate::align::{align, match_faces};
use crate::descriptor::PartPrint;
use crate::explain;
use crate::landmark::LandmarkTree;
use crate::pairing::{agreement, pair_features};
use crate::shape::SAME_LENGTH;
use crate::summary::Summary;

/// The share of the score that features decide.
const FEATURE_WEIGHT: f64 = 0.2;
/// A mirror image ranks just behind the part itself.
const MIRROR_FACTOR: f64 = 0.99;
/// Parts that differ score no more than this, so that 1 means identical.
const MAX_SCORE_IF_DIFFERENT: f64 = 0.999;
/// Moments are equal within this misfit. They hold up to the fourth power of lengths, and so
/// several times their error.
const SAME_MOMENTS: f64 = 5.0 * SAME_LENGTH;
/// A mirror image must fit this many times better than the part as it is.
const MIRROR_ADVANTAGE: f64 = 3.0;
/// This is added to the mirror's misfit first. A symmetric part fits both ways up to the noise of
/// its mesh, and that noise must not decide.
const MIRROR_HANDICAP: f64 = 2.0 * SAME_LENGTH;

/// How a part differs from the one that it was compared with.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// From 0 to 1, which only identical parts have.
    pub score: f64,
    /// Whether no difference was found, and it is no mirror image.
    pub identical: bool,
    /// Whether it fits clearly better as a mirror image.
    pub mirrored: bool,
    /// Its size over the other's.
    pub scale: f64,
    /// Such as "same base shape; 4 more holes of 6 mm".
    pub explanation: String,
}

impl Comparison {
    /// For two parts that differ at most by a mirror and a scale.
    fn same_part(mirrored: bool, scale: f64) -> Self {
        Self {
            score: mirror_factor(mirrored),
            identical: !mirrored,
            mirrored,
            scale,
            explanation: explain::same(mirrored, scale),
        }
    }
}

fn mirror_factor(mirrored: bool) -> f64 {
    if mirrored { MIRROR_FACTOR } else { 1.0 }
}

impl PartPrint {
    /// Tells how another part differs from this one. With `any_scale`, size does not count.
    pub fn compare(&self, other: &Self, any_scale: bool) -> Comparison {
        let scale = other.whole().scale / self.whole().scale;
        let whole_ratio = if any_scale { scale } else { 1.0 };
        let measures_agree = self.whole().has_same_measures(other.whole(), whole_ratio);
        if measures_agree && let Some(matched) = match_faces(self, other) {
            return Comparison::same_part(matched.mirrored, scale);
        }

        let their_features = LandmarkTree::new(&other.features, other.whole().scale);
        let [plain, mirror] = align(self, other, &their_features);
        let mirrored = mirror.misfit + MIRROR_HANDICAP < plain.misfit / MIRROR_ADVANTAGE;
        let alignment = if mirrored { mirror } else { plain };

        // Features are scaled as the base shapes are, whose size does not depend on them.
        let ratio = if any_scale {
            other.base().scale / self.base().scale
        } else {
            1.0
        };
        let pairs = pair_features(self, other, &their_features, alignment.map, ratio);
        let differences = explain::feature_differences(self, other, &pairs, ratio);
        if measures_agree && alignment.shape_misfit < SAME_MOMENTS && differences.is_empty() {
            return Comparison::same_part(mirrored, scale);
        }

        let distance = Summary::of(self).distance(&Summary::of(other), any_scale);
        let disagreement = 1.0 - agreement(self, other, &pairs, ratio);
        let likeness = (-distance).exp() * (1.0 - FEATURE_WEIGHT * disagreement);
        Comparison {
            score: likeness.min(MAX_SCORE_IF_DIFFERENT) * mirror_factor(mirrored),
            identical: false,
            mirrored,
            scale,
            explanation: explain::different(self.base(), other.base(), differences, mirrored),
        }
    }
}
