//! Small solids, written as CAD systems write them, whose volumes are known in closed form.

use std::f64::consts::PI;

use brepress_brep::Body;
use brepress_kernel::KernelBody;

use super::{BuildError, Defect, build};
use crate::geometry::Units;
use crate::part21::{EntityError, File};

/// Writes entities, and gives each one's reference.
#[derive(Default)]
struct Text(Vec<String>);

/// An edge or a loop, with whether it is used forwards.
type Use<'a> = (&'a str, bool);

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

impl Text {
    fn add(&mut self, entity: String) -> String {
        self.0.push(entity);
        format!("#{}", self.0.len())
    }

    fn point(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add(format!("CARTESIAN_POINT('',({x:?},{y:?},{z:?}))"))
    }

    fn direction(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add(format!("DIRECTION('',({x:?},{y:?},{z:?}))"))
    }

    fn vertex(&mut self, at: [f64; 3]) -> String {
        let point = self.point(at);
        self.add(format!("VERTEX_POINT('',{point})"))
    }

    /// Geometry that has a placement, and then `sizes`.
    fn placed(&mut self, kind: &str, origin: [f64; 3], axis: [f64; 3], sizes: &str) -> String {
        let origin = self.point(origin);
        let axis = self.direction(axis);
        let placement = self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{axis},$)"));
        self.add(format!("{kind}('',{placement}{sizes})"))
    }

    fn upright(&mut self, kind: &str, height: f64, sizes: &str) -> String {
        self.placed(kind, [0.0, 0.0, height], [0.0, 0.0, 1.0], sizes)
    }

    /// A whole circle about the z axis, with its vertex at an angle.
    fn rim(&mut self, radius: f64, height: f64, angle: f64) -> String {
        let circle = self.upright("CIRCLE", height, &format!(",{radius:?}"));
        let vertex = self.vertex([radius * angle.cos(), radius * angle.sin(), height]);
        self.add(format!("EDGE_CURVE('',{vertex},{vertex},{circle},.T.)"))
    }

    /// Each loop is one closed edge.
    fn face(&mut self, surface: &str, same_sense: bool, loops: &[Use]) -> String {
        let mut bounds = Vec::new();
        for &(edge, forward) in loops {
            let used = self.add(format!("ORIENTED_EDGE('',*,*,{edge},{})", flag(forward)));
            let ring = self.add(format!("EDGE_LOOP('',({used}))"));
            bounds.push(self.add(format!("FACE_BOUND('',{ring},.T.)")));
        }
        self.add(format!(
            "ADVANCED_FACE('',({}),{surface},{})",
            bounds.join(","),
            flag(same_sense)
        ))
    }

    fn disc(&mut self, rim: &str, height: f64, faces_up: bool) -> String {
        let plane = self.upright("PLANE", height, "");
        self.face(&plane, faces_up, &[(rim, faces_up)])
    }

    /// A closed surface, bounded only by a vertex loop whose point is wrong.
    fn whole(&mut self, surface: &str) -> String {
        let vertex = self.vertex([99.0, 0.0, 0.0]);
        let ring = self.add(format!("VERTEX_LOOP('',{vertex})"));
        let bound = self.add(format!("FACE_BOUND('',{ring},.T.)"));
        self.add(format!("ADVANCED_FACE('',({bound}),{surface},.T.)"))
    }

    fn polygon(&mut self, corners: &[[f64; 3]]) -> String {
        let points: Vec<_> = corners.iter().map(|&corner| self.point(corner)).collect();
        let ring = self.add(format!("POLY_LOOP('',({}))", points.join(",")));
        let bound = self.add(format!("FACE_OUTER_BOUND('',{ring},.T.)"));
        self.add(format!("FACE('',({bound}))"))
    }

    fn shell(&mut self, faces: &[&str]) -> String {
        self.add(format!("CLOSED_SHELL('',({}))", faces.join(",")))
    }

    fn solid(mut self, faces: &[&str]) -> Result<Body, BuildError> {
        let shell = self.shell(faces);
        self.item(
            format!("MANIFOLD_SOLID_BREP('',{shell})"),
            Units::MILLIMETRES_AND_RADIANS,
        )
    }

    fn item(mut self, item: String, units: Units) -> Result<Body, BuildError> {
        self.add(item);
        let entities: Vec<_> = (1..)
            .zip(&self.0)
            .map(|(id, entity)| format!("#{id}={entity};\n"))
            .collect();
        let file =
            File::parse(format!("DATA;\n{}END-ISO-10303-21;", entities.concat()).into_bytes())
                .unwrap();
        build(file.entity(self.0.len() as u64).unwrap(), units).map(|built| built.body)
    }
}

