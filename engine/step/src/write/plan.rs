//! Divides a body into pieces that can be put into words at the same time.
//!
//! A piece is a run of faces or of wires. An edge or a vertex belongs to the first piece that uses
//! it. The division depends on the body alone, so the file is the same with any number of threads.

use std::collections::BTreeMap;
use std::ops::Range;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Body, Curve, EdgeId, FaceId, LoopId, Surface, VertexId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::profile::Region;
use super::records::Element;
use super::shells::Shells;

/// The entities in a piece, roughly. Points are shared within a piece only, so a smaller one makes
/// the file larger. This many are about 3 MB of text.
pub(super) const PIECE_WEIGHT: usize = 50_000;

/// The entities of a face or an edge, roughly, without the poles of its splines.
const PLAIN_WEIGHT: usize = 6;

#[derive(Clone, Copy)]
pub(super) enum Member {
    Face {
        id: FaceId,
        /// STEP holds a void as a solid's shell, and then says that it is reversed.
        is_in_void: bool,
    },
    Wire(EdgeId),
    Point(VertexId),
}

pub(super) struct Piece {
    pub members: Range<usize>,
    pub weight: usize,
}

pub(super) struct Plan<'a> {
    pub body: &'a Body,
    pub loops: BTreeMap<FaceId, Vec<LoopId>>,
    pub shells: Shells,
    pub members: Vec<Member>,
    pub pieces: Vec<Piece>,
    /// The piece that writes each element that several may use.
    owners: FxHashMap<Element, usize>,
}

impl<'a> Plan<'a> {
    pub fn of(body: &'a Body) -> Self {
        let loops = body.loops_by_face();
        let shells = Shells::of(body, &loops);
        let mut plan = Self {
            body,
            members: members(body, &shells),
            loops,
            shells,
            pieces: Vec::new(),
            owners: FxHashMap::default(),
        };
        let mut start = 0;
        let mut weight = 0;
        for index in 0..plan.members.len() {
            weight += match plan.members[index] {
                Member::Face { id, .. } => plan.claim_face(id),
                Member::Wire(edge) => curve_weight(body[edge].curve.as_deref()),
                Member::Point(_) => 1,
            };
            let end = index + 1;
            if weight >= PIECE_WEIGHT || end == plan.members.len() {
                let members = start..end;
                plan.pieces.push(Piece { members, weight });
                start = end;
                weight = 0;
            }
        }
        plan
    }

    pub fn region(&self, face: FaceId) -> Region<'_> {
        Region {
            body: self.body,
            face,
            loops: &self.loops[&face],
        }
    }

    /// Whether a piece before this one has written the element.
    pub fn is_written_before(&self, element: Element, piece: usize) -> bool {
        piece > 0
            && self
                .owners
                .get(&element)
                .is_some_and(|&owner| owner < piece)
    }

    /// Gives the open piece what a face needs and no piece has yet. Returns the weight of that.
    fn claim_face(&mut self, face: FaceId) -> usize {
        let body = self.body;
        let piece = self.pieces.len();
        let mut weight = surface_weight(&body[face].surface);
        for &ring in &self.loops[&face] {
            for coedge in &body[ring].coedges {
                let edge = &body[coedge.edge];
                // The vertex of a pole is written only if something else needs it.
                if is_pole(body, coedge.edge)
                    || self.owners.contains_key(&Element::Edge(coedge.edge))
                {
                    continue;
                }
                self.owners.insert(Element::Edge(coedge.edge), piece);
                for end in [edge.start, edge.end] {
                    self.owners.entry(Element::Vertex(end)).or_insert(piece);
                }
                weight += curve_weight(edge.curve.as_deref());
            }
        }
        weight
    }

    /// The widest gap between things that are said to meet, in millimetres.
    pub fn uncertainty(&self) -> f64 {
        let of_edges = self.body.edges.values().map(|edge| edge.tolerance);
        let of_vertices = self.body.vertices.values().map(|vertex| vertex.tolerance);
        of_edges.chain(of_vertices).fold(RESOLUTION, f64::max)
    }
}

/// Whether an edge has shrunk to a point. STEP has no such edges: a reader would take one that has
/// a curve for a whole turn of it.
pub(super) fn is_pole(body: &Body, id: EdgeId) -> bool {
    /// Samples that tell a closed curve from a point.
    const STEPS: usize = 4;
    let edge = &body[id];
    let Some(curve) = &edge.curve else {
        return true;
    };
    edge.start == edge.end && {
        let vertex = &body[edge.start];
        let is_whole_turn = curve
            .domain()
            .period()
            .is_some_and(|period| edge.range[1] - edge.range[0] > period / 2.0);
        let mut samples = brepress_brep::spaced(edge.range, STEPS).map(|t| curve.point(t));
        !is_whole_turn && samples.all(|point| point.distance(vertex.point) <= vertex.tolerance)
    }
}

fn members(body: &Body, shells: &Shells) -> Vec<Member> {
    let mut members = Vec::with_capacity(body.faces.len());
    let mut add_faces = |faces: &[FaceId], is_in_void: bool| {
        members.extend(faces.iter().map(|&id| Member::Face { id, is_in_void }));
    };
    for solid in &shells.solids {
        add_faces(&solid.outer, false);
        solid.voids.iter().for_each(|void| add_faces(void, true));
    }
    shells
        .sheets
        .iter()
        .for_each(|sheet| add_faces(sheet, false));

    let coedges = body.loops.values().flat_map(|ring| &ring.coedges);
    let bounding: FxHashSet<EdgeId> = coedges.map(|coedge| coedge.edge).collect();
    let mut ends = FxHashSet::default();
    for (&id, edge) in &body.edges {
        ends.extend([edge.start, edge.end]);
        if edge.curve.is_some() && !bounding.contains(&id) {
            members.push(Member::Wire(id));
        }
    }
    let free = body.vertices.keys().filter(|id| !ends.contains(id));
    members.extend(free.map(|&id| Member::Point(id)));
    members
}

fn curve_weight(curve: Option<&Curve>) -> usize {
    match curve {
        Some(Curve::Spline(spline)) => PLAIN_WEIGHT + spline.poles.len(),
        Some(Curve::Offset { basis, .. }) => curve_weight(Some(basis)),
        _ => PLAIN_WEIGHT,
    }
}

fn surface_weight(surface: &Surface) -> usize {
    match surface {
        Surface::Spline(spline) => PLAIN_WEIGHT + spline.poles.len(),
        Surface::Extrusion { profile, .. } | Surface::Revolution { profile, .. } => {
            curve_weight(Some(profile))
        }
        Surface::Offset { basis, .. } => surface_weight(basis),
        _ => PLAIN_WEIGHT,
    }
}
