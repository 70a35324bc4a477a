//! Cubic Hermite splines, which pass given points with given derivatives.
//!
//! Each span depends only on its two nodes. So a fit can split the spans that are not close enough
//! and leave the others as they are.

use glam::DVec3;

use crate::curve::Curve;
use crate::spline::SplineCurve;

/// A fit splits its spans at most this often.
pub(crate) const MAX_ROUNDS: usize = 9;
/// Keeps a curve that will not settle from asking for endless work.
pub(crate) const MAX_NODES: usize = 400;
/// A span is tested at this share of its length. Halfway, the errors of a symmetric span cancel.
const TEST_SHARE: f64 = 0.4;

/// A point that a spline passes at parameter `t`, with its derivative there.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub t: f64,
    pub point: DVec3,
    pub slope: DVec3,
}

impl Node {
    /// The point in the middle of the span from this node to the next.
    pub fn halfway_to(self, next: Self) -> DVec3 {
        let bulge = (self.slope - next.slope) * (next.t - self.t) / 8.0;
        self.point.midpoint(next.point) + bulge
    }
}

/// The spline through two or more nodes, as a B-spline.
///
/// Double knots make it smooth to the first derivative, and leave two poles to each node.
pub(crate) fn spline_through(nodes: &[Node]) -> Curve {
    let first = nodes[0];
    let last = nodes[nodes.len() - 1];

    let mut poles = Vec::with_capacity(2 * nodes.len());
    poles.push(first.point.extend(1.0));
    for [from, to] in nodes.array_windows() {
        // The inner Bézier points of a span lie a third of the way along its ends' derivatives.
        let third = (to.t - from.t) / 3.0;
        poles.push((from.point + from.slope * third).extend(1.0));
        poles.push((to.point - to.slope * third).extend(1.0));
    }
    poles.push(last.point.extend(1.0));

    // The knots at the ends count four times, so that the spline starts and ends at a pole.
    let mut knots = Vec::with_capacity(2 * nodes.len() + 4);
    knots.extend([first.t; 2]);
    knots.extend(nodes.iter().flat_map(|node| [node.t; 2]));
    knots.extend([last.t; 2]);

    Curve::Spline(SplineCurve::open(3, knots, poles))
}

/// Adds nodes until every span is close enough, or until the limits above are reached.
///
/// `correct` is given a parameter and the spline's present point there. It returns the node to
/// insert if that point is too far from the true curve.
pub(crate) fn refine(
    mut nodes: Vec<Node>,
    correct: impl Fn(f64, DVec3) -> Option<Node>,
) -> Vec<Node> {
    for _ in 0..MAX_ROUNDS {
        let mut finer = vec![nodes[0]];
        for span @ [from, to] in nodes.array_windows() {
            let t = from.t + TEST_SHARE * (to.t - from.t);
            let on_spline = spline_through(span).point(t);
            finer.extend(correct(t, on_spline));
            finer.push(*to);
        }
        let is_settled = finer.len() == nodes.len();
        if is_settled || finer.len() > MAX_NODES {
            break;
        }
        nodes = finer;
    }
    nodes
}
