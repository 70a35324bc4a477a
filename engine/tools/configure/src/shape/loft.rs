//! Lofts, as rational B-spline faces that pass exactly through their sections.
//!
//! The kernel's own lofts only come near their sections, and on a slender ellipse not near enough
//! for the solid to close. So the faces are built here, with shared edges and without sewing:
//!
//! ```text
//!     +--------+--------+--------+    rim, in the next section
//!     |        |        |        |
//!     | side 0 | side 1 | side 2 |    a band of faces, with a rail       v
//!     |        |        |        |    between each two                   |
//!     +--------+--------+--------+    rim, in one section                +-- u
//! ```
//!
//! 1. The matching loops of all sections are given the same number of sides.
//! 2. Each side is written as a rational quadratic B-spline, which is exact for lines and conics.
//! 3. Matching poles are interpolated from section to section. That gives one surface a side.
//! 4. A flat cap closes each end.
//!
//! A smooth loft has one band through all sections. Any other has a ruled band between each two.
//! Sides are matched in the order in which they are written, and nothing here checks whether the
//! faces pass through each other.

use std::f64::consts::{FRAC_PI_2, TAU};

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{
    Basis, Body, Curve, EdgeId, Ends, Frame, SplineCurve, SplineSurface, Surface, parameters,
    spaced,
};
use brepress_kernel::{KernelBody, Shape};
use brepress_planar::Stroke;
use glam::{DAffine3, DVec3, DVec4};

use crate::shape::error::ShapeError;
use crate::shape::profile::Section;

/// An arc gets one span for each quarter turn or part of one. It may be longer by this share of a
/// quarter turn without getting another, so that rounding does not give a circle a fifth span.
const QUARTER_TURN_MARGIN: f64 = 1e-6;

/// The power of the distance between points that spaces their parameters by chord length.
pub(super) const BY_CHORD_LENGTH: f64 = 1.0;
/// The ends of an open spline whose tangents are not prescribed.
pub(super) const FREE_ENDS: Ends = Ends::Open([None; 2]);

#[derive(Clone, Copy)]
pub(super) struct PlacedSection<'a> {
    pub section: &'a Section,
    pub placement: DAffine3,
}

impl PlacedSection<'_> {
    fn centroid(&self) -> DVec3 {
        let local = self.section.centroid().extend(0.0);
        self.placement.transform_point3(local)
    }

    /// The frame of its plane. A sweep scales its sections, so the axes are normalised.
    fn frame(&self) -> Frame {
        Frame {
            origin: self.placement.translation,
            x: self.placement.x_axis.normalize(),
            y: self.placement.y_axis.normalize(),
            z: self.placement.z_axis.normalize(),
        }
    }
}

/// The solid through the sections, in their order.
pub(super) fn loft(sections: &[PlacedSection], is_smooth: bool) -> Result<Shape, ShapeError> {
    let [first, .., last] = sections else {
        return Err(ShapeError::TooFewSections);
    };
    let loop_count = first.section.loops.len();
    let mut loop_counts = sections.iter().map(|placed| placed.section.loops.len());
    if loop_counts.any(|count| count != loop_count) {
        return Err(ShapeError::HoleCountsDiffer);
    }
    let centroids: Vec<_> = sections.iter().map(PlacedSection::centroid).collect();
    let is_backward = runs_backward(sections, &centroids)?;
    let section_parameters = parameters(&centroids, BY_CHORD_LENGTH);

    let mut body = Body::default();
    let mut first_rims = Vec::new();
    let mut last_rims = Vec::new();
    for loop_index in 0..loop_count {
        // All loops run anticlockwise, so the faces of a hole must look the other way.
        let is_hole = loop_index > 0;
        let skin = Skin {
            loops: matched_loops(sections, loop_index)?,
            parameters: &section_parameters,
            is_smooth,
            is_reversed: is_backward != is_hole,
        };
        let [first_rim, last_rim] = skin.add_to(&mut body);
        first_rims.push(first_rim);
        last_rims.push(last_rim);
    }
    // Each cap looks away from the solid.
    body.push_cap(first.frame(), !is_backward, &first_rims);
    body.push_cap(last.frame(), is_backward, &last_rims);
    Ok(body.into_solid().to_shape()?)
}

/// Whether the loft runs against its sections' normals. It must do so everywhere or nowhere.
fn runs_backward(sections: &[PlacedSection], centroids: &[DVec3]) -> Result<bool, ShapeError> {
    // How far each move from one centroid to the next goes along the normals at both its ends.
    let mut advances = Vec::new();
    for (ends, [from, to]) in sections.windows(2).zip(centroids.array_windows()) {
        for end in ends {
            advances.push((to - from).dot(end.placement.z_axis));
        }
    }
    if advances.iter().all(|&advance| advance < -RESOLUTION) {
        Ok(true)
    } else if advances.iter().all(|&advance| advance > RESOLUTION) {
        Ok(false)
    } else {
        Err(ShapeError::SectionsTurnBack)
    }
}

