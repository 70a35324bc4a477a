//! Checks that a face's boundary encloses a region of the plane, and joins its inner loops by cuts.
//!
//! Both come from a constrained Delaunay triangulation of the boundary's nodes. A side that cannot
//! be inserted crosses another. A flood from the left of the sides that reaches the outside, or the
//! right of a side, shows that the loops are open or run the wrong way.
//!
//! The cuts are a minimum spanning tree over the loops, chosen among the triangles' sides. A cut is
//! walked in both directions, so the result has no holes:
//!
//! ```text
//! +------<------+
//! |    +->-+    |
//! +====+   |    |      ==== is the cut
//! |    +-<-+    |
//! +------>------+
//! ```

use std::collections::{BTreeMap, HashSet};

use petgraph::unionfind::UnionFind;
use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::face::looping::angle_between;
use crate::face::mapped_face::{MappedFace, Node};
use crate::triangle::{Side, Triangle};

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// For each node, the nodes that a side or a cut leads on to.
type Successors = BTreeMap<u32, Vec<u32>>;

pub(super) struct Region {
    /// The Delaunay triangles inside it, between the boundary's nodes alone.
    pub triangles: Vec<Triangle>,
}

pub(super) enum RegionError {
    /// The sides at these indices cross another, or pass through a node.
    Crossing { sides: Vec<usize> },
    /// The boundary encloses nothing, and no single side is to blame.
    NotEnclosed,
}

impl Region {
    /// The face is on the left of each side.
    pub fn new(nodes: &[Node], sides: &[Side]) -> Result<Self, RegionError> {
        let mut delaunay = triangulate_nodes(nodes).ok_or(RegionError::NotEnclosed)?;
        insert_sides(&mut delaunay, sides)?;
        let triangles = enclosed_triangles(&delaunay, sides).ok_or(RegionError::NotEnclosed)?;
        Ok(Self { triangles })
    }

    /// The region as loops without holes. The nodes along the cuts are added to `face`.
    pub fn loops_without_holes(
        &self,
        face: &mut MappedFace,
        sides: &[Side],
    ) -> Option<Vec<Vec<u32>>> {
        let mut successors = Successors::new();
        for &[from, to] in sides {
            successors.entry(from).or_default().push(to);
        }
        for [from, to] in self.shortest_cuts(&face.nodes, sides) {
            let mut chain = vec![from];
            chain.extend(face.divide_line(from, to));
            chain.push(to);
            for &[a, b] in chain.array_windows() {
                successors.entry(a).or_default().push(b);
                successors.entry(b).or_default().push(a);
            }
        }
        trace_loops(&face.nodes, &successors)
    }

    /// The shortest lines in the region that join all the rings, by Kruskal's algorithm.
    fn shortest_cuts(&self, nodes: &[Node], sides: &[Side]) -> Vec<Side> {
        let mut rings = UnionFind::new(nodes.len());
        for &[from, to] in sides {
            rings.union(from, to);
        }
        let mut lines = Vec::new();
        for &[a, b, c] in &self.triangles {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                // An inner line has a triangle on each side, and is taken from one of them.
                if from < to && !rings.equiv(from, to) {
                    lines.push([from, to]);
                }
            }
        }
        lines.sort_by(|&a, &b| planar_length(nodes, a).total_cmp(&planar_length(nodes, b)));
        lines.retain(|&[from, to]| rings.union(from, to));
        lines
    }
}

fn planar_length(nodes: &[Node], [from, to]: Side) -> f64 {
    nodes[from as usize]
        .planar
        .distance(nodes[to as usize].planar)
}

fn handles(side: Side) -> [FixedVertexHandle; 2] {
    side.map(|node| FixedVertexHandle::from_index(node as usize))
}

fn side_of(edge: DirectedEdgeHandle<Point2<f64>, (), CdtEdge<()>, ()>) -> Side {
    edge.vertices().map(|end| end.index() as u32)
}

/// `None` if two nodes coincide, or all lie on one line.
fn triangulate_nodes(nodes: &[Node]) -> Option<Delaunay> {
    let points = nodes
        .iter()
        .map(|node| spade::mitigate_underflow(Point2::new(node.planar.x, node.planar.y)));
    let delaunay = Delaunay::bulk_load_cdt(points.collect(), Vec::new()).ok()?;
    let is_sound = delaunay.num_vertices() == nodes.len() && !delaunay.all_vertices_on_line();
    is_sound.then_some(delaunay)
}

fn insert_sides(delaunay: &mut Delaunay, sides: &[Side]) -> Result<(), RegionError> {
    let mut crossing = HashSet::new();
    for &side in sides {
        let [from, to] = handles(side);
        // A side that crosses another gives no edge, and one through a node gives several.
        if delaunay.try_add_constraint(from, to).len() == 1 {
            continue;
        }
        crossing.insert(side);
        for crossed in delaunay.get_conflicting_edges_between_vertices(from, to) {
            crossing.insert(side_of(crossed));
            crossing.insert(side_of(crossed.rev()));
        }
    }
    if crossing.is_empty() {
        return Ok(());
    }
    let indices = (0..sides.len()).filter(|&index| crossing.contains(&sides[index]));
    Err(RegionError::Crossing {
        sides: indices.collect(),
    })
}

/// Floods the triangulation from the left of every side. `None` if the sides do not hold the flood.
fn enclosed_triangles(delaunay: &Delaunay, sides: &[Side]) -> Option<Vec<Triangle>> {
    let boundary: HashSet<_> = sides.iter().copied().collect();
    let has_repeated_side = boundary.len() != sides.len();
    if has_repeated_side {
        return None;
    }
    let mut pending = Vec::new();
    for &side in sides {
        let [from, to] = handles(side);
        pending.push(delaunay.get_edge_from_neighbors(from, to)?);
    }

    let mut seen = HashSet::new();
    let mut triangles = Vec::new();
    while let Some(entrance) = pending.pop() {
        let triangle = entrance.face().as_inner()?;
        if !seen.insert(triangle.fix()) {
            continue;
        }
        triangles.push(triangle.vertices().map(|vertex| vertex.index() as u32));
        for edge in triangle.adjacent_edges() {
            if !edge.is_constraint_edge() {
                pending.push(edge.rev());
            } else if !boundary.contains(&side_of(edge)) {
                // The flood has come round to the right of a side.
                return None;
            }
        }
    }
    Some(triangles)
}

/// Follows the sides and cuts into closed loops. `None` if a walk does not return to its start.
fn trace_loops(nodes: &[Node], successors: &Successors) -> Option<Vec<Vec<u32>>> {
    let mut walked = HashSet::new();
    let mut loops = Vec::new();
    for (&start, ends) in successors {
        for &end in ends {
            let first = [start, end];
            let mut side = first;
            let mut ring = Vec::new();
            while walked.insert(side) {
                let [from, to] = side;
                ring.push(from);
                side = [to, sharpest_left_turn(nodes, side, successors.get(&to)?)?];
            }
            if side != first {
                return None;
            }
            if !ring.is_empty() {
                loops.push(ring);
            }
        }
    }
    Some(loops)
}

/// The candidate that leaves the smallest corner on the left, after arriving along a side.
fn sharpest_left_turn(nodes: &[Node], [from, to]: Side, candidates: &[u32]) -> Option<u32> {
    let here = nodes[to as usize].planar;
    let backwards = nodes[from as usize].planar - here;
    let corner = |next: u32| angle_between(nodes[next as usize].planar - here, backwards);
    candidates
        .iter()
        .copied()
        .min_by(|&a, &b| corner(a).total_cmp(&corner(b)))
}
