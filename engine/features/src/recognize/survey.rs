//! The measurements that recognisers share.

use std::collections::HashMap;

use brepress_brep::facets::Facets;
use brepress_brep::tolerance::{PARALLEL, TANGENT, Tolerances};
use brepress_brep::{Convexity, EdgeId, Face, FaceId, Graph, LoopId, Surface};
use glam::{DVec2, DVec3};

use crate::recognize::candidate::Faces;

/// Curvature is measured between two points this far to either side of a face's middle, as a share
/// of the face's extent.
const CURVATURE_STEP: f64 = 0.05;

/// One solid of a body, as it is now. Areas and volumes are those of its facets.
pub(crate) struct Survey<'a> {
    pub graph: &'a Graph,
    pub facets: &'a Facets,
    pub faces: Faces,
    pub area: f64,
    pub volume: f64,
    /// About the greatest distance between two of its points.
    pub span: f64,
    areas: HashMap<FaceId, f64>,
    convexities: HashMap<EdgeId, Convexity>,
}

/// The lowest and highest parameters of a face.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub low: DVec2,
    pub high: DVec2,
}

impl Extent {
    pub fn middle(self) -> DVec2 {
        self.low.midpoint(self.high)
    }

    pub fn size(self) -> DVec2 {
        self.high - self.low
    }
}

/// An axis of revolution.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub origin: DVec3,
    /// A unit vector.
    pub direction: DVec3,
}

impl Axis {
    pub fn distance(self, point: DVec3) -> f64 {
        (point - self.origin).cross(self.direction).length()
    }

    fn is_parallel_to(self, direction: DVec3) -> bool {
        direction.cross(self.direction).length() < PARALLEL
    }
}

impl<'a> Survey<'a> {
    pub fn new(graph: &'a Graph, facets: &'a Facets, faces: Faces) -> Self {
        let areas = faces
            .iter()
            .map(|&face| (face, facets.mesh(graph, face).area()))
            .collect();
        // A solid uses each edge once in each direction, so the forward uses name each edge once.
        let convexities = faces
            .iter()
            .flat_map(|&face| graph.coedges(face))
            .filter(|coedge| coedge.forward)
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
        // Any apex gives the same volume, but one on the solid loses the fewest digits.
        let apex = points.first().copied().unwrap_or_default();
        survey.area = survey.area_of(&survey.faces);
        survey.volume = survey.volume_of(&survey.faces, apex);
        survey.span = span(&points);
        survey
    }

