//! Builds a solid's mid-surface from its face pairs.

use std::collections::BTreeMap;

use brepress_kernel::KernelBody;
use brepress_kernel::Shape;
use glam::DVec3;

use super::gauge::{gauge, keep_walls};
use super::imprint::cuts;
use super::panel::{Panel, owners};
use super::shells::{keep_joined, shells};
use super::strip::Junctions;
use crate::recognize::{Faces, Pair, Survey};
use crate::reduce::{Kept, Sheet};
use crate::rules::WallSide;
use brepress_brep::facets::Skin;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Convexity, FaceId, Graph, LoopId};

/// Borders are sewn across this share of the least thickness, since the two sides of real sheet metal
/// are not exact offsets.
const SEWING: f64 = 0.01;

pub(super) struct MidSurface {
    pub graph: Graph,
    /// No edge has more than two faces of one shell, so a junction lies between shells.
    pub shells: Vec<Faces>,
    pub sheets: Vec<Sheet>,
}

impl From<brepress_kernel::Error> for Kept {
    fn from(error: brepress_kernel::Error) -> Self {
        Self::Invalid(error.0)
    }
}

impl MidSurface {
    pub fn build(
        survey: &Survey,
        skin: &Skin,
        pairs: Vec<Pair>,
        side: WallSide,
    ) -> Result<Self, Kept> {
        let thinnest = pairs
            .iter()
            .map(|pair| pair.thickness)
            .fold(f64::MAX, f64::min);
        let panels = Panel::all(survey, skin, pairs, side);
        let tolerances = Tolerances::for_part(survey.facets.quality.diagonal);
        let junctions = Junctions {
            survey,
            skin,
            panels: &panels,
            owners: &owners(&panels),
            tolerances,
        };
        let (mut laid, mut steps) = (Graph::new(Body::default()), Graph::new(Body::default()));
        let mut is_bent_sheet = true;
        for panel in &panels {
            is_bent_sheet &= !lay_panel(&junctions, panel, &mut laid);
            for face in panel.steps(skin) {
                lay(
                    &junctions,
                    panel,
                    face,
                    survey.graph.loops_of(face).to_vec(),
                    &mut steps,
                );
            }
            let mut beside = panel
                .front
                .iter()
                .flat_map(|&face| survey.graph.neighbours(face));
            is_bent_sheet &= beside.all(|(edge, other)| {
                survey.convexity(edge) == Convexity::Smooth
                    || !junctions.owners.contains_key(&other)
            });
        }
        let mut shape = laid
            .to_shape()?
            .sewn(tolerances.loose.max(SEWING * thinnest))?;
        if !(is_bent_sheet && steps.faces.is_empty()) {
            shape = shape.split(&steps.to_shape()?, tolerances.loose)?;
            if let Some(defect) = shape.defect()? {
                return Err(Kept::Invalid(defect));
            }
            let cuts = cuts(&as_graph(&shape)?, survey.facets.quality);
            if !cuts.edges.is_empty() {
                shape = shape.split(&cuts.to_shape()?, tolerances.loose)?;
            }
        }
        let mut graph = as_graph(&shape)?;
        let mut sheets = keep_walls(
            &graph,
            gauge(&graph, skin, &panels, survey.facets.quality),
            survey.facets.quality,
        );
        keep_joined(&graph, &mut sheets)?;
        let faces: Faces = sheets.iter().map(|sheet| sheet.face).collect();
        for face in graph.faces.keys().copied().collect::<Vec<_>>() {
            if faces.contains(&face) {
                let colour = survey.graph[panels[0].pairs[0].faces[0]].colour;
                graph.put_face(
                    face,
                    Some(brepress_brep::Face {
                        colour,
                        shell: None,
                        ..graph[face].clone()
                    }),
                );
            } else {
                graph.delete_face(face);
            }
        }
        let (shells, turned) = shells(&mut graph);
        sheets
            .iter_mut()
            .filter(|sheet| turned.contains(&sheet.face))
            .for_each(Sheet::turn_over);
        Ok(Self {
            graph,
            shells,
            sheets,
        })
    }
}

fn as_graph(shape: &Shape) -> Result<Graph, Kept> {
    Ok(Graph::new(Body::from_flat(&shape.to_flat()?)))
}

fn lay(
    junctions: &Junctions,
    panel: &Panel,
    face: FaceId,
    rings: Vec<LoopId>,
    into: &mut Graph,
) -> Option<FaceId> {
    let target = panel.target(junctions.survey, face)?;
    let copy = into.add_copies(junctions.survey.graph, &BTreeMap::from([(face, rings)]))[0];
    into.lay_on(copy, target, junctions.tolerances);
    Some(copy)
}

/// Lays a panel's front on its middle, as few faces as may be. Returns whether it needed strips.
fn lay_panel(junctions: &Junctions, panel: &Panel, into: &mut Graph) -> bool {
    let (mut own, mut faces) = (Graph::new(Body::default()), Vec::new());
    for &face in &panel.front {
        let mut rings = junctions.survey.graph.loops_of(face).to_vec();
        rings.retain(|&ring| !is_footprint(junctions, panel, ring));
        let Some(copy) = lay(junctions, panel, face, rings.clone(), &mut own) else {
            continue;
        };
        faces.push(copy);
        for (ring, source) in own.loops_of(copy).to_vec().into_iter().zip(rings) {
            faces.extend(junctions.extend(&mut own, ring, source));
        }
    }
    let (has_strips, loops) = (faces.len() > panel.front.len(), own.with_loops(faces));
    let merged = || {
        let pieces = Shape::from_flat(&own.excerpt(&loops, false)).ok()?;
        let merged = pieces
            .split(
                &Body::default().to_shape().ok()?,
                junctions.tolerances.loose,
            )
            .ok()?
            .merged()
            .ok()?;
        as_graph(&merged)
            .ok()
            .filter(|_| matches!(merged.defect(), Ok(None)))
    };
    match (loops.len() > 1).then(merged).flatten() {
        Some(merged) => into.add_copies(&merged, &merged.loops_by_face()),
        None => into.add_copies(&own, &loops),
    };
    has_strips
}

/// Whether an inner loop only outlines a boss or a recess, and the wall goes on across it.
fn is_footprint(junctions: &Junctions, panel: &Panel, ring: LoopId) -> bool {
    let (survey, data) = (junctions.survey, &junctions.survey.graph[ring]);
    let points = survey.loop_points(ring);
    let (face, centre) = (
        &survey.graph[data.face],
        points.iter().sum::<DVec3>() / points.len() as f64,
    );
    let is_backed = |point: DVec3| {
        let uv = face.surface.project(point, None);
        let below =
            |depth: f64| face.surface.point(uv) - face.normal(uv) * depth * panel.thickness();
        [0.2, 0.5, 0.8]
            .map(below)
            .into_iter()
            .any(|point| junctions.skin.encloses(point))
    };
    !data.outer
        && is_backed(centre)
        && points
            .iter()
            .step_by(points.len().div_ceil(8))
            .all(|point| is_backed(point.lerp(centre, 0.3)))
}
