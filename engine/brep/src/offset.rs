//! Copies of faces: as they are, or laid on a surface that runs beside their own.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::tolerance::{PARALLEL, RESOLUTION, Tolerances};
use super::*;

impl Face {
    /// The same face, moved outwards. Its parameters keep their meaning. `near` is any place on it.
    pub fn offset(&self, distance: f64, near: DVec2) -> Option<Self> {
        let (from, step) = (self.surface.point(near), self.normal(near) * distance);

        let sound = |radius: f64| Some(radius).filter(|&radius| radius > RESOLUTION);
        let surface = match *self.surface {
            _ if distance.abs() < RESOLUTION => return Some(self.clone()),
            Surface::Plane(frame) => Surface::Plane(Frame {
                origin: frame.origin + step,
                ..frame
            }),
            Surface::Cylinder { frame, radius } => {
                let outwards = (from - frame.origin)
                    .reject_from(frame.z)
                    .normalize_or_zero();
                Surface::Cylinder {
                    frame,
                    radius: sound(radius + step.dot(outwards))?,
                }
            }
            Surface::Sphere { frame, radius } => Surface::Sphere {
                frame,
                radius: sound(radius + step.dot(from - frame.origin) / radius)?,
            },
            Surface::Torus {
                frame,
                major,
                minor,
            } => {
                let centre =
                    frame.origin + (frame.x * near.x.cos() + frame.y * near.x.sin()) * major;
                Surface::Torus {
                    frame,
                    major,
                    minor: sound(minor + step.dot(from - centre) / minor)?,
                }
            }
            Surface::Cone { frame, angle, .. } => {
                let local = frame.local(from + step);
                let start = DVec2::new(local.truncate().length(), local.z)
                    - near.y * DVec2::new(angle.sin(), angle.cos());
                Surface::Cone {
                    frame: Frame {
                        origin: frame.origin + frame.z * start.y,
                        ..frame
                    },
                    radius: sound(start.x)?,
                    angle,
                }
            }
            ref basis => Surface::Offset {
                distance: if self.reversed { -distance } else { distance },
                basis: Box::new(basis.clone()),
            },
        };
        Some(Self {
            surface: Arc::new(surface),
            ..self.clone()
        })
    }
}

impl Graph {
    /// Copies faces of another body with their edges, and returns their ids here. They are in no shell.
    pub fn add_copies(
        &mut self,
        source: &Body,
        faces: &BTreeMap<FaceId, Vec<LoopId>>,
    ) -> Vec<FaceId> {
        let (mut vertices, mut edges, mut copies) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for (&face, rings) in faces {
            let face = self.add_face(Face {
                shell: None,
                ..source[face].clone()
            });
            for &ring in rings {
                let copy = |coedge: &Coedge| {
                    let edge = *edges.entry(coedge.edge).or_insert_with(|| {
                        let edge = &source[coedge.edge];
                        let [start, end] = [edge.start, edge.end].map(|id| {
                            *vertices
                                .entry(id)
                                .or_insert_with(|| self.add_vertex(source[id].clone()))
                        });
                        self.add_edge(Edge {
                            start,
                            end,
                            ..edge.clone()
                        })
                    });
                    Coedge {
                        edge,
                        ..coedge.clone()
                    }
                };
                let coedges = source[ring].coedges.iter().map(copy).collect();
                self.add_loop(Loop {
                    face,
                    outer: source[ring].outer,
                    coedges,
                });
            }
            copies.push(face);
        }
        copies
    }

