use std::collections::HashMap;

use super::*;
use crate::report::MeshReport;
use crate::{Mesh, MeshSettings};
use brepress_brep::facets::Quality;
use brepress_model::assembly::{Content, Product, Scene, Tree};

/// The triangles as an STL file has them.
fn meshed(body: Body, settings: MeshSettings) -> (Vec<[DVec3; 3]>, MeshReport) {
    let tree = Tree::new(vec![Product {
        name: "part".into(),
        colour: None,
        content: Content::Part(0),
    }]);
    let scene = Scene {
        tree,
        bodies: vec![(body.clone(), Quality::for_body(&body))],
    };
    let (mesh, file) = (
        Mesh::new(&scene, &[Default::default()], &settings).unwrap(),
        tempfile::Builder::new().suffix(".stl").tempfile().unwrap(),
    );
    mesh.save(&file).unwrap();
    let corners = |bytes: &[u8; 50]| {
        let number = |index: usize| f64::from(f32::from_le_bytes(bytes.as_chunks().0[index]));
        [3, 6, 9].map(|first| DVec3::new(number(first), number(first + 1), number(first + 2)))
    };
    (
        std::fs::read(&file).unwrap()[84..]
            .as_chunks()
            .0
            .iter()
            .map(corners)
            .collect(),
        mesh.report().clone(),
    )
}

fn sized(size: f64) -> MeshSettings {
    let mut settings = MeshSettings::default();
    settings.size = Some(size);
    settings
}

fn sides(triangles: &[[DVec3; 3]]) -> impl Iterator<Item = [DVec3; 2]> {
    triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
}

/// Asserts that each side is met once in each direction, and returns the number of handles.
#[track_caller]
fn genus(triangles: &[[DVec3; 3]]) -> i64 {
    let key = |point: DVec3| point.to_array().map(f64::to_bits);
    let mut uses = HashMap::<_, usize>::new();
    sides(triangles).for_each(|side| *uses.entry(side.map(key)).or_default() += 1);
    assert!(
        uses.iter()
            .all(|(&[a, b], &count)| count == 1 && uses.get(&[b, a]) == Some(&1)),
        "it is not closed"
    );
    let nodes =
        std::collections::HashSet::<_>::from_iter(uses.keys().map(|side| side[0])).len() as i64;
    1 - (nodes - triangles.len() as i64 / 2) / 2
}

fn shapes() -> Vec<(&'static str, Solid, i64)> {
    let holes = (0..24).map(|i| {
        Solid::rod(
            [
                10.0 + 16.0 * f64::from(i % 6),
                9.0 + 14.0 * f64::from(i / 6),
            ],
            3.0,
            [0.0, 10.0],
        )
    });
    let torus = Solid(brepress_kernel::Shape::disc(10.0).unwrap())
        .moved([35.0, 0.0, 0.0])
        .0
        .revolve(2.0 * PI)
        .unwrap();
    vec![
        (
            "holes",
            holes.fold(plate(), |plate, hole| plate.without(hole)),
            24,
        ),
        ("ball", Solid::ball([0.0; 3], 40.0), 0),
        (
            "cone",
            Solid::turned(&[[0.0, 0.0], [40.0, 0.0], [0.0, 25.0]]),
            0,
        ),
        ("torus", Solid(torus), 1),
        ("rounded", plate().fillet(4.0, |_| true), 0),
        ("spline ball", Solid::ball([0.0; 3], 40.0).splined(), 0),
        (
            "spline tube",
            Solid::rod([0.0; 2], 30.0, [0.0, 50.0])
                .without(Solid::rod([0.0; 2], 15.0, [0.0, 50.0]))
                .splined(),
            1,
        ),
    ]
}

