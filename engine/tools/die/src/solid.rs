//! The wall as a body: one face alone, or a round block with the wall as its passage.

use std::f64::consts::TAU;

use brepress_brep::{Body, Curve, EdgeId, Frame, SplineCurve, Surface};
use brepress_planar::Stroke;
use glam::{DVec2, DVec3};

use crate::wall::{INLET, OUTLET, Wall};

/// The cylinder around the wall.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub centre: DVec2,
    pub radius: f64,
}

impl Block {
    /// The frame on the block's axis at a height.
    fn frame(&self, z: f64) -> Frame {
        Frame {
            origin: self.centre.extend(z),
            x: DVec3::X,
            y: DVec3::Y,
            z: DVec3::Z,
        }
    }
}

pub(crate) fn body(wall: &Wall, block: Option<Block>) -> Body {
    let mut body = Body::default();
    let passage = Tube {
        surface: Surface::Spline(wall.surface.clone()),
        rims: [0, 1].map(|end| whole(wall.surface.rim(end))),
        seam: whole(wall.surface.rail()),
        // A block's material lies outside the wall, so there the face looks inwards.
        reversed: block.is_some(),
    };
    let inner_rims = passage.add_to(&mut body);
    let Some(block) = block else {
        return body;
    };

    let heights = [INLET, OUTLET].map(|v| wall.height(v));
    let rims = heights.map(|z| Stroke::arc(block.centre.extend(z), block.radius, [0.0, TAU]));
    let outside = Tube {
        surface: Surface::Cylinder {
            frame: block.frame(heights[0]),
            radius: block.radius,
        },
        seam: Stroke::line(rims[0].at(0.0), rims[1].at(0.0)),
        rims,
        reversed: false,
    };
    let outer_rims = outside.add_to(&mut body);

    for (end, z) in heights.into_iter().enumerate() {
        let looks_down = end == 0;
        let loops = [vec![outer_rims[end]], vec![inner_rims[end]]];
        body.push_cap(block.frame(z), looks_down, &loops);
    }
    body.into_solid()
}

fn whole(spline: SplineCurve) -> Stroke {
    Stroke {
        range: spline.basis.range(),
        curve: Curve::Spline(spline),
    }
}

/// A face that closes round u.
struct Tube {
    surface: Surface,
    /// The closed curves at the inlet and the outlet.
    rims: [Stroke; 2],
    /// From the start of the first rim to the start of the second.
    seam: Stroke,
    reversed: bool,
}

impl Tube {
    /// Returns the edges of its rims.
    fn add_to(self, body: &mut Body) -> [EdgeId; 2] {
        let vertices = self.seam.ends().map(|point| body.push_vertex(point));
        let rims = [0, 1].map(|end| {
            let rim = &self.rims[end];
            body.push_edge(rim.curve.clone(), rim.range, [vertices[end]; 2])
        });
        let seam = body.push_edge(self.seam.curve, self.seam.range, vertices);
        body.push_patch(self.surface, self.reversed, rims, [seam; 2]);
        rims
    }
}
