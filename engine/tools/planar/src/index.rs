//! Spatial indexes over points and strokes.

use brepress_brep::{Bounds, Curve};
use glam::DVec3;

use crate::chords::MAX_BOW;
use crate::stroke::Stroke;

/// A leaf of the tree holds at most this many items.
const LEAF: usize = 12;

pub(crate) trait Boxed: Copy + Send {
    fn bounds(self) -> Bounds;
}

impl Boxed for Bounds {
    fn bounds(self) -> Bounds {
        self
    }
}

impl Boxed for DVec3 {
    fn bounds(self) -> Bounds {
        Bounds {
            low: self,
            high: self,
        }
    }
}

/// A tree of boxes over items, each with a number of the caller's.
///
/// `rstar` divides all three axes alike, which makes it ten times slower on a flat drawing.
pub(crate) struct Index<T> {
    items: Vec<(T, usize)>,
    /// Each is followed by those of its first half, and then by those of its second.
    boxes: Vec<Bounds>,
}

pub(crate) type Points = Index<DVec3>;

impl<T: Boxed> Index<T> {
    pub fn new(items: impl Iterator<Item = (T, usize)>) -> Self {
        let mut items: Vec<_> = items.collect();
        let leaves = items.len().div_ceil(LEAF).next_power_of_two();
        let mut boxes = vec![Bounds::EMPTY; 2 * leaves - 1];
        arrange(&mut items, &mut boxes);
        Self { items, boxes }
    }

    /// The items whose boxes a test accepts. It must also accept any box around such a one.
    pub fn select(&self, test: impl Fn(Bounds) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        gather(&self.items, &self.boxes, &test, &mut found);
        found
    }
}

/// Fills in the boxes of a subtree, halving its items across the longest side of each box.
fn arrange<T: Boxed>(items: &mut [(T, usize)], boxes: &mut [Bounds]) {
    let [whole, below @ ..] = boxes else { return };
    *whole = items
        .iter()
        .fold(Bounds::EMPTY, |all, (item, _)| all.union(item.bounds()));
    if below.is_empty() || items.is_empty() {
        return;
    }
    let axis = (whole.high - whole.low).max_position();
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |&(a, _), &(b, _)| {
        doubled_centre(a, axis).total_cmp(&doubled_centre(b, axis))
    });
    let (first_items, second_items) = items.split_at_mut(middle);
    let (first_boxes, second_boxes) = below.split_at_mut(below.len() / 2);
    rayon::join(
        || arrange(first_items, first_boxes),
        || arrange(second_items, second_boxes),
    );
}

fn doubled_centre(item: impl Boxed, axis: usize) -> f64 {
    let bounds = item.bounds();
    bounds.low[axis] + bounds.high[axis]
}

fn gather<T: Boxed>(
    items: &[(T, usize)],
    boxes: &[Bounds],
    test: &impl Fn(Bounds) -> bool,
    found: &mut Vec<usize>,
) {
    let [whole, below @ ..] = boxes else { return };
    if !test(*whole) {
        return;
    }
    if below.is_empty() {
        for &(item, number) in items {
            if test(item.bounds()) {
                found.push(number);
            }
        }
        return;
    }
    let (first_items, second_items) = items.split_at(items.len() / 2);
    let (first_boxes, second_boxes) = below.split_at(below.len() / 2);
    gather(first_items, first_boxes, test, found);
    gather(second_items, second_boxes, test, found);
}

/// A test for the boxes that a segment comes near. A long slanted one fills little of its own box.
pub(crate) fn near_segment([from, to]: [DVec3; 2], reach: f64) -> impl Fn(Bounds) -> bool {
    let around = Bounds::of([from, to]).grown(reach);
    // Besides the box's own axes, only these directions can separate it from the segment.
    let across = [DVec3::X, DVec3::Y, DVec3::Z].map(|axis| axis.cross(to - from));
    move |bounds| {
        if !bounds.overlaps(&around) {
            return false;
        }
        let to_centre = bounds.low.midpoint(bounds.high) - from;
        let half_size = (bounds.high - bounds.low) / 2.0 + reach;
        across
            .iter()
            .all(|side| to_centre.dot(*side).abs() <= half_size.dot(side.abs()))
    }
}

impl Points {
    pub fn within(&self, point: DVec3, reach: f64) -> impl Iterator<Item = usize> {
        let around = point.bounds().grown(reach);
        self.select(|bounds| bounds.overlaps(&around) && bounds.distance(point) <= reach)
            .into_iter()
    }

    /// All points within reach of a stroke, and a few that are not. Some may come twice.
    pub fn along(&self, stroke: &Stroke, reach: f64) -> Vec<usize> {
        // A curve's box is that of its chords, so it grows by as much as the curve may bow out.
        match stroke.curve {
            Curve::Line { .. } => self.select(near_segment(stroke.ends(), reach)),
            Curve::Circle { plane, radius } => {
                let around = stroke
                    .bounds()
                    .grown(reach + MAX_BOW * stroke.length().min(radius));
                self.select(|bounds| {
                    // A box that is wholly inside the circle or wholly outside it is passed over.
                    let farthest = (plane.centre - bounds.low)
                        .abs()
                        .max((plane.centre - bounds.high).abs());
                    bounds.overlaps(&around)
                        && bounds.distance(plane.centre) <= radius + reach
                        && farthest.length() >= radius - reach
                })
            }
            _ => {
                let around = stroke.bounds().grown(reach + MAX_BOW * stroke.length());
                self.select(|bounds| bounds.overlaps(&around))
            }
        }
    }
}

/// For each point, the first one that is within reach of it and not itself near an earlier one.
pub(crate) fn clusters(
    points: &[DVec3],
    reach: f64,
    alike: impl Fn(usize, usize) -> bool,
) -> Vec<usize> {
    const UNCLAIMED: usize = usize::MAX;
    let index = Points::new(points.iter().copied().zip(0..));
    let mut leaders = vec![UNCLAIMED; points.len()];
    for (leader, &point) in points.iter().enumerate() {
        if leaders[leader] != UNCLAIMED {
            continue;
        }
        leaders[leader] = leader;
        for other in index.within(point, reach) {
            if leaders[other] == UNCLAIMED && alike(leader, other) {
                leaders[other] = leader;
            }
        }
    }
    leaders
}