#[test]
fn solids_with_holes_seams_and_poles_are_closed_and_well_shaped() {
    for (name, solid, handles) in shapes() {
        for body in [body(&solid), body(&solid.placed(askew(1.0)))] {
            let volume = valid_volume(&body);
            let (triangles, report) = meshed(body, sized(2.5));
            assert_eq!(
                (
                    genus(&triangles),
                    report.fallbacks.len(),
                    report.unmatched_sides
                ),
                (handles, 0, 0),
                "{name}"
            );
            assert_close(
                triangles
                    .iter()
                    .map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0)
                    .sum(),
                volume,
                0.015,
            );
            assert!(
                report.mean_quality > 0.93 && report.min_quality > 0.4,
                "{name}: {report:?}"
            );
            let longest = sides(&triangles)
                .map(|[a, b]| a.distance(b))
                .fold(0.0, f64::max);
            assert!(longest < 1.9 * 2.5, "{name}: {longest}");
        }
    }
}

#[test]
fn elements_larger_than_the_part_still_close_it() {
    for (name, solid, handles) in shapes() {
        let (triangles, report) = meshed(body(&solid), sized(1000.0));
        assert_eq!(
            (genus(&triangles), report.unmatched_sides),
            (handles, 0),
            "{name}"
        );
    }
}

#[test]
fn curvature_refines_to_the_chord_tolerance() {
    let mut settings = sized(20.0);
    settings.chord = Some(0.02);
    let (triangles, _) = meshed(body(&Solid::rod([0.0; 2], 10.0, [0.0, 30.0])), settings);
    let on_rim =
        |[a, b]: &[DVec3; 2]| a.z == b.z && a.z == 0.0 && a.length().min(b.length()) > 9.999;
    let sag = |[a, b]: [DVec3; 2]| 10.0 - a.midpoint(b).truncate().length();
    assert!(
        (0.015..0.0201).contains(
            &sides(&triangles)
                .filter(on_rim)
                .map(sag)
                .fold(0.0, f64::max)
        )
    );
    let on_wall = sides(&triangles).filter(|[a, b]| a.z != b.z);
    assert!(on_wall.map(sag).fold(0.0, f64::max) < 0.045);
}

#[test]
fn sizes_grow_away_from_a_small_hole_no_faster_than_the_grading() {
    let drilled = body(&plate().without(Solid::rod([50.0, 30.0], 0.5, [0.0, 10.0])));
    let counts = [1.1, 1.5].map(|grading| {
        let mut settings = sized(8.0);
        settings.grading = grading;
        let (triangles, _) = meshed(drilled.clone(), settings);
        for [a, b] in sides(&triangles).filter(|[a, b]| a.z == 0.0 && b.z == 0.0) {
            let allowed =
                0.6 + (grading - 1.0) * a.midpoint(b).distance(DVec3::new(50.0, 30.0, 0.0));
            assert!(
                a.distance(b) < 1.7 * allowed,
                "{a} to {b} at a grading of {grading}"
            );
        }
        triangles.len()
    });
    assert!(counts[0] > 2 * counts[1], "{counts:?}");
}

#[test]
fn chords_that_would_cross_in_a_narrow_ring_are_shortened() {
    let bore = Solid::rod([0.0; 2], 19.9, [0.0, 10.0]).placed(DAffine3::from_rotation_z(0.15));
    let (triangles, report) = meshed(
        body(&Solid::rod([0.0; 2], 20.0, [0.0, 10.0]).without(bore)),
        sized(12.0),
    );
    assert_eq!((genus(&triangles), report.fallbacks.len()), (1, 0));
}

#[test]
fn a_face_whose_loops_cross_is_closed_and_named() {
    let mut broken = body(&plate().without(Solid::rod([50.0, 30.0], 5.0, [0.0, 10.0])));
    let hole = broken
        .loops
        .values()
        .find(|ring| !ring.outer)
        .unwrap()
        .clone();
    // A plane that stands across its own loops flattens them onto one line.
    let frame = brepress_brep::Frame {
        origin: DVec3::ZERO,
        x: DVec3::X,
        y: DVec3::Z,
        z: -DVec3::Y,
    };
    broken.faces.get_mut(&hole.face).unwrap().surface = brepress_brep::Surface::Plane(frame).into();
    let (triangles, report) = meshed(broken, sized(10.0));
    assert_eq!(
        Vec::from_iter(report.fallbacks.iter().map(|note| note.face)),
        [hole.face.0]
    );
    assert_eq!((genus(&triangles), report.unmatched_sides), (1, 0));
}
