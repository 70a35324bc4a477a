//! Triangles that know their neighbours.
//!
//! Half-edge `3t + k` runs from corner `k` of triangle `t` to the next corner, anticlockwise. Its
//! *twin* runs the other way in the neighbouring triangle. On the boundary it has none.

use std::collections::{HashMap, HashSet};

use smallvec::SmallVec;

use crate::triangle::{Side, Triangle};

/// Stands for a node or a half-edge that is not there.
const NONE: u32 = u32::MAX;

/// A list with an item for each triangle around a node. A node has about six, so this seldom
/// allocates.
pub(super) type PerTriangle<T> = SmallVec<[T; 10]>;

/// The two triangles along an inner side.
///
/// ```text
///        left
///       /    \
///   from ---> to
///       \    /
///        right
/// ```
#[derive(Clone, Copy)]
pub(super) struct Quad {
    /// The half-edge from `from` to `to`, and its twin.
    pub half_edges: [u32; 2],
    pub from: u32,
    pub to: u32,
    pub left: u32,
    pub right: u32,
}

/// A half-edge that a replacement has still to make, and the twin that it will get.
struct OpenSide {
    ends: Side,
    twin: u32,
}

type OpenSides = SmallVec<[OpenSide; 16]>;

pub(super) struct HalfEdgeMesh {
    /// For each half-edge, the node that it starts at. It is `NONE` in triangles that are gone.
    starts: Vec<u32>,
    twins: Vec<u32>,
    /// For each node, a half-edge that leaves it.
    leaving: Vec<u32>,
    /// For each node, how many triangles it has.
    valences: Vec<i32>,
}

impl HalfEdgeMesh {
    /// `None` unless the triangles fill exactly that boundary.
    pub fn new(triangles: &[Triangle], boundary: &[Side], node_count: usize) -> Option<Self> {
        let starts = triangles.as_flattened().to_vec();
        let mut mesh = Self {
            twins: vec![NONE; starts.len()],
            starts,
            leaving: vec![NONE; node_count],
            valences: vec![0; node_count],
        };
        let mut unused_boundary: HashSet<_> = boundary.iter().copied().collect();
        let mut without_twin = HashMap::new();
        for half_edge in 0..mesh.half_edge_count() {
            let [from, to] = mesh.ends(half_edge);
            mesh.attach(half_edge, from);
            if unused_boundary.remove(&[from, to]) {
                continue;
            }
            if let Some(twin) = without_twin.remove(&[to, from]) {
                mesh.join(half_edge, twin);
            } else if without_twin.insert([from, to], half_edge).is_some() {
                // Two triangles lie on the same side of one line, so they overlap.
                return None;
            }
        }
        (unused_boundary.is_empty() && without_twin.is_empty()).then_some(mesh)
    }

    /// It includes those of the triangles that are gone.
    pub fn half_edge_count(&self) -> u32 {
        self.starts.len() as u32
    }

    pub fn valence(&self, node: u32) -> i32 {
        self.valences[node as usize]
    }

    pub fn has_node(&self, node: u32) -> bool {
        self.valence(node) > 0
    }

    /// A half-edge's start, its end and the corner across from it.
    pub fn triangle(&self, half_edge: u32) -> Triangle {
        [half_edge, next(half_edge), previous(half_edge)].map(|each| self.starts[each as usize])
    }

    fn ends(&self, half_edge: u32) -> Side {
        [half_edge, next(half_edge)].map(|each| self.starts[each as usize])
    }

    /// It is `Some` only for the higher of two twins, so a pass over all half-edges meets each
    /// inner side once.
    pub fn quad(&self, half_edge: u32) -> Option<Quad> {
        let twin = self.twins[half_edge as usize];
        if twin >= half_edge {
            return None;
        }
        let [from, to, left] = self.triangle(half_edge);
        let [_, _, right] = self.triangle(twin);
        Some(Quad {
            half_edges: [half_edge, twin],
            from,
            to,
            left,
            right,
        })
    }

