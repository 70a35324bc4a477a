//! Puts a mid-surface or a centre line in the place of its solid.

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::{Edge, EdgeId, Face, FaceId, Graph, Shell};

use super::Thinned;
use super::mid_surface::MidSurface;
use crate::recognize::Faces;
use crate::reduce::kept::Kept;
use crate::reduce::record::{Recipe, Sheet};
use crate::reduce::verify::solid_defect;
use crate::reduce::workpiece::Workpiece;

/// Edits the graph, and returns the recipe and the feature's size. An error leaves it unchanged.
pub(super) fn replace_solid(
    work: &mut Workpiece,
    solid: u32,
    thinned: Thinned,
) -> Result<(Recipe, f64), Kept> {
    let faces = Vec::from_iter(work.delete_solids(&BTreeSet::from([solid])));
    match thinned {
        Thinned::Line(beam) => {
            let mut wire = Vec::new();
            for (curve, range) in beam.path {
                let edge = work.graph.add_loose_edge(curve, range);
                if let Some(&previous) = wire.last() {
                    attach(&mut work.graph, edge, previous);
                }
                wire.push(edge);
            }
            let width = 2.0 * beam.reach;
            Ok((
                Recipe::Beam {
                    faces,
                    wire,
                    section: beam.section,
                },
                width,
            ))
        }
        Thinned::Surface(surface) => {
            let sheets = add_sheets(&mut work.graph, &surface);
            let new_faces: Faces = sheets.iter().map(|sheet| sheet.face).collect();
            if let Some(defect) = solid_defect(&work.graph, &new_faces) {
                work.graph.roll_back();
                return Err(Kept::Invalid(defect));
            }
            work.thinned.insert(solid, new_faces);
            let largest = sheets.iter().max_by(|a, b| a.area.total_cmp(&b.area));
            let thickness = largest.map_or(0.0, |sheet| sheet.thickness);
            Ok((Recipe::Wall { faces, sheets }, thickness))
        }
    }
}

/// Makes an edge start at the vertex where the previous one ends.
fn attach(graph: &mut Graph, id: EdgeId, previous: EdgeId) {
    let edge = graph[id].clone();
    let own_start = edge.start;
    let joint = graph[previous].end;

    // The shared vertex must cover the gap between the two curves, with room to spare.
    let mut vertex = graph[joint].clone();
    vertex.tolerance += 2.0 * vertex.point.distance(graph[own_start].point);
    graph.put_vertex(joint, Some(vertex));
    graph.put_edge(
        id,
        Some(Edge {
            start: joint,
            ..edge
        }),
    );
    graph.put_vertex(own_start, None);
}

/// Copies a mid-surface into the graph as open shells. Returns its sheets with their new ids.
fn add_sheets(graph: &mut Graph, surface: &MidSurface) -> Vec<Sheet> {
    let loops = surface
        .graph
        .with_loops(surface.sheets.iter().map(|sheet| sheet.face));
    let new_faces = graph.add_copies(&surface.graph, &loops);
    let copies: BTreeMap<FaceId, FaceId> = loops.keys().copied().zip(new_faces).collect();
    for members in &surface.shells {
        let shell = Some(graph.add_shell(Shell { solid: None }));
        for member in members {
            let copy = copies[member];
            let face = Face {
                shell,
                ..graph[copy].clone()
            };
            graph.put_face(copy, Some(face));
        }
    }
    surface
        .sheets
        .iter()
        .map(|sheet| Sheet {
            face: copies[&sheet.face],
            ..*sheet
        })
        .collect()
}
