//! What a build may remove, and in what order.
//!
//! Rules are a list of settings, from flags or from a file, in which a later one wins over an
//! earlier one. Each part is simplified by those that cover it. `docs/rules.md` has the options.
//!
//! To add an option, give [`Rules`] a field for it, and give it a key, a variant, a way to parse it
//! and a way to apply it in `setting`. Rules files then accept it too.

mod choices;
mod error;
mod file;
mod parts;
mod setting;

use std::collections::BTreeMap;
use std::path::Path;

use brepress_base::error::Error;
use brepress_brep::FaceId;
use serde::{Deserialize, Serialize};

pub use self::choices::{Interference, Need, Order, WallSide, Way, Wrap};
use self::setting::{Entry, Setting};
use crate::recognize::Kind;

/// The default size of a mesh's elements, as a share of the model's diagonal. Rules for analysis
/// follow it.
pub const ELEMENT_SIZE_SHARE: f64 = 1.0 / 60.0;

/// Which features are removed. The default is every kind, at any size. A later call wins over an
/// earlier one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rules {
    #[doc(hidden)]
    pub kinds: Vec<Kind>,
    #[doc(hidden)]
    pub max_sizes: BTreeMap<Kind, f64>,
    /// The kinds that are looked for first, in order. The rest follow in the default order.
    #[doc(hidden)]
    pub search: Vec<Kind>,
    #[doc(hidden)]
    pub wrap: Wrap,
    /// For single features, each named by the STEP entity of any one of its faces.
    #[doc(hidden)]
    pub ways: BTreeMap<u32, Way>,
    /// How far an envelope may lie from its part. By default that follows the assembly's size.
    #[doc(hidden)]
    pub envelope_error: Option<f64>,
    /// The thickest wall that is thinned. By default that follows the solid's size.
    #[doc(hidden)]
    pub max_thickness: Option<f64>,
    #[doc(hidden)]
    pub wall_side: WallSide,
    /// Whether thinning makes centre lines too.
    #[doc(hidden)]
    pub beams: bool,
    #[doc(hidden)]
    pub order: Order,
    element_size: Option<f64>,
    #[doc(hidden)]
    pub keep_mating: bool,
    #[doc(hidden)]
    pub interference: Interference,
    #[doc(hidden)]
    pub drop_hidden: bool,
    #[doc(hidden)]
    pub drop_smaller_than: Option<f64>,
    /// The faces of one part that the assembly needs.
    needed: BTreeMap<FaceId, Need>,
    /// The same faces by their STEP entities, which survive when faces merge, as their ids do not.
    needed_sources: BTreeMap<u32, Need>,
    /// All settings so far. The fields above hold those that are for every part.
    entries: Vec<Entry>,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            kinds: Kind::ALL.to_vec(),
            max_thickness: None,
            wall_side: WallSide::default(),
            beams: false,
            max_sizes: BTreeMap::new(),
            search: Vec::new(),
            wrap: Wrap::default(),
            ways: BTreeMap::new(),
            envelope_error: None,
            order: Order::default(),
            needed: BTreeMap::new(),
            needed_sources: BTreeMap::new(),
            element_size: None,
            keep_mating: false,
            interference: Interference::default(),
            drop_hidden: false,
            drop_smaller_than: None,
            entries: Vec::new(),
        }
    }
}

impl Rules {
    /// Removes only these kinds.
    #[must_use]
    pub fn only(self, kinds: &[Kind]) -> Self {
        self.with_entry(Entry::for_all(Setting::Remove(kinds.to_vec())))
    }

    /// Keeps features of one kind, or of all, that are larger than this many millimetres.
    #[must_use]
    pub fn max_size(self, kind: Option<Kind>, size: f64) -> Self {
        self.with_entry(Entry::for_all(Setting::MaxSize(kind, Some(size))))
    }

    /// Sets an option by the name and the value that its flag has on the command line.
    ///
    /// ```
    /// # use brepress_engine::Rules;
    /// let rules = Rules::default().with("max-size", "hole=6mm")?;
    /// let rules = rules.with("for-part", "seal*:remove=none")?;
    /// assert!(rules.with("wrap", "sideways").is_err());
    /// # Ok::<(), brepress_engine::Error>(())
    /// ```
    pub fn with(self, option: &str, value: &str) -> Result<Self, Error> {
        let entry =
            Entry::parse(option, value).map_err(|cause| Error::Request(cause.to_string()))?;
        Ok(self.with_entry(entry))
    }

    /// Sets the options of a TOML rules file. What it does not mention stays as it is.
    pub fn with_file(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let entries = file::read(path.as_ref())?;
        Ok(entries.into_iter().fold(self, Self::with_entry))
    }

    /// The `size` option, in millimetres: the element size that the model is simplified for.
    pub fn element_size(&self) -> Option<f64> {
        self.element_size
    }

    fn with_entry(mut self, entry: Entry) -> Self {
        // An entry for some parts waits for `for_parts`, which knows their names.
        if entry.parts.is_none() {
            entry.setting.apply(&mut self);
        }
        self.entries.push(entry);
        self
    }
}
