//! Records that store each curve and surface of a part once.
//!
//! A record holds every loop that its removal changed, and so all the curves of that loop again. On
//! a part with long outlines that is twenty times the geometry. Packed records stand from coarse to
//! fine, and each refers to what the earlier ones brought, so any first few of them are whole by
//! themselves.
//!
//! ```text
//!            its edges' curves    curves stored    references
//! record 1   a  b  a              a  b             1  1  2
//! record 2   b  c                 c                3  1
//! ```
//!
//! The order of the fields in these types is a part of the file format.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use brepress_brep::{
    Coedge, Colour, Curve, Edge, EdgeId, Face, FaceId, Loop, LoopId, Patch, Shell, ShellId,
    Surface, Vertex, VertexId,
};
use brepress_features::reduce::{Recipe, Record};
use serde::{Deserialize, Serialize};

use crate::store::codec;

/// The number that stands in place of a curve or a surface.
type Reference = u32;
/// There is no curve.
const NO_GEOMETRY: Reference = 0;
/// It is the next of those that this record brings.
const NEXT_NEW: Reference = 1;
/// This and all higher numbers count through those that the part's records have brought so far.
const FIRST_KNOWN: Reference = 2;

/// The entities that a patch sets, and with `None` those that it deletes.
type Table<Id, Entity> = Vec<(Id, Option<Entity>)>;

#[derive(Clone, Serialize, Deserialize)]
pub struct PackedRecord {
    /// The curves that no earlier record has brought.
    curves: Vec<Arc<Curve>>,
    /// The surfaces that no earlier record has brought.
    surfaces: Vec<Arc<Surface>>,
    vertices: Table<VertexId, Vertex>,
    edges: Table<EdgeId, PackedEdge>,
    loops: Table<LoopId, PackedLoop>,
    faces: Table<FaceId, PackedFace>,
    shells: Table<ShellId, Shell>,
    recipes: Vec<Recipe>,
}

#[derive(Clone, Serialize, Deserialize)]
struct PackedEdge {
    curve: Reference,
    range: [f64; 2],
    start: VertexId,
    end: VertexId,
    tolerance: f64,
}

#[derive(Clone, Serialize, Deserialize)]
struct PackedLoop {
    face: FaceId,
    outer: bool,
    coedges: Vec<PackedCoedge>,
}

#[derive(Clone, Serialize, Deserialize)]
struct PackedCoedge {
    edge: EdgeId,
    forward: bool,
    pcurve: Reference,
}

#[derive(Clone, Serialize, Deserialize)]
struct PackedFace {
    surface: Reference,
    reversed: bool,
    tolerance: f64,
    shell: Option<ShellId>,
    colour: Option<Colour>,
    sources: Vec<u32>,
}

impl PackedRecord {
    /// The STEP numbers of its faces.
    pub(super) fn sources_mut(&mut self) -> impl Iterator<Item = &mut u32> {
        self.faces
            .iter_mut()
            .flat_map(|(_, face)| face)
            .flat_map(|face| &mut face.sources)
    }
}

/// Packs one part's records, which must come last removed first.
pub fn pack_records<'a>(records: impl Iterator<Item = &'a Record>) -> Vec<PackedRecord> {
    let mut packer = Packer {
        curves: Interner::new(),
        surfaces: Interner::new(),
    };
    records.map(|record| packer.record(record)).collect()
}

/// Unpacks the first few of what [`pack_records`] gave. Returns `None` if they are damaged.
pub fn unpack_records(packed: impl IntoIterator<Item = PackedRecord>) -> Option<Vec<Record>> {
    let mut unpacker = Unpacker {
        curves: Resolver::new(),
        surfaces: Resolver::new(),
    };
    packed
        .into_iter()
        .map(|record| unpacker.record(record))
        .collect()
}

/// Numbers the curves or the surfaces of a part. Equal values get one number, whether or not they
/// share their memory, so the bytes of the file depend on the values alone.
struct Interner<T> {
    /// Spares the hashing of a value that was seen at the same address before.
    by_address: HashMap<*const T, Reference>,
    by_value: HashMap<blake3::Hash, Reference>,
    /// The values that the present record is the first to use.
    new_values: Vec<Arc<T>>,
}

impl<T: Serialize> Interner<T> {
    fn new() -> Self {
        Self {
            by_address: HashMap::new(),
            by_value: HashMap::new(),
            new_values: Vec::new(),
        }
    }

    fn reference(&mut self, value: Option<&Arc<T>>) -> Reference {
        let Some(value) = value else {
            return NO_GEOMETRY;
        };
        let address = Arc::as_ptr(value);
        if let Some(&known) = self.by_address.get(&address) {
            return known;
        }

        let hash = blake3::hash(&codec::to_bytes(value).unwrap_or_default());
        let unused_number = FIRST_KNOWN + self.by_value.len() as Reference;
        let number = *self.by_value.entry(hash).or_insert(unused_number);
        self.by_address.insert(address, number);
        if number != unused_number {
            return number;
        }
        self.new_values.push(value.clone());
        NEXT_NEW
    }
}

struct Packer {
    curves: Interner<Curve>,
    surfaces: Interner<Surface>,
}

