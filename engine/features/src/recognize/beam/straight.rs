//! Straight beams of any profile.
//!
//! The beam runs along the solid's longest straight edge. Its mesh is sliced across that direction
//! at even steps, and the slice with the median area is the section. At least half of the slices
//! must agree with it, so the others may pass through holes and mitred ends:
//!
//! ```text
//!       /-:---:---:---:---:---:---:-+
//!      /  :   :   :  (:)  :   :   : |
//!     /---:---:---:---:---:---:---:-+
//! ```

use brepress_brep::facets::{Facets, Quality};
use brepress_brep::{Curve, Surface, spaced};
use glam::{DMat2, DVec2, DVec3};

use crate::recognize::beam::{Beam, Section};
use crate::recognize::survey::Survey;

/// The number of slices is odd, so that one of them is the median.
const SLICES: usize = 15;
/// Sections are cut from a mesh this many times finer than the display, which gives four digits.
const REFINEMENT: f64 = 4000.0;
/// Two slices agree if their areas differ by less than this share, and their centroids by less than
/// this share of the section's reach.
const MAX_SLICE_DIFFERENCE: f64 = 0.01;

/// Orthonormal axes, with `z` along the beam.
struct Axes {
    x: DVec3,
    y: DVec3,
    z: DVec3,
}

impl Axes {
    fn along(z: DVec3) -> Self {
        let (x, y) = z.any_orthonormal_pair();
        Self { x, y, z }
    }

    fn local(&self, point: DVec3) -> DVec3 {
        DVec3::new(point.dot(self.x), point.dot(self.y), point.dot(self.z))
    }

    /// A vector in the plane of the section, in the part's coordinates.
    fn across(&self, vector: DVec2) -> DVec3 {
        self.x * vector.x + self.y * vector.y
    }
}

pub(super) fn find(survey: &Survey) -> Option<Beam> {
    let axes = Axes::along(longest_line_direction(survey)?);
    let triangles = local_triangles(survey, &axes);
    let heights = triangles.as_flattened().iter().map(|point| point.z);
    let ends = [heights.clone().reduce(f64::min)?, heights.reduce(f64::max)?];

    // Each slice is in the middle of its stretch, so none lies in an end face.
    let mut slices: Vec<_> = spaced(ends, 2 * SLICES)
        .skip(1)
        .step_by(2)
        .map(|height| Slice::at(&triangles, height))
        .collect();
    slices.sort_by(|a, b| a.area.total_cmp(&b.area));
    let median = &slices[SLICES / 2];
    let agreeing = slices.iter().filter(|slice| slice.agrees_with(median));
    if 2 * agreeing.count() < SLICES {
        return None;
    }

    let centre_line = ends.map(|height| axes.across(median.centroid) + axes.z * height);
    Some(Beam {
        path: vec![Curve::segment(centre_line)],
        section: median.section(&axes),
        reach: median.reach,
    })
}

fn longest_line_direction(survey: &Survey) -> Option<DVec3> {
    let graph = survey.graph;
    let coedges = survey.faces.iter().flat_map(|&face| graph.coedges(face));
    let lines = coedges.filter_map(|coedge| {
        let edge = &graph[coedge.edge];
        let Curve::Line { direction, .. } = edge.curve.as_deref()? else {
            return None;
        };
        Some((edge.range[1] - edge.range[0], *direction))
    });
    let (_, direction) = lines.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
    Some(direction)
}

/// The solid's triangles, in the beam's axes.
fn local_triangles(survey: &Survey, axes: &Axes) -> Vec<[DVec3; 3]> {
    let fine = Facets::new(Quality {
        diagonal: survey.facets.quality.diagonal / REFINEMENT,
    });
    let mut triangles = Vec::new();
    for &face in &survey.faces {
        // Only these surfaces can run along the beam. A fine mesh of others would be wasted.
        let facets = match *survey.graph[face].surface {
            Surface::Cylinder { .. } | Surface::Plane(_) | Surface::Extrusion { .. } => &fine,
            _ => survey.facets,
        };
        for corners in facets.mesh(survey.graph, face).corners() {
            triangles.push(corners.map(|corner| axes.local(corner)));
        }
    }
    triangles
}

/// The region in which a plane across the beam cuts it.
struct Slice {
    area: f64,
    centroid: DVec2,
    /// The integral of each product of two coordinates, taken from the centroid.
    second_moments: DMat2,
    /// The greatest distance of its outline from the centroid.
    reach: f64,
}

impl Slice {
    /// The integrals are sums over the triangles from the origin to each segment of the outline, so
    /// the segments need not be put in order.
    fn at(triangles: &[[DVec3; 3]], height: f64) -> Self {
        let outline: Vec<[DVec2; 2]> = triangles
            .iter()
            .filter_map(|triangle| cut(triangle, height))
            .collect();
        let area: f64 = outline.iter().map(|[a, b]| a.perp_dot(*b) / 2.0).sum();
        let weighted: DVec2 = outline.iter().map(|[a, b]| (a + b) * a.perp_dot(*b)).sum();
        let centroid = weighted / (6.0 * area);

        let centred = outline.iter().map(|ends| ends.map(|end| end - centroid));
        let second_moments = centred.clone().map(triangle_moments).sum();
        let reach = centred.map(|[start, _]| start.length()).fold(0.0, f64::max);
        Self {
            area,
            centroid,
            second_moments,
            reach,
        }
    }

    fn agrees_with(&self, other: &Self) -> bool {
        (self.area / other.area - 1.0).abs() < MAX_SLICE_DIFFERENCE
            && self.centroid.distance(other.centroid) < MAX_SLICE_DIFFERENCE * other.reach
    }

    /// Finds the principal moments and axes by Mohr's circle.
    fn section(&self, axes: &Axes) -> Section {
        let xx = self.second_moments.x_axis.x;
        let xy = self.second_moments.x_axis.y;
        let yy = self.second_moments.y_axis.y;
        let centre = xx.midpoint(yy);
        let radius = ((yy - xx) / 2.0).hypot(xy);
        let angle = (-2.0 * xy).atan2(yy - xx) / 2.0;
        Section {
            area: self.area,
            moments: [centre + radius, centre - radius],
            axis: axes.across(DVec2::from_angle(angle)),
        }
    }
}

/// The segment in which a triangle crosses a height. It runs from the side that falls to the side
/// that rises, which leaves the material on its left.
fn cut(&[a, b, c]: &[DVec3; 3], height: f64) -> Option<[DVec2; 2]> {
    let mut falling = None;
    let mut rising = None;
    for (from, to) in [(a, b), (b, c), (c, a)] {
        let crossing = match (from.z < height, to.z < height) {
            (false, true) => &mut falling,
            (true, false) => &mut rising,
            _ => continue,
        };
        let share = (height - from.z) / (to.z - from.z);
        *crossing = Some(from.lerp(to, share).truncate());
    }
    Some([falling?, rising?])
}

/// The second moments of the triangle between the origin and a segment, with the sign of its area.
fn triangle_moments([a, b]: [DVec2; 2]) -> DMat2 {
    (outer_square(a) + outer_square(b) + outer_square(a + b)) * (a.perp_dot(b) / 24.0)
}

/// A vector times its own transpose.
fn outer_square(vector: DVec2) -> DMat2 {
    DMat2::from_cols(vector * vector.x, vector * vector.y)
}
