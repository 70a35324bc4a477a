use std::sync::Arc;

use brepress_assemblies::Solid;
use brepress_kernel::KernelBody;
use glam::{DVec2, DVec4};

use super::*;
use brepress_brep::facets::{BodyMesh, Facets, Quality};
use brepress_brep::*;
use brepress_features::reduce::Counts;

const PLANE: Conic = Conic {
    centre: DVec3::new(1.0, 2.0, 3.0),
    x: DVec3::Y,
    y: DVec3::Z,
};
const FRAME: Frame = Frame {
    origin: DVec3::ONE,
    x: DVec3::Y,
    y: DVec3::Z,
    z: DVec3::NEG_X,
};

fn pole(i: usize) -> DVec4 {
    let angle = i as f64;
    DVec4::new(
        9.0 + 3.0 * angle.cos(),
        0.4 * angle,
        2.0 * angle.sin(),
        1.0 + 0.1 * angle,
    )
}

fn bases() -> [Basis; 2] {
    let open = Basis {
        degree: 2,
        periodic: false,
        poles: 4,
        knots: vec![0.0, 0.0, 0.0, 0.5, 2.0, 2.0, 2.0],
    };
    [
        open,
        Basis {
            degree: 3,
            periodic: true,
            poles: 5,
            knots: (-3..=8).map(f64::from).collect(),
        },
    ]
}

fn curves() -> Vec<Curve> {
    let spline = |basis: Basis| {
        Curve::Spline(SplineCurve {
            poles: (0..basis.poles).map(pole).collect(),
            basis,
        })
    };
    let ellipse = Curve::Ellipse {
        plane: PLANE,
        major: 5.0,
        minor: 2.0,
    };
    let mut curves = vec![
        Curve::Line {
            origin: DVec3::ONE,
            direction: DVec3::Y,
        },
        Curve::Circle {
            plane: PLANE,
            radius: 4.0,
        },
        Curve::Hyperbola {
            plane: PLANE,
            major: 5.0,
            minor: 2.0,
        },
        Curve::Parabola {
            plane: PLANE,
            focal: 1.5,
        },
        Curve::Offset {
            distance: 0.5,
            side: DVec3::X,
            basis: ellipse.clone().into(),
        },
        ellipse,
    ];
    curves.extend(bases().map(spline));
    curves
}

fn surfaces() -> Vec<Surface> {
    let [u, v] = bases();
    let row = |i: usize| {
        (0..5).map(move |j| pole(j) + DVec4::new(0.3 * (i * i) as f64, 4.0 * i as f64, 0.0, 0.0))
    };
    let spline = Surface::Spline(SplineSurface {
        u,
        v,
        poles: (0..4).flat_map(row).collect(),
    });
    vec![
        Surface::Plane(FRAME),
        Surface::Cylinder {
            frame: FRAME,
            radius: 3.0,
        },
        Surface::Cone {
            frame: FRAME,
            radius: 3.0,
            angle: 0.4,
        },
        Surface::Sphere {
            frame: FRAME,
            radius: 3.0,
        },
        Surface::Torus {
            frame: FRAME,
            major: 7.0,
            minor: 2.0,
        },
        Surface::Extrusion {
            direction: DVec3::Y,
            profile: curves().pop().unwrap(),
        },
        Surface::Revolution {
            origin: DVec3::ZERO,
            axis: DVec3::Z,
            profile: curves().pop().unwrap(),
        },
        Surface::Offset {
            distance: 0.1,
            basis: spline.clone().into(),
        },
        spline,
    ]
}

fn round_trip(body: &Body) -> Body {
    Body::from_flat(&body.to_shape().unwrap().to_flat().unwrap())
}

#[test]
fn every_curve_type_survives_the_kernel_and_evaluates_alike() {
    for curve in curves() {
        let mut graph = Graph::new(Body::default());
        let [start, end] = [0.2, 1.3].map(|t| {
            graph.add_vertex(Vertex {
                point: curve.point(t),
                tolerance: 1e-7,
            })
        });
        graph.add_edge(Edge {
            curve: Some(Arc::new(curve.clone())),
            range: [0.2, 1.3],
            start,
            end,
            tolerance: 1e-7,
        });
        // The kernel's checker compares our end points with its own evaluation of the curve.
        valid_volume(&graph);
        assert_eq!(
            round_trip(&graph).edges[&EdgeId(0)].curve.as_deref(),
            Some(&curve)
        );
        assert_close(curve.project(curve.point(0.9), Some(1.0)), 0.9, 1e-7);
    }
}

