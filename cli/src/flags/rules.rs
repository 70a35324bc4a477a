//! The flags that say what is removed.
//!
//! Their values stay text here. The engine reads them as it reads the options of a rules file, so
//! a flag and the option of the same name cannot drift apart.

use std::path::PathBuf;

use brepress_engine::{Error, Kind, Rules};
use clap::{Args, ValueHint};

#[derive(Args)]
#[command(next_help_heading = "What to remove")]
pub struct RuleFlags {
    /// Read these options from a TOML file. Flags win over it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    rules: Option<PathBuf>,
    /// The kinds to remove: fillet, chamfer, hole, concave, boss, rib, wall, envelope; or all, or
    /// none [default: all, but no wall or envelope for simplify and features]
    #[arg(long, value_name = "KINDS", value_parser = checked("remove"))]
    remove: Vec<String>,
    /// Keep larger features: of all kinds (6mm), or of one (hole=6mm). May be repeated
    #[arg(long, value_name = "[KIND=]LENGTH", value_parser = checked("max-size"))]
    max_size: Vec<String>,
    /// Try these kinds first, in this order [default: the smallest feature first]
    #[arg(long, value_name = "KINDS", value_parser = checked("search"))]
    search: Vec<String>,
    /// Close a concave region by extending its neighbours, or by a loft across it [default: extend]
    #[arg(long, value_name = "extend|loft", value_parser = checked("wrap"))]
    wrap: Option<String>,
    /// What happens to the feature that has this STEP face, whatever its size: 412=keep. May be
    /// repeated
    #[arg(long, value_name = "FACE=wrap|smooth-out|keep", value_parser = checked("feature"))]
    feature: Vec<String>,
    /// How far an envelope may lie from its part [default: by the size of the assembly]
    #[arg(long, value_name = "LENGTH", value_parser = checked("envelope-error"))]
    envelope_error: Option<String>,
    /// Thicker walls stay solid [default: by the size of the part]
    #[arg(long, value_name = "LENGTH", value_parser = checked("max-thickness"))]
    max_thickness: Option<String>,
    /// Put the sheet of an outer wall on a base in its middle, or on its outer face
    /// [default: middle]
    #[arg(long, value_name = "middle|outer", value_parser = checked("wall-side"))]
    wall_side: Option<String>,
    /// When thinning, turn rods, tubes and profiles into centre lines
    #[arg(long)]
    beams: bool,
    /// Set one of the options above for the parts whose name matches: 'seal*:remove=none'. May be
    /// repeated
    #[arg(long, value_name = "GLOB:KEY=VALUE", value_parser = checked("for-part"))]
    for_part: Vec<String>,
    /// Sort the levels by area, or by deviation for each facet saved [default: area]
    #[arg(long, value_name = "area|error", value_parser = checked("order"))]
    order: Option<String>,
    /// Remove what is too small for the element size, keep what mates, and let no parts overlap
    #[arg(long, value_name = "fea", value_parser = checked("preset"))]
    preset: Option<String>,
    /// The element size, for meshing and for the preset [default: a sixtieth of the model's
    /// diagonal]
    #[arg(long, value_name = "LENGTH", value_parser = checked("size"))]
    size: Option<String>,
    /// Keep the features that touch another part or fit it, such as bolt holes and bearing seats
    #[arg(
        long,
        value_name = "true|false",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "true",
        value_parser = checked("keep-mating")
    )]
    keep_mating: Option<String>,
    /// What to do about removals that make parts overlap [default: report for simplify and mesh]
    #[arg(long, value_name = "ignore|report|avoid", value_parser = checked("interference"))]
    interference: Option<String>,
    /// Leave out the instances that cannot be seen from outside
    #[arg(long)]
    drop_hidden: bool,
    /// Leave out the parts whose diagonal is shorter
    #[arg(long, value_name = "LENGTH", value_parser = checked("drop-smaller-than"))]
    drop_smaller_than: Option<String>,
}

