//! Which removals depend on which, and the patterns among them.
//!
//! A removal depends on an earlier one if it changes something that the earlier record holds or
//! refers to, or if it needed the room that the earlier one made. Any set of removals that is
//! closed under this relation gives a valid body.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Feature, Record};
use brepress_brep::{Body, Bounds, Patch};

/// Features whose areas agree this closely are equal. Meshes of equal faces differ a little.
const SAME_AREA: f64 = 2e-3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entity {
    Vertex(u32),
    Edge(u32),
    Loop(u32),
    Face(u32),
    Shell(u32),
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

/// The room that a removal needed, with its number.
type Region = GeomWithData<Rectangle<[f64; 3]>, (u32, Effect)>;

#[derive(Default)]
pub(super) struct Dependence {
    last_writer: HashMap<Entity, u32>,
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
        for entity in referred(undo, body) {
            after.extend(self.last_writer.get(&entity));
            self.readers.entry(entity).or_default().push(index);
        }
        // A new outline can move a curved face's seam, and all its holes must move along.
        let outlines = undo
            .loops
            .values()
            .flatten()
            .filter(|ring| ring.outer)
            .map(|ring| ring.face);
        let relaid = outlines.filter(|face| {
            body.faces
                .get(face)
                .is_some_and(|face| !face.surface.is_plane())
        });
        for entity in written(undo).chain(relaid.map(|face| Entity::Face(face.0))) {
            after.extend(self.last_writer.insert(entity, index));
            after.extend(self.readers.remove(&entity).into_iter().flatten());
        }
        for region in regions
            .iter()
            .filter(|region| region.low.is_finite() && region.high.is_finite())
        {
            let (low, high) = (region.low.into(), region.high.into());
            let near = self
                .regions
                .locate_in_envelope_intersecting(&AABB::from_corners(low, high));
            let in_the_way =
                |&(_, other): &(u32, Effect)| other != effect || effect == Effect::Reshapes;
            after.extend(
                near.map(|entry| entry.data)
                    .filter(in_the_way)
                    .map(|(other, _)| other),
            );
            self.regions.insert(GeomWithData::new(
                Rectangle::from_corners(low, high),
                (index, effect),
            ));
        }
        after.remove(&index);
        after.into_iter().collect()
    }
}

fn written(patch: &Patch) -> impl Iterator<Item = Entity> {
    let vertices = patch.vertices.keys().map(|id| Entity::Vertex(id.0));
    let edges = patch.edges.keys().map(|id| Entity::Edge(id.0));
    let loops = patch.loops.keys().map(|id| Entity::Loop(id.0));
    let faces = patch.faces.keys().map(|id| Entity::Face(id.0));
    vertices
        .chain(edges)
        .chain(loops)
        .chain(faces)
        .chain(patch.shells.keys().map(|id| Entity::Shell(id.0)))
}

/// What the changed entities point at, before or after.
fn referred(undo: &Patch, body: &Body) -> Vec<Entity> {
    let mut found = Vec::new();
    for edge in undo
        .edges
        .iter()
        .flat_map(|(id, old)| old.iter().chain(body.edges.get(id)))
    {
        found.extend([Entity::Vertex(edge.start.0), Entity::Vertex(edge.end.0)]);
    }
    for ring in undo
        .loops
        .iter()
        .flat_map(|(id, old)| old.iter().chain(body.loops.get(id)))
    {
        found.push(Entity::Face(ring.face.0));
        found.extend(
            ring.coedges
                .iter()
                .map(|coedge| Entity::Edge(coedge.edge.0)),
        );
    }
    for face in undo
        .faces
        .iter()
        .flat_map(|(id, old)| old.iter().chain(body.faces.get(id)))
    {
        found.extend(face.shell.map(|shell| Entity::Shell(shell.0)));
    }
    found
}

/// Makes one feature of those that are equal and equally deep in the dependence graph. None of those
/// can depend on another, so no cycle arises.
pub(super) fn join_patterns(features: Vec<(Feature, Record)>) -> Vec<(Feature, Record)> {
    let mut depths: Vec<usize> = Vec::new();
    let mut alike: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, (feature, record)) in features.iter().enumerate() {
        depths.push(
            feature
                .after
                .iter()
                .map(|&earlier| depths[earlier as usize] + 1)
                .max()
                .unwrap_or(0),
        );
        let faces = record
            .recipes
            .iter()
            .map(|recipe| recipe.faces().len())
            .sum::<usize>();
        alike
            .entry((depths[index], feature.kind, faces))
            .or_default()
            .push(index);
    }
    let area = |index: usize| features[index].0.area;
    let mut patterns: Vec<Vec<usize>> = Vec::new();
    for mut members in alike.into_values() {
        members.sort_by(|&a, &b| area(a).total_cmp(&area(b)));
        let first_of_group = patterns.len();
        for member in members {
            match patterns[first_of_group..].last_mut() {
                Some(pattern) if area(member) <= area(pattern[0]) * (1.0 + SAME_AREA) => {
                    pattern.push(member)
                }
                _ => patterns.push(vec![member]),
            }
        }
    }
    let mut pattern_of = vec![0; features.len()];
    for (pattern, members) in (0..).zip(&patterns) {
        members
            .iter()
            .for_each(|&member| pattern_of[member] = pattern);
    }
    let mut joined: BTreeMap<u32, (Feature, Record)> = BTreeMap::new();
    for ((mut feature, record), &pattern) in features.into_iter().zip(&pattern_of) {
        feature
            .after
            .iter_mut()
            .for_each(|earlier| *earlier = pattern_of[*earlier as usize]);
        let Some((all, records)) = joined.get_mut(&pattern) else {
            joined.insert(pattern, (feature, record));
            continue;
        };
        all.count += feature.count;
        all.deviation = all.deviation.max(feature.deviation);
        all.saves = all.saves.plus(feature.saves, 1);
        all.after.extend(feature.after);
        records.undo.then(record.undo);
        records.recipes.extend(record.recipes);
    }
    for (feature, _) in joined.values_mut() {
        feature.after.sort_unstable();
        feature.after.dedup();
    }
    joined.into_values().collect()
}
