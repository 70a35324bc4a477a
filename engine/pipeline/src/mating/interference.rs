//! Removals that fill the room of another part.
//!
//! 1. Points are taken just under each part's surface.
//! 2. Those that lie inside a simplified neighbour are its intruders.
//! 3. The neighbour's features are put back one at a time, from the last removal to the first. The
//!    feature whose return leaves an intruder outside is at fault.
//!
//! ```text
//!    original           hole removed
//!   ###| o |###         #### o ####      o  a point under the surface of a bolt
//!   ###| o |###         #### o ####      #  the plate
//! ```
//!
//! No feature frees a point that was inside the original too, so overlaps that the original had are
//! not reported. Walls and envelopes only stand in for their parts, so they are not judged.

use std::collections::{BTreeSet, HashMap};

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_brep::facets::{Facets, Quality, Skin};
use brepress_brep::{Bounds, FaceId, Graph};
use brepress_features::reduce::{Record, Reduced};
use brepress_model::assembly::Placed;
use glam::DVec3;

use crate::mating::layout::{Layout, SampledFace, SampledPart, Side};

/// Points lie this share of their part's diagonal under its surface, or halfway through a thinner
/// wall. That is deeper than the chords of a hole around them reach in.
const DEPTH_SHARE: f64 = 4e-3;

/// A removal, or some members of a pattern, that makes its part overlap others.
pub(crate) struct Overlap {
    pub part: usize,
    pub feature: usize,
    /// How many members of the pattern are at fault.
    pub count: usize,
    /// The faces of those members, each with its STEP numbers.
    pub faces: Vec<(FaceId, Vec<u32>)>,
    /// The parts that it overlaps.
    pub others: BTreeSet<usize>,
}

/// A point of one part that lies inside another, in that other's frame.
#[derive(Clone, Copy)]
struct Intruder {
    point: DVec3,
    /// The part that the point is from.
    part: usize,
}

pub(crate) fn overlaps(
    parts: &[Reduced],
    placed: &[Placed],
    cancel: &CancelToken,
) -> Result<Vec<Overlap>, Error> {
    let graphs: Vec<_> = parts.iter().map(without_stand_ins).collect();
    let intruders = find_intruders(&Layout::new(&graphs, placed, cancel)?, parts, cancel)?;
    let mut found = Vec::new();
    for (part, (graph, intruders)) in graphs.into_iter().zip(intruders).enumerate() {
        cancel.check()?;
        found.extend(features_at_fault(part, &parts[part], graph, intruders));
    }
    Ok(found)
}

/// The coarsest body, with the solids back that walls and envelopes have replaced.
fn without_stand_ins(part: &Reduced) -> Graph {
    let mut body = part.coarsest.clone();
    for (feature, record) in part.features.iter().rev() {
        if feature.kind.replaces_solid() {
            record.undo.clone().apply(&mut body);
        }
    }
    Graph::new(body)
}

/// For each part, the points of others that are inside it.
fn find_intruders(
    layout: &Layout,
    parts: &[Reduced],
    cancel: &CancelToken,
) -> Result<Vec<Vec<Intruder>>, Error> {
    let mut intruders = vec![Vec::new(); parts.len()];
    let mut points_by_face = HashMap::new();
    for pairing in layout.pairings() {
        cancel.check()?;
        for side in Side::BOTH {
            let guest = pairing.part(side);
            let host = pairing.part(side.other());
            if parts[host].features.is_empty() {
                continue;
            }
            let into_host = pairing.transform_from(side);
            for (index, face) in layout.near_faces(&pairing, side) {
                let points = points_by_face
                    .entry((guest, index))
                    .or_insert_with(|| points_under(&layout.parts[guest], face));
                for &point in points.iter() {
                    let point = into_host.transform_point3(point);
                    if is_well_inside(&layout.parts[host], point) {
                        intruders[host].push(Intruder { point, part: guest });
                    }
                }
            }
        }
    }
    Ok(intruders)
}

/// A point in the material under each sample of a face. A sheet has none.
fn points_under(part: &SampledPart, face: &SampledFace) -> Vec<DVec3> {
    if part.skin.graph.solid_of(face.id).is_none() {
        return Vec::new();
    }
    let full_depth = DEPTH_SHARE * part.bounds.diagonal();
    let mut points = Vec::new();
    for sample in &face.samples {
        let hits = part
            .skin
            .hits(sample.point, -sample.normal, [0.0, 2.0 * full_depth]);
        let far_side = hits.iter().find(|hit| hit.leaves && hit.face != face.id);
        let depth = far_side.map_or(full_depth, |hit| hit.distance / 2.0);
        points.push(sample.point - sample.normal * depth);
    }
    points
}