/// A parser that tries a value on the engine, so that a bad one is an error of usage.
fn checked(key: &'static str) -> impl Fn(&str) -> Result<String, Error> + Clone {
    move |value| {
        Rules::default().with(key, value)?;
        Ok(value.to_owned())
    }
}

/// The defaults where a user expects the part itself, less some features, and no stand-in for it
/// such as a sheet or an envelope.
pub fn exact_rules() -> Rules {
    let mut kinds = Kind::ALL.to_vec();
    kinds.retain(|kind| !kind.replaces_solid());
    Rules::default().only(&kinds)
}

impl RuleFlags {
    pub fn is_given(&self) -> bool {
        self.rules.is_some() || !self.options().is_empty()
    }

    /// Whether any flag speaks of features, and not only of the element size or of whole parts.
    pub fn names_features(&self) -> bool {
        self.rules.is_some() || self.options().iter().any(RuleOption::is_about_features)
    }

    pub fn has_preset(&self) -> bool {
        self.preset.is_some()
    }

    pub fn drops_parts(&self) -> bool {
        self.drop_hidden || self.drop_smaller_than.is_some()
    }

    /// Lays the rules file over some defaults, and the other flags over both.
    pub fn apply(&self, mut rules: Rules) -> Result<Rules, Error> {
        if let Some(file) = &self.rules {
            rules = rules.with_file(file)?;
        }
        for option in self.options() {
            rules = rules.with(option.key, &option.value)?;
        }
        Ok(rules)
    }

    /// The flags that were given, in an order in which later ones win over earlier ones.
    fn options(&self) -> Vec<RuleOption> {
        // A limit for one kind wins over one for all, whichever is typed first.
        let mut size_limits = self.max_size.clone();
        size_limits.sort_by_key(|limit| limit.contains('='));

        let mut list = OptionList::default();
        list.add_each("preset", &self.preset);
        list.add_joined("remove", &self.remove);
        list.add_each("max-size", &size_limits);
        list.add_joined("search", &self.search);
        list.add_each("wrap", &self.wrap);
        list.add_each("feature", &self.feature);
        list.add_each("envelope-error", &self.envelope_error);
        list.add_each("max-thickness", &self.max_thickness);
        list.add_each("wall-side", &self.wall_side);
        list.add_switch("beams", self.beams);
        list.add_each("order", &self.order);
        list.add_each("size", &self.size);
        list.add_each("keep-mating", &self.keep_mating);
        list.add_each("interference", &self.interference);
        list.add_switch("drop-hidden", self.drop_hidden);
        list.add_each("drop-smaller-than", &self.drop_smaller_than);
        list.add_each("for-part", &self.for_part);
        list.options
    }
}

/// One flag, as the line of a rules file that it stands for.
struct RuleOption {
    key: &'static str,
    value: String,
}

impl RuleOption {
    fn is_about_features(&self) -> bool {
        self.key != "size" && !self.key.starts_with("drop-")
    }
}

#[derive(Default)]
struct OptionList {
    options: Vec<RuleOption>,
}

impl OptionList {
    fn add(&mut self, key: &'static str, value: String) {
        self.options.push(RuleOption { key, value });
    }

    /// Adds an option for each time that a flag was given.
    fn add_each<'a>(&mut self, key: &'static str, values: impl IntoIterator<Item = &'a String>) {
        for value in values {
            self.add(key, value.clone());
        }
    }

    /// Adds the lists of a repeated flag as one, so that they add up.
    fn add_joined(&mut self, key: &'static str, lists: &[String]) {
        if !lists.is_empty() {
            self.add(key, lists.join(","));
        }
    }

    /// An absent switch adds nothing, so it does not undo the rules file.
    fn add_switch(&mut self, key: &'static str, is_given: bool) {
        if is_given {
            self.add(key, "true".to_owned());
        }
    }
}
