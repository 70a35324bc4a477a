//! Spatial indexes over points and strokes.

use glam::DVec3;

use super::Stroke;
use brepress_brep::{Bounds, Curve};

const LEAF: usize = 12;

pub(super) trait Boxed: Copy + Send {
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

/// A tree of boxes over items, each with a number of the caller's. `rstar` divides all three axes alike,
/// which makes it ten times slower on a flat drawing.
pub(super) struct Index<T> {
    items: Vec<(T, usize)>,
    /// Each is followed by those of its first half, and then by those of its second.
    boxes: Vec<Bounds>,
}

pub(super) type Points = Index<DVec3>;

impl<T: Boxed> Index<T> {
    pub fn new(items: impl Iterator<Item = (T, usize)>) -> Self {
        let mut items: Vec<_> = items.collect();
        let mut boxes = vec![Bounds::EMPTY; 2 * items.len().div_ceil(LEAF).next_power_of_two() - 1];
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

fn arrange<T: Boxed>(items: &mut [(T, usize)], boxes: &mut [Bounds]) {
    let [whole, below @ ..] = boxes else { return };
    *whole = items
        .iter()
        .fold(Bounds::EMPTY, |all, item| all.union(item.0.bounds()));
    if !below.is_empty() && !items.is_empty() {
        let (axis, middle) = ((whole.high - whole.low).max_position(), items.len() / 2);
        let place = |item: &(T, usize)| item.0.bounds().low[axis] + item.0.bounds().high[axis];
        items.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
        let (items, boxes) = (
            items.split_at_mut(middle),
            below.split_at_mut(below.len() / 2),
        );
        rayon::join(|| arrange(items.0, boxes.0), || arrange(items.1, boxes.1));
    }
}

fn gather<T: Boxed>(
    items: &[(T, usize)],
    boxes: &[Bounds],
    test: &impl Fn(Bounds) -> bool,
    found: &mut Vec<usize>,
) {
    match boxes {
        [whole] if test(*whole) => found.extend(
            items
                .iter()
                .filter(|item| test(item.0.bounds()))
                .map(|item| item.1),
        ),
        [whole, below @ ..] if test(*whole) => {
            let (items, boxes) = (
                items.split_at(items.len() / 2),
                below.split_at(below.len() / 2),
            );
            gather(items.0, boxes.0, test, found);
            gather(items.1, boxes.1, test, found);
        }
        _ => {}
    }
}

/// A test for the boxes that a segment comes near. A long slanted one fills little of its own box.
pub(super) fn near_segment([from, to]: [DVec3; 2], reach: f64) -> impl Fn(Bounds) -> bool {
    let (around, along) = (Bounds::of([from, to]).grown(reach), to - from);
    let across = [DVec3::X, DVec3::Y, DVec3::Z].map(|axis| axis.cross(along));
    move |bounds| {
        bounds.overlaps(&around) && {
            let (offset, half) = (
                bounds.low.midpoint(bounds.high) - from,
                (bounds.high - bounds.low) / 2.0 + reach,
            );
            across
                .iter()
                .all(|side| offset.dot(*side).abs() <= half.dot(side.abs()))
        }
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
        match stroke.curve {
            Curve::Line { .. } => self.select(near_segment(stroke.ends(), reach)),
            Curve::Circle { plane, radius } => {
                let around = stroke
                    .bounds()
                    .grown(reach + 0.03 * stroke.length().min(radius));
                self.select(|bounds| {
                    let farthest = (plane.centre - bounds.low)
                        .abs()
                        .max((plane.centre - bounds.high).abs());
                    bounds.overlaps(&around)
                        && bounds.distance(plane.centre) <= radius + reach
                        && farthest.length() >= radius - reach
                })
            }
            _ => {
                let around = stroke.bounds().grown(reach + 0.03 * stroke.length());
                self.select(|bounds| bounds.overlaps(&around))
            }
        }
    }
}

/// For each point, the first one that is within reach of it and not itself near an earlier one.
pub(super) fn clusters(
    points: &[DVec3],
    reach: f64,
    alike: impl Fn(usize, usize) -> bool,
) -> Vec<usize> {
    let index = Points::new(points.iter().copied().zip(0..));
    let mut leaders = vec![usize::MAX; points.len()];
    for (leader, &point) in points.iter().enumerate() {
        if leaders[leader] == usize::MAX {
            leaders[leader] = leader;
            for other in index.within(point, reach) {
                if leaders[other] == usize::MAX && alike(leader, other) {
                    leaders[other] = leader;
                }
            }
        }
    }
    leaders
}
