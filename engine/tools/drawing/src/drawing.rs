//! An open drawing, and all that can be made from it.

use std::io::Write;
use std::path::{Path, PathBuf};

use brepress_base::error::Error;
use brepress_base::output::{Output, OutputFormat, ending};
use brepress_base::progress::Progress;
use brepress_kernel::Format;
use brepress_mesh::{Mesh, MeshSettings};
use brepress_model::assembly::Scene;
use brepress_pipeline::build::export_scene;
use brepress_pipeline::exchange::{Sniffed, read_within_limit, sniff};
use brepress_pipeline::settings::Settings;
use brepress_planar::Tidied;

use crate::figure::Figure;
use crate::picture::picture;
use crate::regions::{PlaneRegions, find_regions, scene_of};
use crate::report::TidyReport;
use crate::settings::TidySettings;
use crate::source::{Reading, Source};
use crate::{dxf, iges};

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

/// What the chosen layers of a drawing enclose together.
pub struct Outlines {
    /// None if those layers have no curves.
    pub plane: Option<PlaneRegions>,
    /// The ends that meet nothing, in the drawing's unit.
    pub dangling_ends: Vec<[f64; 3]>,
    /// The size of the drawing's unit.
    pub millimetres_per_unit: f64,
}

/// All that tidying a figure gives.
struct Outcome {
    tidied: Tidied,
    /// Empty unless regions were asked for.
    planes: Vec<PlaneRegions>,
    report: TidyReport,
    millimetres_per_unit: f64,
}

impl Outcome {
    fn of(figure: &Figure, how: &TidySettings) -> Self {
        let tidied = how.tidy(figure);
        let mut report = TidyReport::new(figure, &tidied);
        let mut planes = Vec::new();
        if how.regions {
            planes = find_regions(figure, &tidied.marks, how);
            report.add_regions(&planes);
        }
        Self {
            tidied,
            planes,
            report,
            millimetres_per_unit: figure.unit.millimetres,
        }
    }
}

/// The paths to write, by what goes there.
#[derive(Default)]
struct Targets<'a> {
    /// The drawing in its own format.
    rewritten: Vec<&'a Path>,
    /// Its curves in the other format.
    converted: Vec<&'a Path>,
    pictures: Vec<&'a Path>,
    faces: Vec<&'a Path>,
}

impl<'a> Targets<'a> {
    /// Fails before any work is done, if a path has a wrong ending or cannot be written.
    fn new(paths: &'a [impl AsRef<Path>], source: &Source) -> Result<Self, Error> {
        let mut targets = Self::default();
        let is_dxf = matches!(source, Source::Dxf(_));
        for path in paths.iter().map(AsRef::as_ref) {
            let list = match (ending(path).as_str(), OutputFormat::of(path)) {
                ("dxf", _) if is_dxf => &mut targets.rewritten,
                ("dxf", _) => &mut targets.converted,
                ("svg", _) => &mut targets.pictures,
                (_, Ok(OutputFormat::Iges)) if is_dxf => &mut targets.converted,
                (_, Ok(OutputFormat::Iges)) => &mut targets.rewritten,
                (_, Ok(OutputFormat::Step | OutputFormat::Brep)) => &mut targets.faces,
                _ => {
                    let cause = "its ending must be .dxf, .iges, .svg, .step or .brep";
                    return Err(Error::write(path, cause));
                }
            };
            Output::create(path)?;
            list.push(path);
        }
        Ok(targets)
    }
}

