//! The products of one file, the items that each holds, and where each places others.
//!
//! A product's shape is its own representations and all that plain relationships chain to them.
//! A representation that is placed but has no product becomes a node without a name. `usages` finds
//! the instances, and `strays` the solids that hang on no product's shape.

mod strays;
mod usages;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ReadError;
use super::allowance::Allowance;
use super::links::{Links, product_name};
use super::placement::{Mapping, Relationship, Similarity};
use super::representation::{Representation, Representations};
use super::warnings::Warnings;
use crate::geometry::Units;
use crate::part21::{Entity, File, Id};

/// A warning quotes this many characters of a name at most.
const MAX_LABEL: usize = 200;

pub(super) struct Structure<'a> {
    /// Products in the order of the text, and then the representations that have none.
    pub nodes: Vec<Node<'a>>,
    pub links: Links<'a>,
}

pub(super) struct Node<'a> {
    /// A product definition or a representation.
    pub entity: Entity<'a>,
    pub is_product: bool,
    pub name: String,
    /// Its own come before those that are chained to them.
    pub representations: Vec<Id>,
    pub items: Vec<Item<'a>>,
    pub usages: Vec<Usage>,
    pub tessellations: FxHashSet<Id>,
}

/// A solid, a sheet model or a wireframe, with what it takes from the representation that lists it.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub entity: Entity<'a>,
    pub representation: Id,
    pub units: Units,
    pub uncertainty: Option<f64>,
}

/// One placement of a node in another.
pub(super) struct Usage {
    /// The occurrence, or else the same as `placed_by`.
    pub source: Id,
    /// A relationship or a mapped item.
    pub placed_by: Option<Id>,
    pub name: String,
    pub child: usize,
    /// `None` where it is broken. The instance is then left out, but its product is still no root.
    pub placement: Option<Similarity>,
}

impl<'a> Node<'a> {
    fn new(entity: Entity<'a>, is_product: bool, name: String) -> Self {
        Self {
            entity,
            is_product,
            name,
            representations: Vec::new(),
            items: Vec::new(),
            usages: Vec::new(),
            tessellations: FxHashSet::default(),
        }
    }

    /// What a warning calls it.
    pub fn label(&self) -> String {
        if self.name.is_empty() {
            format!("#{}", self.entity.id())
        } else {
            self.name.chars().take(MAX_LABEL).collect()
        }
    }

    /// Whether this file says nothing of its shape.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.usages.is_empty() && self.tessellations.is_empty()
    }
}

impl<'a> Item<'a> {
    fn new(entity: Entity<'a>, representation: &Representation) -> Self {
        Self {
            entity,
            representation: representation.id(),
            units: representation.context.units,
            uncertainty: representation.context.uncertainty,
        }
    }
}

impl<'a> Structure<'a> {
    pub fn read(
        file: &'a File,
        allowance: &mut Allowance,
        warnings: &mut Warnings,
    ) -> Result<Self, ReadError> {
        let representations = Representations::read(file);
        let links = Links::read(file, &representations, warnings);
        let mut builder = Builder {
            file,
            representations: &representations,
            links: &links,
            allowance,
            warnings,
            nodes: Vec::new(),
            filled: 0,
            products: FxHashMap::default(),
            holders: FxHashMap::default(),
            holdings: FxHashSet::default(),
            chains: FxHashMap::default(),
            placed_in: FxHashMap::default(),
            occurrences_in: FxHashMap::default(),
        };
        builder.add_products();
        builder.adopt_placed_shapes();
        builder.chain_shapes()?;
        builder.borrow_shapes()?;
        builder.sort_placing_relationships();
        builder.fill_new_nodes()?;
        builder.add_strays()?;
        let nodes = builder.nodes;
        Ok(Self { nodes, links })
    }
}

struct Builder<'a, 'b> {
    file: &'a File,
    representations: &'b Representations<'a>,
    links: &'b Links<'a>,
    allowance: &'b mut Allowance,
    warnings: &'b mut Warnings,
    nodes: Vec<Node<'a>>,
    /// How many nodes have their items and usages.
    filled: usize,
    /// The node of each product definition.
    products: FxHashMap<Id, usize>,
    /// For each representation, the first node that holds it.
    holders: FxHashMap<Id, usize>,
    /// Every node with every representation that it holds.
    holdings: FxHashSet<(usize, Id)>,
    /// For each representation, those that plain relationships add to it.
    chains: FxHashMap<Id, Vec<Id>>,
    /// For each representation, the relationships that place others in it without an occurrence.
    placed_in: FxHashMap<Id, Vec<Relationship<'a>>>,
    /// For each assembly, its indices into the occurrences of `links`.
    occurrences_in: FxHashMap<usize, Vec<usize>>,
}

