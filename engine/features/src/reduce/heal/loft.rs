//! A wrap across a concave region: a ruled face between two edges of its rim, or a flat lid on all of them.

use std::sync::Arc;

use glam::DVec3;

use super::Rail;
use super::web::{Half, Use, Web};
use crate::recognize::Faces;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{
    Basis, Curve, EdgeId, Face, Frame, Graph, SplineSurface, Surface, spaced, through_points,
};

/// Rails that are not both straight are matched at this many points, at the least.
const STATIONS: usize = 16;

#[derive(Clone)]
pub(in crate::reduce) struct Loft {
    face: Face,
    /// Rim edges, in the order in which the new face passes them.
    ring: Vec<Rail>,
}

impl Loft {
    /// The wraps worth trying, best first.
    pub fn across(graph: &Graph, feature: &Faces, tolerances: Tolerances) -> Vec<Self> {
        let rim = feature.iter().flat_map(|&face| graph.neighbours(face));
        let rim: Vec<_> = rim
            .filter_map(|(edge, _)| Rail::of(graph, edge, feature))
            .collect();
        let loft = |surface: Surface, ring: Vec<Rail>| Self::new(graph, surface, ring);
        let lid = in_turn(graph, &rim)
            .and_then(|ring| Some(loft(plane(graph, &ring, tolerances)?, ring)));
        let ruled = opposite_pairs(graph, &rim).into_iter().filter_map(|pair| {
            Some(loft(
                plane(graph, &pair, tolerances).or_else(|| ruled(graph, pair, tolerances))?,
                pair.into(),
            ))
        });
        lid.into_iter().chain(ruled).collect()
    }

    /// A flat end for a blend that stays, on the cross edge where the part that goes begins.
    pub fn cap(
        graph: &Graph,
        feature: &Faces,
        edge: EdgeId,
        tolerances: Tolerances,
    ) -> Option<Self> {
        let rail = Rail::of(graph, edge, feature)?;
        let Surface::Plane(frame) = plane(graph, &[rail], tolerances)? else {
            return None;
        };
        // It fills the corner outside the arc, not the inside.
        let outwards = Frame {
            x: frame.y,
            y: frame.x,
            z: -frame.z,
            ..frame
        };
        Some(Self::new(graph, Surface::Plane(outwards), vec![rail]))
    }

    fn new(graph: &Graph, surface: Surface, ring: Vec<Rail>) -> Self {
        let beside = graph[ring[0].host].clone();
        Self {
            face: Face {
                surface: Arc::new(surface),
                reversed: false,
                sources: Vec::new(),
                ..beside
            },
            ring,
        }
    }

    pub(super) fn rails(&self) -> impl Iterator<Item = Half> {
        self.ring.iter().map(|rail| rail.half)
    }

    pub(super) fn insert(&self, graph: &mut Graph, web: &mut Web) {
        let face = graph.add_face(self.face.clone());
        web.faces.insert(face, face);
        let pairs = self.ring.iter().zip(self.ring.iter().cycle().skip(1));
        web.uses
            .extend(pairs.map(|(rail, next)| (rail.half.twin(), Use::new(face, next.half.twin()))));
    }
}

/// The rim as the new face would pass it, if it is one loop.
fn in_turn(graph: &Graph, rim: &[Rail]) -> Option<Vec<Rail>> {
    let mut ring = rim.to_vec();
    for placed in 1..ring.len() {
        let end = ring[placed - 1].half.twin().tip(graph);
        let next = (placed..ring.len()).find(|&i| ring[i].half.tip(graph) == end)?;
        ring.swap(placed, next);
    }
    Some(ring)
}

/// The few pairs of edges that run against each other and span the most, with nothing of the rim above them.
fn opposite_pairs(graph: &Graph, rim: &[Rail]) -> Vec<[Rail; 2]> {
    const MAX_RIM: usize = 40;
    let ends: Vec<_> = rim
        .iter()
        .take(MAX_RIM)
        .map(|rail| rail.points(graph, 1))
        .collect();
    let mut pairs = Vec::new();
    for (i, j) in (0..ends.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let [a, b, c, d] = [ends[i][1], ends[i][0], ends[j][1], ends[j][0]];
        let (normal, centre) = ((c - a).cross(d - b), (a + b + c + d) / 4.0);
        let height = |point: &DVec3| (point - centre).dot(normal.normalize());
        let highest =
            [a, b, c, d].iter().map(height).fold(0.0, f64::max) + 1e-3 * normal.length().sqrt();
        if (b - a).normalize().dot((c - d).normalize()) > 0.7
            && ends.iter().flatten().all(|end| height(end) < highest)
        {
            pairs.push((normal.length(), [rim[i], rim[j]]));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs.into_iter().take(2).map(|(_, pair)| pair).collect()
}

fn plane(graph: &Graph, ring: &[Rail], tolerances: Tolerances) -> Option<Surface> {
    let points: Vec<_> = ring
        .iter()
        .flat_map(|rail| rail.points(graph, 6).into_iter().rev())
        .collect();
    let origin = *points.first()?;
    let z = points
        .windows(2)
        .map(|side| (side[0] - origin).cross(side[1] - origin))
        .sum::<DVec3>()
        .try_normalize()?;
    let (x, y) = (
        z.any_orthonormal_vector(),
        z.cross(z.any_orthonormal_vector()),
    );
    let flat = points
        .iter()
        .all(|point| (point - origin).dot(z).abs() < tolerances.loose / 2.0);
    flat.then_some(Surface::Plane(Frame { origin, x, y, z }))
}

/// Runs along the first rail as the new face passes it, and from there across to the second.
fn ruled(graph: &Graph, pair: [Rail; 2], tolerances: Tolerances) -> Option<Surface> {
    let follow = |stations: usize| {
        let mut sides = pair.map(|rail| rail.points(graph, 2 * stations));
        sides[0].reverse();
        let curves = sides
            .each_ref()
            .map(|points| through_points(&Vec::from_iter(points.iter().copied().step_by(2))));
        let close = |(curve, points): (&Curve, &Vec<DVec3>)| {
            let along = spaced([0.0, 1.0], 2 * stations).zip(points);
            along
                .into_iter()
                .all(|(t, point)| curve.point(t).distance(*point) < tolerances.loose / 4.0)
        };
        curves.iter().zip(&sides).all(close).then_some(curves)
    };
    let [Curve::Spline(first), Curve::Spline(second)] =
        [1, 4, 16].into_iter().find_map(|n| follow(n * STATIONS))?
    else {
        return None;
    };
    Some(Surface::Spline(SplineSurface {
        poles: first
            .poles
            .iter()
            .zip(&second.poles)
            .flat_map(|(a, b)| [*a, *b])
            .collect(),
        u: first.basis,
        v: Basis {
            degree: 1,
            periodic: false,
            poles: 2,
            knots: vec![0.0, 0.0, 1.0, 1.0],
        },
    }))
}