/// Within a chord of the surface, the triangles cannot tell inside from outside.
fn is_well_inside(part: &SampledPart, point: DVec3) -> bool {
    part.bounds.contains(point)
        && part.skin.encloses(point)
        && part.skin.faces_near(point, part.chord()).is_empty()
}

/// Puts a part's features back on `graph`, until no intruder is left.
fn features_at_fault(
    part: usize,
    reduced: &Reduced,
    mut graph: Graph,
    mut intruders: Vec<Intruder>,
) -> Vec<Overlap> {
    let mut found = Vec::new();
    for (index, (feature, record)) in reduced.features.iter().enumerate().rev() {
        if intruders.is_empty() {
            break;
        }
        if feature.kind.replaces_solid() {
            continue;
        }
        graph.apply(record.undo.clone());
        let members = member_bounds(&graph, record, reduced.quality);
        let near: Vec<_> = intruders
            .extract_if(.., |intruder| {
                nearest_member(&members, intruder.point).is_some()
            })
            .collect();
        let mut members_at_fault = BTreeSet::new();
        let mut others = BTreeSet::new();
        for (&intruder, is_freed) in near.iter().zip(freed(&mut graph, reduced.quality, &near)) {
            if is_freed {
                members_at_fault.extend(nearest_member(&members, intruder.point));
                others.insert(intruder.part);
            } else {
                intruders.push(intruder);
            }
        }
        if !members_at_fault.is_empty() {
            found.push(Overlap {
                part,
                feature: index,
                count: members_at_fault.len(),
                faces: faces_of_members(&graph, record, &members_at_fault),
                others,
            });
        }
        graph.commit();
    }
    found
}

/// The box of each member of a pattern that has just been put back.
fn member_bounds(graph: &Graph, record: &Record, quality: Quality) -> Vec<Bounds> {
    let facets = Facets::new(quality);
    let mut members = Vec::new();
    for recipe in &record.recipes {
        let faces = recipe.faces().iter();
        let present = faces.filter(|face| graph.faces.contains_key(face));
        let points = present.flat_map(|&face| facets.mesh(graph, face).points.clone());
        members.push(Bounds::of(points));
    }
    members
}

/// What a removal fills can reach past the faces that it takes. So a member is near a point up to
/// half its own diagonal away.
fn nearest_member(members: &[Bounds], point: DVec3) -> Option<usize> {
    let distances = members.iter().map(|bounds| bounds.distance(point));
    let (nearest, _) = distances
        .enumerate()
        .filter(|&(member, distance)| distance <= members[member].diagonal() / 2.0)
        .min_by(|(_, a), (_, b)| a.total_cmp(b))?;
    Some(nearest)
}

fn faces_of_members(
    graph: &Graph,
    record: &Record,
    members: &BTreeSet<usize>,
) -> Vec<(FaceId, Vec<u32>)> {
    let mut faces = Vec::new();
    for &member in members {
        for id in record.recipes[member].faces() {
            if let Some(face) = graph.faces.get(id) {
                faces.push((*id, face.sources.clone()));
            }
        }
    }
    faces
}

/// Whether the edit in the journal takes each intruder out of the body. Only the faces that it
/// touches can change how often a ray from the point leaves, so the others are not meshed.
fn freed(graph: &mut Graph, quality: Quality, intruders: &[Intruder]) -> Vec<bool> {
    if intruders.is_empty() {
        return Vec::new();
    }
    let touched = Vec::from_iter(Facets::touched_faces(graph, graph.journal()));
    // The first flip undoes the edit, and the second makes it again.
    graph.flip();
    let before = winding_numbers(graph, &touched, quality, intruders);
    graph.flip();
    let after = winding_numbers(graph, &touched, quality, intruders);
    let both = before.into_iter().zip(after);
    both.map(|(before, after)| after < before).collect()
}

fn winding_numbers(
    graph: &Graph,
    faces: &[FaceId],
    quality: Quality,
    intruders: &[Intruder],
) -> Vec<i32> {
    let present = faces
        .iter()
        .copied()
        .filter(|face| graph.faces.contains_key(face));
    let skin = Skin::new(graph, present, quality);
    let points = intruders.iter().map(|intruder| intruder.point);
    points.map(|point| skin.winding(point)).collect()
}
