//! Estimates the elements of a mesh from the display mesh, before any work that grows with their
//! number.

use brepress_brep::facets::{BodyMesh, Polyline, Quality};
use brepress_brep::{Body, EdgeId};
use glam::DVec2;

use crate::sizing::Sizing;

/// The area of an equilateral triangle with sides of 1.
const UNIT_TRIANGLE_AREA: f64 = 0.433;
/// An edge's display polyline is taken to stray from it by at most its length over this.
const LENGTH_PER_DISPLAY_CHORD: f64 = 100.0;

/// About how many triangles and segments the mesh of one body will have.
pub(crate) fn estimate_elements(body: &Body, quality: Quality, sizing: Sizing) -> f64 {
    let mut elements = 0.0;
    for (&face, display) in &BodyMesh::new(body, quality).faces {
        for ([a, b, c], corners) in display.corners().zip(&display.triangles) {
            let uvs = corners.iter().map(|&corner| display.uvs[corner as usize]);
            let centre = uvs.sum::<DVec2>() / 3.0;
            let size = sizing.on_surface(&body[face].surface, centre);
            let area = (b - a).cross(c - a).length() / 2.0;
            elements += area / (UNIT_TRIANGLE_AREA * size.powi(2));
        }
    }
    for &edge in body.edges.keys() {
        elements += estimate_segments(body, edge, quality, sizing);
    }
    elements
}

fn estimate_segments(body: &Body, edge: EdgeId, quality: Quality, sizing: Sizing) -> f64 {
    let points = Polyline::of(body, edge, quality).points;
    let length: f64 = points.array_windows().map(|[a, b]| a.distance(*b)).sum();
    let inner_points = (points.len() - 2) as f64;
    let display_chord = quality.chord().min(length / LENGTH_PER_DISPLAY_CHORD);
    // Chords stray with the square of their length.
    let for_curvature = inner_points * (display_chord / sizing.chord).sqrt();
    (length / sizing.size).max(for_curvature.min(length / sizing.least))
}
