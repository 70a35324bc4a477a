//! Which sheets hang together, and how they are grouped into shells that files can hold.

use std::collections::{BTreeSet, HashMap};

use crate::recognize::Faces;
use crate::reduce::{Kept, Sheet};
use brepress_brep::{EdgeId, FaceId, Graph};

/// Walls that stand on a thick place do not reach the rest. Up to this share of the area may be left out.
const LOOSE_SHARE: f64 = 0.1;

fn around(graph: &Graph, face: FaceId) -> impl Iterator<Item = FaceId> {
    graph
        .coedges(face)
        .flat_map(|coedge| graph.uses(coedge.edge))
        .map(|&ring| graph[ring].face)
}

/// Keeps the largest connected piece.
pub(super) fn keep_joined(graph: &Graph, sheets: &mut Vec<Sheet>) -> Result<(), Kept> {
    let (mut left, mut pieces): (Faces, Vec<Faces>) =
        (sheets.iter().map(|sheet| sheet.face).collect(), Vec::new());
    while let Some(first) = left.pop_first() {
        let (mut piece, mut done) = (vec![first], 0);
        while let Some(&face) = piece.get(done) {
            piece.extend(around(graph, face).filter(|other| left.remove(other)));
            done += 1;
        }
        pieces.push(piece.into_iter().collect());
    }
    let area = |piece: &Faces| {
        sheets
            .iter()
            .filter(|sheet| piece.contains(&sheet.face))
            .map(|sheet| sheet.area)
            .sum::<f64>()
    };
    let least = (1.0 - LOOSE_SHARE) * pieces.iter().map(area).sum::<f64>();
    let main = pieces
        .iter()
        .find(|piece| area(piece) >= least)
        .ok_or(Kept::Apart {
            pieces: pieces.len(),
        })?;
    sheets.retain(|sheet| main.contains(&sheet.face));
    Ok(())
}

/// Turns faces so that each shell has one outside. Returns the shells, and the faces that were turned.
pub(super) fn shells(graph: &mut Graph) -> (Vec<Faces>, Faces) {
    let (mut left, mut shells, mut turned): (Faces, _, _) = (
        graph.faces.keys().copied().collect(),
        Vec::new(),
        Faces::new(),
    );
    while let Some(first) = left.first().copied() {
        let (mut shell, mut pending) = (Faces::new(), vec![first]);
        let mut taken = HashMap::<EdgeId, BTreeSet<bool>>::new();
        while let Some(face) = pending.pop() {
            let fits = |turn: &bool| {
                graph.coedges(face).all(|c| {
                    taken
                        .get(&c.edge)
                        .is_none_or(|ways| !ways.contains(&(c.forward != *turn)))
                })
            };
            let Some(turn) = [false, true]
                .into_iter()
                .find(fits)
                .filter(|_| left.contains(&face))
            else {
                continue;
            };
            if turn {
                graph.reverse_face(face);
                turned.insert(face);
            }
            left.remove(&face);
            shell.insert(face);
            for coedge in graph.coedges(face) {
                taken.entry(coedge.edge).or_default().insert(coedge.forward);
            }
            pending.extend(around(graph, face).filter(|other| left.contains(other)));
        }
        shells.push(shell);
    }
    (shells, turned)
}
