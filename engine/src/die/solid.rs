//! The wall as a body: one face alone, or a round block with the wall as its passage.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::wall::Wall;
use crate::brep::tolerance::RESOLUTION;
use crate::brep::{
    Basis, Body, Coedge, Curve, Edge, EdgeId, Face, FaceId, Frame, Loop, LoopId, Shell, ShellId, SplineCurve,
    Surface, Vertex, VertexId, straight,
};
use crate::planar::Stroke;

/// The block stands about this point, with this radius.
pub(super) type Block = (DVec2, f64);

pub(super) fn body(wall: &Wall, block: Option<Block>) -> Body {
    let (mut body, surface) = (Body::default(), &wall.surface);
    let spline = |basis: &Basis, first: usize, step: usize| {
        let poles = surface.poles[first..].iter().step_by(step).take(basis.poles).copied().collect();
        Stroke { curve: Curve::Spline(SplineCurve { basis: basis.clone(), poles }), range: basis.range() }
    };
    let rims = [0, surface.v.poles - 1].map(|row| spline(&surface.u, row, surface.v.poles));
    let passage =
        tube(&mut body, Surface::Spline(surface.clone()), rims, spline(&surface.v, 0, 1), block.is_some());
    let Some((centre, radius)) = block else { return body };

    let heights = [0.0, 1.0].map(|v| wall.point(0.0, v).z);
    let frame = |z: f64| Frame { origin: centre.extend(z), x: DVec3::X, y: DVec3::Y, z: DVec3::Z };
    let rims = heights.map(|z| Stroke::arc(centre.extend(z), radius, [0.0, TAU]));
    let seam = Stroke::line(rims[0].at(0.0), rims[1].at(0.0));
    let outside = tube(&mut body, Surface::Cylinder { frame: frame(heights[0]), radius }, rims, seam, false);
    for end in 0..2 {
        let face = add_face(&mut body, Surface::Plane(frame(heights[end])), end == 0);
        for (edge, outer) in [(outside[end], true), (passage[end], false)] {
            let coedges = vec![Coedge { edge, forward: outer == (end == 1), pcurve: None }];
            body.loops.insert(LoopId(body.loops.len() as u32), Loop { face, outer, coedges });
        }
    }
    body.shells.insert(ShellId(0), Shell { solid: Some(0) });
    body.faces.values_mut().for_each(|face| face.shell = Some(ShellId(0)));
    body
}

fn add_face(body: &mut Body, surface: Surface, reversed: bool) -> FaceId {
    let id = FaceId(body.faces.len() as u32);
    body.faces.insert(
        id,
        Face {
            surface: surface.into(),
            reversed,
            tolerance: RESOLUTION,
            shell: None,
            colour: None,
            sources: Vec::new(),
        },
    );
    id
}

/// A face that closes round u. Its rims and its seam share its parameters. Returns the rims.
fn tube(body: &mut Body, surface: Surface, rims: [Stroke; 2], seam: Stroke, reversed: bool) -> [EdgeId; 2] {
    let (u, v) = (rims[0].range, seam.range);
    let vertices = seam.ends().map(|point| {
        let id = VertexId(body.vertices.len() as u32);
        body.vertices.insert(id, Vertex { point, tolerance: RESOLUTION });
        id
    });
    let mut add = |stroke: &Stroke, [start, end]: [VertexId; 2]| {
        let id = EdgeId(body.edges.len() as u32);
        body.edges.insert(
            id,
            Edge {
                curve: Some(stroke.curve.clone().into()),
                range: stroke.range,
                start,
                end,
                tolerance: RESOLUTION,
            },
        );
        id
    };
    let (rims, seam) = ([0, 1].map(|end| add(&rims[end], [vertices[end]; 2])), add(&seam, vertices));
    let around = |end: usize| (rims[end], straight(DVec2::new(u[0], v[end]), DVec2::new(u[1], v[end]), u));
    let along = |side: usize| (seam, straight(DVec2::new(u[side], v[0]), DVec2::new(u[side], v[1]), v));
    let sides = [around(0), along(1), around(1), along(0)].into_iter().zip([true, true, false, false]);
    let mut coedges: Vec<_> = sides
        .map(|((edge, pcurve), forward)| Coedge {
            edge,
            forward: forward != reversed,
            pcurve: Some(pcurve.into()),
        })
        .collect();
    if reversed {
        coedges.reverse();
    }
    let face = add_face(body, surface, reversed);
    body.loops.insert(LoopId(body.loops.len() as u32), Loop { face, outer: true, coedges });
    rims
}
