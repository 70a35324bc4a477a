//! What a model says about itself.

mod assembly;
mod colours;
mod restoration;
mod walls;

use serde::Serialize;

pub use self::assembly::{AssemblyReport, Contact, Dropped, Interference, Mass, MassChange};
pub use self::colours::Swatch;
pub use self::colours::coloured_by_kind;
pub use self::restoration::{Restoration, Skipped};
pub use self::walls::{Beam, Sheet};
use brepress_base::error::Error;
use brepress_features::recognize::Kind;
use brepress_features::reduce::Counts;
use brepress_model::assembly::{Choice, Content};
use brepress_model::assembly::{Detail, Resolution};
use brepress_model::store::Archive;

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

/// The original, less the two savings, is the coarsest level. Faces and facets are over all instances.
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

/// The features of a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FeatureList {
    /// Those that are removed, by level, and then those that stayed.
    pub features: Vec<Feature>,
}

/// A feature, or a pattern of equal ones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Feature {
    /// What it is.
    pub kind: Kind,
    /// The name of its part.
    pub part: String,
    /// How many equal features it stands for.
    pub count: u32,
    /// The area of one of them, in mm².
    pub area: f64,
    /// A fillet's radius, the width of a chamfer or a hole, or the longest span of anything else.
    pub size: f64,
    /// The first level without it, unless it stayed.
    pub level: Option<usize>,
    /// How far its removal leaves the surface from the original, unless it stayed.
    pub deviation: Option<f64>,
    /// Why it stayed, if it did.
    pub kept: Option<Reason>,
    /// The `ADVANCED_FACE` entity numbers of its faces in the source file.
    pub step_faces: Vec<u32>,
    /// The faces of a wall's mid-surface.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sheets: Vec<Sheet>,
    /// The section of each solid that became a centre line.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub beams: Vec<Beam>,
}

/// Why a feature stayed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reason {
    /// For programs, such as `too-large`.
    pub code: String,
    /// For people.
    pub text: String,
}

pub fn extent(archive: &Archive, choice: &Choice) -> Extent {
    let finest = choice.finest(&archive.catalogue);
    let (faces, facets) = (choice.counts.faces, choice.counts.facets);
    Extent {
        faces,
        facets,
        bytes: archive.bytes_for(&finest),
        deviation: choice.deviation,
    }
}

pub fn summary(archive: &Archive) -> Result<Summary, Error> {
    archive.verify()?;
    let (tree, catalogue) = (&archive.tree, &archive.catalogue);
    let max_level = catalogue.order.len();
    let lacking = catalogue
        .steps()
        .zip(1..)
        .filter(|&((part, index), _)| index < archive.missing(part));
    let min_level = lacking.last().map_or(0, |(_, level)| level);
    let mut rows: Vec<_> = (0..=LEVEL_ROWS)
        .map(|row| min_level + (max_level - min_level) * row / LEVEL_ROWS)
        .collect();
    rows.dedup();
    let row = |level| {
        let choice = archive.choose(&Resolution::new(Detail::Level(level)))?;
        Ok(Level {
            level,
            extent: extent(archive, &choice),
        })
    };
    let parts = catalogue
        .parts
        .iter()
        .zip(tree.part_uses(catalogue.parts.len()))
        .map(|(entry, (name, instances))| Part {
            name: name.to_owned(),
            instances,
            features: entry.features.len(),
            faces: entry.counts(0).faces,
            coarsest_faces: entry.coarsest.faces,
        });
    Ok(Summary {
        max_level,
        min_level,
        bytes: archive.length(),
        tree: node(tree, tree.root(), 1),
        parts: parts.collect(),
        levels: rows.into_iter().map(row).collect::<Result<_, Error>>()?,
        reduction: reduction(archive),
        warnings: archive.notes()?.warnings,
    })
}

fn reduction(archive: &Archive) -> Reduction {
    let parts = &archive.catalogue.parts;
    let (mut original, mut savings) = (Counts::default(), [(0, Counts::default()); 2]);
    for (part, (_, instances)) in parts.iter().zip(archive.tree.part_uses(parts.len())) {
        original = original.plus(part.counts(0), instances);
        for feature in &part.features {
            let (levels, saved) = &mut savings[usize::from(feature.kind == Kind::Envelope)];
            (*levels, *saved) = (*levels + 1, saved.plus(feature.saves, instances));
        }
    }
    let [features, envelopes] = savings.map(|(levels, Counts { faces, facets })| Saving {
        levels,
        faces,
        facets,
    });
    Reduction {
        original_faces: original.faces,
        original_facets: original.facets,
        features,
        envelopes,
    }
}

fn node(tree: &brepress_model::assembly::Tree, product: usize, count: usize) -> Node {
    let instances = tree.products[product].instances();
    let mut counts = std::collections::HashMap::<_, usize>::new();
    instances
        .iter()
        .for_each(|instance| *counts.entry(instance.product).or_default() += 1);
    let children = instances
        .iter()
        .filter_map(|i| Some(node(tree, i.product, counts.remove(&i.product)?)))
        .collect();
    let part = if let Content::Part(part) = tree.products[product].content {
        Some(part)
    } else {
        None
    };
    Node {
        name: tree.label(product),
        count,
        part,
        children,
    }
}

pub fn features(archive: &Archive) -> Result<FeatureList, Error> {
    let catalogue = &archive.catalogue;
    let names = archive.tree.part_uses(catalogue.parts.len());
    let sources_of = |part| {
        Ok(archive
            .records(part, archive.missing(part))?
            .iter()
            .map(|r| (r.step_faces(), walls::walls(r)))
            .collect())
    };
    let mut sources: Vec<Vec<_>> = (0..names.len())
        .map(sources_of)
        .collect::<Result<_, Error>>()?;
    let removed = catalogue.steps().zip(1..).map(|((part, index), level)| {
        let feature = &catalogue.parts[part].features[index];
        let present = index >= archive.missing(part);
        let (step_faces, (sheets, beams)) = present
            .then(|| sources[part].pop())
            .flatten()
            .unwrap_or_default();
        Feature {
            kind: feature.kind,
            part: names[part].0.to_owned(),
            count: feature.count,
            area: feature.area,
            size: feature.size,
            level: Some(level),
            deviation: Some(feature.deviation),
            kept: None,
            step_faces,
            sheets,
            beams,
        }
    });
    let stayed = archive
        .notes()?
        .kept
        .into_iter()
        .zip(&names)
        .flat_map(|(kept, (name, _))| {
            kept.into_iter().map(|kept| Feature {
                kind: kept.kind,
                part: (*name).to_owned(),
                count: 1,
                area: kept.area,
                size: kept.size,
                level: None,
                deviation: None,
                kept: Some(Reason {
                    code: kept.code,
                    text: kept.reason,
                }),
                step_faces: kept.step_faces,
                sheets: Vec::new(),
                beams: Vec::new(),
            })
        });
    Ok(FeatureList {
        features: removed.chain(stayed).collect(),
    })
}
