//! Ribs, gussets, and bosses that stand on several faces.
//!
//! Faces that meet in convex edges form a protrusion if its rim is concave and it is small beside the
//! solid. It is a rib if most of it is two flat sides that are close together. A rib may also run out
//! flush with a large face: it is then found from the narrow face on its top.

use glam::{DVec2, DVec3};

use super::{Candidate, Faces, Kind, Survey, span};
use brepress_brep::{Convexity, FaceId};

/// A protrusion's largest share of the solid's area.
const LARGEST_AREA: f64 = 0.2;
/// A rib is at most this thick, as a share of the square root of one side's area.
const THIN: f64 = 0.45;
/// The sides of a rib may be drafted by up to 6° each.
const OPPOSED: f64 = -0.978;

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let graph = survey.graph;
    let stands = |&face: &_| {
        graph
            .neighbours(face)
            .any(|(edge, _)| survey.convexity(edge) == Convexity::Concave)
    };
    let seeds: Vec<_> = survey.faces.iter().copied().filter(stands).collect();
    let standing = survey.groups(seeds.iter().copied(), |edge, _| {
        survey.binds(edge, Convexity::Convex)
    });
    let small = |faces: &Faces| survey.area_of(faces) < LARGEST_AREA * survey.area;
    let (standing, main): (Vec<_>, Vec<_>) = standing.into_iter().partition(small);
    let flush = main
        .iter()
        .flatten()
        .filter_map(|&top| flush_rib(survey, top))
        .filter(small);
    let candidate = |faces: Faces| {
        let size = span(&survey.points(&faces));
        Candidate::new(survey, kind_of(survey, &faces), faces, size)
    };
    let on_several = |faces: &Faces| {
        let rim = faces
            .iter()
            .flat_map(|&face| graph.neighbours(face))
            .filter(|(_, other)| !faces.contains(other));
        rim.into_iter()
            .any(|(edge, _)| graph.uses(edge).iter().all(|&ring| graph[ring].outer))
    };
    // The floor of a hole is ringed by concave edges too.
    let bulges = |faces: &Faces| {
        let is_convex = |(edge, _)| survey.convexity(edge) == Convexity::Convex;
        faces.iter().any(|&face| {
            survey.curving(face) == Convexity::Convex || graph.neighbours(face).any(is_convex)
        })
    };
    standing
        .into_iter()
        .filter(bulges)
        .filter(on_several)
        .chain(flush)
        .map(candidate)
        .collect()
}

pub(super) fn kind_of(survey: &Survey, faces: &Faces) -> Kind {
    let mut by_area: Vec<_> = faces
        .iter()
        .map(|face| (survey.area_of([face]), *face))
        .collect();
    by_area.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut pairs = (0..by_area.len().min(3)).flat_map(|i| (0..i).map(move |j| (i, j)));
    let rib = pairs.any(|(i, j)| {
        by_area[i].0 + by_area[j].0 > 0.5 * survey.area_of(faces)
            && thickness(survey, [by_area[i].1, by_area[j].1]).is_some()
    });
    if rib { Kind::Rib } else { Kind::Boss }
}

/// The distance between two faces that could be the sides of a rib.
fn thickness(survey: &Survey, sides: [FaceId; 2]) -> Option<f64> {
    let graph = survey.graph;
    let [first, second] = sides.map(|side| {
        graph[side]
            .surface
            .is_plane()
            .then(|| graph[side].normal(DVec2::ZERO))
    });
    let normal = first.zip(second).filter(|(a, b)| a.dot(*b) < OPPOSED)?.0;
    let centres = sides.map(|side| {
        let points = &survey.facets.mesh(graph, side).points;
        points.iter().sum::<DVec3>() / points.len() as f64
    });
    let (thickness, [a, b]) = (
        (centres[0] - centres[1]).dot(normal),
        sides.map(|side| survey.area_of([&side])),
    );
    (thickness > 0.0 && thickness < THIN * a.min(b).sqrt() && a.max(b) < 1.5 * a.min(b))
        .then_some(thickness)
}

fn flush_rib(survey: &Survey, top: FaceId) -> Option<Faces> {
    const MOST_EDGES: usize = 8;
    let graph = survey.graph;
    let across = |face: FaceId, wanted: Convexity| -> Faces {
        graph
            .neighbours(face)
            .filter(|&(edge, _)| survey.convexity(edge) == wanted)
            .map(|(_, other)| other)
            .collect()
    };
    if graph.coedges(top).nth(MOST_EDGES).is_some() {
        return None;
    }
    let beside = Vec::from_iter(across(top, Convexity::Convex));
    let mut pairs = (0..beside.len())
        .flat_map(|i| (0..i).map(move |j| [i, j]))
        .map(|pair| pair.map(|i| beside[i]));
    pairs.find_map(|sides| {
        let thickness = thickness(survey, sides)?;
        let narrow =
            |face: &FaceId| survey.area_of([face]) < 1.3 * thickness * survey.face_span(*face);
        let [first, second] = sides.map(|side| across(side, Convexity::Convex));
        let tops: Faces = first
            .intersection(&second)
            .copied()
            .filter(narrow)
            .collect();
        let stands = sides
            .iter()
            .all(|&side| across(side, Convexity::Concave).len() >= 2);
        (stands && tops.contains(&top)).then(|| tops.into_iter().chain(sides).collect())
    })
}
