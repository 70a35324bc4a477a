//! What the writer writes, read back by the kernel and by our own reader.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use brepress_assemblies::Solid;
use brepress_brep::facets::Quality;
use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{
    Basis, Body, Coedge, Colour, Conic, Curve, Edge, EdgeId, Face, FaceId, Frame, Loop, LoopId,
    SplineCurve, Surface, Vertex, VertexId, mean,
};
use brepress_kernel::{FlatBody, FlatDocument, Format, KernelBody, Shape, pack_colour};
use brepress_product::scene::Scene;
use brepress_product::tree::{Content, Instance, Product, Schema};
use brepress_step::part21::File;
use brepress_step::read::{Healer, Model, Reader};
use brepress_step::write::write;
use glam::{DAffine3, DQuat, DVec2, DVec3};
use proptest::prelude::*;

const RED: Colour = [200, 10, 20, 255];
const GLASS: Colour = [10, 120, 250, 77];
const GREEN: Colour = [0, 255, 0, 255];

fn body_of(solid: &Solid) -> Body {
    Body::from_flat(&solid.0.to_flat().unwrap())
}

fn text_of(scene: &Scene) -> String {
    let mut text = Vec::new();
    write(scene, scene.tree.schema, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn read_by_kernel(text: &str) -> FlatDocument {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    brepress_kernel::read(file.path(), Format::Step).unwrap()
}

/// What we write must need no healing.
struct NoHealer;

impl Healer for NoHealer {
    fn heal(&self, _: Vec<u8>) -> Result<Body, Box<dyn std::error::Error + Send + Sync>> {
        Err("it needed healing".into())
    }

    fn is_cancelled(&self) -> bool {
        false
    }
}

fn read_by_us(text: &str) -> Model {
    let file = File::parse(text.as_bytes().to_vec()).unwrap();
    let mut reader = Reader::new(&NoHealer);
    let root = reader.add_file(&file, &BTreeMap::new()).unwrap();
    let model = reader.finish(root).unwrap();
    assert_eq!(model.warnings, [""; 0]);
    model
}

/// The body as the kernel reads it back, and as we do.
fn read_by_both(body: &Body) -> [Body; 2] {
    let text = text_of(&Scene::of_part("part", body.clone()));
    let by_kernel = Body::from_flat(&read_by_kernel(&text).products[0].body);
    [by_kernel, read_by_us(&text).scene.bodies.remove(0).0]
}

#[track_caller]
fn assert_same_shape(read: &Body, written: &Body) {
    /// The kernel integrates over splines no better than this.
    const SHARE: f64 = 1e-4;
    let shape = read.to_shape().unwrap();
    assert_eq!(shape.defect().unwrap(), None);
    assert_eq!(read.faces.len(), written.faces.len());
    let found = shape.measure().unwrap();
    let expected = written.to_shape().unwrap().measure().unwrap();
    for (found, expected) in [(found.area, expected.area), (found.volume, expected.volume)] {
        let allowed = SHARE * expected.abs().max(1.0);
        assert!(
            (found - expected).abs() <= allowed,
            "{found}, not {expected}"
        );
    }
}

#[track_caller]
fn assert_survives(body: &Body) {
    for read in read_by_both(body) {
        assert_same_shape(&read, body);
    }
}

fn cube(from: f64, to: f64) -> Solid {
    Solid::block([from; 3], [to; 3])
}

fn gathered(solids: &[Solid]) -> Solid {
    Solid(Shape::gathered(solids.iter().map(|solid| &solid.0)).unwrap())
}

fn cone() -> Solid {
    Solid::turned(&[[0.0, 0.0], [4.0, 0.0], [0.0, 7.0]])
}

fn rounded_rod() -> Solid {
    Solid::rod([0.0, 0.0], 5.0, [0.0, 9.0]).fillet(3.0, |middle| middle.z == 9.0)
}

#[test]
fn seams_and_poles_survive() {
    let ball = || Solid::ball([0.0; 3], 5.0);
    let pocket = Solid::block([-9.0, -1.0, -1.0], [-3.0, 1.0, 1.0]);
    for solid in [ball(), ball().without(pocket), cone(), rounded_rod()] {
        assert_survives(&body_of(&solid));
    }
}

#[test]
fn a_face_between_two_poles_stays_on_its_sheet() {
    // A tube of radius 5 whose centre is 3 from the axis meets the axis at heights of -4 and 4.
    let half = (3.0_f64 / 5.0).acos();
    let plane = Conic {
        centre: DVec3::X * 3.0,
        x: DVec3::X,
        y: DVec3::Z,
    };
    let profile = Curve::Circle { plane, radius: 5.0 };
    let frame = Frame {
        origin: DVec3::ZERO,
        x: DVec3::X,
        y: DVec3::Y,
        z: DVec3::Z,
    };
    let torus = Surface::Torus {
        frame,
        major: 3.0,
        minor: 5.0,
    };
    let revolution = Surface::Revolution {
        origin: DVec3::ZERO,
        axis: DVec3::Z,
        profile: profile.clone(),
    };
    for surface in [torus, revolution] {
        for range in [[half - PI, PI - half], [PI - half, PI + half]] {
            println!("{surface:?} over {range:?}");
            assert_survives(&between_poles(surface.clone(), profile.clone(), range));
        }
    }
}

/// A solid of one face, which a stretch of a profile sweeps. It has only a seam and two poles.
fn between_poles(surface: Surface, profile: Curve, range: [f64; 2]) -> Body {
    let mut body = body_of(&Solid::ball([0.0; 3], 1.0));
    let seam = body
        .edges
        .values_mut()
        .find(|edge| edge.curve.is_some())
        .unwrap();
    for (end, v) in [seam.start, seam.end].into_iter().zip(range) {
        body.vertices.get_mut(&end).unwrap().point = profile.point(v);
    }
    seam.curve = Some(Arc::new(profile));
    seam.range = range;
    for coedge in body.loops.values_mut().flat_map(|ring| &mut ring.coedges) {
        let edge = &body.edges[&coedge.edge];
        let on_ball = coedge.pcurve.as_ref().unwrap();
        let at = on_ball.point(mean(edge.range));
        let (origin, direction) = match edge.curve {
            Some(_) => (DVec3::X * at.x, DVec3::Y),
            None => (DVec3::Y * range[usize::from(at.y > 0.0)], DVec3::X),
        };
        coedge.pcurve = Some(Arc::new(Curve::Line { origin, direction }));
    }
    // On the sheet beyond the axis, the surface's normal points inwards.
    let middle = DVec2::new(0.0, mean(range));
    let is_reversed = surface.normal(middle).dot(surface.point(middle)) < 0.0;
    if is_reversed {
        let coedges = &mut body.loops.values_mut().next().unwrap().coedges;
        coedges.reverse();
        coedges.iter_mut().for_each(|coedge| coedge.forward ^= true);
    }
    let face = body.faces.values_mut().next().unwrap();
    face.surface = Arc::new(surface);
    face.reversed = is_reversed;
    assert_eq!(body.to_shape().unwrap().defect().unwrap(), None);
    body
}

#[test]
fn periodic_and_rational_splines_survive() {
    for solid in [Solid::ball([0.0; 3], 5.0), cone(), rounded_rod()] {
        assert_survives(&body_of(&solid.splined()));
    }
}

#[test]
fn voids_stay_inside_whatever_the_order_of_shells() {
    let hollow = cube(-9.0, 9.0).without(Solid::ball([0.0; 3], 5.0));
    let round = Solid::ball([40.0; 3], 9.0).without(cube(38.0, 42.0));
    let mut body = body_of(&gathered(&[hollow, round]));
    assert_survives(&body);

    let last = body.shells.keys().last().unwrap().0;
    let mirror = |shell: brepress_brep::ShellId| brepress_brep::ShellId(last - shell.0);
    let shells = std::mem::take(&mut body.shells).into_iter();
    body.shells = shells.map(|(id, shell)| (mirror(id), shell)).collect();
    for face in body.faces.values_mut() {
        face.shell = face.shell.map(mirror);
    }
    assert_survives(&body);
}

fn add_vertex(body: &mut Body, point: DVec3) -> VertexId {
    let id = VertexId(body.vertices.len() as u32);
    let tolerance = RESOLUTION;
    body.vertices.insert(id, Vertex { point, tolerance });
    id
}

fn add_edge(body: &mut Body, curve: Curve, range: [f64; 2], ends: [VertexId; 2]) -> EdgeId {
    let id = EdgeId(body.edges.len() as u32);
    let edge = Edge {
        curve: Some(Arc::new(curve)),
        range,
        start: ends[0],
        end: ends[1],
        tolerance: RESOLUTION,
    };
    body.edges.insert(id, edge);
    id
}

fn add_wire(body: &mut Body, curve: Curve, range: [f64; 2]) {
    let ends = range.map(|t| add_vertex(body, curve.point(t)));
    add_edge(body, curve, range, ends);
}

/// A loose face over a rectangle of parameters, whose sides are lines or arcs.
fn patch(surface: Surface, low: DVec2, high: DVec2) -> Body {
    let mut body = Body::default();
    let corners = [low, low.with_x(high.x), high, high.with_x(low.x)];
    let vertices = corners.map(|uv| add_vertex(&mut body, surface.point(uv)));
    let mut coedges = Vec::new();
    for side in 0..4 {
        let next = (side + 1) % 4;
        let path = [0.0, 0.5, 1.0].map(|share| corners[side].lerp(corners[next], share));
        let (curve, range) = line_or_arc(path.map(|uv| surface.point(uv)));
        let pcurve = SplineCurve {
            basis: Basis {
                degree: 1,
                periodic: false,
                poles: 2,
                knots: vec![range[0], range[0], range[1], range[1]],
            },
            poles: Vec::from([path[0], path[2]].map(|uv| uv.extend(0.0).extend(1.0))),
        };
        coedges.push(Coedge {
            edge: add_edge(&mut body, curve, range, [vertices[side], vertices[next]]),
            forward: true,
            pcurve: (!surface.is_plane()).then(|| Arc::new(Curve::Spline(pcurve))),
        });
    }
    let face = Face {
        surface: Arc::new(surface),
        reversed: false,
        tolerance: RESOLUTION,
        shell: None,
        colour: None,
        sources: Vec::new(),
    };
    body.faces.insert(FaceId(0), face);
    let ring = Loop {
        face: FaceId(0),
        outer: true,
        coedges,
    };
    body.loops.insert(LoopId(0), ring);
    body
}

/// The curve whose ends and middle are these points.
fn line_or_arc([start, middle, end]: [DVec3; 3]) -> (Curve, [f64; 2]) {
    let bulge = middle - start.midpoint(end);
    if bulge.length() < RESOLUTION {
        return Curve::segment([start, end]);
    }
    let radius = start.distance_squared(middle) / (2.0 * bulge.length());
    let plane = Conic {
        centre: middle - bulge.normalize() * radius,
        x: bulge.normalize(),
        y: (end - start).normalize(),
    };
    let half = (1.0 - bulge.length() / radius).acos();
    (Curve::Circle { plane, radius }, [TAU - half, TAU + half])
}

/// Every kind of surface that has axes, or is made from one that has.
fn surfaces(frame: Frame) -> Vec<(Surface, [f64; 2])> {
    let torus = |major, minor| Surface::Torus {
        frame,
        major,
        minor,
    };
    let cone = |angle| Surface::Cone {
        frame,
        radius: 5.0,
        angle,
    };
    let offset = |basis| Surface::Offset {
        distance: 0.5,
        basis: Box::new(basis),
    };
    let circle = |centre, y| Curve::Circle {
        plane: Conic {
            centre,
            x: frame.x,
            y,
        },
        radius: 2.0,
    };
    let extrusion = Surface::Extrusion {
        direction: frame.z,
        profile: circle(frame.origin, frame.y),
    };
    let revolution = Surface::Revolution {
        origin: frame.origin,
        axis: frame.z,
        profile: circle(frame.origin + frame.x * 6.0, frame.z),
    };
    let radius = 4.0;
    let ordinary = [
        Surface::Plane(frame),
        Surface::Cylinder { frame, radius },
        Surface::Sphere { frame, radius },
        cone(0.4),
        cone(-0.4),
        torus(6.0, 2.0),
        torus(2.0, 6.0),
        offset(cone(-0.4)),
        offset(Surface::Cylinder { frame, radius }),
        extrusion,
        revolution,
    ];
    let mut surfaces = Vec::from(ordinary.map(|surface| (surface, [0.2, 1.1])));
    surfaces.push((torus(2.0, 6.0), [PI - 0.5, PI + 0.7]));
    surfaces
}

#[test]
fn every_surface_keeps_its_outside_in_frames_of_either_hand() {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.3, -0.5, 0.8));
    for hand in [1.0, -1.0] {
        let frame = Frame {
            origin: DVec3::new(1.0, 2.0, 3.0),
            x: turn * DVec3::X,
            y: turn * DVec3::Y * hand,
            z: turn * DVec3::Z,
        };
        for (surface, [low, high]) in surfaces(frame) {
            println!("{surface:?} from {low} to {high}");
            let body = patch(surface, DVec2::new(0.3, low), DVec2::new(1.9, high));
            let (point, normal) = middle_of_patch(&body);
            for read in read_by_both(&body) {
                assert_same_shape(&read, &body);
                let (read_point, read_normal) = middle_of_patch(&read);
                assert!(read_point.distance(point) < 0.5, "{read_point}");
                assert!(read_normal.dot(normal) > 0.9, "{read_normal}");
            }
        }
    }
}

