//! Meshes one face, from the nodes of its edges inwards.

mod canvas;
mod improve;
mod looping;
mod mapping;
mod net;
mod patch_up;
mod region;

use std::collections::{HashMap, HashSet};

use glam::{DVec2, DVec3};

use self::canvas::{Canvas, Node};
use self::improve::Improver;
use self::mapping::Mapping;
use self::net::Net;
use self::region::{Region, Side};
use super::part::{sides, unordered};
use super::sizing::{Field, Sizing};
use brepress_brep::{EdgeId, Face};

/// A node of a face's boundary, and the edge that leads on from it.
#[derive(Clone, Copy)]
pub(super) struct Station {
    /// Its number in the part.
    pub node: u32,
    pub point: DVec3,
    pub uv: DVec2,
    pub edge: EdgeId,
}

/// Why a face was not meshed by the looping method.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(super) enum Fallback {
    #[error("a loop could not be split, so it was started from a Delaunay triangulation")]
    Delaunay,
    #[error(
        "its boundary crosses itself or encloses nothing, so it was closed without inner nodes"
    )]
    PatchedUp,
}

/// Corners count first through `boundary`, and then through `inner`.
#[derive(Default)]
pub(super) struct FaceMesh {
    /// Their numbers in the part.
    pub boundary: Vec<u32>,
    pub inner: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The parameters of all nodes, unless the face was patched up.
    pub uvs: Vec<DVec2>,
    pub fallback: Option<Fallback>,
}

impl FaceMesh {
    /// Splits each inner side between two boundary nodes that `taken` has already, and adds the others to it.
    /// Two faces that lie close together can choose the same chord, which would join them there.
    pub fn avoid(&mut self, taken: &mut HashSet<[u32; 2]>, face: &Face, points: &[DVec3]) {
        let mut seen = HashSet::new();
        let mut doubled = Vec::new();
        for side in self
            .triangles
            .iter()
            .copied()
            .flat_map(sides)
            .filter(|side| (side[1] as usize) < self.boundary.len())
        {
            let ends = side.map(|end| self.boundary[end as usize]);
            if !seen.insert(side)
                && ends[0] != ends[1]
                && !taken.insert(unordered(ends[0], ends[1]))
            {
                doubled.push((
                    side,
                    points[ends[0] as usize].midpoint(points[ends[1] as usize]),
                ));
            }
        }
        for (side, straight) in doubled {
            let middle = (self.boundary.len() + self.inner.len()) as u32;
            let uv = (!self.uvs.is_empty())
                .then(|| self.uvs[side[0] as usize].midpoint(self.uvs[side[1] as usize]));
            self.inner
                .push(uv.map_or(straight, |uv| face.surface.point(uv)));
            self.uvs.extend(uv);
            let beside: Vec<_> = self
                .triangles
                .extract_if(.., |triangle| sides(*triangle).contains(&side))
                .collect();
            let halves = |triangle: [u32; 3]| {
                side.map(|end| triangle.map(|corner| if corner == end { middle } else { corner }))
            };
            self.triangles.extend(beside.into_iter().flat_map(halves));
        }
    }
}

/// A boundary that encloses a region of the plane.
pub(super) struct Outline<'a> {
    canvas: Canvas<'a>,
    sides: Vec<Side>,
    numbers: Vec<u32>,
    region: Region,
}

