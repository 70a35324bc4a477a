//! The solids by which two bodies differ.
//!
//! A boolean of two bodies that share most of their faces takes minutes on free-form parts, and
//! often fails. So only the faces that differ are intersected:
//!
//! ```text
//!          old               new              cell
//!     +-----------+     +---+   +---+        +---+  <- an old face, as the lid
//!     |           |     |   +---+   |        +---+  <- the new faces
//!     +-----------+     +-----------+
//! ```
//!
//! 1. Find the faces of each body that do not lie wholly on the other.
//! 2. Add the unchanged faces that they end on, and have the kernel build the closed cells.
//! 3. A cell that is only in the old body was cut away, and one only in the new body was added.
//! 4. Accept the cells if they explain the change in volume. Otherwise try other faces in step 2.

use brepress_brep::facets::{Quality, Skin, Spot};
use brepress_brep::{Body, FaceId, Graph, spaced};
use brepress_kernel::{Boolean, KernelBody, Shape};
use glam::DVec3;

use crate::recognize::Faces;
use crate::recover::boundary::{Boundary, EdgePoint, sample_faces};
use crate::recover::operators::{Tool, count_solids};

/// The cells must explain the change in volume to within this share of their own.
const MAX_VOLUME_ERROR: f64 = 0.05;
/// The kernel integrates a whole free-form solid to about this share.
const MEASURE_ERROR: f64 = 2e-5;
/// Each edge is compared at its ends and at the points that divide it into this many steps.
const EDGE_STEPS: usize = 8;

/// The faces of each body that cells are built from.
struct CellFaces<'a> {
    old: &'a Faces,
    new: &'a Faces,
}

/// What turns `old` into `new`. `None` means that the kernel cannot tell.
pub(super) fn difference(old: &Boundary, new: &Boundary, quality: Quality) -> Option<Vec<Tool>> {
    let lost = changed_faces(old, new, quality);
    let gained = changed_faces(new, old, quality);
    if lost.is_empty() && gained.is_empty() {
        return Some(Vec::new());
    }
    let old_volume = volume(old.graph())?;
    let new_volume = volume(new.graph())?;

    // A new hole is closed by the old faces that it ends on, and a filled one by the new.
    let lost_with_lids = &lost | &faces_touched(old, new.graph(), &gained);
    let gained_with_lids = &gained | &faces_touched(new, old.graph(), &lost);
    let mut attempts = vec![
        CellFaces {
            old: &lost_with_lids,
            new: &gained,
        },
        CellFaces {
            old: &lost,
            new: &gained_with_lids,
        },
    ];
    // Fewer faces are less work for the kernel.
    attempts.sort_by_key(|faces| faces.old.len() + faces.new.len());
    attempts.push(CellFaces {
        old: &lost_with_lids,
        new: &gained_with_lids,
    });

    attempts
        .iter()
        .filter_map(|faces| tools_between(old, new, faces, quality))
        .find(|tools| explains_change(tools, old_volume, new_volume))
}

fn volume(body: &Graph) -> Option<f64> {
    let shape = body.to_shape().ok()?;
    Some(shape.measure().ok()?.volume)
}

fn explains_change(tools: &[Tool], old_volume: f64, new_volume: f64) -> bool {
    let [cut, added] = [Boolean::Subtract, Boolean::Unite].map(|operation| {
        let alike = tools.iter().filter(|tool| tool.operation == operation);
        alike.map(|tool| tool.volume).sum::<f64>()
    });
    let unexplained = old_volume - cut + added - new_volume;
    let allowed = MAX_VOLUME_ERROR * (cut + added) + MEASURE_ERROR * old_volume;
    !tools.is_empty() && unexplained.abs() <= allowed
}

/// Points along a face's edges.
fn outline(graph: &Graph, face: FaceId) -> impl Iterator<Item = EdgePoint> {
    graph.coedges(face).flat_map(move |coedge| {
        let edge = &graph[coedge.edge];
        let tolerance = graph[edge.start].tolerance.max(graph[edge.end].tolerance);
        spaced(edge.range, EDGE_STEPS).map(move |t| EdgePoint {
            point: graph.point_on(coedge.edge, t),
            tolerance,
        })
    })
}

