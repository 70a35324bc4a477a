//! Which removals depend on which.
//!
//! A removal depends on an earlier one if it changes something that the earlier record holds or
//! refers to, or if it needed the room that the earlier one made. Any set of removals that is
//! closed under this relation gives a valid body.
//!
//! Entities are tracked as a database tracks rows: a read follows the last write, and a write
//! follows the last write and all reads since.

use std::collections::{BTreeSet, HashMap};

use brepress_brep::{Body, Bounds, EdgeId, FaceId, LoopId, Patch, ShellId, VertexId};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entity {
    Vertex(VertexId),
    Edge(EdgeId),
    Loop(LoopId),
    Face(FaceId),
    Shell(ShellId),
}

/// What a removal does to the space around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Effect {
    /// It only adds material, under a lid in an existing face.
    Fills,
    /// It only takes material away, above such a lid.
    Cuts,
    /// It moves edges.
    Reshapes,
}

impl Effect {
    /// Two fills in one place can be made in either order, and so can two cuts.
    fn commutes_with(self, other: Self) -> bool {
        self == other && self != Self::Reshapes
    }
}

#[derive(Clone, Copy)]
struct Removal {
    index: u32,
    effect: Effect,
}

/// The room that a removal needed.
type Region = GeomWithData<Rectangle<[f64; 3]>, Removal>;

#[derive(Default)]
pub(super) struct Dependence {
    last_writer: HashMap<Entity, u32>,
    /// The removals that have referred to each entity since it was last written.
    readers: HashMap<Entity, Vec<u32>>,
    regions: RTree<Region>,
}

impl Dependence {
    /// Notes removal number `index`, which left `body`, and returns those that it depends on.
    pub fn add(
        &mut self,
        index: u32,
        undo: &Patch,
        body: &Body,
        regions: &[Bounds],
        effect: Effect,
    ) -> Vec<u32> {
        let mut after = BTreeSet::new();
        for entity in read_by(undo, body) {
            after.extend(self.last_writer.get(&entity));
            self.readers.entry(entity).or_default().push(index);
        }
        for entity in written_by(undo, body) {
            after.extend(self.last_writer.insert(entity, index));
            after.extend(self.readers.remove(&entity).unwrap_or_default());
        }
        for region in regions {
            after.extend(self.claim(region, Removal { index, effect }));
        }
        after.remove(&index);
        after.into_iter().collect()
    }

    /// Notes that a removal needed a region. Returns the earlier ones there that it must follow.
    fn claim(&mut self, region: &Bounds, removal: Removal) -> Vec<u32> {
        if !region.low.is_finite() || !region.high.is_finite() {
            return Vec::new();
        }
        let low = region.low.into();
        let high = region.high.into();
        let earlier = self
            .regions
            .locate_in_envelope_intersecting(&AABB::from_corners(low, high))
            .filter(|other| !removal.effect.commutes_with(other.data.effect))
            .map(|other| other.data.index)
            .collect();
        self.regions
            .insert(Region::new(Rectangle::from_corners(low, high), removal));
        earlier
    }
}

/// What a removal changed.
fn written_by(undo: &Patch, body: &Body) -> Vec<Entity> {
    let mut written = Vec::new();
    written.extend(undo.vertices.keys().copied().map(Entity::Vertex));
    written.extend(undo.edges.keys().copied().map(Entity::Edge));
    written.extend(undo.loops.keys().copied().map(Entity::Loop));
    written.extend(undo.faces.keys().copied().map(Entity::Face));
    written.extend(undo.shells.keys().copied().map(Entity::Shell));
    // A new outer loop can move a curved face's seam, and all its holes must move along. So it
    // counts as a change to the face, which each of those holes refers to.
    for ring in undo.loops.values().flatten().filter(|ring| ring.outer) {
        if body
            .faces
            .get(&ring.face)
            .is_some_and(|face| !face.surface.is_plane())
        {
            written.push(Entity::Face(ring.face));
        }
    }
    written
}

/// What the changed entities point at, before or after.
fn read_by(undo: &Patch, body: &Body) -> Vec<Entity> {
    let mut read = Vec::new();
    for (id, old) in &undo.edges {
        for edge in old.iter().chain(body.edges.get(id)) {
            read.extend([Entity::Vertex(edge.start), Entity::Vertex(edge.end)]);
        }
    }
    for (id, old) in &undo.loops {
        for ring in old.iter().chain(body.loops.get(id)) {
            read.push(Entity::Face(ring.face));
            read.extend(ring.coedges.iter().map(|coedge| Entity::Edge(coedge.edge)));
        }
    }
    for (id, old) in &undo.faces {
        for face in old.iter().chain(body.faces.get(id)) {
            read.extend(face.shell.map(Entity::Shell));
        }
    }
    read
}
