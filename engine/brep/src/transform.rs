//! Geometry under a similarity: a rigid motion, an even scaling and perhaps a mirror.
//!
//! Directions stay unit vectors, so a parameter that is a length grows with the scale. Frames keep
//! their handedness, so in a mirror a round surface's angle runs the other way. Edge ranges and
//! pcurves follow both changes, and loops turn round in a mirror to keep their faces on the left.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, DVec4};

use crate::body::{Body, Coedge};
use crate::curve::{Conic, Curve};
use crate::fit::follow;
use crate::pcurve::straight;
use crate::surface::{Frame, Surface};
use crate::tolerance::{RESOLUTION, Tolerances};

/// A scale within this of 1 is the rounding of a rotation.
const SCALE_ROUNDING: f64 = 1e-12;

/// A pcurve that changes its type is fitted this closely, in the surface's parameters.
const PCURVE_FIT: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Similarity {
    map: DAffine3,
    scale: f64,
    /// -1 in a mirror, and otherwise 1.
    handedness: f64,
}

/// How a surface's parameters change: `new = old * stretch + shift`.
#[derive(Clone, Copy)]
struct ParameterChange {
    stretch: DVec2,
    shift: DVec2,
}

impl Body {
    /// The body under a similarity, with the same ids.
    #[must_use]
    pub fn transformed(&self, map: DAffine3) -> Self {
        let similarity = Similarity::new(map);
        let widen = |tolerance: f64| (tolerance * similarity.scale).max(RESOLUTION);
        let mut body = self.clone();
        for vertex in body.vertices.values_mut() {
            vertex.point = map.transform_point3(vertex.point);
            vertex.tolerance = widen(vertex.tolerance);
        }
        for edge in body.edges.values_mut() {
            let stretch = similarity.edge_stretch(edge.curve.as_deref());
            edge.range = edge.range.map(|t| t * stretch);
            edge.curve = edge.curve.take().map(|it| Arc::new(similarity.curve(&it)));
            edge.tolerance = widen(edge.tolerance);
        }
        for face in body.faces.values_mut() {
            face.reversed ^= similarity.flips_normal(&face.surface);
            face.surface = Arc::new(similarity.surface(&face.surface));
            face.tolerance = widen(face.tolerance);
        }
        for ring in body.loops.values_mut() {
            let change = similarity.parameter_change(&self[ring.face].surface);
            for coedge in &mut ring.coedges {
                self.move_pcurve(coedge, similarity, change);
                coedge.forward ^= similarity.is_mirror();
            }
            if similarity.is_mirror() {
                ring.coedges.reverse();
            }
        }
        body
    }

    fn move_pcurve(&self, coedge: &mut Coedge, similarity: Similarity, change: ParameterChange) {
        let edge = &self[coedge.edge];
        let stretch = similarity.edge_stretch(edge.curve.as_deref());
        let is_unchanged = stretch == 1.0 && change.stretch == DVec2::ONE;
        if !is_unchanged && let Some(pcurve) = &mut coedge.pcurve {
            *pcurve = Arc::new(change.pcurve(pcurve, edge.range, stretch));
        }
    }
}

impl Curve {
    /// The curve under a similarity. The parameter of a line or a parabola grows with the scale.
    #[must_use]
    pub fn transformed(&self, map: DAffine3) -> Self {
        Similarity::new(map).curve(self)
    }
}

impl Similarity {
    fn new(map: DAffine3) -> Self {
        let scale = map.matrix3.x_axis.length();
        let is_rigid = (scale - 1.0).abs() < SCALE_ROUNDING;
        Self {
            map,
            scale: if is_rigid { 1.0 } else { scale },
            handedness: map.matrix3.determinant().signum(),
        }
    }

    fn is_mirror(self) -> bool {
        self.handedness < 0.0
    }

    fn direction(self, direction: DVec3) -> DVec3 {
        self.map.transform_vector3(direction) / self.scale
    }

    /// A direction that stands for a sense of turning, which a mirror reverses.
    fn axis(self, axis: DVec3) -> DVec3 {
        self.direction(axis) * self.handedness
    }

    fn move_poles(self, poles: &mut [DVec4]) {
        for pole in poles {
            *pole = self.map.transform_point3(pole.truncate()).extend(pole.w);
        }
    }

    fn move_conic(self, plane: &mut Conic) {
        plane.centre = self.map.transform_point3(plane.centre);
        plane.x = self.direction(plane.x);
        plane.y = self.direction(plane.y);
    }

    /// In a mirror the y axis turns round, which keeps the frame's handedness.
    fn move_round_frame(self, frame: &mut Frame) {
        frame.origin = self.map.transform_point3(frame.origin);
        frame.x = self.direction(frame.x);
        frame.y = self.axis(frame.y);
        frame.z = self.direction(frame.z);
    }

