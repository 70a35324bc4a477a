//! Thin walls: pairs of faces that look away from each other across a little material.
//!
//! ```text
//!     ----+------+------+-----(  )-----    front face
//!         |      |      |    (ball)        rays go in, against the normal
//!     ----v------v------v-----(  )-----    back face
//! ```
//!
//! 1. Cast rays from samples of each face into the material, and note the face where each leaves
//!    it. One face may pair with many.
//! 2. Keep the pairs that most of their rays cross squarely, at an even distance.
//! 3. A pair is a wall on its own if it is wider than it is thick and a ball nearly as wide as the
//!    wall fits between its faces. That rules out the two rims of a narrow strip.
//! 4. Any other pair counts if it flows on smoothly from a wall of the same thickness, as a tight
//!    bend does.
//!
//! All measures come from samples, so a very small overlap of two large faces can be missed.

use std::collections::BTreeMap;

use brepress_brep::facets::{Skin, Spot};
use brepress_brep::tolerance::recognition::{SAME_THICKNESS, THICKNESS_MARGIN};
use brepress_brep::{Convexity, FaceId};

use crate::recognize::survey::Survey;

/// The rays for a whole solid, which its faces share by area.
const RAYS_PER_SOLID: usize = 3000;
/// Small faces get this many nevertheless, so that their rays can be counted in tenths.
const MIN_RAYS_PER_FACE: usize = 10;
/// Rays are this many times as long as the thickest wall, since one may cross at a slant.
const RAY_LENGTH: f64 = 1.1;
/// The cosine between the normals of a wall's faces is below this. It allows 8° of draft in all.
const MAX_FACES_COSINE: f64 = -0.99;
/// At least this many in ten of the rays between two faces must find them opposed.
const MIN_OPPOSED_TENTHS: usize = 6;
/// Without its thinnest and thickest tenths, a wall's thickness varies by less than this share.
const MAX_TAPER: f64 = 0.6;
/// The radius of the ball, as a share of the thickness. A half would touch both faces.
const BALL_RADIUS: f64 = 0.4;
/// The wider face is more than this many thicknesses wide, unless it flows on from another wall.
const MIN_WIDTH: f64 = 1.2;

/// The two faces of a wall.
#[derive(Clone)]
pub(crate) struct Pair {
    pub faces: [FaceId; 2],
    /// The median distance between them.
    pub thickness: f64,
    /// The area in which the two lie over each other.
    pub area: f64,
    /// The mean width of the wider face.
    pub width: f64,
    /// A spot on each face, in the order of `faces`, where the wall has that thickness.
    pub across: [Spot; 2],
}

impl Pair {
    pub fn is_as_thick(&self, other: &Self) -> bool {
        (self.thickness / other.thickness - 1.0).abs() < SAME_THICKNESS
    }

    /// Whether each face is one of the other wall's, or is tangent to one of them.
    fn flows_on_from(&self, other: &Self, survey: &Survey) -> bool {
        self.faces.iter().all(|&face| {
            other.faces.contains(&face)
                || survey.graph.neighbours(face).any(|(edge, neighbour)| {
                    survey.is_smooth(edge) && other.faces.contains(&neighbour)
                })
        })
    }
}

/// What the rays between two faces have found. Arrays hold the face with the lower id first.
#[derive(Default)]
struct Tally {
    rays: usize,
    /// The two ends of each ray that found the faces opposed.
    crossings: Vec<[Spot; 2]>,
    /// The area of each face that those rays stand for.
    areas: [f64; 2],
    ball_fits: bool,
}

