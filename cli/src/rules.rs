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
}

/// Makes a bad value an error of usage.
fn checked(option: &'static str) -> impl Fn(&str) -> Result<String, Error> + Clone {
    move |value| Rules::default().with(option, value).map(|_| value.to_owned())
}

/// The defaults where a user expects the part itself, less some features, and no stand-in for it.
pub fn exact_kinds() -> Rules {
    let exact = Kind::ALL.iter().copied().filter(|kind| !kind.replaces_solid());
    Rules::default().only(&exact.collect::<Vec<_>>())
}

impl RuleFlags {
    /// Weakest first.
    fn options(&self) -> Vec<(&'static str, String)> {
        let joined = |lists: &[String]| Vec::from_iter((!lists.is_empty()).then(|| lists.join(",")));
        // A limit for one kind wins over one for all, whichever is typed first.
        let mut limits = self.max_size.clone();
        limits.sort_by_key(|limit| limit.contains('='));
        let options = [
            ("remove", joined(&self.remove)),
            ("max-size", limits),
            ("search", joined(&self.search)),
            ("wrap", Vec::from_iter(self.wrap.clone())),
            ("feature", self.feature.clone()),
            ("envelope-error", Vec::from_iter(self.envelope_error.clone())),
            ("max-thickness", Vec::from_iter(self.max_thickness.clone())),
            ("wall-side", Vec::from_iter(self.wall_side.clone())),
            ("beams", Vec::from_iter(self.beams.then(|| "true".to_owned()))),
            ("order", Vec::from_iter(self.order.clone())),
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

    pub fn apply(&self, defaults: Rules) -> Result<Rules, Error> {
        let with_file = self.rules.iter().try_fold(defaults, Rules::with_file)?;
        self.options().iter().try_fold(with_file, |rules, (option, value)| rules.with(option, value))
    }
}
