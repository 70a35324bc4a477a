//! The engine's front door: open or build a model, select a resolution, export it.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_base::output::{Output, OutputFormat};
use brepress_base::progress::Progress;
use brepress_mesh::{Mesh, MeshSettings, mesh_scene};
use brepress_model::assembly::{Choice, Resolution, Scene};
use brepress_model::store::Archive;
use brepress_pipeline::build::{
    self, Built, build_archive, export_scene, gauges, mass_changes, restore_parts,
};
use brepress_pipeline::exchange::{Sniffed, sniff};
use brepress_pipeline::settings::Settings;
use brepress_pipeline::summary::assembly::{AssemblyReport, MassChange};
use brepress_pipeline::summary::colours::{Swatch, coloured_by_kind};
use brepress_pipeline::summary::feature_list::{FeatureList, features};
use brepress_pipeline::summary::import::{Conversion, ImportReport};
use brepress_pipeline::summary::overview::{Extent, Summary, extent, summary};
use brepress_pipeline::summary::restoration::Restoration;
use rayon::prelude::*;

/// An assembly at every resolution.
pub struct Model {
    pub(crate) archive: Archive,
    assembly: AssemblyReport,
    import: Option<ImportReport>,
}

/// A [`Model`] at one resolution. Its geometry is read when it is exported.
pub struct Selection<'a> {
    archive: &'a Archive,
    choice: Choice,
}

/// Writes a STEP, IGES or BREP file as STEP, IGES, BREP, STL or GLB, by the output's ending. This
/// gives what level 0 of its [`Model`] would, in far less time and memory, and ignores the rules.
pub fn convert(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    settings: &Settings,
) -> Result<Conversion, Error> {
    let input = input.as_ref();
    if Model::is_stored(input) {
        return Err(Error::read(
            input,
            "it is a .mra file, which is opened as a model",
        ));
    }
    build::convert(input, output.as_ref(), settings)
}

impl Model {
    /// Whether a file is a `.mra` file, whatever its name.
    pub fn is_stored(path: impl AsRef<Path>) -> bool {
        sniff(path.as_ref()).is_ok_and(|format| format == Sniffed::Mra)
    }

    /// Opens a `.mra` file as it is, or builds a model from a STEP, IGES or BREP file.
    pub fn open(path: impl AsRef<Path>, settings: &Settings) -> Result<Self, Error> {
        let path = path.as_ref();
        if sniff(path)? == Sniffed::Mra {
            Archive::open(path).map(Self::without_report)
        } else {
            Self::build(path, settings)
        }
    }

    /// Simplifies a STEP, IGES, BREP or `.mra` file afresh, by the settings' rules.
    pub fn build(path: impl AsRef<Path>, settings: &Settings) -> Result<Self, Error> {
        build_archive(path.as_ref(), settings).map(Self::built)
    }

    pub(crate) fn built(built: Built) -> Self {
        Self {
            archive: built.archive,
            assembly: built.assembly,
            import: built.import,
        }
    }

    fn without_report(archive: Archive) -> Self {
        Self {
            archive,
            assembly: AssemblyReport::default(),
            import: None,
        }
    }

