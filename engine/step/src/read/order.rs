//! Sorts a file's nodes so that each comes after those that it places, and enforces the limits.

use brepress_product::tree::{MAX_DEPTH, MAX_INSTANCES, TreeError};

use super::ReadError;
use super::structure::Node;

/// The size of a product with all its sub-assemblies expanded.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    depth: usize,
    occurrences: i64,
}

impl Extent {
    /// The extent of a product that places these others. It fails past a limit.
    pub fn above(children: impl Iterator<Item = Self>) -> Result<Self, TreeError> {
        let mut depth = 1;
        let mut count = 1_i64;
        for child in children {
            depth = depth.max(child.depth + 1);
            count = count.saturating_add(child.occurrences);
        }
        if depth > MAX_DEPTH {
            Err(TreeError::TooDeep { depth })
        } else if count > MAX_INSTANCES {
            Err(TreeError::TooManyInstances { count })
        } else {
            Ok(Self {
                depth,
                occurrences: count,
            })
        }
    }
}

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    Open,
    Done(Extent),
}

/// A depth-first walk, with a stack of its own.
pub(super) fn children_first(nodes: &[Node]) -> Result<Vec<usize>, ReadError> {
    let mut visits = vec![Visit::NotYet; nodes.len()];
    let mut order = Vec::with_capacity(nodes.len());
    for start in 0..nodes.len() {
        if !matches!(visits[start], Visit::NotYet) {
            continue;
        }
        visits[start] = Visit::Open;
        let mut open = vec![(start, nodes[start].usages.iter())];
        while let Some((node, usages)) = open.last_mut() {
            let Some(usage) = usages.next() else {
                visits[*node] = Visit::Done(extent(&nodes[*node], &visits)?);
                order.push(*node);
                open.pop();
                continue;
            };
            match visits[usage.child] {
                Visit::NotYet => {
                    visits[usage.child] = Visit::Open;
                    open.push((usage.child, nodes[usage.child].usages.iter()));
                }
                Visit::Open => return Err(cycle(&nodes[usage.child])),
                Visit::Done(_) => {}
            }
        }
    }
    Ok(order)
}

fn extent(node: &Node, visits: &[Visit]) -> Result<Extent, TreeError> {
    let children = node.usages.iter().map(|usage| visits[usage.child]);
    Extent::above(children.filter_map(|visit| match visit {
        Visit::Done(extent) => Some(extent),
        Visit::NotYet | Visit::Open => None,
    }))
}

fn cycle(node: &Node) -> ReadError {
    if node.is_product {
        let assembly = node.label();
        TreeError::Cycle { assembly }.into()
    } else {
        node.entity.cycle().into()
    }
}