impl Drawing {
    /// Reads a file, whatever its name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = read_within_limit(path).map_err(|cause| Error::read(path, cause))?;
        let source = Source::parse(bytes).map_err(|cause| Error::read(path, cause))?;
        Ok(Self {
            path: path.to_owned(),
            source,
        })
    }

    /// Whether a file is DXF, or IGES with curves that all lie in one plane and enclose something,
    /// and no surface.
    pub fn is_one(path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        match sniff(path) {
            Ok(Sniffed::Cad(Format::Iges)) => Self::open(path).is_ok_and(|file| file.is_flat()),
            Ok(_) => false,
            // DXF is none of the formats that can be sniffed.
            Err(_) => ending(path) == "dxf" || Self::open(path).is_ok(),
        }
    }

    /// Tidies it, and writes each output by its ending: the drawing as DXF or IGES, a picture of
    /// the changes as SVG, or the regions as STEP or BREP. Regions are found if an output needs
    /// them.
    pub fn tidy(
        &self,
        how: &TidySettings,
        outputs: &[impl AsRef<Path>],
        settings: &Settings,
    ) -> Result<TidyReport, Error> {
        let targets = Targets::new(outputs, &self.source)?;
        let how = &TidySettings {
            regions: how.regions || !targets.faces.is_empty(),
            ..how.clone()
        };

        settings.report(Progress::Reading);
        let reading = self.read()?;
        let figure = reading.figure();
        how.check(figure)?;
        let mut outcome = Outcome::of(figure, how);

        settings.report(Progress::Writing);
        for path in targets.faces {
            export_scene(self.scene(&outcome)?, path, settings)?;
        }
        for path in targets.pictures {
            let svg = picture(figure, &outcome.tidied, &outcome.planes, how);
            Output::write(path, |out| out.write_all(svg.as_bytes()))?;
        }
        for path in targets.converted {
            let bytes = self.converted(how)?;
            Output::write(path, |out| out.write_all(&bytes))?;
            outcome.report.warn_of_conversion(path);
        }
        if !targets.rewritten.is_empty() {
            let rewritten = self.source.rewritten(&reading, &outcome.tidied, how);
            let bytes = rewritten.map_err(|cause| Error::read(&self.path, cause))?;
            for path in targets.rewritten {
                Output::write(path, |out| out.write_all(&bytes))?;
            }
        }
        Ok(outcome.report)
    }

    /// Meshes the regions that the chosen layers enclose together. Neighbours share their nodes.
    pub fn mesh(
        &self,
        how: &TidySettings,
        elements: &MeshSettings,
        settings: &Settings,
    ) -> Result<(Mesh, TidyReport), Error> {
        settings.report(Progress::Reading);
        let outcome = self.regions_across_layers(how)?;
        let scene = self.scene(&outcome)?;
        settings.report(Progress::Meshing);
        let mesh = settings.in_jobs(usize::MAX, || {
            Mesh::new(&scene, &[Default::default()], elements)
        })??;
        Ok((mesh, outcome.report))
    }

    /// What the chosen layers enclose together.
    #[doc(hidden)]
    pub fn outlines(&self, how: &TidySettings) -> Result<Outlines, Error> {
        let mut outcome = self.regions_across_layers(how)?;
        Ok(Outlines {
            plane: outcome.planes.pop(),
            dangling_ends: outcome.report.dangling_ends,
            millimetres_per_unit: outcome.millimetres_per_unit,
        })
    }

    fn read(&self) -> Result<Reading<'_>, Error> {
        self.source
            .read()
            .map_err(|cause| Error::read(&self.path, cause))
    }

    /// Whether it has no surface, and its curves lie in one plane and enclose something.
    fn is_flat(&self) -> bool {
        if self.source.has_surfaces() {
            return false;
        }
        match self.outlines(&TidySettings::default()) {
            Ok(Outlines {
                plane: Some(plane), ..
            }) => plane.curves_outside == 0 && !plane.regions.faces.is_empty(),
            _ => false,
        }
    }

    /// The tidied curves as a new file of the other format.
    fn converted(&self, how: &TidySettings) -> Result<Vec<u8>, Error> {
        // Blocks and polylines do not pass, so more curves can merge than in the file itself.
        let mut figure = self.read()?.into_figure();
        figure.flatten();
        let tidied = how.tidy(&figure);
        let marks = figure.marks_after(&tidied);
        Ok(match self.source {
            Source::Dxf(_) => iges::new_file::write(&figure, &marks),
            Source::Iges(_) => dxf::new_file::write(&figure, &marks),
        })
    }

    fn regions_across_layers(&self, how: &TidySettings) -> Result<Outcome, Error> {
        let how = TidySettings {
            regions: true,
            across_layers: true,
            ..how.clone()
        };
        let mut figure = self.read()?.into_figure();
        how.check(&figure)?;
        figure.flatten();
        Ok(Outcome::of(&figure, &how))
    }

    /// The regions as faces. Fails if there are none.
    fn scene(&self, outcome: &Outcome) -> Result<Scene, Error> {
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy();
        if let Some(scene) = scene_of(&outcome.planes, &name, outcome.millimetres_per_unit) {
            return Ok(scene);
        }
        let hint = match outcome.report.dangling_ends.first() {
            Some(&[x, y, _]) => format!("; one ends at ({}, {})", x as f32, y as f32),
            None => String::new(),
        };
        Err(Error::read(
            &self.path,
            format!("its curves enclose no region{hint}"),
        ))
    }
}
