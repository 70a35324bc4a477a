//! Writing the web back as loops: curves in each face's parameters, poles, and which loop is outermost.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::sync::Arc;

use glam::DVec2;

use super::seam;
use super::web::{Half, Web};
use crate::reduce::{Failure, Kept};
use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{
    Coedge, Curve, Domain, Edge, EdgeId, Face, FaceId, Graph, Loop, LoopId, Surface, VertexId,
    mean, pcurve, spaced, straight,
};

pub(super) struct Layout<'a> {
    pub graph: &'a mut Graph,
    pub tolerances: Tolerances,
    /// The edges whose tolerances must be measured again.
    pub refitted: BTreeSet<EdgeId>,
}

impl Layout<'_> {
    pub fn write(&mut self, web: &Web) -> Result<(), Kept> {
        let mut rings: BTreeMap<FaceId, Vec<Vec<Half>>> =
            web.faces.keys().map(|&face| (face, Vec::new())).collect();
        let mut firsts: Vec<_> = web.uses.keys().copied().collect();
        firsts.sort_by_key(|half| (web.uses[half].was.is_none(), web.uses[half].was));
        let mut seen = BTreeSet::new();
        for first in firsts {
            if !seen.contains(&first) {
                let ring: Vec<_> = web.ring(first).collect();
                seen.extend(ring.iter().copied());
                rings.entry(web.face(first)).or_default().push(ring);
            }
        }
        let mut unused: BTreeSet<_> = rings
            .keys()
            .flat_map(|&face| self.graph.loops_of(face))
            .copied()
            .collect();
        for (&face, rings) in &rings {
            for ring in rings {
                let coedges = ring
                    .iter()
                    .map(|&half| self.coedge(web, half, face))
                    .collect::<Option<_>>();
                let coedges = self.join_up(face, coedges.ok_or(Kept::LeavesSurface)?);
                let id = web.uses[&ring[0]]
                    .was
                    .map(|was| was.0)
                    .filter(|id| unused.remove(id));
                let ring = Loop {
                    face,
                    outer: id.is_some_and(|id| self.graph[id].outer),
                    coedges,
                };
                match id {
                    Some(id) if self.graph[id] == ring => {}
                    Some(id) => self.graph.put_loop(id, Some(ring)),
                    None => drop(self.graph.add_loop(ring)),
                }
            }
        }
        unused
            .into_iter()
            .for_each(|ring| self.graph.put_loop(ring, None));
        let (roots, merged): (Vec<_>, Vec<_>) =
            rings.into_keys().partition(|&face| web.root(face) == face);
        for face in merged {
            let mut root = self.graph[web.root(face)].clone();
            root.sources.extend(&self.graph[face].sources);
            self.graph.put_face(web.root(face), Some(root));
            self.graph.put_face(face, None);
        }
        roots.into_iter().try_for_each(|face| {
            seam::close(self, face)?;
            self.cover(face)?;
            self.rank_loops(face)
        })
    }

    fn coedge(&mut self, web: &Web, half: Half, face: FaceId) -> Option<Coedge> {
        let (graph, entry) = (&*self.graph, &web.uses[&half]);
        let (edge, surface) = (&graph[half.edge], &*graph[face].surface);
        let with = |pcurve| Coedge {
            edge: half.edge,
            forward: half.forward,
            pcurve,
        };
        let alike = entry.face == face || *graph[entry.face].surface == *surface;
        let laid_out = entry.pcurve.is_some() || surface.is_plane();
        if alike && laid_out && !graph.journal().edges.contains_key(&half.edge) {
            return Some(with(entry.pcurve.clone()));
        }
        self.refitted.insert(half.edge);
        let curve = edge.curve.as_deref()?;
        let still_fits = |old: &Arc<Curve>| {
            let defined = !matches!(old.domain(), Domain::Between([low, high]) if low > edge.range[0] || high < edge.range[1]);
            let off = |t| {
                surface
                    .point(old.point(t).truncate())
                    .distance(curve.point(t))
            };
            defined
                && spaced(edge.range, 11).all(|t| off(t) < edge.tolerance.max(self.tolerances.fine))
        };
        if surface.is_plane() {
            return Some(with(None));
        } else if alike && entry.pcurve.as_ref().is_some_and(still_fits) {
            return Some(with(entry.pcurve.clone()));
        }
        let middle = curve.point(mean(edge.range));
        let hint = entry.hint.map(|hint| surface.project(middle, Some(hint)));
        let hint = hint.filter(|&uv| surface.point(uv).distance(middle) < self.tolerances.loose);
        Some(with(Some(Arc::new(pcurve(
            surface,
            curve,
            edge.range,
            hint,
            self.tolerances,
        )?))))
    }

    /// Where a coedge starts and ends in its face's parameters.
    pub fn uv_ends(&self, coedge: &Coedge, face: FaceId) -> [DVec2; 2] {
        self.graph
            .span(coedge)
            .map(|t| self.graph.uv_on(coedge, &self.graph[face].surface, t))
    }

    /// Moves each coedge by whole periods to where the last one ends, and crosses poles.
    fn join_up(&mut self, face: FaceId, coedges: Vec<Coedge>) -> Vec<Coedge> {
        let surface = self.graph[face].surface.clone();
        if surface.is_plane() {
            return coedges;
        }
        let mut joined = vec![coedges[0].clone()];
        for (i, next) in coedges
            .iter()
            .enumerate()
            .cycle()
            .skip(1)
            .take(coedges.len())
        {
            let last = joined[joined.len() - 1].clone();
            let (from, start) = (self.uv_ends(&last, face)[1], self.uv_ends(next, face)[0]);
            let pole = self.across_pole(face, &last, next);
            if let Some(to) = pole {
                joined.push(self.pole(self.graph.ends(&last)[1], from, to));
            }
            if i > 0 {
                joined.push(next.shifted(surface.whole_periods(pole.unwrap_or(from) - start)));
            }
        }
        joined
    }

    /// Where the next coedge must start, if the two meet at a pole.
    fn across_pole(&self, face: FaceId, last: &Coedge, next: &Coedge) -> Option<DVec2> {
        let Face {
            surface, reversed, ..
        } = &self.graph[face];
        let (from, to) = (self.uv_ends(last, face)[1], self.uv_ends(next, face)[0]);
        let [point, along_u, along_v] = surface.jet(from);
        if surface.domains()[0] == Domain::Round([0.0, TAU])
            && along_u.length() < self.tolerances.loose
        {
            let inside = self.graph.uv_on(last, surface, mean(self.graph.span(last)));
            let sense = if (inside.y > from.y) != *reversed {
                1.0
            } else {
                -1.0
            };
            let sweep = TAU - ((from.x - to.x) * sense + 1e-6).rem_euclid(TAU) + 1e-6;
            return Some(DVec2::new(from.x + sense * sweep, from.y));
        }
        let to = to + surface.whole_periods(from - to);
        let stays = spaced([0.0, 1.0], 3)
            .all(|t| surface.point(from.lerp(to, t)).distance(point) < self.tolerances.loose);
        let far = from.distance(to) * along_u.length().max(along_v.length())
            > 10.0 * self.tolerances.loose;
        (stays && far).then_some(to)
    }

    /// An edge that has no length but crosses parameter space.
    pub fn pole(&mut self, vertex: VertexId, from: DVec2, to: DVec2) -> Coedge {
        let range = [0.0, from.distance(to)];
        let edge = self.graph.add_edge(Edge {
            curve: None,
            range,
            start: vertex,
            end: vertex,
            tolerance: RESOLUTION,
        });
        self.refitted.insert(edge);
        Coedge {
            edge,
            forward: true,
            pcurve: Some(Arc::new(straight(from, to, range))),
        }
    }

    /// Extends a spline whose face has grown past its ends.
    fn cover(&mut self, face: FaceId) -> Result<(), Kept> {
        let (graph, old) = (&*self.graph, &self.graph[face]);
        if !old.surface.is_free_form() {
            return Ok(());
        }
        let changed = graph
            .coedges(face)
            .filter(|coedge| self.refitted.contains(&coedge.edge));
        let uvs = changed
            .flat_map(|c| spaced(graph.span(c), 24).map(move |t| graph.uv_on(c, &old.surface, t)));
        let extent = uvs.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], uv| {
            [low.min(uv), high.max(uv)]
        });
        if !old.surface.covers(extent) {
            let surface: Surface = old.surface.extended(extent).ok_or(Kept::LeavesSurface)?;
            self.graph.put_face(
                face,
                Some(Face {
                    surface: Arc::new(surface),
                    ..old.clone()
                }),
            );
        }
        Ok(())
    }

    /// A loop that runs anticlockwise is outermost, and a face has exactly one.
    fn rank_loops(&mut self, face: FaceId) -> Result<(), Kept> {
        let rings: Vec<LoopId> = self.graph.loops_of(face).to_vec();
        for &id in &rings {
            let (graph, ring) = (&*self.graph, &self.graph[id]);
            let moved = |coedge: &Coedge| self.refitted.contains(&coedge.edge);
            if graph.journal().loops.contains_key(&id) || ring.coedges.iter().any(moved) {
                let outer = (graph.uv_area(&ring.coedges, &graph[face].surface) > 0.0)
                    != graph[face].reversed;
                self.graph.put_loop(
                    id,
                    Some(Loop {
                        outer,
                        ..ring.clone()
                    }),
                );
            }
        }
        let outermost = rings.iter().filter(|&&ring| self.graph[ring].outer).count();
        if outermost == 1 {
            Ok(())
        } else {
            Err(Kept::FaceVanishes)
        }
    }

    /// Sets the tolerances of edges and vertices from the gaps that they really have.
    pub fn measure_gaps(&mut self) -> Result<(), Failure> {
        // The kernel's checker samples elsewhere, and may find a little more.
        const MARGIN: f64 = 1.5;
        for id in std::mem::take(&mut self.refitted) {
            let graph = &*self.graph;
            let Some(edge) = graph.edges.get(&id).cloned() else {
                continue;
            };
            let uses = graph
                .uses(id)
                .iter()
                .map(|&ring| &graph[ring])
                .flat_map(|ring| {
                    ring.coedges
                        .iter()
                        .filter(|c| c.edge == id)
                        .map(|c| (c, &*graph[ring.face].surface))
                });
            let gap_to = |point: glam::DVec3, t: f64| {
                let on_faces = uses
                    .clone()
                    .map(|(c, surface)| surface.point(graph.uv_on(c, surface, t)));
                on_faces
                    .chain([graph.point_on(id, t)])
                    .map(|other| other.distance(point))
                    .fold(0.0, f64::max)
            };
            let along = spaced(edge.range, 44)
                .map(|t| gap_to(graph.point_on(id, t), t))
                .fold(0.0, f64::max);
            let ends = [(edge.start, edge.range[0]), (edge.end, edge.range[1])];
            let ends = ends.map(|(vertex, t)| (vertex, gap_to(graph[vertex].point, t).max(along)));
            if let Some(&(vertex, gap)) = ends
                .iter()
                .find(|(_, gap)| *gap > 2.0 * self.tolerances.loose)
            {
                return Err(Kept::Inexact { gap }.at([graph[vertex].point]));
            }
            let tolerance = edge.tolerance.max(MARGIN * along);
            self.graph.put_edge(id, Some(Edge { tolerance, ..edge }));
            for (id, gap) in ends {
                let mut vertex = self.graph[id].clone();
                if vertex.tolerance < tolerance.max(MARGIN * gap) {
                    vertex.tolerance = tolerance.max(MARGIN * gap);
                    self.graph.put_vertex(id, Some(vertex));
                }
            }
        }
        Ok(())
    }
}
