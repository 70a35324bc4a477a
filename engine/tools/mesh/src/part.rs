//! Meshes one part: its edges first, and then its faces in parallel.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::edges::divide;
use super::face::{FaceMesh, Fallback, Outline, Station, patched_up};
use super::sizing::Sizing;
use brepress_brep::{Body, Curve, EdgeId, FaceId, LoopId};

/// How often the chords of a narrow face are shortened, before it is given up.
const REFINEMENTS: usize = 7;
/// A middle node may bow its side by this share of a triangle's height. More would fold the element.
const LARGEST_BOW: f64 = 0.2;

#[derive(Default)]
pub(super) struct PartMesh {
    pub points: Vec<DVec3>,
    pub faces: BTreeMap<FaceId, Patch>,
    /// The nodes along each edge. Poles are left out.
    pub edges: BTreeMap<EdgeId, Vec<u32>>,
    /// In a mesh of the second order, the node between each two corners.
    pub middles: HashMap<[u32; 2], u32>,
}

pub(super) struct Patch {
    pub triangles: Vec<[u32; 3]>,
    pub fallback: Option<Fallback>,
}

pub(super) fn unordered(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

pub(super) fn sides([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [unordered(a, b), unordered(b, c), unordered(c, a)]
}

/// The nodes on a body's vertices and edges.
struct Frame<'a> {
    body: &'a Body,
    points: Vec<DVec3>,
    /// Each node's number and parameter.
    along: BTreeMap<EdgeId, Vec<(u32, f64)>>,
}

impl<'a> Frame<'a> {
    fn new(body: &'a Body, parameters: impl Iterator<Item = (EdgeId, Vec<f64>)>) -> Self {
        let (mut points, mut vertices, mut along) = (Vec::new(), HashMap::new(), BTreeMap::new());
        for (id, parameters) in parameters {
            let mut add = |point| {
                points.push(point);
                points.len() as u32 - 1
            };
            let [start, end] = [body[id].start, body[id].end].map(|vertex| {
                *vertices
                    .entry(vertex)
                    .or_insert_with(|| add(body[vertex].point))
            });
            let inner = parameters[1..parameters.len() - 1]
                .iter()
                .map(|&t| add(body.point_on(id, t)));
            let nodes: Vec<_> = [start].into_iter().chain(inner).chain([end]).collect();
            along.insert(id, nodes.into_iter().zip(parameters).collect());
        }
        Self {
            body,
            points,
            along,
        }
    }

    fn rings(&self, face: FaceId, loops: &[LoopId]) -> Vec<Vec<Station>> {
        let (body, surface) = (self.body, &self.body[face].surface);
        let ring = |&id: &LoopId| {
            let stations = body[id].coedges.iter().flat_map(|coedge| {
                let along = &self.along[&coedge.edge];
                (0..along.len() - 1).map(move |step| {
                    let (node, t) = along[if coedge.forward {
                        step
                    } else {
                        along.len() - 1 - step
                    }];
                    Station {
                        node,
                        point: self.points[node as usize],
                        uv: body.uv_on(coedge, surface, t),
                        edge: coedge.edge,
                    }
                })
            });
            stations.collect()
        };
        loops.iter().map(ring).collect()
    }
}

pub(super) fn mesh(body: &Body, sizing: Sizing, quadratic: bool) -> PartMesh {
    let (frame, loops) = (frame(body, sizing), body.loops_by_face());
    let fill = |(&face, loops): (&FaceId, &Vec<LoopId>)| {
        let rings = frame.rings(face, loops);
        let filled = Outline::new(&body[face], &rings, sizing)
            .ok()
            .and_then(Outline::fill);
        (face, filled.unwrap_or_else(|| patched_up(&rings)))
    };
    let faces: Vec<_> = loops.par_iter().map(fill).collect();

    let mut part = PartMesh {
        points: frame.points.clone(),
        ..PartMesh::default()
    };
    let mut middles = BTreeMap::new();
    for (&id, along) in frame
        .along
        .iter()
        .filter(|(id, _)| body[**id].curve.is_some())
    {
        part.edges
            .insert(id, along.iter().map(|&(node, _)| node).collect());
        for [(a, from), (b, to)] in along.array_windows().filter(|_| quadratic) {
            let straight = part.points[*a as usize].midpoint(part.points[*b as usize]);
            let t = body[id]
                .curve
                .as_ref()
                .map(|curve| curve.project(straight, Some(from.midpoint(*to))));
            middles.insert(
                unordered(*a, *b),
                t.map_or(straight, |t| body.point_on(id, t)),
            );
        }
    }
    let mut taken = part
        .edges
        .values()
        .flat_map(|along| along.array_windows())
        .map(|&[a, b]| unordered(a, b))
        .collect();
    for (id, mut mesh) in faces {
        mesh.avoid(&mut taken, &body[id], &frame.points);
        let FaceMesh {
            boundary,
            inner,
            triangles,
            uvs,
            fallback,
        } = mesh;
        let numbers: Vec<_> = boundary
            .into_iter()
            .chain((part.points.len() as u32..).take(inner.len()))
            .collect();
        part.points.extend(inner);
        for [a, b] in triangles
            .iter()
            .copied()
            .flat_map(sides)
            .filter(|_| quadratic)
        {
            let ends = unordered(numbers[a as usize], numbers[b as usize]);
            let straight = part.points[ends[0] as usize].midpoint(part.points[ends[1] as usize]);
            let near = uvs
                .get(a as usize)
                .zip(uvs.get(b as usize))
                .map(|(a, b): (&DVec2, _)| a.midpoint(*b));
            middles.entry(ends).or_insert_with(|| {
                near.map_or(straight, |near| {
                    body[id].surface.foot(straight, Some(near)).1
                })
            });
        }
        // Where a pole is a side in the plane, its triangle has no area, and its other sides are one.
        let triangles = triangles
            .into_iter()
            .map(|corners| corners.map(|corner| numbers[corner as usize]));
        part.faces.insert(
            id,
            Patch {
                triangles: triangles
                    .filter(|[a, b, c]| a != b && b != c && c != a)
                    .collect(),
                fallback,
            },
        );
    }
    part.add_middles(middles);
    part
}

/// Divides the edges, and again more finely where the chords of a narrow face cross.
fn frame(body: &Body, sizing: Sizing) -> Frame<'_> {
    let (mut divisions, loops) = (divide(body, sizing), body.loops_by_face());
    let (mut refined, mut first) = (None::<BTreeSet<EdgeId>>, BTreeMap::new());
    let mut failing = BTreeMap::new();
    for round in 0..=REFINEMENTS {
        let frame = Frame::new(
            body,
            divisions
                .iter()
                .map(|(&id, division)| (id, division.parameters())),
        );
        let has_changed = |loops: &[LoopId]| {
            refined.as_ref().is_none_or(|edges| {
                loops
                    .iter()
                    .flat_map(|&ring| &body[ring].coedges)
                    .any(|c| edges.contains(&c.edge))
            })
        };
        let check = |(&face, loops): (&FaceId, &Vec<LoopId>)| {
            (
                face,
                Outline::new(&body[face], &frame.rings(face, loops), sizing).err(),
            )
        };
        failing.extend(
            loops
                .par_iter()
                .filter(|(_, loops)| has_changed(loops))
                .map(check)
                .collect::<Vec<_>>(),
        );
        let is_curved =
            |id: &EdgeId| !matches!(body[*id].curve.as_deref(), None | Some(Curve::Line { .. }));
        let blamed: BTreeSet<_> = failing
            .values()
            .flatten()
            .flatten()
            .copied()
            .filter(is_curved)
            .collect();
        if blamed.is_empty() {
            return frame;
        }
        for id in &blamed {
            divisions.entry(*id).and_modify(|division| {
                let original = *first.entry(*id).or_insert(division.count);
                // What has not helped by the last round is taken back.
                division.count = if round < REFINEMENTS {
                    (3 * division.count).div_ceil(2)
                } else {
                    original
                };
            });
        }
        refined = Some(blamed);
    }
    Frame::new(
        body,
        divisions
            .iter()
            .map(|(&id, division)| (id, division.parameters())),
    )
}

impl PartMesh {
    fn add_middles(&mut self, mut middles: BTreeMap<[u32; 2], DVec3>) {
        if middles.is_empty() {
            return;
        }
        for &triangle in self.faces.values().flat_map(|patch| &patch.triangles) {
            let [a, b, c] = triangle.map(|node| self.points[node as usize]);
            let height =
                (b - a).cross(c - a).length() / a.distance(b).max(b.distance(c)).max(c.distance(a));
            for side in sides(triangle) {
                let straight =
                    self.points[side[0] as usize].midpoint(self.points[side[1] as usize]);
                middles.entry(side).and_modify(|middle| {
                    *middle = straight
                        + (*middle - straight).clamp_length_max(LARGEST_BOW * height.max(0.0))
                });
            }
        }
        for (side, point) in middles.into_iter().filter(|([a, b], _)| a != b) {
            self.middles.insert(side, self.points.len() as u32);
            self.points.push(point);
        }
    }
}