/// A point of a body's only face, and the outward normal there.
fn middle_of_patch(body: &Body) -> (DVec3, DVec3) {
    let face = body.faces.values().next().unwrap();
    let coedges = &body.loops.values().next().unwrap().coedges;
    let corners = coedges
        .iter()
        .map(|coedge| body.uv_on(coedge, &face.surface, body.span(coedge)[0]));
    let uv = corners.sum::<DVec2>() / coedges.len() as f64;
    (face.surface.point(uv), face.normal(uv))
}

/// A closed cubic with even knots, and so with no pole on the curve.
fn periodic_spline() -> Curve {
    let corner = |index: u32| DVec2::from_angle(f64::from(index) * FRAC_PI_2) * 5.0;
    Curve::Spline(SplineCurve {
        basis: Basis {
            degree: 3,
            periodic: true,
            poles: 4,
            knots: (-3..=7).map(f64::from).collect(),
        },
        poles: (0..4)
            .map(|index| corner(index).extend(0.0).extend(1.0))
            .collect(),
    })
}

#[test]
fn every_curve_survives_as_a_wire() {
    let plane = Conic {
        centre: DVec3::new(1.0, 2.0, 3.0),
        x: DVec3::Y,
        y: DVec3::NEG_Z,
    };
    let [major, minor] = [3.0, 2.0];
    let wires = [
        Curve::segment([DVec3::X, DVec3::splat(4.0)]),
        (Curve::Circle { plane, radius: 2.0 }, [-1.0, 4.0]),
        (
            Curve::Ellipse {
                plane,
                major,
                minor,
            },
            [5.0, 7.0],
        ),
        (
            Curve::Hyperbola {
                plane,
                major,
                minor,
            },
            [-1.0, 0.5],
        ),
        (Curve::Parabola { plane, focal: 1.5 }, [-2.0, 3.0]),
        (periodic_spline(), [0.5, 2.5]),
        (periodic_spline(), [3.25, 5.5]),
        (periodic_spline(), [-5.0, -2.5]),
    ];
    for (curve, range) in wires {
        let mut body = Body::default();
        add_wire(&mut body, curve.clone(), range);
        for read in read_by_both(&body) {
            assert_eq!(read.edges.len(), 1, "{curve:?}");
            let (&id, edge) = read.edges.first_key_value().unwrap();
            let found = read.point_on(id, mean(edge.range));
            let expected = curve.point(mean(range));
            assert!(found.distance(expected) < 1e-6, "{curve:?}: {found}");
        }
    }
}

