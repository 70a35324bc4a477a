//! The faces that divided curves enclose in the XY plane.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat3, DVec2, DVec3};
use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::index::clusters;
use super::{Ring, Stroke};
use brepress_brep::spaced;

/// An edge in one direction: twice its number, plus one if it runs backwards.
pub(super) type Side = usize;

pub struct Regions {
    pub(super) edges: Vec<Stroke>,
    /// Where each side starts.
    pub(super) starts: Vec<usize>,
    pub faces: Vec<Region>,
}

pub struct Region {
    /// The outer one first. The face is on their left.
    pub loops: Vec<Boundary>,
    /// How many separate outlines lie around it. A hole in a plate has one.
    pub depth: usize,
}

pub struct Boundary {
    pub(super) sides: Vec<Side>,
    pub ring: Ring,
    pub area: f64,
}

impl Region {
    pub fn area(&self) -> f64 {
        self.loops.iter().map(|boundary| boundary.area).sum()
    }
}

impl Regions {
    /// The strokes must meet only at their ends, within `reach`.
    pub fn new(mut edges: Vec<Stroke>, reach: f64) -> Self {
        edges.retain(|edge| edge.length() > reach);
        // Splitting leaves twins where curves of different kinds ran along each other.
        let anchors: Vec<_> = edges.iter().map(Stroke::anchor).collect();
        let twins = clusters(&anchors, reach, |a, b| edges[a].coincides(&edges[b], reach));
        let edges: Vec<_> = edges
            .into_iter()
            .enumerate()
            .filter(|(id, _)| twins[*id] == *id)
            .map(|(_, edge)| edge)
            .collect();
        let ends: Vec<_> = edges.iter().flat_map(Stroke::ends).collect();
        let mut regions = Self {
            edges,
            starts: clusters(&ends, reach, |_, _| true),
            faces: Vec::new(),
        };

        // An edge with the same face on both sides encloses nothing.
        let mut cycle_of = vec![0; ends.len()];
        for (id, cycle) in regions
            .cycles((0..ends.len()).collect())
            .into_iter()
            .enumerate()
        {
            cycle.into_iter().for_each(|side| cycle_of[side] = id);
        }
        let cycles = regions.cycles(
            (0..ends.len())
                .filter(|&side| cycle_of[side] != cycle_of[side ^ 1])
                .collect(),
        );
        let boundaries = cycles
            .into_iter()
            .map(|sides| regions.boundary(sides, reach))
            .collect();
        regions.faces = regions.nested(boundaries);
        regions
    }

    /// A loop as strokes that follow each other.
    pub fn strokes(&self, boundary: &Boundary) -> Vec<Stroke> {
        boundary
            .sides
            .iter()
            .map(|&side| self.stroke(side))
            .collect()
    }

    /// A point where more than two edges meet.
    pub fn fork(&self) -> Option<DVec2> {
        let mut starts = self.starts.clone();
        starts.sort_unstable();
        starts
            .array_windows()
            .find(|[a, _, b]| a == b)
            .map(|[end, ..]| self.edges[end / 2].ends()[end % 2].truncate())
    }

    /// Makes holes of the faces that lie within one outline, or three, and so on.
    pub fn cut_holes(&mut self) {
        self.faces.retain(|face| face.depth % 2 == 0);
    }

    fn stroke(&self, side: Side) -> Stroke {
        if side.is_multiple_of(2) {
            self.edges[side / 2].clone()
        } else {
            self.edges[side / 2].reversed()
        }
    }

    /// From a side's start to the point at a share of it.
    fn lead(&self, side: Side, share: f64) -> DVec2 {
        let at = |share: f64| {
            self.edges[side / 2].at(if side.is_multiple_of(2) {
                share
            } else {
                1.0 - share
            })
        };
        (at(share) - at(0.0)).truncate()
    }

    fn cycles(&self, mut sides: Vec<Side>) -> Vec<Vec<Side>> {
        const PROBE: f64 = 0.3;
        let mut next = vec![None; self.starts.len()];
        sides.sort_by_key(|&side| self.starts[side]);
        for star in sides.chunk_by_mut(|&a, &b| self.starts[a] == self.starts[b]) {
            // Tangent curves leave in one direction, so they are told apart on a circle about the vertex.
            let radius = star
                .iter()
                .map(|&side| self.lead(side, PROBE).length())
                .fold(f64::INFINITY, f64::min);
            let bearing = |&side: &Side| {
                let mut shares = [0.0, PROBE];
                for _ in 0..if self.edges[side / 2].kind() == "line" {
                    0
                } else {
                    24
                } {
                    let middle = shares[0].midpoint(shares[1]);
                    shares[usize::from(self.lead(side, middle).length() > radius)] = middle;
                }
                (self.lead(side, shares[1]).to_angle() * 1e15) as i64
            };
            if star.len() > 2 {
                star.sort_by_cached_key(bearing);
            }
            for (place, &side) in star.iter().enumerate() {
                next[side ^ 1] = Some(star[(place + star.len() - 1) % star.len()]);
            }
        }
        let mut follow = |mut side: Side| {
            let mut cycle = Vec::new();
            while let Some(onward) = next[side].take() {
                cycle.push(std::mem::replace(&mut side, onward));
            }
            cycle
        };
        (0..self.starts.len())
            .map(&mut follow)
            .filter(|cycle| !cycle.is_empty())
            .collect()
    }

