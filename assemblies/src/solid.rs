//! A small modelling vocabulary. Primitives stand on the XY plane.

use std::f64::consts::{FRAC_PI_2, TAU};

use brepress_kernel::{Boolean, Shape};
use glam::{DAffine3, DVec3};

/// A shape under construction.
pub struct Solid(pub Shape);

fn made(result: brepress_kernel::Result<Shape>) -> Solid {
    Solid(result.expect("a sample shape failed to build"))
}

pub(crate) fn rows(placement: DAffine3) -> [f64; 12] {
    let columns = placement.to_cols_array_2d();
    std::array::from_fn(|i| columns[i % 4][i / 4])
}

impl Solid {
    /// A flat polygon: an open shell.
    pub fn sheet(corners: &[[f64; 2]]) -> Self {
        made(Shape::outline(corners))
    }

    /// A polygon, extruded between two heights.
    pub fn prism(corners: &[[f64; 2]], [bottom, top]: [f64; 2]) -> Self {
        made(Self::sheet(corners).0.extrude([0.0, 0.0, top - bottom])).moved([0.0, 0.0, bottom])
    }

    /// A box between two corners.
    pub fn block([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Self {
        Self::prism(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], [z0, z1])
    }

    /// An upright cylinder between two heights.
    pub fn rod([x, y]: [f64; 2], radius: f64, [bottom, top]: [f64; 2]) -> Self {
        made(
            made(Shape::disc(radius))
                .0
                .extrude([0.0, 0.0, top - bottom]),
        )
        .moved([x, y, bottom])
    }

    /// A polygon with round holes, given by centre and radius, extruded upwards. Unlike booleans it is quick for
    /// thousands of holes, and does not care whether they cross.
    pub fn perforated(
        corners: &[[f64; 2]],
        holes: impl Iterator<Item = ([f64; 2], f64)>,
        height: f64,
    ) -> Self {
        let discs = holes.map(|([x, y], radius)| made(Shape::disc(radius)).moved([x, y, 0.0]).0);
        let faces: Vec<_> = [Self::sheet(corners).0].into_iter().chain(discs).collect();
        made(Shape::gathered(&faces).and_then(|faces| {
            let mut flat = faces.to_flat()?;
            for mut rim in flat
                .faces
                .split_off(1)
                .into_iter()
                .flat_map(|disc| disc.loops)
            {
                rim.coedges
                    .iter_mut()
                    .for_each(|coedge| coedge.forward = !coedge.forward);
                flat.faces[0].loops.push(rim);
            }
            Shape::from_flat(&flat)?.extrude([0.0, 0.0, height])
        }))
    }

    /// A ball.
    pub fn ball(centre: [f64; 3], radius: f64) -> Self {
        made(Shape::ball(radius)).moved(centre)
    }

    /// A polygon of (radius, height) corners, turned about the Z axis.
    pub fn turned(profile: &[[f64; 2]]) -> Self {
        made(Self::sheet(profile).0.revolve(TAU)).placed(DAffine3::from_rotation_x(FRAC_PI_2))
    }

    /// A regular polygon about the Z axis, extruded between two heights.
    pub fn polygon(sides: usize, corner_radius: f64, heights: [f64; 2]) -> Self {
        let corner =
            |i| (glam::DVec2::from_angle(TAU * i as f64 / sides as f64) * corner_radius).into();
        Self::prism(&(0..sides).map(corner).collect::<Vec<_>>(), heights)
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
        self.placed(DAffine3::from_cols(
            DVec3::Y,
            DVec3::Z,
            DVec3::X,
            DVec3::ZERO,
        ))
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

    fn combined(&self, other: &Self, how: Boolean) -> Self {
        made(
            self.0
                .combine(&other.0, how, 0.0)
                .and_then(|shape| shape.merged()),
        )
    }

    /// Rounds the edges whose middle point `pick` accepts.
    pub fn fillet(&self, radius: f64, pick: impl Fn(DVec3) -> bool) -> Self {
        made(self.0.fillet(radius, |middle| pick(snap(middle))))
    }

    /// Bevels the edges whose middle point `pick` accepts.
    pub fn chamfer(&self, setback: f64, pick: impl Fn(DVec3) -> bool) -> Self {
        made(self.0.chamfer(setback, |middle| pick(snap(middle))))
    }

    /// A copy with all geometry as B-splines.
    pub fn splined(&self) -> Self {
        made(self.0.to_splines())
    }
}

/// Rounds to a micron, so that pickers can compare with `==`.
fn snap(point: [f64; 3]) -> DVec3 {
    (DVec3::from(point) * 1e3).round() / 1e3
}
