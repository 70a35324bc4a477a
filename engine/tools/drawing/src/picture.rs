//! A picture of what tidying did.

use glam::{DAffine3, DQuat, DVec2, DVec3};

use super::report::TidyReport;
use super::sheets::Sheet;
use brepress_brep::Bounds;
use brepress_pipeline::exchange::Svg;
use brepress_planar::{Mark, Stroke, Tidied, plane_of};

const FILLS: [&str; 6] = [
    "#cfe3f7", "#d5efd0", "#fbe9c3", "#e6d9f3", "#d0eeee", "#f3e0d6",
];

pub(super) fn picture(
    marks: &[&Mark],
    tidied: &Tidied,
    sheets: &[Sheet],
    report: &TidyReport,
    tolerance: f64,
) -> String {
    let strokes: Vec<_> = marks.iter().map(|mark| &mark.stroke).collect();
    let (plane, lies_in) = plane_of(&strokes, tolerance);
    let is_flat = 2 * lies_in.iter().filter(|lies_in| **lies_in).count() >= lies_in.len();
    // A wireframe is seen from a corner.
    let view = if is_flat {
        plane.inverse()
    } else {
        DAffine3::from_quat(DQuat::from_rotation_x(-1.0) * DQuat::from_rotation_z(-0.6))
    };
    let seen = |point: DVec3| view.transform_point3(point).truncate();
    let bounds = Bounds::of(
        strokes
            .iter()
            .flat_map(|stroke| stroke.points(f64::INFINITY))
            .map(|point| seen(point).extend(0.0)),
    );
    let line = |stroke: &Stroke| {
        stroke
            .points(bounds.diagonal() / 8000.0)
            .into_iter()
            .map(seen)
            .collect::<Vec<DVec2>>()
    };

    let mut svg = Svg::new([bounds.low, bounds.high].map(DVec3::truncate));
    let faces = sheets
        .iter()
        .flat_map(|sheet| sheet.regions.faces.iter().map(move |face| (sheet, face)));
    for ((sheet, face), fill) in faces.zip(FILLS.iter().cycle()) {
        let ring = |points: &[DVec2]| {
            points
                .iter()
                .map(|point| seen(sheet.placement.transform_point3(point.extend(0.0))))
                .collect()
        };
        svg.fill(
            face.loops
                .iter()
                .map(|boundary| ring(&boundary.ring.points)),
            fill,
        );
    }
    let (same, changed): (Vec<&Mark>, Vec<&Mark>) = marks
        .iter()
        .partition(|mark| tidied.ledger.fates[mark.origin].is_none());
    let count = |count: usize, what: &str| format!("{what}: {count}");
    let removed = &tidied.ledger.removed;
    svg.lines(
        removed.iter().map(line),
        "#f0483e",
        5.0,
        &count(removed.len(), "drawn twice"),
    );
    svg.lines(
        same.iter().map(|mark| line(&mark.stroke)),
        "#333",
        1.0,
        &count(same.len(), "unchanged"),
    );
    svg.lines(
        changed.iter().map(|mark| line(&mark.stroke)),
        "#1565c0",
        1.2,
        &count(changed.len(), "redrawn"),
    );
    if report.regions.is_some() {
        let closed = &tidied.ledger.closed;
        svg.spots(
            closed.iter().map(|(point, _)| seen(*point)),
            "#2e9e44",
            &count(closed.len(), "gaps closed"),
        );
        svg.spots(
            tidied.dangling.iter().copied().map(seen),
            "#e08a00",
            &count(tidied.dangling.len(), "dangling ends"),
        );
    }
    svg.finish()
}
