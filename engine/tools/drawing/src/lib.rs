//! Drawings in DXF and IGES, and their tidying. `docs/drawings.md` describes it.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod dxf;
mod figure;
mod iges;
mod picture;
mod report;
mod sheets;
mod source;

use std::io::Write;
use std::path::{Path, PathBuf};

use self::figure::Figure;
pub use self::report::{CurveCounts, Region, TidyReport};
pub use self::sheets::Sheet;
use self::source::Source;
use brepress_base::error::Error;
use brepress_base::error::suggestion;
use brepress_base::name_glob::NameGlob;
use brepress_base::output::{Output, OutputFormat, ending};
use brepress_base::progress::Progress;
use brepress_mesh::{Mesh, MeshSettings};
use brepress_model::assembly::Scene;
use brepress_pipeline::build::export_scene;
use brepress_pipeline::exchange::{Sniffed, sniff};
use brepress_pipeline::settings::Settings;
use brepress_planar::{Recipe, Tidied};

/// The default gap is this many tolerances.
const GAP_TOLERANCES: f64 = 100.0;

/// How to tidy. Start from the default, and set the fields that matter. Lengths are in millimetres.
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
    /// Whether an outline that stands alone within another is a hole, and not a face of its own.
    pub holes: bool,
}

impl Default for TidySettings {
    fn default() -> Self {
        Self {
            tolerance: 1e-4,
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
    fn recipe<'a>(&self, figure: &'a Figure) -> Recipe<'a> {
        let gap = self
            .regions
            .then(|| self.gap.unwrap_or(GAP_TOLERANCES * self.tolerance) / figure.unit.millimetres);
        let tolerance = self.tolerance / figure.unit.millimetres;
        Recipe {
            pens: &figure.pens,
            tolerance,
            across_layers: self.across_layers,
            split: self.split || self.regions,
            gap,
        }
    }

    fn check(&self, figure: &Figure) -> Result<(), Error> {
        if !(1e-12..1e12).contains(&self.tolerance)
            || self.gap.is_some_and(|gap| !(0.0..1e12).contains(&gap))
        {
            return Err(Error::Request(
                "tidying needs a tolerance above 0, and a gap of 0 or more".into(),
            ));
        }
        let is_idle = |glob: &&String| {
            !figure
                .layers
                .iter()
                .any(|layer| layer_glob(glob).matches(&layer.to_lowercase()))
        };
        self.layers.iter().find(is_idle).map_or(Ok(()), |glob| {
            let hint = suggestion(glob, figure.layers.iter().map(String::as_str));
            Err(Error::Request(format!(
                "no layer with curves matches '{glob}'{hint}"
            )))
        })
    }
}

fn layer_glob(text: &str) -> NameGlob {
    NameGlob::new(&text.to_lowercase())
}

/// Tidies the curves on the chosen layers.
fn chosen(figure: &Figure, how: &TidySettings) -> Tidied {
    let globs: Vec<_> = how.layers.iter().map(|glob| layer_glob(glob)).collect();
    let is_chosen = |name: &String| {
        globs.is_empty() || globs.iter().any(|glob| glob.matches(&name.to_lowercase()))
    };
    let layers: Vec<_> = figure.layers.iter().map(is_chosen).collect();
    brepress_planar::tidy(
        &figure.marks,
        |mark| layers[figure.pens[mark.pen].layer],
        &how.recipe(figure),
    )
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Dxf,
    Iges,
    Svg,
    Faces,
}

impl Target {
    fn of(path: &Path) -> Result<Self, Error> {
        match (ending(path).as_str(), OutputFormat::of(path)) {
            ("dxf", _) => Ok(Self::Dxf),
            ("svg", _) => Ok(Self::Svg),
            (_, Ok(OutputFormat::Iges)) => Ok(Self::Iges),
            (_, Ok(OutputFormat::Step | OutputFormat::Brep)) => Ok(Self::Faces),
            _ => Err(Error::write(
                path,
                "its ending must be .dxf, .iges, .svg, .step or .brep",
            )),
        }
    }
}

