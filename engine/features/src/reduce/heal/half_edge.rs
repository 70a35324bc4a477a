//! The loops around a feature as linked half-edges, with the feature cut out of them.
//!
//! Seams, poles and the edges between faces on one surface are left out, since they say nothing
//! about the shape. Laying the loops out again puts back those that are needed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DVec2;

use crate::recognize::Faces;
use crate::reduce::Kept;
use brepress_brep::{Curve, EdgeId, FaceId, Graph, LoopId, VertexId, mean};

/// One of an edge's two directions. Each belongs to the face on its left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Half {
    pub edge: EdgeId,
    pub forward: bool,
}

impl Half {
    pub fn twin(self) -> Self {
        Self {
            forward: !self.forward,
            ..self
        }
    }

    /// The vertex that it runs to.
    pub fn tip(self, graph: &Graph) -> VertexId {
        if self.forward {
            graph[self.edge].end
        } else {
            graph[self.edge].start
        }
    }
}

#[derive(Clone)]
pub(super) struct Use {
    pub face: FaceId,
    pub next: Half,
    /// Whether something was cut out between this and the next.
    pub gap: bool,
    pub pcurve: Option<Arc<Curve>>,
    /// About where it is on a free-form face.
    pub hint: Option<DVec2>,
    /// Its loop and place before the edit, so that loops that do not change come out as they were.
    pub was: Option<(LoopId, usize)>,
}

impl Use {
    pub fn new(face: FaceId, next: Half) -> Self {
        Self {
            face,
            next,
            gap: true,
            pcurve: None,
            hint: None,
            was: None,
        }
    }
}

#[derive(Default)]
pub(super) struct Web {
    pub uses: BTreeMap<Half, Use>,
    /// Each face that was loaded, with the one that it has been merged into, or itself.
    pub faces: BTreeMap<FaceId, FaceId>,
}

/// What [`Web::load`] does with the halves that border the feature.
pub(super) struct Cut<'a> {
    pub faces: &'a Faces,
    /// These take the place of others. The rest leave gaps.
    pub stand_ins: BTreeMap<Half, Half>,
    pub keep_seams: bool,
    pub gap: f64,
}

impl Web {
    pub fn load(graph: &Graph, cut: &Cut) -> Result<Self, Kept> {
        let outside = |face: &FaceId| !cut.faces.contains(face);
        let rim = cut
            .faces
            .iter()
            .flat_map(|&face| graph.neighbours(face))
            .filter(|(_, other)| outside(other));
        let rim: BTreeSet<_> = rim.map(|(edge, _)| edge).collect();
        let corners = rim
            .iter()
            .flat_map(|&edge| [graph[edge].start, graph[edge].end]);
        let around = corners
            .flat_map(|vertex| graph.edges_at(vertex))
            .flat_map(|&edge| graph.uses(edge));
        let hosts: Faces = around
            .map(|&ring| graph[ring].face)
            .filter(outside)
            .collect();

        let mut web = Self {
            uses: BTreeMap::new(),
            faces: hosts.iter().map(|&face| (face, face)).collect(),
        };
        let old = halves_of(graph, &hosts)?;
        let mut idle = BTreeSet::new();
        for (half, near) in old
            .iter()
            .filter(|(half, _)| half.forward && !cut.keep_seams)
        {
            let (face, Some(far)) = (&graph[near.face], old.get(&half.twin())) else {
                continue;
            };
            if !face.surface.is_free_form() && face.coincides(&graph[far.face], cut.gap) {
                idle.insert(half.edge);
                web.merge(near.face, far.face);
            }
        }
        let stand_in = |half: Half| match cut.stand_ins.get(&half) {
            None if rim.contains(&half.edge) || idle.contains(&half.edge) => None,
            None => graph[half.edge].curve.is_some().then_some(half),
            replaced => replaced.copied(),
        };
        let mut reached = BTreeSet::new();
        for (&half, entry) in &old {
            let Some(own) = stand_in(half) else { continue };
            let (mut next, mut gap) = (entry.next, rim.contains(&half.edge));
            let next = loop {
                gap |= rim.contains(&next.edge);
                match stand_in(next) {
                    Some(found) => break found,
                    None if !reached.insert(next) => return Err(Kept::NotManifold),
                    None => {
                        next = old[&if idle.contains(&next.edge) {
                            next.twin()
                        } else {
                            next
                        }]
                            .next
                    }
                }
            };
            let pcurve = entry.pcurve.clone().filter(|_| own == half);
            web.uses.insert(
                own,
                Use {
                    next,
                    gap,
                    pcurve,
                    ..entry.clone()
                },
            );
        }
        // A groove parts one surface into faces that each lose a whole loop.
        let lost = old.iter().filter(|(half, _)| {
            rim.contains(&half.edge) && !reached.contains(half) && !cut.stand_ins.contains_key(half)
        });
        let opened: BTreeMap<_, _> = lost
            .filter_map(|(_, entry)| Some((entry.was?.0, entry.face)))
            .collect();
        for (_, &face) in opened.iter().filter(|(ring, _)| graph[**ring].outer) {
            let alike = opened
                .values()
                .filter(|&&other| graph[face].coincides(&graph[other], cut.gap));
            alike.for_each(|&other| web.merge(face, other));
        }
        Ok(web)
    }

