//! How large elements may be: by curvature, and by the distance from smaller ones.

use glam::{DVec2, DVec3};

use brepress_brep::{Bounds, Surface};

/// A chord never turns further than this, whatever the least size: five make a hole.
pub(super) const LARGEST_TURN: f64 = 1.27;
/// The wrinkles of a spline are followed only down to this share of the least size.
const WRINKLE: f64 = 0.25;

/// Lengths are in millimetres.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sizing {
    pub size: f64,
    pub least: f64,
    /// How far an element's side may lie from the geometry.
    pub chord: f64,
    /// By how much sizes may grow over a unit of distance.
    pub growth: f64,
}

impl Sizing {
    pub fn for_curvature(&self, curvature: f64) -> f64 {
        let radius = 1.0 / curvature;
        let by_chord = (8.0 * self.chord * radius).sqrt().max(self.least);
        by_chord
            .min((LARGEST_TURN * radius).max(WRINKLE * self.least))
            .min(self.size)
    }

    pub fn on_surface(&self, surface: &Surface, uv: DVec2) -> f64 {
        match surface {
            Surface::Plane(_) => self.size,
            Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. } => {
                self.for_curvature(1.0 / radius)
            }
            _ => self.for_curvature(curvature(surface, uv, self.least)),
        }
    }
}

/// The greater turn of the normal along the two parameters, for each unit of length. It is zero at a pole.
fn curvature(surface: &Surface, uv: DVec2, scale: f64) -> f64 {
    const STEP: f64 = 1e-3;
    let [_, du, dv] = surface.jet(uv);
    let (normal, step) = (du.cross(dv).normalize_or_zero(), STEP * scale);
    let along = |direction: DVec2, speed: f64| {
        let [_, du, dv] = surface.jet(uv + direction * (step / speed));
        du.cross(dv).normalize_or_zero().cross(normal).length() / step
    };
    let speeds = [du.length(), dv.length()];
    if speeds[0].min(speeds[1]) < 1e-6 * speeds[0].max(speeds[1]) || normal == DVec3::ZERO {
        return 0.0;
    }
    along(DVec2::X, speeds[0]).max(along(DVec2::Y, speeds[1]))
}

/// The least size that any source allows at a point. A tree of boxes keeps far sources from being asked.
pub(super) struct Field {
    sources: Vec<(DVec3, f64)>,
    /// For the range of sources that has this one in its middle: its box and its least size.
    summaries: Vec<(Bounds, f64)>,
    sizing: Sizing,
}

impl Field {
    pub fn new(sources: impl Iterator<Item = (DVec3, f64)>, sizing: Sizing) -> Self {
        let mut sources: Vec<_> = sources.filter(|&(_, size)| size < sizing.size).collect();
        let mut summaries = vec![(Bounds::EMPTY, 0.0); sources.len()];
        arrange(&mut sources, &mut summaries);
        Self {
            sources,
            summaries,
            sizing,
        }
    }

    /// No more than `limit`.
    pub fn at(&self, point: DVec3, limit: f64) -> f64 {
        self.least(0..self.sources.len(), point, limit)
    }

    fn least(&self, range: std::ops::Range<usize>, point: DVec3, limit: f64) -> f64 {
        if range.is_empty() {
            return limit;
        }
        let middle = range.start + range.len() / 2;
        let ((bounds, least), (source, size)) = (self.summaries[middle], self.sources[middle]);
        if least + self.sizing.growth * bounds.distance(point) >= limit {
            return limit;
        }
        let (mut halves, axis) = (
            [range.start..middle, middle + 1..range.end],
            longest_axis(bounds),
        );
        if point[axis] > source[axis] {
            halves.reverse();
        }
        let limit = limit.min(size + self.sizing.growth * point.distance(source));
        halves
            .into_iter()
            .fold(limit, |limit, half| self.least(half, point, limit))
    }
}

fn longest_axis(bounds: Bounds) -> usize {
    (bounds.high - bounds.low).max_position()
}

fn arrange(sources: &mut [(DVec3, f64)], summaries: &mut [(Bounds, f64)]) {
    if sources.is_empty() {
        return;
    }
    let (bounds, middle) = (
        Bounds::of(sources.iter().map(|source| source.0)),
        sources.len() / 2,
    );
    summaries[middle] = (
        bounds,
        sources
            .iter()
            .map(|source| source.1)
            .fold(f64::INFINITY, f64::min),
    );
    let axis = longest_axis(bounds);
    let (before, _, after) =
        sources.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    arrange(before, &mut summaries[..middle]);
    arrange(after, &mut summaries[middle + 1..]);
}

/// Where to cut a line so that all pieces hold equal shares of it. `passed` pairs a parameter with the
/// number of elements up to there, from the line's start to its end. The ends are left out.
pub(super) fn even_cuts(passed: &[(f64, f64)], count: usize) -> impl Iterator<Item = f64> {
    let total = passed.last().map_or(0.0, |last| last.1);
    (1..count).map(move |cut| {
        let share = total * cut as f64 / count as f64;
        let after = passed
            .partition_point(|step| step.1 < share)
            .clamp(1, passed.len() - 1);
        let [(from, low), (to, high)] = [passed[after - 1], passed[after]];
        from + (to - from)
            * if high > low {
                (share - low) / (high - low)
            } else {
                0.5
            }
    })
}
