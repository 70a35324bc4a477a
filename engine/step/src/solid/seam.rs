//! Cuts open the faces that go all the way round their surface.
//!
//! A file may bound a cylinder by two circles alone. In the parameters those are two open lines, and
//! a seam, used once in each direction, makes one closed loop of them:
//!
//! ```text
//!     <-------------------            +<------------------+
//!            (hole)           =>      | seam  (hole)      ^ seam
//!     ------------------->            v------------------>+
//! ```
//!
//! The seam is a line of constant parameter that meets no hole. It prefers vertices that are there
//! already, and otherwise splits an edge. A cap, with one such loop, gets a pole as its second. A
//! whole sphere or torus gets both.

use std::sync::Arc;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Coedge, Edge, FaceId, Surface, VertexId, spaced, straight};
use glam::DVec2;

use super::Defect;
use super::draft::{Draft, Ring, reverse};
use super::iso_curve::iso_curve;
use super::outline::spans_for;
use super::pole::{Axis, add_pole_edge, pole_levels, start_of};

/// A split leaves at least this share of an edge on either side.
const LEAST_PIECE: f64 = 0.01;

/// Places that are tried evenly round the face, after those of the vertices.
const FRESH_PLACES: usize = 37;

/// The vertices of each loop that are tried, which bounds the work on a gear's rim.
const VERTICES_TRIED: usize = 64;

/// Halvings that find a crossing to the last digit.
const BISECTIONS: usize = 52;

/// `windings` tell how far from its start each ring ends.
pub(super) fn cut_open(draft: &mut Draft, face: FaceId, windings: &[DVec2]) -> Result<(), Defect> {
    let no_seam = Defect::NoSeam {
        face: draft.source_of(face),
    };
    let mut windings = windings.to_vec();
    if windings.is_empty() {
        windings = bound_whole_surface(draft, face).ok_or(no_seam.clone())?;
    }
    let open: Vec<usize> = (0..windings.len())
        .filter(|&ring| windings[ring] != DVec2::ZERO)
        .collect();
    let Some(&first) = open.first() else {
        return Ok(());
    };
    let mut band = Band::new(draft, face, first, windings[first]).ok_or(no_seam.clone())?;
    match open[1..] {
        [] => band.add_pole(draft).ok_or(no_seam.clone())?,
        [second] if band.is_opposite(windings[second]) => band.second = second,
        _ => return Err(no_seam),
    }
    band.cut(draft).ok_or(no_seam)
}

/// Gives a face without loops its first ones, and returns their windings.
fn bound_whole_surface(draft: &mut Draft, face: FaceId) -> Option<Vec<DVec2>> {
    let surface = draft.body[face].surface.clone();
    let along = Axis::BOTH
        .into_iter()
        .find(|axis| axis.domain(&surface).period().is_some())?;
    let start = start_of(along.domain(&surface));
    let range = [start, start + along.domain(&surface).period()?];
    let levels = pole_levels(&surface, along, draft.tolerances().loose);
    let level = levels
        .first()
        .copied()
        .unwrap_or(start_of(along.other().domain(&surface)));
    let ends = range.map(|value| along.point(value, level));
    let vertex = draft.add_vertex(surface.point(ends[0]));
    // The face lies where the other parameter is higher.
    let runs_forward = (along.left_sign() > 0.0) != draft.body[face].reversed;
    let winding = (ends[1] - ends[0]) * if runs_forward { 1.0 } else { -1.0 };
    let mut rings = Vec::new();
    if levels.is_empty() {
        along.other().domain(&surface).period()?;
        let curve = Some(Arc::new(iso_curve(&surface, along, level)?));
        let edge = draft.add_edge(
            Edge {
                curve,
                range,
                start: vertex,
                end: vertex,
                tolerance: RESOLUTION,
            },
            None,
        );
        draft.add_user(edge, face);
        let pcurve = Some(Arc::new(straight(ends[0], ends[1], range)));
        rings.extend([runs_forward, !runs_forward].map(|forward| {
            vec![Coedge {
                edge,
                forward,
                pcurve: pcurve.clone(),
            }]
        }));
    } else {
        rings.push(vec![add_pole_edge(
            draft,
            &surface,
            vertex,
            [ends[0], ends[0] + winding],
        )]);
    }
    let windings = [winding, -winding][..rings.len()].to_vec();
    draft.rings[face.0 as usize] = rings;
    Some(windings)
}