impl<'a> Builder<'a, '_> {
    fn hold(&mut self, node: usize, representation: Id) {
        if self.holdings.insert((node, representation)) {
            self.holders.entry(representation).or_insert(node);
            self.nodes[node].representations.push(representation);
        }
    }

    fn holds(&self, node: usize, representation: Entity) -> bool {
        self.holdings.contains(&(node, representation.id()))
    }

    fn add_products(&mut self) {
        for &definition in &self.links.definitions {
            let name = product_name(definition).unwrap_or_else(|fault| {
                let id = definition.id();
                let warning = format!("the product #{id} has lost its name: {fault}");
                self.warnings.add(warning);
                String::new()
            });
            let node = self.nodes.len();
            self.nodes.push(Node::new(definition, true, name));
            self.products.insert(definition.id(), node);
            for &representation in self.links.shapes_of(definition.id()) {
                self.hold(node, representation);
            }
        }
        for (index, occurrence) in self.links.occurrences.iter().enumerate() {
            let parent = self.products[&occurrence.parent];
            self.occurrences_in.entry(parent).or_default().push(index);
        }
    }

    /// A product that names no shape has the one that its occurrence places.
    fn adopt_placed_shapes(&mut self) {
        for occurrence in &self.links.occurrences {
            let child = self.products[&occurrence.child];
            if !self.nodes[child].representations.is_empty() {
                continue;
            }
            let parent = self.products[&occurrence.parent];
            let placed = match self.links.placements.get(&occurrence.id) {
                Some(Ok(relationship)) if self.holds(parent, relationship.first) => {
                    Some(relationship.second)
                }
                Some(Ok(relationship)) => Some(relationship.first),
                _ => self
                    .mapped_item_of(occurrence.id)
                    .and_then(|(item, _)| Mapping::read(item).ok())
                    .map(|mapping| mapping.representation),
            };
            if let Some(representation) = placed {
                self.hold(child, representation.id());
            }
        }
    }

    /// Gives each product the representations that are chained to its own, in either direction.
    fn chain_shapes(&mut self) -> Result<(), ReadError> {
        for relationship in &self.links.relationships {
            if relationship.entity.is(Relationship::WITH_TRANSFORMATION) {
                continue;
            }
            let ends = [relationship.first.id(), relationship.second.id()];
            for [from, to] in [ends, [ends[1], ends[0]]] {
                // A chain ends where the shape of another product begins.
                if !self.holders.contains_key(&to) {
                    self.chains.entry(from).or_default().push(to);
                }
            }
        }
        (0..self.nodes.len()).try_for_each(|node| self.follow_chains(node))
    }

    /// A part with no shape but a relationship to another part's has that shape too.
    fn borrow_shapes(&mut self) -> Result<(), ReadError> {
        let is_bare = |id: &Id| {
            let representation = self.representations.get(*id);
            representation.is_none_or(|it| it.shapes.is_empty() && it.mapped_items.is_empty())
        };
        let nodes = self.nodes.iter();
        let mut lacks_shape: Vec<_> = nodes
            .map(|node| node.representations.iter().all(is_bare))
            .collect();
        let has_shape: Vec<_> = lacks_shape.iter().map(|lacks| !lacks).collect();
        for relationship in &self.links.relationships {
            if relationship.entity.is(Relationship::WITH_TRANSFORMATION) {
                continue;
            }
            let ends = [relationship.first.id(), relationship.second.id()];
            for ends in [ends, [ends[1], ends[0]]] {
                let parts = ends.map(|end| {
                    let holder = self.holders.get(&end).copied();
                    holder.filter(|node| !self.occurrences_in.contains_key(node))
                });
                if let [Some(borrower), Some(lender)] = parts
                    && lacks_shape[borrower]
                    && has_shape[lender]
                {
                    lacks_shape[borrower] = false;
                    self.hold(borrower, ends[1]);
                    self.follow_chains(borrower)?;
                }
            }
        }
        Ok(())
    }

    fn follow_chains(&mut self, node: usize) -> Result<(), ReadError> {
        let mut next = 0;
        while let Some(representation) = self.nodes[node].representations.get(next) {
            let chained = self.chains.get(representation).cloned().unwrap_or_default();
            self.allowance.spend(chained.len())?;
            for other in chained {
                // Products may share a shape, but a node without one takes only what is left.
                if self.nodes[node].is_product || !self.holders.contains_key(&other) {
                    self.hold(node, other);
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// A node for a representation that has no product.
    fn add_nameless_node(&mut self, representation: Entity<'a>) -> Result<usize, ReadError> {
        let node = self.nodes.len();
        self.nodes
            .push(Node::new(representation, false, String::new()));
        self.hold(node, representation.id());
        self.holders.insert(representation.id(), node);
        self.follow_chains(node)?;
        Ok(node)
    }

    /// Filling a node may add more of them, which are filled in their turn.
    fn fill_new_nodes(&mut self) -> Result<(), ReadError> {
        while self.filled < self.nodes.len() {
            self.add_items(self.filled)?;
            self.add_usages(self.filled)?;
            self.filled += 1;
        }
        Ok(())
    }

    fn add_items(&mut self, index: usize) -> Result<(), ReadError> {
        let is_assembly = self.occurrences_in.contains_key(&index);
        let node = &mut self.nodes[index];
        let mut listed = FxHashSet::default();
        for &id in &node.representations {
            let Some(representation) = self.representations.get(id) else {
                if let Err(fault) = self.file.entity(id) {
                    let loss = format!("its shape is broken and left out: {fault}");
                    self.warnings.add_loss(&node.label(), loss);
                }
                continue;
            };
            let size = representation.shapes.len() + representation.faults.len();
            self.allowance
                .spend(size + representation.tessellations.len())?;
            for fault in &representation.faults {
                let loss = format!("an item of its shape is left out: {fault}");
                self.warnings.add_loss(&node.label(), loss);
            }
            if is_assembly || size > 0 || !representation.mapped_items.is_empty() {
                let assumed = representation.context.warning.clone();
                assumed.into_iter().for_each(|text| self.warnings.add(text));
            }
            node.tessellations.extend(&representation.tessellations);
            for &shape in &representation.shapes {
                if listed.insert(shape.id()) {
                    node.items.push(Item::new(shape, representation));
                }
            }
        }
        Ok(())
    }
}
