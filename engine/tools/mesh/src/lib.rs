//! Surface meshes for analysis, by the looping method. `docs/meshing.md` describes it.
//!
//! Faces of one part share the nodes of their edges. Parts do not share nodes with each other.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod edges;
mod face;
mod groups;
mod join;
mod part;
mod report;
mod scene;
mod sizing;
mod weld;
mod write;

use std::path::Path;

use glam::DAffine3;
use rayon::prelude::*;

use self::groups::MeshedPart;
pub use self::join::{gather_loose_faces, is_loose, sew};
pub use self::report::{FaceNote, MeshReport, MeshedInstance};
pub use self::scene::mesh_scene;
use self::sizing::Sizing;
pub use self::weld::weld_junctions;
use brepress_base::error::Error;
use brepress_brep::Body;
use brepress_brep::facets::{BodyMesh, Polyline, Quality};
use brepress_brep::tolerance::RESOLUTION;
use brepress_features::reduce::Gauges;
use brepress_features::rules::ELEMENT_SIZE_SHARE;
use brepress_model::assembly::Scene;

/// The default chord and least size, as shares of the element size.
const CHORD_SHARE: f64 = 0.05;
const LEAST_SHARE: f64 = 0.25;
/// The area of an equilateral triangle with sides of 1.
const UNIT_TRIANGLE: f64 = 0.433;

/// How to mesh. Start from the default, and set the fields that matter. Lengths are in millimetres.
///
/// ```no_run
/// use brepress_engine::{Detail, MeshSettings, Model, Resolution, Settings};
///
/// let (settings, mut how) = (Settings::with_own_workers(), MeshSettings::default());
/// how.size = Some(2.0);
/// let model = Model::open("cover.mra", &settings)?;
/// model.select(&Resolution::new(Detail::Error(0.5)))?.mesh(&how, &settings)?.save("cover.msh")?;
/// # Ok::<(), brepress_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshSettings {
    /// The side of an element where nothing asks for less. The default is a sixtieth of the diagonal.
    pub size: Option<f64>,
    /// Curvature and short edges refine no further than this. The default is a quarter of the size.
    pub min_size: Option<f64>,
    /// How far a side may lie from the geometry. The default is a twentieth of the size.
    pub chord: Option<f64>,
    /// By what factor the size may grow from one element to the next.
    pub grading: f64,
    /// Whether each side has a middle node. By default it has if any element has a thickness or a section.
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

/// Triangles for the faces of a model, and segments for its wires.
pub struct Mesh {
    parts: Vec<MeshedPart>,
    instances: Vec<Instance>,
    report: MeshReport,
    for_abaqus: bool,
}

struct Instance {
    path: String,
    part: usize,
    placement: DAffine3,
}

impl MeshSettings {
    fn sizing(&self, diagonal: f64) -> Result<Sizing, Error> {
        let lengths = [
            ("size", self.size),
            ("least size", self.min_size),
            ("chord", self.chord),
            ("thickness", self.thickness),
        ];
        if let Some((name, _)) = lengths
            .iter()
            .find(|(_, length)| length.is_some_and(|l| !(l >= RESOLUTION && l.is_finite())))
        {
            return Err(Error::Request(format!("a mesh needs a {name} above 0")));
        }
        if !(1.01..=3.0).contains(&self.grading) {
            return Err(Error::Request(
                "a mesh needs a grading from 1.01 to 3".into(),
            ));
        }
        let size = self
            .size
            .unwrap_or(ELEMENT_SIZE_SHARE * diagonal)
            .max(RESOLUTION);
        // Larger elements than the model has room for would only blunt the defaults below.
        let size = size.min(diagonal.max(RESOLUTION));
        let chord = self.chord.unwrap_or(CHORD_SHARE * size);
        // Someone who asks for a closer fit means the elements to shrink for it.
        let least = self
            .min_size
            .unwrap_or(LEAST_SHARE * size.min(chord / CHORD_SHARE))
            .min(size);
        Ok(Sizing {
            size,
            least,
            chord,
            growth: self.grading - 1.0,
        })
    }
}

