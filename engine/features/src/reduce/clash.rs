//! Collisions with distant faces, which checks of single faces miss.
//!
//! When a face grows over a removed feature, anything in its way has edges that pass through it or
//! end on it. So the test is: does a nearby edge meet the inside of a face that it does not bound?

use std::cell::OnceCell;
use std::collections::BTreeSet;

use glam::{DVec2, DVec3};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::dependence::Effect;
use super::site::{Site, changed_faces};
use super::{Failure, Kept};
use brepress_brep::facets::{Chart, Facets, Polyline, Quality};
use brepress_brep::{Bounds, EdgeId, FaceId, Graph, spaced};

/// Charts for inside tests are this many times finer than the display, so that thin walls stay clear.
const FINER: f64 = 200.0;
const BISECTIONS: usize = 30;

/// Edges by position. Entries are never removed, so some are stale.
pub(super) struct EdgeIndex {
    original: RTree<Entry>,
    /// Apart, since rstar can panic on inserting into a tree that it has loaded in bulk.
    added: RTree<Entry>,
}

type Entry = GeomWithData<Rectangle<[f64; 3]>, EdgeId>;

impl EdgeIndex {
    pub fn new(graph: &Graph, facets: &Facets) -> Self {
        let entries = graph
            .edges
            .keys()
            .filter_map(|&edge| Self::entry(graph, facets, edge));
        Self {
            original: RTree::bulk_load(entries.collect()),
            added: RTree::new(),
        }
    }

    pub fn add(&mut self, graph: &Graph, facets: &Facets, edge: EdgeId) {
        Self::entry(graph, facets, edge)
            .into_iter()
            .for_each(|entry| self.added.insert(entry));
    }

    fn entry(graph: &Graph, facets: &Facets, edge: EdgeId) -> Option<Entry> {
        graph.edges.get(&edge)?;
        let Bounds { low, high } = facets
            .polyline(graph, edge)
            .bounds
            .grown(facets.quality.chord());
        (low.is_finite() && high.is_finite())
            .then(|| GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), edge))
    }

    pub fn near(&self, graph: &Graph, region: Bounds) -> BTreeSet<EdgeId> {
        let region = AABB::from_corners(region.low.into(), region.high.into());
        let entries = [&self.original, &self.added]
            .into_iter()
            .flat_map(|tree| tree.locate_in_envelope_intersecting(&region));
        entries
            .map(|entry| entry.data)
            .filter(|edge| graph.edges.contains_key(edge))
            .collect()
    }
}

/// Checks the edits since the last commit, which needed the room in `regions`.
pub(super) fn check(
    graph: &Graph,
    facets: &Facets,
    index: &EdgeIndex,
    site: &Site,
    regions: &[Bounds],
    effect: Effect,
) -> Result<(), Failure> {
    let face_at = |edge| graph.uses(edge).first().map(|&ring| graph[ring].face);
    let in_solid =
        |edge: &EdgeId| face_at(*edge).is_some_and(|face| graph.solid_of(face) == site.solid);
    let hosts = changed_faces(graph);
    let shell = hosts.first().and_then(|&host| graph[host].shell);
    // A void inside a boss crosses no lid, but would be left floating.
    let strands_void = |region: &Bounds| {
        let near = index
            .near(graph, *region)
            .into_iter()
            .filter(in_solid)
            .filter_map(face_at);
        let inside = |face: &FaceId| {
            graph
                .coedges(*face)
                .all(|c| region.contains(graph[graph[c.edge].start].point))
        };
        let mut floating = near.filter(|face| graph[*face].shell != shell && inside(face));
        floating
            .next()
            .is_some_and(|face| graph.flood([face], |_, _| true).iter().all(inside))
    };
    let piercing = |&host: &FaceId| {
        let rim = site
            .rims
            .get(&host)
            .map(|rim| Bounds::of(rim.iter().copied()));
        let own: Vec<_> = regions
            .iter()
            .filter(|region| rim.is_none_or(|rim| rim.overlaps(region)))
            .copied()
            .collect();
        let near: BTreeSet<_> = own
            .iter()
            .flat_map(|&region| index.near(graph, region))
            .filter(in_solid)
            .collect();
        pierces(graph, facets, host, &near, &own)
    };
    let spots: Vec<_> = hosts.iter().filter_map(piercing).collect();
    if !spots.is_empty() || (effect != Effect::Fills && regions.iter().any(strands_void)) {
        return Err(Kept::Clashes.at(spots));
    }
    Ok(())
}

