//! Thinning: a solid replaced by its mid-surface, or by its centre line.
//!
//! One side of each wall is laid on the wall's middle, holes and all. Where it stops short of another
//! wall it gets a strip; where it runs past one, the kernel splits both and the stub is dropped. Bent
//! sheet metal needs neither, and is only sewn.

mod gauge;
mod imprint;
mod panel;
mod sheet;
mod shells;
mod strip;

use std::collections::BTreeSet;

use glam::DVec3;

use super::verify::solid_defect;
use super::workpiece::Workpiece;
use super::{Feature, Kept, KeptFeature, Recipe, Record, Sheet};
use crate::recognize::Kind;
use crate::recognize::{Beam, Faces, Pair, Survey, beam, face_pairs};
use crate::rules::Rules;
use brepress_brep::facets::Skin;
use brepress_brep::{Edge, FaceId, Shell};
use sheet::MidSurface;

/// By default a wall is at most this share of its solid's span.
const THIN: f64 = 0.08;
/// The face pairs must hold this share of the volume, and broad ones half of it. Corners are in no pair.
const LEAST_SHARE: f64 = 0.6;
/// Area times thickness must come to this share of the volume. Bosses and other thick places are lost.
const LEAST_KEPT: f64 = 0.75;
/// A broad wall is this many thicknesses wide. That keeps a flat bar from passing for a plate.
const BROAD: f64 = 2.5;
/// Where an envelope follows, a solid with more faces, or with free-form walls, is left to it.
const MOST_FACES: usize = 300;
/// Thinning moves all of a surface, so it may move it only this share of what one feature may.
const SHIFT_SHARE: f64 = 0.25;

/// What stands in for a solid.
enum Thinned {
    Surface(Box<MidSurface>),
    Line(Beam),
}

/// Records one feature for the solid, or says why it stays. It follows the first `earlier` removals.
pub(super) fn thin(
    work: &mut Workpiece,
    rules: &Rules,
    solid: u32,
    earlier: usize,
    largest_shift: f64,
) -> Option<KeptFeature> {
    let survey = Survey::new(&work.graph, &work.facets, work.faces_of(solid));
    let (area, thickness) = (survey.area, 2.0 * survey.volume / survey.area);
    let found = find(&survey, rules).and_then(|thinned| {
        let deviation = deviation(&survey, &thinned);
        if deviation > SHIFT_SHARE * largest_shift {
            Err(Kept::Outline { deviation })
        } else {
            Ok((thinned, deviation))
        }
    });
    let outcome = found.and_then(|(thinned, deviation)| {
        let (recipe, size) = replace(work, solid, thinned)?;
        let undo = work.graph.commit();
        work.facets.forget(&work.graph, &undo);
        let (saves, after) = (work.count_savings(&undo), (0..earlier as u32).collect());
        let feature = Feature {
            kind: Kind::Wall,
            count: 1,
            area,
            size,
            deviation,
            saves,
            after,
        };
        work.features.push((
            feature,
            Record {
                undo,
                recipes: vec![recipe],
            },
        ));
        Ok(())
    });
    Some(KeptFeature::new(
        &work.graph,
        Kind::Wall,
        [area, thickness],
        &Faces::new(),
        &outcome.err()?,
    ))
}

