//! Conversion between a [`Body`] and the flat tables that the kernel takes and gives.

mod numbers;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::{FlatBody, FlatCoedge, FlatEdge, FlatFace, FlatLoop, FlatVertex};

use brepress_brep::*;
use numbers::{Reader, Writer};

/// A colour as the kernel gives it.
pub fn unpack_colour(packed: i64) -> Option<Colour> {
    u32::try_from(packed).ok().map(u32::to_be_bytes)
}

/// A colour as the kernel takes it.
pub fn pack_colour(colour: Option<Colour>) -> i64 {
    colour.map_or(-1, |colour| u32::from_be_bytes(colour).into())
}

/// A placement as the kernel takes it.
pub fn rows(placement: glam::DAffine3) -> [f64; 12] {
    let columns = placement.to_cols_array_2d();
    std::array::from_fn(|i| columns[i % 4][i / 4])
}

/// A [`Body`] on its way to the kernel, or back from it.
pub trait KernelBody {
    /// The body that the kernel has given as flat tables.
    fn from_flat(flat: &FlatBody) -> Self;
    /// The whole body as flat tables.
    fn to_flat(&self) -> FlatBody;
    /// The whole body as a shape in the kernel.
    fn to_shape(&self) -> crate::Result<crate::Shape>;
    /// Some faces with some of their loops: with their shells and solids, or as loose faces.
    fn excerpt(&self, faces: &BTreeMap<FaceId, Vec<LoopId>>, with_shells: bool) -> FlatBody;
}

impl KernelBody for Body {
    fn from_flat(flat: &FlatBody) -> Self {
        let reader = |offset: i32| Some(Reader(&flat.numbers[usize::try_from(offset).ok()?..]));
        let curve = |offset| reader(offset).map(|mut numbers| Arc::new(numbers.curve()));
        let mut body = Self::default();
        for (id, vertex) in (0..).zip(&flat.vertices) {
            body.vertices.insert(
                VertexId(id),
                Vertex {
                    point: vertex.point.into(),
                    tolerance: vertex.tolerance,
                },
            );
        }
        for (
            id,
            &FlatEdge {
                curve: offset,
                range,
                start,
                end,
                tolerance,
            },
        ) in (0..).zip(&flat.edges)
        {
            let (start, end) = (VertexId(start), VertexId(end));
            body.edges.insert(
                EdgeId(id),
                Edge {
                    curve: curve(offset),
                    range,
                    start,
                    end,
                    tolerance,
                },
            );
        }
        for (id, &solid) in (0..).zip(&flat.shells) {
            body.shells.insert(
                ShellId(id),
                Shell {
                    solid: solid.try_into().ok(),
                },
            );
        }
        for (id, flat) in (0..).zip(&flat.faces) {
            let Some(mut numbers) = reader(flat.surface) else {
                continue;
            };
            let face = Face {
                surface: Arc::new(numbers.surface()),
                reversed: flat.reversed,
                tolerance: flat.tolerance,
                shell: flat.shell.try_into().ok().map(ShellId),
                colour: unpack_colour(flat.colour),
                sources: Vec::from_iter((flat.source != 0).then_some(flat.source)),
            };
            let coedge = |c: &FlatCoedge| Coedge {
                edge: EdgeId(c.edge),
                forward: c.forward,
                pcurve: curve(c.pcurve),
            };
            let in_order = |ring: &FlatLoop| {
                body.chain(ring.coedges.iter().map(coedge).collect(), &face.surface)
            };
            let rings: Vec<_> = flat.loops.iter().map(in_order).collect();
            let outer = body.widest(&rings, &face.surface);
            for (index, coedges) in rings.into_iter().enumerate() {
                let ring = Loop {
                    face: FaceId(id),
                    outer: Some(index) == outer,
                    coedges,
                };
                body.loops.insert(LoopId(body.loops.len() as u32), ring);
            }
            body.faces.insert(FaceId(id), face);
        }
        body
    }

    fn to_flat(&self) -> FlatBody {
        flatten(
            self,
            &self.loops_by_face(),
            self.edges.keys().copied(),
            self.vertices.keys().copied(),
            true,
        )
    }

    fn to_shape(&self) -> crate::Result<crate::Shape> {
        crate::Shape::from_flat(&self.to_flat())
    }

    fn excerpt(&self, faces: &BTreeMap<FaceId, Vec<LoopId>>, with_shells: bool) -> FlatBody {
        let coedges = faces
            .values()
            .flatten()
            .flat_map(|&ring| &self[ring].coedges);
        let edges: BTreeSet<_> = coedges.map(|coedge| coedge.edge).collect();
        let vertices: BTreeSet<_> = edges
            .iter()
            .flat_map(|&edge| [self[edge].start, self[edge].end])
            .collect();
        flatten(
            self,
            faces,
            edges.into_iter(),
            vertices.into_iter(),
            with_shells,
        )
    }
}

/// The ids must be in ascending order.
fn flatten(
    body: &Body,
    faces: &BTreeMap<FaceId, Vec<LoopId>>,
    edges: impl Iterator<Item = EdgeId>,
    vertices: impl Iterator<Item = VertexId>,
    with_shells: bool,
) -> FlatBody {
    fn place<T: Ord>(ids: &[T], id: T) -> u32 {
        ids.partition_point(|other| *other < id) as u32
    }
    let (edges, vertices): (Vec<_>, Vec<_>) = (edges.collect(), vertices.collect());
    let shell_of = |face: FaceId| body[face].shell.filter(|_| with_shells);
    let shells = Vec::from_iter(
        faces
            .keys()
            .filter_map(|&face| shell_of(face))
            .collect::<BTreeSet<_>>(),
    );
    let mut numbers = Writer::default();
    let mut flat = FlatBody::default();
    flat.shells.extend(
        shells
            .iter()
            .map(|&shell| body[shell].solid.map_or(-1, |solid| solid as i32)),
    );
    for &id in &vertices {
        flat.vertices.push(FlatVertex {
            point: body[id].point.into(),
            tolerance: body[id].tolerance,
        });
    }
    for &id in &edges {
        let &Edge {
            ref curve,
            range,
            start,
            end,
            tolerance,
        } = &body[id];
        let (start, end) = (place(&vertices, start), place(&vertices, end));
        flat.edges.push(FlatEdge {
            curve: numbers.add_curve(curve.as_deref()),
            range,
            start,
            end,
            tolerance,
        });
    }
    for (&id, rings) in faces {
        let mut rings: Vec<_> = rings.iter().map(|&ring| &body[ring]).collect();
        rings.sort_by_key(|ring| !ring.outer);
        let mut coedge = |c: &Coedge| FlatCoedge {
            edge: place(&edges, c.edge),
            forward: c.forward,
            pcurve: numbers.add_curve(c.pcurve.as_deref()),
        };
        let loops = rings.iter().map(|ring| FlatLoop {
            coedges: ring.coedges.iter().map(&mut coedge).collect(),
        });
        let face = &body[id];
        flat.faces.push(FlatFace {
            loops: loops.collect(),
            surface: numbers.add_surface(&face.surface),
            reversed: face.reversed,
            tolerance: face.tolerance,
            shell: shell_of(id).map_or(-1, |shell| place(&shells, shell) as i32),
            colour: pack_colour(face.colour),
            source: 0,
        });
    }
    flat.numbers = numbers.0;
    flat
}
