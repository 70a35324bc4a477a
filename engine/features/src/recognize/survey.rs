//! The measurements that recognisers share.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use super::Faces;
use brepress_brep::facets::Facets;
use brepress_brep::tolerance::{PARALLEL, TANGENT, Tolerances};
use brepress_brep::{Convexity, EdgeId, FaceId, Graph, LoopId, Surface};

/// One solid of a body, as it is now.
pub struct Survey<'a> {
    pub graph: &'a Graph,
    pub facets: &'a Facets,
    pub faces: Faces,
    pub area: f64,
    pub volume: f64,
    pub span: f64,
    areas: HashMap<FaceId, f64>,
    convexities: HashMap<EdgeId, Convexity>,
}

impl<'a> Survey<'a> {
    pub fn new(graph: &'a Graph, facets: &'a Facets, faces: Faces) -> Self {
        let areas = faces
            .iter()
            .map(|&face| (face, facets.mesh(graph, face).area()))
            .collect();
        let edges = faces
            .iter()
            .flat_map(|&face| graph.coedges(face))
            .filter(|coedge| coedge.forward);
        let convexities = edges
            .map(|coedge| (coedge.edge, graph.convexity(coedge.edge)))
            .collect();
        let mut survey = Self {
            graph,
            facets,
            faces,
            area: 0.0,
            volume: 0.0,
            span: 0.0,
            areas,
            convexities,
        };
        let points = survey.points(&survey.faces);
        survey.area = survey.area_of(&survey.faces);
        survey.volume =
            survey.volume_of(&survey.faces, points.first().copied().unwrap_or_default());
        survey.span = span(&points);
        survey
    }

    pub fn area_of<'f>(&self, faces: impl IntoIterator<Item = &'f FaceId>) -> f64 {
        faces
            .into_iter()
            .filter_map(|face| self.areas.get(face))
            .sum()
    }

    pub fn convexity(&self, edge: EdgeId) -> Convexity {
        self.convexities
            .get(&edge)
            .copied()
            .unwrap_or(Convexity::Smooth)
    }

    /// Whether an edge only parts two faces of one surface, as exporters leave them.
    pub fn is_split(&self, edge: EdgeId) -> bool {
        let &[near, far] = self.graph.uses(edge) else {
            return false;
        };
        let [near, far] = [near, far].map(|ring| &self.graph[self.graph[ring].face]);
        self.convexity(edge) == Convexity::Smooth
            && near.coincides(far, Tolerances::for_part(self.span).loose)
    }

    /// Whether an edge holds together a region that is convex, or concave, throughout.
    pub fn binds(&self, edge: EdgeId, wanted: Convexity) -> bool {
        if self.convexity(edge) != Convexity::Smooth {
            return self.convexity(edge) == wanted;
        }
        let curvings: Vec<_> = self
            .graph
            .uses(edge)
            .iter()
            .map(|&ring| self.curving(self.graph[ring].face))
            .collect();
        curvings
            .iter()
            .all(|&curving| curving == wanted || curving == Convexity::Smooth)
            || self.is_split(edge)
    }

    /// Which way a face bends most in its middle. `Smooth` stands for flat.
    pub fn curving(&self, face: FaceId) -> Convexity {
        const STEP: f64 = 0.05;
        let data = &self.graph[face];
        if data.surface.is_plane() {
            return Convexity::Smooth;
        }
        let [low, high] = self.extent(face);
        let bends = [DVec2::X, DVec2::Y].map(|axis| {
            let [from, to] =
                [-STEP, STEP].map(|step| low.midpoint(high) + (high - low) * axis * step);
            let chord = data.surface.point(to) - data.surface.point(from);
            let turn = (data.normal(to) - data.normal(from)).dot(chord.normalize_or_zero());
            if turn.abs() > STEP * TANGENT {
                turn / chord.length()
            } else {
                0.0
            }
        });
        match bends.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())) {
            Some(bend) if bend > 0.0 => Convexity::Convex,
            Some(bend) if bend < 0.0 => Convexity::Concave,
            _ => Convexity::Smooth,
        }
    }

    /// A face's lowest and highest parameters.
    pub fn extent(&self, face: FaceId) -> [DVec2; 2] {
        let widen = |[low, high]: [DVec2; 2], &uv: &DVec2| [low.min(uv), high.max(uv)];
        self.facets
            .mesh(self.graph, face)
            .uvs
            .iter()
            .fold([DVec2::INFINITY, DVec2::NEG_INFINITY], widen)
    }

    pub fn face_span(&self, face: FaceId) -> f64 {
        span(&self.facets.mesh(self.graph, face).points)
    }

    /// The sets of faces that can be reached from `seeds` over the edges that `cross` accepts.
    pub fn groups(
        &self,
        seeds: impl Iterator<Item = FaceId>,
        cross: impl Fn(EdgeId, FaceId) -> bool,
    ) -> Vec<Faces> {
        let (mut seen, mut groups) = (Faces::new(), Vec::new());
        for seed in seeds {
            if !seen.contains(&seed) {
                let group = self.graph.flood([seed], &cross);
                seen.extend(&group);
                groups.push(group);
            }
        }
        groups
    }

    /// Positive where the faces look away from `apex`.
    pub fn volume_of(&self, faces: &Faces, apex: DVec3) -> f64 {
        faces
            .iter()
            .map(|&face| self.facets.mesh(self.graph, face).volume_from(apex))
            .sum()
    }

    pub fn points(&self, faces: &Faces) -> Vec<DVec3> {
        faces
            .iter()
            .flat_map(|&face| self.facets.mesh(self.graph, face).points.clone())
            .collect()
    }

    pub fn loop_points(&self, ring: LoopId) -> Vec<DVec3> {
        let edges = self.graph[ring].coedges.iter();
        edges
            .flat_map(|coedge| self.facets.polyline(self.graph, coedge.edge).points.clone())
            .collect()
    }

    /// The common axis, if the faces could all have been turned on a lathe.
    pub fn turning_axis(&self, faces: &Faces) -> Option<(DVec3, DVec3)> {
        let (origin, axis) = faces
            .iter()
            .find_map(|&face| self.graph[face].surface.axis())?;
        let on_axis = |point: DVec3| (point - origin).cross(axis).length() < PARALLEL * self.span;
        let along = |direction: DVec3| direction.cross(axis).length() < PARALLEL;
        let turned = |face: &FaceId| match &*self.graph[*face].surface {
            Surface::Plane(frame) => along(frame.z),
            Surface::Sphere { frame, .. } => on_axis(frame.origin),
            surface => surface
                .axis()
                .is_some_and(|(point, direction)| on_axis(point) && along(direction)),
        };
        faces.iter().all(turned).then_some((origin, axis))
    }
}

/// About the greatest distance between two of the points.
pub fn span(points: &[DVec3]) -> f64 {
    let farthest = |from: DVec3| {
        points.iter().copied().max_by(|a, b| {
            a.distance_squared(from)
                .total_cmp(&b.distance_squared(from))
        })
    };
    let end = points.first().and_then(|&first| farthest(farthest(first)?));
    end.and_then(|end| Some(end.distance(farthest(end)?)))
        .unwrap_or(0.0)
}