/// Where a ring crosses the line of a seam.
#[derive(Clone, Copy)]
struct Crossing {
    ring: usize,
    /// The coedge, and the share of its way. A share of 0 is its first vertex.
    place: usize,
    share: f64,
    uv: DVec2,
    /// Whether the ring runs the way that the band's first ring goes round.
    runs_with_first: bool,
}

/// A face between two rings that go round it in opposite directions.
struct Band {
    face: FaceId,
    surface: Arc<Surface>,
    along: Axis,
    /// The first ring's way round: a period, of either sign.
    turn: f64,
    /// 1 if the other parameter rises from the first ring into the face, and otherwise -1.
    inwards: f64,
    first: usize,
    second: usize,
}

impl Band {
    fn new(draft: &Draft, face: FaceId, first: usize, winding: DVec2) -> Option<Self> {
        let surface = draft.body[face].surface.clone();
        let along = Axis::BOTH
            .into_iter()
            .find(|axis| axis.other().of(winding) == 0.0)?;
        let period = along.domain(&surface).period()?;
        let turns = (along.of(winding) / period).round();
        let outside = if draft.body[face].reversed { -1.0 } else { 1.0 };
        let inwards = turns * along.left_sign() * outside;
        (turns.abs() == 1.0).then_some(Self {
            face,
            surface,
            along,
            turn: turns * period,
            inwards,
            first,
            second: first,
        })
    }

    fn is_opposite(&self, winding: DVec2) -> bool {
        self.along.other().of(winding) == 0.0
            && (self.along.of(winding) / self.turn).round() == -1.0
    }

    /// How far into the face the other parameter must go from one value to reach another.
    fn depth(&self, from: f64, to: f64) -> f64 {
        let depth = (to - from) * self.inwards;
        match self.along.other().domain(&self.surface).period() {
            // Two rings at one place on a torus have the whole tube between them.
            Some(period) => period - (-depth + period * f64::EPSILON).rem_euclid(period),
            None => depth,
        }
    }

    /// Closes a cap with the nearest pole on the side where the face is.
    fn add_pole(&mut self, draft: &mut Draft) -> Option<()> {
        let start = draft.uv_along(self.face, &draft.rings_of(self.face)[self.first][0], 0.0);
        let across = self.along.other().of(start);
        let levels = pole_levels(&self.surface, self.along, draft.tolerances().loose);
        let depths = levels.into_iter().map(|level| self.depth(across, level));
        let depth = depths.filter(|&depth| depth > 0.0).min_by(f64::total_cmp)?;
        let from = self
            .along
            .point(self.along.of(start), across + depth * self.inwards);
        let vertex = draft.add_vertex(self.surface.point(from));
        let pole = add_pole_edge(
            draft,
            &self.surface,
            vertex,
            [from, from - self.along.unit() * self.turn],
        );
        self.second = draft.rings_of(self.face).len();
        draft.rings[self.face.0 as usize].push(vec![pole]);
        Some(())
    }

    fn cut(mut self, draft: &mut Draft) -> Option<()> {
        let ends = self.best_place(draft).or_else(|| {
            // The face's flag contradicts its loops, which its neighbours confirm.
            self.inwards = -self.inwards;
            draft.body.faces.get_mut(&self.face)?.reversed ^= true;
            self.best_place(draft)
        })?;
        let from = ends[0].uv;
        let depth = self.depth(
            self.along.other().of(from),
            self.along.other().of(ends[1].uv),
        );
        let to = from + self.along.other().unit() * depth * self.inwards;
        let vertices = self.vertices_at(draft, ends);
        let seam = self.add_seam(draft, vertices, [from, to])?;
        let round = self.along.unit() * self.turn;
        let mut ring = self.started_at(draft, self.first, vertices[0], from)?;
        ring.push(seam.shifted(round));
        ring.extend(self.started_at(draft, self.second, vertices[1], to + round)?);
        let mut back = vec![seam];
        reverse(&mut back);
        ring.extend(back);
        let rings = &mut draft.rings[self.face.0 as usize];
        rings[self.first] = ring;
        rings.remove(self.second);
        Some(())
    }

