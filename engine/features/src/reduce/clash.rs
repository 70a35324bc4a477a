//! Collisions with distant faces, which checks of single faces miss.
//!
//! When a face grows over a removed feature, anything in its way has edges that pass through it or
//! end on it. So the test is: does a nearby edge meet the inside of a face that it does not bound?
//!
//! Each such edge is sampled for its height above the face's surface, and bisected where the height
//! changes sign. An edge that dips through the surface between two samples is missed, and left to
//! the final audit.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use brepress_brep::facets::{Chart, Facets, Polyline, Quality};
use brepress_brep::tolerance::removal::{CONTACT_SHARE, CORNER_CLEARANCE};
use brepress_brep::{Bounds, EdgeId, FaceId, Graph, ShellId, Surface, spaced};
use glam::{DVec2, DVec3};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::dependence::Effect;
use super::kept::{Failure, Kept};
use super::site::{Site, changed_faces};

/// Charts for inside tests are this many times finer than the display, so thin walls stay clear.
const CHART_REFINEMENT: f64 = 200.0;
/// A straight edge can pass through a curved surface and back, so it is sampled in so many chords.
const STRAIGHT_EDGE_CHORDS: usize = 6;
/// This many halvings find a crossing to a billionth of a chord.
const BISECTIONS: usize = 30;

/// Edges by position. Entries are never removed, so some are stale.
pub(super) struct EdgeIndex {
    original: RTree<Entry>,
    /// These are kept apart, since rstar can panic on inserting into a tree that it loaded in bulk.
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

    /// Notes where an edge is now, unless it has been deleted.
    pub fn add(&mut self, graph: &Graph, facets: &Facets, edge: EdgeId) {
        if graph.edges.contains_key(&edge)
            && let Some(entry) = Self::entry(graph, facets, edge)
        {
            self.added.insert(entry);
        }
    }

    fn entry(graph: &Graph, facets: &Facets, edge: EdgeId) -> Option<Entry> {
        let Bounds { low, high } = facets
            .polyline(graph, edge)
            .bounds
            .grown(facets.quality.chord());
        if !low.is_finite() || !high.is_finite() {
            return None;
        }
        Some(GeomWithData::new(
            Rectangle::from_corners(low.into(), high.into()),
            edge,
        ))
    }

    fn near(&self, graph: &Graph, region: Bounds) -> BTreeSet<EdgeId> {
        let region = AABB::from_corners(region.low.into(), region.high.into());
        [&self.original, &self.added]
            .into_iter()
            .flat_map(|tree| tree.locate_in_envelope_intersecting(&region))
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
    let surroundings = Surroundings {
        graph,
        facets,
        index,
        site,
    };
    let hosts = changed_faces(graph);
    let spots: Vec<_> = hosts
        .iter()
        .filter_map(|&host| surroundings.piercing_point(host, regions))
        .collect();
    if !spots.is_empty() {
        return Err(Kept::Clashes.at(spots));
    }
    // A void inside a boss crosses no lid, but would be left floating.
    let shell = hosts.first().and_then(|&host| graph[host].shell);
    if effect != Effect::Fills
        && regions
            .iter()
            .any(|&region| surroundings.holds_void(region, shell))
    {
        return Err(Kept::Clashes.into());
    }
    Ok(())
}

/// The solid around an edit.
struct Surroundings<'a> {
    graph: &'a Graph,
    facets: &'a Facets,
    index: &'a EdgeIndex,
    site: &'a Site,
}

impl Surroundings<'_> {
    /// The solid's edges that may reach into a region, each with one of its faces.
    fn edges_near(&self, region: Bounds) -> impl Iterator<Item = (EdgeId, FaceId)> {
        self.index
            .near(self.graph, region)
            .into_iter()
            .filter_map(|edge| {
                let ring = *self.graph.uses(edge).first()?;
                let face = self.graph[ring].face;
                (self.graph.solid_of(face) == self.site.solid).then_some((edge, face))
            })
    }

    /// Whether a shell other than `own_shell` lies wholly within a region.
    fn holds_void(&self, region: Bounds, own_shell: Option<ShellId>) -> bool {
        let graph = self.graph;
        let mut faces = self.edges_near(region).map(|(_, face)| face);
        let Some(seed) =
            faces.find(|&face| graph[face].shell != own_shell && self.lies_within(face, region))
        else {
            return false;
        };
        let shell = graph.flood([seed], |_, _| true);
        shell.iter().all(|&face| self.lies_within(face, region))
    }

    fn lies_within(&self, face: FaceId, region: Bounds) -> bool {
        let graph = self.graph;
        graph
            .coedges(face)
            .all(|coedge| region.contains(graph[graph[coedge.edge].start].point))
    }

    /// A point where an edge meets the inside of a changed face, within the room that it needed.
    fn piercing_point(&self, face: FaceId, regions: &[Bounds]) -> Option<DVec3> {
        // A face has only grown where it bordered the feature.
        let mut regions = regions.to_vec();
        if let Some(rim) = self.site.rims.get(&face) {
            let rim = Bounds::of(rim.iter().copied());
            regions.retain(|region| rim.overlaps(region));
        }
        let edges: BTreeSet<_> = regions
            .iter()
            .flat_map(|&region| self.edges_near(region))
            .map(|(edge, _)| edge)
            .collect();
        let grown = GrownFace {
            graph: self.graph,
            facets: self.facets,
            face,
            regions,
            chart: OnceCell::new(),
        };
        edges.into_iter().find_map(|edge| grown.pierced_by(edge))
    }
}

