//! A model's tree, parts and table of levels.

use std::collections::HashMap;

use brepress_base::error::Error;
use brepress_features::recognize::Kind;
use brepress_features::reduce::Counts;
use brepress_model::assembly::{Choice, Content, Detail, Resolution, Tree};
use brepress_model::store::Archive;
use serde::Serialize;

/// The table of levels has up to this many rows after level 0.
const LEVEL_ROWS: usize = 8;

/// An overview of a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The coarsest level.
    pub max_level: usize,
    /// The finest level that the file holds: 0, unless it was pulled in part.
    pub min_level: usize,
    /// The size of the `.mra` file.
    pub bytes: u64,
    /// The assembly tree.
    pub tree: Node,
    /// The distinct parts.
    pub parts: Vec<Part>,
    /// Some levels, from fine to coarse.
    pub levels: Vec<Level>,
    /// What makes the coarsest level smaller than the original.
    pub reduction: Reduction,
    /// What the build carried through unsimplified, or could not read.
    pub warnings: Vec<String>,
}

/// The original, less the two savings, is the coarsest level. Faces and facets are over all
/// instances.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reduction {
    /// The faces of the original.
    pub original_faces: i64,
    /// The display triangles of the original.
    pub original_facets: i64,
    /// What removing features saves, envelopes aside.
    pub features: Saving,
    /// What envelopes save after that.
    pub envelopes: Saving,
}

/// What some removals save together.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Saving {
    /// How many levels they make.
    pub levels: usize,
    /// Faces, over all instances. It is negative if they add more than they take away.
    pub faces: i64,
    /// Display triangles, over all instances.
    pub facets: i64,
}

/// A product in the tree. Its instances within one assembly are listed together.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Node {
    /// The product's name, as it is written in instance paths.
    pub name: String,
    /// How often its assembly places it.
    pub count: usize,
    /// Its index among [`Summary::parts`], unless it is an assembly.
    pub part: Option<usize>,
    /// What it places.
    pub children: Vec<Node>,
}

/// A distinct part.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// Its name.
    pub name: String,
    /// How often it occurs in the whole.
    pub instances: i64,
    /// How many MR-features it has.
    pub features: usize,
    /// Its faces at full detail.
    pub faces: i64,
    /// Its faces at the coarsest level.
    pub coarsest_faces: i64,
}

/// A row of the table of levels.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Level {
    /// How many features are removed.
    pub level: usize,
    /// The model at that level.
    #[serde(flatten)]
    pub extent: Extent,
}

/// How large and how exact a model is at some resolution.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Extent {
    /// Faces, over all instances.
    pub faces: i64,
    /// Display triangles, over all instances.
    pub facets: i64,
    /// The bytes of the `.mra` file that it needs.
    pub bytes: u64,
    /// The greatest distance from the original, estimated from samples.
    pub deviation: f64,
}

pub fn extent(archive: &Archive, choice: &Choice) -> Extent {
    let finest = choice.finest(&archive.catalogue);
    Extent {
        faces: choice.counts.faces,
        facets: choice.counts.facets,
        bytes: archive.bytes_for(&finest),
        deviation: choice.deviation,
    }
}

/// This also checks every checksum in the file.
pub fn summary(archive: &Archive) -> Result<Summary, Error> {
    archive.verify()?;
    let min_level = finest_level(archive);
    let max_level = archive.catalogue.order.len();
    Ok(Summary {
        max_level,
        min_level,
        bytes: archive.length(),
        tree: node(&archive.tree, archive.tree.root(), 1),
        parts: parts(archive),
        levels: table_of_levels(archive, min_level, max_level)?,
        reduction: reduction(archive),
        warnings: archive.notes()?.warnings,
    })
}

/// A level can be made only if all features whose records the file lacks are removed in it.
fn finest_level(archive: &Archive) -> usize {
    let mut finest = 0;
    for ((part, index), level) in archive.catalogue.steps().zip(1..) {
        if index < archive.missing(part) {
            finest = level;
        }
    }
    finest
}

fn table_of_levels(
    archive: &Archive,
    min_level: usize,
    max_level: usize,
) -> Result<Vec<Level>, Error> {
    let mut levels: Vec<_> = (0..=LEVEL_ROWS)
        .map(|row| min_level + (max_level - min_level) * row / LEVEL_ROWS)
        .collect();
    levels.dedup();
    let mut rows = Vec::new();
    for level in levels {
        let choice = archive.choose(&Resolution::new(Detail::Level(level)))?;
        rows.push(Level {
            level,
            extent: extent(archive, &choice),
        });
    }
    Ok(rows)
}

fn parts(archive: &Archive) -> Vec<Part> {
    let entries = &archive.catalogue.parts;
    let uses = archive.tree.part_uses(entries.len());
    let mut parts = Vec::new();
    for (entry, (name, instances)) in entries.iter().zip(uses) {
        parts.push(Part {
            name: name.to_owned(),
            instances,
            features: entry.features.len(),
            faces: entry.counts(0).faces,
            coarsest_faces: entry.coarsest.faces,
        });
    }
    parts
}

/// A [`Saving`] while it is being added up.
#[derive(Default)]
struct Tally {
    levels: usize,
    saved: Counts,
}

impl Tally {
    fn into_saving(self) -> Saving {
        Saving {
            levels: self.levels,
            faces: self.saved.faces,
            facets: self.saved.facets,
        }
    }
}

fn reduction(archive: &Archive) -> Reduction {
    let parts = &archive.catalogue.parts;
    let mut original = Counts::default();
    let mut features = Tally::default();
    let mut envelopes = Tally::default();
    for (part, (_, instances)) in parts.iter().zip(archive.tree.part_uses(parts.len())) {
        original = original.plus(part.counts(0), instances);
        for feature in &part.features {
            let tally = match feature.kind {
                Kind::Envelope => &mut envelopes,
                _ => &mut features,
            };
            tally.levels += 1;
            tally.saved = tally.saved.plus(feature.saves, instances);
        }
    }
    Reduction {
        original_faces: original.faces,
        original_facets: original.facets,
        features: features.into_saving(),
        envelopes: envelopes.into_saving(),
    }
}

fn node(tree: &Tree, product: usize, count: usize) -> Node {
    let instances = tree.products[product].instances();
    let mut counts = HashMap::<usize, usize>::new();
    for instance in instances {
        *counts.entry(instance.product).or_default() += 1;
    }
    // Each product is listed once, where its first instance is.
    let mut children = Vec::new();
    for instance in instances {
        if let Some(count) = counts.remove(&instance.product) {
            children.push(node(tree, instance.product, count));
        }
    }
    let part = match tree.products[product].content {
        Content::Part(part) => Some(part),
        Content::Assembly(_) => None,
    };
    Node {
        name: tree.label(product),
        count,
        part,
        children,
    }
}