/// The pairs that are at most `limit` apart.
pub(crate) fn face_pairs(survey: &Survey, skin: &Skin, limit: f64) -> Vec<Pair> {
    let max_thickness = limit * (1.0 + THICKNESS_MARGIN);
    let mut walls = Vec::new();
    let mut narrow = Vec::new();
    for (faces, tally) in cast_rays(survey, skin, limit) {
        let ball_fits = tally.ball_fits;
        let pair = as_pair(survey, faces, tally);
        let Some(pair) = pair.filter(|pair| pair.thickness <= max_thickness) else {
            continue;
        };
        if ball_fits && pair.width > MIN_WIDTH * pair.thickness {
            walls.push(pair);
        } else {
            narrow.push(pair);
        }
    }

    // The list is its own queue: a narrow pair that joins it can bring in further ones.
    let mut next = 0;
    while let Some(wall) = walls.get(next).cloned() {
        walls.extend(narrow.extract_if(.., |pair| {
            pair.is_as_thick(&wall) && pair.flows_on_from(&wall, survey)
        }));
        next += 1;
    }
    walls
}

fn cast_rays(survey: &Survey, skin: &Skin, limit: f64) -> BTreeMap<[FaceId; 2], Tally> {
    let mut tallies = BTreeMap::<_, Tally>::new();
    for &face in &survey.faces {
        let area = skin.area(face);
        let share = RAYS_PER_SOLID as f64 * area / survey.area;
        let rays = (share as usize).clamp(MIN_RAYS_PER_FACE, RAYS_PER_SOLID);
        let area_per_ray = area / rays as f64;
        for spot in skin.samples(face, rays) {
            let hits = skin.hits(spot.point, -spot.normal, [0.0, RAY_LENGTH * limit]);
            let Some(exit) = hits.iter().find(|hit| hit.leaves && hit.face != face) else {
                continue;
            };
            // The ray hits a facet. The thickness is measured to the exact surface.
            let behind = skin.foot(exit.face, exit.uv, spot.point);
            let faces = [face.min(exit.face), face.max(exit.face)];
            let tally = tallies.entry(faces).or_default();
            tally.rays += 1;
            if spot.normal.dot(behind.normal) < MAX_FACES_COSINE {
                if face < exit.face {
                    tally.crossings.push([spot, behind]);
                    tally.areas[0] += area_per_ray;
                } else {
                    tally.crossings.push([behind, spot]);
                    tally.areas[1] += area_per_ray;
                }
                tally.ball_fits = tally.ball_fits || ball_fits(skin, &spot, &behind);
            }
        }
    }
    tallies
}

/// Whether no face comes near the point midway between two sides of a wall.
fn ball_fits(skin: &Skin, front: &Spot, back: &Spot) -> bool {
    let clearance = skin.distance(front.point.midpoint(back.point));
    clearance > BALL_RADIUS * front.point.distance(back.point)
}

fn length([front, back]: &[Spot; 2]) -> f64 {
    front.point.distance(back.point)
}

/// Measures the wall between two faces, if their rays show one.
fn as_pair(survey: &Survey, faces: [FaceId; 2], tally: Tally) -> Option<Pair> {
    let mut crossings = tally.crossings;
    crossings.sort_by(|a, b| length(a).total_cmp(&length(b)));
    let count = crossings.len();
    let median = *crossings.get(count / 2)?;
    let thickness = length(&median);

    let taper = length(&crossings[count * 9 / 10]) - length(&crossings[count / 10]);
    let is_even = taper < MAX_TAPER * thickness;
    let is_mostly_opposed = 10 * count >= MIN_OPPOSED_TENTHS * tally.rays;
    if !is_even || !is_mostly_opposed || !surfaces_can_pair(survey, faces) {
        return None;
    }
    let widths = faces.map(|face| survey.face_area(face) / survey.face_span(face));
    Some(Pair {
        faces,
        thickness,
        area: tally.areas[0].max(tally.areas[1]),
        width: widths[0].max(widths[1]),
        across: median,
    })
}

fn surfaces_can_pair(survey: &Survey, faces: [FaceId; 2]) -> bool {
    let [front, back] = faces.map(|face| &*survey.graph[face].surface);
    // A plane is parallel to no curved surface, but a free-form surface may be flat.
    let are_alike =
        front.is_plane() == back.is_plane() || front.is_free_form() || back.is_free_form();
    // The two halves of a rod look away from each other too.
    let is_rod = faces
        .iter()
        .all(|&face| survey.curving(face) == Convexity::Convex);
    are_alike && !is_rod
}
