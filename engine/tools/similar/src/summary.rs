//! The few numbers of a descriptor from which a shortlist is made.

use serde::{Deserialize, Serialize};

use crate::descriptor::PartPrint;
use crate::signature::Signature;

/// The share of the base shape in the distance between two parts.
const BASE_WEIGHT: f64 = 0.6;
/// The share of the whole shape.
const WHOLE_WEIGHT: f64 = 0.4;
/// Either shape alone can make parts near, at this weight. A copy may have been simplified
/// differently, or have lost its features.
const ALONE_WEIGHT: f64 = 2.0;
/// Among parts with one base shape, the whole shape still counts this much.
const BESIDE_BASE_WEIGHT: f64 = 0.1;
/// Twice the size counts as this distance in shape, times ln 2.
const SIZE_WEIGHT: f64 = 0.3;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    base: Signature,
    whole: Signature,
    base_log_scale: f32,
    whole_log_scale: f32,
}

impl Summary {
    pub fn of(descriptor: &PartPrint) -> Self {
        Self {
            base: descriptor.base().signature,
            whole: descriptor.whole().signature,
            base_log_scale: descriptor.base().scale.ln() as f32,
            whole_log_scale: descriptor.whole().scale.ln() as f32,
        }
    }

    /// Unless two parts are identical, their score is at most `exp(-distance)`.
    pub fn distance(&self, other: &Self, any_scale: bool) -> f64 {
        let base = self.base.distance(&other.base);
        let whole = self.whole.distance(&other.whole);
        let base_size = size_term(self.base_log_scale - other.base_log_scale, any_scale).abs();
        let whole_size = size_term(self.whole_log_scale - other.whole_log_scale, any_scale).abs();

        let by_both = BASE_WEIGHT * base + WHOLE_WEIGHT * whole + base_size;
        let by_whole = ALONE_WEIGHT * whole + whole_size;
        let by_base = ALONE_WEIGHT * base + BESIDE_BASE_WEIGHT * whole + base_size;
        by_both.min(by_whole).min(by_base)
    }

    /// A number that differs by less than the distance between parts that are nearly the same.
    pub fn sort_key(&self, any_scale: bool) -> f64 {
        WHOLE_WEIGHT * self.whole.sort_key() + size_term(self.whole_log_scale, any_scale)
    }
}

fn size_term(log_scale: f32, any_scale: bool) -> f64 {
    if any_scale {
        0.0
    } else {
        SIZE_WEIGHT * f64::from(log_scale)
    }
}
