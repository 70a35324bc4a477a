//! Turns a request for a resolution into the number of features that each instance loses.

use std::collections::HashMap;

use super::paths::PathGlob;
use super::{Catalogue, Content, Instance, Product, Tree};
use brepress_base::error::Error;
use brepress_base::error::suggestion;
use brepress_features::reduce::Counts;

/// How much detail the assembly keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Detail {
    /// The first so many features are removed. Level 0 is the original.
    Level(usize),
    /// All features are removed.
    Coarsest,
    /// The finest level with at most this many facets, or the coarsest if none has.
    Facets(u64),
    /// The finest level with at most this share, from 0 to 1, of the original's facets.
    FacetShare(f64),
    /// Each part is as coarse as it can be within this many millimetres of the original.
    Error(f64),
}

/// A [`Detail`] for the whole, with exceptions by globs over instance paths such as `gearbox/*-shaft`.
/// A glob covers everything below what it matches. The deepest match decides, and in a tie full wins.
#[derive(Clone, Debug)]
pub struct Resolution {
    detail: Detail,
    exceptions: Vec<(String, Mode)>,
    /// Exceptions for single instances, by their positions in each assembly from the root down.
    singles: Vec<(Vec<usize>, Mode)>,
    or_finest: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Mode {
    Usual,
    Coarse,
    Full,
}

impl Resolution {
    /// The same detail for everything.
    pub fn new(detail: Detail) -> Self {
        Self {
            detail,
            exceptions: Vec::new(),
            singles: Vec::new(),
            or_finest: false,
        }
    }

    /// Keeps the matching instances exact.
    #[must_use]
    pub fn full(mut self, glob: &str) -> Self {
        self.exceptions.push((glob.to_owned(), Mode::Full));
        self
    }

    /// Makes the matching instances as coarse as they go.
    #[must_use]
    pub fn coarse(mut self, glob: &str) -> Self {
        self.exceptions.push((glob.to_owned(), Mode::Coarse));
        self
    }

    /// Where a partly pulled file lacks the detail, takes the finest that it has instead of failing.
    #[must_use]
    pub fn or_finest(self) -> Self {
        Self {
            or_finest: true,
            ..self
        }
    }