struct GrownFace<'a> {
    graph: &'a Graph,
    facets: &'a Facets,
    face: FaceId,
    /// Where it may have grown.
    regions: Vec<Bounds>,
    /// It is dear to make, and most faces have no edge near enough to need it.
    chart: OnceCell<Chart>,
}

impl GrownFace<'_> {
    fn is_bounded_by(&self, edge: EdgeId) -> bool {
        self.graph
            .uses(edge)
            .iter()
            .any(|&ring| self.graph[ring].face == self.face)
    }

    fn contains(&self, uv: DVec2) -> bool {
        let graph = self.graph;
        let chart = self.chart.get_or_init(|| {
            let fine = Quality {
                diagonal: self.facets.quality.diagonal / CHART_REFINEMENT,
            };
            let rings = graph.loops_of(self.face);
            Chart::new(graph, self.face, rings, |edge| {
                Box::new(Polyline::of(graph, edge, fine))
            })
        });
        chart.contains(chart.bring_near(&graph[self.face].surface, uv))
    }

    fn pierced_by(&self, id: EdgeId) -> Option<DVec3> {
        let graph = self.graph;
        let edge = &graph[id];
        if edge.curve.is_none() || self.is_bounded_by(id) {
            return None;
        }
        let vertex_tolerances = graph[edge.start].tolerance + graph[edge.end].tolerance;
        let tolerance = 2.0 * vertex_tolerances + CONTACT_SHARE * self.facets.quality.diagonal;
        let shared_corners: Vec<_> = [edge.start, edge.end]
            .into_iter()
            .filter(|&vertex| {
                graph
                    .edges_at(vertex)
                    .iter()
                    .any(|&other| self.is_bounded_by(other))
            })
            .map(|vertex| graph[vertex].point)
            .collect();

        let surface = &graph[self.face].surface;
        let mut sampler = Sampler {
            graph,
            edge: id,
            surface,
            hint: None,
        };
        let samples: Vec<_> = self
            .sample_parameters(id)
            .into_iter()
            .map(|t| sampler.at(t))
            .collect();
        let crossings = sampler.crossings(&samples, tolerance);

        // An edge that leaves the face's own corner at a tangent stays close to it for a while. So
        // it must really cross, and not just beside that corner.
        let touching = if shared_corners.is_empty() {
            &samples[..]
        } else {
            &[]
        };
        let clearance = CORNER_CLEARANCE * tolerance;
        let contact = touching.iter().chain(&crossings).find(|sample| {
            sample.distance <= tolerance
                && self
                    .regions
                    .iter()
                    .any(|region| region.contains(sample.point))
                && shared_corners
                    .iter()
                    .all(|corner| corner.distance(sample.point) > clearance)
                && self.contains(sample.uv)
        })?;
        Some(contact.point)
    }

    fn sample_parameters(&self, edge: EdgeId) -> Vec<f64> {
        let polyline = self.facets.polyline(self.graph, edge);
        if polyline.parameters.len() != 2 {
            return polyline.parameters.clone();
        }
        let chords = if self.graph[self.face].surface.is_plane() {
            1
        } else {
            STRAIGHT_EDGE_CHORDS
        };
        spaced(self.graph[edge].range, chords).collect()
    }
}

/// A point of an edge, and where it is in relation to a surface.
#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    point: DVec3,
    /// The parameters of its foot on the surface.
    uv: DVec2,
    /// Along the surface's normal.
    height: f64,
    distance: f64,
}

struct Sampler<'a> {
    graph: &'a Graph,
    edge: EdgeId,
    surface: &'a Surface,
    /// The last foot on a free-form surface, from which the next projection starts.
    hint: Option<DVec2>,
}

impl Sampler<'_> {
    fn at(&mut self, t: f64) -> Sample {
        let point = self.graph.point_on(self.edge, t);
        let (uv, foot, normal) = self.surface.foot(point, self.hint);
        self.hint = self.surface.is_free_form().then_some(uv);
        Sample {
            t,
            point,
            uv,
            height: (point - foot).dot(normal),
            distance: point.distance(foot),
        }
    }

    /// Where the edge passes through the surface between two samples that are clear of it.
    fn crossings(&mut self, samples: &[Sample], tolerance: f64) -> Vec<Sample> {
        let mut crossings = Vec::new();
        for pair in samples.windows(2) {
            let changes_side = pair[0].height * pair[1].height < 0.0;
            if changes_side && pair.iter().all(|sample| sample.distance > tolerance) {
                crossings.push(self.bisect(pair[0], pair[1]));
            }
        }
        crossings
    }

    fn bisect(&mut self, mut before: Sample, mut after: Sample) -> Sample {
        for _ in 0..BISECTIONS {
            let middle = self.at(before.t.midpoint(after.t));
            if middle.height * before.height > 0.0 {
                before = middle;
            } else {
                after = middle;
            }
        }
        before
    }
}