#[test]
fn an_offset_curve_stays_on_its_side() {
    let offset = Curve::Offset {
        distance: 0.5,
        side: DVec3::Z,
        basis: Box::new(periodic_spline()),
    };
    let mut body = Body::default();
    add_wire(&mut body, offset.clone(), [0.5, 2.5]);
    let text = text_of(&Scene::of_part("wire", body));
    let read = Body::from_flat(&read_by_kernel(&text).products[0].body);
    let (&id, edge) = read.edges.first_key_value().unwrap();
    let found = read.point_on(id, mean(edge.range));
    assert!(found.distance(offset.point(1.5)) < 1e-6, "{found}");
}

#[test]
fn one_part_holds_solids_sheets_wires_and_points() {
    let sheet = Solid::sheet(&[[20.0, 0.0], [25.0, 0.0], [25.0, 5.0]]);
    let mut body = body_of(&gathered(&[cube(0.0, 1.0), cube(2.0, 4.0), sheet]));
    let (line, range) = Curve::segment([DVec3::splat(30.0), DVec3::splat(31.0)]);
    add_wire(&mut body, line, range);
    add_vertex(&mut body, DVec3::splat(50.0));
    let text = text_of(&Scene::of_part("mixed", body.clone()));
    let mut read = Body::default();
    for (part, _) in read_by_us(&text).scene.bodies {
        read.absorb(part);
    }
    assert_same_shape(&read, &body);
    assert_eq!(read.edges.len(), body.edges.len());
    assert_eq!(read.vertices.len(), body.vertices.len());

    // Both readers make a part of each representation.
    let products = read_by_kernel(&text).products;
    let total = |count: fn(&FlatBody) -> usize| -> usize {
        products.iter().map(|product| count(&product.body)).sum()
    };
    assert_eq!(total(|flat| flat.faces.len()), body.faces.len());
    assert_eq!(total(|flat| flat.edges.len()), body.edges.len());
    assert_eq!(total(|flat| flat.vertices.len()), body.vertices.len());
}

