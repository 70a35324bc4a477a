//! Moving a face onto a surface that runs beside its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::body::{Coedge, Edge, Face, FaceId, Vertex};
use crate::curve::Curve;
use crate::fit::follow;
use crate::graph::Graph;
use crate::math::spaced;
use crate::surface::{Frame, Surface};
use crate::tolerance::{PARALLEL, RESOLUTION, Tolerances};

/// Between planes at less than this angle, a curve is shifted instead of fitted again. Over 100 mm
/// the shifted curve then leaves its plane by at most [`RESOLUTION`].
const EXACTLY_PARALLEL: f64 = PARALLEL * 1e-4;
/// The gap between an edge and its face is measured over this many steps.
const GAP_STEPS: usize = 44;
/// A tolerance is this multiple of the measured gap, since the widest gap may lie between samples.
const GAP_MARGIN: f64 = 1.5;

impl Face {
    /// The same face, moved outwards. Its parameters keep their meaning. `near` is any place on it.
    ///
    /// There is none if a radius would shrink to nothing.
    pub fn offset(&self, distance: f64, near: DVec2) -> Option<Self> {
        if distance.abs() < RESOLUTION {
            return Some(self.clone());
        }
        // Following one point tells whether a radius grows or shrinks, whichever way the face
        // looks.
        let point = self.surface.point(near);
        let step = self.normal(near) * distance;
        let surface = match *self.surface {
            Surface::Plane(frame) => Surface::Plane(Frame {
                origin: frame.origin + step,
                ..frame
            }),
            Surface::Cylinder { frame, radius } => {
                let outwards = (point - frame.origin)
                    .reject_from(frame.z)
                    .normalize_or_zero();
                let radius = valid_radius(radius + step.dot(outwards))?;
                Surface::Cylinder { frame, radius }
            }
            Surface::Sphere { frame, radius } => {
                let radius = valid_radius(radius + step.dot(point - frame.origin) / radius)?;
                Surface::Sphere { frame, radius }
            }
            Surface::Torus {
                frame,
                major,
                minor,
            } => {
                let outwards = frame.x * near.x.cos() + frame.y * near.x.sin();
                let tube_centre = frame.origin + outwards * major;
                let minor = valid_radius(minor + step.dot(point - tube_centre) / minor)?;
                Surface::Torus {
                    frame,
                    major,
                    minor,
                }
            }
            Surface::Cone { frame, angle, .. } => {
                // Go back along the new cone from the moved point to where v is zero.
                let moved = frame.local(point + step);
                let radius = moved.truncate().length() - near.y * angle.sin();
                let height = moved.z - near.y * angle.cos();
                let origin = frame.origin + frame.z * height;
                Surface::Cone {
                    frame: Frame { origin, ..frame },
                    radius: valid_radius(radius)?,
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

fn valid_radius(radius: f64) -> Option<f64> {
    (radius > RESOLUTION).then_some(radius)
}

impl Graph {
    /// Moves a face that shares no edge onto `target`: a plane, or an offset of its own surface.
    pub fn lay_on(&mut self, face: FaceId, target: Face, tolerances: Tolerances) {
        let from = self[face].surface.clone();
        let to = target.surface.clone();
        // A seam has two coedges, but must move only once.
        let coedges: BTreeMap<_, _> = self
            .coedges(face)
            .map(|coedge| (coedge.edge, coedge.clone()))
            .collect();
        // Vertices move last, since an edge without a curve takes its place from them.
        let mut corners = BTreeMap::new();
        for (id, coedge) in coedges {
            let edge = self[id].clone();
            let moved = |t: f64| self.point_laid_on(&coedge, t, &from, &to);
            let [start, end] = edge.range.map(moved);
            corners.insert(edge.start, start);
            corners.insert(edge.end, end);
            let Some(old_curve) = edge.curve.as_deref() else {
                continue;
            };
            let (curve, range) = if are_parallel_planes(&from, &to) {
                let shift = start - old_curve.point(edge.range[0]);
                (old_curve.shifted(shift), edge.range)
            } else if matches!(old_curve, Curve::Line { .. }) && to.is_plane() {
                Curve::segment([start, end])
            } else {
                (follow(moved, edge.range, tolerances), edge.range)
            };
            let curve = Some(Arc::new(curve));
            self.put_edge(
                id,
                Some(Edge {
                    curve,
                    range,
                    ..edge
                }),
            );
        }
        for (id, point) in corners {
            self.put_vertex(id, Some(Vertex { point, ..self[id] }));
        }
        let laid = Face {
            shell: None,
            ..target
        };
        self.put_face(face, Some(laid));
        self.cover_gaps(face);
    }

    /// Where a point of a coedge goes: straight onto a plane, or else to the same parameters.
    fn point_laid_on(&self, coedge: &Coedge, t: f64, from: &Surface, to: &Surface) -> DVec3 {
        let uv = if to.is_plane() {
            to.project(self.point_on(coedge.edge, t), None)
        } else {
            self.uv_on(coedge, from, t)
        };
        to.point(uv)
    }

    /// Raises the tolerances of a face's edges and vertices to the gaps that they really have.
    pub fn cover_gaps(&mut self, face: FaceId) {
        let surface = self[face].surface.clone();
        let coedges: Vec<_> = self.coedges(face).cloned().collect();
        for coedge in coedges {
            let edge = self[coedge.edge].clone();
            let widest_gap = spaced(edge.range, GAP_STEPS)
                .map(|t| self.gap_to_coedge(self.point_on(coedge.edge, t), &coedge, &surface, t))
                .fold(0.0, f64::max);
            let tolerance = edge.tolerance.max(GAP_MARGIN * widest_gap);
            for (id, t) in [edge.start, edge.end].into_iter().zip(edge.range) {
                let mut vertex = self[id].clone();
                let gap = self.gap_to_coedge(vertex.point, &coedge, &surface, t);
                // A vertex is never tighter than its edges.
                vertex.tolerance = vertex.tolerance.max(GAP_MARGIN * gap).max(tolerance);
                self.put_vertex(id, Some(vertex));
            }
            self.put_edge(coedge.edge, Some(Edge { tolerance, ..edge }));
        }
    }

    /// The distance from a point to the farther of a coedge's places at `t`: on its face or its
    /// edge.
    fn gap_to_coedge(&self, point: DVec3, coedge: &Coedge, surface: &Surface, t: f64) -> f64 {
        let on_face = surface.point(self.uv_on(coedge, surface, t));
        let on_edge = self.point_on(coedge.edge, t);
        point.distance(on_face).max(point.distance(on_edge))
    }
}

fn are_parallel_planes(a: &Surface, b: &Surface) -> bool {
    match (a, b) {
        (Surface::Plane(a), Surface::Plane(b)) => a.z.cross(b.z).length() < EXACTLY_PARALLEL,
        _ => false,
    }
}
