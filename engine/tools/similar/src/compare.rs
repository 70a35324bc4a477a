//! How alike two parts are.

use serde::{Deserialize, Serialize};

use super::align::{Alignment, MarkIndex, align, face_for_face};
use super::explain;
use super::form::{Form, Signature};
use super::print::{Mark, PartPrint};

/// The shares of the shape without its features, and with them, in the distance between two parts.
const FORM_WEIGHTS: [f64; 2] = [0.6, 0.4];
/// Either shape alone can make parts near, at this weight: a copy may have been simplified differently, or
/// have lost its features.
const ALONE: f64 = 2.0;
/// Among parts with one base shape, the other shape still counts this much.
const BESIDE_BASE: f64 = 0.1;
/// Twice the size counts as this distance in shape, times ln 2.
const SIZE_WEIGHT: f64 = 0.3;
/// The share of the score that features decide.
const FEATURE_WEIGHT: f64 = 0.2;
/// A mirror image ranks just behind the part itself.
const MIRRORED: f64 = 0.99;
/// Lengths this close are equal, and so are moments within five times as much. Meshes leave that much doubt.
const EQUAL: f64 = 1e-3;
/// A feature's partner is one of so many that are nearest.
const PARTNERS: usize = 12;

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

/// What a shortlist is made from.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Summary {
    pub signatures: [Signature; 2],
    pub log_scales: [f32; 2],
}

impl Summary {
    /// No comparison scores above the exponential of the negative of this, but that of identical parts.
    pub fn distance(&self, other: &Self, any_scale: bool) -> f64 {
        let [base, whole] =
            [0, 1].map(|form| self.signatures[form].distance(&other.signatures[form]));
        let size = |form: usize| {
            if any_scale {
                0.0
            } else {
                SIZE_WEIGHT * f64::from(self.log_scales[form] - other.log_scales[form]).abs()
            }
        };
        let both = FORM_WEIGHTS[0] * base + FORM_WEIGHTS[1] * whole + size(0);
        both.min(ALONE * whole + size(1))
            .min(ALONE * base + BESIDE_BASE * whole + size(0))
    }

    /// A number to sort by, which differs less than the distance between parts that are nearly the same.
    pub fn key(&self, any_scale: bool) -> f64 {
        FORM_WEIGHTS[1] * self.signatures[1].key()
            + if any_scale {
                0.0
            } else {
                SIZE_WEIGHT * f64::from(self.log_scales[1])
            }
    }
}

/// A feature of the first part and its partner in the second.
pub(super) struct Pair<'a> {
    pub marks: [&'a Mark; 2],
    /// In units of the scale.
    pub distance: f64,
}

/// Whether they are equal once the first is scaled by `ratio`, wherever they lie.
pub(super) fn have_same_measures(a: &Form, b: &Form, ratio: f64) -> bool {
    let close = |a: f64, b: f64| (a * ratio - b).abs() <= EQUAL * b;
    let spreads_agree = (a.spreads * a.scale * ratio - b.spreads * b.scale)
        .abs()
        .cmple(EQUAL * b.scale * (b.spreads + 0.1))
        .all();
    spreads_agree
        && close(a.area.sqrt(), b.area.sqrt())
        && close(a.volume.max(0.0).cbrt(), b.volume.max(0.0).cbrt())
}

impl PartPrint {
    pub(super) fn summary(&self) -> Summary {
        Summary {
            signatures: self.forms.each_ref().map(|form| form.signature),
            log_scales: self.forms.each_ref().map(|form| form.scale.ln() as f32),
        }
    }

