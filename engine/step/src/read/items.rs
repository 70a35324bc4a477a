//! Builds the items of a file: each once, in parallel, and the largest first.

use std::cmp::Reverse;
use std::sync::Arc;

use brepress_brep::Body;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::allowance::Allowance;
use super::structure::{Item, Node};
use super::{Healer, ReadError, heal};
use crate::part21::{Entity, Id, Value};
use crate::solid::{self, BuildError, ItemKind};

/// A face takes about eight bytes in its shell's list. With its edges and vertices, it costs about
/// four of the allowance.
const BYTES_PER_COST: usize = 2;

/// What became of an item.
#[derive(Clone, Default)]
pub(super) struct Outcome {
    /// It is empty where the item is lost.
    pub body: Body,
    /// By `EdgeId`. A healed item has none.
    pub edge_sources: Vec<Option<Id>>,
    pub is_healed: bool,
    /// What was lost, and why.
    pub loss: Option<String>,
}

/// An entity is built again only if representations with different units list it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    entity: Id,
    length_bits: u64,
    angle_bits: u64,
}

impl Key {
    fn of(item: &Item) -> Self {
        Self {
            entity: item.entity.id(),
            length_bits: item.units.length.to_bits(),
            angle_bits: item.units.angle.to_bits(),
        }
    }
}

pub(super) struct Items {
    outcomes: FxHashMap<Key, Arc<Outcome>>,
    pub solids: usize,
    pub healed_solids: usize,
}

impl Items {
    pub fn build<'a>(
        nodes: &'a [Node<'a>],
        healer: &dyn Healer,
        allowance: &mut Allowance,
    ) -> Result<Self, ReadError> {
        let mut distinct = FxHashMap::default();
        for item in nodes.iter().flat_map(|node| &node.items) {
            distinct.entry(Key::of(item)).or_insert(item);
        }
        let sized = |item: &'a Item<'a>| (size(item.entity), item);
        let mut queue: Vec<_> = distinct.into_values().map(sized).collect();
        queue.sort_unstable_by_key(|&(size, item)| (Reverse(size), item.entity.id()));
        // Any number of solids may name one large shell, and each would be built in full.
        allowance.spend(queue.iter().map(|(size, _)| size / BYTES_PER_COST).sum())?;

        // A bridge hands the items out in their order, so no large one is left for the end.
        let built: Vec<_> = queue
            .into_iter()
            .take_while(|_| !healer.is_cancelled())
            .par_bridge()
            .map(|(_, item)| (item, build(item, healer)))
            .collect();
        if healer.is_cancelled() {
            return Err(ReadError::Cancelled);
        }

        let mut items = Self {
            outcomes: FxHashMap::default(),
            solids: 0,
            healed_solids: 0,
        };
        for (item, outcome) in built {
            let is_solid = ItemKind::of(item.entity) == Some(ItemKind::Solid);
            if is_solid && !outcome.body.faces.is_empty() {
                items.solids += 1;
                items.healed_solids += usize::from(outcome.is_healed);
            }
            items.outcomes.insert(Key::of(item), Arc::new(outcome));
        }
        Ok(items)
    }

    /// The outcome of each item of each node. One that a single node holds needs no copy.
    pub fn share_out(self, nodes: &[Node]) -> Vec<Vec<Arc<Outcome>>> {
        let outcome = |item: &Item| Arc::clone(&self.outcomes[&Key::of(item)]);
        let of_node = |node: &Node| node.items.iter().map(outcome).collect();
        nodes.iter().map(of_node).collect()
    }
}

fn build(item: &Item, healer: &dyn Healer) -> Outcome {
    match solid::build(item.entity, item.units) {
        Ok(built) => Outcome {
            body: built.body,
            edge_sources: built.edge_sources,
            ..Outcome::default()
        },
        Err(BuildError::Broken(fault)) => {
            let item = describe(item.entity);
            Outcome {
                loss: Some(format!("{item} is broken and left out: {fault}")),
                ..Outcome::default()
            }
        }
        Err(BuildError::Unsound(defect)) => heal::heal(item, &defect, healer),
    }
}

/// An item as a warning names it, such as `the solid #12 'Body1'`.
pub(super) fn describe(item: Entity) -> String {
    let kind = match ItemKind::of(item) {
        Some(ItemKind::Solid) => "solid",
        Some(ItemKind::Sheets) => "sheet",
        Some(ItemKind::Wires) | None => "wireframe",
    };
    let attributes = item.own_attributes("REPRESENTATION_ITEM", 0);
    let name = attributes.map_or(String::new(), |attributes| attributes.get(0).name());
    if name.trim().is_empty() {
        format!("the {kind} #{}", item.id())
    } else {
        format!("the {kind} #{} '{name}'", item.id())
    }
}

/// The length of the lists of an item's faces or curves, which grows with the work to build it.
fn size(item: Entity) -> usize {
    let shells = shells_of(item).into_iter();
    let lists = shells.map(|shell| shell.entity.text().len());
    lists.sum::<usize>().max(item.text().len())
}

/// A shell or a face. A style may name either it or the `ORIENTED_` entity that wraps it.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub entity: Entity<'a>,
    pub listed_as: Id,
}

impl<'a> Member<'a> {
    fn of(listed: Entity<'a>) -> Self {
        /// The standard allows one, and some programs write two.
        const MAX_WRAPPERS: usize = 4;
        let wrapped = |entity: &Entity<'a>| {
            let wrapper = entity.kind().starts_with("ORIENTED_").then_some(entity)?;
            wrapper.attributes().ok()?.get(2).entity().ok()
        };
        let layers = std::iter::successors(Some(listed), wrapped).take(MAX_WRAPPERS + 1);
        Self {
            entity: layers.last().unwrap_or(listed),
            listed_as: listed.id(),
        }
    }
}

/// The shells of an item, as far as they can be read. A lone shell or face is its own.
pub(super) fn shells_of(item: Entity<'_>) -> Vec<Member<'_>> {
    let is_model = item.kind().ends_with("_SURFACE_MODEL");
    match ItemKind::of(item) {
        Some(ItemKind::Sheets) if !is_model => vec![Member::of(item)],
        Some(ItemKind::Solid | ItemKind::Sheets) => members(item),
        Some(ItemKind::Wires) | None => Vec::new(),
    }
}

/// The faces of a shell, as far as they can be read.
pub(super) fn faces_of(shell: Entity<'_>) -> Vec<Member<'_>> {
    if matches!(shell.kind(), "ADVANCED_FACE" | "FACE_SURFACE") {
        vec![Member::of(shell)]
    } else {
        members(shell)
    }
}

/// Solids, sheet models and shells refer to nothing but their members.
fn members(entity: Entity<'_>) -> Vec<Member<'_>> {
    let components = entity.components().unwrap_or_default();
    let mut values: Vec<Value> = Vec::new();
    for value in components.iter().flat_map(|(_, own)| own.iter()) {
        match value.list() {
            Ok(list) => values.extend(list),
            Err(_) => values.push(value),
        }
    }
    let entities = values.into_iter().filter_map(|value| value.entity().ok());
    entities.map(Member::of).collect()
}
