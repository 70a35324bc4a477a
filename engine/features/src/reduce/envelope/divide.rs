//! Cuts a solid into regions until one simple shape covers each and leaves all free cells free.

use super::voxels::{Region, Voxels};
use super::{Polyhedron, extruded, hull, turned};

/// A solid is cut in two at most this often.
const MAX_CUTS: usize = 20;
/// Cuts are tried at this many places along an axis, and then cell by cell around the best.
const TRIAL_CUTS: usize = 12;
/// Covering a free cell is this many times worse than covering another empty one.
const FREE_WEIGHT: usize = 8;
/// A region is tried as a stack of at most this many slabs.
const MAX_SLABS: usize = 6;

type Fit = Vec<Polyhedron>;

pub(super) fn cover(voxels: &Voxels) -> Option<Fit> {
    cover_region(voxels, voxels.all(), &mut { MAX_CUTS })
}

fn facets(fit: &Fit) -> i64 {
    fit.iter().map(Polyhedron::facets).sum()
}

/// One shape if that will do, or else the lightest of a stack along each axis and a cut in two.
fn cover_region(voxels: &Voxels, region: Region, cuts_left: &mut usize) -> Option<Fit> {
    const TWO_BOXES: i64 = 24;
    if let Some(fit) = lightest_fit(voxels, region) {
        return Some(fit);
    }
    let stacked = (0..3)
        .filter_map(|axis| stack(voxels, region, axis))
        .min_by_key(facets);
    let mut halved = || {
        *cuts_left = cuts_left.checked_sub(1)?;
        let [first, second] = best_halves(voxels, region)?;
        Some(
            [
                cover_region(voxels, first, cuts_left)?,
                cover_region(voxels, second, cuts_left)?,
            ]
            .concat(),
        )
    };
    let is_light = stacked.as_ref().is_some_and(|fit| facets(fit) <= TWO_BOXES);
    stacked
        .into_iter()
        .chain(if is_light { None } else { halved() })
        .min_by_key(facets)
}

/// Slabs, each as thick as it can be while some extrusion of it covers no free cell.
fn stack(voxels: &Voxels, region: Region, axis: usize) -> Option<Fit> {
    let (mut slabs, mut from) = (Vec::new(), region.low[axis]);
    while from < region.high[axis] {
        let slab = |to: usize| voxels.shrunk(region.slab(axis, from, to));
        let is_clean = |&to: &usize| {
            slab(to).is_none_or(|slab| (0..3).any(|way| voxels.extrudes_freely(slab, way)))
        };
        let ends: Vec<_> = (from + 1..=region.high[axis]).collect();
        let to = from + ends.partition_point(is_clean).max(1);
        slabs.extend(slab(to));
        from = to;
        if slabs.len() > MAX_SLABS {
            return None;
        }
    }
    Some(
        slabs
            .into_iter()
            .map(|slab| lightest_fit(voxels, slab))
            .collect::<Option<Vec<_>>>()?
            .concat(),
    )
}

/// Among equally light shapes, the one whose volume is nearest to the material's.
fn lightest_fit(voxels: &Voxels, region: Region) -> Option<Fit> {
    let mut fits = Vec::new();
    if voxels.free_points(region).next().is_none() {
        fits.extend(extruded::block(voxels, region).map(|block| vec![block]));
    }
    for axis in 0..3 {
        fits.extend(turned::about(voxels, region, axis).map(|turned| vec![turned]));
        fits.extend(extruded::along(voxels, region, axis));
    }
    if fits.is_empty() {
        fits.extend(hull::around(voxels, region).map(|hull| vec![hull]));
    }
    let cells = region.cells().filter_map(|cell| voxels.material(cell));
    let material: f64 = cells
        .map(|bounds| (bounds.high - bounds.low).element_product())
        .sum();
    let misfit = |fit: &Fit| (fit.iter().map(Polyhedron::volume).sum::<f64>() - material).abs();
    fits.into_iter().min_by(|a, b| {
        facets(a)
            .cmp(&facets(b))
            .then(misfit(a).total_cmp(&misfit(b)))
    })
}

/// The cut after which two extrusions would waste the least room.
fn best_halves(voxels: &Voxels, region: Region) -> Option<[Region; 2]> {
    let trial = |axis: usize, at: usize| {
        let below = voxels.shrunk(region.slab(axis, region.low[axis], at))?;
        let above = voxels.shrunk(region.slab(axis, at, region.high[axis]))?;
        // In a tie the middle is best: a ring or a slope gains nothing from its first cut.
        let lopsided = (2 * at).abs_diff(region.low[axis] + region.high[axis]);
        Some((
            (waste(voxels, below) + waste(voxels, above), lopsided),
            at,
            [below, above],
        ))
    };
    let best_along = |axis: usize| {
        let (cuts, stride) = (
            region.low[axis] + 1..region.high[axis],
            region.length(axis).div_ceil(TRIAL_CUTS),
        );
        let (_, near, _) = cuts
            .clone()
            .step_by(stride)
            .filter_map(|at| trial(axis, at))
            .min_by_key(|t| t.0)?;
        cuts.filter(|at| at.abs_diff(near) < stride)
            .filter_map(|at| trial(axis, at))
            .min_by_key(|t| t.0)
    };
    (0..3)
        .filter_map(best_along)
        .min_by_key(|trial| trial.0)
        .map(|(_, _, halves)| halves)
}

fn waste(voxels: &Voxels, region: Region) -> usize {
    let along = |axis: usize| -> usize {
        let columns = region
            .columns(axis)
            .map(|first| voxels.column(region, axis, first));
        let covered = columns.filter(|column| column.solid > 0);
        covered
            .map(|c| region.length(axis) - usize::from(c.solid) + FREE_WEIGHT * usize::from(c.free))
            .sum()
    };
    (0..3).map(along).min().unwrap_or(0)
}
