//! Leaving instances out of a tree.
//!
//! Two instances of one assembly may lose different parts. So every instance is visited, and a
//! product is copied once for each distinct outcome.

use std::collections::HashMap;

use crate::tree::{Content, Product, Tree};

impl Tree {
    /// The tree without some placed parts, and without the assemblies that this empties.
    ///
    /// `dropped` has a flag for each of [`Self::placed_parts`]. Also returns the old index of each
    /// part that is left. Returns `None` if nothing is left.
    pub fn without(&self, dropped: &[bool]) -> Option<(Self, Vec<usize>)> {
        let mut pruner = Pruner {
            original: self,
            dropped: dropped.iter(),
            pruned: Self {
                products: Vec::new(),
                schema: self.schema,
            },
            old_parts: Vec::new(),
            copies: HashMap::new(),
        };
        pruner.visit(self.root())?;
        Some((pruner.pruned, pruner.old_parts))
    }
}

struct Pruner<'a> {
    original: &'a Tree,
    /// The flags of the placed parts that the walk has not reached yet.
    dropped: std::slice::Iter<'a, bool>,
    pruned: Tree,
    /// For each part of the pruned tree, its index in the original.
    old_parts: Vec<usize>,
    copies: HashMap<Outcome, usize>,
}

/// What became of one occurrence of a product.
#[derive(PartialEq, Eq, Hash)]
struct Outcome {
    product: usize,
    /// For each of its instances, the new product, or `None` if the instance is gone.
    children: Vec<Option<usize>>,
}

impl Pruner<'_> {
    /// The new product for the next occurrence of an original one, or `None` if it is gone.
    fn visit(&mut self, index: usize) -> Option<usize> {
        let product = &self.original.products[index];
        let children: Vec<_> = product
            .instances()
            .iter()
            .map(|instance| self.visit(instance.product))
            .collect();
        let is_gone = match product.content {
            Content::Part(_) => self.dropped.next() == Some(&true),
            Content::Assembly(_) => children.iter().all(Option::is_none),
        };
        if is_gone {
            return None;
        }

        let outcome = Outcome {
            product: index,
            children,
        };
        if let Some(&copy) = self.copies.get(&outcome) {
            return Some(copy);
        }
        let content = self.remaining_content(product, &outcome.children);
        let copy = self.pruned.push(product.with_content(content));
        self.copies.insert(outcome, copy);
        Some(copy)
    }

    fn remaining_content(&mut self, product: &Product, children: &[Option<usize>]) -> Content {
        if let Some(part) = product.part() {
            self.old_parts.push(part);
            return Content::Part(self.old_parts.len() - 1);
        }
        let mut remaining = Vec::new();
        for (instance, child) in product.instances().iter().zip(children) {
            if let &Some(child) = child {
                remaining.push(instance.with_product(child));
            }
        }
        Content::Assembly(remaining)
    }
}
