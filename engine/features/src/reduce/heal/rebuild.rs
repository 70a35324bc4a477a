//! Writes linked half-edges back into the body as loops.
//!
//! A loop in a body must be closed in its face's parameters too. So each coedge gets a pcurve, the
//! pcurves are moved into one turn of a periodic surface, and degenerate edges bridge the poles.
//! Then each face gets a seam if it needs one, a larger spline if it has outgrown its own, and its
//! outer loop. Loops and pcurves that have not changed are left alone, which keeps records small.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::sync::Arc;

use brepress_brep::tolerance::Tolerances;
use brepress_brep::tolerance::removal::{POLE_STEP, SAME_MERIDIAN};
use brepress_brep::{
    Coedge, Curve, Domain, Edge, EdgeId, Face, FaceId, Graph, Loop, LoopId, Surface, mean, pcurve,
    spaced,
};
use glam::DVec2;

use super::half_edge::{HalfEdge, Link, LinkedLoops};
use super::seam;
use super::uv::{add_pole_edge, finish_uv, start_uv, uv_extent};
use crate::reduce::kept::Kept;

/// An old pcurve is compared with its edge at the ends of this many chords.
const FIT_CHORDS: usize = 11;
/// A step in parameters is tested for staying at a pole at the ends of this many chords.
const POLE_CHORDS: usize = 3;
/// How far a face reaches on its spline is measured with this many chords for each edge.
const EXTENT_CHORDS: usize = 24;

/// Returns the edges whose tolerances must be measured again.
pub(super) fn write_loops(
    graph: &mut Graph,
    loops: &LinkedLoops,
    tolerances: Tolerances,
) -> Result<BTreeSet<EdgeId>, Kept> {
    let mut writer = LoopWriter {
        graph,
        loops,
        tolerances,
        refitted: BTreeSet::new(),
    };
    writer.replace_loops()?;
    writer.delete_merged_faces();
    for face in loops.faces().filter(|&face| loops.root(face) == face) {
        seam::close_face(writer.graph, face, &mut writer.refitted)?;
        writer.extend_surface(face)?;
        writer.mark_outer_loop(face)?;
    }
    Ok(writer.refitted)
}

/// The cycles of half-edges in each face. A face that was merged into another has none.
fn cycles_by_face(loops: &LinkedLoops) -> BTreeMap<FaceId, Vec<Vec<HalfEdge>>> {
    let mut cycles: BTreeMap<_, Vec<_>> = loops.faces().map(|face| (face, Vec::new())).collect();
    // Old half-edges come first and in their old order, so each loop starts where it did before.
    let mut starts: Vec<_> = loops.links.iter().collect();
    starts.sort_by_key(|(_, link)| (link.origin.is_none(), link.origin));
    let mut seen = BTreeSet::new();
    for (&start, _) in starts {
        if seen.contains(&start) {
            continue;
        }
        let cycle: Vec<_> = loops.ring(start).collect();
        seen.extend(cycle.iter().copied());
        cycles
            .entry(loops.merged_face(start))
            .or_default()
            .push(cycle);
    }
    cycles
}

struct LoopWriter<'a> {
    graph: &'a mut Graph,
    loops: &'a LinkedLoops,
    tolerances: Tolerances,
    /// The edges that are new, have moved, or have come to lie on another surface.
    refitted: BTreeSet<EdgeId>,
}

