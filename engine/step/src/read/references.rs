//! References from products to the files that hold their shapes.
//!
//! AP214 and AP242 tie a `DOCUMENT_FILE` to a product with a document reference, directly or by way
//! of a managed document. AP203 lists documents in the product's definition. All of them cite
//! drawings and native CAD files in the same way, so only a STEP file is followed, and only for a
//! product that has no shape where it stands.

use rustc_hash::{FxHashMap, FxHashSet};

use super::allowance::Allowance;
use super::links::{first_name, subject_of};
use super::structure::Structure;
use super::warnings::Warnings;
use crate::part21::{Entity, EntityError, File, Id};

const STEP_ENDINGS: [&str; 6] = [".stp", ".step", ".p21", ".stpz", ".stp.gz", ".step.gz"];

const WITH_DOCUMENTS: &str = "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS";

/// The file that a product cites.
#[derive(Clone)]
pub(super) struct Document {
    pub path: String,
    pub is_step: bool,
}

/// The STEP files that hold a file's parts, as it writes their paths, each once.
pub fn referenced_files(file: &File) -> Vec<String> {
    let documents = documents(file);
    if !documents.values().any(|document| document.is_step) {
        return Vec::new();
    }
    let mut allowance = Allowance::default();
    allowance.grant_for(file);
    // Whatever is wrong with the structure is reported when the file is added.
    let Ok(structure) = Structure::read(file, &mut allowance, &mut Warnings::default()) else {
        return Vec::new();
    };
    let mut seen = FxHashSet::default();
    let empty = structure.nodes.iter().filter(|node| node.is_empty());
    empty
        .filter_map(|node| documents.get(&node.entity.id()))
        .filter(|document| document.is_step && seen.insert(&document.path))
        .map(|document| document.path.clone())
        .collect()
}

/// For each product definition that cites files, the first STEP file, or else the first of any.
pub(super) fn documents(file: &File) -> FxHashMap<Id, Document> {
    let references = file.entities_of(&[
        "APPLIED_DOCUMENT_REFERENCE",
        "CC_DESIGN_SPECIFICATION_REFERENCE",
    ]);
    let definitions = file.entities_of(&[WITH_DOCUMENTS]);
    let mut cited = FxHashMap::default();
    if references.is_empty() && definitions.is_empty() {
        return cited;
    }
    let library = Library::read(file);

    // A managed document is a product of its own, whose definition lists the files.
    let mut by_version = FxHashMap::default();
    for definition in definitions {
        let Ok(attributes) = definition.attributes() else {
            continue;
        };
        for listed in attributes.get(4).entities().unwrap_or_default() {
            let document = library.document(listed);
            if let Ok(version) = attributes.get(2).id() {
                cite(&mut by_version, version, document.as_ref());
            }
            if !is_managed_document(definition) {
                cite(&mut cited, definition.id(), document.as_ref());
            }
        }
    }
    for attributes in references.iter().filter_map(|it| it.attributes().ok()) {
        let Ok(listed) = attributes.get(0).entity() else {
            continue;
        };
        let version = library.versions.get(&listed.id());
        let managed = version.and_then(|version| by_version.get(version)).cloned();
        let document = managed.or_else(|| library.document(listed));
        for product in attributes.get(2).list().into_iter().flatten() {
            if let Ok(product) = product.id() {
                cite(&mut cited, product, document.as_ref());
            }
        }
    }
    cited
}

fn cite(cited: &mut FxHashMap<Id, Document>, by: Id, document: Option<&Document>) {
    let Some(document) = document else { return };
    let earlier = cited.get(&by);
    if earlier.is_none_or(|earlier| document.is_step && !earlier.is_step) {
        cited.insert(by, document.clone());
    }
}

