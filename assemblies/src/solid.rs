//! A small modelling vocabulary. Primitives stand on the XY plane.

use std::f64::consts::{FRAC_PI_2, TAU};

use brepress_kernel::{Boolean, Shape, rows};
use glam::{DAffine3, DVec2, DVec3};

/// Midpoints of edges are rounded to a micron before they are picked, so that a test can compare
/// them with `==`.
const MICRONS_PER_MM: f64 = 1e3;

/// A shape under construction.
pub struct Solid(pub Shape);

fn made(result: brepress_kernel::Result<Shape>) -> Solid {
    Solid(result.expect("a sample shape failed to build"))
}

impl Solid {
    /// A flat polygon: an open shell.
    pub fn sheet(corners: &[[f64; 2]]) -> Self {
        made(Shape::outline(corners))
    }

    /// A polygon, extruded between two heights.
    pub fn prism(corners: &[[f64; 2]], [bottom, top]: [f64; 2]) -> Self {
        let prism = Self::sheet(corners).extruded(top - bottom);
        prism.moved([0.0, 0.0, bottom])
    }

    /// A box between two corners.
    pub fn block([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Self {
        Self::prism(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], [z0, z1])
    }

    /// An upright cylinder between two heights.
    pub fn rod([x, y]: [f64; 2], radius: f64, [bottom, top]: [f64; 2]) -> Self {
        let rod = Self::disc(radius).extruded(top - bottom);
        rod.moved([x, y, bottom])
    }

    /// A polygon with round holes, given by centre and radius, extruded upwards. Unlike booleans
    /// it is quick for thousands of holes, and does not care whether they cross.
    pub fn perforated(
        corners: &[[f64; 2]],
        holes: impl Iterator<Item = ([f64; 2], f64)>,
        height: f64,
    ) -> Self {
        let mut faces = vec![Self::sheet(corners).0];
        for ([x, y], radius) in holes {
            faces.push(Self::disc(radius).moved([x, y, 0.0]).0);
        }
        made(pierce_first_face(&faces)).extruded(height)
    }

    fn disc(radius: f64) -> Self {
        made(Shape::disc(radius))
    }

    fn extruded(&self, height: f64) -> Self {
        made(self.0.extrude([0.0, 0.0, height]))
    }

    /// A ball.
    pub fn ball(centre: [f64; 3], radius: f64) -> Self {
        made(Shape::ball(radius)).moved(centre)
    }

    /// A polygon of (radius, height) corners, turned about the Z axis.
    pub fn turned(profile: &[[f64; 2]]) -> Self {
        // The kernel revolves about Y, so the result is stood upright afterwards.
        let about_y = made(Self::sheet(profile).0.revolve(TAU));
        about_y.placed(DAffine3::from_rotation_x(FRAC_PI_2))
    }

    /// A regular polygon about the Z axis, extruded between two heights.
    pub fn polygon(sides: usize, corner_radius: f64, heights: [f64; 2]) -> Self {
        let mut corners = Vec::new();
        for index in 0..sides {
            let direction = DVec2::from_angle(TAU * index as f64 / sides as f64);
            corners.push((direction * corner_radius).to_array());
        }
        Self::prism(&corners, heights)
    }

    /// A copy, shifted.
    pub fn moved(&self, by: [f64; 3]) -> Self {
        self.placed(DAffine3::from_translation(by.into()))
    }

    /// A copy, moved, turned, mirrored or uniformly scaled.
    pub fn placed(&self, placement: DAffine3) -> Self {
        made(self.0.transform(&rows(placement)))
    }

    /// A copy whose Z axis has become the X axis; X becomes Y, and Y becomes Z.
    pub fn along_x(&self) -> Self {
        let z_to_x = DAffine3::from_cols(DVec3::Y, DVec3::Z, DVec3::X, DVec3::ZERO);
        self.placed(z_to_x)
    }

    /// The union.
    pub fn with(&self, other: Self) -> Self {
        self.combined(&other, Boolean::Unite)
    }

    /// The difference.
    pub fn without(&self, other: Self) -> Self {
        self.combined(&other, Boolean::Subtract)
    }

    /// The intersection.
    pub fn within(&self, other: Self) -> Self {
        self.combined(&other, Boolean::Intersect)
    }

    fn combined(&self, other: &Self, boolean: Boolean) -> Self {
        let combined = made(self.0.combine(&other.0, boolean, 0.0));
        // A boolean leaves faces on one surface split, so they are merged again.
        made(combined.0.merged())
    }

    /// Rounds the edges whose middle point `pick` accepts.
    pub fn fillet(&self, radius: f64, pick: impl Fn(DVec3) -> bool) -> Self {
        made(
            self.0
                .fillet(radius, |middle| pick(round_to_micron(middle))),
        )
    }

    /// Bevels the edges whose middle point `pick` accepts.
    pub fn chamfer(&self, setback: f64, pick: impl Fn(DVec3) -> bool) -> Self {
        made(
            self.0
                .chamfer(setback, |middle| pick(round_to_micron(middle))),
        )
    }

    /// A copy with all geometry as B-splines.
    pub fn splined(&self) -> Self {
        made(self.0.to_splines())
    }
}

fn round_to_micron(point: [f64; 3]) -> DVec3 {
    (DVec3::from(point) * MICRONS_PER_MM).round() / MICRONS_PER_MM
}

/// The first face, with the outlines of all the others as its holes.
fn pierce_first_face(faces: &[Shape]) -> brepress_kernel::Result<Shape> {
    let mut flat = Shape::gathered(faces)?.to_flat()?;
    for hole in flat.faces.split_off(1) {
        for mut outline in hole.loops {
            // A hole's loop runs the other way round.
            for coedge in &mut outline.coedges {
                coedge.forward = !coedge.forward;
            }
            flat.faces[0].loops.push(outline);
        }
    }
    Shape::from_flat(&flat)
}
