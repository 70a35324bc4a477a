//! Removal by capping: where a feature meets the rest only along whole inner loops, its faces and
//! those loops are dropped, and no geometry is made.

use std::collections::BTreeSet;

use super::Kept;
use crate::recognize::Faces;
use brepress_brep::{FaceId, Graph, LoopId};

/// The inner loops that a feature hangs on, if it hangs on nothing else.
pub(super) fn rims(graph: &Graph, faces: &Faces) -> Result<BTreeSet<LoopId>, Kept> {
    let (mut rims, mut whole) = (BTreeSet::new(), true);
    for &face in faces {
        for &ring in graph.loops_of(face) {
            for coedge in &graph[ring].coedges {
                let Some(across) = graph.loop_across(coedge.edge, face) else {
                    continue;
                };
                if faces.contains(&graph[across].face) {
                    continue;
                } else if graph[across].outer && !graph[ring].outer {
                    return Err(Kept::Holds);
                }
                whole &= !graph[across].outer;
                rims.insert(across);
            }
        }
    }
    let borders_feature = |ring: LoopId, edge| {
        graph
            .face_across(edge, graph[ring].face)
            .is_some_and(|face| faces.contains(&face))
    };
    whole = whole
        && rims.iter().all(|&ring| {
            graph[ring]
                .coedges
                .iter()
                .all(|c| borders_feature(ring, c.edge))
        });
    if whole { Ok(rims) } else { Err(Kept::NoRim) }
}

pub(super) fn cap(graph: &mut Graph, faces: &Faces) -> Result<(), Kept> {
    let rims = rims(graph, faces)?;
    let hosts: Faces = rims.iter().map(|&ring| graph[ring].face).collect();
    if let Some(shell) = faces
        .first()
        .and_then(|&face| graph[face].shell)
        .filter(|_| rims.is_empty())
    {
        graph.put_shell(shell, None);
    }
    rims.into_iter().for_each(|ring| graph.put_loop(ring, None));
    faces.iter().for_each(|&face| graph.delete_face(face));
    graph.sweep();
    if are_connected(graph, &hosts) {
        Ok(())
    } else {
        Err(Kept::Splits)
    }
}

/// Searches along outer loops first: they usually join the hosts, however many holes those have.
pub(super) fn are_connected(graph: &Graph, faces: &Faces) -> bool {
    let reaches_all = |outer_only: bool| {
        let mut seen: Faces = faces.first().into_iter().copied().collect();
        let mut pending: std::collections::VecDeque<FaceId> = seen.iter().copied().collect();
        while let Some(face) = pending.pop_front().filter(|_| !faces.is_subset(&seen)) {
            let rings = graph.loops_of(face).iter().map(|&ring| &graph[ring]);
            let rings = rings
                .filter(|ring| ring.outer || !outer_only)
                .take(if outer_only { 1 } else { usize::MAX });
            let others = rings
                .flat_map(|ring| &ring.coedges)
                .filter_map(|coedge| graph.face_across(coedge.edge, face));
            pending.extend(others.filter(|&other| seen.insert(other)));
        }
        faces.is_subset(&seen)
    };
    reaches_all(true) || reaches_all(false)
}
