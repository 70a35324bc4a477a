//! Removal by healing: take faces away, and extend their neighbours until the solid closes again.
//!
//! One operator serves blends, chamfers, steps, slots and ribs. A ribbon, such as a fillet, is known
//! to become the edge between its two supports, so that edge is made first. What is left are
//! junctions, where edges end loose, and each is closed on its own. Only unbounded surfaces are ever
//! intersected, and the kernel takes no part.

mod junction;
mod layout;
mod loft;
mod ray;
mod route;
mod seam;
mod web;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;

use super::{Failure, Kept};
use crate::recognize::{Faces, Ribbon};
use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{Edge, EdgeId, FaceId, Graph, Projector, intersection, mean, spaced};
use layout::Layout;
pub(super) use loft::Loft;
use route::Router;
use web::{Cut, Half, Web};

pub(super) struct Healing<'a> {
    pub faces: &'a Faces,
    pub ribbons: &'a [Ribbon],
    /// New faces for the neighbours to close against.
    pub lofts: &'a [Loft],
    /// How far the end of an edge may move, beyond the size of its own junction.
    pub reach: f64,
    /// Treat seams as edges. That helps where holes leave no straight way for a new one.
    pub keep_seams: bool,
}

/// A ribbon's sharp edge, with its size.
pub(super) type Wire = Vec<(EdgeId, f64)>;

/// An edge of the rim, as the face outside the feature uses it.
#[derive(Clone, Copy)]
struct Rail {
    host: FaceId,
    half: Half,
}

impl Rail {
    fn of(graph: &Graph, edge: EdgeId, feature: &Faces) -> Option<Self> {
        let host = graph
            .uses(edge)
            .iter()
            .map(|&ring| graph[ring].face)
            .find(|face| !feature.contains(face))?;
        Some(Self {
            host,
            half: Half {
                edge,
                forward: graph.coedge_in(host, edge)?.forward,
            },
        })
    }

    fn points(self, graph: &Graph, chords: usize) -> Vec<DVec3> {
        let [low, high] = graph[self.half.edge].range;
        let span = if self.half.forward {
            [low, high]
        } else {
            [high, low]
        };
        spaced(span, chords)
            .map(|t| graph.point_on(self.half.edge, t))
            .collect()
    }
}

impl Healing<'_> {
    /// Edits the graph. After an error the caller must roll it back.
    pub fn apply(&self, graph: &mut Graph, tolerances: Tolerances) -> Result<Wire, Failure> {
        let edges = self
            .faces
            .iter()
            .flat_map(|&face| graph.coedges(face))
            .map(|coedge| &graph[coedge.edge]);
        let tolerances = tolerances.allowing(
            edges
                .map(|edge| graph[edge.start].tolerance)
                .fold(0.0, f64::max),
        );
        let mut cut = Cut {
            faces: self.faces,
            stand_ins: BTreeMap::new(),
            keep_seams: self.keep_seams,
            gap: tolerances.loose,
        };
        let mut wire = Wire::new();
        for ribbon in self.ribbons {
            let Some(rails) = self.rails(graph, ribbon) else {
                continue;
            };
            let sharp = Half {
                edge: sharp_edge(graph, rails, tolerances)?,
                forward: true,
            };
            cut.stand_ins
                .extend([(rails[0].half, sharp), (rails[1].half, sharp.twin())]);
            wire.push((sharp.edge, ribbon.size));
        }
        cut.stand_ins.extend(
            self.lofts
                .iter()
                .flat_map(|loft| loft.rails())
                .map(|half| (half, half)),
        );
        let mut web = Web::load(graph, &cut)?;
        self.lofts
            .iter()
            .for_each(|loft| loft.insert(graph, &mut web));
        let probes = web
            .faces
            .keys()
            .map(|&face| (face, Projector::new(&graph[face], tolerances)))
            .collect();
        Router {
            graph,
            web: &mut web,
            probes,
            tolerances,
        }
        .close_all(self.reach)?;

        self.faces.iter().for_each(|&face| graph.delete_face(face));
        let mut layout = Layout {
            graph,
            tolerances,
            refitted: Default::default(),
        };
        layout.write(&web)?;
        layout.graph.sweep();
        layout.measure_gaps()?;
        wire.retain(|(edge, _)| graph.edges.contains_key(edge));
        Ok(wire)
    }

    /// The longest edge of one side, and the edge across from it. A ribbon that lies on another which
    /// goes with it has none, and is part of a junction.
    fn rails(&self, graph: &Graph, ribbon: &Ribbon) -> Option<[Rail; 2]> {
        let side = |i: usize| {
            ribbon.rails[i]
                .iter()
                .filter_map(|&edge| Rail::of(graph, edge, self.faces))
        };
        let length = |rail: &Rail| {
            rail.points(graph, 4)
                .windows(2)
                .map(|c| c[0].distance(c[1]))
                .sum::<f64>()
        };
        let first = side(0).max_by(|a, b| length(a).total_cmp(&length(b)))?;
        let middle = graph.point_on(first.half.edge, mean(graph[first.half.edge].range));
        let apart = |rail: &Rail| {
            rail.points(graph, 8)
                .iter()
                .map(|p| p.distance(middle))
                .fold(f64::MAX, f64::min)
        };
        Some([first, side(1).min_by(|a, b| apart(a).total_cmp(&apart(b)))?])
    }
}

/// The edge in which two supports meet, beside the first rail. Its ends are placed later.
fn sharp_edge(
    graph: &mut Graph,
    rails: [Rail; 2],
    tolerances: Tolerances,
) -> Result<EdgeId, Failure> {
    let supports = rails.map(|rail| Projector::new(&graph[rail.host], tolerances));
    let (via, vertex) = (rails[0].points(graph, 8), rails[0].half.tip(graph));
    // A rail may run out to where the supports touch or part, so the second try leaves its ends out.
    let (curve, range) = [&via[..], &via[2..7]]
        .into_iter()
        .find_map(|via| intersection([&supports[0], &supports[1]], via, tolerances))
        .ok_or(Kept::SupportsDoNotMeet.at([via[4]]))?;
    Ok(graph.add_edge(Edge {
        curve: Some(Arc::new(curve)),
        range,
        start: vertex,
        end: vertex,
        tolerance: RESOLUTION,
    }))
}