impl<'a> Outline<'a> {
    /// Fails with the edges whose chords may be too long.
    pub fn new(
        face: &'a Face,
        rings: &[Vec<Station>],
        sizing: Sizing,
    ) -> Result<Self, Vec<EdgeId>> {
        let stations = || rings.iter().flatten();
        let widen = |[low, high]: [DVec2; 2], station: &Station| {
            [low.min(station.uv), high.max(station.uv)]
        };
        let all_edges = || stations().map(|station| station.edge).collect::<Vec<_>>();
        let mapping = Mapping::new(
            &face.surface,
            stations().fold([DVec2::MAX, DVec2::MIN], widen),
            face.reversed,
        )
        .ok_or_else(all_edges)?;

        let (mut nodes, mut numbers, mut copies) = (
            Vec::<Node>::new(),
            Vec::new(),
            HashMap::<u32, Vec<u32>>::new(),
        );
        let (mut sides, mut edges) = (Vec::new(), Vec::new());
        for ring in rings {
            let mut own = Vec::new();
            for (index, station) in ring.iter().enumerate() {
                let beside = [ring.len() - 1, 1].map(|step| &ring[(index + step) % ring.len()]);
                let lengths = beside.map(|other| other.point.distance(station.point));
                let (at, is_pole) = (
                    mapping.to_plane(station.uv),
                    beside.iter().any(|other| other.node == station.node),
                );
                // A seam's nodes stand in the plane twice. Where loops touch, and at a pole, they stand once.
                let near = 0.05
                    * lengths
                        .into_iter()
                        .filter(|&length| length > 0.0)
                        .fold(sizing.size, f64::min);
                let copies = copies.entry(station.node).or_default();
                let known = copies
                    .iter()
                    .copied()
                    .find(|&copy| nodes[copy as usize].at.distance(at) < near);
                own.push(known.unwrap_or_else(|| {
                    let size = if is_pole {
                        lengths[0].max(lengths[1])
                    } else {
                        lengths[0].midpoint(lengths[1])
                    };
                    let normal = if is_pole {
                        DVec3::ZERO
                    } else {
                        face.normal(station.uv)
                    };
                    copies.push(nodes.len() as u32);
                    numbers.push(station.node);
                    nodes.push(Node {
                        at,
                        point: station.point,
                        normal,
                        size: size.max(1e-2 * sizing.least),
                    });
                    nodes.len() as u32 - 1
                }));
            }
            for (index, station) in ring
                .iter()
                .enumerate()
                .filter(|&(i, _)| own[i] != own[(i + 1) % own.len()])
            {
                sides.push([own[index], own[(index + 1) % own.len()]]);
                edges.push(station.edge);
            }
        }
        let blamed = |faults: Vec<usize>| {
            if faults.is_empty() {
                all_edges()
            } else {
                faults.iter().map(|&side| edges[side]).collect()
            }
        };
        let region = Region::new(&nodes, &sides).map_err(blamed)?;
        let field = Field::new(nodes.iter().map(|node| (node.point, node.size)), sizing);
        Ok(Self {
            canvas: Canvas {
                face,
                mapping,
                field,
                sizing,
                nodes,
            },
            sides,
            numbers,
            region,
        })
    }

    pub fn fill(self) -> Option<FaceMesh> {
        let Self {
            mut canvas,
            sides,
            numbers,
            region,
        } = self;
        let (fixed, mut fallback) = (canvas.nodes.len(), None);
        let triangles = region
            .loops(&mut canvas, &sides)
            .and_then(|loops| looping::triangulate(&mut canvas, loops));
        let mut net = triangles
            .and_then(|triangles| Net::new(&triangles, &sides, canvas.nodes.len()))
            .or_else(|| {
                canvas.nodes.truncate(fixed);
                fallback = Some(Fallback::Delaunay);
                Net::new(&region.triangles, &sides, fixed)
            })?;
        Improver {
            canvas: &mut canvas,
            net: &mut net,
            fixed,
        }
        .run();

        let mut mesh = FaceMesh {
            boundary: numbers,
            fallback,
            ..FaceMesh::default()
        };
        let mut places = Vec::new();
        for (index, node) in canvas.nodes.iter().enumerate() {
            places.push(mesh.uvs.len() as u32);
            if net.valences[index] > 0 || index < fixed {
                mesh.uvs.push(canvas.mapping.to_surface(node.at));
                mesh.inner.extend((index >= fixed).then_some(node.point));
            }
        }
        mesh.triangles = net
            .triangles()
            .map(|triangle| triangle.map(|node| places[node as usize]))
            .collect();
        Some(mesh)
    }
}

pub(super) fn patched_up(rings: &[Vec<Station>]) -> FaceMesh {
    let (boundary, points): (Vec<_>, Vec<_>) = rings
        .iter()
        .flatten()
        .map(|station| (station.node, station.point))
        .unzip();
    let mut numbers = 0..;
    let rings = rings
        .iter()
        .map(|ring| numbers.by_ref().take(ring.len()).collect())
        .collect();
    FaceMesh {
        boundary,
        triangles: patch_up::patch_up(rings, &points),
        fallback: Some(Fallback::PatchedUp),
        ..FaceMesh::default()
    }
}