/// One loop of each section, moved to its place, and all with the same number of sides.
fn matched_loops(
    sections: &[PlacedSection],
    loop_index: usize,
) -> Result<Vec<Vec<Stroke>>, ShapeError> {
    let most_sided = sections
        .iter()
        .map(|placed| &placed.section.loops[loop_index])
        .max_by_key(|strokes| strokes.len())
        .ok_or(ShapeError::TooFewSections)?;
    let directions = corner_directions(most_sided);

    let mut loops = Vec::new();
    for PlacedSection { section, placement } in sections {
        let sides = match_sides(&section.loops[loop_index], &directions)?;
        let placed = sides.into_iter().map(|side| side.moved(placement));
        loops.push(placed.collect());
    }
    Ok(loops)
}

/// The directions from the middle of a loop to its corners. An oval counts as having one, on x.
fn corner_directions(strokes: &[Stroke]) -> Vec<DVec3> {
    if strokes.len() == 1 {
        return vec![DVec3::X];
    }
    let corners = strokes.iter().map(|stroke| stroke.at(0.0));
    let middle = corners.clone().sum::<DVec3>() / strokes.len() as f64;
    corners.map(|corner| corner - middle).collect()
}

/// The loop with one side for each direction. An oval is cut in those directions, and any other
/// loop must have that many sides already.
fn match_sides(strokes: &[Stroke], directions: &[DVec3]) -> Result<Vec<Stroke>, ShapeError> {
    if let [oval] = strokes
        && let Some(plane) = oval.conic()
    {
        let angles: Vec<_> = directions
            .iter()
            .map(|direction| direction.dot(plane.y).atan2(direction.dot(plane.x)))
            .collect();
        cut_oval(oval, &angles)
    } else if strokes.len() == directions.len() {
        Ok(strokes.to_vec())
    } else {
        Err(ShapeError::SideCountsDiffer)
    }
}

/// The arcs from each angle to the next, and from the last to the first.
fn cut_oval(oval: &Stroke, angles: &[f64]) -> Result<Vec<Stroke>, ShapeError> {
    let start = angles[0];
    let mut cuts: Vec<_> = angles
        .iter()
        .map(|angle| start + (angle - start).rem_euclid(TAU))
        .collect();
    cuts.push(cuts[0] + TAU);
    // The corners of a convex loop go round its middle in order. Those of another may not.
    if !cuts.is_sorted_by(|cut, next| cut < next) {
        return Err(ShapeError::SideCountsDiffer);
    }
    let arcs = cuts.array_windows().map(|&range| oval.between(range));
    Ok(arcs.collect())
}

/// The side faces through one loop of each section.
struct Skin<'a> {
    /// One for each section, all with the same number of sides.
    loops: Vec<Vec<Stroke>>,
    /// The surfaces' v at each section.
    parameters: &'a [f64],
    is_smooth: bool,
    /// Whether the faces look against their surfaces' normals.
    is_reversed: bool,
}

impl Skin<'_> {
    /// Adds the faces to a body, and returns the rims in the first and in the last section.
    fn add_to(&self, body: &mut Body) -> [Vec<EdgeId>; 2] {
        let last_section = self.loops.len() - 1;
        let band_length = if self.is_smooth { last_section } else { 1 };

        let mut first_rim = Vec::new();
        let mut rim = Vec::new();
        for start in (0..last_section).step_by(band_length) {
            let surfaces = self.band_surfaces(start, start + band_length);
            // Every later band starts on the rim where the one before it ends.
            if start == 0 {
                first_rim = add_rim(body, surfaces.iter().map(|surface| surface.rim(0)));
                rim = first_rim.clone();
            }
            let next_rim = add_rim(body, surfaces.iter().map(|surface| surface.rim(1)));
            self.add_band(body, surfaces, &rim, &next_rim);
            rim = next_rim;
        }
        [first_rim, rim]
    }

    /// One surface for each side, through the sections from `first` to `last`.
    fn band_surfaces(&self, first: usize, last: usize) -> Vec<SplineSurface> {
        let mut surfaces = Vec::new();
        for side in 0..self.loops[0].len() {
            let spans = self.span_count(side);
            let rows: Vec<_> = self.loops[first..=last]
                .iter()
                .map(|sides| quadratic_poles(&sides[side], spans))
                .collect();
            let parameters = &self.parameters[first..=last];
            surfaces.push(surface_through(&rows, spans, parameters));
        }
        surfaces
    }

    /// How many spans a side needs in the section where it turns furthest. All sections use that
    /// number, so that their poles match.
    fn span_count(&self, side: usize) -> usize {
        let widest_turn = self
            .loops
            .iter()
            .map(|sides| &sides[side])
            .filter(|stroke| stroke.conic().is_some())
            .map(Stroke::sweep)
            .fold(0.0, f64::max);
        let quarter_turns = widest_turn / FRAC_PI_2 - QUARTER_TURN_MARGIN;
        quarter_turns.ceil().max(1.0) as usize
    }

    /// Adds the rails and the faces between two rims.
    fn add_band(
        &self,
        body: &mut Body,
        surfaces: Vec<SplineSurface>,
        start_rim: &[EdgeId],
        end_rim: &[EdgeId],
    ) {
        let mut rails = Vec::new();
        for (side, surface) in surfaces.iter().enumerate() {
            let ends = [body[start_rim[side]].start, body[end_rim[side]].start];
            let curve = Curve::Spline(surface.rail());
            rails.push(body.push_edge(curve, surface.v.range(), ends));
        }
        for (side, surface) in surfaces.into_iter().enumerate() {
            let next_side = (side + 1) % rails.len();
            body.push_patch(
                Surface::Spline(surface),
                self.is_reversed,
                [start_rim[side], end_rim[side]],
                [rails[side], rails[next_side]],
            );
        }
    }
}