#[test]
fn every_surface_type_survives_the_kernel_and_projects_back() {
    for surface in surfaces() {
        let mut graph = Graph::new(Body::default());
        let surface = Arc::new(surface);
        let face = Face {
            surface: surface.clone(),
            reversed: true,
            tolerance: 1e-7,
            shell: None,
            colour: None,
            sources: vec![],
        };
        graph.add_face(face.clone());
        assert_eq!(round_trip(&graph).faces[&FaceId(0)], face);
        let uv = DVec2::new(0.7, 1.1);
        assert!(
            surface
                .project(
                    surface.point(uv) + 0.01 * surface.normal(uv),
                    Some(uv + 0.1)
                )
                .distance(uv)
                < 1e-5,
            "{surface:?}"
        );
    }
}

fn knob() -> Solid {
    let stem = Solid::turned(&[[0.0, 10.0], [9.0, 10.0], [9.0, 20.0], [0.0, 26.0]])
        .moved([30.0, 30.0, 0.0]);
    plate()
        .with(stem)
        .fillet(2.0, |middle| middle.z == 20.0)
        .without(Solid::ball([70.0, 30.0, 10.0], 6.0))
}

#[test]
fn solids_keep_their_topology_and_volume_and_mesh_as_counted() {
    for solid in [
        knob(),
        knob().splined(),
        knob().placed(DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0))),
    ] {
        let original = body(&solid);
        let again = round_trip(&original);
        let sizes = |b: &Body| {
            [
                b.vertices.len(),
                b.edges.len(),
                b.loops.len(),
                b.faces.len(),
                b.shells.len(),
            ]
        };
        assert_eq!(sizes(&again), sizes(&original));
        let volume = solid.0.measure().unwrap().volume;
        assert_close(valid_volume(&again), volume, 1e-9);

        let quality = Quality::for_body(&original);
        let mesh = BodyMesh::new(&original, quality);
        assert_close(
            mesh.faces
                .values()
                .map(|face| face.volume_from(DVec3::ZERO))
                .sum(),
            volume,
            2e-3,
        );
        let triangles = mesh
            .faces
            .values()
            .map(|face| face.triangles.len())
            .sum::<usize>();
        assert_close(
            Counts::of(&Graph::new(original), &Facets::new(quality)).facets as f64,
            triangles as f64,
            0.03,
        );
    }
}

#[test]
fn edges_know_their_convexity() {
    let step = plate().without(Solid::block([50.0, 0.0, 5.0], [100.0, 60.0, 10.0]));
    let graph = Graph::new(body(
        &step.fillet(2.0, |middle| middle == DVec3::new(0.0, 30.0, 10.0)),
    ));
    let count = |wanted| {
        graph
            .edges
            .keys()
            .filter(|&&edge| graph.convexity(edge) == wanted)
            .count()
    };
    assert_eq!(
        [Convexity::Convex, Convexity::Concave, Convexity::Smooth].map(count),
        [18, 1, 2]
    );
}

#[test]
fn a_face_with_hundreds_of_holes_is_checked_in_tiles_that_miss_nothing() {
    let defect = |last: ([f64; 2], f64), damage: fn(&mut Vec<brepress_kernel::FlatFace>)| {
        let grid = (0..225).map(|i| {
            (
                [i % 15, i / 15].map(|step| 10.0 + 10.0 * f64::from(step)),
                3.0,
            )
        });
        let corners = [[0.0, 0.0], [200.0, 0.0], [200.0, 200.0], [0.0, 200.0]];
        let mut flat = Solid::perforated(&corners, grid.chain([last]), 5.0)
            .0
            .to_flat()
            .unwrap();
        damage(&mut flat.faces);
        brepress_kernel::Shape::from_flat(&flat)
            .unwrap()
            .defect()
            .unwrap()
    };
    let sound = ([180.0, 180.0], 3.0);
    assert_eq!(defect(sound, |_| ()), None);
    assert!(defect(sound, |faces| drop(faces.remove(0))).is_some());
    let turn_over = |faces: &mut Vec<brepress_kernel::FlatFace>| {
        faces[0].reversed ^= true;
        faces[0].loops[0]
            .coedges
            .iter_mut()
            .for_each(|coedge| coedge.forward ^= true);
    };
    assert!(defect(sound, turn_over).is_some());
    // Across the first hole, within it, across the outline and beyond it.
    for wrong in [
        ([12.0, 10.0], 3.0),
        ([10.0, 10.0], 1.0),
        ([199.0, 100.0], 3.0),
        ([220.0, 100.0], 3.0),
    ] {
        assert!(defect(wrong, |_| ()).is_some(), "{wrong:?}");
    }
}