fn instance(name: &str, product: usize, x: f64, colour: Option<Colour>) -> Instance {
    Instance {
        name: name.to_owned(),
        product,
        placement: DAffine3::from_rotation_translation(DQuat::from_rotation_y(x), DVec3::X * x),
        colour,
    }
}

fn add_assembly(scene: &mut Scene, name: &str, instances: Vec<Instance>) -> usize {
    scene.tree.push(Product {
        name: name.to_owned(),
        colour: None,
        content: Content::Assembly(instances),
    })
}

#[test]
fn the_kernel_finds_names_colours_and_placements() {
    let mut body = body_of(&cube(0.0, 1.0));
    body.faces.values_mut().next().unwrap().colour = Some(GLASS);
    let name = r"Гайка 'M5' \ 🔩";
    let mut scene = Scene::of_part(name, body);
    scene.tree.products[0].colour = Some(RED);
    let nuts = vec![
        instance("left", 0, 2.0, None),
        instance("right", 0, 5.0, Some(GREEN)),
    ];
    let pair = add_assembly(&mut scene, "pair", nuts);
    let pairs = vec![
        instance("a", pair, 0.0, Some(GLASS)),
        instance("b", pair, 9.0, None),
    ];
    add_assembly(&mut scene, "all", pairs);

    let text = text_of(&scene);
    assert!(text.is_ascii());
    let read = read_by_kernel(&text);
    assert_eq!(read.products.len(), 3);
    for (found, written) in read.products.iter().zip(&scene.tree.products) {
        assert_eq!(found.name, written.name);
        assert_eq!(found.colour, pack_colour(written.colour));
        assert_eq!(found.instances.len(), written.instances().len());
        for (found, written) in found.instances.iter().zip(written.instances()) {
            assert_eq!(found.name, written.name);
            assert_eq!(found.colour, pack_colour(written.colour), "{}", found.name);
            let expected = brepress_kernel::rows(written.placement);
            let mut numbers = found.placement.iter().zip(expected);
            assert!(numbers.all(|(found, expected)| (found - expected).abs() < 1e-12));
        }
    }
    let faces = read.products[0].body.faces.iter();
    let clear = faces.filter(|face| face.colour == pack_colour(Some(GLASS)));
    assert_eq!(clear.count(), 1);
}

