//! New faces for the neighbours of a feature to close against.
//!
//! A concave region can be wrapped by a flat lid on its whole rim, or by a ruled face between two
//! opposite edges of the rim. A blend that is removed only in part gets a flat cap where it is cut.
//! A new face borders only those edges to begin with, and healing closes the gaps between them.

use std::sync::Arc;

use brepress_brep::tolerance::Tolerances;
use brepress_brep::tolerance::removal::{IN_PLANE_SHARE, ON_CURVE_SHARE};
use brepress_brep::{
    Basis, Curve, EdgeId, Face, Frame, Graph, SplineSurface, Surface, spaced, through_points,
};
use glam::DVec3;

use super::half_edge::{HalfEdge, Link, LinkedLoops};
use super::rail::Rail;
use crate::recognize::Faces;

/// The rails of a ruled face are interpolated in so many spans: the first count that is enough.
const SPAN_COUNTS: [usize; 3] = [16, 64, 256];
/// A rail is tested for lying in a plane at the ends of this many chords.
const PLANE_CHORDS: usize = 6;
/// Only this many edges of a rim are paired, since the work grows with the cube of their number.
const MAX_PAIRED_RAILS: usize = 40;
/// Only this many ruled faces are offered, since each costs a whole attempt at healing.
const MAX_RULED_FACES: usize = 2;
/// Two rails are opposite if they run against each other within about 45°.
const MIN_OPPOSITE_COSINE: f64 = 0.7;
/// The rim may stand above a ruled face by this share of the face's size, so that a rim which is
/// level with it passes.
const HEIGHT_MARGIN: f64 = 1e-3;

#[derive(Clone)]
pub(in crate::reduce) struct Loft {
    face: Face,
    /// Rim edges, in the order in which the new face passes them.
    rails: Vec<Rail>,
}

impl Loft {
    /// The wraps across a concave region that are worth trying, best first.
    pub fn across(graph: &Graph, feature: &Faces, tolerances: Tolerances) -> Vec<Self> {
        let rim: Vec<_> = feature
            .iter()
            .flat_map(|&face| graph.neighbours(face))
            .filter_map(|(edge, _)| Rail::of(graph, edge, feature))
            .collect();
        let mut lofts = Vec::new();
        if let Some(rails) = in_loop_order(graph, &rim)
            && let Some(frame) = common_plane(graph, &rails, tolerances)
        {
            lofts.push(Self::new(graph, Surface::Plane(frame), rails));
        }
        for pair in opposite_pairs(graph, &rim) {
            let surface = match common_plane(graph, &pair, tolerances) {
                Some(frame) => Some(Surface::Plane(frame)),
                None => ruled_surface(graph, pair, tolerances),
            };
            if let Some(surface) = surface {
                lofts.push(Self::new(graph, surface, pair.into()));
            }
        }
        lofts
    }

    /// A flat end for a blend that stays, on the cross edge where the part that goes begins.
    pub fn cap(
        graph: &Graph,
        feature: &Faces,
        edge: EdgeId,
        tolerances: Tolerances,
    ) -> Option<Self> {
        let rail = Rail::of(graph, edge, feature)?;
        let frame = common_plane(graph, &[rail], tolerances)?;
        // The cap fills the corner outside the arc, not the inside, so it faces the other way.
        let flipped = Frame {
            x: frame.y,
            y: frame.x,
            z: -frame.z,
            ..frame
        };
        Some(Self::new(graph, Surface::Plane(flipped), vec![rail]))
    }

    fn new(graph: &Graph, surface: Surface, rails: Vec<Rail>) -> Self {
        // The shell, the colour and the tolerance are those of a neighbour.
        let neighbour = &graph[rails[0].host];
        let face = Face {
            surface: Arc::new(surface),
            reversed: false,
            sources: Vec::new(),
            ..*neighbour
        };
        Self { face, rails }
    }

    /// The half-edges of the neighbours that the new face will border.
    pub(super) fn half_edges(&self) -> impl Iterator<Item = HalfEdge> {
        self.rails.iter().map(|rail| rail.half)
    }

    /// Adds the face, with one loop that has a gap after each rail.
    pub(super) fn insert(&self, graph: &mut Graph, loops: &mut LinkedLoops) {
        let face = graph.add_face(self.face.clone());
        loops.add_face(face);
        for (i, rail) in self.rails.iter().enumerate() {
            let next = self.rails[(i + 1) % self.rails.len()];
            loops
                .links
                .insert(rail.half.twin(), Link::new(face, next.half.twin()));
        }
    }
}

