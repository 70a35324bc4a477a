//! The products of all files of a model. Their placements may still mirror and scale.

use std::collections::BTreeMap;
use std::sync::Arc;

use brepress_brep::{Body, Colour};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::allowance::Allowance;
use super::items::Items;
use super::order::Extent;
use super::part::{self, Part};
use super::placement::Similarity;
use super::references::Document;
use super::sources::{NestedColour, ProductSource};
use super::structure::{Node, Structure};
use super::style::Styles;
use super::warnings::Warnings;
use super::{ReadError, Root, overrides};
use crate::part21::Id;

/// Each definition comes after those that it places.
#[derive(Default)]
pub(super) struct Catalogue {
    pub definitions: Vec<Definition>,
    extents: Vec<Extent>,
    /// The roots of files under the other names that their users give them.
    renamed: FxHashMap<(usize, String), usize>,
}

#[derive(Clone, Default)]
pub(super) struct Definition {
    pub name: String,
    pub colour: Option<Colour>,
    /// It is empty in an assembly.
    pub body: Arc<Body>,
    pub components: Vec<Component>,
    pub source: ProductSource,
}

#[derive(Clone)]
pub(super) struct Component {
    pub name: String,
    pub definition: usize,
    pub placement: Similarity,
    pub colour: Option<Colour>,
}

/// All that is known of a file but its geometry.
pub(super) struct FileContents<'a> {
    pub number: usize,
    pub structure: Structure<'a>,
    /// The nodes, children first.
    pub order: Vec<usize>,
    pub styles: Styles,
    pub documents: FxHashMap<Id, Document>,
    pub referenced: &'a BTreeMap<String, Root>,
}

impl Definition {
    /// Places another definition where it stands.
    fn include(&mut self, definition: usize) {
        self.components.push(Component {
            name: String::new(),
            definition,
            placement: Similarity::IDENTITY,
            colour: None,
        });
        self.source.instances.push(None);
    }
}

impl Catalogue {
    /// Returns the file's root.
    pub fn add_file(
        &mut self,
        file: FileContents,
        items: Items,
        allowance: &mut Allowance,
        warnings: &mut Warnings,
    ) -> Result<usize, ReadError> {
        let nodes = &file.structure.nodes;
        let mut parts = parts(nodes, items, &file.styles, allowance, warnings)?;
        let mut colours = overrides::resolve(nodes, &file.styles.overrides);
        let mut entries = vec![0; nodes.len()];
        let mut is_root: Vec<bool> = nodes.iter().map(|node| !node.is_empty()).collect();
        let mut nested_colours = 0;
        for &index in &file.order {
            let node = &nodes[index];
            for usage in &node.usages {
                is_root[usage.child] = false;
            }
            if let Some(root) = file.root_cited_by(node, warnings) {
                entries[index] = self.under_name(root, &node.name, allowance)?;
                is_root[index] = true;
                continue;
            }
            let own_parts = std::mem::take(&mut parts[index]);
            let mut definition = file.assembly(node, &entries);
            apply_colours(&mut definition, std::mem::take(&mut colours[index]));
            nested_colours += definition.source.nested_colours.len();
            self.add_own_parts(&mut definition, own_parts)?;
            entries[index] = self.push(definition)?;
        }
        if nested_colours > 0 {
            warnings.add(format!(
                "colours of single bodies or of parts deep within one instance are not kept: \
                 {nested_colours}"
            ));
        }

        let roots = entries.into_iter().zip(is_root);
        let roots: Vec<_> = roots.filter(|root| root.1).map(|root| root.0).collect();
        if let [only] = roots[..] {
            return Ok(only);
        }
        let mut top = Definition::default();
        top.source.file = file.number;
        roots.into_iter().for_each(|root| top.include(root));
        self.push(top)
    }

    fn push(&mut self, definition: Definition) -> Result<usize, ReadError> {
        let components = definition.components.iter();
        let extent = Extent::above(components.map(|it| self.extents[it.definition]))?;
        self.extents.push(extent);
        self.definitions.push(definition);
        Ok(self.definitions.len() - 1)
    }

