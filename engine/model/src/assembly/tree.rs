//! Products and their instances. Each distinct product is stored once.

use std::collections::HashMap;

use glam::DAffine3;
use serde::{Deserialize, Serialize};

use brepress_brep::facets::Quality;
use brepress_brep::{Body, Bounds, Colour};

/// Limits, far above real use, that keep a damaged tree from exhausting the stack or the memory.
pub const MAX_DEPTH: usize = 200;
pub const MAX_INSTANCES: i64 = 20_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instance {
    /// Often empty, or a number that the CAD system made up.
    pub name: String,
    pub product: usize,
    /// Always rigid.
    pub placement: DAffine3,
    pub colour: Option<Colour>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    Part(usize),
    Assembly(Vec<Instance>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Product {
    pub name: String,
    pub colour: Option<Colour>,
    pub content: Content,
}

/// Products come after those that they place, so the root is the last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    pub products: Vec<Product>,
}

/// A tree with one body for each part.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scene {
    pub tree: Tree,
    pub bodies: Vec<(Body, Quality)>,
}

/// A part where it stands in the whole.
pub struct Placed {
    pub part: usize,
    pub placement: DAffine3,
}

impl Scene {
    pub fn of_part(name: &str, body: Body) -> Self {
        let product = Product {
            name: name.to_owned(),
            colour: None,
            content: Content::Part(0),
        };
        let quality = Quality::for_body(&body);
        Self {
            tree: Tree {
                products: vec![product],
            },
            bodies: vec![(body, quality)],
        }
    }

    /// The diagonal of a box around the whole.
    pub fn diagonal(&self) -> f64 {
        let mut boxes: Vec<Bounds> = Vec::new();
        for product in &self.tree.products {
            let placed = |i: &Instance| boxes[i.product].moved(i.placement);
            boxes.push(match &product.content {
                &Content::Part(part) => self.bodies[part].0.edge_bounds(),
                Content::Assembly(instances) => instances
                    .iter()
                    .map(placed)
                    .fold(Bounds::EMPTY, Bounds::union),
            });
        }
        boxes.last().map_or(0.0, Bounds::diagonal)
    }
}

impl Product {
    pub fn instances(&self) -> &[Instance] {
        if let Content::Assembly(instances) = &self.content {
            instances
        } else {
            &[]
        }
    }
}

impl Tree {
    pub fn root(&self) -> usize {
        self.products.len() - 1
    }

    /// Everything else here relies on this having passed.
    pub fn check(&self, parts: usize) -> Result<(), String> {
        let mut depths: Vec<usize> = Vec::new();
        for product in &self.products {
            let below: Option<Vec<_>> = product
                .instances()
                .iter()
                .map(|i| depths.get(i.product).copied())
                .collect();
            match (below, &product.content) {
                (None, _) => {
                    return Err(format!("the assembly '{}' contains itself", product.name));
                }
                (_, &Content::Part(part)) if part >= parts => {
                    return Err("its tree names a part that is missing".into());
                }
                (Some(below), _) => depths.push(below.into_iter().max().unwrap_or(0) + 1),
            }
        }
        match depths.last() {
            None => Err("it holds no shapes".into()),
            Some(&depth) if depth > MAX_DEPTH => {
                Err(format!("its assemblies nest more than {MAX_DEPTH} deep"))
            }
            _ if self.occurrences().into_iter().fold(0, i64::saturating_add) > MAX_INSTANCES => {
                Err(format!("it expands to more than {MAX_INSTANCES} instances"))
            }
            _ => Ok(()),
        }
    }

    /// How often each product occurs in the whole.
    pub fn occurrences(&self) -> Vec<i64> {
        let mut counts = vec![0_i64; self.products.len()];
        counts[self.root()] = 1;
        for (index, product) in self.products.iter().enumerate().rev() {
            for instance in product.instances() {
                counts[instance.product] = counts[instance.product].saturating_add(counts[index]);
            }
        }
        counts
    }

    /// Each part's name, and how often it occurs in the whole.
    pub fn part_uses(&self, parts: usize) -> Vec<(&str, i64)> {
        let mut uses = vec![("", 0); parts];
        for (product, count) in self.products.iter().zip(self.occurrences()) {
            if let Content::Part(part) = product.content {
                uses[part] = (&product.name, uses[part].1 + count);
            }
        }
        uses
    }

    /// The path segment of each instance in an assembly: its product's name, numbered where it repeats.
    pub fn labels(&self, instances: &[Instance]) -> Vec<String> {
        let names: Vec<_> = instances
            .iter()
            .map(|instance| self.label(instance.product))
            .collect();
        let mut seen: HashMap<&str, (usize, usize)> = HashMap::with_capacity(names.len());
        names
            .iter()
            .for_each(|name| seen.entry(name).or_default().1 += 1);
        let numbered = names.iter().map(|name| {
            let (passed, total) = seen.entry(name).or_default();
            *passed += 1;
            if *total > 1 {
                format!("{name}:{passed}")
            } else {
                name.clone()
            }
        });
        numbered.collect()
    }

    pub fn label(&self, product: usize) -> String {
        self.products[product].name.trim().replace('/', "_")
    }

    /// The instance path of each of [`Self::placed_parts`].
    pub fn placed_paths(&self) -> Vec<String> {
        let (mut paths, mut pending) = (Vec::new(), vec![(self.root(), self.label(self.root()))]);
        while let Some((product, path)) = pending.pop() {
            let Content::Assembly(instances) = &self.products[product].content else {
                paths.push(path);
                continue;
            };
            pending.extend(
                instances
                    .iter()
                    .zip(self.labels(instances))
                    .rev()
                    .map(|(i, label)| (i.product, format!("{path}/{label}"))),
            );
        }
        paths
    }

    pub fn placed_parts(&self) -> Vec<Placed> {
        let (mut placed, mut pending) = (Vec::new(), vec![(self.root(), DAffine3::IDENTITY)]);
        while let Some((product, placement)) = pending.pop() {
            match &self.products[product].content {
                &Content::Part(part) => placed.push(Placed { part, placement }),
                Content::Assembly(instances) => {
                    pending.extend(
                        instances
                            .iter()
                            .rev()
                            .map(|i| (i.product, placement * i.placement)),
                    );
                }
            }
        }
        placed
    }
}
