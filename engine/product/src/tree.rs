//! Products and their instances. Each distinct product is stored once.

use std::collections::HashMap;

use brepress_brep::Colour;
use glam::DAffine3;
use serde::{Deserialize, Serialize};

/// The deepest nesting. It is far above real use, and keeps a damaged tree from exhausting the
/// stack.
pub const MAX_DEPTH: usize = 200;
/// The most instances in the expanded tree. It is far above real use, and keeps a damaged tree from
/// exhausting the memory.
pub const MAX_INSTANCES: i64 = 20_000_000;

/// One placement of a product in an assembly.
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
    /// An index into a list of parts that is kept beside the tree.
    Part(usize),
    Assembly(Vec<Instance>),
}

/// A part or an assembly, which may be placed any number of times.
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
    /// The protocol of the source, in which STEP is written unless another is asked for.
    /// A `.mra` file has it in a chunk of its own, which earlier programs skip.
    #[serde(skip)]
    pub schema: Schema,
}

/// An application protocol of STEP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Schema {
    /// Automotive design, which every CAD system reads.
    #[default]
    Ap214,
    /// Managed model-based 3D engineering, which adds tessellations and semantic PMI.
    Ap242,
}

/// A part where it stands in the whole.
pub struct Placed {
    pub part: usize,
    pub placement: DAffine3,
}

/// Why a tree cannot be used. The text continues a message that names the file.
#[derive(Debug, thiserror::Error)]
pub enum TreeError {
    #[error("the assembly '{assembly}' contains itself")]
    Cycle { assembly: String },
    #[error("its tree names a part that is missing")]
    MissingPart { part: usize },
    #[error("it holds no shapes")]
    Empty,
    #[error("its assemblies nest more than {MAX_DEPTH} deep")]
    TooDeep { depth: usize },
    #[error("it expands to more than {MAX_INSTANCES} instances")]
    TooManyInstances { count: i64 },
}

impl Instance {
    /// A copy that places another product.
    pub fn with_product(&self, product: usize) -> Self {
        Self {
            product,
            ..self.clone()
        }
    }
}

impl Product {
    /// A part has none.
    pub fn instances(&self) -> &[Instance] {
        match &self.content {
            Content::Assembly(instances) => instances,
            Content::Part(_) => &[],
        }
    }

    /// `None` for an assembly.
    pub fn part(&self) -> Option<usize> {
        match self.content {
            Content::Part(part) => Some(part),
            Content::Assembly(_) => None,
        }
    }

    /// A product of the same name and colour.
    pub fn with_content(&self, content: Content) -> Self {
        Self {
            name: self.name.clone(),
            colour: self.colour,
            content,
        }
    }
}

impl Tree {
    pub fn new(products: Vec<Product>) -> Self {
        Self {
            products,
            schema: Schema::default(),
        }
    }

    pub fn root(&self) -> usize {
        self.products.len() - 1
    }

    /// Adds a product, and returns its index.
    pub fn push(&mut self, product: Product) -> usize {
        self.products.push(product);
        self.products.len() - 1
    }

    /// Checks a tree over this many parts. Every other method relies on this having passed.
    pub fn check(&self, parts: usize) -> Result<(), TreeError> {
        let mut depths: Vec<usize> = Vec::new();
        for product in &self.products {
            let mut deepest_child = 0;
            for instance in product.instances() {
                // Only earlier products have a depth yet, and a cycle needs a later one.
                let Some(&depth) = depths.get(instance.product) else {
                    return Err(TreeError::Cycle {
                        assembly: product.name.clone(),
                    });
                };
                deepest_child = deepest_child.max(depth);
            }
            if let Some(part) = product.part()
                && part >= parts
            {
                return Err(TreeError::MissingPart { part });
            }
            depths.push(deepest_child + 1);
        }

        let &depth = depths.last().ok_or(TreeError::Empty)?;
        if depth > MAX_DEPTH {
            return Err(TreeError::TooDeep { depth });
        }
        let count = self.occurrences().into_iter().fold(0, i64::saturating_add);
        if count > MAX_INSTANCES {
            return Err(TreeError::TooManyInstances { count });
        }
        Ok(())
    }

    /// How often each product occurs in the whole.
    pub fn occurrences(&self) -> Vec<i64> {
        let mut counts = vec![0_i64; self.products.len()];
        counts[self.root()] = 1;
        // From the root down, a product's count is complete before it is passed to its children.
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
            if let Some(part) = product.part() {
                let (name, total) = &mut uses[part];
                *name = product.name.as_str();
                *total += count;
            }
        }
        uses
    }

    /// The path segment of each instance in an assembly: its product's name, numbered where it
    /// repeats, as in `bolt:1` and `bolt:2`.
    pub fn labels(&self, instances: &[Instance]) -> Vec<String> {
        #[derive(Default)]
        struct Repeats {
            total: usize,
            numbered: usize,
        }

        let names: Vec<_> = instances
            .iter()
            .map(|instance| self.label(instance.product))
            .collect();
        let mut by_name: HashMap<&str, Repeats> = HashMap::with_capacity(names.len());
        for name in &names {
            by_name.entry(name).or_default().total += 1;
        }
        let mut labels = Vec::with_capacity(names.len());
        for name in &names {
            let repeats = by_name.entry(name).or_default();
            repeats.numbered += 1;
            if repeats.total > 1 {
                labels.push(format!("{name}:{}", repeats.numbered));
            } else {
                labels.push(name.clone());
            }
        }
        labels
    }

    /// A product's name, made fit to be a segment of a path.
    pub fn label(&self, product: usize) -> String {
        self.products[product].name.trim().replace('/', "_")
    }

    /// The instance path of each of [`Self::placed_parts`].
    pub fn placed_paths(&self) -> Vec<String> {
        let mut paths = Vec::new();
        let mut pending = vec![(self.root(), self.label(self.root()))];
        while let Some((product, path)) = pending.pop() {
            let Content::Assembly(instances) = &self.products[product].content else {
                paths.push(path);
                continue;
            };
            for (instance, label) in instances.iter().zip(self.labels(instances)).rev() {
                pending.push((instance.product, format!("{path}/{label}")));
            }
        }
        paths
    }

    /// Every occurrence of a part, depth first.
    pub fn placed_parts(&self) -> Vec<Placed> {
        let mut placed = Vec::new();
        let mut pending = vec![(self.root(), DAffine3::IDENTITY)];
        while let Some((product, placement)) = pending.pop() {
            match &self.products[product].content {
                &Content::Part(part) => placed.push(Placed { part, placement }),
                Content::Assembly(instances) => {
                    // In reverse, so that the first instance leaves the stack first.
                    for instance in instances.iter().rev() {
                        pending.push((instance.product, placement * instance.placement));
                    }
                }
            }
        }
        placed
    }
}
