//! Reads whole STEP files (AP203, AP214 and AP242) into a [`Scene`], in millimetres.
//!
//! Each file goes through these steps:
//!
//! 1. `structure` finds the products, the items that each holds, and where it places others.
//! 2. `order` refuses cycles and trees past the limits, before any geometry is built.
//! 3. `items` builds each item once, in parallel, and `heal` hands on those that are unsound.
//! 4. `part` joins a product's items into one body, in the colours that `style` has found.
//! 5. `catalogue` keeps the products of all files, so that one file can place another.
//!
//! At the end, `bake` turns what the root places into a tree whose placements are all rigid.
//! A broken entity costs the item or the instance that needs it, which a warning names.

mod allowance;
mod bake;
mod catalogue;
mod heal;
mod items;
mod links;
mod order;
mod overrides;
mod part;
mod placement;
mod references;
mod representation;
pub mod sources;
mod structure;
mod style;
mod units;
mod warnings;

use std::collections::BTreeMap;
use std::error::Error;

use brepress_brep::Body;
use brepress_product::scene::Scene;
use brepress_product::tree::{Schema, TreeError};

use self::allowance::Allowance;
use self::catalogue::{Catalogue, FileContents};
use self::items::Items;
pub use self::references::referenced_files;
use self::sources::ProductSource;
use self::structure::Structure;
use self::style::Styles;
use self::warnings::Warnings;
use crate::part21::{EntityError, File};

/// Makes a body of an item that our own builder finds unsound.
pub trait Healer: Sync {
    /// `text` is a whole small STEP file with one item under its own entity numbers, in its own
    /// units. The body is in millimetres.
    fn heal(&self, text: Vec<u8>) -> Result<Body, Box<dyn Error + Send + Sync>>;

    fn is_cancelled(&self) -> bool;
}

/// Why a file cannot be read. The text continues a message that names the file.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Tree(#[from] TreeError),
    #[error(transparent)]
    Entity(#[from] EntityError),
    #[error("it expands to too many mirrored, scaled or repeated copies of its shapes")]
    TooManyCopies,
    #[error("its placements scale a part more than a trillion times")]
    ScaleOutOfRange,
    /// Every shape was lost. This is the first warning that says why.
    #[error("{0}")]
    NothingLeft(String),
    /// The file has neither a product nor a representation of a shape.
    #[error("it holds no shapes")]
    NoProducts,
    #[error("reading was cancelled")]
    Cancelled,
}

/// The top of a file that a [`Reader`] has read. It means nothing to another reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Root(usize);

pub struct Model {
    /// A product that the file does not name has an empty name, as has the assembly that joins
    /// several roots.
    pub scene: Scene,
    /// AP242 if any of the files is.
    pub schema: Schema,
    pub warnings: Vec<String>,
    /// How many solids were read. One that is placed many times counts once.
    pub solids: usize,
    /// How many of those the healer made.
    pub healed_solids: usize,
    /// For each product of the scene's tree, the entities that it came from.
    pub sources: Vec<ProductSource>,
}

/// Reads the files of one model.
pub struct Reader<'a> {
    healer: &'a dyn Healer,
    catalogue: Catalogue,
    allowance: Allowance,
    warnings: Warnings,
    schema: Schema,
    files: usize,
    solids: usize,
    healed_solids: usize,
}

impl<'a> Reader<'a> {
    pub fn new(healer: &'a dyn Healer) -> Self {
        Self {
            healer,
            catalogue: Catalogue::default(),
            allowance: Allowance::default(),
            warnings: Warnings::default(),
            schema: Schema::Ap214,
            files: 0,
            solids: 0,
            healed_solids: 0,
        }
    }

    /// Referenced files are added first, each once. `referenced` has their roots under the names
    /// that [`referenced_files`] gives. The file's text is not needed afterwards.
    pub fn add_file(
        &mut self,
        file: &File,
        referenced: &BTreeMap<String, Root>,
    ) -> Result<Root, ReadError> {
        self.allowance.grant_for(file);
        let structure = Structure::read(file, &mut self.allowance, &mut self.warnings)?;
        if structure.nodes.is_empty() {
            return Err(ReadError::NoProducts);
        }
        let order = order::children_first(&structure.nodes)?;
        let (items, styles) = rayon::join(
            || Items::build(&structure.nodes, self.healer, &mut self.allowance),
            || Styles::read(file, &structure.links),
        );
        let items = items?;
        self.solids += items.solids;
        self.healed_solids += items.healed_solids;
        if schema_of(file) == Schema::Ap242 {
            self.schema = Schema::Ap242;
        }

        let contents = FileContents {
            number: self.files,
            documents: references::documents(file),
            referenced,
            structure,
            order,
            styles,
        };
        self.files += 1;
        let root =
            self.catalogue
                .add_file(contents, items, &mut self.allowance, &mut self.warnings)?;
        if file.repeated_numbers() > 0 {
            self.warnings.add(format!(
                "entities that repeat an earlier one's number are ignored: {}",
                file.repeated_numbers()
            ));
        }
        Ok(Root(root))
    }

    pub fn finish(mut self, root: Root) -> Result<Model, ReadError> {
        let (scene, sources) =
            bake::scene(self.catalogue, root.0, self.schema, &mut self.allowance)?;
        scene.tree.check(scene.bodies.len())?;
        let mut bodies = scene.bodies.iter();
        if bodies.all(|(body, _)| part::is_empty(body)) {
            let cause = self.warnings.first_loss();
            return Err(cause.map_or(TreeError::Empty.into(), ReadError::NothingLeft));
        }
        Ok(Model {
            scene,
            schema: self.schema,
            warnings: self.warnings.into_list(),
            solids: self.solids,
            healed_solids: self.healed_solids,
            sources,
        })
    }
}

/// AP203 counts as AP214, in which it is written.
pub fn schema_of(file: &File) -> Schema {
    let header = file.header("FILE_SCHEMA");
    let names = header.and_then(|attributes| attributes.get(0).list().ok());
    let is_ap242 = names.into_iter().flatten().any(|name| {
        let name = name.name().to_ascii_uppercase();
        name.contains("AP242") || name.contains("MANAGED_MODEL_BASED_3D")
    });
    if is_ap242 {
        Schema::Ap242
    } else {
        Schema::Ap214
    }
}