    /// Tells how another part differs from this one. With `any_scale`, size does not count.
    pub fn compare(&self, other: &Self, any_scale: bool) -> Comparison {
        let [base_scale, scale] =
            [0, 1].map(|form| other.forms[form].scale / self.forms[form].scale);
        let same = |mirrored: bool| {
            let score = if mirrored { MIRRORED } else { 1.0 };
            Comparison {
                score,
                identical: !mirrored,
                mirrored,
                scale,
                explanation: explain::same(mirrored, scale),
            }
        };
        let measures_agree = have_same_measures(
            &self.forms[1],
            &other.forms[1],
            if any_scale { scale } else { 1.0 },
        );
        if let Some(mirrored) = measures_agree.then(|| face_for_face(self, other)).flatten() {
            return same(mirrored);
        }

        let index = MarkIndex::new(&other.marks, other.forms[1].scale);
        let [plain, mirror] = align(self, other, &index);
        let mirrored = mirror.misfit + 2.0 * EQUAL < plain.misfit / 3.0;
        let (alignment, ratio) = (
            if mirrored { mirror } else { plain },
            if any_scale { base_scale } else { 1.0 },
        );
        let (pairs, bases) = (
            self.pairs(other, &index, alignment, ratio),
            [&self.forms[0], &other.forms[0]],
        );
        let differences = explain::features(
            [&self.marks, &other.marks],
            &pairs,
            ratio,
            have_same_measures(bases[0], bases[1], ratio),
        );
        if measures_agree && alignment.shape_misfit < 5.0 * EQUAL && differences.is_empty() {
            return same(mirrored);
        }
        let by_shape = (-self.summary().distance(&other.summary(), any_scale)).exp();
        let likeness =
            by_shape * (1.0 - FEATURE_WEIGHT * (1.0 - self.agreement(other, &pairs, ratio)));
        let score = likeness.min(0.999) * if mirrored { MIRRORED } else { 1.0 };
        Comparison {
            score,
            identical: false,
            mirrored,
            scale,
            explanation: explain::different(bases, differences, mirrored),
        }
    }

    /// Pairs that agree in size and place are made first, so that an extra feature takes nobody's partner.
    fn pairs<'a>(
        &'a self,
        other: &'a Self,
        index: &MarkIndex,
        alignment: Alignment,
        ratio: f64,
    ) -> Vec<Pair<'a>> {
        let options = self.marks.iter().enumerate().flat_map(|(own, mark)| {
            let unlike = move |theirs: &Mark| {
                (theirs.size / (mark.size * ratio)).ln().abs()
                    + 0.1 * (theirs.area / (mark.area * ratio * ratio)).ln().abs()
            };
            let near = index.near(mark, alignment.map).take(PARTNERS);
            near.map(move |(theirs, distance)| {
                (
                    distance + unlike(&other.marks[theirs]),
                    own,
                    theirs,
                    distance,
                )
            })
        });
        let mut options: Vec<_> = options.collect();
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut own_free, mut theirs_free) =
            (vec![true; self.marks.len()], vec![true; other.marks.len()]);
        let pair = |(_, own, theirs, distance): (f64, usize, usize, f64)| {
            (own_free[own] && theirs_free[theirs]).then(|| {
                (own_free[own], theirs_free[theirs]) = (false, false);
                Pair {
                    marks: [&self.marks[own], &other.marks[theirs]],
                    distance,
                }
            })
        };
        options.into_iter().filter_map(pair).collect()
    }

    /// From 0 to 1. A pair earns a third each for its kind, its size and its place. Large features weigh more.
    fn agreement(&self, other: &Self, pairs: &[Pair], ratio: f64) -> f64 {
        let weight = |mark: &Mark, print: &Self| mark.area.sqrt() / print.forms[1].scale;
        let total: f64 = [self, other]
            .iter()
            .flat_map(|print| print.marks.iter().map(|mark| weight(mark, print)))
            .sum();
        let earned = pairs.iter().map(
            |&Pair {
                 marks: [own, theirs],
                 distance,
             }| {
                let sizes =
                    (own.size * ratio).min(theirs.size) / (own.size * ratio).max(theirs.size);
                (weight(own, self) + weight(theirs, other))
                    * (1.0 + sizes + (-3.0 * distance).exp())
                    / 3.0
            },
        );
        // Without this, one small chamfer more would be all the difference that there can be.
        const SHARED: f64 = 1.0;
        (SHARED + earned.sum::<f64>()) / (SHARED + total)
    }
}
