//! An edge with a loose end, and what it would take to bring that end to a point.
//!
//! An edge that exists already slides along its curve, or is stretched past the curve's end. An
//! edge that the search has only just started has no curve yet, and can go wherever its two faces
//! meet with the right convexity.

use std::sync::Arc;

use brepress_brep::tolerance::{TANGENT, Tolerances};
use brepress_brep::{Curve, Domain, EdgeId, Graph, Projector};
use glam::DVec3;

use super::half_edge::HalfEdge;

/// Makes a point that is on an edge's curve win over one that is nearer but a little off it.
const OFF_CURVE_COST: f64 = 100.0;
/// Makes sliding along a curve win over stretching as far, which needs a new curve.
const STRETCH_COST: f64 = 1.1;
/// A line or a conic can only have missed a point by its own inexactness, so it is stretched only
/// to points within about 8° of straight ahead.
const MIN_ANALYTIC_STRETCH_COSINE: f64 = 0.99;
/// An end may slide back by this many times its edge's length if the other end is loose too, since
/// that end may be about to move away. Otherwise it may slide back by one length.
const MAX_RETREAT_WITH_LOOSE_TAIL: f64 = 3.0;

#[derive(Clone)]
pub(super) struct LooseEnd {
    /// Where the end is now.
    pub point: DVec3,
    /// Unknown where its faces are tangent, or where a new edge may run either way.
    pub convex: Option<bool>,
    /// None for a new edge, which has only its starting point so far.
    pub existing: Option<ExistingEdge>,
    /// The directions in which straight edges leave a new edge's starting point. The new edge may
    /// not run along them.
    pub blocked_directions: Vec<DVec3>,
}

/// An edge that has a curve, with its loose end as its head.
#[derive(Clone)]
pub(super) struct ExistingEdge {
    pub id: EdgeId,
    pub curve: Arc<Curve>,
    /// The parameter at the loose end.
    pub head: f64,
    /// The parameter at the other end.
    tail: f64,
    tail_is_loose: bool,
}

/// How a loose end gets to a point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Move {
    /// About how far the end moves.
    pub cost: f64,
    /// The new end's parameter, if the edge's present curve passes through it.
    pub parameter: Option<f64>,
    pub convex: Option<bool>,
}

/// Whether an edge is convex at a point, unless its faces are tangent there. `sides` are the face
/// on the left of `direction` and that on its right.
fn is_convex([left, right]: [&Projector; 2], point: DVec3, direction: DVec3) -> Option<bool> {
    let axis = left.foot(point).normal.cross(right.foot(point).normal);
    (axis.length() > TANGENT).then(|| axis.dot(direction) > 0.0)
}

/// An unknown convexity agrees with any.
pub(super) fn convexities_agree(a: Option<bool>, b: Option<bool>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => a == b,
        _ => true,
    }
}

impl LooseEnd {
    /// The head of a half-edge. `sides` are its own face and its twin's.
    pub fn at_head(
        graph: &Graph,
        half: HalfEdge,
        sides: [&Projector; 2],
        tail_is_loose: bool,
    ) -> Option<Self> {
        let [tail, head] = half.span(graph);
        let edge = ExistingEdge {
            id: half.edge,
            curve: graph[half.edge].curve.clone()?,
            head,
            tail,
            tail_is_loose,
        };
        let point = edge.curve.point(head);
        Some(Self {
            point,
            convex: is_convex(sides, point, edge.velocity()),
            existing: Some(edge),
            blocked_directions: Vec::new(),
        })
    }

    pub fn edge_id(&self) -> Option<EdgeId> {
        self.existing.as_ref().map(|edge| edge.id)
    }

    /// The move that leaves the end where it is.
    pub fn stay(&self) -> Move {
        Move {
            parameter: self.existing.as_ref().map(|edge| edge.head),
            ..Move::default()
        }
    }

