//! The loops around a feature as linked half-edges, with the feature cut out of them.
//!
//! Each half-edge knows its face and the next half-edge of its loop, so that closing a junction
//! only has to change a few links. Where rim edges were cut out, the link spans a gap.
//!
//! Seams, poles and the edges between faces on one surface are left out, since they say nothing
//! about the shape. Writing the loops back adds those that are needed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use brepress_brep::{Coedge, Curve, EdgeId, FaceId, Graph, LoopId, VertexId, mean};
use glam::DVec2;

use crate::recognize::Faces;
use crate::reduce::end::End;
use crate::reduce::kept::Kept;
use crate::reduce::site::rim_of;

/// One of an edge's two directions. It runs from its tail to its head, with its face on the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HalfEdge {
    pub edge: EdgeId,
    pub forward: bool,
}

impl HalfEdge {
    pub fn of(coedge: &Coedge) -> Self {
        Self {
            edge: coedge.edge,
            forward: coedge.forward,
        }
    }

    pub fn forward(edge: EdgeId) -> Self {
        Self {
            edge,
            forward: true,
        }
    }

    /// The half-edge whose head is at one end of an edge.
    pub fn towards(edge: EdgeId, end: End) -> Self {
        Self {
            edge,
            forward: end == End::Finish,
        }
    }

    pub fn twin(self) -> Self {
        Self {
            forward: !self.forward,
            ..self
        }
    }

    /// The vertex that it runs to.
    pub fn head(self, graph: &Graph) -> VertexId {
        let edge = &graph[self.edge];
        if self.forward { edge.end } else { edge.start }
    }

    /// The edge's parameters at the tail and at the head.
    pub fn span(self, graph: &Graph) -> [f64; 2] {
        let [low, high] = graph[self.edge].range;
        if self.forward {
            [low, high]
        } else {
            [high, low]
        }
    }

    pub fn head_parameter(self, graph: &Graph) -> f64 {
        End::Finish.of(self.span(graph))
    }
}

/// Where a half-edge was before the edit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Origin {
    pub ring: LoopId,
    pub position: usize,
}

/// A half-edge's place in its loop.
#[derive(Clone)]
pub(super) struct Link {
    pub face: FaceId,
    pub next: HalfEdge,
    /// Whether something was cut out between this half-edge and the next.
    pub has_gap: bool,
    pub pcurve: Option<Arc<Curve>>,
    /// About where it is on a free-form face.
    pub uv_hint: Option<DVec2>,
    /// This lets loops that do not change come out as they were. A new half-edge has none.
    pub origin: Option<Origin>,
}

impl Link {
    /// The link of a new half-edge.
    pub fn new(face: FaceId, next: HalfEdge) -> Self {
        Self {
            face,
            next,
            has_gap: true,
            pcurve: None,
            uv_hint: None,
            origin: None,
        }
    }
}

type Links = BTreeMap<HalfEdge, Link>;

/// What [`LinkedLoops::load`] cuts out.
pub(super) struct Cut<'a> {
    pub faces: &'a Faces,
    /// The half-edges of the rim that something takes the place of. The others leave gaps.
    pub replacements: BTreeMap<HalfEdge, HalfEdge>,
    pub keep_seams: bool,
    /// Faces that are this close lie on one surface.
    pub tolerance: f64,
}

impl Cut<'_> {
    /// The edges between the feature and the faces that stay.
    fn rim(&self, graph: &Graph) -> BTreeSet<EdgeId> {
        rim_of(graph, self.faces).map(|(edge, _)| edge).collect()
    }

    /// The faces that stay and touch the rim, if only in a vertex.
    fn hosts(&self, graph: &Graph, rim: &BTreeSet<EdgeId>) -> Faces {
        rim.iter()
            .flat_map(|&edge| [graph[edge].start, graph[edge].end])
            .flat_map(|vertex| graph.edges_at(vertex))
            .flat_map(|&edge| graph.uses(edge))
            .map(|&ring| graph[ring].face)
            .filter(|face| !self.faces.contains(face))
            .collect()
    }
}

pub(super) struct LinkedLoops {
    pub links: Links,
    /// A union-find forest: each face with the one that it has been merged into, or with itself.
    parents: BTreeMap<FaceId, FaceId>,
}