impl LoopWriter<'_> {
    fn replace_loops(&mut self) -> Result<(), Kept> {
        let mut unused: BTreeSet<LoopId> = self
            .loops
            .faces()
            .flat_map(|face| self.graph.loops_of(face))
            .copied()
            .collect();
        for (face, cycles) in cycles_by_face(self.loops) {
            for cycle in cycles {
                self.write_loop(face, &cycle, &mut unused)?;
            }
        }
        for ring in unused {
            self.graph.put_loop(ring, None);
        }
        Ok(())
    }

    /// The loop takes the id of the one that its first half-edge was in, if that is still `unused`.
    fn write_loop(
        &mut self,
        face: FaceId,
        cycle: &[HalfEdge],
        unused: &mut BTreeSet<LoopId>,
    ) -> Result<(), Kept> {
        let mut coedges = Vec::new();
        for &half in cycle {
            coedges.push(Coedge {
                edge: half.edge,
                forward: half.forward,
                pcurve: self.pcurve_for(half, face)?,
            });
        }
        let coedges = self.connect_in_parameters(face, coedges);

        if let Some(origin) = self.loops.links[&cycle[0]].origin
            && unused.remove(&origin.ring)
        {
            let old = &self.graph[origin.ring];
            let new = Loop {
                face,
                outer: old.outer,
                coedges,
            };
            if *old != new {
                self.graph.put_loop(origin.ring, Some(new));
            }
        } else {
            self.graph.add_loop(Loop {
                face,
                outer: false,
                coedges,
            });
        }
        Ok(())
    }

    /// The face that stays inherits the STEP sources of those that were merged into it.
    fn delete_merged_faces(&mut self) {
        for face in self.loops.faces() {
            let root = self.loops.root(face);
            if root != face {
                let mut merged = self.graph[root].clone();
                merged.sources.extend(&self.graph[face].sources);
                self.graph.put_face(root, Some(merged));
                self.graph.put_face(face, None);
            }
        }
    }

    /// A half-edge's curve in a face's parameters: the old one if possible, and none on a plane.
    fn pcurve_for(&mut self, half: HalfEdge, face: FaceId) -> Result<Option<Arc<Curve>>, Kept> {
        let graph = &*self.graph;
        let link = &self.loops.links[&half];
        let edge = &graph[half.edge];
        let surface = &*graph[face].surface;

        let same_surface = link.face == face || *graph[link.face].surface == *surface;
        let is_complete = link.pcurve.is_some() || surface.is_plane();
        let has_moved = graph.journal().edges.contains_key(&half.edge);
        if same_surface && is_complete && !has_moved {
            return Ok(link.pcurve.clone());
        }

        self.refitted.insert(half.edge);
        let curve = edge.curve.as_deref().ok_or(Kept::LeavesSurface)?;
        if surface.is_plane() {
            return Ok(None);
        }
        if same_surface
            && let Some(old) = &link.pcurve
            && self.still_fits(old, surface, edge, curve)
        {
            return Ok(Some(old.clone()));
        }
        let hint = self.middle_uv(link, surface, curve, edge.range);
        let new =
            pcurve(surface, curve, edge.range, hint, self.tolerances).ok_or(Kept::LeavesSurface)?;
        Ok(Some(Arc::new(new)))
    }

    /// Whether a pcurve follows an edge's curve over the edge's whole range.
    fn still_fits(&self, pcurve: &Curve, surface: &Surface, edge: &Edge, curve: &Curve) -> bool {
        let [from, to] = edge.range;
        if let Domain::Between([low, high]) = pcurve.domain()
            && (low > from || high < to)
        {
            return false;
        }
        let tolerance = edge.tolerance.max(self.tolerances.fine);
        spaced(edge.range, FIT_CHORDS).all(|t| {
            let on_surface = surface.point(pcurve.point(t).truncate());
            on_surface.distance(curve.point(t)) < tolerance
        })
    }

    /// The parameters of a curve's middle, if they can be found from where the half-edge was.
    fn middle_uv(
        &self,
        link: &Link,
        surface: &Surface,
        curve: &Curve,
        range: [f64; 2],
    ) -> Option<DVec2> {
        let hint = link.uv_hint?;
        let middle = curve.point(mean(range));
        let uv = surface.project(middle, Some(hint));
        (surface.point(uv).distance(middle) < self.tolerances.loose).then_some(uv)
    }

    /// Moves each coedge by whole periods to where the last one ends, and bridges poles.
    fn connect_in_parameters(&mut self, face: FaceId, coedges: Vec<Coedge>) -> Vec<Coedge> {
        let surface = self.graph[face].surface.clone();
        if surface.is_plane() {
            return coedges;
        }
        let mut last = coedges[0].clone();
        let mut connected = vec![last.clone()];
        for next in &coedges[1..] {
            let reached = self.bridge_pole(face, &last, next, &mut connected);
            let start = start_uv(self.graph, next, &surface);
            last = next.shifted(surface.whole_periods(reached - start));
            connected.push(last.clone());
        }
        // There may also be a pole between the last coedge and the first.
        self.bridge_pole(face, &last, &coedges[0], &mut connected);
        connected
    }

    /// Appends a degenerate edge if two coedges meet at a pole. Returns where the loop has got to.
    fn bridge_pole(
        &mut self,
        face: FaceId,
        last: &Coedge,
        next: &Coedge,
        connected: &mut Vec<Coedge>,
    ) -> DVec2 {
        let from = finish_uv(self.graph, last, &self.graph[face].surface);
        let Some(to) = self.across_pole(&self.graph[face], last, next) else {
            return from;
        };
        let [_, pole] = self.graph.ends(last);
        let bridge = add_pole_edge(self.graph, pole, from, to);
        self.refitted.insert(bridge.edge);
        connected.push(bridge);
        to
    }

    /// Where the next coedge must start, if the two meet at a pole.
    fn across_pole(&self, face: &Face, last: &Coedge, next: &Coedge) -> Option<DVec2> {
        let surface = &*face.surface;
        let loose = self.tolerances.loose;
        let from = finish_uv(self.graph, last, surface);
        let to = start_uv(self.graph, next, surface);
        let [point, along_u, along_v] = surface.jet(from);

        let [u_domain, _] = surface.domains();
        if u_domain == Domain::Round([0.0, TAU]) && along_u.length() < loose {
            // This is on an axis of revolution. Go round it so that the face stays on the left.
            let inside = self.graph.uv_on(last, surface, mean(self.graph.span(last)));
            let sense = if (inside.y > from.y) != face.reversed {
                1.0
            } else {
                -1.0
            };
            let left_out = ((from.x - to.x) * sense + SAME_MERIDIAN).rem_euclid(TAU);
            let sweep = TAU - left_out + SAME_MERIDIAN;
            return Some(DVec2::new(from.x + sense * sweep, from.y));
        }

        // Any other pole, such as a collapsed side of a spline, shows as a long step in parameters
        // that goes nowhere in space.
        let to = to + surface.whole_periods(from - to);
        let goes_nowhere = spaced([0.0, 1.0], POLE_CHORDS)
            .all(|t| surface.point(from.lerp(to, t)).distance(point) < loose);
        let speed = along_u.length().max(along_v.length());
        let is_long = from.distance(to) * speed > POLE_STEP * loose;
        (goes_nowhere && is_long).then_some(to)
    }

    /// Extends a spline whose face has grown past its ends.
    fn extend_surface(&mut self, face: FaceId) -> Result<(), Kept> {
        let graph = &*self.graph;
        let old = &graph[face];
        if !old.surface.is_free_form() {
            return Ok(());
        }
        let changed = graph
            .coedges(face)
            .filter(|coedge| self.refitted.contains(&coedge.edge));
        let extent = uv_extent(graph, changed, &old.surface, EXTENT_CHORDS);
        if !old.surface.covers(extent) {
            let surface = old.surface.extended(extent).ok_or(Kept::LeavesSurface)?;
            let extended = Face {
                surface: Arc::new(surface),
                ..old.clone()
            };
            self.graph.put_face(face, Some(extended));
        }
        Ok(())
    }

    /// A loop that runs anticlockwise is an outer one, and a face must have exactly one.
    fn mark_outer_loop(&mut self, face: FaceId) -> Result<(), Kept> {
        let rings = self.graph.loops_of(face).to_vec();
        for &id in &rings {
            let graph = &*self.graph;
            let ring = &graph[id];
            let has_changed = graph.journal().loops.contains_key(&id)
                || ring
                    .coedges
                    .iter()
                    .any(|coedge| self.refitted.contains(&coedge.edge));
            if has_changed {
                let area = graph.uv_area(&ring.coedges, &graph[face].surface);
                let outer = (area > 0.0) != graph[face].reversed;
                let marked = Loop {
                    outer,
                    ..ring.clone()
                };
                self.graph.put_loop(id, Some(marked));
            }
        }
        match rings.iter().filter(|&&ring| self.graph[ring].outer).count() {
            1 => Ok(()),
            _ => Err(Kept::FaceVanishes),
        }
    }
}
