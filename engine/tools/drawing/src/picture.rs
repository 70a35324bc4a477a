//! An SVG picture of what tidying did.

use brepress_brep::Bounds;
use brepress_pipeline::exchange::Svg;
use brepress_planar::{Mark, Stroke, Tidied, plane_of};
use glam::{DAffine3, DQuat, DVec2, DVec3};

use crate::figure::Figure;
use crate::regions::PlaneRegions;
use crate::settings::TidySettings;

/// Regions take these pale colours in turn.
const FILLS: [&str; 6] = [
    "#cfe3f7", "#d5efd0", "#fbe9c3", "#e6d9f3", "#d0eeee", "#f3e0d6",
];
/// Curves are drawn within the picture's diagonal over this, which is less than a pixel.
const SAGS_PER_DIAGONAL: f64 = 8000.0;
/// A wireframe is seen from a corner: turned about z, and then tilted about x, by these radians.
const WIREFRAME_TURN: f64 = -0.6;
const WIREFRAME_TILT: f64 = -1.0;

pub(crate) fn picture(
    figure: &Figure,
    tidied: &Tidied,
    planes: &[PlaneRegions],
    how: &TidySettings,
) -> String {
    let marks = figure.marks_after(tidied);
    let view = View::of(&marks, how.recipe(figure).tolerance);
    let mut svg = Svg::new([view.bounds.low, view.bounds.high].map(DVec3::truncate));
    fill_regions(&mut svg, &view, planes);

    // What was removed goes below the curves that stay, and is wider, so that both can be seen.
    let removed = &tidied.ledger.removed;
    let lines = removed.iter().map(|stroke| view.polyline(stroke));
    svg.lines(
        lines,
        "#f0483e",
        5.0,
        &format!("drawn twice: {}", removed.len()),
    );

    let (unchanged, redrawn): (Vec<&Mark>, Vec<&Mark>) = marks
        .iter()
        .partition(|mark| tidied.ledger.fates[mark.origin].is_none());
    let lines = unchanged.iter().map(|mark| view.polyline(&mark.stroke));
    svg.lines(
        lines,
        "#333",
        1.0,
        &format!("unchanged: {}", unchanged.len()),
    );
    let lines = redrawn.iter().map(|mark| view.polyline(&mark.stroke));
    svg.lines(
        lines,
        "#1565c0",
        1.2,
        &format!("redrawn: {}", redrawn.len()),
    );

    if how.regions {
        let gaps = &tidied.ledger.closed;
        let spots = gaps.iter().map(|(point, _)| view.project(*point));
        svg.spots(spots, "#2e9e44", &format!("gaps closed: {}", gaps.len()));

        let ends = &tidied.dangling;
        let spots = ends.iter().map(|&point| view.project(point));
        svg.spots(spots, "#e08a00", &format!("dangling ends: {}", ends.len()));
    }
    svg.finish()
}

fn fill_regions(svg: &mut Svg, view: &View, planes: &[PlaneRegions]) {
    let mut fills = FILLS.iter().cycle();
    for plane in planes {
        for (face, fill) in plane.regions.faces.iter().zip(&mut fills) {
            let loops = face.loops.iter().map(|boundary| {
                let points = boundary.ring.points.iter();
                points
                    .map(|&point| view.project(plane.in_drawing(point)))
                    .collect()
            });
            svg.fill(loops, fill);
        }
    }
}

/// A parallel projection of the drawing.
struct View {
    to_picture: DAffine3,
    /// Of all curves in the picture, at z = 0.
    bounds: Bounds,
}

impl View {
    /// Looks straight at the main plane if at least half of the curves lie in it.
    fn of(marks: &[&Mark], tolerance: f64) -> Self {
        let strokes: Vec<_> = marks.iter().map(|mark| &mark.stroke).collect();
        let (plane, lies_in_plane) = plane_of(&strokes, tolerance);
        let flat_count = lies_in_plane.iter().filter(|&&is_flat| is_flat).count();
        let to_picture = if 2 * flat_count >= strokes.len() {
            plane.inverse()
        } else {
            let turn = DQuat::from_rotation_z(WIREFRAME_TURN);
            let tilt = DQuat::from_rotation_x(WIREFRAME_TILT);
            DAffine3::from_quat(tilt * turn)
        };
        let rough_points = strokes
            .iter()
            .flat_map(|stroke| stroke.points(f64::INFINITY));
        let bounds =
            Bounds::of(rough_points.map(|point| to_picture.transform_point3(point).with_z(0.0)));
        Self { to_picture, bounds }
    }

    fn project(&self, point: DVec3) -> DVec2 {
        self.to_picture.transform_point3(point).truncate()
    }

    fn polyline(&self, stroke: &Stroke) -> Vec<DVec2> {
        let points = stroke.points(self.bounds.diagonal() / SAGS_PER_DIAGONAL);
        points
            .into_iter()
            .map(|point| self.project(point))
            .collect()
    }
}
