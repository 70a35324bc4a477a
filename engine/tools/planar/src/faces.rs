//! Regions as a sheet body, in which neighbours share their edges.

use std::collections::BTreeSet;

use glam::DAffine3;

use super::Regions;
use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Body, Coedge, Curve, Edge, EdgeId, Frame, Surface, Vertex, VertexId};

/// `placement` may scale, but only evenly. Faces are in no shell, since they may meet at a mere point.
pub fn faces(regions: &Regions, placement: &DAffine3) -> Body {
    let mut body = Body::default();
    let [x, y, z] = [0, 1, 2].map(|axis| placement.matrix3.col(axis).normalize());
    let coedge = |side: &usize| Coedge {
        edge: EdgeId(*side as u32 / 2),
        forward: side.is_multiple_of(2),
        pcurve: None,
    };
    for region in &regions.faces {
        let loops = region
            .loops
            .iter()
            .map(|boundary| boundary.sides.iter().map(coedge).collect());
        body.push_face(
            Surface::Plane(Frame {
                origin: placement.translation,
                x,
                y,
                z,
            }),
            false,
            loops,
        );
    }
    let used: BTreeSet<_> = body
        .loops
        .values()
        .flat_map(|ring| &ring.coedges)
        .map(|coedge| coedge.edge)
        .collect();
    for id in used {
        let [start, end] = [0, 1].map(|end| regions.starts[2 * id.0 as usize + end]);
        let corners = [start, end].map(|vertex| regions.edges[vertex / 2].ends()[vertex % 2]);
        let stroke = &regions.edges[id.0 as usize];
        let fitted = if stroke.kind() == "line" {
            stroke.with_ends(corners)
        } else {
            stroke.clone()
        };
        let mut stroke = fitted.moved(placement);
        if let Curve::Spline(spline) = &mut stroke.curve {
            *spline = spline.trimmed(stroke.range);
            stroke.range = spline.basis.range();
        }
        let [start, end] = [start, end].map(|vertex| VertexId(vertex as u32));
        for ((vertex, corner), own) in [start, end].into_iter().zip(corners).zip(stroke.ends()) {
            let point = placement.transform_point3(corner);
            let vertex = body.vertices.entry(vertex).or_insert(Vertex {
                point,
                tolerance: RESOLUTION,
            });
            vertex.tolerance = vertex.tolerance.max(2.0 * point.distance(own));
        }
        body.edges.insert(
            id,
            Edge {
                curve: Some(stroke.curve.into()),
                range: stroke.range,
                start,
                end,
                tolerance: RESOLUTION,
            },
        );
    }
    body
}
