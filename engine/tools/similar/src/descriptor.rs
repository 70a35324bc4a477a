//! A part's descriptor: all that is kept of it to compare it by.

use std::path::Path;

use brepress_base::error::{Error, suggestion};
use brepress_brep::Body;
use brepress_brep::facets::{BodyMesh, Quality};
use brepress_features::recognize::Kind;
use brepress_features::reduce::{Reduced, reduce};
use brepress_features::rules::Rules;
use brepress_pipeline::build::{Pool, load_scene};
use brepress_pipeline::settings::Settings;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::job::describe_in_worker;
use crate::landmark::{self, Landmark};
use crate::shape::ShapeDescriptor;
use crate::thumbnail::thumbnail;
use crate::triangle::Triangle;

/// Areas and moments are taken from a mesh this many times finer than the display.
const REFINEMENT: f64 = 8.0;

/// A part, described for comparing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PartPrint {
    name: String,
    /// Its base shape and its whole shape.
    #[serde(rename = "forms")]
    shapes: [ShapeDescriptor; 2],
    /// Largest first.
    #[serde(rename = "marks")]
    pub(crate) features: Vec<Landmark>,
    /// The faces of the whole shape, largest first.
    pub(crate) faces: Vec<Landmark>,
    thumbnail: Vec<u8>,
}

/// Why a body has no descriptor.
#[derive(Debug, thiserror::Error)]
pub enum DescribeError {
    /// There is no surface to measure.
    #[error("its faces have no area")]
    NoArea,
    /// Its picture cannot be encoded.
    #[error(transparent)]
    Thumbnail(#[from] png::EncodingError),
}

/// A part of a model.
pub(crate) struct Part {
    pub name: String,
    pub body: Body,
}

impl PartPrint {
    /// Describes the part with that name in a model, or else the one with the longest diagonal.
    /// Also returns how many parts with faces the model has.
    pub fn of(
        path: impl AsRef<Path>,
        part: Option<&str>,
        settings: &Settings,
    ) -> Result<(Self, usize), Error> {
        let path = path.as_ref();
        let pool = Pool::new(settings);
        let parts = parts_with_faces(path, &pool, settings)?;
        // The bits of positive numbers sort as the numbers do.
        let chosen = parts
            .iter()
            .filter(|each| part.is_none_or(|typed| each.is_named(typed)))
            .max_by_key(|each| Quality::for_body(&each.body).diagonal.to_bits());
        let Some(chosen) = chosen else {
            return Err(no_such_part(path, part, &parts));
        };
        let descriptor = describe_in_worker(chosen, &pool, settings)
            .map_err(|cause| Error::read(path, cause))?;
        Ok((descriptor, parts.len()))
    }

    /// The part's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A small picture of it, as a PNG file.
    pub fn thumbnail(&self) -> &[u8] {
        &self.thumbnail
    }

    /// Describes a body in this process. Without `simplify`, it counts as having no features.
    #[doc(hidden)]
    pub fn new(name: String, body: Body, simplify: bool) -> Result<Self, DescribeError> {
        let quality = Quality {
            diagonal: Quality::for_body(&body).diagonal / REFINEMENT,
        };
        let mesh = BodyMesh::new(&body, quality);
        let whole = describe_shape(&body, &mesh)?;
        let thumbnail = thumbnail(&mesh, &whole)?;
        let faces = landmark::of_faces(&mesh);

        let reduced = if simplify {
            remove_features(body)
        } else {
            Reduced::untouched(body, None)
        };
        let base = if reduced.features.is_empty() {
            whole.clone()
        } else {
            describe_shape(
                &reduced.coarsest,
                &BodyMesh::new(&reduced.coarsest, quality),
            )?
        };
        Ok(Self {
            name,
            shapes: [base, whole],
            features: landmark::of_features(reduced),
            faces,
            thumbnail,
        })
    }

    /// The part without its features.
    pub(crate) fn base(&self) -> &ShapeDescriptor {
        let [base, _] = &self.shapes;
        base
    }

    /// The part as it is.
    pub(crate) fn whole(&self) -> &ShapeDescriptor {
        let [_, whole] = &self.shapes;
        whole
    }
}

impl Part {
    /// A name also matches as `info` prints it, with underscores for its slashes.
    fn is_named(&self, typed: &str) -> bool {
        self.name == typed.trim() || self.name.replace('/', "_") == typed.trim()
    }
}

fn no_such_part(path: &Path, typed: Option<&str>, parts: &[Part]) -> Error {
    let Some(typed) = typed else {
        return Error::read(path, "it has no faces to compare");
    };
    let hint = suggestion(typed, parts.iter().map(|part| part.name.as_str()));
    Error::read(path, format!("it has no part '{typed}'{hint}"))
}

pub(crate) fn parts_with_faces(
    path: &Path,
    pool: &Pool,
    settings: &Settings,
) -> Result<Vec<Part>, Error> {
    let scene = load_scene(path, pool, settings)?.scene;
    let uses = scene.tree.part_uses(scene.bodies.len());
    let mut parts = Vec::new();
    for ((name, _), (body, _)) in uses.iter().zip(scene.bodies) {
        if !body.faces.is_empty() {
            let name = name.trim().to_owned();
            parts.push(Part { name, body });
        }
    }
    Ok(parts)
}

/// Leaves the base shape, which is still a solid: it is neither thinned nor made an envelope.
fn remove_features(body: Body) -> Reduced {
    let mut kinds = Kind::ALL.to_vec();
    kinds.retain(|kind| !kind.replaces_solid());
    reduce(body, &Rules::default().only(&kinds), 0.0)
}

fn describe_shape(body: &Body, mesh: &BodyMesh) -> Result<ShapeDescriptor, DescribeError> {
    let triangles: Vec<Triangle> = mesh
        .faces
        .values()
        .flat_map(|face| face.corners())
        .collect();
    let apex = triangles.first().map_or(DVec3::ZERO, |first| first[0]);
    // Sheets enclose nothing.
    let volume = mesh
        .faces
        .iter()
        .filter(|&(&face, _)| body.solid_of(face).is_some())
        .map(|(_, face)| face.volume_from(apex))
        .sum();
    ShapeDescriptor::of(&triangles, volume).ok_or(DescribeError::NoArea)
}