/// A point where one of `edges` meets the inside of `face` within `regions`.
fn pierces(
    graph: &Graph,
    facets: &Facets,
    face: FaceId,
    edges: &BTreeSet<EdgeId>,
    regions: &[Bounds],
) -> Option<DVec3> {
    let surface = &graph[face].surface;
    let chart = OnceCell::new();
    let fine = Quality {
        diagonal: facets.quality.diagonal / FINER,
    };
    let is_inside = |uv: DVec2| {
        let chart = chart.get_or_init(|| {
            Chart::new(graph, face, graph.loops_of(face), |e| {
                Box::new(Polyline::of(graph, e, fine))
            })
        });
        chart.contains(chart.bring_near(surface, uv))
    };
    let bounds_face = |edge: EdgeId| {
        graph
            .uses(edge)
            .iter()
            .any(|&ring| graph[ring].face == face)
    };
    edges
        .iter()
        .filter(|&&edge| graph[edge].curve.is_some() && !bounds_face(edge))
        .find_map(|&edge| {
            let data = &graph[edge];
            let tolerance = 2.0 * (graph[data.start].tolerance + graph[data.end].tolerance)
                + 1e-6 * facets.quality.diagonal;
            let shared = [data.start, data.end]
                .into_iter()
                .filter(|&end| graph.edges_at(end).iter().any(|&e| bounds_face(e)));
            let shared: Vec<_> = shared.map(|end| graph[end].point).collect();
            let mut hint = None;
            let mut height = |t: f64| {
                let point = graph.point_on(edge, t);
                let (uv, foot, normal) = surface.foot(point, hint);
                hint = surface.is_free_form().then_some(uv);
                Sample {
                    t,
                    point,
                    uv,
                    height: (point - foot).dot(normal),
                    distance: point.distance(foot),
                }
            };
            let line = facets.polyline(graph, edge);
            let steps = if surface.is_plane() { 1 } else { 6 };
            let cuts = if line.parameters.len() == 2 {
                spaced(data.range, steps).collect()
            } else {
                line.parameters.clone()
            };
            let samples: Vec<_> = cuts.into_iter().map(&mut height).collect();
            let crossings = samples.windows(2).filter(|pair| {
                pair[0].height * pair[1].height < 0.0
                    && pair.iter().all(|sample| sample.distance > tolerance)
            });
            let crossings: Vec<_> = crossings
                .map(|pair| bisect(pair[0], pair[1], &mut height))
                .collect();
            // An edge that leaves the face's own corner at a tangent stays close to it for a while.
            let clear_of_corners = |sample: &Sample| {
                shared
                    .iter()
                    .all(|corner| corner.distance(sample.point) > 20.0 * tolerance)
            };
            let touching = samples.iter().filter(|_| shared.is_empty());
            let hit = touching.chain(&crossings).find(|sample| {
                sample.distance <= tolerance
                    && regions.iter().any(|region| region.contains(sample.point))
                    && clear_of_corners(sample)
                    && is_inside(sample.uv)
            });
            hit.map(|sample| sample.point)
        })
}

#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    point: DVec3,
    uv: DVec2,
    height: f64,
    distance: f64,
}

fn bisect(mut a: Sample, mut b: Sample, mut sample: impl FnMut(f64) -> Sample) -> Sample {
    for _ in 0..BISECTIONS {
        let middle = sample(a.t.midpoint(b.t));
        *(if middle.height * a.height > 0.0 {
            &mut a
        } else {
            &mut b
        }) = middle;
    }
    a
}