    /// The crossings with the first and the second ring of the seam that splits fewest edges.
    fn best_place(&self, draft: &Draft) -> Option<[Crossing; 2]> {
        let rings = draft.rings_of(self.face);
        let coedges = [self.first, self.second]
            .into_iter()
            .flat_map(|ring| rings[ring].iter().take(VERTICES_TRIED));
        let at_vertices =
            coedges.map(|coedge| self.along.of(draft.uv_along(self.face, coedge, 0.0)));
        let fresh = spaced([0.0, self.turn], FRESH_PLACES).skip(1);
        let mut best: Option<(usize, [Crossing; 2])> = None;
        for (value, is_fresh) in at_vertices
            .map(|value| (value, false))
            .chain(fresh.map(|value| (value, true)))
        {
            if best.is_some_and(|(splits, _)| splits == 0 || is_fresh) {
                break;
            }
            let Some(ends) = self.seam_at(draft, value) else {
                continue;
            };
            let inside = ends
                .iter()
                .filter(|end| end.share != 0.0 && !self.is_pole(draft, end.ring));
            let leaves_sliver = inside.clone().any(|end| !self.can_split(draft, end));
            let splits = inside.count();
            if !leaves_sliver && best.is_none_or(|(fewest, _)| splits < fewest) {
                best = Some((splits, ends));
            }
        }
        best.map(|(_, ends)| ends)
    }

    fn can_split(&self, draft: &Draft, at: &Crossing) -> bool {
        let coedge = &draft.rings_of(self.face)[at.ring][at.place];
        draft.body[coedge.edge].curve.is_some() && at.share.min(1.0 - at.share) >= LEAST_PIECE
    }

    fn is_pole(&self, draft: &Draft, ring: usize) -> bool {
        matches!(&draft.rings_of(self.face)[ring][..], [only] if draft.body[only.edge].curve.is_none())
    }

    /// A stretch of the line at `value` that leads from the first ring to the second, past nothing else.
    fn seam_at(&self, draft: &Draft, value: f64) -> Option<[Crossing; 2]> {
        let mut crossings = Vec::new();
        for ring in 0..draft.rings_of(self.face).len() {
            self.find_crossings(draft, ring, value, &mut crossings)?;
        }
        let across = self.along.other();
        let mut starts = crossings
            .iter()
            .filter(|start| start.ring == self.first && start.runs_with_first);
        starts.find_map(|start| {
            let depth_of = |end: &&Crossing| self.depth(across.of(start.uv), across.of(end.uv));
            let others = crossings
                .iter()
                .filter(|end| !std::ptr::eq(*end, start) && depth_of(end) > 0.0);
            let end = others.min_by(|a, b| depth_of(a).total_cmp(&depth_of(b)))?;
            (end.ring == self.second && !end.runs_with_first).then_some([*start, *end])
        })
    }

    /// `None` where the ring runs along the line or turns back on it, which makes it a bad place.
    fn find_crossings(
        &self,
        draft: &Draft,
        ring: usize,
        value: f64,
        found: &mut Vec<Crossing>,
    ) -> Option<()> {
        let coedges = &draft.rings_of(self.face)[ring];
        let turns_at = |coedge: &Coedge, share: f64| {
            (self.along.of(draft.uv_along(self.face, coedge, share)) - value) / self.turn
        };
        let on_line: Vec<bool> = coedges
            .iter()
            .map(|coedge| self.starts_on_line(draft, coedge, value))
            .collect();
        for (place, coedge) in coedges.iter().enumerate() {
            let spans = coedge
                .pcurve
                .as_deref()
                .map_or(1, |pcurve| spans_for(pcurve, draft.body[coedge.edge].range))
                .max(4);
            let shares: Vec<f64> = spaced([0.0, 1.0], spans).collect();
            let turns: Vec<f64> = shares
                .iter()
                .map(|&share| turns_at(coedge, share))
                .collect();
            let ends_on_line = on_line[(place + 1) % coedges.len()];
            if on_line[place] {
                let previous = &coedges[(place + coedges.len() - 1) % coedges.len()];
                let arriving = turns_at(previous, 1.0) - turns_at(previous, 1.0 - LEAST_PIECE);
                let leaving = turns_at(coedge, LEAST_PIECE) - turns[0];
                if arriving * leaving <= 0.0
                    || arriving.abs().min(leaving.abs()) < f64::from(f32::EPSILON)
                {
                    return None;
                }
                let uv = draft.uv_along(self.face, coedge, 0.0);
                found.push(Crossing {
                    ring,
                    place,
                    share: 0.0,
                    uv,
                    runs_with_first: leaving > 0.0,
                });
            }
            for span in 0..spans {
                let [from, to] = [turns[span], turns[span + 1]];
                let whole = from.max(to).floor();
                let is_at_vertex = (span == 0 && on_line[place] && whole == from.round())
                    || (span + 1 == spans && ends_on_line && whole == to.round());
                if from.floor() != to.floor() && !is_at_vertex {
                    let share = bisect([shares[span], shares[span + 1]], |share| {
                        (turns_at(coedge, share) < whole) == (from < whole)
                    });
                    let uv = draft.uv_along(self.face, coedge, share);
                    found.push(Crossing {
                        ring,
                        place,
                        share,
                        uv,
                        runs_with_first: to > from,
                    });
                }
            }
        }
        Some(())
    }

