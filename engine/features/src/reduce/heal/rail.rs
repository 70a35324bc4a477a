//! Rails: the edges along which a feature rests on the faces that stay.

use brepress_brep::{EdgeId, FaceId, Graph, mean, spaced};
use glam::DVec3;

use super::half_edge::HalfEdge;
use crate::recognize::{Faces, Ribbon};

/// Lengths and distances only choose among the rails of one ribbon, so a few chords are enough.
const LENGTH_CHORDS: usize = 4;
const DISTANCE_CHORDS: usize = 8;

/// An edge of the rim, as the face outside the feature uses it.
#[derive(Clone, Copy)]
pub(super) struct Rail {
    /// The face outside the feature.
    pub host: FaceId,
    pub half: HalfEdge,
}

impl Rail {
    /// None if the edge has the feature on both sides.
    pub fn of(graph: &Graph, edge: EdgeId, feature: &Faces) -> Option<Self> {
        let mut faces = graph.uses(edge).iter().map(|&ring| graph[ring].face);
        let host = faces.find(|face| !feature.contains(face))?;
        let half = HalfEdge::of(graph.coedge_in(host, edge)?);
        Some(Self { host, half })
    }

    /// The longest rail on one side of a ribbon, and the rail across from it. A ribbon has no such
    /// pair if it lies on another ribbon of the same feature.
    pub fn pair(graph: &Graph, ribbon: &Ribbon, feature: &Faces) -> Option<[Self; 2]> {
        let [near_side, far_side] = &ribbon.rails;
        let longest = near_side
            .iter()
            .filter_map(|&edge| Self::of(graph, edge, feature))
            .max_by(|a, b| a.length(graph).total_cmp(&b.length(graph)))?;
        let middle = graph.point_on(longest.half.edge, mean(graph[longest.half.edge].range));
        let across = far_side
            .iter()
            .filter_map(|&edge| Self::of(graph, edge, feature))
            .min_by(|a, b| {
                a.distance(graph, middle)
                    .total_cmp(&b.distance(graph, middle))
            })?;
        Some([longest, across])
    }

    /// The ends of so many chords, in the direction in which the host's loop runs.
    pub fn points(self, graph: &Graph, chords: usize) -> Vec<DVec3> {
        spaced(self.half.span(graph), chords)
            .map(|t| graph.point_on(self.half.edge, t))
            .collect()
    }

    fn length(self, graph: &Graph) -> f64 {
        let points = self.points(graph, LENGTH_CHORDS);
        points
            .windows(2)
            .map(|chord| chord[0].distance(chord[1]))
            .sum()
    }

    fn distance(self, graph: &Graph, to: DVec3) -> f64 {
        let points = self.points(graph, DISTANCE_CHORDS);
        points
            .iter()
            .map(|point| point.distance(to))
            .fold(f64::MAX, f64::min)
    }
}