    pub fn root(&self, mut face: FaceId) -> FaceId {
        while let Some(&parent) = self.faces.get(&face).filter(|&&parent| parent != face) {
            face = parent;
        }
        face
    }

    pub fn merge(&mut self, a: FaceId, b: FaceId) {
        let (a, b) = (self.root(a), self.root(b));
        self.faces.insert(a.max(b), a.min(b));
    }

    pub fn face(&self, half: Half) -> FaceId {
        self.root(self.uses[&half].face)
    }

    pub fn next(&self, half: Half) -> Half {
        self.uses[&half].next
    }

    pub fn link(&mut self, half: Half, next: Half) {
        self.uses.entry(half).and_modify(|entry| entry.next = next);
    }

    /// The loop that starts with `first`.
    pub fn ring(&self, first: Half) -> impl Iterator<Item = Half> {
        let onwards = move |&half: &Half| Some(self.next(half)).filter(|&next| next != first);
        std::iter::successors(Some(first), onwards).take(self.uses.len())
    }

    /// Takes an edge out of both its loops.
    pub fn unlink(&mut self, edge: EdgeId) {
        for half in [true, false].map(|forward| Half { edge, forward }) {
            if let Some(before) = self.ring(half).last() {
                self.link(before, self.next(half));
            }
            self.uses.remove(&half);
        }
    }

    /// Each place where edges end loose, as the halves that run into it, in turn.
    pub fn junctions(&self) -> Result<Vec<Vec<Half>>, Kept> {
        let (mut seen, mut junctions) = (BTreeSet::new(), Vec::new());
        for (&first, _) in self.uses.iter().filter(|(_, entry)| entry.gap) {
            let (mut half, mut junction) = (first, Vec::new());
            while seen.insert(half) {
                junction.push(half);
                half = self.uses.get(&half).ok_or(Kept::NotManifold)?.next.twin();
            }
            if half != first {
                return Err(Kept::NotManifold);
            }
            junctions.extend(Some(junction).filter(|junction| !junction.is_empty()));
        }
        Ok(junctions)
    }
}

fn halves_of(graph: &Graph, faces: &Faces) -> Result<BTreeMap<Half, Use>, Kept> {
    let mut uses = BTreeMap::new();
    for &ring in faces.iter().flat_map(|&face| graph.loops_of(face)) {
        let (face, coedges) = (graph[ring].face, &graph[ring].coedges);
        let surface = &graph[face].surface;
        let half = |i: usize| Half {
            edge: coedges[i].edge,
            forward: coedges[i].forward,
        };
        for (i, coedge) in coedges.iter().enumerate() {
            let entry = Use {
                face,
                next: half((i + 1) % coedges.len()),
                gap: false,
                pcurve: coedge.pcurve.clone(),
                hint: surface
                    .is_free_form()
                    .then(|| graph.uv_on(coedge, surface, mean(graph.span(coedge)))),
                was: Some((ring, i)),
            };
            if uses.insert(half(i), entry).is_some() || graph.uses(coedge.edge).len() > 2 {
                return Err(Kept::NotManifold);
            }
        }
    }
    Ok(uses)
}
