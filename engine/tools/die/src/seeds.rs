//! Where streamlines start on the outlet.
//!
//! Seeds are rising places on the outlet's ring. The last is the first again, a whole turn later.
//! A *span* lies between one seed and the next.

use brepress_brep::spaced;

use crate::contour::Contour;

/// Corners within this share of the perimeter of each other get one seed.
const SAME_CORNER_SHARE: f64 = 1e-6;
/// A span is at most this many times as long as its neighbours, since a spline overshoots between
/// uneven points. It is above 2, so that halving one span does not force its neighbours to follow.
const MAX_SPAN_RATIO: f64 = 2.5;

/// About `count` evenly spaced seeds, with one on each corner.
pub(crate) fn first_seeds(outlet: &Contour, count: usize) -> Vec<f64> {
    let perimeter = outlet.ring.length();
    let mut stops = outlet.corners();
    if stops.is_empty() {
        stops.push(0.0);
    }
    stops.push(stops[0] + perimeter);
    stops.dedup_by(|later, earlier| *later - *earlier < SAME_CORNER_SHARE * perimeter);

    let mut seeds = vec![stops[0]];
    for &[from, to] in stops.array_windows() {
        let spans = ((to - from) / perimeter * count as f64).round().max(1.0);
        seeds.extend(spaced([from, to], spans as usize).skip(1));
    }
    graded(seeds)
}

/// Halves the marked spans, and then any that are left much longer than a neighbour.
pub(crate) fn refined(seeds: &[f64], marked: &[bool]) -> Vec<f64> {
    graded(halved(seeds, marked))
}

fn halved(seeds: &[f64], marked: &[bool]) -> Vec<f64> {
    let mut finer = vec![seeds[0]];
    for (&[from, to], &is_marked) in seeds.array_windows().zip(marked) {
        if is_marked {
            finer.push(from.midpoint(to));
        }
        finer.push(to);
    }
    finer
}

/// Halves spans until none is much longer than a neighbour.
fn graded(mut seeds: Vec<f64>) -> Vec<f64> {
    loop {
        let widths: Vec<_> = seeds.array_windows().map(|[from, to]| to - from).collect();
        let count = widths.len();
        let mut too_long = Vec::with_capacity(count);
        for (span, &width) in widths.iter().enumerate() {
            let next = widths[(span + 1) % count];
            let previous = widths[(span + count - 1) % count];
            too_long.push(width > MAX_SPAN_RATIO * next.min(previous));
        }
        if !too_long.contains(&true) {
            return seeds;
        }
        seeds = halved(&seeds, &too_long);
    }
}