#[test]
fn a_part_in_many_pieces_is_the_same_with_any_number_of_threads() {
    const SIDES: usize = 3000;
    let body = body_of(&Solid::polygon(SIDES, 500.0, [0.0, 1.0]));
    let scene = Scene::of_part("disc", body);
    let [alone, shared] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| text_of(&scene))
    });
    assert!(alone == shared);
    assert_eq!(alone.matches("=VERTEX_POINT").count(), 2 * SIDES);
    assert_eq!(alone.matches("=EDGE_CURVE").count(), 3 * SIDES);
    let (read, _) = &read_by_us(&alone).scene.bodies[0];
    assert_eq!(read.faces.len(), SIDES + 2);
}

#[test]
fn equal_points_are_written_once() {
    let text = text_of(&Scene::of_part("cube", body_of(&cube(1.0, 2.0))));
    assert_eq!(text.matches("CARTESIAN_POINT('',(1.,1.,1.))").count(), 1);
}

#[test]
fn the_uncertainty_covers_the_widest_gap() {
    let mut body = body_of(&cube(0.0, 1.0));
    body.vertices.values_mut().next().unwrap().tolerance = 0.002;
    let text = text_of(&Scene::of_part("cube", body));
    assert!(text.contains("UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.002)"));
}

#[test]
fn a_number_that_is_not_finite_is_refused() {
    let mut scene = Scene::of_part("cube", body_of(&cube(0.0, 1.0)));
    let (body, _) = &mut scene.bodies[0];
    body.vertices.values_mut().next().unwrap().point.x = f64::NAN;
    let error = write(&scene, Schema::Ap214, &mut Vec::new()).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::InvalidData);
}

