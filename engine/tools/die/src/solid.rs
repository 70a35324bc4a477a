//! The wall as a body: one face alone, or a round block with the wall as its passage.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::wall::Wall;
use brepress_brep::{Body, Curve, EdgeId, Frame, SplineCurve, Surface};
use brepress_planar::Stroke;

/// The block stands about this point, with this radius.
pub(super) type Block = (DVec2, f64);

pub(super) fn body(wall: &Wall, block: Option<Block>) -> Body {
    let (mut body, surface) = (Body::default(), &wall.surface);
    let whole = |spline: SplineCurve| Stroke {
        range: spline.basis.range(),
        curve: Curve::Spline(spline),
    };
    let rims = [0, 1].map(|end| whole(surface.rim(end)));
    let passage = tube(
        &mut body,
        Surface::Spline(surface.clone()),
        rims,
        whole(surface.rail()),
        block.is_some(),
    );
    let Some((centre, radius)) = block else {
        return body;
    };

    let heights = [0.0, 1.0].map(|v| wall.point(0.0, v).z);
    let frame = |z: f64| Frame {
        origin: centre.extend(z),
        x: DVec3::X,
        y: DVec3::Y,
        z: DVec3::Z,
    };
    let rims = heights.map(|z| Stroke::arc(centre.extend(z), radius, [0.0, TAU]));
    let seam = Stroke::line(rims[0].at(0.0), rims[1].at(0.0));
    let outside = tube(
        &mut body,
        Surface::Cylinder {
            frame: frame(heights[0]),
            radius,
        },
        rims,
        seam,
        false,
    );
    (0..2).for_each(|end| {
        body.push_cap(
            frame(heights[end]),
            end == 0,
            &[vec![outside[end]], vec![passage[end]]],
        )
    });
    body.into_solid()
}

/// A face that closes round u. Returns its rims.
fn tube(
    body: &mut Body,
    surface: Surface,
    rims: [Stroke; 2],
    seam: Stroke,
    reversed: bool,
) -> [EdgeId; 2] {
    let vertices = seam.ends().map(|point| body.push_vertex(point));
    let rims = [0, 1]
        .map(|end| body.push_edge(rims[end].curve.clone(), rims[end].range, [vertices[end]; 2]));
    let seam = body.push_edge(seam.curve, seam.range, vertices);
    body.push_patch(surface, reversed, rims, [seam; 2]);
    rims
}
