//! The flags that say what is removed. The engine reads their values, as it reads those of a rules file.

use std::path::PathBuf;

use brepress_engine::{Error, Kind, Rules};
use clap::{Args, ValueHint};

#[derive(Args)]
#[command(next_help_heading = "What to remove")]
pub struct RuleFlags {
    /// Read these options from a TOML file. Flags win over it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    rules: Option<PathBuf>,
    /// The kinds to remove: fillet, chamfer, hole, concave, boss, rib, wall, envelope; or all, or none
    /// [default: all, but no wall or envelope for simplify and features]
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
    /// What happens to the feature that has this STEP face, whatever its size: 412=keep. May be repeated
    #[arg(long, value_name = "FACE=wrap|smooth-out|keep", value_parser = checked("feature"))]
    feature: Vec<String>,
    /// How far an envelope may lie from its part [default: by the size of the assembly]
    #[arg(long, value_name = "LENGTH", value_parser = checked("envelope-error"))]
    envelope_error: Option<String>,
    /// Thicker walls stay solid [default: by the size of the part]
    #[arg(long, value_name = "LENGTH", value_parser = checked("max-thickness"))]
    max_thickness: Option<String>,
    /// Put the sheet of an outer wall on a base in its middle, or on its outer face [default: middle]
    #[arg(long, value_name = "middle|outer", value_parser = checked("wall-side"))]
    wall_side: Option<String>,
    /// When thinning, turn rods, tubes and profiles into centre lines
    #[arg(long)]
    beams: bool,
    /// Set one of the options above for the parts whose name matches: 'seal*:remove=none'. May be repeated
    #[arg(long, value_name = "GLOB:KEY=VALUE", value_parser = checked("for-part"))]
    for_part: Vec<String>,
    /// Sort the levels by area, or by deviation for each facet saved [default: area]
    #[arg(long, value_name = "area|error", value_parser = checked("order"))]
    order: Option<String>,
    /// Remove what is too small for the element size, keep what mates, and let no parts overlap
    #[arg(long, value_name = "fea", value_parser = checked("preset"))]
    preset: Option<String>,
    /// The element size, for meshing and for the preset [default: a sixtieth of the model's diagonal]
    #[arg(long, value_name = "LENGTH", value_parser = checked("size"))]
    size: Option<String>,
    /// Keep the features that touch another part or fit it, such as bolt holes and bearing seats
    #[arg(long, value_name = "true|false", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = checked("keep-mating"))]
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

/// Makes a bad value an error of usage.
fn checked(option: &'static str) -> impl Fn(&str) -> Result<String, Error> + Clone {
    move |value| {
        Rules::default()
            .with(option, value)
            .map(|_| value.to_owned())
    }
}

/// The defaults where a user expects the part itself, less some features, and no stand-in for it.
pub fn exact_kinds() -> Rules {
    let exact = Kind::ALL
        .iter()
        .copied()
        .filter(|kind| !kind.replaces_solid());
    Rules::default().only(&exact.collect::<Vec<_>>())
}

impl RuleFlags {
    /// Weakest first.
    fn options(&self) -> Vec<(&'static str, String)> {
        let joined =
            |lists: &[String]| Vec::from_iter((!lists.is_empty()).then(|| lists.join(",")));
        // A limit for one kind wins over one for all, whichever is typed first.
        let mut limits = self.max_size.clone();
        limits.sort_by_key(|limit| limit.contains('='));
        let options = [
            ("preset", Vec::from_iter(self.preset.clone())),
            ("remove", joined(&self.remove)),
            ("max-size", limits),
            ("search", joined(&self.search)),
            ("wrap", Vec::from_iter(self.wrap.clone())),
            ("feature", self.feature.clone()),
            (
                "envelope-error",
                Vec::from_iter(self.envelope_error.clone()),
            ),
            ("max-thickness", Vec::from_iter(self.max_thickness.clone())),
            ("wall-side", Vec::from_iter(self.wall_side.clone())),
            (
                "beams",
                Vec::from_iter(self.beams.then(|| "true".to_owned())),
            ),
            ("order", Vec::from_iter(self.order.clone())),
            ("size", Vec::from_iter(self.size.clone())),
            ("keep-mating", Vec::from_iter(self.keep_mating.clone())),
            ("interference", Vec::from_iter(self.interference.clone())),
            (
                "drop-hidden",
                Vec::from_iter(self.drop_hidden.then(|| "true".to_owned())),
            ),
            (
                "drop-smaller-than",
                Vec::from_iter(self.drop_smaller_than.clone()),
            ),
            ("for-part", self.for_part.clone()),
        ];
        options
            .into_iter()
            .flat_map(|(key, values)| values.into_iter().map(move |value| (key, value)))
            .collect()
    }

    pub fn is_given(&self) -> bool {
        self.rules.is_some() || !self.options().is_empty()
    }

    /// Whether any flag speaks of features, and not only of the element size or of whole parts.
    pub fn names_features(&self) -> bool {
        let is_about_features =
            |(option, _): &(&str, String)| *option != "size" && !option.starts_with("drop-");
        self.rules.is_some() || self.options().iter().any(is_about_features)
    }

    pub fn has_preset(&self) -> bool {
        self.preset.is_some()
    }

    pub fn drops_parts(&self) -> bool {
        self.drop_hidden || self.drop_smaller_than.is_some()
    }

    pub fn apply(&self, defaults: Rules) -> Result<Rules, Error> {
        let with_file = self.rules.iter().try_fold(defaults, Rules::with_file)?;
        self.options()
            .iter()
            .try_fold(with_file, |rules, (option, value)| {
                rules.with(option, value)
            })
    }
}
