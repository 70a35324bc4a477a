//! Points, placements and curves. Equal points, directions and placements are written once.

use brepress_brep::{Conic, Curve, SplineCurve};
use glam::{DVec3, DVec4};
use rustc_hash::FxHashMap;

use super::clamp;
use super::records::{Attribute, NO_NAME, Records, Reference, Token, Typed};

/// A cross product of unit vectors is good to 15 decimals. The digits after those are rounding.
const DIRECTION_SCALE: f64 = 1e15;

pub(super) const UNSPECIFIED: Token = Token(".UNSPECIFIED.");
pub(super) const UNKNOWN: Token = Token(".U.");

/// What makes two entities equal.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Point([u64; 3]),
    Direction([u64; 3]),
    Vector(Reference),
    Placement([Reference; 3]),
}

/// Records that remember the geometry that they hold.
#[derive(Default)]
pub(super) struct Geometry {
    pub records: Records,
    known: FxHashMap<Key, Reference>,
}

fn bits(vector: DVec3) -> [u64; 3] {
    // Adding zero makes -0 into 0.
    (vector + 0.0).to_array().map(f64::to_bits)
}

/// The normal of a plane with these axes.
pub(super) fn normal_of(x: DVec3, y: DVec3) -> DVec3 {
    (x.cross(y) * DIRECTION_SCALE).round() / DIRECTION_SCALE
}

/// Whether a row of poles ends where it starts.
pub(super) fn is_closed(first: DVec4, last: DVec4) -> bool {
    first.truncate().distance(last.truncate()) <= brepress_brep::tolerance::RESOLUTION
}

impl Geometry {
    pub fn new(records: Records) -> Self {
        Self {
            records,
            known: FxHashMap::default(),
        }
    }

    fn shared(&mut self, key: Key, kind: &str, attributes: &[&dyn Attribute]) -> Reference {
        let known = self.known.entry(key);
        *known.or_insert_with(|| self.records.add(kind, attributes))
    }

    pub fn point(&mut self, point: DVec3) -> Reference {
        let key = Key::Point(bits(point));
        self.shared(key, "CARTESIAN_POINT", &[&NO_NAME, &point])
    }

    pub fn direction(&mut self, direction: DVec3) -> Reference {
        let key = Key::Direction(bits(direction));
        self.shared(key, "DIRECTION", &[&NO_NAME, &direction])
    }

    pub fn unit_vector(&mut self, direction: DVec3) -> Reference {
        let direction = self.direction(direction);
        let key = Key::Vector(direction);
        self.shared(key, "VECTOR", &[&NO_NAME, &direction, &1.0])
    }

    /// Right-handed axes.
    pub fn placement(&mut self, origin: DVec3, z: DVec3, x: DVec3) -> Reference {
        let origin = self.point(origin);
        let z = self.direction(z);
        let x = self.direction(x);
        let key = Key::Placement([origin, z, x]);
        self.shared(key, "AXIS2_PLACEMENT_3D", &[&NO_NAME, &origin, &z, &x])
    }

    /// A curve that runs the same way, and holds `range` if there is one.
    pub fn curve(&mut self, curve: &Curve, range: Option<[f64; 2]>) -> Reference {
        match curve {
            Curve::Line { origin, direction } => {
                let origin = self.point(*origin);
                let vector = self.unit_vector(*direction);
                self.records.add("LINE", &[&NO_NAME, &origin, &vector])
            }
            Curve::Circle { plane, radius } => self.conic("CIRCLE", plane, &[radius]),
            Curve::Ellipse {
                plane,
                major,
                minor,
            } => self.conic("ELLIPSE", plane, &[major, minor]),
            Curve::Hyperbola {
                plane,
                major,
                minor,
            } => self.conic("HYPERBOLA", plane, &[major, minor]),
            Curve::Parabola { plane, focal } => self.conic("PARABOLA", plane, &[focal]),
            Curve::Spline(spline) => {
                let clamped = match range {
                    Some(range) => clamp::curve_over(spline, range),
                    None => clamp::whole_curve(spline),
                };
                let poles = self.poles(&clamped.poles);
                spline_curve(&mut self.records, &clamped, &poles)
            }
            Curve::Offset {
                distance,
                side,
                basis,
            } => {
                let basis = self.curve(basis, range);
                let side = self.direction(*side);
                // STEP offsets along `side × tangent`, and we along `tangent × side`.
                let distance = -distance;
                self.records.add(
                    "OFFSET_CURVE_3D",
                    &[&NO_NAME, &basis, &distance, &UNKNOWN, &side],
                )
            }
        }
    }

    fn conic(&mut self, kind: &str, plane: &Conic, sizes: &[&dyn Attribute]) -> Reference {
        let position = self.placement(plane.centre, normal_of(plane.x, plane.y), plane.x);
        let head: [&dyn Attribute; 2] = [&NO_NAME, &position];
        self.records.add(kind, &[&head, sizes].concat())
    }

    pub fn poles(&mut self, poles: &[DVec4]) -> Vec<Reference> {
        let points = poles.iter().map(|pole| self.point(pole.truncate()));
        points.collect()
    }
}

/// A clamped spline whose poles have been written, in space or in a surface's parameters.
pub(super) fn spline_curve(
    records: &mut Records,
    spline: &SplineCurve,
    poles: &[Reference],
) -> Reference {
    let closed = is_closed(spline.poles[0], spline.poles[spline.poles.len() - 1]);
    let shape: [&dyn Attribute; 5] = [&spline.basis.degree, &poles, &UNSPECIFIED, &closed, &false];
    let (repeats, values) = clamp::distinct_knots(&spline.basis);
    let knots: [&dyn Attribute; 3] = [&repeats, &values, &UNSPECIFIED];
    let name: [&dyn Attribute; 1] = [&NO_NAME];
    if !clamp::is_rational(&spline.poles) {
        let attributes = [&name[..], &shape, &knots].concat();
        return records.add("B_SPLINE_CURVE_WITH_KNOTS", &attributes);
    }
    let weights: Vec<f64> = spline.poles.iter().map(|pole| pole.w).collect();
    records.add_complex(&[
        Typed("BOUNDED_CURVE", &[]),
        Typed("B_SPLINE_CURVE", &shape),
        Typed("B_SPLINE_CURVE_WITH_KNOTS", &knots),
        Typed("CURVE", &[]),
        Typed("GEOMETRIC_REPRESENTATION_ITEM", &[]),
        Typed("RATIONAL_B_SPLINE_CURVE", &[&weights]),
        Typed("REPRESENTATION_ITEM", &name),
    ])
}
