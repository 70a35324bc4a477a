//! Finds the instances that context-dependent colours are meant for.

use rustc_hash::FxHashMap;

use super::sources::NestedColour;
use super::structure::Node;
use super::style::Override;
use crate::part21::Id;

/// An instance of an assembly.
#[derive(Clone, Copy, PartialEq)]
struct Step {
    parent: usize,
    /// Counted among the usages that have a placement, as the tree's instances are.
    instance: usize,
    child: usize,
}

/// For each node, the colours whose paths start there. A context that leads nowhere is dropped.
pub(super) fn resolve(nodes: &[Node], overrides: &[Override]) -> Vec<Vec<NestedColour>> {
    let mut colours = vec![Vec::new(); nodes.len()];
    if overrides.is_empty() {
        return colours;
    }
    let steps = steps_by_entity(nodes);
    for style in overrides {
        let Some(path) = path(&style.context, &steps) else {
            continue;
        };
        let (Some(first), Some(last)) = (path.first(), path.last()) else {
            continue;
        };
        let is_whole =
            steps.get(&style.target) == Some(last) || is_all_of(&nodes[last.child], style.target);
        colours[first.parent].push(NestedColour {
            path: path.iter().map(|step| step.instance).collect(),
            item: (!is_whole).then_some(style.target),
            colour: style.colour,
        });
    }
    colours
}

fn steps_by_entity(nodes: &[Node]) -> FxHashMap<Id, Step> {
    let mut steps = FxHashMap::default();
    for (parent, node) in nodes.iter().enumerate() {
        let placed = node.usages.iter().filter(|usage| usage.placement.is_some());
        for (instance, usage) in placed.enumerate() {
            let step = Step {
                parent,
                instance,
                child: usage.child,
            };
            steps.insert(usage.source, step);
            steps.extend(usage.placed_by.map(|entity| (entity, step)));
        }
    }
    steps
}

/// The steps from the top down. Files list them in either direction.
fn path(context: &[Id], steps: &FxHashMap<Id, Step>) -> Option<Vec<Step>> {
    let known = context.iter().filter_map(|entity| steps.get(entity));
    let mut path: Vec<Step> = known.copied().collect();
    path.dedup();
    let is_joined = |path: &[Step]| path.windows(2).all(|pair| pair[0].child == pair[1].parent);
    if !is_joined(&path) {
        path.reverse();
    }
    is_joined(&path).then_some(path)
}

/// Whether a styled entity is a node's whole shape.
fn is_all_of(node: &Node, target: Id) -> bool {
    let is_only_item = matches!(node.items[..], [only] if only.entity.id() == target);
    (is_only_item && node.usages.is_empty()) || node.representations.contains(&target)
}
