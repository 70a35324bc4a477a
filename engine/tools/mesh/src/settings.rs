//! How to mesh, as the caller says it, and the sizes that follow from that.

use std::ops::RangeInclusive;

use brepress_base::error::Error;
use brepress_brep::tolerance::RESOLUTION;
use brepress_features::reduce::Gauges;
use brepress_features::rules::ELEMENT_SIZE_SHARE;

use crate::part::ElementOrder;
use crate::sizing::Sizing;

/// The default chord, as a share of the element size.
const CHORD_SHARE: f64 = 0.05;
/// The default least size, as a share of the element size.
const LEAST_SHARE: f64 = 0.25;
/// The gradings that are accepted. At 1, the smallest element would set the size of all.
const GRADINGS: RangeInclusive<f64> = 1.01..=3.0;

/// How to mesh. Start from the default, and set the fields that matter. Lengths are in millimetres.
///
/// ```no_run
/// use brepress_engine::{Detail, MeshSettings, Model, Resolution, Settings};
///
/// let settings = Settings::with_own_workers();
/// let mut how = MeshSettings::default();
/// how.size = Some(2.0);
/// let model = Model::open("cover.mra", &settings)?;
/// let selection = model.select(&Resolution::new(Detail::Error(0.5)))?;
/// selection.mesh(&how, &settings)?.save("cover.msh")?;
/// # Ok::<(), brepress_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshSettings {
    /// The side of an element where nothing asks for less. The default is a sixtieth of the
    /// diagonal.
    pub size: Option<f64>,
    /// Curvature and short edges refine no further than this. The default is a quarter of the size.
    pub min_size: Option<f64>,
    /// How far a side may lie from the geometry. The default is a twentieth of the size.
    pub chord: Option<f64>,
    /// By what factor the size may grow from one element to the next.
    pub grading: f64,
    /// Whether each side has a middle node. By default it has if any element has a thickness or a
    /// section.
    pub quadratic: Option<bool>,
    /// Whether an `.inp` file names quadratic elements as Abaqus does, and not as CalculiX does.
    pub for_abaqus: bool,
    /// For faces that thinning has given none.
    pub thickness: Option<f64>,
    /// A mesh that is estimated to have more elements is refused.
    pub max_elements: u64,
}

impl Default for MeshSettings {
    fn default() -> Self {
        Self {
            size: None,
            min_size: None,
            chord: None,
            grading: 1.3,
            quadratic: None,
            for_abaqus: false,
            thickness: None,
            max_elements: 20_000_000,
        }
    }
}

impl MeshSettings {
    /// Checks the settings, and fills in their defaults for a model with this diagonal.
    pub(crate) fn sizing(&self, diagonal: f64) -> Result<Sizing, Error> {
        self.check()?;
        let asked_size = self.size.unwrap_or(ELEMENT_SIZE_SHARE * diagonal);
        // Larger elements than the model has room for would only blunt the defaults below.
        let size = asked_size.max(RESOLUTION).min(diagonal.max(RESOLUTION));
        let chord = self.chord.unwrap_or(CHORD_SHARE * size);
        // Someone who asks for a closer fit means the elements to shrink for it.
        let default_least = LEAST_SHARE * size.min(chord / CHORD_SHARE);
        let least = self.min_size.unwrap_or(default_least).min(size);
        Ok(Sizing {
            size,
            least,
            chord,
            growth: self.grading - 1.0,
        })
    }

    fn check(&self) -> Result<(), Error> {
        let lengths = [
            ("size", self.size),
            ("least size", self.min_size),
            ("chord", self.chord),
            ("thickness", self.thickness),
        ];
        for (name, length) in lengths {
            let is_valid = length.is_none_or(|length| length >= RESOLUTION && length.is_finite());
            if !is_valid {
                return Err(Error::Request(format!("a mesh needs a {name} above 0")));
            }
        }
        if !GRADINGS.contains(&self.grading) {
            return Err(Error::Request(format!(
                "a mesh needs a grading from {} to {}",
                GRADINGS.start(),
                GRADINGS.end()
            )));
        }
        Ok(())
    }

    pub(crate) fn element_order(&self, gauges: &[Gauges]) -> ElementOrder {
        let has_sections = self.thickness.is_some() || !gauges.iter().all(Gauges::is_empty);
        if self.quadratic.unwrap_or(has_sections) {
            ElementOrder::Quadratic
        } else {
            ElementOrder::Linear
        }
    }
}
