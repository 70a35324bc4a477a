//! What a colleague did to a body, as solids that were cut away and added.

use brepress_kernel::{Boolean, Shape};

use super::compare::{Surface, all_spots};
use super::operators::{combine, solids_in, thicken};
use crate::brep::tolerance::Slack;
use crate::brep::{Body, Graph};
use crate::facets::{Quality, Skin};
use crate::reduce::Sheet;

/// The edits must explain the change in volume to within this share of the whole.
const VOLUME_ERROR: f64 = 1e-4;

pub(super) struct Edits(Vec<(Shape, Boolean)>);

fn some_faces(graph: &Graph, in_solids: bool) -> Option<Shape> {
    let faces = graph.faces.keys().copied().filter(|&face| graph.solid_of(face).is_some() == in_solids);
    Shape::from_flat(&graph.excerpt(&graph.with_loops(faces), in_solids)).ok()
}

impl Edits {
    /// `sheets` are those of `sent` that stand for walls. None means that the kernel cannot tell the difference.
    pub fn between(sent: &Surface, edited: &Surface, sheets: &[Sheet], quality: Quality) -> Option<Self> {
        let covers = |one: &Surface, other: &Surface| {
            let graph = other.skin.graph;
            all_spots(graph, quality)
                .iter()
                .all(|spot| graph.solid_of(spot.face).is_none() || one.holds(spot))
        };
        let differences = |in_solids: bool| {
            let [old, new] = [sent, edited].map(|surface| some_faces(surface.skin.graph, in_solids));
            let (old, new) = (old?, new?);
            let [lost, gained] =
                [(&old, &new), (&new, &old)].map(|(a, b)| a.combine(b, Boolean::Subtract, sent.gap).ok());
            Some([old, new, lost?, gained?])
        };
        let mut edits = Vec::new();
        if !(covers(sent, edited) && covers(edited, sent)) {
            let [old, new, lost, gained] = differences(true)?;
            let volume = |shape: &Shape| shape.measure().ok().map(|measures| measures.volume);
            if (volume(&old)? - volume(&lost)? + volume(&gained)? - volume(&new)?).abs()
                > VOLUME_ERROR * volume(&old)?
            {
                return None;
            }
            edits.extend([(lost, Boolean::Subtract), (gained, Boolean::Unite)]);
            edits.retain(|(shape, _)| volume(shape).is_some_and(|volume| volume > 0.0));
        }
        if !sheets.is_empty() {
            let [_, _, lost, gained] = differences(false)?;
            for (patches, how) in [(lost, Boolean::Subtract), (gained, Boolean::Unite)] {
                let solids = thickened(
                    &Graph::new(Body::from_flat(&patches.to_flat().ok()?)),
                    &sent.skin,
                    sheets,
                    quality,
                )?;
                edits.extend(solids.into_iter().map(|solid| (solid, how)));
            }
        }
        Some(Self(edits))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Makes the same edits to a finer body. None if that is invalid, or leaves more than `solids` pieces.
    pub fn redo(&self, body: Body, solids: usize, gap: f64) -> Option<Body> {
        let result = self.0.iter().try_fold(body, |body, (tool, how)| combine(&body, tool, *how, gap))?;
        (self.is_empty() || solids_in(&result) <= solids).then_some(result)
    }
}

/// Each patch becomes as thick as the stored sheet nearest to it.
fn thickened(patches: &Graph, sent: &Skin, sheets: &[Sheet], quality: Quality) -> Option<Vec<Shape>> {
    let (skin, slack) = (Skin::new(patches, [], quality), Slack::for_part(quality.diagonal));
    let solid = |&patch: &_| {
        let spot = *skin.samples(patch, 1).first()?;
        let near = sent.faces_near(spot.point, sent.distance(spot.point) + slack.loose);
        let sheet = sheets.iter().find(|sheet| near.contains(&sheet.face))?;
        let face = &sent.graph[sheet.face];
        let side = face.normal(face.surface.project(spot.point, None)).dot(spot.normal).round();
        thicken(patches, &spot, sheet.thickness, side * sheet.offset, slack)
    };
    // Slivers are where two writers rounded a border differently.
    patches
        .faces
        .keys()
        .filter(|&&patch| skin.area(patch) > slack.loose * quality.diagonal)
        .map(solid)
        .collect()
}