/// Adds a closed chain of edges on curves that follow each other.
fn add_rim(body: &mut Body, curves: impl Iterator<Item = SplineCurve>) -> Vec<EdgeId> {
    let curves: Vec<_> = curves.collect();
    let mut vertices = Vec::new();
    for curve in &curves {
        vertices.push(body.push_vertex(curve.poles[0].truncate()));
    }
    let mut edges = Vec::new();
    for (side, curve) in curves.into_iter().enumerate() {
        let ends = [vertices[side], vertices[(side + 1) % vertices.len()]];
        edges.push(body.push_edge(Curve::Spline(curve), [0.0, 1.0], ends));
    }
    edges
}

/// The poles of a line or a conic as so many rational quadratic spans. Their w is the weight.
///
/// The poles at the ends of a span lie on the curve. On an arc, the pole between them lies where
/// their tangents meet, and its weight is the cosine of half the span's angle.
fn quadratic_poles(stroke: &Stroke, spans: usize) -> Vec<DVec4> {
    let mut poles = Vec::new();
    for (index, share) in spaced([0.0, 1.0], 2 * spans).enumerate() {
        let on_curve = stroke.at(share);
        let is_middle_of_span = index % 2 == 1;
        poles.push(match stroke.conic() {
            Some(plane) if is_middle_of_span => {
                let weight = (stroke.sweep() / (2 * spans) as f64).cos();
                let point = plane.centre + (on_curve - plane.centre) / weight;
                point.extend(weight)
            }
            _ => on_curve.extend(1.0),
        });
    }
    poles
}

/// The surface that passes each row of [`quadratic_poles`] at its parameter v.
fn surface_through(rows: &[Vec<DVec4>], spans: usize, parameters: &[f64]) -> SplineSurface {
    let mut columns = Vec::new();
    for index in 0..=2 * spans {
        let poles: Vec<_> = rows.iter().map(|row| row[index]).collect();
        columns.push(interpolate_weighted(&poles, parameters));
    }

    // Each knot between two spans is double, and the first and the last are triple.
    let mut knots = vec![0.0];
    for knot in spaced([0.0, 1.0], spans) {
        knots.extend([knot, knot]);
    }
    knots.push(1.0);

    SplineSurface {
        u: Basis {
            degree: 2,
            periodic: false,
            poles: columns.len(),
            knots,
        },
        v: columns[0].basis.clone(),
        poles: columns.into_iter().flat_map(|curve| curve.poles).collect(),
    }
}

/// The rational curve through points that each have a weight.
///
/// It is interpolated in homogeneous coordinates. The interpolation works in three dimensions, so
/// the weights are a second curve, along x.
fn interpolate_weighted(points: &[DVec4], parameters: &[f64]) -> SplineCurve {
    let weighted: Vec<_> = points.iter().map(|p| p.truncate() * p.w).collect();
    let weights: Vec<_> = points.iter().map(|p| DVec3::X * p.w).collect();
    let mut curve = SplineCurve::through(&weighted, parameters, FREE_ENDS);
    let weight_curve = SplineCurve::through(&weights, parameters, FREE_ENDS);
    for (pole, weight_pole) in curve.poles.iter_mut().zip(weight_curve.poles) {
        let weight = weight_pole.x;
        *pole = (pole.truncate() / weight).extend(weight);
    }
    curve
}