    /// Faces of other solids count for nothing.
    pub(super) fn area_of<'f>(&self, faces: impl IntoIterator<Item = &'f FaceId>) -> f64 {
        faces
            .into_iter()
            .filter_map(|face| self.areas.get(face))
            .sum()
    }

    pub(super) fn face_area(&self, face: FaceId) -> f64 {
        self.area_of([&face])
    }

    pub fn convexity(&self, edge: EdgeId) -> Convexity {
        self.convexities
            .get(&edge)
            .copied()
            .unwrap_or(Convexity::Smooth)
    }

    /// Whether the faces on the two sides of an edge are tangent.
    pub(super) fn is_smooth(&self, edge: EdgeId) -> bool {
        self.convexity(edge) == Convexity::Smooth
    }

    /// Whether a face meets any neighbour in an edge of this convexity.
    pub(super) fn has_edge(&self, face: FaceId, wanted: Convexity) -> bool {
        self.graph
            .neighbours(face)
            .any(|(edge, _)| self.convexity(edge) == wanted)
    }

    /// Whether an edge belongs to outer loops only.
    pub(super) fn is_outer(&self, edge: EdgeId) -> bool {
        let loops = self.graph.uses(edge);
        loops.iter().all(|&ring| self.graph[ring].outer)
    }

    /// Whether an edge only parts two faces of one surface, as exporters leave them.
    pub(super) fn is_split(&self, edge: EdgeId) -> bool {
        let &[near, far] = self.graph.uses(edge) else {
            return false;
        };
        let [near, far] = [near, far].map(|ring| &self.graph[self.graph[ring].face]);
        self.is_smooth(edge) && near.coincides(far, Tolerances::for_part(self.span).loose)
    }

    /// Whether an edge holds together a region that is convex, or concave, throughout.
    pub(super) fn binds(&self, edge: EdgeId, wanted: Convexity) -> bool {
        if !self.is_smooth(edge) {
            return self.convexity(edge) == wanted;
        }
        // A smooth edge has no side of its own, so the faces that meet in it decide.
        let none_curves_back = self.graph.uses(edge).iter().all(|&ring| {
            let curving = self.curving(self.graph[ring].face);
            curving == wanted || curving == Convexity::Smooth
        });
        none_curves_back || self.is_split(edge)
    }

    /// Which way a face bends most in its middle. `Smooth` stands for flat.
    pub(super) fn curving(&self, face: FaceId) -> Convexity {
        let data = &self.graph[face];
        if data.surface.is_plane() {
            return Convexity::Smooth;
        }
        let extent = self.extent(face);
        let strongest = [DVec2::X, DVec2::Y]
            .map(|direction| middle_curvature(data, extent, direction))
            .into_iter()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()));
        match strongest {
            Some(curvature) if curvature > 0.0 => Convexity::Convex,
            Some(curvature) if curvature < 0.0 => Convexity::Concave,
            _ => Convexity::Smooth,
        }
    }

    pub(super) fn extent(&self, face: FaceId) -> Extent {
        let mut low = DVec2::INFINITY;
        let mut high = DVec2::NEG_INFINITY;
        for &uv in &self.facets.mesh(self.graph, face).uvs {
            low = low.min(uv);
            high = high.max(uv);
        }
        Extent { low, high }
    }

    pub(super) fn face_span(&self, face: FaceId) -> f64 {
        span(&self.facets.mesh(self.graph, face).points)
    }

    /// The sets of faces that can be reached from `seeds` over the edges that `cross` accepts. It
    /// is given an edge and the face beyond it.
    pub(super) fn regions(
        &self,
        seeds: impl Iterator<Item = FaceId>,
        cross: impl Fn(EdgeId, FaceId) -> bool,
    ) -> Vec<Faces> {
        let mut seen = Faces::new();
        let mut regions = Vec::new();
        for seed in seeds {
            if !seen.contains(&seed) {
                let region = self.graph.flood([seed], &cross);
                seen.extend(&region);
                regions.push(region);
            }
        }
        regions
    }

    /// The loop on the other side of each edge of the faces, with repeats.
    pub(super) fn loops_across(&self, faces: &Faces) -> impl Iterator<Item = LoopId> {
        let graph = self.graph;
        faces.iter().flat_map(move |&face| {
            graph
                .coedges(face)
                .filter_map(move |coedge| graph.loop_across(coedge.edge, face))
        })
    }

    /// The inner loops of the faces themselves.
    pub(super) fn inner_loops(&self, faces: &Faces) -> impl Iterator<Item = LoopId> {
        let graph = self.graph;
        faces
            .iter()
            .flat_map(move |&face| graph.loops_of(face))
            .copied()
            .filter(move |&ring| !graph[ring].outer)
    }

    /// The volume of the cone from `apex` to the faces. It is positive where they look away.
    pub(super) fn volume_of(&self, faces: &Faces, apex: DVec3) -> f64 {
        faces
            .iter()
            .map(|&face| self.facets.mesh(self.graph, face).volume_from(apex))
            .sum()
    }

    /// The corners of the faces' facets.
    pub fn points(&self, faces: &Faces) -> Vec<DVec3> {
        let mut points = Vec::new();
        for &face in faces {
            points.extend_from_slice(&self.facets.mesh(self.graph, face).points);
        }
        points
    }

    /// The points of a loop's edges, each edge in its own direction.
    pub fn loop_points(&self, ring: LoopId) -> Vec<DVec3> {
        let mut points = Vec::new();
        for coedge in &self.graph[ring].coedges {
            points.extend_from_slice(&self.facets.polyline(self.graph, coedge.edge).points);
        }
        points
    }

    /// The common axis, if the faces could all have been turned on a lathe.
    pub(super) fn turning_axis(&self, faces: &Faces) -> Option<Axis> {
        let (origin, direction) = faces
            .iter()
            .find_map(|&face| self.graph[face].surface.axis())?;
        let axis = Axis { origin, direction };
        let all_turned = faces.iter().all(|&face| self.is_turned_about(face, axis));
        all_turned.then_some(axis)
    }

    fn is_turned_about(&self, face: FaceId, axis: Axis) -> bool {
        let max_distance = PARALLEL * self.span;
        match &*self.graph[face].surface {
            Surface::Plane(frame) => axis.is_parallel_to(frame.z),
            Surface::Sphere { frame, .. } => axis.distance(frame.origin) < max_distance,
            surface => surface.axis().is_some_and(|(origin, direction)| {
                axis.distance(origin) < max_distance && axis.is_parallel_to(direction)
            }),
        }
    }
}

/// The curvature in the middle of a face along one parameter. It is positive where it is convex.
fn middle_curvature(face: &Face, extent: Extent, direction: DVec2) -> f64 {
    let step = extent.size() * direction * CURVATURE_STEP;
    let from = extent.middle() - step;
    let to = extent.middle() + step;
    let chord = face.surface.point(to) - face.surface.point(from);
    let turn = (face.normal(to) - face.normal(from)).dot(chord.normalize_or_zero());
    // At a lower rate, the normal would turn by less than half of `TANGENT` over the whole face.
    if turn.abs() > CURVATURE_STEP * TANGENT {
        turn / chord.length()
    } else {
        0.0
    }
}

/// About the greatest distance between two of the points, in linear time.
///
/// It hops three times to the farthest point and measures the last hop, so it can fall short.
pub(crate) fn span(points: &[DVec3]) -> f64 {
    let Some(&first) = points.first() else {
        return 0.0;
    };
    let outlier = farthest(points, first);
    let end = farthest(points, outlier);
    end.distance(farthest(points, end))
}

fn farthest(points: &[DVec3], from: DVec3) -> DVec3 {
    points
        .iter()
        .copied()
        .max_by(|a, b| {
            a.distance_squared(from)
                .total_cmp(&b.distance_squared(from))
        })
        .unwrap_or(from)
}