    fn curve(self, curve: &Curve) -> Curve {
        let mut moved = curve.clone();
        match &mut moved {
            Curve::Line { origin, direction } => {
                *origin = self.map.transform_point3(*origin);
                *direction = self.direction(*direction);
            }
            Curve::Circle {
                plane,
                radius: size,
            }
            | Curve::Parabola { plane, focal: size } => {
                self.move_conic(plane);
                *size *= self.scale;
            }
            Curve::Ellipse {
                plane,
                major,
                minor,
            }
            | Curve::Hyperbola {
                plane,
                major,
                minor,
            } => {
                self.move_conic(plane);
                *major *= self.scale;
                *minor *= self.scale;
            }
            Curve::Spline(spline) => self.move_poles(&mut spline.poles),
            Curve::Offset {
                distance,
                side,
                basis,
            } => {
                *distance *= self.scale;
                *side = self.axis(*side);
                **basis = self.curve(basis);
            }
        }
        moved
    }

    /// The factor by which a curve's parameter grows.
    fn curve_stretch(self, curve: &Curve) -> f64 {
        match curve {
            Curve::Line { .. } | Curve::Parabola { .. } => self.scale,
            Curve::Offset { basis, .. } => self.curve_stretch(basis),
            _ => 1.0,
        }
    }

    fn edge_stretch(self, curve: Option<&Curve>) -> f64 {
        curve.map_or(1.0, |curve| self.curve_stretch(curve))
    }

    fn surface(self, surface: &Surface) -> Surface {
        let mut moved = surface.clone();
        match &mut moved {
            Surface::Plane(frame) => {
                frame.origin = self.map.transform_point3(frame.origin);
                frame.x = self.direction(frame.x);
                frame.y = self.direction(frame.y);
                frame.z = self.axis(frame.z);
            }
            Surface::Cylinder { frame, radius }
            | Surface::Cone { frame, radius, .. }
            | Surface::Sphere { frame, radius } => {
                self.move_round_frame(frame);
                *radius *= self.scale;
            }
            Surface::Torus {
                frame,
                major,
                minor,
            } => {
                self.move_round_frame(frame);
                *major *= self.scale;
                *minor *= self.scale;
            }
            Surface::Spline(spline) => self.move_poles(&mut spline.poles),
            Surface::Extrusion { direction, profile } => {
                *direction = self.direction(*direction);
                *profile = self.curve(profile);
            }
            Surface::Revolution {
                origin,
                axis,
                profile,
            } => {
                *origin = self.map.transform_point3(*origin);
                *axis = self.axis(*axis);
                *profile = self.curve(profile);
            }
            Surface::Offset { distance, basis } => {
                let side = if self.flips_normal(basis) { -1.0 } else { 1.0 };
                *distance *= side * self.scale;
                **basis = self.surface(basis);
            }
        }
        moved
    }

    fn parameter_change(self, surface: &Surface) -> ParameterChange {
        let (u, v) = match surface {
            Surface::Plane(_) => (self.scale, self.scale),
            Surface::Cylinder { .. } | Surface::Cone { .. } => (self.handedness, self.scale),
            Surface::Sphere { .. } | Surface::Torus { .. } => (self.handedness, 1.0),
            Surface::Spline(_) => (1.0, 1.0),
            Surface::Extrusion { profile, .. } => (self.curve_stretch(profile), self.scale),
            Surface::Revolution { profile, .. } => (1.0, self.curve_stretch(profile)),
            Surface::Offset { basis, .. } => return self.parameter_change(basis),
        };
        ParameterChange {
            stretch: DVec2::new(u, v),
            // An angle that runs backwards still lies within the first turn.
            shift: DVec2::new(if u < 0.0 { TAU } else { 0.0 }, 0.0),
        }
    }

    /// A mirror turns a surface's normal to its other side, unless a parameter runs backwards too.
    fn flips_normal(self, surface: &Surface) -> bool {
        self.is_mirror() && self.parameter_change(surface).stretch.x > 0.0
    }
}

impl ParameterChange {
    fn point(self, point: DVec3) -> DVec2 {
        point.truncate() * self.stretch + self.shift
    }

    /// `range` is the edge's old one, and `edge_stretch` the factor by which that grows.
    fn pcurve(self, pcurve: &Curve, range: [f64; 2], edge_stretch: f64) -> Curve {
        let new_range = range.map(|t| t * edge_stretch);
        let map = DAffine3::from_translation(self.shift.extend(0.0))
            * DAffine3::from_scale(self.stretch.extend(self.stretch.y));
        if self.stretch.x.abs() == self.stretch.y {
            let similarity = Similarity::new(map);
            let is_offset = matches!(pcurve, Curve::Offset { .. });
            if similarity.curve_stretch(pcurve) == edge_stretch && !is_offset {
                return similarity.curve(pcurve);
            }
        }
        match pcurve {
            Curve::Line { .. } => {
                let [from, to] = range.map(|t| self.point(pcurve.point(t)));
                straight(from, to, new_range)
            }
            Curve::Spline(spline) => {
                let mut spline = spline.clone();
                for pole in &mut spline.poles {
                    *pole = self.point(pole.truncate()).extend(0.0).extend(pole.w);
                }
                for knot in &mut spline.basis.knots {
                    *knot *= edge_stretch;
                }
                Curve::Spline(spline)
            }
            _ => {
                let path = |t: f64| self.point(pcurve.point(t / edge_stretch)).extend(0.0);
                let tolerances = Tolerances {
                    fine: PCURVE_FIT,
                    ..Tolerances::for_part(1.0)
                };
                follow(path, new_range, tolerances)
            }
        }
    }
}
