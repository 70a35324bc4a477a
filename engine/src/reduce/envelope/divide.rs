//! Cuts a solid into regions until one simple shape covers each and leaves all free cells free.

use super::voxels::{Region, Voxels};
use super::{Polyhedron, extruded, hull, turned};

/// An envelope has at most this many regions.
const MAX_REGIONS: usize = 32;
/// Cuts are tried at this many places along an axis, and then cell by cell around the best.
const TRIAL_CUTS: usize = 12;
/// Covering a free cell is this many times worse than covering another empty one.
const FREE_WEIGHT: usize = 8;

pub(super) fn cover(voxels: &Voxels) -> Option<Vec<Polyhedron>> {
    let (mut pending, mut pieces) = (vec![voxels.all()], Vec::new());
    for _ in 0..2 * MAX_REGIONS - 1 {
        let Some(region) = pending.pop() else { break };
        match lightest_fit(voxels, region) {
            Some(fit) => pieces.extend(fit),
            None => pending.extend(best_halves(voxels, region)?),
        }
    }
    pending.is_empty().then_some(pieces)
}

/// Facets are weighed against how far the volume is from the material's.
fn lightest_fit(voxels: &Voxels, region: Region) -> Option<Vec<Polyhedron>> {
    let is_boxed = voxels.free_points(region).next().is_none();
    let mut fits = Vec::new();
    if is_boxed {
        fits.extend(extruded::block(voxels, region).map(|block| vec![block]));
    } else {
        fits.extend(hull::around(voxels, region).map(|hull| vec![hull]));
    }
    for axis in 0..3 {
        fits.extend(turned::about(voxels, region, axis).map(|turned| vec![turned]));
        fits.extend(extruded::along(voxels, region, axis));
    }
    let cells = region.cells().filter_map(|cell| voxels.material(cell));
    let material: f64 = cells.map(|bounds| (bounds.high - bounds.low).element_product()).sum();
    let cost = |fit: &Vec<Polyhedron>| {
        let misfit = (fit.iter().map(Polyhedron::volume).sum::<f64>() - material).abs();
        fit.iter().map(Polyhedron::facets).sum::<i64>() as f64 + tune("L", 0.5) * misfit / voxels.reach.powi(3)
    };
    fits.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

pub(super) fn tune(name: &str, usual: f64) -> f64 { std::env::var(name).map_or(usual, |v| v.parse().unwrap()) } // DBG

/// The cut after which two extrusions would waste the least room.
fn best_halves(voxels: &Voxels, region: Region) -> Option<[Region; 2]> {
    let trial = |axis: usize, at: usize| {
        let below = voxels.shrunk(region.slab(axis, region.low[axis], at))?;
        let above = voxels.shrunk(region.slab(axis, at, region.high[axis]))?;
        // In a tie the middle is best: a ring or a slope gains nothing from its first cut.
        let lopsided = (2 * at).abs_diff(region.low[axis] + region.high[axis]);
        Some(((waste(voxels, below) + waste(voxels, above), lopsided), at, [below, above]))
    };
    let best_along = |axis: usize| {
        let (cuts, stride) = (region.low[axis] + 1..region.high[axis], region.length(axis).div_ceil(TRIAL_CUTS));
        let (_, near, _) = cuts.clone().step_by(stride).filter_map(|at| trial(axis, at)).min_by_key(|t| t.0)?;
        cuts.filter(|at| at.abs_diff(near) < stride).filter_map(|at| trial(axis, at)).min_by_key(|t| t.0)
    };
    (0..3).filter_map(best_along).min_by_key(|trial| trial.0).map(|(_, _, halves)| halves)
}

fn waste(voxels: &Voxels, region: Region) -> usize {
    let along = |axis: usize| -> usize {
        let columns = region.columns(axis).map(|first| voxels.column(region, axis, first));
        let covered = columns.filter(|column| column.solid > 0);
        covered.map(|c| region.length(axis) - usize::from(c.solid) + FREE_WEIGHT * usize::from(c.free)).sum()
    };
    (0..3).map(along).min().unwrap_or(0)
}