/// The rim in the order in which a new face would pass it, if it is one loop.
fn in_loop_order(graph: &Graph, rim: &[Rail]) -> Option<Vec<Rail>> {
    let mut rails = rim.to_vec();
    for placed in 1..rails.len() {
        // The new face runs along each rail against the rail's own direction.
        let reached = rails[placed - 1].half.twin().head(graph);
        let next = (placed..rails.len()).find(|&i| rails[i].half.head(graph) == reached)?;
        rails.swap(placed, next);
    }
    Some(rails)
}

/// The few pairs of opposite rails that span the most, with nothing of the rim above them.
fn opposite_pairs(graph: &Graph, rim: &[Rail]) -> Vec<[Rail; 2]> {
    let chords: Vec<_> = rim
        .iter()
        .take(MAX_PAIRED_RAILS)
        .map(|rail| rail.points(graph, 1))
        .collect();
    let mut pairs = Vec::new();
    for (i, first) in chords.iter().enumerate() {
        for (j, second) in chords[..i].iter().enumerate() {
            let corners = [first[1], first[0], second[1], second[0]];
            if let Some(size) = spanned_size(corners, &chords) {
                pairs.push((size, [rim[i], rim[j]]));
            }
        }
    }
    pairs.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    pairs
        .into_iter()
        .take(MAX_RULED_FACES)
        .map(|(_, pair)| pair)
        .collect()
}

/// Twice the area of a quadrilateral, if its first and third sides are opposite and no end of a
/// chord of the rim stands above it.
fn spanned_size(corners: [DVec3; 4], rim: &[Vec<DVec3>]) -> Option<f64> {
    let [a, b, c, d] = corners;
    let normal = (c - a).cross(d - b);
    let centre = (a + b + c + d) / 4.0;
    let height = |point: &DVec3| (point - centre).dot(normal.normalize());
    let highest_corner = corners.iter().map(height).fold(0.0, f64::max);
    let ceiling = highest_corner + HEIGHT_MARGIN * normal.length().sqrt();

    let are_opposite = (b - a).normalize().dot((c - d).normalize()) > MIN_OPPOSITE_COSINE;
    let is_usable = are_opposite && rim.iter().flatten().all(|end| height(end) < ceiling);
    is_usable.then(|| normal.length())
}

/// The plane that some rails lie in, facing so that a new face passes them anticlockwise.
fn common_plane(graph: &Graph, rails: &[Rail], tolerances: Tolerances) -> Option<Frame> {
    let points: Vec<_> = rails
        .iter()
        .flat_map(|rail| rail.points(graph, PLANE_CHORDS).into_iter().rev())
        .collect();
    let origin = *points.first()?;
    let area_vector: DVec3 = points
        .windows(2)
        .map(|side| (side[0] - origin).cross(side[1] - origin))
        .sum();
    let z = area_vector.try_normalize()?;
    let x = z.any_orthonormal_vector();
    let y = z.cross(x);
    let tolerance = IN_PLANE_SHARE * tolerances.loose;
    let is_flat = points
        .iter()
        .all(|point| (point - origin).dot(z).abs() < tolerance);
    is_flat.then_some(Frame { origin, x, y, z })
}

/// Its u runs along the first rail as the new face passes it, and its v across to the second.
fn ruled_surface(graph: &Graph, pair: [Rail; 2], tolerances: Tolerances) -> Option<Surface> {
    let curves = SPAN_COUNTS.into_iter().find_map(|spans| {
        let [mut first, second] = pair.map(|rail| rail.points(graph, 2 * spans));
        first.reverse();
        Some([
            interpolate(&first, tolerances)?,
            interpolate(&second, tolerances)?,
        ])
    })?;
    let [Curve::Spline(first), Curve::Spline(second)] = curves else {
        return None;
    };
    let poles = first
        .poles
        .iter()
        .zip(&second.poles)
        .flat_map(|(a, b)| [*a, *b])
        .collect();
    let linear = Basis {
        degree: 1,
        periodic: false,
        poles: 2,
        knots: vec![0.0, 0.0, 1.0, 1.0],
    };
    Some(Surface::Spline(SplineSurface {
        poles,
        u: first.basis,
        v: linear,
    }))
}

/// A curve through every other point, if it also passes close to those between.
fn interpolate(points: &[DVec3], tolerances: Tolerances) -> Option<Curve> {
    let every_other: Vec<_> = points.iter().copied().step_by(2).collect();
    let curve = through_points(&every_other);
    let tolerance = ON_CURVE_SHARE * tolerances.loose;
    let is_close = spaced([0.0, 1.0], points.len() - 1)
        .zip(points)
        .all(|(t, &point)| curve.point(t).distance(point) < tolerance);
    is_close.then_some(curve)
}
