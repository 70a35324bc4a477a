//! Records that store each curve and surface of a part once.
//!
//! A record holds every loop that its removal changed, and so all the curves of that loop again. On a part with
//! long outlines that is twenty times the geometry. Packed records stand from coarse to fine, and each refers
//! to what the earlier ones brought, so any first few of them are whole by themselves.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::codec;
use brepress_brep::{
    Coedge, Colour, Curve, Edge, EdgeId, Face, FaceId, Loop, LoopId, Patch, Shell, ShellId,
    Surface, Vertex, VertexId,
};
use brepress_features::reduce::{Recipe, Record};

/// 0 is none, 1 the record's next new curve or surface, and any other number the part's `number - 2`th.
type Reference = u32;
type PackedEdge = (Reference, [f64; 2], VertexId, VertexId, f64);
type PackedLoop = (FaceId, bool, Vec<(EdgeId, bool, Reference)>);
type PackedFace = (
    Reference,
    bool,
    f64,
    Option<ShellId>,
    Option<Colour>,
    Vec<u32>,
);

#[derive(Clone, Serialize, Deserialize)]
pub struct PackedRecord {
    curves: Vec<Arc<Curve>>,
    surfaces: Vec<Arc<Surface>>,
    vertices: Vec<(VertexId, Option<Vertex>)>,
    edges: Vec<(EdgeId, Option<PackedEdge>)>,
    loops: Vec<(LoopId, Option<PackedLoop>)>,
    faces: Vec<(FaceId, Option<PackedFace>)>,
    shells: Vec<(ShellId, Option<Shell>)>,
    recipes: Vec<Recipe>,
}

impl PackedRecord {
    /// The STEP numbers of its faces.
    pub fn sources(&mut self) -> impl Iterator<Item = &mut u32> {
        self.faces
            .iter_mut()
            .flat_map(|(_, face)| face)
            .flat_map(|face| &mut face.5)
    }
}

/// Equal values get one number, whether or not they share their memory. So the bytes depend on the values alone.
struct Numbering<T> {
    by_address: HashMap<*const T, Reference>,
    by_value: HashMap<blake3::Hash, Reference>,
    fresh: Vec<Arc<T>>,
}

impl<T: Serialize> Numbering<T> {
    fn new() -> Self {
        Self {
            by_address: HashMap::new(),
            by_value: HashMap::new(),
            fresh: Vec::new(),
        }
    }

    fn refer(&mut self, value: Option<&Arc<T>>) -> Reference {
        let Some(value) = value else { return 0 };
        if let Some(&known) = self.by_address.get(&Arc::as_ptr(value)) {
            return known;
        }
        let next = self.by_value.len() as Reference + 2;
        let number = *self
            .by_value
            .entry(blake3::hash(&codec::encode(value).unwrap_or_default()))
            .or_insert(next);
        self.by_address.insert(Arc::as_ptr(value), number);
        self.fresh.extend((number == next).then(|| value.clone()));
        if number == next { 1 } else { number }
    }
}

fn mapped<'a, K: Copy + 'a, V: 'a, W>(
    table: impl IntoIterator<Item = (&'a K, &'a Option<V>)>,
    mut pack: impl FnMut(&V) -> W,
) -> Vec<(K, Option<W>)> {
    table
        .into_iter()
        .map(|(id, entity)| (*id, entity.as_ref().map(&mut pack)))
        .collect()
}

/// One part's records, last removed first.
pub fn pack_records<'a>(records: impl Iterator<Item = &'a Record>) -> Vec<PackedRecord> {
    let (mut curves, mut surfaces) = (Numbering::new(), Numbering::new());
    let pack = |Record { undo, recipes }: &Record| PackedRecord {
        vertices: mapped(&undo.vertices, Vertex::clone),
        edges: mapped(&undo.edges, |edge| {
            (
                curves.refer(edge.curve.as_ref()),
                edge.range,
                edge.start,
                edge.end,
                edge.tolerance,
            )
        }),
        loops: mapped(&undo.loops, |ring| {
            (
                ring.face,
                ring.outer,
                ring.coedges
                    .iter()
                    .map(|each| (each.edge, each.forward, curves.refer(each.pcurve.as_ref())))
                    .collect(),
            )
        }),
        faces: mapped(&undo.faces, |face| {
            (
                surfaces.refer(Some(&face.surface)),
                face.reversed,
                face.tolerance,
                face.shell,
                face.colour,
                face.sources.clone(),
            )
        }),
        shells: mapped(&undo.shells, Shell::clone),
        recipes: recipes.clone(),
        curves: std::mem::take(&mut curves.fresh),
        surfaces: std::mem::take(&mut surfaces.fresh),
    };
    records.map(pack).collect()
}

/// The geometry that a part's records have brought so far.
struct Stockpile<T> {
    values: Vec<Arc<T>>,
    used: usize,
}

impl<T> Stockpile<T> {
    /// The outer `None` is a reference that leads nowhere.
    fn get(&mut self, reference: Reference) -> Option<Option<Arc<T>>> {
        self.used += usize::from(reference == 1);
        let place = match reference {
            0 => return Some(None),
            1 => self.used - 1,
            number => number as usize - 2,
        };
        self.values.get(place).cloned().map(Some)
    }
}

fn unmapped<K, V, W, C: FromIterator<(K, Option<W>)>>(
    table: Vec<(K, Option<V>)>,
    mut unpack: impl FnMut(V) -> Option<W>,
) -> Option<C> {
    table
        .into_iter()
        .map(|(id, entity)| {
            Some((
                id,
                entity.map_or(Some(None), |entity| unpack(entity).map(Some))?,
            ))
        })
        .collect()
}

/// The first few of what [`pack_records`] gave. None if they are damaged.
pub fn unpack_records(packed: impl IntoIterator<Item = PackedRecord>) -> Option<Vec<Record>> {
    let (mut curves, mut surfaces) = (
        Stockpile {
            values: Vec::new(),
            used: 0,
        },
        Stockpile {
            values: Vec::new(),
            used: 0,
        },
    );
    let unpack = |record: PackedRecord| {
        curves.values.extend(record.curves);
        surfaces.values.extend(record.surfaces);
        let undo = Patch {
            vertices: record.vertices.into_iter().collect(),
            edges: unmapped(record.edges, |(curve, range, start, end, tolerance)| {
                Some(Edge {
                    curve: curves.get(curve)?,
                    range,
                    start,
                    end,
                    tolerance,
                })
            })?,
            loops: unmapped(record.loops, |(face, outer, coedges)| {
                let coedge = |(edge, forward, pcurve)| {
                    Some(Coedge {
                        edge,
                        forward,
                        pcurve: curves.get(pcurve)?,
                    })
                };
                Some(Loop {
                    face,
                    outer,
                    coedges: coedges.into_iter().map(coedge).collect::<Option<_>>()?,
                })
            })?,
            faces: unmapped(
                record.faces,
                |(surface, reversed, tolerance, shell, colour, sources)| {
                    Some(Face {
                        surface: surfaces.get(surface)??,
                        reversed,
                        tolerance,
                        shell,
                        colour,
                        sources,
                    })
                },
            )?,
            shells: record.shells.into_iter().collect(),
        };
        Some(Record {
            undo,
            recipes: record.recipes,
        })
    };
    packed.into_iter().map(unpack).collect()
}
