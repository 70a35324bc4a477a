//! The closed lines on which the field has one value, by marching from triangle to triangle.

use brepress_planar::Ring;
use glam::DVec2;

use crate::field::Field;
use crate::field::mesh::opposite_sides;

impl Field {
    /// The anticlockwise line of one value between 0 and 1.
    pub fn isotherm(&self, value: f64) -> Ring {
        // The exact field has one such line. The elements may add small islands, which have fewer
        // points.
        let mut visited = vec![false; self.mesh.triangles.len()];
        let mut longest = Vec::new();
        for first in 0..self.mesh.triangles.len() {
            let line = self.march(value, first, &mut visited);
            if line.len() > longest.len() {
                longest = line;
            }
        }
        if Ring::new(longest.iter().copied()).area() < 0.0 {
            longest.reverse();
        }
        Ring::new(longest)
    }

    /// The line of a value through a triangle. It is empty if there is none, or if it was visited.
    fn march(&self, value: f64, first: usize, visited: &mut [bool]) -> Vec<DVec2> {
        let is_low = |node: usize| self.values[node] < value;
        let mut line = Vec::new();
        let mut next = Some(first);
        while let Some(triangle) = next
            && !visited[triangle]
        {
            // The line enters by the side that rises through the value, as the triangle's corners
            // go round, and leaves by the side that falls through it.
            let sides = opposite_sides(self.mesh.triangles[triangle]);
            let Some(exit) = sides
                .iter()
                .position(|&[from, to]| !is_low(from) && is_low(to))
            else {
                break;
            };
            let [high, low] = sides[exit];
            let share = (value - self.values[low]) / (self.values[high] - self.values[low]);
            line.push(self.mesh.points[low].lerp(self.mesh.points[high], share));
            visited[triangle] = true;
            next = self.mesh.neighbours[triangle][exit];
        }
        line
    }
}
