//! An edge with a loose end, and what it would take to bring that end to a point.

use std::sync::Arc;

use glam::DVec3;

use super::web::Half;
use brepress_brep::tolerance::{TANGENT, Tolerances};
use brepress_brep::{Curve, Domain, EdgeId, Graph, Projector};

/// Makes a point that is on an edge's curve win over one that is nearer but a little off it.
const OFF_CURVE_COST: f64 = 100.0;

#[derive(Clone)]
pub(super) struct Ray {
    pub origin: DVec3,
    /// Unknown where its faces are tangent, or where a new edge may run either way.
    pub convex: Option<bool>,
    /// A new edge has only its origin so far.
    pub spoke: Option<Spoke>,
    /// The straight edges that end at a new edge's origin, as directions. It may not run back along them.
    pub taken: Vec<DVec3>,
}

#[derive(Clone)]
pub(super) struct Spoke {
    pub edge: EdgeId,
    pub curve: Arc<Curve>,
    /// The parameters of its loose end and its other end.
    pub tip: f64,
    tail: f64,
    tail_is_loose: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reach {
    /// About how far the end moves.
    pub cost: f64,
    /// The new end's parameter, where the edge's present curve passes through it.
    pub t: Option<f64>,
    pub convex: Option<bool>,
}

/// `sides` are the face on the left of `direction` and that on its right.
fn is_convex(sides: [&Projector; 2], point: DVec3, direction: DVec3) -> Option<bool> {
    let axis = sides[0]
        .foot(point)
        .normal
        .cross(sides[1].foot(point).normal);
    (axis.length() > TANGENT).then(|| axis.dot(direction) > 0.0)
}

pub(super) fn agree(a: Option<bool>, b: Option<bool>) -> bool {
    a.zip(b).is_none_or(|(a, b)| a == b)
}

impl Ray {
    pub fn along(
        graph: &Graph,
        half: Half,
        sides: [&Projector; 2],
        tail_is_loose: bool,
    ) -> Option<Self> {
        let (edge, [low, high]) = (half.edge, graph[half.edge].range);
        let (tail, tip) = if half.forward {
            (low, high)
        } else {
            (high, low)
        };
        let spoke = Spoke {
            edge,
            curve: graph[edge].curve.clone()?,
            tip,
            tail,
            tail_is_loose,
        };
        let origin = spoke.curve.point(tip);
        Some(Self {
            origin,
            convex: is_convex(sides, origin, spoke.heading()),
            spoke: Some(spoke),
            taken: Vec::new(),
        })
    }

    pub fn reach(
        &self,
        point: DVec3,
        sides: [&Projector; 2],
        tolerances: Tolerances,
    ) -> Option<Reach> {
        let way = point - self.origin;
        if let Some(spoke) = &self.spoke {
            let reach = spoke
                .slide_to(point, tolerances)
                .or_else(|| spoke.stretch_by(way))?;
            return Some(Reach {
                convex: self.convex,
                ..reach
            });
        } else if way.length() < tolerances.loose {
            return Some(Reach::default());
        } else if self
            .taken
            .iter()
            .any(|back| way.dot(*back) > 0.0 && way.cross(*back).length() < tolerances.loose)
        {
            return None;
        }
        let [first, last] = [self.origin, point].map(|end| is_convex(sides, end, way));
        let convex = first.or(last)?;
        (agree(first, last) && agree(self.convex, Some(convex))).then(|| Reach {
            cost: way.length(),
            t: None,
            convex: Some(convex),
        })
    }

    /// For an edge whose two ends are to become one.
    pub fn close(&self, tolerances: Tolerances) -> Option<Reach> {
        let spoke = self.spoke.as_ref()?;
        let way = spoke.curve.point(spoke.tail) - self.origin;
        let Some(period) = spoke.curve.domain().period() else {
            let closed = Reach {
                t: Some(spoke.tip),
                ..Reach::default()
            };
            return if way.length() < tolerances.loose {
                Some(closed)
            } else {
                spoke.stretch_by(way)
            };
        };
        let t = spoke.tail + period * spoke.sense();
        Some(Reach {
            cost: (t - spoke.tip).abs() * spoke.heading().length(),
            t: Some(t),
            convex: None,
        })
    }
}

impl Spoke {
    pub fn sense(&self) -> f64 {
        (self.tip - self.tail).signum()
    }

    pub fn heading(&self) -> DVec3 {
        self.curve.jet(self.tip).1 * self.sense()
    }

    fn slide_to(&self, point: DVec3, tolerances: Tolerances) -> Option<Reach> {
        let (speed, mut t) = (
            self.heading().length(),
            self.curve.project(point, Some(self.tip)),
        );
        // An edge may lose its whole length, and more if its other end is about to move away.
        let spare = (self.tip - self.tail).abs() * if self.tail_is_loose { 3.0 } else { 1.0 }
            + tolerances.loose / speed;
        let inverted = |t: f64| (self.tip - t) * self.sense() > spare;
        match self.curve.domain() {
            Domain::Round([low, high]) if inverted(t) => t += (high - low) * self.sense(),
            Domain::Between([low, high]) => t = t.clamp(low, high),
            _ => {}
        }
        let off = self.curve.point(t).distance(point);
        let cost = (t - self.tip).abs() * speed + OFF_CURVE_COST * off;
        (off < tolerances.loose && !inverted(t)).then_some(Reach {
            cost,
            t: Some(t),
            convex: None,
        })
    }

    /// Past the end of its curve. A line or a conic can only have missed by its own inexactness.
    fn stretch_by(&self, way: DVec3) -> Option<Reach> {
        let least = if matches!(*self.curve, Curve::Spline(_)) {
            0.0
        } else {
            0.99
        };
        let ahead = way.normalize().dot(self.heading().normalize()) > least;
        ahead.then(|| Reach {
            cost: 1.1 * way.length(),
            t: None,
            convex: None,
        })
    }
}