    /// The move to a point, if there is one. `sides` are the faces on the left and on the right.
    pub fn move_to(
        &self,
        target: DVec3,
        sides: [&Projector; 2],
        tolerances: Tolerances,
    ) -> Option<Move> {
        let Some(edge) = &self.existing else {
            return self.grow_to(target, sides, tolerances);
        };
        let moved = edge
            .slide_to(target, tolerances)
            .or_else(|| edge.stretch_by(target - self.point))?;
        Some(Move {
            convex: self.convex,
            ..moved
        })
    }

    /// Draws a new edge from its starting point to the target.
    fn grow_to(
        &self,
        target: DVec3,
        sides: [&Projector; 2],
        tolerances: Tolerances,
    ) -> Option<Move> {
        let chord = target - self.point;
        if chord.length() < tolerances.loose {
            // Such an edge is dropped later, so its convexity does not matter.
            return Some(Move::default());
        }
        let is_blocked = self.blocked_directions.iter().any(|&blocked| {
            chord.dot(blocked) > 0.0 && chord.cross(blocked).length() < tolerances.loose
        });
        if is_blocked {
            return None;
        }
        let at_start = is_convex(sides, self.point, chord);
        let at_target = is_convex(sides, target, chord);
        let convex = Some(at_start.or(at_target)?);
        if !convexities_agree(at_start, at_target) || !convexities_agree(self.convex, convex) {
            return None;
        }
        Some(Move {
            cost: chord.length(),
            parameter: None,
            convex,
        })
    }

    /// The move to the edge's own other end, which makes it a closed edge.
    pub fn move_to_own_tail(&self, tolerances: Tolerances) -> Option<Move> {
        let edge = self.existing.as_ref()?;
        if let Some(period) = edge.curve.domain().period() {
            let t = edge.tail + period * edge.sense();
            return Some(Move {
                cost: (t - edge.head).abs() * edge.velocity().length(),
                parameter: Some(t),
                convex: None,
            });
        }
        let gap = edge.curve.point(edge.tail) - self.point;
        if gap.length() < tolerances.loose {
            Some(self.stay())
        } else {
            edge.stretch_by(gap)
        }
    }
}

impl ExistingEdge {
    /// 1 if the parameter grows towards the loose end, and -1 if it falls.
    pub fn sense(&self) -> f64 {
        (self.head - self.tail).signum()
    }

    /// The curve's derivative at the loose end, pointing away from the edge.
    pub fn velocity(&self) -> DVec3 {
        let (_, derivative) = self.curve.jet(self.head);
        derivative * self.sense()
    }

    /// Moves the end along the curve, if the target is on it.
    fn slide_to(&self, target: DVec3, tolerances: Tolerances) -> Option<Move> {
        let speed = self.velocity().length();
        let lengths = if self.tail_is_loose {
            MAX_RETREAT_WITH_LOOSE_TAIL
        } else {
            1.0
        };
        let max_retreat = (self.head - self.tail).abs() * lengths + tolerances.loose / speed;
        let inverts_edge = |t: f64| (self.head - t) * self.sense() > max_retreat;

        let mut t = self.curve.project(target, Some(self.head));
        match self.curve.domain() {
            // On a closed curve, a point that is too far behind is also ahead.
            Domain::Round([low, high]) if inverts_edge(t) => t += (high - low) * self.sense(),
            Domain::Between([low, high]) => t = t.clamp(low, high),
            _ => {}
        }
        let miss = self.curve.point(t).distance(target);
        (miss < tolerances.loose && !inverts_edge(t)).then_some(Move {
            cost: (t - self.head).abs() * speed + OFF_CURVE_COST * miss,
            parameter: Some(t),
            convex: None,
        })
    }

    /// Moves the end off its curve. The edge gets a new curve later.
    fn stretch_by(&self, offset: DVec3) -> Option<Move> {
        let min_cosine = match *self.curve {
            // A spline just stops, and the true intersection may bend anywhere beyond it.
            Curve::Spline(_) => 0.0,
            _ => MIN_ANALYTIC_STRETCH_COSINE,
        };
        let is_ahead = offset.normalize().dot(self.velocity().normalize()) > min_cosine;
        is_ahead.then(|| Move {
            cost: STRETCH_COST * offset.length(),
            parameter: None,
            convex: None,
        })
    }
}