    /// Moves a face that shares no edge onto `target`: a plane, or an offset of its own surface.
    pub fn lay_on(&mut self, face: FaceId, target: Face, tolerances: Tolerances) {
        let (from, to) = (self[face].clone(), target.surface.clone());
        let coedges: BTreeMap<_, _> = self
            .coedges(face)
            .map(|coedge| (coedge.edge, coedge.clone()))
            .collect();
        let mut corners = BTreeMap::new();
        for (id, coedge) in coedges {
            let edge = self[id].clone();
            let moved = |t: f64| match *to {
                Surface::Plane(_) => to.foot(self.point_on(id, t), None).1,
                _ => to.point(self.uv_on(&coedge, &from.surface, t)),
            };
            corners.extend([
                (edge.start, moved(edge.range[0])),
                (edge.end, moved(edge.range[1])),
            ]);
            let (curve, range) = match (edge.curve.as_deref(), &*from.surface, &*to) {
                (None, ..) => continue,
                (Some(curve), Surface::Plane(a), Surface::Plane(b))
                    if a.z.cross(b.z).length() < PARALLEL * 1e-4 =>
                {
                    (
                        curve.shifted(moved(edge.range[0]) - curve.point(edge.range[0])),
                        edge.range,
                    )
                }
                (Some(Curve::Line { .. }), _, Surface::Plane(_)) => {
                    Curve::segment(edge.range.map(moved))
                }
                _ => (follow(moved, edge.range, tolerances), edge.range),
            };
            self.put_edge(
                id,
                Some(Edge {
                    curve: Some(Arc::new(curve)),
                    range,
                    ..edge
                }),
            );
        }
        for (id, point) in corners {
            self.put_vertex(id, Some(Vertex { point, ..self[id] }));
        }
        self.put_face(
            face,
            Some(Face {
                shell: None,
                ..target
            }),
        );
        self.cover_gaps(face);
    }

    /// Raises the tolerances of a face's edges and vertices to the gaps that they really have.
    pub fn cover_gaps(&mut self, face: FaceId) {
        const MARGIN: f64 = 1.5;
        let surface = self[face].surface.clone();
        for coedge in self.coedges(face).cloned().collect::<Vec<_>>() {
            let edge = self[coedge.edge].clone();
            let gap = |point: DVec3, t: f64| {
                point
                    .distance(surface.point(self.uv_on(&coedge, &surface, t)))
                    .max(point.distance(self.point_on(coedge.edge, t)))
            };
            let along = spaced(edge.range, 44)
                .map(|t| gap(self.point_on(coedge.edge, t), t))
                .fold(0.0, f64::max);
            let tolerance = edge.tolerance.max(MARGIN * along);
            let ends = [(edge.start, edge.range[0]), (edge.end, edge.range[1])]
                .map(|(id, t)| (id, MARGIN * gap(self[id].point, t)));
            for (id, gap) in ends {
                self.put_vertex(
                    id,
                    Some(Vertex {
                        tolerance: self[id].tolerance.max(gap).max(tolerance),
                        ..self[id]
                    }),
                );
            }
            self.put_edge(coedge.edge, Some(Edge { tolerance, ..edge }));
        }
    }

    /// Turns a face inside out.
    pub fn reverse_face(&mut self, face: FaceId) {
        for ring in self.loops_of(face).to_vec() {
            let coedges = self[ring]
                .coedges
                .iter()
                .rev()
                .map(|c| Coedge {
                    forward: !c.forward,
                    ..c.clone()
                })
                .collect();
            self.put_loop(
                ring,
                Some(Loop {
                    coedges,
                    ..self[ring]
                }),
            );
        }
        self.put_face(
            face,
            Some(Face {
                reversed: !self[face].reversed,
                ..self[face].clone()
            }),
        );
    }

    /// Some faces with all their loops.
    pub fn with_loops(
        &self,
        faces: impl IntoIterator<Item = FaceId>,
    ) -> BTreeMap<FaceId, Vec<LoopId>> {
        faces
            .into_iter()
            .map(|face| (face, self.loops_of(face).to_vec()))
            .collect()
    }

    /// An edge of its own, with new vertices.
    pub fn add_loose_edge(&mut self, curve: Curve, range: [f64; 2]) -> EdgeId {
        let [start, end] = range.map(|t| {
            self.add_vertex(Vertex {
                point: curve.point(t),
                tolerance: RESOLUTION,
            })
        });
        self.add_edge(Edge {
            curve: Some(Arc::new(curve)),
            range,
            start,
            end,
            tolerance: RESOLUTION,
        })
    }
}
