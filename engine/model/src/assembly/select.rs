//! Turns a request for a resolution into the number of features that each instance loses.
//!
//! The result is a tree with the same instances as the model's. Its parts are *variants*: a part of
//! the model together with the number of features that it has lost. Instances of a product that end
//! up equal still share one product, so the work follows the distinct products and not the
//! instances.
//!
//! 1. The exceptions are applied, which copies a product for each way in which they treat it.
//! 2. The [`Detail`] gives the number of features that each part loses where no exception applies.
//!    A budget of facets covers the whole, so what the exceptions cost is counted against it.
//! 3. Copies that came out equal are merged again.
//!
//! With three bolts, of which `bolt:2` is kept full:
//!
//! ```text
//! the model          after step 1              at level 0, after step 3
//! bolt:1 ─┐          bolt:1 ─┬─ bolt, usual    bolt:1 ─┐
//! bolt:3 ─┼─ bolt    bolt:3 ─┘                 bolt:3 ─┼─ bolt, nothing removed
//! bolt:2 ─┘          bolt:2 ─── bolt, full     bolt:2 ─┘
//! ```
//!
//! A budget that even the coarsest level exceeds is no error. [`Choice::within_budget`] reports it.

use std::collections::HashMap;

use brepress_base::error::Error;
use brepress_features::reduce::Counts;

use crate::assembly::catalogue::Catalogue;
use crate::assembly::exceptions::{MarkedPart, MarkedTree, apply_exceptions};
use crate::assembly::resolution::{Detail, Mode, Resolution};
use brepress_product::tree::{Content, Product, Tree};

/// A part of the model, and how many features it has lost.
type Variant = (usize, usize);

/// An assembly at one resolution.
pub struct Choice {
    /// Its parts are indices into `variants`.
    pub tree: Tree,
    /// For each, a part of the model and how many features it has lost.
    pub variants: Vec<Variant>,
    /// The sum over all instances.
    pub counts: Counts,
    /// The largest of any variant.
    pub deviation: f64,
    /// Whether a budget of facets was met, if one was given.
    pub within_budget: bool,
}

impl Choice {
    /// For each part, the fewest features that any of its instances loses.
    pub fn finest(&self, catalogue: &Catalogue) -> Vec<usize> {
        let mut finest = catalogue.feature_counts();
        for &(part, removed) in &self.variants {
            finest[part] = finest[part].min(removed);
        }
        finest
    }
}

/// `missing` tells how many features of a part the file cannot bring back.
pub(crate) fn choose(
    tree: &Tree,
    catalogue: &Catalogue,
    resolution: &Resolution,
    missing: impl Fn(usize) -> usize,
) -> Result<Choice, Error> {
    let marked = apply_exceptions(tree, resolution)?;
    let usual = usual_removals(tree, &marked, catalogue, resolution.detail)?;

    let mut variant_of_part = Vec::new();
    for &MarkedPart { part, mode } in &marked.parts {
        let fewest = if resolution.or_finest {
            missing(part)
        } else {
            0
        };
        let removed = match mode {
            Mode::Full => fewest,
            Mode::Coarse => catalogue.parts[part].features.len(),
            Mode::Usual => usual.removed[part].max(fewest),
        };
        variant_of_part.push((part, removed));
    }
    let (tree, variants) = merge_equal_copies(&marked, &variant_of_part);

    let mut counts = Counts::default();
    let mut deviation = 0.0_f64;
    for (&(part, removed), (_, uses)) in variants.iter().zip(tree.part_uses(variants.len())) {
        let entry = &catalogue.parts[part];
        counts = counts.plus(entry.counts(removed), uses);
        deviation = deviation.max(entry.deviation(removed));
    }
    Ok(Choice {
        tree,
        variants,
        counts,
        deviation,
        within_budget: usual.within_budget,
    })
}

/// What becomes of the instances that no exception covers.
struct UsualRemovals {
    /// For each part, how many features it loses.
    removed: Vec<usize>,
    within_budget: bool,
}

