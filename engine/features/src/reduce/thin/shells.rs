//! Which sheets hang together, and how they are grouped into shells that files can hold.

use std::collections::HashSet;

use brepress_brep::{EdgeId, FaceId, Graph};

use crate::recognize::Faces;
use crate::reduce::kept::Kept;
use crate::reduce::record::Sheet;

/// Walls that stand on a thick place do not reach the rest. Up to this share of the area may be
/// left out.
const MAX_DETACHED_SHARE: f64 = 0.1;

/// All faces on the edges of a face, including itself.
fn faces_around(graph: &Graph, face: FaceId) -> impl Iterator<Item = FaceId> {
    graph
        .coedges(face)
        .flat_map(|coedge| graph.uses(coedge.edge))
        .map(|&ring| graph[ring].face)
}

/// Keeps the connected component that has nearly all the area. Fails if there is none.
pub(super) fn keep_connected(graph: &Graph, sheets: &mut Vec<Sheet>) -> Result<(), Kept> {
    let components = components(graph, sheets.iter().map(|sheet| sheet.face).collect());
    let total: f64 = components.iter().map(|faces| area_of(sheets, faces)).sum();
    let min_area = (1.0 - MAX_DETACHED_SHARE) * total;
    let Some(main) = components
        .iter()
        .find(|faces| area_of(sheets, faces) >= min_area)
    else {
        return Err(Kept::Apart {
            pieces: components.len(),
        });
    };
    sheets.retain(|sheet| main.contains(&sheet.face));
    Ok(())
}

fn components(graph: &Graph, mut remaining: Faces) -> Vec<Faces> {
    let mut components = Vec::new();
    while let Some(first) = remaining.pop_first() {
        let mut component = Faces::new();
        let mut pending = vec![first];
        while let Some(face) = pending.pop() {
            component.insert(face);
            pending.extend(faces_around(graph, face).filter(|other| remaining.remove(other)));
        }
        components.push(component);
    }
    components
}

fn area_of(sheets: &[Sheet], faces: &Faces) -> f64 {
    sheets
        .iter()
        .filter(|sheet| faces.contains(&sheet.face))
        .map(|sheet| sheet.area)
        .sum()
}

#[derive(Default)]
pub(super) struct Oriented {
    pub shells: Vec<Faces>,
    /// The faces that were turned over.
    pub reversed: Faces,
}

/// Groups all faces into shells, and turns faces over so that each shell has one outside.
///
/// A shell may pass each edge once in each direction. A face that fits neither way round, such as
/// the third on a junction, is left for a later shell.
pub(super) fn orient(graph: &mut Graph) -> Oriented {
    let mut oriented = Oriented::default();
    let mut remaining: Faces = graph.faces.keys().copied().collect();
    while let Some(&first) = remaining.first() {
        let mut shell = Faces::new();
        let mut passed = HashSet::<(EdgeId, bool)>::new();
        let mut pending = vec![first];
        while let Some(face) = pending.pop() {
            if !remaining.contains(&face) {
                continue;
            }
            if graph
                .coedges(face)
                .any(|coedge| passed.contains(&(coedge.edge, coedge.forward)))
            {
                let fits_reversed = graph
                    .coedges(face)
                    .all(|coedge| !passed.contains(&(coedge.edge, !coedge.forward)));
                if !fits_reversed {
                    continue;
                }
                graph.reverse_face(face);
                oriented.reversed.insert(face);
            }
            remaining.remove(&face);
            shell.insert(face);
            passed.extend(
                graph
                    .coedges(face)
                    .map(|coedge| (coedge.edge, coedge.forward)),
            );
            pending.extend(faces_around(graph, face).filter(|other| remaining.contains(other)));
        }
        oriented.shells.push(shell);
    }
    oriented
}