/// A DXF or IGES drawing.
///
/// ```no_run
/// use brepress_engine::{Drawing, Settings, TidySettings};
///
/// let drawing = Drawing::open("tread.dxf")?;
/// let report = drawing.tidy(&TidySettings::default(), &["clean.dxf"], &Settings::default())?;
/// println!("{} curves changed", report.changed);
/// # Ok::<(), brepress_engine::Error>(())
/// ```
pub struct Drawing {
    path: PathBuf,
    source: Source,
}

impl Drawing {
    /// Reads a file, whatever its name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(Self {
            source: Source::open(path).map_err(|cause| Error::read(path, cause))?,
            path: path.to_owned(),
        })
    }

    /// Whether a file is DXF, or IGES with curves that all lie in one plane and enclose something, and no surface.
    pub fn is_one(path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        let is_flat = || {
            let drawing = Self::open(path)
                .ok()
                .filter(|drawing| !drawing.source.has_surfaces())?;
            let sheet = drawing.outlines(&TidySettings::default()).ok()?.0?;
            Some(sheet.strays == 0 && !sheet.regions.faces.is_empty())
        };
        match sniff(path) {
            Ok(Sniffed::Cad(brepress_kernel::Format::Iges)) => is_flat().unwrap_or(false),
            Ok(_) => false,
            Err(_) => ending(path) == "dxf" || Self::open(path).is_ok(),
        }
    }

    fn fault(&self, cause: String) -> Error {
        Error::read(&self.path, cause)
    }

    /// Tidies it, and writes each output by its ending: the drawing as DXF or IGES, a picture of the
    /// changes as SVG, or the regions as STEP or BREP. Regions are found if an output needs them.
    pub fn tidy(
        &self,
        how: &TidySettings,
        outputs: &[impl AsRef<Path>],
        settings: &Settings,
    ) -> Result<TidyReport, Error> {
        let checked =
            |path| Target::of(path).and_then(|target| Output::create(path).map(|_| (target, path)));
        let outputs: Vec<(Target, &Path)> = outputs
            .iter()
            .map(AsRef::as_ref)
            .map(checked)
            .collect::<Result<_, _>>()?;
        let wants = |wanted: Target| {
            outputs
                .iter()
                .filter(move |(target, _)| *target == wanted)
                .map(|(_, path)| *path)
        };
        let how = &TidySettings {
            regions: how.regions || wants(Target::Faces).next().is_some(),
            ..how.clone()
        };
        let (native, foreign) = if matches!(self.source, Source::Dxf(_)) {
            (Target::Dxf, Target::Iges)
        } else {
            (Target::Iges, Target::Dxf)
        };

        settings.report(Progress::Reading);
        let mut reading = self.source.read().map_err(|cause| self.fault(cause))?;
        how.check(reading.figure())?;
        let tidied = chosen(reading.figure(), how);
        let (mut report, sheets) = described(reading.figure(), &tidied, how);

        settings.report(Progress::Writing);
        let figure = reading.figure();
        for path in wants(Target::Faces) {
            export_scene(self.scene(&sheets, figure, &report)?, path, settings)?;
        }
        for path in wants(Target::Svg) {
            let marks = tidied.heirs(&figure.marks, 0..figure.marks.len());
            let svg = picture::picture(
                &marks,
                &tidied,
                &sheets,
                &report,
                how.recipe(figure).tolerance,
            );
            Output::write(path, |out| out.write_all(svg.as_bytes()))?;
        }
        for path in wants(foreign) {
            let bytes = self.converted(how)?;
            Output::write(path, |out| out.write_all(&bytes))?;
            let left_out: Vec<_> = figure
                .others
                .iter()
                .map(|(kind, count)| format!("{count} {kind}"))
                .collect();
            let warning = format!(
                "{} holds only the curves, and lacks: {}",
                path.display(),
                left_out.join(", ")
            );
            report
                .warnings
                .extend((!left_out.is_empty()).then_some(warning));
        }
        if wants(native).next().is_some() {
            let bytes = self
                .source
                .rewritten(reading, &tidied, how)
                .map_err(|cause| self.fault(cause))?;
            wants(native).try_for_each(|path| Output::write(path, |out| out.write_all(&bytes)))?;
        }
        Ok(report)
    }

    /// In the other format.
    fn converted(&self, how: &TidySettings) -> Result<Vec<u8>, Error> {
        let mut reading = self.source.read().map_err(|cause| self.fault(cause))?;
        let figure = reading.figure();
        figure.flatten();
        let tidied = chosen(figure, how);
        let write = if matches!(self.source, Source::Dxf(_)) {
            iges::write_fresh
        } else {
            dxf::write_fresh
        };
        Ok(write(
            figure,
            &tidied.heirs(&figure.marks, 0..figure.marks.len()),
        ))
    }

    /// Meshes the regions that the chosen layers enclose together. Neighbours share their nodes.
    pub fn mesh(
        &self,
        how: &TidySettings,
        elements: &MeshSettings,
        settings: &Settings,
    ) -> Result<(Mesh, TidyReport), Error> {
        settings.report(Progress::Reading);
        let (figure, report, sheets) = self.regions(how)?;
        let scene = self.scene(&sheets, &figure, &report)?;
        settings.report(Progress::Meshing);
        Ok((
            settings.in_jobs(usize::MAX, || {
                Mesh::new(&scene, &[Default::default()], elements)
            })??,
            report,
        ))
    }

    fn regions(&self, how: &TidySettings) -> Result<(Figure, TidyReport, Vec<Sheet>), Error> {
        let how = &TidySettings {
            regions: true,
            across_layers: true,
            ..how.clone()
        };
        let mut figure = std::mem::take(
            self.source
                .read()
                .map_err(|cause| self.fault(cause))?
                .figure(),
        );
        how.check(&figure)?;
        figure.flatten();
        let (report, sheets) = described(&figure, &chosen(&figure, how), how);
        Ok((figure, report, sheets))
    }

    /// The regions of the chosen layers together, if they have curves, and the size of the unit.
    #[doc(hidden)]
    pub fn outlines(&self, how: &TidySettings) -> Result<(Option<Sheet>, TidyReport, f64), Error> {
        self.regions(how)
            .map(|(figure, report, mut sheets)| (sheets.pop(), report, figure.unit.millimetres))
    }

    fn scene(
        &self,
        sheets: &[Sheet],
        figure: &Figure,
        report: &TidyReport,
    ) -> Result<Scene, Error> {
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy();
        sheets::scene(sheets, &name, figure.unit.millimetres).ok_or_else(|| {
            let end = report
                .dangling_ends
                .first()
                .map(|[x, y, _]| format!("; one ends at ({}, {})", *x as f32, *y as f32));
            self.fault(format!(
                "its curves enclose no region{}",
                end.unwrap_or_default()
            ))
        })
    }
}

fn described(figure: &Figure, tidied: &Tidied, how: &TidySettings) -> (TidyReport, Vec<Sheet>) {
    let mut report = TidyReport::new(figure, tidied);
    report.warnings.extend(
        figure
            .marks
            .is_empty()
            .then(|| "the drawing has no curves in model space".into()),
    );
    if !how.regions {
        return (report, Vec::new());
    }
    let sheets = sheets::sheets(figure, &tidied.marks, how);
    let faces = sheets
        .iter()
        .flat_map(|sheet| sheet.regions.faces.iter().map(move |face| (sheet, face)));
    report.regions = Some(
        faces
            .map(|(sheet, face)| Region {
                layer: sheet.layer.clone(),
                area: face.area(),
                holes: face.loops.len() - 1,
            })
            .collect(),
    );
    let strays: usize = sheets.iter().map(|sheet| sheet.strays).sum();
    report.warnings.extend((strays > 0).then(|| {
        format!("{strays} curves lie outside the drawing's main plane, and bound no region")
    }));
    (report, sheets)
}