fn usual_removals(
    tree: &Tree,
    marked: &MarkedTree,
    catalogue: &Catalogue,
    detail: Detail,
) -> Result<UsualRemovals, Error> {
    let coarsest = catalogue.order.len();
    let removed = match detail {
        Detail::Level(level) if level > coarsest => {
            return Err(Error::Request(format!(
                "there is no level {level}: the coarsest level of this model is {coarsest}"
            )));
        }
        Detail::Level(level) => catalogue.removed_at(level),
        Detail::Coarsest => catalogue.removed_at(coarsest),
        Detail::Error(bound) => catalogue
            .parts
            .iter()
            .map(|part| part.removable_within(bound))
            .collect(),
        Detail::Facets(budget) => return Ok(fit_budget(marked, catalogue, budget as f64)),
        Detail::FacetShare(share) => {
            let budget = share * original_facets(tree, catalogue);
            return Ok(fit_budget(marked, catalogue, budget));
        }
    };
    Ok(UsualRemovals {
        removed,
        within_budget: true,
    })
}

/// The facets of all instances at level 0.
fn original_facets(tree: &Tree, catalogue: &Catalogue) -> f64 {
    let uses = tree.part_uses(catalogue.parts.len());
    catalogue
        .parts
        .iter()
        .zip(uses)
        .map(|(part, (_, uses))| part.counts(0).facets as f64 * uses as f64)
        .sum()
}

/// The finest level with at most `budget` facets, or the coarsest if none has.
fn fit_budget(marked: &MarkedTree, catalogue: &Catalogue, budget: f64) -> UsualRemovals {
    // Start from level 0. Only the instances that follow the level save anything as it rises.
    let mut facets_at_level_0 = 0_i64;
    let mut usual_uses = vec![0; catalogue.parts.len()];
    let all_uses = marked.tree.part_uses(marked.parts.len());
    for (&MarkedPart { part, mode }, (_, uses)) in marked.parts.iter().zip(all_uses) {
        let entry = &catalogue.parts[part];
        let counts = match mode {
            Mode::Coarse => entry.coarsest,
            Mode::Usual | Mode::Full => entry.counts(0),
        };
        facets_at_level_0 = facets_at_level_0.saturating_add(counts.facets.saturating_mul(uses));
        if mode == Mode::Usual {
            usual_uses[part] += uses;
        }
    }

    let mut facets = facets_at_level_0 as f64;
    let mut level = 0;
    for (part, feature) in catalogue.steps() {
        if facets <= budget {
            break;
        }
        let saved_each = catalogue.parts[part].features[feature].saves.facets;
        facets -= saved_each as f64 * usual_uses[part] as f64;
        level += 1;
    }
    UsualRemovals {
        removed: catalogue.removed_at(level),
        within_budget: facets <= budget,
    }
}

/// Two copies are equal if they agree in all of this.
#[derive(PartialEq, Eq, Hash)]
struct MergeKey {
    /// The product of the model that was copied.
    origin: usize,
    /// `None` for an assembly.
    variant: Option<Variant>,
    /// The merged product that each of its instances places.
    children: Vec<usize>,
}

/// Merges the copies that came out equal, so that instancing survives. `variant_of_part` is indexed
/// like the parts of `marked`. Returns the new tree, and the variants that are its parts.
fn merge_equal_copies(marked: &MarkedTree, variant_of_part: &[Variant]) -> (Tree, Vec<Variant>) {
    let mut tree = Tree {
        products: Vec::new(),
        schema: marked.tree.schema,
    };
    let mut variants = Vec::new();
    let mut known = HashMap::new();
    // Children come before their parents, so one pass finds the merged product of each copy.
    let mut merged: Vec<usize> = Vec::new();
    for (copy, &origin) in marked.tree.products.iter().zip(&marked.origins) {
        let key = MergeKey {
            origin,
            variant: copy.part().map(|part| variant_of_part[part]),
            children: copy
                .instances()
                .iter()
                .map(|instance| merged[instance.product])
                .collect(),
        };
        let product = *known.entry(key).or_insert_with_key(|key| {
            let content = merged_content(copy, key, &mut variants);
            tree.push(copy.with_content(content))
        });
        merged.push(product);
    }
    (tree, variants)
}

/// The content of a new merged product. If it is a part, its variant is added to `variants`.
fn merged_content(copy: &Product, key: &MergeKey, variants: &mut Vec<Variant>) -> Content {
    if let Some(variant) = key.variant {
        variants.push(variant);
        return Content::Part(variants.len() - 1);
    }
    let instances = copy.instances().iter().zip(&key.children);
    Content::Assembly(
        instances
            .map(|(instance, &child)| instance.with_product(child))
            .collect(),
    )
}
