//! Leaving instances out of a tree.

use std::collections::HashMap;

use super::{Content, Instance, Product, Tree};

struct Pruner<'a> {
    tree: &'a Tree,
    dropped: std::slice::Iter<'a, bool>,
    products: Vec<Product>,
    parts: Vec<usize>,
    /// By the original product and what became of its instances.
    copies: HashMap<(usize, Vec<Option<usize>>), usize>,
}

impl Tree {
    /// Without the placed parts that are marked, and without the assemblies that this empties. Also returns
    /// the old index of each part that is left. `None` if nothing is.
    pub fn without(&self, dropped: &[bool]) -> Option<(Self, Vec<usize>)> {
        let mut pruner = Pruner {
            tree: self,
            dropped: dropped.iter(),
            products: Vec::new(),
            parts: Vec::new(),
            copies: HashMap::new(),
        };
        pruner.visit(self.root())?;
        Some((
            Self {
                products: pruner.products,
            },
            pruner.parts,
        ))
    }
}

impl Pruner<'_> {
    fn visit(&mut self, index: usize) -> Option<usize> {
        let product = &self.tree.products[index];
        let below: Vec<_> = product
            .instances()
            .iter()
            .map(|instance| self.visit(instance.product))
            .collect();
        let is_gone = match product.content {
            Content::Part(_) => self.dropped.next() == Some(&true),
            Content::Assembly(_) => below.iter().all(Option::is_none),
        };
        if is_gone {
            return None;
        }
        Some(
            *self
                .copies
                .entry((index, below.clone()))
                .or_insert_with(|| {
                    let content = match &product.content {
                        &Content::Part(part) => {
                            self.parts.push(part);
                            Content::Part(self.parts.len() - 1)
                        }
                        Content::Assembly(instances) => {
                            let placed = |(instance, product): (&Instance, Option<usize>)| {
                                Some(Instance {
                                    product: product?,
                                    ..instance.clone()
                                })
                            };
                            Content::Assembly(
                                instances.iter().zip(below).filter_map(placed).collect(),
                            )
                        }
                    };
                    self.products.push(Product {
                        name: product.name.clone(),
                        colour: product.colour,
                        content,
                    });
                    self.products.len() - 1
                }),
        )
    }
}
