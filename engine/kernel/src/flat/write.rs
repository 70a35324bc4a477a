//! From a body, or a part of one, to the kernel's tables.

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::{Body, EdgeId, FaceId, Loop, LoopId, ShellId, VertexId};

use crate::flat::numbers::Writer;
use crate::flat::{NO_SOURCE, NONE, pack_colour};
use crate::{FlatBody, FlatCoedge, FlatEdge, FlatFace, FlatLoop, FlatVertex};

/// The entities to write. The ids are in ascending order, and hold all that the loops refer to.
pub(super) struct Selection<'a> {
    pub vertices: Vec<VertexId>,
    pub edges: Vec<EdgeId>,
    pub faces: &'a BTreeMap<FaceId, Vec<LoopId>>,
    /// Without their shells the faces are loose.
    pub with_shells: bool,
}

impl Selection<'_> {
    fn shell_of(&self, body: &Body, face: FaceId) -> Option<ShellId> {
        if self.with_shells {
            body[face].shell
        } else {
            None
        }
    }

    /// In ascending order.
    fn shells(&self, body: &Body) -> Vec<ShellId> {
        let shells: BTreeSet<_> = self
            .faces
            .keys()
            .filter_map(|&face| self.shell_of(body, face))
            .collect();
        shells.into_iter().collect()
    }
}

pub(super) fn flatten(body: &Body, selection: &Selection) -> FlatBody {
    let mut writer = Writer::default();
    let mut flat = FlatBody::default();

    let shells = selection.shells(body);
    for &id in &shells {
        let solid = body[id].solid.map_or(NONE, |solid| solid as i32);
        flat.shells.push(solid);
    }
    for &id in &selection.vertices {
        let vertex = &body[id];
        flat.vertices.push(FlatVertex {
            point: vertex.point.into(),
            tolerance: vertex.tolerance,
        });
    }
    for &id in &selection.edges {
        let edge = &body[id];
        flat.edges.push(FlatEdge {
            curve: writer.add_curve(edge.curve.as_deref()),
            range: edge.range,
            start: position(&selection.vertices, edge.start),
            end: position(&selection.vertices, edge.end),
            tolerance: edge.tolerance,
        });
    }
    for (&id, loop_ids) in selection.faces {
        // The outer loop comes first, and the holes keep their order.
        let mut rings: Vec<_> = loop_ids.iter().map(|&ring| &body[ring]).collect();
        rings.sort_by_key(|ring| !ring.outer);
        let loops = rings
            .into_iter()
            .map(|ring| flat_loop(ring, &selection.edges, &mut writer))
            .collect();
        let shell = match selection.shell_of(body, id) {
            Some(shell) => position(&shells, shell) as i32,
            None => NONE,
        };
        let face = &body[id];
        flat.faces.push(FlatFace {
            loops,
            surface: writer.add_surface(&face.surface),
            reversed: face.reversed,
            tolerance: face.tolerance,
            shell,
            colour: pack_colour(face.colour),
            source: NO_SOURCE,
        });
    }
    flat.numbers = writer.numbers;
    flat
}

fn flat_loop(ring: &Loop, edges: &[EdgeId], writer: &mut Writer) -> FlatLoop {
    let coedges = ring.coedges.iter().map(|coedge| FlatCoedge {
        edge: position(edges, coedge.edge),
        forward: coedge.forward,
        pcurve: writer.add_curve(coedge.pcurve.as_deref()),
    });
    FlatLoop {
        coedges: coedges.collect(),
    }
}

/// The position of an id among ids in ascending order.
fn position<T: Ord>(ids: &[T], id: T) -> u32 {
    ids.partition_point(|other| *other < id) as u32
}
