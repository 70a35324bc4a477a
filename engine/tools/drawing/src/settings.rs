//! How to tidy, and which curves take part.

use brepress_base::error::{Error, suggestion};
use brepress_base::name_glob::NameGlob;
use brepress_planar::{Recipe, Tidied};

use crate::figure::Figure;

/// The default gap is this many tolerances.
const GAP_TOLERANCES: f64 = 100.0;
/// Lengths in millimetres must lie between these, which are far outside any real use. A gap may
/// also be 0.
const MIN_LENGTH: f64 = 1e-12;
const MAX_LENGTH: f64 = 1e12;
/// A tenth of a micrometre.
const DEFAULT_TOLERANCE: f64 = 1e-4;

/// How to tidy. Start from the default, and set the fields that matter. Lengths are in
/// millimetres.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TidySettings {
    /// Curves this close lie on each other.
    pub tolerance: f64,
    /// Whether curves on different layers overlap, cross and enclose regions together.
    pub across_layers: bool,
    /// Globs over the names of the layers to work on. Empty means all.
    pub layers: Vec<String>,
    /// Whether curves are divided where they cross.
    pub split: bool,
    /// Whether to split, close gaps and find the faces.
    pub regions: bool,
    /// The widest gap to close. The default is 100 tolerances.
    pub gap: Option<f64>,
    /// Whether an outline that stands alone within another is a hole, and not a face itself.
    pub holes: bool,
}

impl Default for TidySettings {
    fn default() -> Self {
        Self {
            tolerance: DEFAULT_TOLERANCE,
            across_layers: false,
            layers: Vec::new(),
            split: false,
            regions: false,
            gap: None,
            holes: false,
        }
    }
}

impl TidySettings {
    pub(crate) fn check(&self, figure: &Figure) -> Result<(), Error> {
        let is_tolerance_valid = (MIN_LENGTH..MAX_LENGTH).contains(&self.tolerance);
        let is_gap_valid = self.gap.is_none_or(|gap| (0.0..MAX_LENGTH).contains(&gap));
        if !is_tolerance_valid || !is_gap_valid {
            return Err(Error::Request(
                "tidying needs a tolerance above 0, and a gap of 0 or more".into(),
            ));
        }
        for pattern in &self.layers {
            let glob = LayerGlob::new(pattern);
            if !figure.layers.iter().any(|layer| glob.matches(layer)) {
                let hint = suggestion(pattern, figure.layers.iter().map(String::as_str));
                let message = format!("no layer with curves matches '{pattern}'{hint}");
                return Err(Error::Request(message));
            }
        }
        Ok(())
    }

    /// The same settings in a figure's own unit.
    pub(crate) fn recipe<'a>(&self, figure: &'a Figure) -> Recipe<'a> {
        let unit = figure.unit.millimetres;
        let gap = self.gap.unwrap_or(GAP_TOLERANCES * self.tolerance);
        Recipe {
            pens: &figure.pens,
            tolerance: self.tolerance / unit,
            across_layers: self.across_layers,
            split: self.split || self.regions,
            gap: self.regions.then_some(gap / unit),
        }
    }

    /// Tidies the curves on the chosen layers.
    pub(crate) fn tidy(&self, figure: &Figure) -> Tidied {
        let globs: Vec<_> = self
            .layers
            .iter()
            .map(|pattern| LayerGlob::new(pattern))
            .collect();
        let is_chosen: Vec<bool> = figure
            .layers
            .iter()
            .map(|layer| globs.is_empty() || globs.iter().any(|glob| glob.matches(layer)))
            .collect();
        brepress_planar::tidy(
            &figure.marks,
            |mark| is_chosen[figure.pens[mark.pen].layer],
            &self.recipe(figure),
        )
    }
}

/// A glob that ignores case, as the names of layers do.
struct LayerGlob(NameGlob);

impl LayerGlob {
    fn new(pattern: &str) -> Self {
        Self(NameGlob::new(&pattern.to_lowercase()))
    }

    fn matches(&self, layer: &str) -> bool {
        self.0.matches(&layer.to_lowercase())
    }
}
