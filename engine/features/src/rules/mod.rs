//! What a build may remove, and in what order.
//!
//! Rules are a list of settings, from flags or from a file, in which a later one wins over an earlier
//! one. Each part is simplified by those that cover it. `docs/rules.md` has the options.

mod file;
mod parts;
mod setting;

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use self::setting::{PART_KEYS, Setting, check_key};
use crate::recognize::Kind;
use brepress_base::error::Error;
use brepress_brep::FaceId;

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
    /// By default that follows the solid's size.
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
    /// The faces of one part that the assembly needs. Faces that merge keep their STEP entities, not their ids.
    needed: BTreeMap<FaceId, Need>,
    needed_sources: BTreeMap<u32, Need>,
    /// All settings so far. The fields above hold those that are for every part.
    entries: Vec<Entry>,
}

/// How a concave region is closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Wrap {
    /// Extend its neighbours, and loft across it where they cannot close.
    #[default]
    Extend,
    /// Loft across it, and extend its neighbours where no loft fits.
    Loft,
}

/// Where the sheet of an outer wall on a base lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum WallSide {
    #[default]
    Middle,
    /// On its outer face, so that thickening the sheets fills the corner between them.
    Outer,
}

/// What happens to one feature, whatever its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Way {
    /// Only add material: fill a depression, and wrap the regions beside a protrusion.
    Wrap,
    /// Cut a protrusion off.
    SmoothOut,
    Keep,
}

/// What the levels of an assembly are sorted by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    #[default]
    Area,
    /// Deviation for each facet saved, over all instances.
    Error,
}

/// Why the assembly needs a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Need {
    Mates,
    Room,
}

/// What to do about removals that make parts overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Interference {
    #[default]
    Ignore,
    Report,
    Avoid,
}

/// A setting, and the parts that it is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entry {
    setting: Setting,
    /// A glob over part names. `None` is every part.
    parts: Option<String>,
    /// Its place in a rules file, as the start of a message.
    origin: String,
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
        self.and(Setting::Remove(kinds.to_vec()), None)
    }

    /// Keeps features of one kind, or of all, that are larger than this many millimetres.
    #[must_use]
    pub fn max_size(self, kind: Option<Kind>, size: f64) -> Self {
        self.and(Setting::MaxSize(kind, Some(size)), None)
    }

    /// Sets an option by the name and the value that its flag has on the command line.
    ///
    /// ```
    /// # use brepress_engine::Rules;
    /// let rules = Rules::default().with("max-size", "hole=6mm")?.with("for-part", "seal*:remove=none")?;
    /// assert!(rules.with("wrap", "sideways").is_err());
    /// # Ok::<(), brepress_engine::Error>(())
    /// ```
    pub fn with(self, option: &str, value: &str) -> Result<Self, Error> {
        if option != "for-part" {
            return Ok(self.and(Setting::parse(option, value).map_err(Error::Request)?, None));
        }
        // Part names may hold colons, and values never do.
        let split = value
            .rsplit_once(':')
            .and_then(|(glob, rest)| Some((glob, rest.split_once('=')?)));
        let (glob, (key, value)) = split.ok_or_else(|| {
            Error::Request(format!(
                "'{value}' is not GLOB:KEY=VALUE, such as 'seal*:remove=none'"
            ))
        })?;
        let setting =
            check_key(key.trim(), PART_KEYS).and_then(|()| Setting::parse(key.trim(), value));
        Ok(self.and(setting.map_err(Error::Request)?, Some(glob)))
    }

    /// Sets the options of a TOML rules file. What it does not mention stays as it is.
    pub fn with_file(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(file::read(path.as_ref())?.into_iter().fold(self, Self::add))
    }

    /// The `size` option, in millimetres: the element size that the model is simplified for.
    pub fn element_size(&self) -> Option<f64> {
        self.element_size
    }

    fn and(self, setting: Setting, parts: Option<&str>) -> Self {
        self.add(Entry {
            setting,
            parts: parts.map(str::to_owned),
            origin: String::new(),
        })
    }

    fn add(mut self, entry: Entry) -> Self {
        if entry.parts.is_none() {
            entry.setting.apply(&mut self);
        }
        self.entries.push(entry);
        self
    }
}

/// The default size of a mesh's elements, as a share of the model's diagonal. Rules for analysis follow it.
pub const ELEMENT_SIZE_SHARE: f64 = 1.0 / 60.0;
