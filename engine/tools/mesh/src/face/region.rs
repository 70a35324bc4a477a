//! Checks that a face's boundary encloses a region of the plane, and joins its inner loops by cuts.

use std::collections::{BTreeMap, HashSet};

use petgraph::unionfind::UnionFind;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::canvas::{Canvas, Node};

/// A directed segment between two nodes. The face is on its left.
pub(super) type Side = [u32; 2];

pub(super) struct Region {
    /// Of the boundary's nodes alone.
    pub triangles: Vec<[u32; 3]>,
}

impl Region {
    /// Fails with the indices of the sides at fault, where those are known.
    pub fn new(nodes: &[Node], sides: &[Side]) -> Result<Self, Vec<usize>> {
        let point = |node: &Node| spade::mitigate_underflow(Point2::new(node.at.x, node.at.y));
        let mut delaunay = ConstrainedDelaunayTriangulation::<Point2<f64>>::bulk_load_cdt(
            nodes.iter().map(point).collect(),
            Vec::new(),
        )
        .ok()
        .filter(|delaunay| {
            delaunay.num_vertices() == nodes.len() && !delaunay.all_vertices_on_line()
        })
        .ok_or(Vec::new())?;
        let handles = |side: Side| side.map(|node| FixedVertexHandle::from_index(node as usize));
        let mut crossing = Vec::new();
        for &side in sides {
            let [from, to] = handles(side);
            if delaunay.try_add_constraint(from, to).len() != 1 {
                let crossed = delaunay.get_conflicting_edges_between_vertices(from, to);
                crossing.extend(
                    crossed
                        .flat_map(|edge| [edge, edge.rev()])
                        .map(|edge| edge.vertices().map(|end| end.index() as u32)),
                );
                crossing.push(side);
            }
        }
        if !crossing.is_empty() {
            let crossing: HashSet<_> = crossing.into_iter().collect();
            return Err((0..sides.len())
                .filter(|&index| crossing.contains(&sides[index]))
                .collect());
        }

        let boundary: HashSet<_> = sides.iter().copied().collect();
        let edge_of =
            |side: &Side| delaunay.get_edge_from_neighbors(handles(*side)[0], handles(*side)[1]);
        let mut pending: Vec<_> = sides
            .iter()
            .map(edge_of)
            .collect::<Option<_>>()
            .ok_or(Vec::new())?;
        let (mut seen, mut triangles) = (HashSet::<FixedFaceHandle<InnerTag>>::new(), Vec::new());
        while let Some(edge) = pending.pop() {
            let face = edge.face().as_inner().ok_or(Vec::new())?;
            if !seen.insert(face.fix()) {
                continue;
            }
            triangles.push(face.vertices().map(|vertex| vertex.index() as u32));
            for edge in face.adjacent_edges() {
                if !edge.is_constraint_edge() {
                    pending.push(edge.rev());
                } else if !boundary.contains(&edge.vertices().map(|end| end.index() as u32)) {
                    return Err(Vec::new());
                }
            }
        }
        (boundary.len() == sides.len())
            .then_some(Self { triangles })
            .ok_or(Vec::new())
    }

    /// Loops without holes. The cuts are the shortest lines in the region that join all the rings.
    pub fn loops(&self, canvas: &mut Canvas, sides: &[Side]) -> Option<Vec<Vec<u32>>> {
        let mut rings = UnionFind::new(canvas.nodes.len());
        sides.iter().for_each(|&[a, b]| _ = rings.union(a, b));
        let lines = self
            .triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut lines: Vec<_> = lines
            .filter(|&[a, b]| a < b && !rings.equiv(a, b))
            .collect();
        let length = |[a, b]: Side| {
            canvas.nodes[a as usize]
                .at
                .distance(canvas.nodes[b as usize].at)
        };
        lines.sort_by(|&a, &b| length(a).total_cmp(&length(b)));

        let mut onward = BTreeMap::<u32, Vec<u32>>::new();
        sides
            .iter()
            .for_each(|&[a, b]| onward.entry(a).or_default().push(b));
        for [from, to] in lines.into_iter().filter(|&[a, b]| rings.union(a, b)) {
            for &[a, b] in [vec![from], canvas.divide(from, to), vec![to]]
                .concat()
                .array_windows()
            {
                onward.entry(a).or_default().push(b);
                onward.entry(b).or_default().push(a);
            }
        }
        trace(&canvas.nodes, &onward)
    }
}

/// Follows the sides, always by the sharpest turn to the left.
fn trace(nodes: &[Node], onward: &BTreeMap<u32, Vec<u32>>) -> Option<Vec<Vec<u32>>> {
    let (mut passed, mut loops) = (HashSet::new(), Vec::new());
    for first in onward
        .iter()
        .flat_map(|(&a, ends)| ends.iter().map(move |&b| [a, b]))
    {
        let (mut side, mut ring) = (first, Vec::new());
        while passed.insert(side) {
            ring.push(side[0]);
            let from_here = |node: u32| nodes[node as usize].at - nodes[side[1] as usize].at;
            let opening =
                |&next: &u32| super::looping::opening(from_here(next), from_here(side[0]));
            side = [
                side[1],
                *onward
                    .get(&side[1])?
                    .iter()
                    .min_by(|a, b| opening(a).total_cmp(&opening(b)))?,
            ];
        }
        (side == first).then(|| loops.extend((!ring.is_empty()).then_some(ring)))?;
    }
    Some(loops)
}
