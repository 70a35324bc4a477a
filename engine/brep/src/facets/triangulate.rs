//! One face's triangles, by constrained Delaunay triangulation of its chart.
//!
//! The chart's polygons become constraints. The triangulation fills their convex hull, so the
//! triangles outside the face and in its holes are then dropped.

use glam::{DVec2, DVec3};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::body::Face;
use crate::facets::chart::{Chart, Grid, Node};
use crate::facets::divide::Quality;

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
        let grid = grid.as_ref();
        let mut delaunay = Delaunay::new();
        let mut mesh = Self::default();

        let mut rings = Vec::with_capacity(chart.rings.len());
        for ring in &chart.rings {
            let vertices = ring
                .iter()
                .filter_map(|&node| mesh.insert(node, grid, &mut delaunay));
            rings.push(vertices.collect());
        }
        for uv in grid.iter().flat_map(|grid| chart.interior(grid)) {
            let point = face.surface.point(uv);
            mesh.insert(Node { uv, point }, grid, &mut delaunay);
        }

        // Chords of a very narrow face can cross. Then each triangle is tested on its own.
        let is_sealed = constrain(&mut delaunay, &rings);
        let enclosed = is_sealed.then(|| enclosed_faces(&delaunay));
        for triangle in delaunay.inner_faces() {
            let [a, b, c] = triangle.vertices().map(|vertex| vertex.fix().index());
            let is_inside = match &enclosed {
                Some(enclosed) => enclosed[triangle.fix().index()] == Some(true),
                None => chart.contains((mesh.uvs[a] + mesh.uvs[b] + mesh.uvs[c]) / 3.0),
            };
            if is_inside && !mesh.is_collapsed([a, b, c]) {
                let corners = if face.reversed { [a, c, b] } else { [a, b, c] };
                mesh.triangles.push(corners.map(|corner| corner as u32));
            }
        }
        mesh
    }

    /// Adds a point to both the mesh and the triangulation, which number their points alike.
    ///
    /// A point that the triangulation refuses, such as one that is not finite, is left out.
    fn insert(
        &mut self,
        node: Node,
        grid: Option<&Grid>,
        delaunay: &mut Delaunay,
    ) -> Option<FixedVertexHandle> {
        let at = grid.map_or(node.uv, |grid| grid.in_cells(node.uv));
        let position = spade::mitigate_underflow(Point2::new(at.x, at.y));
        let vertex = delaunay.insert(position).ok()?;
        let is_new = vertex.index() == self.points.len();
        if is_new {
            self.points.push(node.point);
            self.uvs.push(node.uv);
        }
        Some(vertex)
    }

    /// Whether two corners are one point in space, as at a pole.
    fn is_collapsed(&self, corners: [usize; 3]) -> bool {
        let [a, b, c] = corners.map(|corner| self.points[corner]);
        a == b || b == c || c == a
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

/// Makes constraints of the rings' sides. Returns whether none crossed or repeated another.
fn constrain(delaunay: &mut Delaunay, rings: &[Vec<FixedVertexHandle>]) -> bool {
    let mut is_sealed = true;
    for ring in rings {
        for (i, &from) in ring.iter().enumerate() {
            let to = ring[(i + 1) % ring.len()];
            if from == to {
                continue;
            }
            let is_repeated = delaunay.exists_constraint(from, to);
            let is_blocked = delaunay.try_add_constraint(from, to).is_empty();
            if is_repeated || is_blocked {
                is_sealed = false;
            }
        }
    }
    is_sealed
}

/// For each triangle, whether an odd number of constraints parts it from the outside.
fn enclosed_faces(delaunay: &Delaunay) -> Vec<Option<bool>> {
    let mut enclosed = vec![None; delaunay.num_all_faces()];
    // Flood inwards from the hull, and change sides at each constraint.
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
