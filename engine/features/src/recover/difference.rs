//! The solids by which two bodies differ.
//!
//! A boolean of two bodies that share most of their faces takes minutes on free-form parts, and often
//! fails. So only the faces that differ are intersected, and the cells that they enclose are sorted.

use brepress_kernel::KernelBody;
use brepress_kernel::{Boolean, Shape};
use glam::DVec3;

use super::compare::{Surface, spots};
use crate::recognize::Faces;
use brepress_brep::facets::{Quality, Skin, Spot};
use brepress_brep::{Body, FaceId, Graph, spaced};

/// The cells must explain the change in volume to within this share of their own.
const VOLUME_ERROR: f64 = 0.05;
/// The kernel integrates a whole free-form solid to about this share.
const MEASURE_ERROR: f64 = 2e-5;

/// A solid to cut away or to add.
pub(super) struct Tool {
    pub solid: Shape,
    pub how: Boolean,
    pub volume: f64,
    /// Spots where it borders on the old surface.
    pub lid: Vec<Spot>,
}

/// Points along a face's edges, each with its tolerance.
fn outline(graph: &Graph, face: FaceId) -> impl Iterator<Item = (DVec3, f64)> {
    graph.coedges(face).flat_map(|coedge| {
        let edge = &graph[coedge.edge];
        spaced(edge.range, 8).map(|t| {
            (
                graph.point_on(coedge.edge, t),
                graph[edge.start].tolerance.max(graph[edge.end].tolerance),
            )
        })
    })
}

/// The faces of solids that do not lie wholly on the other surface.
fn strays(own: &Surface, other: &Surface, quality: Quality) -> Faces {
    let graph = own.skin.graph;
    let is_off = |&face: &FaceId| {
        !(spots(graph, [face], quality)
            .iter()
            .all(|spot| other.holds(spot))
            && outline(graph, face).all(|(point, tolerance)| other.holds_point(point, tolerance)))
    };
    graph
        .faces
        .keys()
        .copied()
        .filter(|&face| graph.solid_of(face).is_some())
        .filter(is_off)
        .collect()
}

/// Some faces, with those of their own body that the other body's strays end on.
fn with_hosts(own: &Surface, faces: &Faces, (other, strays): (&Surface, &Faces)) -> Faces {
    let points = strays
        .iter()
        .flat_map(|&face| outline(other.skin.graph, face));
    let hosts =
        points.flat_map(|(point, tolerance)| own.skin.touching(point, own.gap + 2.0 * tolerance));
    hosts
        .map(|spot| spot.face)
        .chain(faces.iter().copied())
        .collect()
}

/// What turns `old` into `new`. None means that the kernel cannot tell.
pub(super) fn difference(old: &Surface, new: &Surface, quality: Quality) -> Option<Vec<Tool>> {
    let (lost, gained) = (strays(old, new, quality), strays(new, old, quality));
    if lost.is_empty() && gained.is_empty() {
        return Some(Vec::new());
    }
    let volume =
        |surface: &Surface| Some(surface.skin.graph.to_shape().ok()?.measure().ok()?.volume);
    let (before, after) = (volume(old)?, volume(new)?);
    let is_whole = |tools: &Vec<Tool>| {
        let sum = |how| {
            tools
                .iter()
                .filter(|tool| tool.how == how)
                .map(|tool| tool.volume)
                .sum::<f64>()
        };
        let (cut, added) = (sum(Boolean::Subtract), sum(Boolean::Unite));
        !tools.is_empty()
            && (before - cut + added - after).abs()
                <= VOLUME_ERROR * (cut + added) + MEASURE_ERROR * before
    };
    // A new hole is closed by the old faces that it ends on, and a filled one by the new.
    let walls = [
        (with_hosts(old, &lost, (new, &gained)), gained.clone()),
        (lost.clone(), with_hosts(new, &gained, (old, &lost))),
    ];
    let both = (walls[0].0.clone(), walls[1].1.clone());
    let mut tries = Vec::from(walls);
    tries.sort_by_key(|(a, b)| a.len() + b.len());
    tries
        .into_iter()
        .chain([both])
        .filter_map(|(a, b)| cells([(old, a), (new, b)], quality))
        .find(is_whole)
}

fn cells(walls: [(&Surface, Faces); 2], quality: Quality) -> Option<Vec<Tool>> {
    let (old, new) = (walls[0].0, walls[1].0);
    let [first, second] = walls.map(|(surface, faces)| {
        Shape::from_flat(
            &surface
                .skin
                .graph
                .excerpt(&surface.skin.graph.with_loops(faces), false),
        )
    });
    let cells = first.ok()?.cells(&second.ok()?, old.gap).ok()?;
    let cells = Graph::new(Body::from_flat(&cells.to_flat().ok()?));
    let tool = |solid: u32| {
        let faces: Faces = cells
            .faces
            .keys()
            .copied()
            .filter(|&face| cells.solid_of(face) == Some(solid))
            .collect();
        let (skin, spots) = (
            Skin::new(&cells, faces.clone(), quality),
            spots(&cells, faces.clone(), quality),
        );
        let depth = |spot: &Spot| {
            Some((
                skin.hits(spot.point, -spot.normal, [old.gap, f64::MAX])
                    .iter()
                    .find(|hit| hit.leaves)?
                    .distance,
                *spot,
            ))
        };
        let inner = spots
            .iter()
            .filter_map(depth)
            .map(|(depth, spot)| spot.point - spot.normal * depth / 2.0);
        let deepest = inner.max_by(|a, b| skin.distance(*a).total_cmp(&skin.distance(*b)))?;
        let how = match [old, new].map(|surface| surface.skin.encloses(deepest)) {
            [true, false] => Boolean::Subtract,
            [false, true] => Boolean::Unite,
            _ => return None,
        };
        let solid = Shape::from_flat(&cells.excerpt(&cells.with_loops(faces), true)).ok()?;
        Some(Tool {
            volume: solid.measure().ok()?.volume,
            solid,
            how,
            lid: spots.into_iter().filter(|spot| !new.holds(spot)).collect(),
        })
    };
    Some(
        (0..super::operators::solids_in(&cells) as u32)
            .filter_map(tool)
            .collect(),
    )
}
