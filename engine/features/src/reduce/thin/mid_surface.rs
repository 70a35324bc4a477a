//! Builds a solid's mid-surface from its face pairs.

use std::collections::BTreeMap;

use brepress_brep::facets::{Quality, Skin};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::tolerance::removal::SEWING_SHARE;
use brepress_brep::{Body, Colour, Convexity, Face, FaceId, Graph, LoopId};
use brepress_kernel::{KernelBody, Shape};
use glam::DVec3;

use super::panel::{Panel, Walls};
use super::{imprint, junction, shells, thickness};
use crate::recognize::{Faces, Pair, Survey};
use crate::reduce::kept::Kept;
use crate::reduce::record::Sheet;
use crate::rules::WallSide;

/// Material is looked for at these shares of a wall's thickness. Several depths find it under a
/// deep recess as well as under a boss.
const BACKING_DEPTHS: [f64; 3] = [0.2, 0.5, 0.8];
/// It is looked for under a loop's centre, and under up to this many points around the loop.
const BACKING_SAMPLES: usize = 8;
/// Those points are moved this share of the way to the centre, to get clear of the loop's own wall.
const BACKING_INSET: f64 = 0.3;

pub(super) struct MidSurface {
    pub graph: Graph,
    /// No edge has more than two faces of one shell, so a junction lies between shells.
    pub shells: Vec<Faces>,
    pub sheets: Vec<Sheet>,
}

impl MidSurface {
    pub fn build(
        survey: &Survey,
        skin: &Skin,
        pairs: Vec<Pair>,
        side: WallSide,
    ) -> Result<Self, Kept> {
        let quality = survey.facets.quality;
        let thinnest = pairs
            .iter()
            .map(|pair| pair.thickness)
            .fold(f64::MAX, f64::min);
        let walls = Walls::new(survey, skin, pairs, side);

        let mut fronts = empty_graph();
        let mut steps = empty_graph();
        let mut has_junctions = false;
        for panel in &walls.panels {
            let has_strips = lay_panel(&walls, panel, &mut fronts);
            for face in panel.steps(skin) {
                lay_face(&walls, panel, face, survey.graph.loops_of(face), &mut steps);
            }
            has_junctions = has_junctions || has_strips || meets_wall_sharply(&walls, panel);
        }

        let sewing_tolerance = walls.tolerances.loose.max(SEWING_SHARE * thinnest);
        let mut shape = fronts.to_shape()?.sewn(sewing_tolerance)?;
        if has_junctions || !steps.faces.is_empty() {
            shape = split_at_junctions(shape, &steps, quality, walls.tolerances)?;
        }
        let mut graph = to_graph(&shape)?;

        let pieces = thickness::measure(&graph, skin, &walls.panels, quality);
        let mut sheets = thickness::keep_walls(&graph, pieces, quality);
        shells::keep_connected(&graph, &mut sheets)?;
        let main_face = walls.panels[0].pairs[0].faces[0];
        keep_only(&mut graph, &sheets, survey.graph[main_face].colour);

        let oriented = shells::orient(&mut graph);
        for sheet in &mut sheets {
            if oriented.reversed.contains(&sheet.face) {
                sheet.turn_over();
            }
        }
        Ok(Self {
            graph,
            shells: oriented.shells,
            sheets,
        })
    }
}

fn empty_graph() -> Graph {
    Graph::new(Body::default())
}

fn to_graph(shape: &Shape) -> Result<Graph, Kept> {
    Ok(Graph::new(Body::from_flat(&shape.to_flat()?)))
}

/// Whether a panel's front meets another wall at a sharp edge. In bent sheet metal none does.
fn meets_wall_sharply(walls: &Walls, panel: &Panel) -> bool {
    let survey = walls.survey;
    let mut neighbours = panel
        .front
        .iter()
        .flat_map(|&face| survey.graph.neighbours(face));
    neighbours.any(|(edge, other)| {
        survey.convexity(edge) != Convexity::Smooth && walls.panel_of(other).is_some()
    })
}

/// Splits the sheets where they cross each other, and along the outlines of `steps`.
fn split_at_junctions(
    sheets: Shape,
    steps: &Graph,
    quality: Quality,
    tolerances: Tolerances,
) -> Result<Shape, Kept> {
    let split = sheets.split(&steps.to_shape()?, tolerances.loose)?;
    if let Some(defect) = split.defect()? {
        return Err(Kept::Invalid(defect));
    }
    let cuts = imprint::cuts(&to_graph(&split)?, quality);
    if cuts.edges.is_empty() {
        return Ok(split);
    }
    Ok(split.split(&cuts.to_shape()?, tolerances.loose)?)
}

