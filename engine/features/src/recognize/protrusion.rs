//! Ribs, gussets, and bosses that stand on several faces.
//!
//! Faces that meet in convex edges form a protrusion if its rim is concave and it is small beside
//! the solid. It is a rib if most of it is two flat sides that are close together:
//!
//! ```text
//!             top
//!            x---x            x  a convex edge, which holds it together
//!       side |   | side
//!     -------o   o-------     o  a concave edge, where it ends
//! ```
//!
//! A rib may also run out flush with a large face. Convex edges then tie it to the main shape, so
//! it is found from the narrow face on its top instead.

use brepress_brep::{Convexity, FaceId};
use glam::{DVec2, DVec3};

use crate::recognize::candidate::{Candidate, Faces};
use crate::recognize::kind::Kind;
use crate::recognize::survey::{Survey, span};

/// A protrusion's largest share of the solid's area. A larger region is the main shape.
const MAX_AREA: f64 = 0.2;
/// A rib is at most this thick, as a share of the square root of its smaller side's area.
const MAX_RIB_THICKNESS: f64 = 0.45;
/// The cosine between the normals of a rib's sides is below this. Each may be drafted by up to 6°.
const MAX_SIDES_COSINE: f64 = -0.978;
/// One side of a rib has less than this many times the area of the other.
const MAX_SIDES_RATIO: f64 = 1.5;
/// The two sides have more than this share of a rib's area.
const MIN_SIDES_SHARE: f64 = 0.5;
/// The sides are looked for among this many of the largest faces, since the top may be one of them.
const SIDE_CANDIDATES: usize = 3;
/// The top of a flush rib has at most this many edges. It bounds the pairs of sides to try.
const MAX_TOP_EDGES: usize = 8;
/// The mean width of such a top is less than this many times the rib's thickness.
const MAX_TOP_WIDTH: f64 = 1.3;
/// Each side of a flush rib stands on at least this many faces, as a gusset in a corner does.
const MIN_BASE_FACES: usize = 2;

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let seeds = survey
        .faces
        .iter()
        .copied()
        .filter(|&face| survey.has_edge(face, Convexity::Concave));
    let (mut protrusions, main_shapes): (Vec<_>, Vec<_>) = survey
        .regions(seeds, |edge, _| survey.binds(edge, Convexity::Convex))
        .into_iter()
        .partition(|faces| is_small(survey, faces));
    protrusions.retain(|faces| bulges(survey, faces) && stands_on_several(survey, faces));

    for &top in main_shapes.iter().flatten() {
        if let Some(rib) = flush_rib(survey, top)
            && is_small(survey, &rib)
        {
            protrusions.push(rib);
        }
    }

    protrusions
        .into_iter()
        .map(|faces| {
            let size = span(&survey.points(&faces));
            Candidate::new(survey, rib_or_boss(survey, &faces), faces, size)
        })
        .collect()
}

fn is_small(survey: &Survey, faces: &Faces) -> bool {
    survey.area_of(faces) < MAX_AREA * survey.area
}

/// The floor of a hole is ringed by concave edges too, but nothing about it is convex.
fn bulges(survey: &Survey, faces: &Faces) -> bool {
    faces.iter().any(|&face| {
        survey.curving(face) == Convexity::Convex || survey.has_edge(face, Convexity::Convex)
    })
}

/// A protrusion on a single face makes an inner loop in it, and `inner_loop` finds those.
fn stands_on_several(survey: &Survey, faces: &Faces) -> bool {
    faces
        .iter()
        .flat_map(|&face| survey.graph.neighbours(face))
        .any(|(edge, neighbour)| !faces.contains(&neighbour) && survey.is_outer(edge))
}

/// The kind of a protrusion.
pub(super) fn rib_or_boss(survey: &Survey, faces: &Faces) -> Kind {
    let mut largest: Vec<FaceId> = faces.iter().copied().collect();
    largest.sort_by(|&a, &b| survey.face_area(b).total_cmp(&survey.face_area(a)));
    largest.truncate(SIDE_CANDIDATES);

    let min_sides_area = MIN_SIDES_SHARE * survey.area_of(faces);
    let is_rib = pairs(&largest).any(|sides| {
        survey.area_of(&sides) > min_sides_area && rib_thickness(survey, sides).is_some()
    });
    if is_rib { Kind::Rib } else { Kind::Boss }
}

/// Each face with each that comes before it.
fn pairs(faces: &[FaceId]) -> impl Iterator<Item = [FaceId; 2]> {
    faces.iter().enumerate().flat_map(move |(index, &later)| {
        faces[..index].iter().map(move |&earlier| [later, earlier])
    })
}

/// The distance between two faces, if they could be the sides of a rib.
fn rib_thickness(survey: &Survey, [front, back]: [FaceId; 2]) -> Option<f64> {
    let normal = plane_normal(survey, front)?;
    let are_opposed = normal.dot(plane_normal(survey, back)?) < MAX_SIDES_COSINE;
    if !are_opposed {
        return None;
    }
    // It is negative for faces that look at each other across a gap.
    let thickness = (centre(survey, front) - centre(survey, back)).dot(normal);
    let smaller = survey.face_area(front).min(survey.face_area(back));
    let larger = survey.face_area(front).max(survey.face_area(back));
    let is_thin = thickness > 0.0 && thickness < MAX_RIB_THICKNESS * smaller.sqrt();
    let sides_match = larger < MAX_SIDES_RATIO * smaller;
    (is_thin && sides_match).then_some(thickness)
}

fn plane_normal(survey: &Survey, face: FaceId) -> Option<DVec3> {
    let data = &survey.graph[face];
    data.surface.is_plane().then(|| data.normal(DVec2::ZERO))
}

/// The mean of the corners of a face's facets.
fn centre(survey: &Survey, face: FaceId) -> DVec3 {
    let points = &survey.facets.mesh(survey.graph, face).points;
    points.iter().sum::<DVec3>() / points.len() as f64
}

/// The neighbours that a face meets in edges of one convexity.
fn neighbours_over(survey: &Survey, face: FaceId, wanted: Convexity) -> Faces {
    survey
        .graph
        .neighbours(face)
        .filter(|&(edge, _)| survey.convexity(edge) == wanted)
        .map(|(_, neighbour)| neighbour)
        .collect()
}

/// The faces of the rib that has this face on its top, if there is one.
fn flush_rib(survey: &Survey, top: FaceId) -> Option<Faces> {
    if survey.graph.coedges(top).nth(MAX_TOP_EDGES).is_some() {
        return None;
    }
    let beside = Vec::from_iter(neighbours_over(survey, top, Convexity::Convex));
    for sides in pairs(&beside) {
        let Some(thickness) = rib_thickness(survey, sides) else {
            continue;
        };
        let mut faces = tops_between(survey, sides, thickness);
        let stands = sides
            .iter()
            .all(|&side| neighbours_over(survey, side, Convexity::Concave).len() >= MIN_BASE_FACES);
        if stands && faces.contains(&top) {
            faces.extend(sides);
            return Some(faces);
        }
    }
    None
}

/// The narrow faces that both sides of a rib meet in convex edges. The large face that the rib runs
/// out into meets them so too, but is not narrow.
fn tops_between(survey: &Survey, sides: [FaceId; 2], thickness: f64) -> Faces {
    let [front, back] = sides.map(|side| neighbours_over(survey, side, Convexity::Convex));
    let max_width = MAX_TOP_WIDTH * thickness;
    front
        .intersection(&back)
        .copied()
        .filter(|&face| survey.face_area(face) < max_width * survey.face_span(face))
        .collect()
}
