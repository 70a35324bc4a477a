//! Triangles that know their neighbours. Side `3t + k` runs from corner `k` of triangle `t` to the next.

use std::collections::{HashMap, HashSet};

use smallvec::SmallVec;

use super::region::Side;

const NONE: u32 = u32::MAX;

/// The sides that leave an inner node, in order.
pub(super) type Fan = SmallVec<[u32; 10]>;

pub(super) struct Net {
    /// `NONE` in triangles that are gone.
    corners: Vec<u32>,
    twins: Vec<u32>,
    /// For each node, a side that leaves it.
    leaving: Vec<u32>,
    /// For each node, how many triangles it has.
    pub valences: Vec<i32>,
}

impl Net {
    /// `None` unless the triangles fill exactly that boundary.
    pub fn new(triangles: &[[u32; 3]], boundary: &[Side], nodes: usize) -> Option<Self> {
        let corners = triangles.as_flattened().to_vec();
        let mut net = Self {
            twins: vec![NONE; corners.len()],
            corners,
            leaving: vec![NONE; nodes],
            valences: vec![0; nodes],
        };
        let mut outer: HashSet<_> = boundary.iter().copied().collect();
        let mut waiting = HashMap::new();
        for side in 0..net.corners.len() as u32 {
            let [from, to] = net.ends(side);
            net.leaving[from as usize] = side;
            net.valences[from as usize] += 1;
            if outer.remove(&[from, to]) {
                continue;
            }
            match waiting.remove(&[to, from]) {
                Some(twin) => net.join(side, twin),
                None => waiting.insert([from, to], side).is_none().then_some(())?,
            }
        }
        (outer.is_empty() && waiting.is_empty()).then_some(net)
    }

    pub fn side_count(&self) -> u32 {
        self.corners.len() as u32
    }

    /// Its start, its end and the corner across from it.
    pub fn triangle(&self, side: u32) -> [u32; 3] {
        [side, next(side), next(next(side))].map(|side| self.corners[side as usize])
    }

    pub fn ends(&self, side: u32) -> Side {
        [side, next(side)].map(|side| self.corners[side as usize])
    }

    /// For one side of each inner pair: its twin, and the start, end, left and right nodes.
    pub fn quad(&self, side: u32) -> Option<(u32, [u32; 4])> {
        let twin = self.twins[side as usize];
        (twin < side).then(|| {
            let [from, to, left] = self.triangle(side);
            (twin, [from, to, left, self.triangle(twin)[2]])
        })
    }

    /// `None` for a node that is gone or on the boundary.
    pub fn fan(&self, node: u32) -> Option<Fan> {
        let first =
            Some(self.leaving[node as usize]).filter(|_| self.valences[node as usize] > 0)?;
        let (mut fan, mut side) = (Fan::new(), first);
        loop {
            fan.push(side);
            side = Some(self.twins[next(next(side)) as usize]).filter(|&twin| twin != NONE)?;
            if side == first {
                return Some(fan);
            }
        }
    }

    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.corners
            .as_chunks()
            .0
            .iter()
            .copied()
            .filter(|triangle| triangle[0] != NONE)
    }

    /// Puts other triangles with the same outline in place of those that have these sides.
    pub fn replace(&mut self, old: &[u32], new: &[[u32; 3]]) {
        let mut places: Fan = old.iter().map(|side| side - side % 3).collect();
        let mut open = SmallVec::<[(Side, u32); 16]>::new();
        for side in places.iter().flat_map(|&first| first..first + 3) {
            let ([from, to], twin) = (self.ends(side), self.twins[side as usize]);
            if twin == NONE || !places.contains(&(twin - twin % 3)) {
                open.push(([from, to], twin));
            }
        }
        for side in places
            .iter()
            .flat_map(|&first| first as usize..first as usize + 3)
        {
            self.valences[self.corners[side] as usize] -= 1;
            (self.corners[side], self.twins[side]) = (NONE, NONE);
        }
        for triangle in new {
            let first = places.pop().unwrap_or_else(|| {
                self.corners.extend([NONE; 3]);
                self.twins.extend([NONE; 3]);
                self.side_count() - 3
            });
            self.corners[first as usize..][..3].copy_from_slice(triangle);
            for side in first..first + 3 {
                let [from, to] = self.ends(side);
                if from as usize >= self.valences.len() {
                    self.valences.resize(from as usize + 1, 0);
                    self.leaving.resize(from as usize + 1, NONE);
                }
                self.leaving[from as usize] = side;
                self.valences[from as usize] += 1;
                match open.iter().position(|(ends, _)| *ends == [from, to]) {
                    Some(found) => self.join(side, open.swap_remove(found).1),
                    None => open.push(([to, from], side)),
                }
            }
        }
    }

    fn join(&mut self, side: u32, twin: u32) {
        self.twins[side as usize] = twin;
        if twin != NONE {
            self.twins[twin as usize] = side;
        }
    }
}

fn next(side: u32) -> u32 {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}