    /// Makes a definition its only part, or gives it further parts of its own name.
    fn add_own_parts(
        &mut self,
        definition: &mut Definition,
        parts: Vec<Part>,
    ) -> Result<(), ReadError> {
        let is_single_part = definition.components.is_empty() && parts.len() == 1;
        for part in parts {
            let own = Definition {
                name: definition.name.clone(),
                colour: part.colour,
                body: Arc::new(part.body),
                components: Vec::new(),
                source: ProductSource {
                    file: definition.source.file,
                    entity: definition.source.entity,
                    items: part.items.into(),
                    ..ProductSource::default()
                },
            };
            if is_single_part {
                *definition = own;
            } else {
                definition.include(self.push(own)?);
            }
        }
        Ok(())
    }

    /// The root of a referenced file, under the name of the product that cites it.
    fn under_name(
        &mut self,
        root: usize,
        name: &str,
        allowance: &mut Allowance,
    ) -> Result<usize, ReadError> {
        let original = &self.definitions[root];
        if name.is_empty() || name == original.name {
            return Ok(root);
        }
        let key = (root, name.to_owned());
        if let Some(&known) = self.renamed.get(&key) {
            return Ok(known);
        }
        allowance.spend(original.components.len())?;
        let renamed = self.push(Definition {
            name: name.to_owned(),
            ..original.clone()
        })?;
        self.renamed.insert(key, renamed);
        Ok(renamed)
    }
}

impl FileContents<'_> {
    /// The root of the file that holds a node's shape.
    fn root_cited_by(&self, node: &Node, warnings: &mut Warnings) -> Option<usize> {
        let document = self.documents.get(&node.entity.id());
        let Document { path, is_step } = document.filter(|_| node.is_empty())?;
        if let Some(root) = self.referenced.get(path) {
            return Some(root.0);
        }
        let reason = if *is_step {
            "which was not read"
        } else {
            "which is not a STEP file"
        };
        let loss = format!("has no geometry here, and cites '{path}', {reason}");
        warnings.add_loss(&node.label(), loss);
        None
    }

    /// A node with its instances. `entries` has the definitions of the nodes before it.
    fn assembly(&self, node: &Node, entries: &[usize]) -> Definition {
        let mut definition = Definition {
            name: node.name.clone(),
            colour: part::shape_colour(node, &self.styles),
            ..Definition::default()
        };
        definition.source.file = self.number;
        definition.source.entity = Some(node.entity.id());
        for usage in &node.usages {
            let Some(placement) = usage.placement else {
                continue;
            };
            definition.components.push(Component {
                name: usage.name.clone(),
                definition: entries[usage.child],
                placement,
                colour: usage.placed_by.and_then(|item| self.styles.colour(item)),
            });
            definition.source.instances.push(Some(usage.source));
        }
        definition
    }
}

/// The parts that each node's own items make.
fn parts(
    nodes: &[Node],
    items: Items,
    styles: &Styles,
    allowance: &mut Allowance,
    warnings: &mut Warnings,
) -> Result<Vec<Vec<Part>>, ReadError> {
    let outcomes = items.share_out(nodes);
    for (node, outcomes) in nodes.iter().zip(&outcomes) {
        for outcome in outcomes {
            if Arc::strong_count(outcome) > 1 {
                allowance.spend(part::cost(&outcome.body))?;
            }
            if let Some(loss) = &outcome.loss {
                warnings.add_loss(&node.label(), loss);
            }
        }
        // A tessellation beside exact faces is another picture of them. Those beyond the number
        // of exact bodies must be bodies of their own.
        let exact = outcomes
            .iter()
            .filter(|it| !it.body.faces.is_empty())
            .count();
        let meshes = node.tessellations.len().saturating_sub(exact);
        if meshes > 0 && exact > 0 {
            let loss = format!("bodies that are only a tessellation are not read: {meshes}");
            warnings.add_loss(&node.label(), loss);
        } else if meshes > 0 && node.usages.is_empty() {
            let loss = "has no geometry here: it holds only a tessellation, which is not read";
            warnings.add_loss(&node.label(), loss);
        }
    }
    let part = |(node, outcomes): (&Node, Vec<_>)| part::parts_of(node, outcomes, styles);
    Ok(nodes.par_iter().zip(outcomes).map(part).collect())
}

/// Colours the instances that can be coloured, and keeps the other colours with the sources.
fn apply_colours(assembly: &mut Definition, colours: Vec<NestedColour>) {
    for nested in colours {
        match (&nested.path[..], nested.item) {
            (&[instance], None) => assembly.components[instance].colour = Some(nested.colour),
            _ => assembly.source.nested_colours.push(nested),
        }
    }
}
