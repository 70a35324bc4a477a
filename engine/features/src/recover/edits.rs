//! What a colleague did to a body, as solids that were cut away and added.

use brepress_kernel::KernelBody;
use brepress_kernel::{Boolean, Shape};

use super::compare::Surface;
use super::difference::{Tool, difference};
use super::operators::{combine, thicken};
use crate::reduce::Sheet;
use brepress_brep::facets::{Quality, Skin};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, FaceId, Graph};

/// `sheets` are those of `sent` that stand for walls. None means that the kernel cannot tell the difference.
pub(super) fn edits(
    sent: &Surface,
    edited: &Surface,
    sheets: &[Sheet],
    quality: Quality,
) -> Option<Vec<Tool>> {
    let mut tools = difference(sent, edited, quality)?;
    if sheets.is_empty() {
        return Some(tools);
    }
    let [old, new] = [sent.skin.graph, edited.skin.graph].map(|graph| {
        let open = graph
            .faces
            .keys()
            .copied()
            .filter(|&face| graph.solid_of(face).is_none());
        Shape::from_flat(&graph.excerpt(&graph.with_loops(open), false)).ok()
    });
    let (old, new) = (old?, new?);
    for (from, less, how) in [
        (&old, &new, Boolean::Subtract),
        (&new, &old, Boolean::Unite),
    ] {
        let patches = from
            .combine(less, Boolean::Subtract, sent.gap)
            .and_then(|patches| patches.to_flat())
            .ok()?;
        for solid in thickened(
            &Graph::new(Body::from_flat(&patches)),
            &sent.skin,
            sheets,
            quality,
        )? {
            tools.push(Tool {
                volume: solid.measure().ok()?.volume,
                solid,
                how,
                lid: Vec::new(),
            });
        }
    }
    Some(tools)
}

/// Makes the same edits to a finer body.
pub(super) fn redo(edits: &[Tool], body: Body, gap: f64) -> Option<Body> {
    edits
        .iter()
        .try_fold(body, |body, tool| combine(&body, tool, gap))
}

/// Each patch becomes as thick as the stored sheet nearest to it.
fn thickened(
    patches: &Graph,
    sent: &Skin,
    sheets: &[Sheet],
    quality: Quality,
) -> Option<Vec<Shape>> {
    let (skin, tolerances) = (
        Skin::new(patches, [], quality),
        Tolerances::for_part(quality.diagonal),
    );
    let solid = |&patch: &FaceId| {
        let spot = *skin.samples(patch, 1).first()?;
        let near = sent.faces_near(spot.point, sent.distance(spot.point) + tolerances.loose);
        let sheet = sheets.iter().find(|sheet| near.contains(&sheet.face))?;
        let face = &sent.graph[sheet.face];
        let side = face
            .normal(face.surface.project(spot.point, None))
            .dot(spot.normal)
            .round();
        thicken(
            patches,
            &spot,
            sheet.thickness,
            side * sheet.offset,
            tolerances,
        )
    };
    // Slivers are where two writers rounded a border differently.
    patches
        .faces
        .keys()
        .filter(|&&patch| skin.area(patch) > tolerances.loose * quality.diagonal)
        .map(solid)
        .collect()
}
