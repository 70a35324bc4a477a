//! Geometry as the lists of numbers that `kernel/cpp/geometry.cpp` lays out.
//!
//! Each curve or surface is a tag for its kind, followed by its fields. Rust evaluates the fields
//! of a struct expression in the order in which they are written, so below that order is the
//! layout.

use brepress_brep::{Basis, Conic, Curve, Frame, SplineCurve, SplineSurface, Surface};
use glam::{DVec3, DVec4};

use crate::flat::NONE;

/// The tags of the kinds of curve.
mod curve_tag {
    pub const LINE: usize = 0;
    pub const CIRCLE: usize = 1;
    pub const ELLIPSE: usize = 2;
    pub const HYPERBOLA: usize = 3;
    pub const PARABOLA: usize = 4;
    pub const SPLINE: usize = 5;
    pub const OFFSET: usize = 6;
}

/// The tags of the kinds of surface.
mod surface_tag {
    pub const PLANE: usize = 0;
    pub const CYLINDER: usize = 1;
    pub const CONE: usize = 2;
    pub const SPHERE: usize = 3;
    pub const TORUS: usize = 4;
    pub const SPLINE: usize = 5;
    pub const EXTRUSION: usize = 6;
    pub const REVOLUTION: usize = 7;
    pub const OFFSET: usize = 8;
}

/// Reads what the bridge wrote, which is always complete.
pub(super) struct Reader<'a> {
    rest: &'a [f64],
}

impl<'a> Reader<'a> {
    /// Starts at an offset into the numbers. A negative offset stands for no geometry.
    pub fn at(numbers: &'a [f64], offset: i32) -> Option<Self> {
        let offset = usize::try_from(offset).ok()?;
        Some(Self {
            rest: &numbers[offset..],
        })
    }

    fn number(&mut self) -> f64 {
        self.rest.split_off_first().copied().unwrap_or_default()
    }

    fn count(&mut self) -> usize {
        self.number() as usize
    }

    fn xyz(&mut self) -> DVec3 {
        DVec3::new(self.number(), self.number(), self.number())
    }

    fn conic(&mut self) -> Conic {
        Conic {
            centre: self.xyz(),
            x: self.xyz(),
            y: self.xyz(),
        }
    }

    fn frame(&mut self) -> Frame {
        Frame {
            origin: self.xyz(),
            x: self.xyz(),
            y: self.xyz(),
            z: self.xyz(),
        }
    }

    fn basis(&mut self) -> Basis {
        let degree = self.count();
        let periodic = self.count() != 0;
        let poles = self.count();
        let knot_count = self.count();
        let knots = (0..knot_count).map(|_| self.number()).collect();
        Basis {
            degree,
            periodic,
            poles,
            knots,
        }
    }

    fn poles(&mut self, count: usize) -> Vec<DVec4> {
        (0..count)
            .map(|_| self.xyz().extend(self.number()))
            .collect()
    }

    pub fn curve(&mut self) -> Curve {
        match self.count() {
            curve_tag::LINE => Curve::Line {
                origin: self.xyz(),
                direction: self.xyz(),
            },
            curve_tag::CIRCLE => Curve::Circle {
                plane: self.conic(),
                radius: self.number(),
            },
            curve_tag::ELLIPSE => Curve::Ellipse {
                plane: self.conic(),
                major: self.number(),
                minor: self.number(),
            },
            curve_tag::HYPERBOLA => Curve::Hyperbola {
                plane: self.conic(),
                major: self.number(),
                minor: self.number(),
            },
            curve_tag::PARABOLA => Curve::Parabola {
                plane: self.conic(),
                focal: self.number(),
            },
            curve_tag::SPLINE => {
                let basis = self.basis();
                Curve::Spline(SplineCurve {
                    poles: self.poles(basis.poles),
                    basis,
                })
            }
            _ => Curve::Offset {
                distance: self.number(),
                side: self.xyz(),
                basis: self.curve().into(),
            },
        }
    }

    pub fn surface(&mut self) -> Surface {
        match self.count() {
            surface_tag::PLANE => Surface::Plane(self.frame()),
            surface_tag::CYLINDER => Surface::Cylinder {
                frame: self.frame(),
                radius: self.number(),
            },
            surface_tag::CONE => Surface::Cone {
                frame: self.frame(),
                radius: self.number(),
                angle: self.number(),
            },
            surface_tag::SPHERE => Surface::Sphere {
                frame: self.frame(),
                radius: self.number(),
            },
            surface_tag::TORUS => Surface::Torus {
                frame: self.frame(),
                major: self.number(),
                minor: self.number(),
            },
            surface_tag::SPLINE => {
                let u = self.basis();
                let v = self.basis();
                Surface::Spline(SplineSurface {
                    poles: self.poles(u.poles * v.poles),
                    u,
                    v,
                })
            }
            surface_tag::EXTRUSION => Surface::Extrusion {
                direction: self.xyz(),
                profile: self.curve(),
            },
            surface_tag::REVOLUTION => Surface::Revolution {
                origin: self.xyz(),
                axis: self.xyz(),
                profile: self.curve(),
            },
            _ => Surface::Offset {
                distance: self.number(),
                basis: self.surface().into(),
            },
        }
    }
}