fn find(survey: &Survey, rules: &Rules) -> Result<Thinned, Kept> {
    if let Some(beam) = rules.beams.then(|| beam(survey)).flatten() {
        return Ok(Thinned::Line(beam));
    }
    let given = rules
        .max_thickness
        .or(rules.max_sizes.get(&Kind::Wall).copied());
    let limit = given.unwrap_or(THIN * survey.span);
    if rules.kinds.contains(&Kind::Envelope) && survey.faces.len() > MOST_FACES {
        return Err(Kept::Intricate);
    }
    let skin = Skin::new(
        survey.graph,
        survey.faces.iter().copied(),
        survey.facets.quality,
    );
    let pairs = face_pairs(survey, &skin, limit);
    let share_from = |widths: f64| {
        let wide = pairs
            .iter()
            .filter(|pair| pair.width >= widths * pair.thickness);
        wide.fold(0.0, |sum, pair| sum + pair.area * pair.thickness) / survey.volume
    };
    match (share_from(0.0), share_from(BROAD)) {
        (share, _) if share < LEAST_SHARE || share.is_nan() => {
            return Err(Kept::NotThin { share, limit });
        }
        (_, share) if share < 0.5 && rules.max_thickness.is_none() => {
            return Err(Kept::NotThin { share, limit });
        }
        _ => {}
    }
    let is_free_form = |pair: &Pair| {
        pair.faces
            .iter()
            .any(|&face| survey.graph[face].surface.is_free_form())
    };
    if rules.kinds.contains(&Kind::Envelope) && pairs.iter().any(is_free_form) {
        return Err(Kept::Intricate);
    }
    let build = |pairs| {
        let surface = MidSurface::build(survey, &skin, pairs, rules.wall_side)?;
        let share = surface
            .sheets
            .iter()
            .map(|sheet| sheet.area * sheet.thickness)
            .sum::<f64>()
            / survey.volume;
        if (LEAST_KEPT..=1.0 / LEAST_KEPT).contains(&share) {
            Ok(Thinned::Surface(Box::new(surface)))
        } else {
            Err(Kept::Unlike { share })
        }
    };
    // Where the junctions cannot be made, the main wall may do without the odd ones.
    let main = pairs.iter().max_by(|a, b| a.area.total_cmp(&b.area));
    let usual: Vec<_> = pairs
        .iter()
        .filter(|pair| main.is_some_and(|main| pair.is_as_thick(main)))
        .cloned()
        .collect();
    let is_fewer = usual.len() < pairs.len();
    build(pairs).or_else(|reason| {
        if is_fewer {
            build(usual).or(Err(reason))
        } else {
            Err(reason)
        }
    })
}

/// How far the solid's surface stands off from what replaces it.
fn deviation(survey: &Survey, thinned: &Thinned) -> f64 {
    match thinned {
        Thinned::Line(beam) => beam.reach,
        Thinned::Surface(surface) => {
            let (skin, points) = (
                Skin::whole(&surface.graph, survey.facets.quality),
                survey.points(&survey.faces),
            );
            let spread = points.iter().step_by(points.len().div_ceil(1000).max(1));
            spread
                .map(|&point: &DVec3| skin.distance(point))
                .fold(0.0, f64::max)
        }
    }
}

/// Edits the graph, and returns the recipe and the feature's size.
fn replace(work: &mut Workpiece, solid: u32, thinned: Thinned) -> Result<(Recipe, f64), Kept> {
    let old = work.delete_solids(&BTreeSet::from([solid]));
    let (graph, faces) = (&mut work.graph, Vec::from_iter(old));
    match thinned {
        Thinned::Line(Beam {
            path,
            section,
            reach,
        }) => {
            let mut wire = Vec::new();
            for (curve, range) in path {
                let id = graph.add_loose_edge(curve, range);
                if let Some(&before) = wire.last() {
                    let (edge, before): (Edge, &Edge) = (graph[id].clone(), &graph[before]);
                    let (joint, mut vertex) = (before.end, graph[before.end].clone());
                    vertex.tolerance += 2.0 * vertex.point.distance(graph[edge.start].point);
                    graph.put_vertex(joint, Some(vertex));
                    graph.put_edge(
                        id,
                        Some(Edge {
                            start: joint,
                            ..edge
                        }),
                    );
                    graph.put_vertex(edge.start, None);
                }
                wire.push(id);
            }
            Ok((
                Recipe::Beam {
                    faces,
                    wire,
                    section,
                },
                2.0 * reach,
            ))
        }
        Thinned::Surface(surface) => {
            let MidSurface {
                graph: source,
                shells,
                sheets,
            } = *surface;
            let loops = source.with_loops(sheets.iter().map(|sheet| sheet.face));
            let copies = graph.add_copies(&source, &loops);
            let copy = |face: FaceId| copies[loops.range(..face).count()];
            for members in shells {
                let shell = Some(graph.add_shell(Shell { solid: None }));
                for face in members.into_iter().map(copy) {
                    graph.put_face(
                        face,
                        Some(brepress_brep::Face {
                            shell,
                            ..graph[face].clone()
                        }),
                    );
                }
            }
            let new: Faces = copies.iter().copied().collect();
            if let Some(defect) = solid_defect(graph, &new) {
                graph.roll_back();
                return Err(Kept::Invalid(defect));
            }
            work.thinned.insert(solid, new);
            let size = sheets
                .iter()
                .max_by(|a, b| a.area.total_cmp(&b.area))
                .map_or(0.0, |sheet| sheet.thickness);
            let sheets = sheets
                .into_iter()
                .map(|sheet| Sheet {
                    face: copy(sheet.face),
                    ..sheet
                })
                .collect();
            Ok((Recipe::Wall { faces, sheets }, size))
        }
    }
}