fn placements() -> impl Strategy<Value = DAffine3> {
    let turns = prop::array::uniform3(-PI..PI);
    let shifts = prop::array::uniform3(-1e3..1e3);
    (turns, shifts).prop_map(|(turn, shift)| {
        DAffine3::from_rotation_translation(DQuat::from_scaled_axis(turn.into()), shift.into())
    })
}

fn bodies() -> impl Strategy<Value = Body> {
    (0..6, placements()).prop_map(|(kind, placement)| {
        let solid = match kind {
            0 => cube(0.0, 9.0).without(Solid::rod([4.0, 4.0], 2.0, [-1.0, 10.0])),
            1 => cube(0.0, 9.0).without(cube(2.0, 4.0)),
            2 => Solid::ball([0.0; 3], 3.0),
            3 => cone(),
            4 => rounded_rod(),
            _ => Solid::rod([0.0, 0.0], 2.0, [0.0, 5.0]).splined(),
        };
        body_of(&solid.placed(placement))
    })
}

/// Each part is placed in a subassembly, and that in the root.
fn scenes() -> impl Strategy<Value = Scene> {
    let names = || "[a-z][ -~äЖ漢🔩]{0,12}[a-z]";
    let colours = || prop::option::of(any::<Colour>());
    let uses = || (names(), placements(), colours());
    let parts = prop::collection::vec((bodies(), names(), colours(), uses()), 1..4);
    let outer = prop::collection::vec(uses(), 1..3);
    let schemas = prop_oneof![Just(Schema::Ap214), Just(Schema::Ap242)];
    (parts, outer, colours(), schemas).prop_map(|(parts, outer, group_colour, schema)| {
        let place = |product, (name, placement, colour)| Instance {
            name,
            product,
            placement,
            colour,
        };
        let mut scene = Scene::of_part("", Body::default());
        scene.tree.schema = schema;
        scene.tree.products.clear();
        scene.bodies.clear();
        let mut inner = Vec::new();
        for (part, (body, name, colour, used)) in parts.into_iter().enumerate() {
            let quality = Quality::for_body(&body);
            scene.bodies.push((body, quality));
            let product = scene.tree.push(Product {
                name,
                colour,
                content: Content::Part(part),
            });
            inner.push(place(product, used));
        }
        let group = add_assembly(&mut scene, "group", inner);
        scene.tree.products[group].colour = group_colour;
        let groups = outer.into_iter().map(|used| place(group, used));
        add_assembly(&mut scene, "root", groups.collect());
        scene
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        max_shrink_iters: 16,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_scene_reads_back_as_it_was_written(scene in scenes()) {
        let model = read_by_us(&text_of(&scene));
        assert_eq!(model.schema, scene.tree.schema);
        let read = model.scene;
        assert_eq!(read.tree.products.len(), scene.tree.products.len());
        for (found, written) in read.tree.products.iter().zip(&scene.tree.products) {
            assert_eq!((&found.name, found.colour), (&written.name, written.colour));
            assert_eq!(found.instances().len(), written.instances().len());
            for (found, written) in found.instances().iter().zip(written.instances()) {
                assert_eq!((&found.name, found.colour), (&written.name, written.colour));
                assert_eq!(found.product, written.product);
                assert!(found.placement.abs_diff_eq(written.placement, 1e-12));
            }
            if let (Some(found), Some(written)) = (found.part(), written.part()) {
                assert_same_shape(&read.bodies[found].0, &scene.bodies[written].0);
            }
        }
    }

    #[test]
    fn coordinates_read_back_to_the_last_bit(
        digits in prop::array::uniform3(-10.0..10.0_f64),
        exponents in prop::array::uniform3(-30..9),
    ) {
        let point = DVec3::from(digits) * DVec3::from(exponents.map(|power| 10_f64.powi(power)));
        let mut body = Body::default();
        add_vertex(&mut body, point);
        let model = read_by_us(&text_of(&Scene::of_part("point", body)));
        let (read, _) = &model.scene.bodies[0];
        assert_eq!(read.vertices.values().next().unwrap().point, point);
    }
}