/// Deletes the faces that are no sheet. The others get the colour, and leave the kernel's shells.
fn keep_only(graph: &mut Graph, sheets: &[Sheet], colour: Option<Colour>) {
    let wanted: Faces = sheets.iter().map(|sheet| sheet.face).collect();
    let all: Vec<_> = graph.faces.keys().copied().collect();
    for id in all {
        if wanted.contains(&id) {
            let face = Face {
                colour,
                shell: None,
                ..graph[id].clone()
            };
            graph.put_face(id, Some(face));
        } else {
            graph.delete_face(id);
        }
    }
}

/// Copies a face of the solid with some of its loops, and lays the copy on the panel's middle.
fn lay_face(
    walls: &Walls,
    panel: &Panel,
    face: FaceId,
    rings: &[LoopId],
    into: &mut Graph,
) -> Option<FaceId> {
    let target = panel.target(walls.survey, face)?;
    let copies = into.add_copies(
        walls.survey.graph,
        &BTreeMap::from([(face, rings.to_vec())]),
    );
    into.lay_on(copies[0], target, walls.tolerances);
    Some(copies[0])
}

/// Lays a panel's front on its middle, in as few faces as may be. Returns whether it needed strips.
fn lay_panel(walls: &Walls, panel: &Panel, into: &mut Graph) -> bool {
    let mut laid = empty_graph();
    let mut faces = Vec::new();
    for &face in &panel.front {
        let mut rings = walls.survey.graph.loops_of(face).to_vec();
        rings.retain(|&ring| !is_footprint(walls, panel, ring));
        let Some(copy) = lay_face(walls, panel, face, &rings, &mut laid) else {
            continue;
        };
        faces.push(copy);
        let copied_rings = laid.loops_of(copy).to_vec();
        for (ring, source) in copied_rings.into_iter().zip(rings) {
            faces.extend(junction::add_strips(walls, &mut laid, ring, source));
        }
    }
    let has_strips = faces.len() > panel.front.len();

    let loops = laid.with_loops(faces);
    if loops.len() > 1
        && let Some(merged) = merge_faces(&laid, &loops, walls.tolerances)
    {
        into.add_copies(&merged, &merged.loops_by_face());
    } else {
        into.add_copies(&laid, &loops);
    }
    has_strips
}

/// Unites faces that touch or overlap on one surface, if the kernel can do so validly.
fn merge_faces(
    graph: &Graph,
    faces: &BTreeMap<FaceId, Vec<LoopId>>,
    tolerances: Tolerances,
) -> Option<Graph> {
    let pieces = Shape::from_flat(&graph.excerpt(faces, false)).ok()?;
    // Splitting by nothing still splits the pieces by each other, so that they share edges.
    let nothing = Body::default().to_shape().ok()?;
    let split = pieces.split(&nothing, tolerances.loose).ok()?;
    let merged = split.merged().ok()?;
    let graph = to_graph(&merged).ok()?;
    matches!(merged.defect(), Ok(None)).then_some(graph)
}

/// Whether a loop is an inner one that only outlines a boss or a recess, so that the wall goes on
/// across it.
fn is_footprint(walls: &Walls, panel: &Panel, ring: LoopId) -> bool {
    let graph = walls.survey.graph;
    if graph[ring].outer {
        return false;
    }
    let face = &graph[graph[ring].face];
    let points = walls.survey.loop_points(ring);
    let centre = points.iter().sum::<DVec3>() / points.len() as f64;
    if !has_material_below(walls.skin, face, centre, panel.thickness()) {
        return false;
    }
    let stride = points.len().div_ceil(BACKING_SAMPLES);
    points.iter().step_by(stride).all(|point| {
        let inside = point.lerp(centre, BACKING_INSET);
        has_material_below(walls.skin, face, inside, panel.thickness())
    })
}

fn has_material_below(solid: &Skin, face: &Face, point: DVec3, thickness: f64) -> bool {
    let uv = face.surface.project(point, None);
    let foot = face.surface.point(uv);
    let normal = face.normal(uv);
    BACKING_DEPTHS
        .into_iter()
        .any(|depth| solid.encloses(foot - normal * depth * thickness))
}
