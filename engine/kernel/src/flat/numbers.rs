//! Geometry as the lists of numbers that `kernel/cpp/geometry.cpp` lays out.

use glam::{DVec3, DVec4};

use brepress_brep::{Basis, Conic, Curve, Frame, SplineCurve, SplineSurface, Surface};

/// Reads what the bridge wrote, which is always complete.
pub(super) struct Reader<'a>(pub &'a [f64]);

impl Reader<'_> {
    fn number(&mut self) -> f64 {
        self.0.split_off_first().copied().unwrap_or_default()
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
        let (degree, periodic, poles) = (self.count(), self.count() != 0, self.count());
        Basis {
            degree,
            periodic,
            poles,
            knots: (0..self.count()).map(|_| self.number()).collect(),
        }
    }

    fn poles(&mut self, count: usize) -> Vec<DVec4> {
        (0..count)
            .map(|_| self.xyz().extend(self.number()))
            .collect()
    }

    pub fn curve(&mut self) -> Curve {
        match self.count() {
            0 => Curve::Line {
                origin: self.xyz(),
                direction: self.xyz(),
            },
            1 => Curve::Circle {
                plane: self.conic(),
                radius: self.number(),
            },
            2 => Curve::Ellipse {
                plane: self.conic(),
                major: self.number(),
                minor: self.number(),
            },
            3 => Curve::Hyperbola {
                plane: self.conic(),
                major: self.number(),
                minor: self.number(),
            },
            4 => Curve::Parabola {
                plane: self.conic(),
                focal: self.number(),
            },
            5 => {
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
            0 => Surface::Plane(self.frame()),
            1 => Surface::Cylinder {
                frame: self.frame(),
                radius: self.number(),
            },
            2 => Surface::Cone {
                frame: self.frame(),
                radius: self.number(),
                angle: self.number(),
            },
            3 => Surface::Sphere {
                frame: self.frame(),
                radius: self.number(),
            },
            4 => Surface::Torus {
                frame: self.frame(),
                major: self.number(),
                minor: self.number(),
            },
            5 => {
                let (u, v) = (self.basis(), self.basis());
                Surface::Spline(SplineSurface {
                    poles: self.poles(u.poles * v.poles),
                    u,
                    v,
                })
            }
            6 => Surface::Extrusion {
                direction: self.xyz(),
                profile: self.curve(),
            },
            7 => Surface::Revolution {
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
pub(super) struct Writer(pub Vec<f64>);

impl Writer {
    /// Returns the curve's offset, or -1 for none.
    pub fn add_curve(&mut self, curve: Option<&Curve>) -> i32 {
        let offset = self.0.len() as i32;
        curve.map(|curve| self.curve(curve)).map_or(-1, |()| offset)
    }

    pub fn add_surface(&mut self, surface: &Surface) -> i32 {
        let offset = self.0.len() as i32;
        self.surface(surface);
        offset
    }

    fn put(&mut self, tag: u8, vectors: &[DVec3], sizes: &[f64]) {
        self.0.push(tag.into());
        self.0.extend(vectors.iter().flat_map(DVec3::to_array));
        self.0.extend(sizes);
    }

    fn spline(&mut self, bases: &[&Basis], poles: &[DVec4]) {
        self.put(5, &[], &[]);
        for basis in bases {
            self.0.extend(
                [
                    basis.degree,
                    basis.periodic.into(),
                    basis.poles,
                    basis.knots.len(),
                ]
                .map(|n| n as f64),
            );
            self.0.extend(&basis.knots);
        }
        self.0.extend(poles.iter().flat_map(DVec4::to_array));
    }

    fn curve(&mut self, curve: &Curve) {
        let axes = |plane: Conic| [plane.centre, plane.x, plane.y];
        match *curve {
            Curve::Line { origin, direction } => self.put(0, &[origin, direction], &[]),
            Curve::Circle { plane, radius } => self.put(1, &axes(plane), &[radius]),
            Curve::Ellipse {
                plane,
                major,
                minor,
            } => self.put(2, &axes(plane), &[major, minor]),
            Curve::Hyperbola {
                plane,
                major,
                minor,
            } => self.put(3, &axes(plane), &[major, minor]),
            Curve::Parabola { plane, focal } => self.put(4, &axes(plane), &[focal]),
            Curve::Spline(ref spline) => self.spline(&[&spline.basis], &spline.poles),
            Curve::Offset {
                distance,
                side,
                ref basis,
            } => {
                self.put(6, &[], &[distance, side.x, side.y, side.z]);
                self.curve(basis);
            }
        }
    }

    fn surface(&mut self, surface: &Surface) {
        let axes = |frame: Frame| [frame.origin, frame.x, frame.y, frame.z];
        match *surface {
            Surface::Plane(frame) => self.put(0, &axes(frame), &[]),
            Surface::Cylinder { frame, radius } => self.put(1, &axes(frame), &[radius]),
            Surface::Cone {
                frame,
                radius,
                angle,
            } => self.put(2, &axes(frame), &[radius, angle]),
            Surface::Sphere { frame, radius } => self.put(3, &axes(frame), &[radius]),
            Surface::Torus {
                frame,
                major,
                minor,
            } => self.put(4, &axes(frame), &[major, minor]),
            Surface::Spline(ref spline) => self.spline(&[&spline.u, &spline.v], &spline.poles),
            Surface::Extrusion {
                direction,
                ref profile,
            } => {
                self.put(6, &[direction], &[]);
                self.curve(profile);
            }
            Surface::Revolution {
                origin,
                axis,
                ref profile,
            } => {
                self.put(7, &[origin, axis], &[]);
                self.curve(profile);
            }
            Surface::Offset {
                distance,
                ref basis,
            } => {
                self.put(8, &[], &[distance]);
                self.surface(basis);
            }
        }
    }
}