    /// Whether a coedge's first vertex is as near to the line as the part's accuracy can tell.
    fn starts_on_line(&self, draft: &Draft, coedge: &Coedge, value: f64) -> bool {
        /// In turns. It keeps a vertex at a pole, which is near to every line, on its own.
        const WIDEST_OFFSET: f64 = 1e-5;
        let uv = draft.uv_along(self.face, coedge, 0.0);
        let turns = (self.along.of(uv) - value) / self.turn;
        let offset = (turns - turns.round()).abs();
        offset < WIDEST_OFFSET && {
            let on_line = self
                .surface
                .point(self.along.point(value, self.along.other().of(uv)));
            on_line.distance(self.surface.point(uv)) <= draft.tolerances().fine
        }
    }

    /// The vertices of the seam's ends, which are made where there are none.
    fn vertices_at(&self, draft: &mut Draft, ends: [Crossing; 2]) -> [VertexId; 2] {
        let coedges = ends.map(|end| draft.rings_of(self.face)[end.ring][end.place].clone());
        let cuts = [0, 1].map(|side| {
            let [from, to] = draft.body.span(&coedges[side]);
            let splits = ends[side].share != 0.0 && !self.is_pole(draft, ends[side].ring);
            (
                draft.body.ends(&coedges[side])[0],
                splits.then_some(from + (to - from) * ends[side].share),
            )
        });
        [0, 1].map(|side| match cuts[side] {
            (_, Some(t)) => draft.split_edge(coedges[side].edge, t),
            (vertex, None) => vertex,
        })
    }

    /// The coedge that leads from the first ring to the second.
    fn add_seam(
        &self,
        draft: &mut Draft,
        mut vertices: [VertexId; 2],
        mut ends: [DVec2; 2],
    ) -> Option<Coedge> {
        let forward = self.inwards > 0.0;
        if !forward {
            vertices.reverse();
            ends.reverse();
        }
        let range = ends.map(|uv| self.along.other().of(uv));
        let curve = iso_curve(&self.surface, self.along.other(), self.along.of(ends[0]))?;
        let [start, end] = vertices;
        let edge = Edge {
            curve: Some(Arc::new(curve)),
            range,
            start,
            end,
            tolerance: RESOLUTION,
        };
        let pcurve = Some(Arc::new(straight(ends[0], ends[1], range)));
        (range[0] < range[1]).then(|| Coedge {
            edge: draft.add_edge(edge, None),
            forward,
            pcurve,
        })
    }

    /// One of the two rings, starting with `vertex` at the parameters `start`.
    fn started_at(
        &self,
        draft: &mut Draft,
        ring: usize,
        vertex: VertexId,
        start: DVec2,
    ) -> Option<Ring> {
        let coedges = draft.rings_of(self.face)[ring].clone();
        let round = self.along.unit()
            * if ring == self.first {
                self.turn
            } else {
                -self.turn
            };
        if self.is_pole(draft, ring) {
            let pcurve = straight(start, start + round, draft.body[coedges[0].edge].range);
            return Some(vec![Coedge {
                pcurve: Some(Arc::new(pcurve)),
                ..coedges[0].clone()
            }]);
        }
        let offset = |place: &usize| start - draft.uv_along(self.face, &coedges[*place], 0.0);
        let miss =
            |place: &usize| (offset(place) - self.surface.whole_periods(offset(place))).length();
        let leaving =
            (0..coedges.len()).filter(|&place| draft.body.ends(&coedges[place])[0] == vertex);
        let first = leaving.min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        let shift = self.surface.whole_periods(offset(&first));
        let (later, earlier) = coedges.split_at(first);
        let earlier = earlier.iter().map(|coedge| coedge.shifted(shift));
        Some(
            earlier
                .chain(later.iter().map(|coedge| coedge.shifted(shift + round)))
                .collect(),
        )
    }
}

/// The value between two at which `is_before` stops being true.
fn bisect([mut before, mut after]: [f64; 2], is_before: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = before.midpoint(after);
        if is_before(middle) {
            before = middle;
        } else {
            after = middle;
        }
    }
    after
}