    /// For the viewer, since names can be empty or ambiguous. It is no part of the stable API.
    #[doc(hidden)]
    #[must_use]
    pub fn single(mut self, positions: Vec<usize>, full: bool) -> Self {
        self.singles
            .push((positions, if full { Mode::Full } else { Mode::Coarse }));
        self
    }
}

/// A tree whose parts are variants: a part of the model, and how many features it has lost.
pub struct Choice {
    pub tree: Tree,
    pub variants: Vec<(usize, usize)>,
    pub counts: Counts,
    pub deviation: f64,
    /// Whether a budget of facets was met, if one was given.
    pub within_budget: bool,
}

impl Choice {
    /// For each part, the fewest features that any of its instances loses.
    pub fn finest(&self, catalogue: &Catalogue) -> Vec<usize> {
        let mut finest: Vec<_> = catalogue
            .parts
            .iter()
            .map(|part| part.features.len())
            .collect();
        self.variants
            .iter()
            .for_each(|&(part, removed)| finest[part] = finest[part].min(removed));
        finest
    }
}

/// `missing` tells how many features of a part the file cannot bring back.
pub fn choose(
    tree: &Tree,
    catalogue: &Catalogue,
    resolution: &Resolution,
    missing: impl Fn(usize) -> usize,
) -> Result<Choice, Error> {
    let marked = mark(tree, resolution)?;
    let modes = &marked.leaves;
    let mut usual_uses = vec![0; catalogue.parts.len()];
    let mut facets = 0_i64;
    for (&(part, mode), (_, uses)) in modes.iter().zip(marked.tree.part_uses(modes.len())) {
        let entry = &catalogue.parts[part];
        let counts = if mode == Mode::Coarse {
            entry.coarsest
        } else {
            entry.counts(0)
        };
        facets = facets.saturating_add(counts.facets.saturating_mul(uses));
        usual_uses[part] += if mode == Mode::Usual { uses } else { 0 };
    }
    let mut within_budget = true;
    let mut fit = |budget: f64| {
        let mut left = facets as f64;
        let level = catalogue.steps().position(|(part, index)| {
            let fits = left <= budget;
            left -=
                catalogue.parts[part].features[index].saves.facets as f64 * usual_uses[part] as f64;
            fits
        });
        within_budget = level.is_some() || left <= budget;
        catalogue.removed_at(level.unwrap_or(catalogue.order.len()))
    };
    let max = catalogue.order.len();
    let usual = match resolution.detail {
        Detail::Level(level) if level > max => {
            return Err(Error::Request(format!(
                "there is no level {level}: the coarsest level of this model is {max}"
            )));
        }
        Detail::Level(level) => catalogue.removed_at(level),
        Detail::Coarsest => catalogue.removed_at(max),
        Detail::Facets(budget) => fit(budget as f64),
        Detail::FacetShare(share) => {
            let uses = catalogue
                .parts
                .iter()
                .zip(tree.part_uses(catalogue.parts.len()));
            fit(share
                * uses
                    .map(|(part, (_, uses))| part.counts(0).facets as f64 * uses as f64)
                    .sum::<f64>())
        }
        Detail::Error(bound) => catalogue
            .parts
            .iter()
            .map(|part| {
                part.features
                    .iter()
                    .take_while(|f| f.deviation <= bound)
                    .count()
            })
            .collect(),
    };
    let finest = |part| {
        if resolution.or_finest {
            missing(part)
        } else {
            0
        }
    };
    let (tree, variants) = share_equal(&marked, |leaf| match modes[leaf] {
        (part, Mode::Full) => (part, finest(part)),
        (part, Mode::Coarse) => (part, catalogue.parts[part].features.len()),
        (part, Mode::Usual) => (part, usual[part].max(finest(part))),
    });
    let (mut counts, mut deviation) = (Counts::default(), 0.0_f64);
    for (&(part, removed), (_, uses)) in variants.iter().zip(tree.part_uses(variants.len())) {
        counts = counts.plus(catalogue.parts[part].counts(removed), uses);
        deviation = deviation.max(catalogue.parts[part].deviation(removed));
    }
    Ok(Choice {
        tree,
        variants,
        counts,
        deviation,
        within_budget,
    })
}

/// Copies products as often as the globs treat them differently, without expanding the whole tree.
struct Marker<'a> {
    tree: &'a Tree,
    globs: Vec<(PathGlob, Mode)>,
    matched: Vec<bool>,
    copies: HashMap<Visit<'a>, usize>,
    marked: Marked,
}

/// The exceptions for single instances at or below a product, with what is left of their paths.
type Singles<'a> = Vec<(&'a [usize], Mode)>;
/// All that decides a copy: the product, its mode, the globs' states and the singles.
type Visit<'a> = (usize, Mode, Vec<Vec<usize>>, Singles<'a>);

struct Marked {
    tree: Tree,
    /// The product that each is a copy of.
    origins: Vec<usize>,
    leaves: Vec<(usize, Mode)>,
}

fn mark(
    tree: &Tree,
    Resolution {
        exceptions,
        singles,
        ..
    }: &Resolution,
) -> Result<Marked, Error> {
    let globs: Vec<_> = exceptions
        .iter()
        .map(|(text, mode)| (PathGlob::new(text), *mode))
        .collect();
    let (start, matched) = (vec![vec![0]; globs.len()], vec![false; globs.len()]);
    let marked = Marked {
        tree: Tree {
            products: Vec::new(),
        },
        origins: Vec::new(),
        leaves: Vec::new(),
    };
    let mut marker = Marker {
        tree,
        globs,
        matched,
        copies: HashMap::new(),
        marked,
    };
    marker.visit(
        tree.root(),
        [&tree.label(tree.root()), ""],
        Mode::Usual,
        &start,
        singles
            .iter()
            .map(|(path, mode)| (&path[..], *mode))
            .collect(),
    );
    if let Some(((text, _), _)) = exceptions
        .iter()
        .zip(marker.matched)
        .find(|(_, matched)| !matched)
    {
        let last = text
            .trim_end_matches('/')
            .rsplit('/')
            .next()
            .unwrap_or_default();
        let names = tree.products.iter().map(|product| product.name.as_str());
        let hint = suggestion(last, names);
        return Err(Error::Request(format!(
            "no instance path under '{}' matches '{text}'{hint}",
            tree.label(tree.root())
        )));
    }
    Ok(marker.marked)
}