/// Whether a definition's context says that it defines a document, and no part.
fn is_managed_document(definition: Entity) -> bool {
    let context = definition.attributes().and_then(|all| all.get(3).entity());
    let name = context.and_then(|context| Ok(context.attributes()?.get(0).name()));
    name.is_ok_and(|name| name.contains("document definition"))
}

/// What other entities say about each document.
#[derive(Default)]
struct Library {
    paths: FxHashMap<Id, String>,
    /// Those whose data format is given as STEP.
    in_step_format: FxHashSet<Id>,
    /// The product version that stands for each managed document.
    versions: FxHashMap<Id, Id>,
}

impl Library {
    fn read(file: &File) -> Self {
        let mut library = Self::default();
        for entity in file.entities_of(&[
            "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT",
            "DOCUMENT_PRODUCT_EQUIVALENCE",
            "PROPERTY_DEFINITION_REPRESENTATION",
        ]) {
            // Without a broken entity, a document still has its own name to go by.
            library.add(entity).ok();
        }
        library
    }

    fn add(&mut self, entity: Entity) -> Result<(), EntityError> {
        let attributes = entity.attributes()?;
        match entity.kind() {
            "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT" => {
                let source = attributes.get(2).entity().and_then(Entity::attributes);
                let folder = source.map_or(String::new(), |source| source.get(0).name());
                let path = path_of(folder.trim(), attributes.get(0).name().trim());
                for document in attributes.get(3).list()?.filter(|_| !path.is_empty()) {
                    let known = self.paths.entry(document.id()?);
                    known.or_insert_with(|| path.clone());
                }
            }
            "DOCUMENT_PRODUCT_EQUIVALENCE" => {
                let document = attributes.get(2).id()?;
                self.versions.insert(document, attributes.get(3).id()?);
            }
            _ => {
                let subject = subject_of(attributes.get(0).entity()?)?;
                if subject.is("DOCUMENT_FILE") && says_step(attributes.get(1).entity()?)? {
                    self.in_step_format.insert(subject.id());
                }
            }
        }
        Ok(())
    }

    fn document(&self, entity: Entity) -> Option<Document> {
        let attributes = entity.own_attributes("DOCUMENT", 0).ok()?;
        // A file's name is its id, but AP203's documents have a number there.
        let own = [0, 1].map(|index| first_name(&attributes, &[index]));
        let mut names = self.paths.get(&entity.id()).into_iter().chain(&own);
        if let Some(path) = names.clone().find(|name| has_step_ending(name)) {
            return Some(Document {
                path: path.clone(),
                is_step: true,
            });
        }
        let with_ending = names.clone().find(|name| name.contains('.'));
        let path = with_ending.or_else(|| names.find(|name| !name.is_empty()))?;
        Some(Document {
            path: path.clone(),
            is_step: self.in_step_format.contains(&entity.id()),
        })
    }
}

fn has_step_ending(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    STEP_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

/// Whether a document's properties give its data format as STEP.
fn says_step(properties: Entity) -> Result<bool, EntityError> {
    for item in properties.attributes()?.get(1).entities()? {
        if item.kind() == "DESCRIPTIVE_REPRESENTATION_ITEM" {
            let attributes = item.attributes()?;
            let format = attributes.get(1).name().to_ascii_uppercase();
            if attributes.get(0).name() == "data format" {
                return Ok(format.starts_with("STEP") || format.starts_with("ISO 10303"));
            }
        }
    }
    Ok(false)
}

/// A file's path from its source and its id. Either may be all of it.
fn path_of(source: &str, id: &str) -> String {
    // An absolute folder is where the file was on its author's machine.
    let is_absolute = source.starts_with(['/', '\\']) || source.contains(':');
    if id.is_empty() || id.starts_with('#') {
        source.to_owned()
    } else if source.is_empty() || is_absolute || id.contains(['/', '\\']) {
        id.to_owned()
    } else if has_step_ending(source) {
        source.to_owned()
    } else {
        format!("{}/{id}", source.trim_end_matches(['/', '\\']))
    }
}
