//! A model's tree and features as JSON, in the shapes of `cli/viewer/src/model.ts`.

use brepress_features::reduce::Feature;
use brepress_model::assembly::{Content, Product, Tree};
use brepress_model::store::Archive;
use serde_json::{Value, json};

pub(super) fn tree(archive: &Archive) -> Value {
    let mut products = Vec::new();
    for product in &archive.tree.products {
        products.push(product_json(&archive.tree, product));
    }
    let mut parts = Vec::new();
    for (part, entry) in archive.catalogue.parts.iter().enumerate() {
        parts.push(json!({
            "coarsest": entry.features.len(),
            "finest": archive.missing(part),
            "faces": entry.coarsest.faces,
            "facets": entry.coarsest.facets,
            "withheld": entry.withheld,
        }));
    }
    json!({"products": products, "parts": parts})
}

pub(super) fn levels(archive: &Archive) -> Value {
    let mut features_by_part = Vec::new();
    for part in &archive.catalogue.parts {
        features_by_part.push(Vec::from_iter(part.features.iter().map(feature_json)));
    }
    json!({"features": features_by_part, "order": archive.catalogue.order})
}

fn product_json(tree: &Tree, product: &Product) -> Value {
    let labels = tree.labels(product.instances());
    let mut instances = Vec::new();
    for (instance, label) in product.instances().iter().zip(labels) {
        instances.push(json!({
            "label": label,
            "product": instance.product,
            "placement": instance.placement.to_cols_array(),
            "colour": instance.colour,
        }));
    }
    let part = match product.content {
        Content::Part(part) => Some(part),
        Content::Assembly(_) => None,
    };
    json!({"name": product.name, "colour": product.colour, "part": part, "instances": instances})
}

fn feature_json(feature: &Feature) -> Value {
    json!({
        "kind": feature.kind,
        "count": feature.count,
        "area": four_digits(feature.area),
        "size": four_digits(feature.size),
        "deviation": four_digits(feature.deviation),
        "faces": feature.saves.faces,
        "facets": feature.saves.facets,
    })
}

/// Four digits are all that is shown, and the rest would not compress.
fn four_digits(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}