/// The kernel must find the body valid as it is, without healing.
#[track_caller]
fn assert_volume(body: &Body, expected: f64) {
    let shape = body.to_shape().unwrap();
    assert_eq!(shape.defect().unwrap(), None);
    let volume = shape.measure().unwrap().volume;
    assert!(
        (volume / expected - 1.0).abs() < 1e-6,
        "{volume}, not {expected}"
    );
}

/// A rod of radius 2 and height 5, whose upper rim starts at an angle.
fn rod(mut text: Text, side: &str, same_sense: bool, angle: f64) -> Result<Body, BuildError> {
    let lower = text.rim(2.0, 0.0, 0.0);
    let upper = text.rim(2.0, 5.0, angle);
    let side = text.face(side, same_sense, &[(&upper, false), (&lower, true)]);
    let bottom = text.disc(&lower, 0.0, false);
    let top = text.disc(&upper, 5.0, true);
    text.solid(&[&side, &bottom, &top])
}

#[test]
fn a_cylinder_gets_a_seam_and_a_rim_is_split_only_where_needed() {
    for (angle, edges) in [(0.0, 3), (2.0, 4), (0.001, 5)] {
        let mut text = Text::default();
        let side = text.upright("CYLINDRICAL_SURFACE", 0.0, ",2.");
        let body = rod(text, &side, true, angle).unwrap();
        assert_volume(&body, 20.0 * PI);
        assert_eq!(body.edges.len(), edges, "{angle}");
    }
}

#[test]
fn loops_overrule_a_wrong_sense_flag() {
    let mut text = Text::default();
    let side = text.upright("CYLINDRICAL_SURFACE", 0.0, ",2.");
    assert_volume(&rod(text, &side, false, 1.0).unwrap(), 20.0 * PI);
}

#[test]
fn a_closed_spline_surface_gets_a_seam() {
    let mut text = Text::default();
    let square = [
        [2, 0],
        [2, 2],
        [0, 2],
        [-2, 2],
        [-2, 0],
        [-2, -2],
        [0, -2],
        [2, -2],
        [2, 0],
    ];
    let mut rows = Vec::new();
    let mut weights = Vec::new();
    for (place, [x, y]) in square.into_iter().enumerate() {
        let row = [-1.0, 6.0].map(|z| text.point([x.into(), y.into(), z]));
        rows.push(format!("({})", row.join(",")));
        let weight = if place % 2 == 0 { 1.0 } else { 0.5_f64.sqrt() };
        weights.push(format!("({weight:?},{weight:?})"));
    }
    let side = text.add(format!(
        "(BOUNDED_SURFACE() B_SPLINE_SURFACE(2,1,({}),.UNSPECIFIED.,.T.,.F.,.F.) BEZIER_SURFACE() \
         RATIONAL_B_SPLINE_SURFACE(({})) REPRESENTATION_ITEM('') SURFACE())",
        rows.join(","),
        weights.join(",")
    ));
    let body = rod(text, &side, true, 2.0).unwrap();
    let shape = body.to_shape().unwrap();
    assert_eq!(shape.defect().unwrap(), None);
    // The kernel integrates over this spline to four digits only, so the gaps are checked too.
    let volume = shape.measure().unwrap().volume;
    assert!((volume / (20.0 * PI) - 1.0).abs() < 1e-4, "{volume}");
    for edge in body.edges.values() {
        assert!(edge.tolerance < 2e-5, "{}", edge.tolerance);
    }
}

