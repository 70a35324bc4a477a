//! What someone did to an exported body, as solids that were cut away and added.
//!
//! In that form the edits can be made again on a finer level. An edit to a mid-surface is thickened
//! into an edit to its wall.

use brepress_brep::facets::{Quality, Skin, Spot};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Graph};
use brepress_kernel::{Boolean, KernelBody, Shape};

use crate::recover::boundary::Boundary;
use crate::recover::difference::{difference, open_shape};
use crate::recover::operators::{Tool, combine, thicken};
use crate::reduce::Sheet;

/// `sheets` are those of `sent` that stand for walls. `None` means that the kernel cannot tell the
/// difference.
pub(super) fn find_edits(
    sent: &Boundary,
    edited: &Boundary,
    sheets: &[Sheet],
    quality: Quality,
) -> Option<Vec<Tool>> {
    let mut tools = difference(sent, edited, quality)?;
    if sheets.is_empty() {
        return Some(tools);
    }
    let old = sheet_faces(sent.graph())?;
    let new = sheet_faces(edited.graph())?;
    // What only the old sheets have was cut away, and what only the new ones have was added.
    for (own, other, operation) in [
        (&old, &new, Boolean::Subtract),
        (&new, &old, Boolean::Unite),
    ] {
        let patches = own.combine(other, Boolean::Subtract, sent.gap).ok()?;
        let patches = Graph::new(Body::from_flat(&patches.to_flat().ok()?));
        for solid in thicken_patches(&patches, &sent.skin, sheets, quality)? {
            let volume = solid.measure().ok()?.volume;
            tools.push(Tool {
                solid,
                operation,
                volume,
                lid: Vec::new(),
            });
        }
    }
    Some(tools)
}

/// Makes the same edits to a finer body.
pub(super) fn redo(edits: &[Tool], mut body: Body, gap: f64) -> Option<Body> {
    for tool in edits {
        body = combine(&body, tool, gap)?;
    }
    Some(body)
}

/// The faces that belong to no solid.
fn sheet_faces(graph: &Graph) -> Option<Shape> {
    let faces = graph.faces.keys().copied();
    open_shape(graph, faces.filter(|&face| graph.solid_of(face).is_none()))
}

/// Each patch becomes as thick as the stored sheet nearest to it.
fn thicken_patches(
    patches: &Graph,
    sent: &Skin,
    sheets: &[Sheet],
    quality: Quality,
) -> Option<Vec<Shape>> {
    let skin = Skin::new(patches, [], quality);
    let tolerances = Tolerances::for_part(quality.diagonal);
    // Slivers are where two writers rounded a border differently.
    let sliver_area = tolerances.loose * quality.diagonal;
    let faces = patches.faces.keys().copied();

    let mut solids = Vec::new();
    for patch in faces.filter(|&patch| skin.area(patch) > sliver_area) {
        let spot = *skin.samples(patch, 1).first()?;
        let nearest = sent.faces_near(spot.point, sent.distance(spot.point) + tolerances.loose);
        let sheet = sheets.iter().find(|sheet| nearest.contains(&sheet.face))?;
        let offset = offset_along_normal(sent.graph, sheet, &spot);
        solids.push(thicken(
            patches,
            &spot,
            sheet.thickness,
            offset,
            tolerances,
        )?);
    }
    Some(solids)
}

/// A sheet's offset, along the normal of a patch that may look the other way.
fn offset_along_normal(sent: &Graph, sheet: &Sheet, on_patch: &Spot) -> f64 {
    let face = &sent[sheet.face];
    let sheet_normal = face.normal(face.surface.project(on_patch.point, None));
    let sign = sheet_normal.dot(on_patch.normal).round();
    sign * sheet.offset
}
