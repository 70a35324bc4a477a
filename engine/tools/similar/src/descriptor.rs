//! All that is kept of a part to compare it by.

use std::path::Path;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::Describe;
use super::form::Form;
use super::moments::{Triangle, area};
use super::thumbnail::thumbnail;
use brepress_base::error::Error;
use brepress_base::error::suggestion;
use brepress_brep::facets::{BodyMesh, Facets, Quality};
use brepress_brep::{Body, FaceId, Graph};
use brepress_features::recognize::Kind;
use brepress_features::reduce::{Reduced, reduce};
use brepress_features::rules::Rules;
use brepress_pipeline::build::{Pool, load_scene};
use brepress_pipeline::settings::Settings;

/// Areas and moments are taken from a mesh this many times finer than the display.
const FINER: f64 = 8.0;
/// The outermost points that a span is measured from.
const SPAN_TRIES: usize = 200;
pub(super) const NO_AREA: &str = "its faces have no area";

/// A part, described for comparing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PartPrint {
    name: String,
    /// Without its features, and as it is.
    pub(super) forms: [Form; 2],
    /// Largest first.
    pub(super) marks: Vec<Mark>,
    /// Each face of the part as it is, in the guise of a feature, largest first.
    pub(super) faces: Vec<Mark>,
    pub(super) thumbnail: Vec<u8>,
}

/// One feature.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Mark {
    pub kind: Kind,
    pub size: f64,
    pub area: f64,
    pub centre: DVec3,
}

impl Mark {
    /// Without a size, it gets its longest span. `None` if it has no area.
    fn new(kind: Kind, size: Option<f64>, triangles: &[Triangle]) -> Option<Self> {
        let total: f64 = triangles.iter().copied().map(area).sum();
        let centre = triangles
            .iter()
            .map(|&corners| corners.iter().sum::<DVec3>() * area(corners))
            .sum::<DVec3>()
            / (3.0 * total);
        let size = size.unwrap_or_else(|| longest_span(triangles.as_flattened(), centre));
        (centre.is_finite() && size > 0.0).then_some(Self {
            kind,
            size,
            area: total,
            centre,
        })
    }
}

/// The recognisers' own estimate changes by some percent when a part is turned.
fn longest_span(points: &[DVec3], centre: DVec3) -> f64 {
    let mut points: Vec<_> = points
        .iter()
        .map(|&point| (point.distance(centre), point))
        .collect();
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    points.dedup();
    // Two points are no further apart than both are from the centre.
    points
        .iter()
        .take(SPAN_TRIES)
        .fold(0.0, |longest: f64, &(reach, point)| {
            let others = points
                .iter()
                .take_while(|(other, _)| reach + other > longest);
            others
                .map(|(_, other)| point.distance(*other))
                .fold(longest, f64::max)
        })
}

fn largest_first(mut marks: Vec<Mark>) -> Vec<Mark> {
    marks.sort_by(|a, b| b.area.total_cmp(&a.area));
    marks
}

impl PartPrint {
    /// Describes the part with that name in a model, or else the one with the longest diagonal. Also
    /// returns how many parts with faces the model has.
    pub fn of(
        path: impl AsRef<Path>,
        part: Option<&str>,
        settings: &Settings,
    ) -> Result<(Self, usize), Error> {
        let (path, pool) = (path.as_ref(), Pool::new(settings));
        let parts = named_bodies(path, &pool, settings)?;
        let fits = |name: &str| {
            part.is_none_or(|part| [name, &name.replace('/', "_")].contains(&part.trim()))
        };
        let chosen = parts
            .iter()
            .filter(|(name, _)| fits(name))
            .max_by_key(|(_, body)| Quality::for_body(body).diagonal.to_bits());
        let absent = || match part {
            Some(part) => format!(
                "it has no part '{part}'{}",
                suggestion(part, parts.iter().map(|(name, _)| name.as_str()))
            ),
            None => "it has no faces to compare".into(),
        };
        let (name, body) = chosen.ok_or_else(|| Error::read(path, absent()))?;
        Ok((
            Self::in_worker(name, body, &pool, settings)
                .map_err(|cause| Error::read(path, cause))?,
            parts.len(),
        ))
    }

    /// The part's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A small picture of it, as a PNG file.
    pub fn thumbnail(&self) -> &[u8] {
        &self.thumbnail
    }

