//! Applies the exceptions of a resolution to a tree, so that each part has one mode.
//!
//! A product may be placed a million times, and a glob may single out one of those places. So the
//! tree is walked from the root, with the state of every glob. A product is copied once for each
//! distinct state in which it is reached, and a state that was seen before ends the descent. The
//! whole tree is therefore never expanded.

use std::collections::HashMap;

use brepress_base::error::{Error, suggestion};

use crate::assembly::path_glob::{GlobState, PathGlob};
use crate::assembly::resolution::{Mode, Resolution};
use brepress_product::tree::{Content, Instance, Tree};

/// A tree in which all instances of a product are treated alike.
pub(super) struct MarkedTree {
    /// Its parts are indices into `parts`.
    pub tree: Tree,
    /// For each product, the product of the model that it is a copy of.
    pub origins: Vec<usize>,
    pub parts: Vec<MarkedPart>,
}

#[derive(Clone, Copy)]
pub(super) struct MarkedPart {
    /// Its index in the model.
    pub part: usize,
    pub mode: Mode,
}

/// Fails if a glob matches no instance, which is most likely a typing error.
pub(super) fn apply_exceptions(tree: &Tree, resolution: &Resolution) -> Result<MarkedTree, Error> {
    let mut globs = Vec::new();
    for exception in &resolution.exceptions {
        globs.push(TrackedGlob {
            glob: PathGlob::new(&exception.glob),
            mode: exception.mode,
            has_matched: false,
        });
    }
    let singles = resolution.singles.iter().map(|single| PendingSingle {
        positions: &single.positions,
        mode: single.mode,
    });
    let above_root = Context {
        mode: Mode::Usual,
        glob_states: vec![GlobState::start(); globs.len()],
        singles: singles.collect(),
    };
    let mut marker = Marker {
        tree,
        globs,
        copies: HashMap::new(),
        marked: MarkedTree {
            tree: Tree {
                products: Vec::new(),
                schema: tree.schema,
            },
            origins: Vec::new(),
            parts: Vec::new(),
        },
    };

    let root = tree.root();
    let context = marker.enter(
        &above_root,
        &[&tree.label(root)],
        above_root.singles.clone(),
    );
    marker.copy(root, context);

    match marker.globs.iter().position(|glob| !glob.has_matched) {
        Some(unmatched) => Err(no_match(tree, &resolution.exceptions[unmatched].glob)),
        None => Ok(marker.marked),
    }
}

fn no_match(tree: &Tree, glob: &str) -> Error {
    let last_segment = glob
        .trim_end_matches('/')
        .rsplit('/')
        .next()
        .unwrap_or_default();
    let names = tree.products.iter().map(|product| product.name.as_str());
    let hint = suggestion(last_segment, names);
    let root = tree.label(tree.root());
    Error::Request(format!(
        "no instance path under '{root}' matches '{glob}'{hint}"
    ))
}

struct TrackedGlob {
    glob: PathGlob,
    mode: Mode,
    has_matched: bool,
}

/// An exception for a single instance at or below the present one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PendingSingle<'a> {
    /// What is left of the way to it. It is empty at the instance itself.
    positions: &'a [usize],
    mode: Mode,
}

/// All that the path to an instance decides about it and about everything below it.
#[derive(PartialEq, Eq, Hash)]
struct Context<'a> {
    mode: Mode,
    /// One for each glob.
    glob_states: Vec<GlobState>,
    singles: Vec<PendingSingle<'a>>,
}

impl<'a> Context<'a> {
    /// The single exceptions whose way leads through the child at this position.
    fn singles_through(&self, position: usize) -> Vec<PendingSingle<'a>> {
        let mut below = Vec::new();
        for single in &self.singles {
            if let Some(positions) = single.positions.strip_prefix(&[position]) {
                below.push(PendingSingle {
                    positions,
                    mode: single.mode,
                });
            }
        }
        below
    }
}

/// The walk that builds a [`MarkedTree`].
struct Marker<'a> {
    tree: &'a Tree,
    globs: Vec<TrackedGlob>,
    /// The copy that was made of a product in a context.
    copies: HashMap<(usize, Context<'a>), usize>,
    marked: MarkedTree,
}

impl<'a> Marker<'a> {
    /// The context of an instance that answers to any of `names`, one step below `parent`.
    fn enter(
        &mut self,
        parent: &Context<'a>,
        names: &[&str],
        singles: Vec<PendingSingle<'a>>,
    ) -> Context<'a> {
        let mut own_mode = singles
            .iter()
            .filter(|single| single.positions.is_empty())
            .map(|single| single.mode)
            .max();
        let mut glob_states = Vec::with_capacity(self.globs.len());
        for (tracked, state) in self.globs.iter_mut().zip(&parent.glob_states) {
            let state = tracked.glob.advance(state, names);
            if tracked.glob.is_matched(&state) {
                own_mode = own_mode.max(Some(tracked.mode));
                tracked.has_matched = true;
            }
            glob_states.push(state);
        }
        // The deepest exception decides, so the parent's mode counts only where none applies.
        Context {
            mode: own_mode.unwrap_or(parent.mode),
            glob_states,
            singles,
        }
    }

    /// Returns the copy of a product for a context, and makes it if there is none yet.
    fn copy(&mut self, origin: usize, context: Context<'a>) -> usize {
        let key = (origin, context);
        if let Some(&copy) = self.copies.get(&key) {
            return copy;
        }
        let (_, context) = &key;
        let product = &self.tree.products[origin];
        let content = match &product.content {
            &Content::Part(part) => {
                self.marked.parts.push(MarkedPart {
                    part,
                    mode: context.mode,
                });
                Content::Part(self.marked.parts.len() - 1)
            }
            Content::Assembly(instances) => {
                Content::Assembly(self.copy_instances(instances, context))
            }
        };
        let copy = self.marked.tree.push(product.with_content(content));
        self.marked.origins.push(origin);
        self.copies.insert(key, copy);
        copy
    }

    fn copy_instances(&mut self, instances: &[Instance], parent: &Context<'a>) -> Vec<Instance> {
        let labels = self.tree.labels(instances);
        let mut copies = Vec::with_capacity(instances.len());
        for (position, (instance, label)) in instances.iter().zip(&labels).enumerate() {
            let product_label = self.tree.label(instance.product);
            let names = [label.as_str(), &instance.name, &product_label];
            let context = self.enter(parent, &names, parent.singles_through(position));
            let product = self.copy(instance.product, context);
            copies.push(instance.with_product(product));
        }
        copies
    }
}
