//! The copies that mirrored and scaled placements need, on every kind of surface.

use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Coedge, Conic, Curve, FaceId, Frame, LoopId, Surface};
use brepress_brep::{follow, spaced, straight};
use glam::{DAffine3, DQuat, DVec2, DVec3};

fn surfaces() -> Vec<Surface> {
    let frame = Frame {
        origin: DVec3::new(1.0, 2.0, 3.0),
        x: DVec3::Y,
        y: DVec3::Z,
        z: DVec3::X,
    };
    let plane = Conic {
        centre: DVec3::X * 5.0,
        x: DVec3::X,
        y: DVec3::Z,
    };
    let profile = Curve::Parabola { plane, focal: 2.0 };
    let radius = 3.0;
    let mut surfaces = vec![
        Surface::Plane(frame),
        Surface::Cylinder { frame, radius },
        Surface::Sphere { frame, radius },
        Surface::Cone {
            frame,
            radius,
            angle: 0.4,
        },
        Surface::Torus {
            frame,
            major: 5.0,
            minor: 1.0,
        },
        Surface::Extrusion {
            direction: DVec3::Y,
            profile: profile.clone(),
        },
        Surface::Revolution {
            origin: DVec3::ZERO,
            axis: DVec3::Z,
            profile,
        },
    ];
    for basis in surfaces.clone() {
        surfaces.push(Surface::Offset {
            distance: 0.2,
            basis: Box::new(basis),
        });
    }
    surfaces
}

/// A face with edges along both parameters, a slanted one and a round one. They need not join.
fn face_on(surface: Surface) -> Body {
    let range = [0.0, 1.0];
    let plane = Conic {
        centre: DVec3::new(1.0, 0.5, 0.0),
        x: DVec3::X,
        y: DVec3::Y,
    };
    let pcurves = [
        straight(DVec2::ZERO, DVec2::X, range),
        straight(DVec2::ZERO, DVec2::Y, range),
        straight(DVec2::ZERO, DVec2::ONE, range),
        Curve::Circle { plane, radius: 0.3 },
    ];
    let mut body = Body::default();
    let coedges = pcurves.map(|pcurve| {
        let path = |t: f64| surface.point(pcurve.point(t).truncate());
        let ends = range.map(|t| body.push_vertex(path(t)));
        let curve = follow(path, range, Tolerances::for_part(1.0));
        Coedge {
            edge: body.push_edge(curve, range, ends),
            forward: true,
            pcurve: Some(pcurve.into()),
        }
    });
    body.push_face(surface, false, [coedges.to_vec()]);
    body
}

/// At some points of each coedge: the point on the edge, the same point on the surface, a point
/// outside the material, and a point to the left of the coedge.
fn landmarks(body: &Body, step: f64) -> Vec<[DVec3; 4]> {
    let face = &body[FaceId(0)];
    let mut coedges = body[LoopId(0)].coedges.clone();
    coedges.sort_by_key(|coedge| coedge.edge);
    let mut landmarks = Vec::new();
    for coedge in &coedges {
        let edge = &body[coedge.edge];
        for t in spaced(edge.range, 4) {
            let (point, tangent) = edge.curve.as_ref().unwrap().jet(t);
            let ahead = if coedge.forward { tangent } else { -tangent };
            let uv = body.uv_on(coedge, &face.surface, t);
            let outside = face.normal(uv) * step;
            let left = outside.cross(ahead.normalize());
            landmarks.push([point, face.surface.point(uv), point + outside, point + left]);
        }
    }
    landmarks
}

#[test]
fn edges_pcurves_outsides_and_loops_follow_a_similarity() {
    let turn = DQuat::from_axis_angle(DVec3::ONE.normalize(), 0.7);
    for surface in surfaces() {
        let body = face_on(surface);
        for scale in [1.0_f64, -1.0, 2.5, -0.4] {
            let map =
                DAffine3::from_scale_rotation_translation(DVec3::splat(scale), turn, DVec3::Y);
            let moved = body.transformed(map);
            let before = landmarks(&body, 1.0).into_iter().flatten();
            let after = landmarks(&moved, scale.abs()).into_iter().flatten();
            for (before, after) in before.zip(after) {
                let gap = map.transform_point3(before).distance(after);
                assert!(gap < 1e-6, "{gap} at {scale} on {:?}", body[FaceId(0)]);
            }
        }
    }
}
