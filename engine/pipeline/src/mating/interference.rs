//! Removals that fill the room of another part.
//!
//! Points just under each part's surface are tested against its simplified neighbours. A point that is
//! swallowed is followed back through the records, to the feature whose return sets it free. Overlaps that
//! the original had are never set free, so they are not reported.

use std::collections::{BTreeSet, HashMap};

use glam::DVec3;

use super::{Layout, Probed, Sampled};
use brepress_brep::facets::{Facets, Quality, Skin};
use brepress_brep::{Bounds, FaceId, Graph};
use brepress_features::reduce::Reduced;
use brepress_model::assembly::Placed;

/// Points lie this share of their part's diagonal under its surface, or halfway through a thinner wall.
/// That is deeper than the chords of a hole around them reach in.
const DEPTH: f64 = 4e-3;

/// A removal, or some members of a pattern, that makes its part overlap others.
pub struct Overlap {
    pub part: usize,
    pub feature: usize,
    pub count: usize,
    pub faces: Vec<(FaceId, Vec<u32>)>,
    pub others: BTreeSet<usize>,
}

/// Walls and envelopes only stand in for their parts, so they are not judged.
pub fn overlaps(parts: &[Reduced], placed: &[Placed]) -> Vec<Overlap> {
    let exact = |part: &Reduced| {
        let mut body = part.coarsest.clone();
        let stand_ins = part
            .features
            .iter()
            .rev()
            .filter(|(feature, _)| feature.kind.replaces_solid());
        stand_ins.for_each(|(_, record)| _ = record.undo.clone().apply(&mut body));
        Graph::new(body)
    };
    let graphs: Vec<_> = parts.iter().map(exact).collect();
    let swallowed = swallowed(&Layout::new(&graphs, placed), parts);
    let each = graphs.into_iter().zip(swallowed).enumerate();
    each.flat_map(|(part, (graph, points))| culprits(part, &parts[part], graph, points))
        .collect()
}

fn points_under(part: &Probed, face: &Sampled) -> Vec<DVec3> {
    let depth = DEPTH * part.bounds.diagonal();
    let spots = face
        .spots
        .iter()
        .filter(|_| part.skin.graph.solid_of(face.face).is_some());
    let under = spots.map(|spot| {
        let hits = part.skin.hits(spot.point, -spot.normal, [0.0, 2.0 * depth]);
        let far_side = hits.iter().find(|hit| hit.leaves && hit.face != face.face);
        spot.point - spot.normal * far_side.map_or(depth, |hit| hit.distance / 2.0)
    });
    under.collect()
}

/// For each part, the points of others that are inside it, each with the part that it is from.
fn swallowed(layout: &Layout, parts: &[Reduced]) -> Vec<Vec<(DVec3, usize)>> {
    let (mut swallowed, mut known) = (vec![Vec::new(); parts.len()], HashMap::new());
    for pairing in layout.pairings() {
        for side in [0, 1]
            .into_iter()
            .filter(|side| !parts[pairing.parts[1 - side]].features.is_empty())
        {
            let (guest, host) = (pairing.parts[side], pairing.parts[1 - side]);
            let Probed { skin, bounds, .. } = &layout.parts[host];
            let is_clear = |point| {
                skin.faces_near(point, skin.facets.quality.chord())
                    .is_empty()
            };
            for (index, face) in layout.near_faces(&pairing, side) {
                let points = known
                    .entry((guest, index))
                    .or_insert_with(|| points_under(&layout.parts[guest], face));
                let points = points
                    .iter()
                    .map(|&point| pairing.into_other[side].transform_point3(point));
                let inside = points.filter(|&point| {
                    bounds.contains(point) && skin.encloses(point) && is_clear(point)
                });
                swallowed[host].extend(inside.map(|point| (point, guest)));
            }
        }
    }
    swallowed
}

fn culprits(
    part: usize,
    reduced: &Reduced,
    mut graph: Graph,
    mut points: Vec<(DVec3, usize)>,
) -> Vec<Overlap> {
    let mut found = Vec::new();
    let features = reduced
        .features
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, (feature, _))| !feature.kind.replaces_solid());
    for (index, (_, record)) in features {
        if points.is_empty() {
            break;
        }
        graph.apply(record.undo.clone());
        let facets = Facets::new(reduced.quality);
        let bounds = |faces: &[FaceId]| {
            Bounds::of(
                faces
                    .iter()
                    .filter(|face| graph.faces.contains_key(face))
                    .flat_map(|&face| facets.mesh(&graph, face).points.clone()),
            )
        };
        let members: Vec<_> = record
            .recipes
            .iter()
            .map(|recipe| bounds(recipe.faces()))
            .collect();
        // What a removal fills can reach past the faces that it takes.
        let member_near = |point: DVec3| {
            let distances = members
                .iter()
                .map(|bounds| (bounds.distance(point), bounds.diagonal()));
            let near = distances
                .enumerate()
                .filter(|(_, (distance, diagonal))| *distance <= diagonal / 2.0);
            near.min_by(|a, b| a.1.0.total_cmp(&b.1.0))
                .map(|(member, _)| member)
        };
        let near: Vec<_> = points
            .extract_if(.., |(point, _)| member_near(*point).is_some())
            .collect();
        let (mut guilty, mut others) = (BTreeSet::new(), BTreeSet::new());
        for (&(point, other), is_freed) in
            near.iter().zip(freed(&mut graph, reduced.quality, &near))
        {
            if is_freed {
                guilty.extend(member_near(point));
                others.insert(other);
            } else {
                points.push((point, other));
            }
        }
        if !guilty.is_empty() {
            let faces = guilty
                .iter()
                .flat_map(|&member| record.recipes[member].faces());
            let faces = faces
                .filter_map(|face| Some((*face, graph.faces.get(face)?.sources.clone())))
                .collect();
            found.push(Overlap {
                part,
                feature: index,
                count: guilty.len(),
                faces,
                others,
            });
        }
        graph.commit();
    }
    found
}

/// Whether the edit in the journal takes each point out of the body. Only the faces that it touches can
/// change how often a ray from the point leaves.
fn freed(graph: &mut Graph, quality: Quality, points: &[(DVec3, usize)]) -> Vec<bool> {
    if points.is_empty() {
        return Vec::new();
    }
    let touched = Facets::touched_faces(graph, graph.journal());
    let [before, after] = [(); 2].map(|()| {
        graph.flip();
        let skin = Skin::new(
            graph,
            touched
                .iter()
                .copied()
                .filter(|face| graph.faces.contains_key(face)),
            quality,
        );
        Vec::from_iter(points.iter().map(|&(point, _)| skin.winding(point)))
    });
    before
        .iter()
        .zip(after)
        .map(|(&before, after)| after < before)
        .collect()
}
