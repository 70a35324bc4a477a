//! Regions as a sheet body, in which neighbours share their edges.

use std::collections::BTreeSet;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Body, Coedge, Curve, Edge, EdgeId, Frame, Surface, Vertex, VertexId};
use glam::DAffine3;

use crate::end::End;
use crate::regions::{Boundary, Regions};

/// A vertex's tolerance is this multiple of its distance from the ends of its curves.
const GAP_MARGIN: f64 = 2.0;

/// `placement` may scale, but only evenly.
///
/// The faces are in no shell, since they may meet at a mere point.
pub fn faces(regions: &Regions, placement: &DAffine3) -> Body {
    let [x, y, z] = [0, 1, 2].map(|axis| placement.matrix3.col(axis).normalize());
    let frame = Frame {
        origin: placement.translation,
        x,
        y,
        z,
    };
    let mut body = Body::default();
    for region in &regions.faces {
        body.push_face(
            Surface::Plane(frame),
            false,
            region.loops.iter().map(coedges),
        );
    }
    // Edges that enclose nothing are left out.
    let all_coedges = body.loops.values().flat_map(|ring| &ring.coedges);
    let used: BTreeSet<_> = all_coedges.map(|coedge| coedge.edge).collect();
    for id in used {
        add_edge(&mut body, id, regions, placement);
    }
    body
}

/// An edge's id is its place among the regions' edges.
fn coedges(boundary: &Boundary) -> Vec<Coedge> {
    let coedges = boundary.half_edges.iter().map(|half| Coedge {
        edge: EdgeId(half.stroke() as u32),
        forward: half.is_start(),
        pcurve: None,
    });
    coedges.collect()
}

fn add_edge(body: &mut Body, id: EdgeId, regions: &Regions, placement: &DAffine3) {
    let place = id.0 as usize;
    let vertices = End::both(place).map(|end| regions.vertex(end));
    let corners = vertices.map(|vertex| regions.position(vertex));

    // A line is made to end at its vertices. Other curves keep their shape, and the vertices'
    // tolerances cover the gaps.
    let drawn = &regions.edges[place];
    let fitted = if drawn.is_line() {
        drawn.with_ends(corners)
    } else {
        drawn.clone()
    };
    let mut stroke = fitted.moved(placement);
    if let Curve::Spline(spline) = &mut stroke.curve {
        *spline = spline.trimmed(stroke.range);
        stroke.range = spline.basis.range();
    }

    let [start, end] = vertices.map(|vertex| VertexId(vertex as u32));
    for ((vertex, corner), curve_end) in [start, end].into_iter().zip(corners).zip(stroke.ends()) {
        let point = placement.transform_point3(corner);
        let vertex = body.vertices.entry(vertex).or_insert(Vertex {
            point,
            tolerance: RESOLUTION,
        });
        vertex.tolerance = vertex.tolerance.max(GAP_MARGIN * point.distance(curve_end));
    }
    let edge = Edge {
        curve: Some(stroke.curve.into()),
        range: stroke.range,
        start,
        end,
        tolerance: RESOLUTION,
    };
    body.edges.insert(id, edge);
}
