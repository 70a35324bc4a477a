//! One face's triangles, by constrained Delaunay triangulation of its chart.

use glam::{DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::chart::Node;
use super::{Chart, Quality};
use crate::Face;

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Triangles run anticlockwise, seen from outside.
#[derive(Clone, Debug, Default)]
pub struct FaceMesh {
    pub points: Vec<DVec3>,
    pub uvs: Vec<DVec2>,
    pub triangles: Vec<[u32; 3]>,
}

impl FaceMesh {
    pub fn new(face: &Face, chart: &Chart, quality: Quality) -> Self {
        let grid = chart.grid(&face.surface, quality);
        let (mut delaunay, mut mesh) = (Delaunay::new(), Self::default());
        let mut insert = |node: Node| {
            let at = grid.as_ref().map_or(node.uv, |grid| grid.in_cells(node.uv));
            let handle = delaunay
                .insert(spade::mitigate_underflow(Point2::new(at.x, at.y)))
                .ok()?;
            if handle.index() == mesh.points.len() {
                mesh.points.push(node.point);
                mesh.uvs.push(node.uv);
            }
            Some(handle)
        };
        let rings: Vec<Vec<_>> = chart
            .rings
            .iter()
            .map(|ring| ring.iter().copied().filter_map(&mut insert).collect())
            .collect();
        for uv in grid.iter().flat_map(|grid| chart.interior(grid)) {
            insert(Node {
                uv,
                point: face.surface.point(uv),
            });
        }
        let mut sealed = true;
        for ring in &rings {
            for (i, &from) in ring.iter().enumerate() {
                let to = ring[(i + 1) % ring.len()];
                if from != to {
                    let fresh = !delaunay.exists_constraint(from, to);
                    sealed &= !delaunay.try_add_constraint(from, to).is_empty() && fresh;
                }
            }
        }
        // Chords of a very narrow face can cross. Then each triangle is tested on its own.
        let enclosed = sealed.then(|| enclosed_faces(&delaunay));
        for triangle in delaunay.inner_faces() {
            let [a, b, c] = triangle.vertices().map(|vertex| vertex.fix().index());
            let inside = enclosed.as_ref().map_or_else(
                || chart.contains((mesh.uvs[a] + mesh.uvs[b] + mesh.uvs[c]) / 3.0),
                |enclosed| enclosed[triangle.fix().index()] == Some(true),
            );
            let at_pole = [(a, b), (b, c), (c, a)]
                .iter()
                .any(|&(i, j)| mesh.points[i] == mesh.points[j]);
            if inside && !at_pole {
                mesh.triangles
                    .push(if face.reversed { [a, c, b] } else { [a, b, c] }.map(|i| i as u32));
            }
        }
        mesh
    }

    pub fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles
            .iter()
            .map(|triangle| triangle.map(|i| self.points[i as usize]))
    }

    pub fn area(&self) -> f64 {
        self.corners()
            .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
            .sum()
    }

    /// The signed volume of the cone from `apex` to the face.
    pub fn volume_from(&self, apex: DVec3) -> f64 {
        self.corners()
            .map(|[a, b, c]| (a - apex).dot((b - apex).cross(c - apex)) / 6.0)
            .sum()
    }
}

/// For each triangle, whether an odd number of constraints parts it from the outside.
fn enclosed_faces(delaunay: &Delaunay) -> Vec<Option<bool>> {
    let mut enclosed = vec![None; delaunay.num_all_faces()];
    let mut pending: Vec<_> = delaunay.convex_hull().map(|edge| (edge, false)).collect();
    while let Some((edge, from_inside)) = pending.pop() {
        let Some(triangle) = edge.rev().face().as_inner() else {
            continue;
        };
        let inside = from_inside != edge.is_constraint_edge();
        if enclosed[triangle.fix().index()].is_none() {
            enclosed[triangle.fix().index()] = Some(inside);
            pending.extend(triangle.adjacent_edges().map(|edge| (edge, inside)));
        }
    }
    enclosed
}
