//! A model's tree and features as JSON, in the shapes of `cli/viewer/src/model.ts`.

use serde_json::{Value, json};

use brepress_features::reduce::Feature;
use brepress_model::assembly::{Content, Instance, Product};
use brepress_model::store::Archive;

pub(super) fn tree(archive: &Archive) -> Value {
    let tree = &archive.tree;
    let instance = |(instance, label): (&Instance, String)| {
        let placement = instance.placement.to_cols_array();
        json!({"label": label, "product": instance.product, "placement": placement, "colour": instance.colour})
    };
    let product = |product: &Product| {
        let instances = product
            .instances()
            .iter()
            .zip(tree.labels(product.instances()))
            .map(instance);
        let part = if let Content::Part(part) = product.content {
            Some(part)
        } else {
            None
        };
        json!({"name": product.name, "colour": product.colour, "part": part, "instances": Vec::from_iter(instances)})
    };
    let parts = archive
        .catalogue
        .parts
        .iter()
        .enumerate()
        .map(|(part, entry)| {
            json!({
                "coarsest": entry.features.len(),
                "finest": archive.missing(part),
                "faces": entry.coarsest.faces,
                "facets": entry.coarsest.facets,
                "withheld": entry.withheld,
            })
        });
    json!({"products": Vec::from_iter(tree.products.iter().map(product)), "parts": Vec::from_iter(parts)})
}

pub(super) fn levels(archive: &Archive) -> Value {
    // Four digits are all that is shown, and the rest would not compress.
    let short = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
    let feature = |feature: &Feature| {
        json!({
            "kind": feature.kind,
            "count": feature.count,
            "area": short(feature.area),
            "size": short(feature.size),
            "deviation": short(feature.deviation),
            "faces": feature.saves.faces,
            "facets": feature.saves.facets,
        })
    };
    let parts = archive
        .catalogue
        .parts
        .iter()
        .map(|part| Vec::from_iter(part.features.iter().map(feature)));
    json!({"features": Vec::from_iter(parts), "order": archive.catalogue.order})
}
