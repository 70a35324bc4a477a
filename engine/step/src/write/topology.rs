//! The faces, wires and free points of one piece of a body.
//!
//! A seam stays an ordinary edge that its face uses twice. Edges at poles are left out, since STEP
//! has no edges without length, and readers put them back.

use std::f64::consts::TAU;

use brepress_brep::{Body, Curve, Edge, EdgeId, FaceId, Loop, VertexId};
use rustc_hash::FxHashMap;

use super::geometry::Geometry;
use super::plan::{Member, Plan, is_pole};
use super::records::{Attribute, DERIVED, Element, NO_NAME, Records, Reference, Token, Typed};
use super::surface::is_turned_round;

/// A vertex that is this close to a line, in millimetres, is on it but for rounding.
const ON_LINE: f64 = 1e-12;

/// A piece in words, and the entity of each element in it.
pub(super) struct Text {
    pub records: Records,
    pub elements: FxHashMap<Element, Reference>,
    /// Its wires and free points.
    pub wireframe: Vec<Reference>,
}

pub(super) fn piece(plan: &Plan, piece: usize) -> Text {
    let mut writer = PieceWriter {
        plan,
        body: plan.body,
        piece,
        geometry: Geometry::default(),
        elements: FxHashMap::default(),
    };
    let mut wireframe = Vec::new();
    for &member in &plan.members[plan.pieces[piece].members.clone()] {
        match member {
            Member::Face { id, is_in_void } => writer.face(id, is_in_void),
            Member::Wire(edge) => wireframe.extend(writer.wire(edge)),
            Member::Point(vertex) => wireframe.push(writer.geometry.point(plan.body[vertex].point)),
        }
    }
    Text {
        records: writer.geometry.records,
        elements: writer.elements,
        wireframe,
    }
}

struct PieceWriter<'a> {
    plan: &'a Plan<'a>,
    body: &'a Body,
    piece: usize,
    geometry: Geometry,
    elements: FxHashMap<Element, Reference>,
}

impl PieceWriter<'_> {
    fn add(&mut self, kind: &str, attributes: &[&dyn Attribute]) -> Reference {
        self.geometry.records.add(kind, attributes)
    }

    /// The entity of an element, which `write` makes if no piece has yet.
    fn once(&mut self, element: Element, write: impl FnOnce(&mut Self) -> Reference) -> Reference {
        if let Some(&known) = self.elements.get(&element) {
            return known;
        }
        if self.plan.is_written_before(element, self.piece) {
            return Reference::Earlier(element);
        }
        let entity = write(self);
        self.elements.insert(element, entity);
        entity
    }

    fn vertex(&mut self, id: VertexId) -> Reference {
        self.once(Element::Vertex(id), |writer| {
            let point = writer.geometry.point(writer.body[id].point);
            writer.add("VERTEX_POINT", &[&NO_NAME, &point])
        })
    }

    fn edge(&mut self, id: EdgeId, curve: &Curve) -> Reference {
        self.once(Element::Edge(id), |writer| {
            let edge = &writer.body[id];
            let start = writer.vertex(edge.start);
            let end = writer.vertex(edge.end);
            let curve = writer.edge_curve(edge, curve);
            writer.add("EDGE_CURVE", &[&NO_NAME, &start, &end, &curve, &true])
        })
    }

    /// A line starts at its edge's vertex where that is the same line, which saves a point.
    fn edge_curve(&mut self, edge: &Edge, curve: &Curve) -> Reference {
        let start = self.body[edge.start].point;
        if let &Curve::Line { origin, direction } = curve
            && (start - origin).cross(direction).length() <= ON_LINE
        {
            let origin = start;
            return self
                .geometry
                .curve(&Curve::Line { origin, direction }, None);
        }
        self.geometry.curve(curve, Some(edge.range))
    }

    fn surface(&mut self, face: FaceId) -> Reference {
        self.once(Element::SurfaceOf(face), |writer| {
            let plan = writer.plan;
            let surface = &plan.body[face].surface;
            writer.geometry.surface(surface, plan.region(face))
        })
    }

    fn face(&mut self, id: FaceId, is_in_void: bool) {
        let Self { plan, body, .. } = *self;
        let rings: Vec<&Loop> = plan.loops[&id].iter().map(|&ring| &body[ring]).collect();
        let has_one_outer = rings.iter().filter(|ring| ring.outer).count() == 1;
        let mut bounds = Vec::with_capacity(rings.len());
        for ring in rings {
            let Some(entity) = self.ring(ring) else {
                continue;
            };
            let is_outer = ring.outer && has_one_outer;
            let kind = if is_outer {
                "FACE_OUTER_BOUND"
            } else {
                "FACE_BOUND"
            };
            let bound = self.add(kind, &[&NO_NAME, &entity, &!is_in_void]);
            // Some readers take the first bound for the outer one.
            bounds.insert(if is_outer { 0 } else { bounds.len() }, bound);
        }
        let surface = self.surface(id);
        let face = &body[id];
        let is_turned = is_turned_round(&face.surface, plan.region(id));
        let same_sense = !(face.reversed ^ is_turned ^ is_in_void);
        let entity = self.add("ADVANCED_FACE", &[&NO_NAME, &bounds, &surface, &same_sense]);
        self.elements.insert(Element::Face(id), entity);
    }

    /// `None` is a loop without coedges.
    fn ring(&mut self, ring: &Loop) -> Option<Reference> {
        let body = self.body;
        let mut uses = Vec::with_capacity(ring.coedges.len());
        for coedge in &ring.coedges {
            if let Some(curve) = &body[coedge.edge].curve
                && !is_pole(body, coedge.edge)
            {
                let edge = self.edge(coedge.edge, curve);
                uses.push(self.add(
                    "ORIENTED_EDGE",
                    &[&NO_NAME, &DERIVED, &DERIVED, &edge, &coedge.forward],
                ));
            }
        }
        if uses.is_empty() {
            let vertex = self.vertex(body[ring.coedges.first()?.edge].start);
            return Some(self.add("VERTEX_LOOP", &[&NO_NAME, &vertex]));
        }
        Some(self.add("EDGE_LOOP", &[&NO_NAME, &uses]))
    }

    /// A curve that is trimmed by points, and by parameters too where readers agree on those.
    fn wire(&mut self, id: EdgeId) -> Option<Reference> {
        let edge = &self.body[id];
        let curve = edge.curve.as_deref()?;
        let basis = self.geometry.curve(curve, Some(edge.range));
        let [start, end] = edge.range.map(|t| self.geometry.point(curve.point(t)));
        let parameters = match curve {
            Curve::Parabola { .. } | Curve::Offset { .. } => None,
            Curve::Circle { .. } | Curve::Ellipse { .. } => {
                let whole_turns = (edge.range[0] / TAU).floor() * TAU;
                Some(edge.range.map(|angle| angle - whole_turns))
            }
            _ => Some(edge.range),
        };
        let mut add = |from: &[&dyn Attribute], to: &[&dyn Attribute], master| {
            let master = Token(master);
            self.add(
                "TRIMMED_CURVE",
                &[&NO_NAME, &basis, &from, &to, &true, &master],
            )
        };
        let entity = match parameters {
            Some([from, to]) => add(
                &[&start, &Typed("PARAMETER_VALUE", &[&from])],
                &[&end, &Typed("PARAMETER_VALUE", &[&to])],
                ".PARAMETER.",
            ),
            None => add(&[&start], &[&end], ".CARTESIAN."),
        };
        self.elements.insert(Element::Edge(id), entity);
        Some(entity)
    }
}