    fn boundary(&self, sides: Vec<Side>, sag: f64) -> Boundary {
        let (mut points, mut bows) = (Vec::new(), 0.0);
        for stroke in sides.iter().map(|&side| self.stroke(side)) {
            for &[from, to] in stroke.cuts(sag).array_windows() {
                let [a, middle, b] =
                    [from, from.midpoint(to), to].map(|t| stroke.curve.point(t).truncate());
                // The area between a chord and a parabola.
                bows += 2.0 / 3.0 * (middle - a).perp_dot(b - a);
                points.push(a);
            }
        }
        let ring = Ring::new(points);
        Boundary {
            sides,
            area: ring.area() + bows,
            ring,
        }
    }

    /// Clockwise loops go round whole outlines, and are the holes of the least face around them.
    fn nested(&self, boundaries: Vec<Boundary>) -> Vec<Region> {
        let mut outlines = UnionFind::new(self.starts.len());
        for &side in boundaries.iter().flat_map(|boundary| &boundary.sides) {
            outlines.union(self.starts[side], self.starts[side ^ 1]);
        }
        let outline = |boundary: &Boundary| outlines.find(self.starts[boundary.sides[0]]);
        let (outer, mut inner): (Vec<_>, Vec<_>) = boundaries
            .into_iter()
            .partition(|boundary| boundary.area > 0.0);
        let entry = |(id, boundary): (usize, &Boundary)| {
            let [low, high] = boundary.ring.extent();
            GeomWithData::new(Rectangle::from_corners(low.to_array(), high.to_array()), id)
        };
        let boxes = RTree::bulk_load(outer.iter().enumerate().map(entry).collect());
        let mut faces: Vec<_> = outer
            .into_iter()
            .map(|boundary| Region {
                loops: vec![boundary],
                depth: 0,
            })
            .collect();
        let mut depths = BTreeMap::new();
        inner.sort_by(|a, b| a.area.total_cmp(&b.area));
        for hole in inner {
            let point = hole.ring.points[0];
            let mut around: Vec<_> = boxes
                .locate_all_at_point(&point.to_array())
                .map(|entry| entry.data)
                .collect();
            around.sort_by(|&a, &b| faces[a].loops[0].area.total_cmp(&faces[b].loops[0].area));
            let holds = |rim: &Boundary| {
                rim.area > -hole.area && outline(rim) != outline(&hole) && rim.ring.contains(point)
            };
            if let Some(face) = around
                .into_iter()
                .find(|&face| holds(&faces[face].loops[0]))
            {
                depths.insert(
                    outline(&hole),
                    depths.get(&outline(&faces[face].loops[0])).unwrap_or(&0) + 1,
                );
                faces[face].loops.push(hole);
            }
        }
        faces
            .iter_mut()
            .for_each(|face| face.depth = *depths.get(&outline(&face.loops[0])).unwrap_or(&0));
        faces
    }
}

/// The placement of the plane that holds the most length of curve, and which strokes lie in it.
pub fn plane_of(strokes: &[&Stroke], tolerance: f64) -> (DAffine3, Vec<bool>) {
    const SAMPLED: usize = 16;
    let height = |stroke: &Stroke, normal: DVec3| {
        let level = stroke.at(0.0).dot(normal);
        let probes = if stroke.kind() == "line" { 1 } else { 7 };
        spaced([0.0, 1.0], probes)
            .all(|share| (stroke.at(share).dot(normal) - level).abs() <= tolerance)
            .then_some(level)
    };
    let level_in = |normal: DVec3| {
        let mut lengths = BTreeMap::<i64, (f64, f64)>::new();
        for (stroke, level) in strokes
            .iter()
            .filter_map(|stroke| Some((stroke, height(stroke, normal)?)))
        {
            lengths
                .entry((level / (4.0 * tolerance)).round() as i64)
                .or_insert((0.0, level))
                .0 += stroke.length();
        }
        let (length, level) = lengths
            .into_values()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        (length, level, normal)
    };
    let mut best = level_in(DVec3::Z);
    if best.0 < 0.5 * strokes.iter().map(|stroke| stroke.length()).sum::<f64>() {
        let spanned = strokes
            .array_windows()
            .step_by(strokes.len().div_ceil(SAMPLED))
            .flat_map(|[a, b]| {
                [
                    (a.at(0.0), a.at(0.3), a.at(0.7)),
                    (a.at(0.0), a.at(0.7), b.at(0.5)),
                ]
            });
        let normals = spanned.filter_map(|(a, b, c)| (b - a).cross(c - a).try_normalize());
        let others = [DVec3::Y, DVec3::X]
            .into_iter()
            .chain(normals)
            .map(level_in);
        best = others.fold(best, |best, other| {
            if other.0 > 1.001 * best.0 {
                other
            } else {
                best
            }
        });
    }
    let (_, level, normal) = best;
    let x = DVec3::X.reject_from_normalized(normal);
    let x = if x.length() > 0.1 {
        x
    } else {
        DVec3::Y.reject_from_normalized(normal)
    }
    .normalize();
    let lies_in = |stroke: &&Stroke| {
        height(stroke, normal).is_some_and(|own| (own - level).abs() <= 4.0 * tolerance)
    };
    (
        DAffine3::from_mat3_translation(
            DMat3::from_cols(x, normal.cross(x), normal),
            normal * level,
        ),
        strokes.iter().map(lies_in).collect(),
    )
}
