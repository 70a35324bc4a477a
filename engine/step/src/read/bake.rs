//! Turns the catalogue into a tree whose placements are all rigid.
//!
//! A scale, which is negative for a mirror, commutes with every rotation. So it is pushed down the
//! tree, where it stretches the translations that it passes, and is baked into the parts. A product
//! has one copy for each scale at which it occurs, which all those instances share.

use std::sync::Arc;

use brepress_brep::Body;
use brepress_brep::facets::Quality;
use brepress_product::scene::Scene;
use brepress_product::tree::{Content, Instance, Product, Schema, Tree};
use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::allowance::Allowance;
use super::catalogue::{Catalogue, Definition};
use super::placement::scale_product;
use super::sources::ProductSource;
use super::{ReadError, part};

/// Scales that differ only in this many last bits, or by 1e-12, are one scale with rounding.
const ROUNDED_BITS: u32 = 12;

/// Nested scales may multiply to this much or its inverse. Beyond it, lengths lose all meaning.
const MAX_SCALE: f64 = 1e12;

pub(super) fn scene(
    catalogue: Catalogue,
    root: usize,
    schema: Schema,
    allowance: &mut Allowance,
) -> Result<(Scene, Vec<ProductSource>), ReadError> {
    let mut baker = Baker {
        definitions: &catalogue.definitions,
        allowance,
        copies: FxHashMap::default(),
        tree: Tree {
            products: Vec::new(),
            schema,
        },
        sources: Vec::new(),
        parts: Vec::new(),
    };
    baker.product(root, 1.0)?;
    let Baker {
        tree,
        sources,
        parts,
        ..
    } = baker;
    // Without the catalogue, a body that is used once can be moved and need not be copied.
    drop(catalogue);
    let bodies = parts.into_par_iter().map(ScaledBody::bake).collect();
    Ok((Scene { tree, bodies }, sources))
}

struct ScaledBody {
    body: Arc<Body>,
    scale: f64,
}

impl ScaledBody {
    fn bake(self) -> (Body, Quality) {
        let body = if self.scale == 1.0 {
            Arc::unwrap_or_clone(self.body)
        } else {
            let scaling = DAffine3::from_scale(DVec3::splat(self.scale));
            self.body.transformed(scaling)
        };
        let quality = Quality::for_body(&body);
        (body, quality)
    }
}

struct Baker<'a> {
    definitions: &'a [Definition],
    allowance: &'a mut Allowance,
    /// The product for each definition and scale.
    copies: FxHashMap<(usize, u64), usize>,
    tree: Tree,
    sources: Vec<ProductSource>,
    parts: Vec<ScaledBody>,
}

impl Baker<'_> {
    /// The catalogue has refused trees that are too deep for this recursion.
    fn product(&mut self, index: usize, scale: f64) -> Result<usize, ReadError> {
        let rounded_scale = (scale.to_bits() + (1 << (ROUNDED_BITS - 1))) >> ROUNDED_BITS;
        if let Some(&known) = self.copies.get(&(index, rounded_scale)) {
            return Ok(known);
        }
        if !(MAX_SCALE.recip()..=MAX_SCALE).contains(&scale.abs()) {
            return Err(ReadError::ScaleOutOfRange);
        }
        let definition = &self.definitions[index];
        if scale != 1.0 || Arc::strong_count(&definition.body) > 1 {
            let cost = 1 + definition.components.len() + part::cost(&definition.body);
            self.allowance.spend(cost)?;
        }

        let content = if definition.components.is_empty() {
            let body = Arc::clone(&definition.body);
            self.parts.push(ScaledBody { body, scale });
            Content::Part(self.parts.len() - 1)
        } else {
            Content::Assembly(self.instances(definition, scale)?)
        };
        let product = self.tree.push(Product {
            name: definition.name.clone(),
            colour: definition.colour,
            content,
        });
        self.sources.push(definition.source.clone());
        self.copies.insert((index, rounded_scale), product);
        Ok(product)
    }

    fn instances(&mut self, assembly: &Definition, scale: f64) -> Result<Vec<Instance>, ReadError> {
        let mut instances = Vec::with_capacity(assembly.components.len());
        for component in &assembly.components {
            let mut placement = component.placement.motion;
            placement.translation *= scale;
            let own_scale = scale_product(scale, component.placement.scale);
            instances.push(Instance {
                name: component.name.clone(),
                product: self.product(component.definition, own_scale)?,
                placement,
                colour: component.colour,
            });
        }
        Ok(instances)
    }
}
