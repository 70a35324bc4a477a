//! Refuses the STEP files that would send the kernel's reader round in circles, or on for ever.
//!
//! The kernel follows references by recursion, without looking for cycles, and expands every
//! instance. Our own reader has its own checks, and needs none of this.

use std::collections::HashMap;

use brepress_model::assembly::{MAX_DEPTH, MAX_INSTANCES, TreeError};
use brepress_step::part21::{Entity, File, Id};
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::exchange::error::InputError;

/// The kernel follows the references of the entities whose names hold one of these.
const FOLLOWED: [&str; 9] = [
    "CURVE",
    "SURFACE",
    "EDGE",
    "LOOP",
    "FACE",
    "SHELL",
    "MAPPED_ITEM",
    "REPRESENTATION_MAP",
    "SHAPE_REPRESENTATION",
];

/// Which entities refer to, or place, which others.
#[derive(Default)]
struct Graph {
    graph: DiGraph<Id, (), usize>,
    nodes: HashMap<Id, NodeIndex<usize>>,
}

/// What lies below a node of a graph.
#[derive(Clone, Copy, Default)]
struct Expansion {
    depth: usize,
    /// The number of ways to the nodes below, which is the number of instances.
    paths: i64,
}

pub fn check_structure(file: &File) -> Result<(), InputError> {
    let followed = file.entities_where(|kind| FOLLOWED.iter().any(|word| kind.contains(word)));
    let mut references = Graph::default();
    let mut placements = Graph::default();
    for entity in followed {
        for target in entity.references() {
            references.add_edge(entity.id(), target);
            if let Some(placed) = mapped_representation(file, target) {
                placements.add_edge(entity.id(), placed);
            }
        }
    }
    if let Err(id) = references.largest_expansion() {
        let cycle = file
            .entity(id)
            .map_or_else(|missing| missing, Entity::cycle);
        return Err(InputError::Entity(cycle));
    }

    for occurrence in file.entities_of(&["NEXT_ASSEMBLY_USAGE_OCCURRENCE", "NAUO"]) {
        if let [parent, child, ..] = occurrence.references()[..] {
            placements.add_edge(parent, child);
        }
    }
    let Expansion { depth, paths } =
        placements
            .largest_expansion()
            .map_err(|id| TreeError::Cycle {
                assembly: product_name(file, id),
            })?;
    if depth > MAX_DEPTH {
        return Err(TreeError::TooDeep { depth }.into());
    }
    if paths > MAX_INSTANCES {
        return Err(TreeError::TooManyInstances { count: paths }.into());
    }
    Ok(())
}

/// A mapped item refers first to its map, and the map last to the representation that is placed.
fn mapped_representation(file: &File, item: Id) -> Option<Id> {
    let item = file
        .entity(item)
        .ok()
        .filter(|item| item.is("MAPPED_ITEM"))?;
    first_target(item)?.references().pop()
}

fn first_target(entity: Entity<'_>) -> Option<Entity<'_>> {
    entity.file().entity(*entity.references().first()?).ok()
}

impl Graph {
    fn add_edge(&mut self, from: Id, to: Id) {
        let [from, to] = [from, to].map(|id| {
            *self
                .nodes
                .entry(id)
                .or_insert_with(|| self.graph.add_node(id))
        });
        self.graph.add_edge(from, to, ());
    }

    /// The largest depth and the most paths below any node. The error is an entity of a cycle.
    fn largest_expansion(&self) -> Result<Expansion, Id> {
        let graph = &self.graph;
        let parents_first = toposort(graph, None).map_err(|cycle| {
            // The node that the sort names may only lie beyond a cycle.
            let mut components = kosaraju_scc(graph).into_iter();
            let found =
                components.find(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
            let lowest = found.and_then(|nodes| nodes.into_iter().map(|node| graph[node]).min());
            lowest.unwrap_or(graph[cycle.node_id()])
        })?;
        let mut below = vec![Expansion::default(); graph.node_count()];
        let mut largest = Expansion::default();
        for node in parents_first.into_iter().rev() {
            let mut own = Expansion::default();
            for child in graph.neighbors(node).map(|child| below[child.index()]) {
                own.depth = own.depth.max(child.depth + 1);
                own.paths = own.paths.saturating_add(child.paths).saturating_add(1);
            }
            largest.depth = largest.depth.max(own.depth);
            largest.paths = largest.paths.max(own.paths);
            below[node.index()] = own;
        }
        Ok(largest)
    }
}

/// A definition refers first to its formation, and that to its product.
fn product_name(file: &File, definition: Id) -> String {
    let formation = file.entity(definition).ok().and_then(first_target);
    let product = formation
        .and_then(first_target)
        .and_then(|product| product.attributes().ok());
    // A product's name comes second, after its part number.
    let mut names = product
        .iter()
        .flat_map(|attributes| [1, 0].map(|index| attributes.get(index).name()));
    names
        .find(|name| !name.is_empty())
        .unwrap_or_else(|| format!("#{definition}"))
}
