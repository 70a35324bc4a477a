//! Flat profiles: an outline, and the holes in it.
//!
//! A [`Profile`] is what the library says. A [`Section`] is a profile that has been turned into
//! curves and checked, so that the kernel is never given one that crosses itself.

use std::f64::consts::TAU;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Body, mean};
use brepress_kernel::{KernelBody, Shape};
use brepress_planar::{Regions, Ring, Stroke, faces, rounded};
use glam::{DAffine3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::shape::error::ShapeError;

/// The most corners that a polygon may have. It keeps `repeat` from asking for endless memory.
const MAX_CORNERS: usize = 1_000_000;
/// An outline is checked as a polygon that stays within this share of its perimeter from it. A
/// crossing that is shallower than that can be missed here.
const CHORD_ERROR_SHARE: f64 = 1e-5;
/// Ends of curves this close are joined into one vertex of a face. The curves of an outline meet
/// but for rounding, so little more than the kernel's least tolerance is needed.
const JOINING_DISTANCE: f64 = 10.0 * RESOLUTION;

/// A corner of a polygon or a path.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Corner {
    pub point: DVec3,
    /// The radius of the arc that rounds it, or 0 if it is sharp.
    pub radius: f64,
}

/// Whether a chain of corners returns to its first.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Chain {
    Open,
    Closed,
}

/// Drops each corner that lies on the one before it.
pub(super) fn drop_repeated_corners(corners: &mut Vec<Corner>) {
    corners.dedup_by(|corner, before| corner.point.distance(before.point) < RESOLUTION);
}