    /// A part that cannot be simplified is described as it is.
    pub(super) fn in_worker(
        name: &str,
        body: &Body,
        pool: &Pool,
        settings: &Settings,
    ) -> Result<Self, String> {
        let run = |simplify| {
            pool.run(
                Describe {
                    name: name.to_owned(),
                    body: body.clone(),
                    simplify,
                },
                settings.part_timeout,
            )
        };
        run(true)
            .or_else(|_| run(false))
            .map_err(|cause| format!("'{name}' cannot be described: {cause}"))
    }

    #[doc(hidden)]
    pub fn new(name: String, body: Body, simplify: bool) -> Result<Self, String> {
        let exact = Vec::from_iter(
            Kind::ALL
                .iter()
                .copied()
                .filter(|kind| !kind.replaces_solid()),
        );
        let quality = Quality {
            diagonal: Quality::for_body(&body).diagonal / FINER,
        };
        let (whole, mesh) = form(&body, quality)?;
        let thumbnail = thumbnail(&mesh, &whole)?;
        let faces = mesh.faces.values().filter_map(|face| {
            Mark::new(Kind::Envelope, Some(1.0), &Vec::from_iter(face.corners()))
        });
        let faces = largest_first(faces.collect());
        let reduced = if simplify {
            reduce(body, &Rules::default().only(&exact), 0.0)
        } else {
            Reduced::untouched(body, None)
        };
        let base = if reduced.features.is_empty() {
            whole.clone()
        } else {
            form(&reduced.coarsest, quality)?.0
        };
        Ok(Self {
            name,
            forms: [base, whole],
            marks: marks(reduced),
            faces,
            thumbnail,
        })
    }
}

pub(super) fn named_bodies(
    path: &Path,
    pool: &Pool,
    settings: &Settings,
) -> Result<Vec<(String, Body)>, Error> {
    let scene = load_scene(path, pool, settings)?.scene;
    let names = scene.tree.part_uses(scene.bodies.len());
    let named = names
        .iter()
        .zip(scene.bodies)
        .map(|((name, _), (body, _))| (name.trim().to_owned(), body));
    Ok(named.filter(|(_, body)| !body.faces.is_empty()).collect())
}

fn form(body: &Body, quality: Quality) -> Result<(Form, BodyMesh), String> {
    let mesh = BodyMesh::new(body, quality);
    let triangles: Vec<Triangle> = mesh
        .faces
        .values()
        .flat_map(|face| face.corners())
        .collect();
    let apex = triangles.first().map_or(DVec3::ZERO, |first| first[0]);
    let solid = mesh
        .faces
        .iter()
        .filter(|(face, _)| body.solid_of(**face).is_some());
    let volume = solid.map(|(_, face)| face.volume_from(apex)).sum();
    Ok((Form::of(&triangles, volume).ok_or(NO_AREA)?, mesh))
}

fn marks(reduced: Reduced) -> Vec<Mark> {
    let quality = reduced.quality;
    let mark = |graph: &Graph, kind, size, faces: &[FaceId]| {
        let facets = Facets::new(quality);
        let present = faces.iter().filter(|face| graph.faces.contains_key(face));
        let triangles: Vec<_> = present
            .flat_map(|&face| facets.mesh(graph, face).corners().collect::<Vec<_>>())
            .collect();
        Mark::new(
            kind,
            matches!(kind, Kind::Fillet | Kind::Chamfer | Kind::Hole).then_some(size),
            &triangles,
        )
    };
    let mut graph = Graph::new(reduced.coarsest);
    // Other kinds that stay are mostly the part's main shape, and overlap each other.
    let stayed = reduced
        .kept
        .iter()
        .filter(|kept| matches!(kept.kind, Kind::Fillet | Kind::Chamfer | Kind::Hole));
    let mut marks: Vec<_> = stayed
        .filter_map(|kept| mark(&graph, kept.kind, kept.size, &kept.faces))
        .collect();
    for (feature, record) in reduced.features.into_iter().rev() {
        graph.apply(record.undo);
        graph.commit();
        marks.extend(
            record
                .recipes
                .iter()
                .filter_map(|recipe| mark(&graph, feature.kind, feature.size, recipe.faces())),
        );
    }
    largest_first(marks)
}
