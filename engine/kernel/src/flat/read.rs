//! From the kernel's tables to a body. An entity's id is its position in its table.

use std::sync::Arc;

use brepress_brep::{
    Body, Coedge, Curve, Edge, EdgeId, Face, FaceId, Loop, LoopId, Shell, ShellId, Surface, Vertex,
    VertexId,
};

use crate::flat::numbers::Reader;
use crate::flat::{NO_SOURCE, unpack_colour};
use crate::{FlatBody, FlatFace, FlatLoop};

pub(super) fn body(flat: &FlatBody) -> Body {
    let mut body = Body::default();
    for (id, vertex) in (0..).zip(&flat.vertices) {
        let vertex = Vertex {
            point: vertex.point.into(),
            tolerance: vertex.tolerance,
        };
        body.vertices.insert(VertexId(id), vertex);
    }
    for (id, edge) in (0..).zip(&flat.edges) {
        let edge = Edge {
            curve: curve_at(&flat.numbers, edge.curve),
            range: edge.range,
            start: VertexId(edge.start),
            end: VertexId(edge.end),
            tolerance: edge.tolerance,
        };
        body.edges.insert(EdgeId(id), edge);
    }
    for (id, &solid) in (0..).zip(&flat.shells) {
        let solid = u32::try_from(solid).ok();
        body.shells.insert(ShellId(id), Shell { solid });
    }
    // Faces come last, since ordering their loops needs the edges and vertices.
    for (id, face) in (0..).zip(&flat.faces) {
        add_face(&mut body, FaceId(id), face, &flat.numbers);
    }
    body
}

/// A face without a surface is left out.
fn add_face(body: &mut Body, id: FaceId, flat: &FlatFace, numbers: &[f64]) {
    let Some(mut reader) = Reader::at(numbers, flat.surface) else {
        return;
    };
    let surface = reader.surface();

    // The tables say neither in which order coedges follow each other nor which loop is outermost.
    let rings: Vec<_> = flat
        .loops
        .iter()
        .map(|ring| ordered_coedges(body, ring, &surface, numbers))
        .collect();
    let outer = body.widest(&rings, &surface);
    for (index, coedges) in rings.into_iter().enumerate() {
        let ring = Loop {
            face: id,
            outer: Some(index) == outer,
            coedges,
        };
        body.loops.insert(LoopId(body.loops.len() as u32), ring);
    }

    let sources = match flat.source {
        NO_SOURCE => Vec::new(),
        source => vec![source],
    };
    let face = Face {
        surface: Arc::new(surface),
        reversed: flat.reversed,
        tolerance: flat.tolerance,
        shell: u32::try_from(flat.shell).ok().map(ShellId),
        colour: unpack_colour(flat.colour),
        sources,
    };
    body.faces.insert(id, face);
}

fn ordered_coedges(
    body: &Body,
    ring: &FlatLoop,
    surface: &Surface,
    numbers: &[f64],
) -> Vec<Coedge> {
    let coedges = ring.coedges.iter().map(|coedge| Coedge {
        edge: EdgeId(coedge.edge),
        forward: coedge.forward,
        pcurve: curve_at(numbers, coedge.pcurve),
    });
    body.chain(coedges.collect(), surface)
}

fn curve_at(numbers: &[f64], offset: i32) -> Option<Arc<Curve>> {
    let mut reader = Reader::at(numbers, offset)?;
    Some(Arc::new(reader.curve()))
}