impl Mesh {
    #[doc(hidden)]
    pub fn new(scene: &Scene, gauges: &[Gauges], settings: &MeshSettings) -> Result<Self, Error> {
        let display: Vec<_> = scene
            .bodies
            .par_iter()
            .map(|(body, quality)| BodyMesh::new(body, *quality))
            .collect();
        let sizing = settings.sizing(scene.diagonal())?;
        let uses = scene.tree.part_uses(scene.bodies.len());
        let each = scene.bodies.par_iter().zip(&display).zip(&uses);
        let estimates: Vec<_> = each
            .map(|(((body, quality), display), (_, uses))| {
                estimate(body, *quality, display, sizing) * *uses as f64
            })
            .collect();
        let (estimate, limit) = (
            estimates.iter().sum::<f64>(),
            settings.max_elements.min(u64::from(u32::MAX / 8)),
        );
        if estimate > limit as f64 || estimate.is_nan() {
            return Err(Error::Request(format!(
                "a size of {} mm would make about {estimate:.2e} elements, and the limit is {limit}; choose a larger size",
                sizing.size as f32
            )));
        }
        let quadratic = settings
            .quadratic
            .unwrap_or(settings.thickness.is_some() || !gauges.iter().all(Gauges::is_empty));
        let mesh = |((body, _), gauges): (&(Body, Quality), &Gauges)| {
            MeshedPart::new(
                body,
                part::mesh(body, sizing, quadratic),
                gauges,
                settings.thickness,
            )
        };
        let parts: Vec<_> = scene.bodies.par_iter().zip(gauges).map(mesh).collect();
        let placed = scene
            .tree
            .placed_parts()
            .into_iter()
            .zip(scene.tree.placed_paths());
        let instances: Vec<_> = placed
            .map(|(placed, path)| Instance {
                path,
                part: placed.part,
                placement: placed.placement,
            })
            .collect();
        let report = MeshReport::new(&parts, &uses, &instances, sizing);
        Ok(Self {
            parts,
            instances,
            report,
            for_abaqus: settings.for_abaqus,
        })
    }

    pub(crate) fn with_warnings(mut self, warnings: Vec<String>) -> Self {
        self.report.warnings.extend(warnings);
        self
    }

    /// Counts, quality, and the faces that need a look.
    pub fn report(&self) -> &MeshReport {
        &self.report
    }

    /// Writes STL, Gmsh 4.1 (`.msh`), VTK (`.vtu`) or Abaqus and CalculiX input (`.inp`), by the path's ending.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write::save(self, path.as_ref())
    }

    /// Fails now if a mesh could not be saved there later.
    pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
        write::check(path.as_ref())
    }
}

/// The nodes and triangles of one face in the XY plane, with sides between two sizes. None if it needs a fallback
/// that leaves it without inner nodes.
pub fn flat_triangles(
    body: &Body,
    [least, size]: [f64; 2],
    growth: f64,
) -> Option<(Vec<glam::DVec2>, Vec<[usize; 3]>)> {
    let mesh = part::mesh(
        body,
        Sizing {
            size,
            least,
            chord: size,
            growth,
        },
        false,
    );
    let patch = mesh
        .faces
        .into_values()
        .next()
        .filter(|patch| patch.fallback != Some(face::Fallback::PatchedUp))?;
    let triangles = patch
        .triangles
        .iter()
        .map(|nodes| nodes.map(|node| node as usize));
    Some((
        mesh.points.iter().map(|point| point.truncate()).collect(),
        triangles.collect(),
    ))
}

/// From the display mesh, before any work that grows with the number of elements.
fn estimate(body: &Body, quality: Quality, display: &BodyMesh, sizing: Sizing) -> f64 {
    let on_faces = display.faces.iter().flat_map(|(&face, mesh)| {
        mesh.corners()
            .zip(&mesh.triangles)
            .map(move |([a, b, c], triangle)| {
                let uv = triangle
                    .iter()
                    .map(|&corner| mesh.uvs[corner as usize])
                    .sum::<glam::DVec2>()
                    / 3.0;
                (b - a).cross(c - a).length()
                    / 2.0
                    / (UNIT_TRIANGLE * sizing.on_surface(&body[face].surface, uv).powi(2))
            })
    });
    let on_edges = body.edges.keys().map(|&edge| {
        let points = Polyline::of(body, edge, quality).points;
        let length: f64 = points.array_windows().map(|[a, b]| a.distance(*b)).sum();
        // Chords stray with the square of their length.
        let for_curvature =
            (points.len() - 2) as f64 * (quality.chord().min(length / 100.0) / sizing.chord).sqrt();
        (length / sizing.size).max(for_curvature.min(length / sizing.least))
    });
    on_faces.chain(on_edges).sum()
}