    /// Writes the model as a `.mra` file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let bytes = self.read(0..self.size())?;
        Output::write(path.as_ref(), |out| out.write_all(&bytes))
    }

    /// The size of the model's `.mra` file, in bytes.
    pub fn size(&self) -> u64 {
        self.archive.length()
    }

    /// Some bytes of the model's `.mra` file.
    pub fn read(&self, range: Range<u64>) -> Result<Vec<u8>, Error> {
        let length = range.end.saturating_sub(range.start);
        self.archive.read(range.start, length)
    }

    /// A short text that is the same for two models only if their files are.
    pub fn fingerprint(&self) -> String {
        self.archive.fingerprint()
    }

    /// A copy whose finest level is this resolution. It holds nothing of the finer features, and
    /// numbers its levels from 0. A part has the detail of its finest instance.
    pub fn share(&self, resolution: &Resolution) -> Result<Self, Error> {
        let choice = self.archive.choose(resolution)?;
        let withheld = choice.finest(&self.archive.catalogue);
        self.archive.shared(&withheld).map(Self::without_report)
    }

    /// The coarsest level, which is the number of MR-features.
    pub fn max_level(&self) -> usize {
        self.archive.catalogue.order.len()
    }

    /// What the build carried through unsimplified, or could not read.
    pub fn warnings(&self) -> Result<Vec<String>, Error> {
        Ok(self.archive.notes()?.warnings)
    }

    /// The contacts, overlaps and dropped instances that this build found. An opened file has none.
    pub fn assembly_report(&self) -> &AssemblyReport {
        &self.assembly
    }

    /// How this build read its STEP file. Other inputs, and an opened file, have none.
    pub fn import_report(&self) -> Option<ImportReport> {
        self.import
    }

    /// The tree, the parts and a table of levels. This also checks every checksum in the file.
    pub fn summary(&self) -> Result<Summary, Error> {
        summary(&self.archive)
    }

    /// The features in order of removal, and then those that stayed.
    pub fn features(&self) -> Result<FeatureList, Error> {
        features(&self.archive)
    }

    /// Writes the finest level as GLB or STEP, with its faces coloured by kind of feature, and
    /// returns the legend.
    pub fn export_features(
        &self,
        path: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<Vec<Swatch>, Error> {
        let path = path.as_ref();
        let format = OutputFormat::of(path);
        if !matches!(format, Ok(OutputFormat::Glb | OutputFormat::Step)) {
            return Err(Error::write(
                path,
                "coloured features are written as .glb or .step",
            ));
        }
        settings.report(Progress::Writing);
        let (scene, legend) = coloured_by_kind(&self.archive)?;
        export_scene(scene, path, settings)?;
        Ok(legend)
    }

    /// Puts a part's features back on a copy that was exported coarse and then edited, and writes
    /// the edited file with that part restored. Without `part`, all parts that both files name are
    /// restored.
    pub fn restore(
        &self,
        edited: impl AsRef<Path>,
        part: Option<&str>,
        output: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<Restoration, Error> {
        let (scene, report) = restore_parts(&self.archive, edited.as_ref(), part, settings)?;
        settings.report(Progress::Writing);
        export_scene(scene, output.as_ref(), settings)?;
        Ok(report)
    }

    /// Chooses a resolution.
    pub fn select(&self, resolution: &Resolution) -> Result<Selection<'_>, Error> {
        Ok(Selection {
            archive: &self.archive,
            choice: self.archive.choose(resolution)?,
        })
    }
}

impl Selection<'_> {
    /// How large and how exact the selection is.
    pub fn extent(&self) -> Extent {
        extent(self.archive, &self.choice)
    }

    /// False if a budget of facets was asked for, and even the coarsest level exceeds it.
    pub fn is_within_budget(&self) -> bool {
        self.choice.within_budget
    }

    /// The names of the parts whose instances differ in resolution.
    pub fn mixed_parts(&self) -> Vec<String> {
        let catalogue = &self.archive.catalogue;
        let finest = self.choice.finest(catalogue);
        let uses = self.archive.tree.part_uses(catalogue.parts.len());
        let mut mixed = BTreeSet::new();
        for &(part, removed) in &self.choice.variants {
            if removed > finest[part] {
                let (name, _) = uses[part];
                mixed.insert(name);
            }
        }
        mixed.into_iter().map(str::to_owned).collect()
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn scene(&self) -> Result<Scene, Error> {
        self.read_scene(&CancelToken::new())
    }

    /// Reads the body of each variant.
    fn read_scene(&self, cancel: &CancelToken) -> Result<Scene, Error> {
        let variants = self.choice.variants.par_iter();
        let bodies = variants
            .map(|&(part, removed)| {
                cancel.check()?;
                let body = self.archive.body(part, removed)?;
                Ok((body, self.archive.catalogue.parts[part].quality))
            })
            .collect::<Result<_, Error>>()?;
        Ok(Scene {
            tree: self.choice.tree.clone(),
            bodies,
        })
    }

    /// How each part's volume, centre of mass and inertia differ from those of the finest level.
    pub fn mass_changes(&self, settings: &Settings) -> Result<Vec<MassChange>, Error> {
        mass_changes(self.archive, &self.choice, settings)
    }

    /// Meshes the faces and wires for analysis.
    pub fn mesh(&self, how: &MeshSettings, settings: &Settings) -> Result<Mesh, Error> {
        let scene = self.read_scene(&settings.cancel)?;
        let gauges = gauges(self.archive, &self.choice)?;
        mesh_scene(scene, &gauges, how, settings)
    }

    /// Writes STEP, IGES, BREP, STL or GLB, by the path's ending.
    pub fn export(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<(), Error> {
        settings.report(Progress::Writing);
        let scene = self.read_scene(&settings.cancel)?;
        export_scene(scene, path.as_ref(), settings)
    }
}