    /// The half-edges that leave a node, in order. `None` if it is gone or on the boundary.
    pub fn fan(&self, node: u32) -> Option<PerTriangle<u32>> {
        if !self.has_node(node) {
            return None;
        }
        let first = self.leaving[node as usize];
        let mut fan = PerTriangle::new();
        let mut half_edge = first;
        loop {
            fan.push(half_edge);
            half_edge = self.twins[previous(half_edge) as usize];
            if half_edge == NONE {
                return None;
            }
            if half_edge == first {
                return Some(fan);
            }
        }
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        let (triangles, _) = self.starts.as_chunks();
        triangles
            .iter()
            .copied()
            .filter(|triangle| triangle[0] != NONE)
    }

    /// Puts other triangles with the same outline in place of those that have these half-edges.
    pub fn replace(&mut self, old: &[u32], new: &[Triangle]) {
        let mut free_slots: PerTriangle<u32> = old.iter().copied().map(first_of_triangle).collect();
        let mut open = self.outline(&free_slots);
        for &slot in &free_slots {
            self.clear_triangle(slot);
        }
        for triangle in new {
            let slot = free_slots.pop().unwrap_or_else(|| self.add_slot());
            self.set_triangle(slot, triangle, &mut open);
        }
    }

    /// The half-edges around some triangles, which are given by their first half-edges.
    fn outline(&self, slots: &[u32]) -> OpenSides {
        let mut outline = OpenSides::new();
        for half_edge in slots.iter().flat_map(|&first| first..first + 3) {
            let twin = self.twins[half_edge as usize];
            if twin == NONE || !slots.contains(&first_of_triangle(twin)) {
                outline.push(OpenSide {
                    ends: self.ends(half_edge),
                    twin,
                });
            }
        }
        outline
    }

    fn clear_triangle(&mut self, first: u32) {
        for half_edge in first as usize..first as usize + 3 {
            self.valences[self.starts[half_edge] as usize] -= 1;
            self.starts[half_edge] = NONE;
            self.twins[half_edge] = NONE;
        }
    }

    /// Makes room for one more triangle, and returns its first half-edge.
    fn add_slot(&mut self) -> u32 {
        let first = self.half_edge_count();
        self.starts.extend([NONE; 3]);
        self.twins.extend([NONE; 3]);
        first
    }

    fn set_triangle(&mut self, first: u32, triangle: &Triangle, open: &mut OpenSides) {
        self.starts[first as usize..][..3].copy_from_slice(triangle);
        for half_edge in first..first + 3 {
            let [from, to] = self.ends(half_edge);
            self.attach(half_edge, from);
            match open.iter().position(|side| side.ends == [from, to]) {
                Some(found) => self.join(half_edge, open.swap_remove(found).twin),
                // It lies inside the outline, so a later triangle brings its twin.
                None => open.push(OpenSide {
                    ends: [to, from],
                    twin: half_edge,
                }),
            }
        }
    }

    /// Records that a half-edge leaves a node, which may be new.
    fn attach(&mut self, half_edge: u32, node: u32) {
        let node = node as usize;
        if node >= self.valences.len() {
            self.valences.resize(node + 1, 0);
            self.leaving.resize(node + 1, NONE);
        }
        self.leaving[node] = half_edge;
        self.valences[node] += 1;
    }

    fn join(&mut self, half_edge: u32, twin: u32) {
        self.twins[half_edge as usize] = twin;
        if twin != NONE {
            self.twins[twin as usize] = half_edge;
        }
    }
}

fn first_of_triangle(half_edge: u32) -> u32 {
    half_edge - half_edge % 3
}

fn next(half_edge: u32) -> u32 {
    if half_edge % 3 == 2 {
        half_edge - 2
    } else {
        half_edge + 1
    }
}

fn previous(half_edge: u32) -> u32 {
    next(next(half_edge))
}