impl Packer {
    fn record(&mut self, record: &Record) -> PackedRecord {
        // Edges and loops draw on the same curves, so the unpacker must take them in this order.
        let edges = pack_table(&record.undo.edges, |edge| self.edge(edge));
        let loops = pack_table(&record.undo.loops, |ring| self.face_loop(ring));
        let faces = pack_table(&record.undo.faces, |face| self.face(face));
        PackedRecord {
            curves: std::mem::take(&mut self.curves.new_values),
            surfaces: std::mem::take(&mut self.surfaces.new_values),
            vertices: pack_table(&record.undo.vertices, Vertex::clone),
            edges,
            loops,
            faces,
            shells: pack_table(&record.undo.shells, Shell::clone),
            recipes: record.recipes.clone(),
        }
    }

    fn edge(&mut self, edge: &Edge) -> PackedEdge {
        PackedEdge {
            curve: self.curves.reference(edge.curve.as_ref()),
            range: edge.range,
            start: edge.start,
            end: edge.end,
            tolerance: edge.tolerance,
        }
    }

    fn face_loop(&mut self, ring: &Loop) -> PackedLoop {
        let coedges = ring.coedges.iter().map(|coedge| PackedCoedge {
            edge: coedge.edge,
            forward: coedge.forward,
            pcurve: self.curves.reference(coedge.pcurve.as_ref()),
        });
        PackedLoop {
            face: ring.face,
            outer: ring.outer,
            coedges: coedges.collect(),
        }
    }

    fn face(&mut self, face: &Face) -> PackedFace {
        PackedFace {
            surface: self.surfaces.reference(Some(&face.surface)),
            reversed: face.reversed,
            tolerance: face.tolerance,
            shell: face.shell,
            colour: face.colour,
            sources: face.sources.clone(),
        }
    }
}

fn pack_table<Id: Copy, Entity, Packed>(
    table: &BTreeMap<Id, Option<Entity>>,
    mut pack: impl FnMut(&Entity) -> Packed,
) -> Table<Id, Packed> {
    table
        .iter()
        .map(|(&id, entity)| (id, entity.as_ref().map(&mut pack)))
        .collect()
}

/// The curves or the surfaces that a part's records have brought so far.
struct Resolver<T> {
    values: Vec<Arc<T>>,
    /// The index of the value that the next [`NEXT_NEW`] stands for.
    next_new: usize,
}

impl<T> Resolver<T> {
    fn new() -> Self {
        Self {
            values: Vec::new(),
            next_new: 0,
        }
    }

    /// `None` if the reference leads to no value.
    fn required(&mut self, reference: Reference) -> Option<Arc<T>> {
        let index = match reference {
            NO_GEOMETRY => return None,
            NEXT_NEW => {
                self.next_new += 1;
                self.next_new - 1
            }
            known => (known - FIRST_KNOWN) as usize,
        };
        self.values.get(index).cloned()
    }

    /// `Some(None)` for [`NO_GEOMETRY`], and `None` if the reference is damaged.
    fn optional(&mut self, reference: Reference) -> Option<Option<Arc<T>>> {
        if reference == NO_GEOMETRY {
            return Some(None);
        }
        self.required(reference).map(Some)
    }
}

/// Each method returns `None` if it meets a damaged reference.
struct Unpacker {
    curves: Resolver<Curve>,
    surfaces: Resolver<Surface>,
}

impl Unpacker {
    fn record(&mut self, record: PackedRecord) -> Option<Record> {
        self.curves.values.extend(record.curves);
        self.surfaces.values.extend(record.surfaces);
        let undo = Patch {
            vertices: record.vertices.into_iter().collect(),
            edges: unpack_table(record.edges, |edge| self.edge(edge))?,
            loops: unpack_table(record.loops, |ring| self.face_loop(ring))?,
            faces: unpack_table(record.faces, |face| self.face(face))?,
            shells: record.shells.into_iter().collect(),
        };
        Some(Record {
            undo,
            recipes: record.recipes,
        })
    }

    fn edge(&mut self, edge: PackedEdge) -> Option<Edge> {
        Some(Edge {
            curve: self.curves.optional(edge.curve)?,
            range: edge.range,
            start: edge.start,
            end: edge.end,
            tolerance: edge.tolerance,
        })
    }

    fn face_loop(&mut self, ring: PackedLoop) -> Option<Loop> {
        let mut coedges = Vec::with_capacity(ring.coedges.len());
        for coedge in ring.coedges {
            coedges.push(Coedge {
                edge: coedge.edge,
                forward: coedge.forward,
                pcurve: self.curves.optional(coedge.pcurve)?,
            });
        }
        Some(Loop {
            face: ring.face,
            outer: ring.outer,
            coedges,
        })
    }

    fn face(&mut self, face: PackedFace) -> Option<Face> {
        Some(Face {
            surface: self.surfaces.required(face.surface)?,
            reversed: face.reversed,
            tolerance: face.tolerance,
            shell: face.shell,
            colour: face.colour,
            sources: face.sources,
        })
    }
}

fn unpack_table<Id: Ord, Packed, Entity>(
    table: Table<Id, Packed>,
    mut unpack: impl FnMut(Packed) -> Option<Entity>,
) -> Option<BTreeMap<Id, Option<Entity>>> {
    let entries = table.into_iter().map(|(id, packed)| match packed {
        Some(packed) => Some((id, Some(unpack(packed)?))),
        None => Some((id, None)),
    });
    entries.collect()
}