#[test]
fn a_cone_with_only_its_base_gets_an_apex_in_any_units() {
    let mut text = Text::default();
    let rim = text.rim(3.0, 0.0, 1.0);
    let cone = text.placed("CONICAL_SURFACE", [0.0; 3], [0.0, 0.0, -1.0], ",3.,45.");
    let side = text.face(&cone, true, &[(&rim, true)]);
    let base = text.disc(&rim, 0.0, false);
    let shell = text.shell(&[&side, &base]);
    let units = Units {
        length: 10.0,
        angle: PI / 180.0,
    };
    assert_volume(
        &text
            .item(format!("MANIFOLD_SOLID_BREP('',{shell})"), units)
            .unwrap(),
        9000.0 * PI,
    );
}

#[test]
fn a_vertex_loop_alone_means_the_whole_surface() {
    for (kind, sizes, volume) in [
        ("SPHERICAL_SURFACE", ",3.", 36.0 * PI),
        ("TOROIDAL_SURFACE", ",5.,1.", 10.0 * PI * PI),
    ] {
        let mut text = Text::default();
        let surface = text.upright(kind, 1.0, sizes);
        let face = text.whole(&surface);
        assert_volume(&text.solid(&[&face]).unwrap(), volume);
    }
}

#[test]
fn a_hemisphere_is_sound_wherever_its_poles_lie() {
    // The rim goes round the axis, passes through both poles, and lies aslant.
    for axis in [
        [0.0, 0.0, 1.0],
        [0.0, 0.0, -1.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [1.0, 2.0, 1.0],
    ] {
        let mut text = Text::default();
        let rim = text.rim(3.0, 0.0, 0.3);
        let sphere = text.placed("SPHERICAL_SURFACE", [0.0; 3], axis, ",3.");
        let dome = text.face(&sphere, true, &[(&rim, true)]);
        let base = text.disc(&rim, 0.0, false);
        let body = text.solid(&[&dome, &base]).unwrap();
        let shape = body.to_shape().unwrap();
        assert_eq!(shape.defect().unwrap(), None, "{axis:?}");
        assert!(
            (shape.measure().unwrap().volume / (18.0 * PI) - 1.0).abs() < 1e-5,
            "{axis:?}"
        );
    }
}

#[test]
fn half_a_ring_is_cut_across_its_tube() {
    let mut text = Text::default();
    let inner = text.rim(4.0, 0.0, 0.0);
    let outer = text.rim(6.0, 0.0, 2.0);
    let torus = text.upright("TOROIDAL_SURFACE", 0.0, ",5.,1.");
    let lower_half = text.face(&torus, true, &[(&outer, false), (&inner, true)]);
    let plane = text.upright("PLANE", 0.0, "");
    let top = text.face(&plane, true, &[(&inner, false), (&outer, true)]);
    assert_volume(&text.solid(&[&lower_half, &top]).unwrap(), 5.0 * PI * PI);
}

#[test]
fn a_void_is_hollow_whatever_its_flag_says() {
    for orientation in [".F.", ".T."] {
        let mut text = Text::default();
        let [outer, inner] = [",3.", ",1."].map(|radius| {
            let sphere = text.upright("SPHERICAL_SURFACE", 0.0, radius);
            let face = text.whole(&sphere);
            text.shell(&[&face])
        });
        let void = text.add(format!("ORIENTED_CLOSED_SHELL('',*,{inner},{orientation})"));
        let body = text.item(
            format!("BREP_WITH_VOIDS('',{outer},({void}))"),
            Units::MILLIMETRES_AND_RADIANS,
        );
        assert_volume(&body.unwrap(), 26.0 * 4.0 / 3.0 * PI);
    }
}

const TETRAHEDRON: [[[f64; 3]; 3]; 4] = [
    [[0.0, 0.0, 0.0], [0.0, 6.0, 0.0], [6.0, 0.0, 0.0]],
    [[0.0, 0.0, 0.0], [6.0, 0.0, 0.0], [0.0, 0.0, 6.0]],
    [[0.0, 0.0, 0.0], [0.0, 0.0, 6.0], [0.0, 6.0, 0.0]],
    [[6.0, 0.0, 0.0], [0.0, 6.0, 0.0], [0.0, 0.0, 6.0]],
];

fn faceted(triangles: &[[[f64; 3]; 3]]) -> Result<Body, BuildError> {
    let mut text = Text::default();
    let faces: Vec<_> = triangles
        .iter()
        .map(|corners| text.polygon(corners))
        .collect();
    let shell = text.add(format!("CLOSED_SHELL('',({}))", faces.join(",")));
    text.item(
        format!("FACETED_BREP('',{shell})"),
        Units::MILLIMETRES_AND_RADIANS,
    )
}

#[test]
fn polygons_share_their_sides() {
    let body = faceted(&TETRAHEDRON).unwrap();
    assert_volume(&body, 36.0);
    assert_eq!((body.vertices.len(), body.edges.len()), (4, 6));
}

#[test]
fn shells_that_are_not_sound_are_left_to_the_kernel() {
    let turned = TETRAHEDRON.map(|[a, b, c]| [a, c, b]);
    let mixed = [turned[0], TETRAHEDRON[1], TETRAHEDRON[2], TETRAHEDRON[3]];
    let far = TETRAHEDRON.map(|corners| corners.map(|[x, y, z]| [x + 9.0, y, z]));
    let defect = |triangles: &[[[f64; 3]; 3]]| match faceted(triangles) {
        Err(BuildError::Unsound(defect)) => defect,
        other => panic!("{other:?}"),
    };
    assert!(matches!(
        defect(&TETRAHEDRON[..3]),
        Defect::OpenShell { .. }
    ));
    assert!(matches!(defect(&turned), Defect::InsideOut { .. }));
    assert!(matches!(defect(&mixed), Defect::MixedOrientation { .. }));
    assert!(matches!(
        defect(&[TETRAHEDRON, far].concat()),
        Defect::SplitShell { .. }
    ));
}

/// A flat disc of radius 10 with holes, each given by its centre's x and its radius.
fn washer(holes: &[(f64, f64)]) -> Result<Body, BuildError> {
    let mut text = Text::default();
    let mut rims = vec![text.rim(10.0, 0.0, 0.4)];
    for &(x, radius) in holes {
        let circle = text.placed(
            "CIRCLE",
            [x, 0.0, 0.0],
            [0.0, 0.0, -1.0],
            &format!(",{radius:?}"),
        );
        let vertex = text.vertex([x, radius, 0.0]);
        rims.push(text.add(format!("EDGE_CURVE('',{vertex},{vertex},{circle},.T.)")));
    }
    let plane = text.upright("PLANE", 0.0, "");
    let loops: Vec<_> = rims.iter().map(|rim| (rim.as_str(), true)).collect();
    let face = text.face(&plane, true, &loops);
    let shell = text.add(format!("OPEN_SHELL('',({face}))"));
    text.item(
        format!("SHELL_BASED_SURFACE_MODEL('',({shell}))"),
        Units::MILLIMETRES_AND_RADIANS,
    )
}

#[test]
fn a_thin_ring_is_sound_but_holes_that_cross_or_nest_are_not() {
    assert_eq!(washer(&[(0.0, 9.999)]).unwrap().loops.len(), 2);
    for holes in [
        &[(-2.0, 3.0), (2.0, 3.0)][..],
        &[(0.0, 5.0), (1.0, 1.0)],
        &[(30.0, 1.0)],
        &[(9.05, 1.0)],
    ] {
        assert!(
            matches!(washer(holes), Err(BuildError::Unsound(_))),
            "{holes:?}"
        );
    }
}

#[test]
fn an_unknown_surface_is_named() {
    let mut text = Text::default();
    let side = text.add("WOBBLY_SURFACE('')".into());
    let error = rod(text, &side, true, 0.0).unwrap_err();
    assert!(
        matches!(
            error,
            BuildError::Broken(EntityError::WrongType { id: 1, .. })
        ),
        "{error}"
    );
}

#[test]
fn a_vertex_covers_the_crossing_beside_a_cusp() {
    // The line cuts the circle that it should touch by a millionth, and so crosses it 0.0014 away.
    let mut text = Text::default();
    let corners = [[0.0, 1e-6, 0.0], [1.0, 1e-6, 0.0], [1.0, 1.0, 0.0]];
    let vertices = corners.map(|corner| text.vertex(corner));
    let lines = [(corners[0], [1.0, 0.0, 0.0]), (corners[1], [0.0, 1.0, 0.0])].map(
        |(origin, direction)| {
            let origin = text.point(origin);
            let direction = text.direction(direction);
            let vector = text.add(format!("VECTOR('',{direction},1.)"));
            text.add(format!("LINE('',{origin},{vector})"))
        },
    );
    let circle = text.placed("CIRCLE", [0.0, 1.0, 0.0], [0.0, 0.0, -1.0], ",1.");
    let mut uses = Vec::new();
    for (place, curve) in [&lines[0], &lines[1], &circle].into_iter().enumerate() {
        let edge = text.add(format!(
            "EDGE_CURVE('',{},{},{curve},.T.)",
            vertices[place],
            vertices[(place + 1) % 3]
        ));
        uses.push(text.add(format!("ORIENTED_EDGE('',*,*,{edge},.T.)")));
    }
    let ring = text.add(format!("EDGE_LOOP('',({}))", uses.join(",")));
    let bound = text.add(format!("FACE_BOUND('',{ring},.T.)"));
    let plane = text.upright("PLANE", 0.0, "");
    let body = text
        .item(
            format!("ADVANCED_FACE('',({bound}),{plane},.T.)"),
            Units::MILLIMETRES_AND_RADIANS,
        )
        .unwrap();
    let widest = body
        .vertices
        .values()
        .map(|vertex| vertex.tolerance)
        .fold(0.0, f64::max);
    assert!((0.0014..0.002).contains(&widest), "{widest}");
    assert_eq!(body.to_shape().unwrap().defect().unwrap(), None);
}

#[test]
fn trimmed_curves_become_wires_of_the_right_length() {
    let mut text = Text::default();
    let circle = text.upright("CIRCLE", 0.0, ",2.");
    let quarter = text.add(format!(
        "TRIMMED_CURVE('',{circle},(PARAMETER_VALUE(45.)),(PARAMETER_VALUE(315.)),.F.,.PARAMETER.)"
    ));
    let origin = text.point([0.0; 3]);
    let direction = text.direction([0.0, 0.0, 1.0]);
    let vector = text.add(format!("VECTOR('',{direction},3.)"));
    let line = text.add(format!("LINE('',{origin},{vector})"));
    let segment = text.add(format!(
        "TRIMMED_CURVE('',{line},(PARAMETER_VALUE(1.)),(PARAMETER_VALUE(3.)),.T.,.PARAMETER.)"
    ));
    let units = Units {
        length: 10.0,
        angle: PI / 180.0,
    };
    let body = text
        .item(
            format!("GEOMETRIC_CURVE_SET('',({quarter},{segment}))"),
            units,
        )
        .unwrap();
    let spans: Vec<_> = body
        .edges
        .values()
        .map(|edge| edge.range[1] - edge.range[0])
        .collect();
    assert!(
        (spans[0] - PI / 2.0).abs() < 1e-12 && (spans[1] - 60.0).abs() < 1e-12,
        "{spans:?}"
    );
}

#[test]
fn an_offset_curve_lies_to_the_left_of_its_basis() {
    let mut text = Text::default();
    let circle = text.upright("CIRCLE", 0.0, ",2.");
    let up = text.direction([0.0, 0.0, 1.0]);
    let offset = text.add(format!("OFFSET_CURVE_3D('',{circle},0.5,.F.,{up})"));
    let set = format!("GEOMETRIC_CURVE_SET('',({offset}))");
    let body = text.item(set, Units::MILLIMETRES_AND_RADIANS).unwrap();
    assert!(
        body.vertices
            .values()
            .all(|vertex| (vertex.point.length() - 1.5).abs() < 1e-12)
    );
    assert_eq!(body.edges.len(), 1);
}