impl LinkedLoops {
    /// Loads all loops of the faces around a feature.
    pub fn load(graph: &Graph, cut: &Cut) -> Result<Self, Kept> {
        let rim = cut.rim(graph);
        let hosts = cut.hosts(graph, &rim);
        let original = links_of(graph, &hosts)?;
        let mut loops = Self {
            links: Links::new(),
            parents: hosts.iter().map(|&face| (face, face)).collect(),
        };
        let redundant = if cut.keep_seams {
            BTreeSet::new()
        } else {
            loops.merge_across_redundant_edges(graph, &original, cut.tolerance)
        };
        let mut cutter = Cutter {
            graph,
            cut,
            original,
            rim,
            redundant,
            skipped: BTreeSet::new(),
        };
        loops.links = cutter.remaining_links()?;
        loops.merge_across_grooves(graph, &cutter.lost_loops(), cut.tolerance);
        Ok(loops)
    }

    /// Merges neighbours that lie on one analytic surface. Returns the edges between them, and the
    /// seams, which have one face on both sides.
    fn merge_across_redundant_edges(
        &mut self,
        graph: &Graph,
        links: &Links,
        tolerance: f64,
    ) -> BTreeSet<EdgeId> {
        let mut redundant = BTreeSet::new();
        for (half, left) in links.iter().filter(|(half, _)| half.forward) {
            let Some(right) = links.get(&half.twin()) else {
                continue;
            };
            let face = &graph[left.face];
            if !face.surface.is_free_form() && face.coincides(&graph[right.face], tolerance) {
                redundant.insert(half.edge);
                self.merge(left.face, right.face);
            }
        }
        redundant
    }

    /// A groove parts one surface into faces that each lose a whole loop. They become one again.
    fn merge_across_grooves(&mut self, graph: &Graph, lost: &BTreeSet<LoopId>, tolerance: f64) {
        for &outer in lost.iter().filter(|&&ring| graph[ring].outer) {
            let face = graph[outer].face;
            for &ring in lost {
                let other = graph[ring].face;
                if graph[face].coincides(&graph[other], tolerance) {
                    self.merge(face, other);
                }
            }
        }
    }

    /// All faces that were loaded or added, including those that have been merged into others.
    pub fn faces(&self) -> impl Iterator<Item = FaceId> {
        self.parents.keys().copied()
    }

    pub fn add_face(&mut self, face: FaceId) {
        self.parents.insert(face, face);
    }

    /// The face that a face has been merged into, or itself.
    pub fn root(&self, mut face: FaceId) -> FaceId {
        while let Some(&parent) = self.parents.get(&face)
            && parent != face
        {
            face = parent;
        }
        face
    }

    /// Makes one face of two. The lower id stays.
    pub fn merge(&mut self, a: FaceId, b: FaceId) {
        let a = self.root(a);
        let b = self.root(b);
        self.parents.insert(a.max(b), a.min(b));
    }

    /// The face that a half-edge belongs to after the merges so far.
    pub fn merged_face(&self, half: HalfEdge) -> FaceId {
        self.root(self.links[&half].face)
    }

    pub fn next(&self, half: HalfEdge) -> HalfEdge {
        self.links[&half].next
    }

    pub fn set_next(&mut self, half: HalfEdge, next: HalfEdge) {
        if let Some(link) = self.links.get_mut(&half) {
            link.next = next;
        }
    }

    /// The loop that starts with `first`. It ends even if broken links never lead back there.
    pub fn ring(&self, first: HalfEdge) -> impl Iterator<Item = HalfEdge> {
        std::iter::successors(Some(first), move |&half| {
            let next = self.next(half);
            (next != first).then_some(next)
        })
        .take(self.links.len())
    }

    /// Takes an edge out of both its loops.
    pub fn unlink(&mut self, edge: EdgeId) {
        let forward = HalfEdge::forward(edge);
        for half in [forward, forward.twin()] {
            if let Some(previous) = self.ring(half).last() {
                self.set_next(previous, self.next(half));
            }
            self.links.remove(&half);
        }
    }