/// The lines and arcs through the corners. The error is the index of a corner whose radius does
/// not fit.
pub(super) fn round_corners(corners: &[Corner], chain: Chain) -> Result<Vec<Stroke>, usize> {
    let pairs: Vec<_> = corners
        .iter()
        .map(|corner| (corner.point, corner.radius))
        .collect();
    rounded(&pairs, chain == Chain::Closed)
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Outline {
    /// A circle or an ellipse, with its radii along x and y.
    Oval { centre: DVec2, radii: DVec2 },
    /// The corners are given from the centre, and stand `repeat` times around it.
    Polygon {
        centre: DVec2,
        corners: Vec<Corner>,
        repeat: usize,
    },
}

impl Outline {
    fn strokes(&self) -> Result<Vec<Stroke>, ShapeError> {
        match self {
            Self::Oval { centre, radii } => {
                let axes = [DVec3::X * radii.x, DVec3::Y * radii.y];
                // An arc that ends at the angle where it starts is the whole oval.
                Ok(vec![Stroke::oval(centre.extend(0.0), axes, [0.0; 2])])
            }
            Self::Polygon {
                centre,
                corners,
                repeat,
            } => polygon_strokes(*centre, corners, *repeat),
        }
    }
}

fn polygon_strokes(
    centre: DVec2,
    corners: &[Corner],
    repeat: usize,
) -> Result<Vec<Stroke>, ShapeError> {
    if !(3..=MAX_CORNERS).contains(&(corners.len() * repeat)) {
        return Err(ShapeError::CornerCount { most: MAX_CORNERS });
    }
    let mut all_corners = Vec::new();
    for copy in 0..repeat {
        let turn = DVec2::from_angle(TAU * copy as f64 / repeat as f64);
        for corner in corners {
            let point = centre + turn.rotate(corner.point.truncate());
            all_corners.push(Corner {
                point: point.extend(0.0),
                radius: corner.radius,
            });
        }
    }
    drop_repeated_corners(&mut all_corners);
    round_corners(&all_corners, Chain::Closed).map_err(|index| ShapeError::CornerRadius {
        radius: all_corners[index].radius,
        corner: index + 1,
    })
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Profile {
    /// The outer outline comes first, and the holes follow.
    pub outlines: Vec<Outline>,
}

impl Profile {
    pub(super) fn to_section(&self) -> Result<Section, ShapeError> {
        let mut loops = Vec::new();
        let mut polygons = Vec::new();
        for outline in &self.outlines {
            let mut strokes = outline.strokes()?;
            let perimeter: f64 = strokes.iter().map(Stroke::length).sum();
            let polygon = Ring::along(&strokes, CHORD_ERROR_SHARE * perimeter);
            check_outline(&polygon, &polygons)?;

            let is_clockwise = polygon.area() < 0.0;
            if is_clockwise {
                strokes = strokes.iter().rev().map(Stroke::reversed).collect();
            }
            loops.push(strokes);
            polygons.push(polygon);
        }
        let Some(outer_polygon) = polygons.into_iter().next() else {
            return Err(ShapeError::EmptyProfile);
        };
        Ok(Section {
            loops,
            outer_polygon,
        })
    }
}

/// Checks an outline against itself and the earlier ones, of which the first is the outer.
fn check_outline(polygon: &Ring, earlier: &[Ring]) -> Result<(), ShapeError> {
    for other in earlier.iter().chain([polygon]) {
        if let Some(at) = polygon.crossing(other) {
            return Err(ShapeError::ProfileCrossesItself { at });
        }
    }
    let area = polygon.area().abs();
    if area < RESOLUTION {
        return Err(ShapeError::ProfileWithoutArea);
    }
    // The outlines do not cross, so one point shows on which side the whole hole lies.
    if let Some(outer) = earlier.first()
        && (!outer.contains(polygon.points[0]) || area >= outer.area().abs())
    {
        return Err(ShapeError::HoleOutsideProfile);
    }
    Ok(())
}

/// A profile that encloses one region of the xy plane.
pub(super) struct Section {
    /// The outer loop comes first. All loops run anticlockwise, those of holes too.
    pub loops: Vec<Vec<Stroke>>,
    /// A close approximation of the outer loop, for measuring.
    outer_polygon: Ring,
}

impl Section {
    /// How far it extends from the origin along a direction, times that direction's length.
    pub fn reach(&self, direction: DVec2) -> f64 {
        let points = self.outer_polygon.points.iter();
        points
            .map(|point| point.dot(direction))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// The centroid of what the outer loop encloses, holes included.
    pub fn centroid(&self) -> DVec2 {
        self.outer_polygon.centroid()
    }

    /// A copy with each ellipse in two halves. The kernel often fails to sew whole ones.
    pub fn with_halved_ellipses(&self) -> Self {
        let mut loops = self.loops.clone();
        for strokes in &mut loops {
            if let [oval] = &strokes[..]
                && oval.kind() == "ellipse"
            {
                *strokes = halves(oval).to_vec();
            }
        }
        Self {
            loops,
            outer_polygon: Ring::new(self.outer_polygon.points.iter().copied()),
        }
    }

    /// The whole section as one flat face.
    pub fn face(&self, placement: &DAffine3) -> Result<Shape, ShapeError> {
        let mut regions = Regions::new(self.loops.concat(), JOINING_DISTANCE);
        regions.cut_holes();
        if regions.faces.len() != 1 {
            return Err(ShapeError::NotOneRegion);
        }
        Ok(faces(&regions, placement).to_shape()?)
    }

    /// One of its loops as a closed wire.
    pub fn wire(&self, loop_index: usize, placement: &DAffine3) -> Result<Shape, ShapeError> {
        let strokes = &self.loops[loop_index];
        let mut body = Body::default();
        let mut vertices = Vec::new();
        for stroke in strokes {
            vertices.push(body.push_vertex(placement.transform_point3(stroke.at(0.0))));
        }
        for (index, stroke) in strokes.iter().enumerate() {
            let Stroke { curve, range } = stroke.clone().moved(placement);
            let next = (index + 1) % vertices.len();
            body.push_edge(curve, range, [vertices[index], vertices[next]]);
        }
        Ok(body.to_shape()?)
    }
}

/// The half at the stroke's start and the half at its end, each with rising parameters.
fn halves(stroke: &Stroke) -> [Stroke; 2] {
    let middle = mean(stroke.range);
    stroke
        .range
        .map(|end| stroke.between([end.min(middle), end.max(middle)]))
}