/// The faces of one body's solids that do not lie wholly on the other body.
fn changed_faces(own: &Boundary, other: &Boundary, quality: Quality) -> Faces {
    let graph = own.graph();
    let mut changed = Faces::new();
    for &face in graph.faces.keys() {
        if graph.solid_of(face).is_some() && !lies_on(graph, face, other, quality) {
            changed.insert(face);
        }
    }
    changed
}

fn lies_on(graph: &Graph, face: FaceId, other: &Boundary, quality: Quality) -> bool {
    let spots = sample_faces(graph, [face], quality);
    spots.iter().all(|spot| other.holds(spot))
        && outline(graph, face).all(|sample| other.holds_edge_point(sample))
}

/// The faces of `host` that the edges of some faces of another body lie on.
fn faces_touched(host: &Boundary, other: &Graph, faces: &Faces) -> Faces {
    faces
        .iter()
        .flat_map(|&face| outline(other, face))
        .flat_map(|sample| host.faces_at(sample))
        .collect()
}

/// The cells that the faces enclose and that only one of the bodies has.
fn tools_between(
    old: &Boundary,
    new: &Boundary,
    faces: &CellFaces,
    quality: Quality,
) -> Option<Vec<Tool>> {
    let old_faces = open_shape(old.graph(), faces.old.iter().copied())?;
    let new_faces = open_shape(new.graph(), faces.new.iter().copied())?;
    let cells = old_faces.cells(&new_faces, old.gap).ok()?;
    let cells = Graph::new(Body::from_flat(&cells.to_flat().ok()?));
    let tools = (0..count_solids(&cells) as u32)
        .filter_map(|cell| as_tool(&cells, cell, old, new, quality))
        .collect();
    Some(tools)
}

/// Some faces of a body as a shape of the kernel, without a solid.
pub(super) fn open_shape(graph: &Graph, faces: impl IntoIterator<Item = FaceId>) -> Option<Shape> {
    Shape::from_flat(&graph.excerpt(&graph.with_loops(faces), false)).ok()
}

/// `None` for a cell that is in both bodies, or in neither.
fn as_tool(
    cells: &Graph,
    cell: u32,
    old: &Boundary,
    new: &Boundary,
    quality: Quality,
) -> Option<Tool> {
    let faces: Faces = cells
        .faces
        .keys()
        .copied()
        .filter(|&face| cells.solid_of(face) == Some(cell))
        .collect();
    let skin = Skin::new(cells, faces.clone(), quality);
    let mut spots = sample_faces(cells, faces.clone(), quality);
    let inside = deep_point(&skin, &spots, old.gap)?;
    let operation = match (old.skin.encloses(inside), new.skin.encloses(inside)) {
        (true, false) => Boolean::Subtract,
        (false, true) => Boolean::Unite,
        _ => return None,
    };
    let solid = Shape::from_flat(&cells.excerpt(&cells.with_loops(faces), true)).ok()?;
    let volume = solid.measure().ok()?.volume;
    spots.retain(|spot| !new.holds(spot));
    Some(Tool {
        solid,
        operation,
        volume,
        lid: spots,
    })
}

/// A point well inside a cell, so that facets cannot put it on the wrong side of a body. Of the
/// points halfway through the cell from each spot, it is the one farthest from the cell's faces.
fn deep_point(cell: &Skin, spots: &[Spot], gap: f64) -> Option<DVec3> {
    let halfway_points = spots.iter().filter_map(|spot| {
        let hits = cell.hits(spot.point, -spot.normal, [gap, f64::MAX]);
        let exit = hits.iter().find(|hit| hit.leaves)?;
        Some(spot.point - spot.normal * exit.distance / 2.0)
    });
    halfway_points.max_by(|a, b| cell.distance(*a).total_cmp(&cell.distance(*b)))
}
