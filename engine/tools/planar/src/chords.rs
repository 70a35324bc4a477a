//! Dividing a stroke into chords. The *sag* is how far a chord may be from the curve.

use brepress_brep::{Curve, SplineCurve, spaced};
use glam::DVec3;

use crate::stroke::Stroke;

/// Keeps a tiny tolerance from asking for endless work.
const MAX_CHORDS: usize = 4096;
/// Each span of a curve is halved at most this often.
const MAX_HALVINGS: usize = 8;
/// Whatever the sag, a chord of a conic spans at most this many radians.
const MAX_TURN: f64 = 0.2;
/// Whatever the sag, a spline strays from a chord by at most this share of its length. An arc that
/// turns by [`MAX_TURN`] strays by a little less, 0.025.
pub(crate) const MAX_BOW: f64 = 0.03;
/// A span of a spline starts as one part for each degree, up to this many. The middle of a whole
/// S-shaped span could lie on its chord.
const MAX_FIRST_PARTS: usize = 3;

impl Stroke {
    /// Parameters, from end to end, whose chords stay within `sag` of the curve and turn little.
    pub fn cuts(&self, sag: f64) -> Vec<f64> {
        match &self.curve {
            Curve::Circle { radius, .. } | Curve::Ellipse { major: radius, .. } => {
                // A chord that spans a small angle a sags by radius × a² / 8.
                let turn = (8.0 * sag / radius).sqrt().min(MAX_TURN);
                let count = (self.sweep() / turn).ceil() as usize;
                spaced(self.range, count.clamp(2, MAX_CHORDS)).collect()
            }
            Curve::Spline(spline) => self.spline_cuts(spline, sag),
            _ => self.range.to_vec(),
        }
    }

    /// The points at [`Self::cuts`].
    pub fn points(&self, sag: f64) -> Vec<DVec3> {
        self.cuts(sag)
            .into_iter()
            .map(|t| self.curve.point(t))
            .collect()
    }

    fn spline_cuts(&self, spline: &SplineCurve, sag: f64) -> Vec<f64> {
        // A spline may have a corner at any knot, so each is a cut.
        let [from, to] = self.range;
        let knots = spline.basis.knots.iter().copied();
        let mut breaks = vec![from];
        breaks.extend(knots.filter(|&knot| knot > from && knot < to));
        breaks.push(to);
        breaks.dedup();

        let mut cuts = vec![from];
        for &span in breaks.array_windows() {
            let parts: Vec<_> = spaced(span, spline.basis.degree.min(MAX_FIRST_PARTS)).collect();
            for &part in parts.array_windows() {
                self.halve(part, sag, MAX_HALVINGS, &mut cuts);
            }
        }
        cuts
    }

    /// Adds the cuts of a range, without its start.
    fn halve(&self, [from, to]: [f64; 2], sag: f64, halvings_left: usize, cuts: &mut Vec<f64>) {
        let middle = from.midpoint(to);
        let [start, halfway, end] = [from, middle, to].map(|t| self.curve.point(t));
        let along = (end - start).normalize_or_zero();
        let bow = (halfway - start).reject_from_normalized(along).length();
        if halvings_left > 0 && bow > sag.min(MAX_BOW * start.distance(end)) {
            self.halve([from, middle], sag, halvings_left - 1, cuts);
            self.halve([middle, to], sag, halvings_left - 1, cuts);
        } else {
            cuts.push(to);
        }
    }
}
