//! Removal by capping: where a feature meets the rest only along whole inner loops, its faces and
//! those loops are dropped, and no geometry is made.

use std::collections::{BTreeSet, VecDeque};

use brepress_brep::{Graph, LoopId};

use super::kept::Kept;
use crate::recognize::Faces;

/// The inner loops that a feature hangs on, if it hangs on nothing else.
pub(super) fn rims(graph: &Graph, faces: &Faces) -> Result<BTreeSet<LoopId>, Kept> {
    let mut rims = BTreeSet::new();
    for &face in faces {
        for &ring in graph.loops_of(face) {
            for coedge in &graph[ring].coedges {
                let Some(across) = graph.loop_across(coedge.edge, face) else {
                    continue;
                };
                if faces.contains(&graph[across].face) {
                    continue;
                }
                // Something else hangs on an inner loop of the feature.
                if graph[across].outer && !graph[ring].outer {
                    return Err(Kept::Holds);
                }
                rims.insert(across);
            }
        }
    }
    let can_be_dropped = rims
        .iter()
        .all(|&ring| !graph[ring].outer && borders_only(graph, ring, faces));
    if can_be_dropped {
        Ok(rims)
    } else {
        Err(Kept::NoRim)
    }
}

/// Whether a loop has one of `faces` across each of its edges.
fn borders_only(graph: &Graph, ring: LoopId, faces: &Faces) -> bool {
    let ring = &graph[ring];
    ring.coedges.iter().all(|coedge| {
        graph
            .face_across(coedge.edge, ring.face)
            .is_some_and(|face| faces.contains(&face))
    })
}

/// Edits the graph. After an error the caller must roll it back.
pub(super) fn cap(graph: &mut Graph, faces: &Faces) -> Result<(), Kept> {
    let rims = rims(graph, faces)?;
    let hosts: Faces = rims.iter().map(|&ring| graph[ring].face).collect();
    // A feature that hangs on nothing is a void, and takes its shell along.
    if rims.is_empty()
        && let Some(&face) = faces.first()
        && let Some(shell) = graph[face].shell
    {
        graph.put_shell(shell, None);
    }
    for ring in rims {
        graph.put_loop(ring, None);
    }
    for &face in faces {
        graph.delete_face(face);
    }
    graph.sweep();
    if are_connected(graph, &hosts) {
        Ok(())
    } else {
        Err(Kept::Splits)
    }
}

/// Which loops of a face a search crosses.
#[derive(Clone, Copy)]
enum Crossing {
    OuterLoop,
    AllLoops,
}

/// Searches across outer loops first: they usually join the faces, however many holes those have.
pub(super) fn are_connected(graph: &Graph, faces: &Faces) -> bool {
    first_reaches_all(graph, faces, Crossing::OuterLoop)
        || first_reaches_all(graph, faces, Crossing::AllLoops)
}

/// A breadth-first search, which ends as soon as it has seen all of `faces`.
fn first_reaches_all(graph: &Graph, faces: &Faces, crossing: Crossing) -> bool {
    let mut seen: Faces = faces.first().into_iter().copied().collect();
    let mut pending: VecDeque<_> = seen.iter().copied().collect();
    while !faces.is_subset(&seen) {
        let Some(face) = pending.pop_front() else {
            return false;
        };
        let all = graph.loops_of(face);
        let rings = match crossing {
            Crossing::OuterLoop => all
                .iter()
                .find(|&&ring| graph[ring].outer)
                .map(std::slice::from_ref)
                .unwrap_or_default(),
            Crossing::AllLoops => all,
        };
        for coedge in rings.iter().flat_map(|&ring| &graph[ring].coedges) {
            if let Some(other) = graph.face_across(coedge.edge, face)
                && seen.insert(other)
            {
                pending.push_back(other);
            }
        }
    }
    true
}