impl<'a> Marker<'a> {
    fn visit(
        &mut self,
        index: usize,
        [label, own_name]: [&str; 2],
        inherited: Mode,
        states: &[Vec<usize>],
        singles: Singles<'a>,
    ) -> usize {
        let names = [label, own_name, &self.tree.label(index)];
        let states: Vec<_> = self
            .globs
            .iter()
            .zip(states)
            .map(|((glob, _), at)| glob.advance(at, &names))
            .collect();
        let mut own = singles
            .iter()
            .filter(|(path, _)| path.is_empty())
            .map(|(_, mode)| *mode)
            .max();
        for (((glob, mode), at), matched) in self.globs.iter().zip(&states).zip(&mut self.matched) {
            if glob.is_matched(at) {
                (own, *matched) = (own.max(Some(*mode)), true);
            }
        }
        let key = (index, own.unwrap_or(inherited), states, singles);
        if let Some(&copy) = self.copies.get(&key) {
            return copy;
        }
        let product = &self.tree.products[index];
        let content = match &product.content {
            &Content::Part(part) => {
                self.marked.leaves.push((part, key.1));
                Content::Part(self.marked.leaves.len() - 1)
            }
            Content::Assembly(instances) => {
                let labels = self.tree.labels(instances);
                let copy = |(position, (instance, label)): (usize, (&Instance, String))| {
                    let below = key
                        .3
                        .iter()
                        .filter_map(|&(path, mode)| Some((path.strip_prefix(&[position])?, mode)));
                    let names = [&label[..], &instance.name];
                    let product =
                        self.visit(instance.product, names, key.1, &key.2, below.collect());
                    Instance {
                        product,
                        ..instance.clone()
                    }
                };
                Content::Assembly(instances.iter().zip(labels).enumerate().map(copy).collect())
            }
        };
        self.marked.tree.products.push(Product {
            name: product.name.clone(),
            colour: product.colour,
            content,
        });
        self.marked.origins.push(index);
        *self.copies.entry(key).or_insert(self.marked.tree.root())
    }
}

/// Merges the copies that came out equal, so that instancing survives.
fn share_equal(
    marked: &Marked,
    variant: impl Fn(usize) -> (usize, usize),
) -> (Tree, Vec<(usize, usize)>) {
    let (mut products, mut variants, mut merged) = (Vec::new(), Vec::new(), Vec::<usize>::new());
    let mut known = HashMap::new();
    for (product, &origin) in marked.tree.products.iter().zip(&marked.origins) {
        let children: Vec<_> = product
            .instances()
            .iter()
            .map(|instance| merged[instance.product])
            .collect();
        let leaf = if let Content::Part(leaf) = product.content {
            Some(variant(leaf))
        } else {
            None
        };
        merged.push(
            *known
                .entry((origin, leaf, children.clone()))
                .or_insert_with(|| {
                    let placed = product
                        .instances()
                        .iter()
                        .zip(children)
                        .map(|(i, product)| Instance {
                            product,
                            ..i.clone()
                        });
                    let content = leaf.map_or_else(
                        || Content::Assembly(placed.collect()),
                        |_| Content::Part(variants.len()),
                    );
                    variants.extend(leaf);
                    products.push(Product {
                        name: product.name.clone(),
                        colour: product.colour,
                        content,
                    });
                    products.len() - 1
                }),
        );
    }
    (Tree { products }, variants)
}
