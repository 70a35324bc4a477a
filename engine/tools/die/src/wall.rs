//! The die's wall: one bicubic B-spline surface.
//!
//! The parameter u runs round the die. The billet enters at z = 0, and v runs with it from 0 at the
//! inlet to 1 at the outlet. The height depends on v alone, so each section is flat.

use brepress_brep::{Ends, SplineCurve, SplineSurface, spaced};
use brepress_planar::Ring;
use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::net::Net;

/// The values of v at the two ends.
pub(crate) const INLET: f64 = 0.0;
pub(crate) const OUTLET: f64 = 1.0;

/// A section is measured as a polygon with this many sides between two streamlines.
const SECTION_STEPS: usize = 4;
/// An end's deviation takes more, so that the polygon's own sag adds little to it.
const DEVIATION_STEPS: usize = 16;

/// The height along the die, as the paper's cubic Hermite curve.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub length: f64,
    pub inlet_tangent: f64,
    pub outlet_tangent: f64,
}

/// The cubic that rises from 0 to 1, and is level at both ends.
pub(crate) fn smoothstep(v: f64) -> f64 {
    v * v * (3.0 - 2.0 * v)
}

impl Axis {
    pub fn height(&self, v: f64) -> f64 {
        let tangents = (1.0 - v) * self.inlet_tangent - v * self.outlet_tangent;
        smoothstep(v) * self.length + v * (1.0 - v) * tangents
    }
}

pub(crate) struct Wall {
    pub surface: SplineSurface,
    /// The u of each streamline, and then that of the first again, a whole turn later.
    pub streamlines: Vec<f64>,
}

impl Wall {
    /// Skins the net's sections. They share one basis, so interpolating each of their poles along
    /// the die gives a surface that passes through them all.
    pub fn new(net: &Net, axis: Axis) -> Self {
        let stations: Vec<_> = net.stations().collect();
        let rows: Vec<_> = (0..net.curves[0].poles.len())
            .into_par_iter()
            .map(|pole| lengthwise_curve(net, pole, &stations, axis))
            .collect();
        let surface = SplineSurface {
            u: net.curves[0].basis.clone(),
            v: rows[0].basis.clone(),
            poles: rows.into_iter().flat_map(|row| row.poles).collect(),
        };
        Self {
            surface,
            streamlines: net.parameters.clone(),
        }
    }

    pub fn point(&self, u: f64, v: f64) -> DVec3 {
        let [point, _, _] = self.surface.jet(DVec2::new(u, v));
        point
    }

    pub fn height(&self, v: f64) -> f64 {
        self.point(0.0, v).z
    }

    /// Points once round the wall, with `steps` of them from each streamline to the next.
    pub fn points_around(&self, v: f64, steps: usize) -> impl Iterator<Item = DVec3> {
        self.streamlines
            .array_windows()
            .flat_map(move |&span| spaced(span, steps).skip(1))
            .map(move |u| self.point(u, v))
    }

    pub fn section(&self, v: f64) -> Ring {
        Ring::new(self.points_around(v, SECTION_STEPS).map(DVec3::truncate))
    }

    /// The greatest distance between an end and its outline, taken both ways.
    pub fn deviation(&self, v: f64, outline: &Ring) -> f64 {
        let end = Ring::new(self.points_around(v, DEVIATION_STEPS).map(DVec3::truncate));
        greatest_distance(&end, outline).max(greatest_distance(outline, &end))
    }

    /// The first point from the inlet where a section crosses itself, of those that divide the
    /// wall into this many spans.
    pub fn fold(&self, spans: usize) -> Option<DVec3> {
        let stations: Vec<_> = spaced([INLET, OUTLET], spans).collect();
        stations.into_par_iter().find_map_first(|v| {
            let section = self.section(v);
            let crossing = section.crossing(&section)?;
            Some(crossing.extend(self.height(v)))
        })
    }
}

/// The curve through one pole of every section. It runs along the axis at both ends.
fn lengthwise_curve(net: &Net, pole: usize, stations: &[f64], axis: Axis) -> SplineCurve {
    let from_inlet = net.curves.iter().rev();
    let points: Vec<_> = from_inlet
        .zip(stations)
        .map(|(curve, &v)| curve.poles[pole].truncate().with_z(axis.height(v)))
        .collect();
    let tangents = [axis.inlet_tangent, axis.outlet_tangent].map(|length| Some(DVec3::Z * length));
    SplineCurve::through(&points, stations, Ends::Open(tangents))
}

/// How far the points of one ring lie from another at most.
fn greatest_distance(from: &Ring, to: &Ring) -> f64 {
    let nearest = from.points.iter().map(|&point| to.nearest(point));
    nearest.map(|(_, distance)| distance).fold(0.0, f64::max)
}