    /// Each place where edges end loose, as the half-edges that run into it, in order around it.
    pub fn junctions(&self) -> Result<Vec<Vec<HalfEdge>>, Kept> {
        let mut seen = BTreeSet::new();
        let mut junctions = Vec::new();
        for (&first, _) in self.links.iter().filter(|(_, link)| link.has_gap) {
            let mut junction = Vec::new();
            let mut half = first;
            while seen.insert(half) {
                junction.push(half);
                // The next half-edge leaves the junction, so its twin enters it in the next face.
                let link = self.links.get(&half).ok_or(Kept::NotManifold)?;
                half = link.next.twin();
            }
            if half != first {
                return Err(Kept::NotManifold);
            }
            if !junction.is_empty() {
                junctions.push(junction);
            }
        }
        Ok(junctions)
    }
}

/// Applies a [`Cut`] to the original links.
struct Cutter<'a> {
    graph: &'a Graph,
    cut: &'a Cut<'a>,
    original: Links,
    rim: BTreeSet<EdgeId>,
    /// The edges that have the same surface on both sides.
    redundant: BTreeSet<EdgeId>,
    /// The half-edges that a new link has passed over.
    skipped: BTreeSet<HalfEdge>,
}

impl Cutter<'_> {
    /// What a half-edge becomes: itself, its replacement, or nothing.
    fn after_cut(&self, half: HalfEdge) -> Option<HalfEdge> {
        if let Some(&replacement) = self.cut.replacements.get(&half) {
            return Some(replacement);
        }
        let is_dropped = self.rim.contains(&half.edge)
            || self.redundant.contains(&half.edge)
            || self.graph[half.edge].curve.is_none();
        (!is_dropped).then_some(half)
    }

    /// Links each half-edge that stays to the next that stays.
    fn remaining_links(&mut self) -> Result<Links, Kept> {
        let mut links = Links::new();
        for (&half, link) in &self.original {
            let Some(remaining) = self.after_cut(half) else {
                continue;
            };
            let mut has_gap = self.rim.contains(&half.edge);
            let mut ahead = link.next;
            let next = loop {
                has_gap |= self.rim.contains(&ahead.edge);
                if let Some(next) = self.after_cut(ahead) {
                    break next;
                }
                if !self.skipped.insert(ahead) {
                    return Err(Kept::NotManifold);
                }
                // At a redundant edge the merged loop goes on in the face on the other side.
                if self.redundant.contains(&ahead.edge) {
                    ahead = ahead.twin();
                }
                ahead = self.original[&ahead].next;
            };
            // A replacement has another curve, so the old pcurve does not describe it.
            let pcurve = link.pcurve.clone().filter(|_| remaining == half);
            links.insert(
                remaining,
                Link {
                    next,
                    has_gap,
                    pcurve,
                    ..*link
                },
            );
        }
        Ok(links)
    }

    /// The loops with a stretch of rim that no remaining link passes over.
    fn lost_loops(&self) -> BTreeSet<LoopId> {
        let mut lost = BTreeSet::new();
        for (half, link) in &self.original {
            let is_lost = self.rim.contains(&half.edge)
                && !self.skipped.contains(half)
                && !self.cut.replacements.contains_key(half);
            if is_lost && let Some(origin) = link.origin {
                lost.insert(origin.ring);
            }
        }
        lost
    }
}

/// The loops of some faces, as they are in the graph.
fn links_of(graph: &Graph, faces: &Faces) -> Result<Links, Kept> {
    let mut links = Links::new();
    for &ring in faces.iter().flat_map(|&face| graph.loops_of(face)) {
        let face = graph[ring].face;
        let coedges = &graph[ring].coedges;
        let surface = &graph[face].surface;
        for (position, coedge) in coedges.iter().enumerate() {
            let uv_hint = surface
                .is_free_form()
                .then(|| graph.uv_on(coedge, surface, mean(graph.span(coedge))));
            let link = Link {
                face,
                next: HalfEdge::of(&coedges[(position + 1) % coedges.len()]),
                has_gap: false,
                pcurve: coedge.pcurve.clone(),
                uv_hint,
                origin: Some(Origin { ring, position }),
            };
            let is_used_twice = links.insert(HalfEdge::of(coedge), link).is_some();
            if is_used_twice || graph.uses(coedge.edge).len() > 2 {
                return Err(Kept::NotManifold);
            }
        }
    }
    Ok(links)
}
