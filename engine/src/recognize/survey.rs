//! The measurements that recognisers share.

use glam::DVec3;

use super::Faces;
use crate::brep::tolerance::PARALLEL;
use crate::brep::{FaceId, Graph, LoopId, Surface};
use crate::facets::Facets;

/// One solid of a body, as it is now.
pub(crate) struct Survey<'a> {
    pub graph: &'a Graph,
    pub facets: &'a Facets,
    pub faces: Faces,
    pub area: f64,
    pub volume: f64,
    pub span: f64,
}

impl<'a> Survey<'a> {
    pub fn new(graph: &'a Graph, facets: &'a Facets, faces: Faces) -> Self {
        let mut survey = Self { graph, facets, faces, area: 0.0, volume: 0.0, span: 0.0 };
        let points = survey.points(&survey.faces);
        survey.area = survey.area_of(&survey.faces);
        survey.volume = survey.volume_of(&survey.faces, points.first().copied().unwrap_or_default());
        survey.span = span(&points);
        survey
    }

    pub fn area_of<'f>(&self, faces: impl IntoIterator<Item = &'f FaceId>) -> f64 {
        faces.into_iter().map(|&face| self.facets.mesh(self.graph, face).area()).sum()
    }

    /// Positive where the faces look away from `apex`.
    pub fn volume_of(&self, faces: &Faces, apex: DVec3) -> f64 {
        faces.iter().map(|&face| self.facets.mesh(self.graph, face).volume_from(apex)).sum()
    }

    pub fn points(&self, faces: &Faces) -> Vec<DVec3> {
        faces.iter().flat_map(|&face| self.facets.mesh(self.graph, face).points.clone()).collect()
    }

    pub fn loop_points(&self, ring: LoopId) -> Vec<DVec3> {
        let edges = self.graph[ring].coedges.iter();
        edges.flat_map(|coedge| self.facets.polyline(self.graph, coedge.edge).points.clone()).collect()
    }

    /// The common axis, if the faces could all have been turned on a lathe.
    pub fn turning_axis(&self, faces: &Faces) -> Option<(DVec3, DVec3)> {
        let (origin, axis) = faces.iter().find_map(|&face| self.graph[face].surface.axis())?;
        let on_axis = |point: DVec3| (point - origin).cross(axis).length() < PARALLEL * self.span;
        let along = |direction: DVec3| direction.cross(axis).length() < PARALLEL;
        let turned = |face: &FaceId| match &*self.graph[*face].surface {
            Surface::Plane(frame) => along(frame.z),
            Surface::Sphere { frame, .. } => on_axis(frame.origin),
            surface => surface.axis().is_some_and(|(point, direction)| on_axis(point) && along(direction)),
        };
        faces.iter().all(turned).then_some((origin, axis))
    }
}

/// About the greatest distance between two of the points.
pub(crate) fn span(points: &[DVec3]) -> f64 {
    let farthest = |from: DVec3| {
        points.iter().copied().max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)))
    };
    let end = points.first().and_then(|&first| farthest(farthest(first)?));
    end.and_then(|end| Some(end.distance(farthest(end)?))).unwrap_or(0.0)
}
