//! The sizes of the field's elements, and the division of a contour into their sides.
//!
//! The counts here hold at a fineness of 1. They trade time against the smoothness of the
//! isotherms, and the test with two concentric circles bounds the error that they leave.

use brepress_planar::Ring;

use crate::contour::Contour;
use crate::field::mesh::Boundary;
use crate::settings::Contours;

/// How many of the largest elements span the billet.
const ELEMENTS_ACROSS_BILLET: f64 = 50.0;
/// At least this many elements lie along the outlet.
const ELEMENTS_ALONG_OUTLET: f64 = 400.0;
/// This many of the smallest elements would lie along it. They are used at corners, where the
/// gradient is zero or unbounded.
const CORNER_ELEMENTS_ALONG_OUTLET: f64 = 3000.0;
/// About this many elements span each gap, such as a slot.
const ELEMENTS_ACROSS_GAP: f64 = 6.0;
/// The rate at which elements grow with their distance from smaller ones.
const GROWTH: f64 = 0.15;
/// A lower fineness than this does not make them grow any faster.
const MIN_GROWTH_FINENESS: f64 = 0.25;
/// A contour turns by at most this many radians (9°) along one side of an element.
const MAX_TURN: f64 = 0.15;
/// A side is at least this share of the stretch that it stands for. That finds the S-shaped
/// stretches, whose two turns cancel out.
const MIN_CHORD_SHARE: f64 = 0.99;
/// The ray that looks across a gap starts this share of a side's length off the contour, so that it
/// does not hit the side itself.
const RAY_CLEARANCE: f64 = 0.05;

pub(super) struct Sizing<'a> {
    contours: &'a Contours,
    fineness: f64,
    pub largest: f64,
    along_outlet: f64,
    pub smallest: f64,
}

impl<'a> Sizing<'a> {
    pub fn new(contours: &'a Contours, fineness: f64) -> Self {
        let largest = contours.billet.ring.size() / ELEMENTS_ACROSS_BILLET / fineness;
        let perimeter = contours.outlet.ring.length();
        let along_outlet = (perimeter / ELEMENTS_ALONG_OUTLET / fineness).min(largest);
        let smallest = along_outlet * ELEMENTS_ALONG_OUTLET / CORNER_ELEMENTS_ALONG_OUTLET;
        Self {
            contours,
            fineness,
            largest,
            along_outlet,
            smallest,
        }
    }

    pub fn growth(&self) -> f64 {
        GROWTH / self.fineness.max(MIN_GROWTH_FINENESS)
    }

    fn contour(&self, boundary: Boundary) -> &Contour {
        match boundary {
            Boundary::Outlet => &self.contours.outlet,
            Boundary::Billet => &self.contours.billet,
        }
    }

    /// A contour as a polygon whose sides are short at corners, in bends and at narrow gaps.
    pub fn polygon(&self, boundary: Boundary) -> Ring {
        let contour = self.contour(boundary);
        let ring = &contour.ring;
        let mut corners = contour.corners();

        // Start with the stretches between corners, and halve each until it is fine enough. The
        // stack holds the next stretch on top, so the points come out in order.
        let mut pending: Vec<[f64; 2]> = match corners.first() {
            None => vec![[0.0, ring.length()]],
            Some(&first) => {
                corners.push(first + ring.length());
                corners.array_windows().rev().copied().collect()
            }
        };
        let mut points = Vec::new();
        while let Some([from, to]) = pending.pop() {
            let is_smallest = to - from < 2.0 * self.smallest;
            let is_at_corner = corners.contains(&from) || corners.contains(&to);
            if is_smallest || (!is_at_corner && self.can_be_one_side(boundary, [from, to])) {
                points.push(ring.at(from));
            } else {
                let middle = from.midpoint(to);
                pending.extend([[middle, to], [from, middle]]);
            }
        }
        Ring::new(points)
    }

    /// Whether the stretch between two places is short, nearly straight, and at no narrow gap.
    fn can_be_one_side(&self, boundary: Boundary, [from, to]: [f64; 2]) -> bool {
        let length = to - from;
        let longest = match boundary {
            Boundary::Outlet => self.along_outlet,
            Boundary::Billet => self.largest,
        };
        if length > longest {
            return false;
        }

        let ring = &self.contour(boundary).ring;
        let [start, middle, end] = [from, from.midpoint(to), to].map(|place| ring.at(place));
        // An arc turns twice as far as the chords of its two halves do.
        let turn = (middle - start).angle_to(end - middle).abs() * 2.0;
        if turn > MAX_TURN / self.fineness || start.distance(end) < MIN_CHORD_SHARE * length {
            return false;
        }

        // Both contours run anticlockwise, so each has its inside on the left.
        let left = (end - start).perp().normalize_or_zero();
        let into_field = match boundary {
            Boundary::Outlet => -left,
            Boundary::Billet => left,
        };
        let reach = length * ELEMENTS_ACROSS_GAP * self.fineness;
        let ray = Ring::new([
            middle + into_field * RAY_CLEARANCE * length,
            middle + into_field * reach,
        ]);
        let Contours { outlet, billet } = self.contours;
        outlet.ring.crossing(&ray).is_none() && billet.ring.crossing(&ray).is_none()
    }
}
