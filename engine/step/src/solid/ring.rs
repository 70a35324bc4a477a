//! Joins the pcurves of each loop of a curved face.
//!
//! Each pcurve was found on its own, in any turn of a surface that goes round. Walking along the
//! loop, each is shifted by whole periods to start where the last one ended. Where two meet at a
//! pole, an edge without length bridges the gap between them. The loop then either closes, or has
//! gone round the surface and needs a seam.

use brepress_brep::{Coedge, Domain, FaceId, Surface};
use glam::DVec2;

use super::Defect;
use super::draft::{Draft, Ring};
use super::pole::{Axis, add_pole_edge, collapses};

/// Pcurves that meet within this share of a parameter's range need no bridge at a pole.
const LEAST_BRIDGE_SHARE: f64 = 1e-5;

/// How a coedge goes on from the one before.
struct Junction {
    /// Whole periods by which the coedge must move.
    shift: DVec2,
    /// The ends of the edge that bridges a pole.
    bridge: Option<[DVec2; 2]>,
}

/// Returns for each ring how far from its start it ends, which is whole periods.
pub(super) fn close_rings(draft: &mut Draft, face: FaceId) -> Result<Vec<DVec2>, Defect> {
    let mut windings = Vec::new();
    for place in 0..draft.rings_of(face).len() {
        let ring = std::mem::take(&mut draft.rings[face.0 as usize][place]);
        let (joined, winding) = join(draft, face, &ring)?;
        draft.rings[face.0 as usize][place] = joined;
        windings.push(winding);
    }
    Ok(windings)
}

fn join(draft: &mut Draft, face: FaceId, ring: &[Coedge]) -> Result<(Ring, DVec2), Defect> {
    let surface = draft.body[face].surface.clone();
    let mut joined = vec![ring[0].clone()];
    let mut shift = DVec2::ZERO;
    for place in 1..=ring.len() {
        let next = &ring[place % ring.len()];
        let junction = junction(draft, face, &joined[joined.len() - 1], next)?;
        if let Some(ends) = junction.bridge {
            let [vertex, _] = draft.body.ends(next);
            joined.push(add_pole_edge(draft, &surface, vertex, ends));
        }
        shift = junction.shift;
        if place < ring.len() {
            joined.push(next.shifted(shift));
        }
    }
    Ok((joined, shift))
}

fn junction(
    draft: &Draft,
    face: FaceId,
    previous: &Coedge,
    next: &Coedge,
) -> Result<Junction, Defect> {
    let surface = &*draft.body[face].surface;
    let tip = draft.uv_along(face, previous, 1.0);
    let start = draft.uv_along(face, next, 0.0);
    let shift = surface.whole_periods(tip - start);
    let gap = start + shift - tip;
    let turns_back = previous.edge == next.edge && previous.forward != next.forward;
    let tolerances = [previous, next].map(|coedge| draft.body[coedge.edge].tolerance);
    let reach = draft
        .tolerances()
        .allowing(tolerances[0].max(tolerances[1]))
        .loose;
    for along in Axis::BOTH {
        let is_apart = along.of(gap).abs() > LEAST_BRIDGE_SHARE * extent(along, surface);
        if (is_apart || turns_back) && collapses(surface, tip, along, reach) {
            let sweep = sweep_at_pole(
                draft,
                face,
                previous,
                along,
                is_apart.then_some(along.of(gap)),
            );
            let end = tip + along.point(sweep, along.other().of(gap));
            if sweep != 0.0 {
                return Ok(Junction {
                    shift: surface.whole_periods(end - start),
                    bridge: Some([tip, end]),
                });
            }
        }
    }
    // Both ends are near the vertex in space. The way between them must be too, or the loop has
    // jumped across a surface that is nearly closed.
    let [from, halfway, to] = [0.0, 0.5, 1.0].map(|share| surface.point(tip + gap * share));
    if turns_back || halfway.distance(from) > reach + from.distance(to) {
        return Err(Defect::OpenInParameters {
            face: draft.source_of(face),
        });
    }
    Ok(Junction {
        shift,
        bridge: None,
    })
}

fn extent(axis: Axis, surface: &Surface) -> f64 {
    match axis.domain(surface) {
        Domain::Between([low, high]) | Domain::Round([low, high]) => high - low,
        Domain::Endless => f64::INFINITY,
    }
}

/// How far the bridge runs along a pole. Where that parameter goes round there are two ways, and the
/// right one keeps the face on its left. An edge that turns back, as a seam does, has no gap.
fn sweep_at_pole(
    draft: &Draft,
    face: FaceId,
    previous: &Coedge,
    along: Axis,
    gap: Option<f64>,
) -> f64 {
    /// The arriving edge is looked at here, shortly before its end.
    const APPROACH: f64 = 0.95;
    let Some(period) = along.domain(&draft.body[face].surface).period() else {
        return gap.unwrap_or(0.0);
    };
    let towards_face =
        draft.uv_along(face, previous, APPROACH) - draft.uv_along(face, previous, 1.0);
    let outside = if draft.body[face].reversed { -1.0 } else { 1.0 };
    let way = along.other().of(towards_face).signum() * along.left_sign() * outside;
    way * gap.map_or(period, |gap| (way * gap).rem_euclid(period))
}
