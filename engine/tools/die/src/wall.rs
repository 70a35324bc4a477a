//! The die's wall: one bicubic B-spline surface. The billet enters at z = 0, and v runs with it from 0 to 1.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::net::Net;
use brepress_brep::{Ends, SplineCurve, SplineSurface, spaced};
use brepress_planar::Ring;

/// Points of a section between two streamlines, where it is measured.
const PROBES: usize = 4;

/// The way along the die, as the paper's Hermite curve.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub length: f64,
    /// At the inlet and the outlet.
    pub tangents: [f64; 2],
}

/// Rises from 0 to 1, and is level at both ends. So the wall leaves the billet and meets the outlet along the axis.
pub(super) fn eased(v: f64) -> f64 {
    v * v * (3.0 - 2.0 * v)
}

impl Axis {
    pub fn height(&self, v: f64) -> f64 {
        eased(v) * self.length
            + v * (1.0 - v) * ((1.0 - v) * self.tangents[0] - v * self.tangents[1])
    }
}

pub(super) struct Wall {
    pub surface: SplineSurface,
    /// The u of each streamline.
    pub streamlines: Vec<f64>,
}

impl Wall {
    pub fn new(net: &Net, axis: Axis) -> Self {
        let stations: Vec<_> = spaced([0.0, 1.0], net.curves.len() - 1).collect();
        let ends = Ends::Open(axis.tangents.map(|tangent| Some(DVec3::Z * tangent)));
        let lengthwise = |pole: usize| {
            let points = net
                .curves
                .iter()
                .rev()
                .zip(&stations)
                .map(|(curve, &v)| curve.poles[pole].truncate().with_z(axis.height(v)));
            SplineCurve::through(&points.collect::<Vec<_>>(), &stations, ends)
        };
        let rows: Vec<_> = (0..net.curves[0].poles.len())
            .into_par_iter()
            .map(lengthwise)
            .collect();
        let (u, v) = (net.curves[0].basis.clone(), rows[0].basis.clone());
        let surface = SplineSurface {
            u,
            v,
            poles: rows.into_iter().flat_map(|row| row.poles).collect(),
        };
        Self {
            surface,
            streamlines: net.parameters.clone(),
        }
    }

    pub fn point(&self, u: f64, v: f64) -> DVec3 {
        self.surface.jet(DVec2::new(u, v))[0]
    }

    /// From the first streamline round to the same again.
    pub fn around(&self, probes: usize) -> Vec<f64> {
        let later = self
            .streamlines
            .array_windows()
            .flat_map(|&span| spaced(span, probes).skip(1));
        [self.streamlines[0]].into_iter().chain(later).collect()
    }

    /// Sections are flat, since the height depends on v alone.
    pub fn section(&self, v: f64) -> Ring {
        Ring::new(
            self.around(PROBES)[1..]
                .iter()
                .map(|&u| self.point(u, v).truncate()),
        )
    }

    /// The greatest distance between an end and its outline, taken both ways.
    pub fn deviation(&self, v: f64, outline: &Ring) -> f64 {
        let end = Ring::new(
            self.around(4 * PROBES)[1..]
                .iter()
                .map(|&u| self.point(u, v).truncate()),
        );
        let from = |a: &Ring, b: &Ring| {
            a.points
                .iter()
                .map(|&point| b.nearest(point).1)
                .fold(0.0, f64::max)
        };
        from(&end, outline).max(from(outline, &end))
    }

    /// A point where one of these sections crosses itself.
    pub fn fold(&self, sections: usize) -> Option<DVec3> {
        let crossing = |v: f64| {
            let ring = self.section(v);
            Some(ring.crossing(&ring)?.extend(self.point(0.0, v).z))
        };
        spaced([0.0, 1.0], sections)
            .collect::<Vec<_>>()
            .into_par_iter()
            .find_map_first(crossing)
    }
}