#[derive(Default)]
pub(super) struct Writer {
    pub numbers: Vec<f64>,
}

impl Writer {
    /// Returns the curve's offset, or [`NONE`].
    pub fn add_curve(&mut self, curve: Option<&Curve>) -> i32 {
        let Some(curve) = curve else {
            return NONE;
        };
        let offset = self.numbers.len() as i32;
        self.curve(curve);
        offset
    }

    /// Returns the surface's offset.
    pub fn add_surface(&mut self, surface: &Surface) -> i32 {
        let offset = self.numbers.len() as i32;
        self.surface(surface);
        offset
    }

    fn put(&mut self, tag: usize, vectors: &[DVec3], sizes: &[f64]) {
        self.numbers.push(tag as f64);
        self.numbers
            .extend(vectors.iter().flat_map(DVec3::to_array));
        self.numbers.extend(sizes);
    }

    fn spline(&mut self, tag: usize, bases: &[&Basis], poles: &[DVec4]) {
        self.numbers.push(tag as f64);
        for basis in bases {
            let counts = [
                basis.degree,
                basis.periodic.into(),
                basis.poles,
                basis.knots.len(),
            ];
            self.numbers.extend(counts.map(|count| count as f64));
            self.numbers.extend(&basis.knots);
        }
        self.numbers.extend(poles.iter().flat_map(DVec4::to_array));
    }

    fn curve(&mut self, curve: &Curve) {
        match *curve {
            Curve::Line { origin, direction } => {
                self.put(curve_tag::LINE, &[origin, direction], &[])
            }
            Curve::Circle { plane, radius } => {
                self.put(curve_tag::CIRCLE, &conic_vectors(plane), &[radius])
            }
            Curve::Ellipse {
                plane,
                major,
                minor,
            } => self.put(curve_tag::ELLIPSE, &conic_vectors(plane), &[major, minor]),
            Curve::Hyperbola {
                plane,
                major,
                minor,
            } => self.put(curve_tag::HYPERBOLA, &conic_vectors(plane), &[major, minor]),
            Curve::Parabola { plane, focal } => {
                self.put(curve_tag::PARABOLA, &conic_vectors(plane), &[focal])
            }
            Curve::Spline(ref spline) => {
                self.spline(curve_tag::SPLINE, &[&spline.basis], &spline.poles)
            }
            Curve::Offset {
                distance,
                side,
                ref basis,
            } => {
                self.put(curve_tag::OFFSET, &[], &[distance, side.x, side.y, side.z]);
                self.curve(basis);
            }
        }
    }

    fn surface(&mut self, surface: &Surface) {
        match *surface {
            Surface::Plane(frame) => self.put(surface_tag::PLANE, &frame_vectors(frame), &[]),
            Surface::Cylinder { frame, radius } => {
                self.put(surface_tag::CYLINDER, &frame_vectors(frame), &[radius])
            }
            Surface::Cone {
                frame,
                radius,
                angle,
            } => self.put(surface_tag::CONE, &frame_vectors(frame), &[radius, angle]),
            Surface::Sphere { frame, radius } => {
                self.put(surface_tag::SPHERE, &frame_vectors(frame), &[radius])
            }
            Surface::Torus {
                frame,
                major,
                minor,
            } => self.put(surface_tag::TORUS, &frame_vectors(frame), &[major, minor]),
            Surface::Spline(ref spline) => {
                self.spline(surface_tag::SPLINE, &[&spline.u, &spline.v], &spline.poles)
            }
            Surface::Extrusion {
                direction,
                ref profile,
            } => {
                self.put(surface_tag::EXTRUSION, &[direction], &[]);
                self.curve(profile);
            }
            Surface::Revolution {
                origin,
                axis,
                ref profile,
            } => {
                self.put(surface_tag::REVOLUTION, &[origin, axis], &[]);
                self.curve(profile);
            }
            Surface::Offset {
                distance,
                ref basis,
            } => {
                self.put(surface_tag::OFFSET, &[], &[distance]);
                self.surface(basis);
            }
        }
    }
}

fn conic_vectors(plane: Conic) -> [DVec3; 3] {
    [plane.centre, plane.x, plane.y]
}

fn frame_vectors(frame: Frame) -> [DVec3; 4] {
    [frame.origin, frame.x, frame.y, frame.z]
}
