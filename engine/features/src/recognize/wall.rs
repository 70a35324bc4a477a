//! Thin walls: pairs of faces that look away from each other across a little material.
//!
//! Rays from each face find what lies behind it, so one face may pair with many. A pair counts if a
//! ball as wide as the wall fits between its faces, which rules out the two rims of a narrow strip.

use std::collections::BTreeMap;

use super::{Survey, span};
use brepress_brep::facets::{Skin, Spot};
use brepress_brep::{Convexity, FaceId};

/// Rays for a whole solid, and the fewest for one face.
const RAYS: f64 = 3000.0;
const FEWEST_RAYS: usize = 10;
/// The cosine of 8°: both sides of a wall may be drafted.
const OPPOSED: f64 = -0.99;
/// A wall's thickness varies by at most this share.
const TAPER: f64 = 0.6;
/// Its wider face is at least this many thicknesses wide, unless it flows on from another wall.
const WIDTH: f64 = 1.2;

#[derive(Clone)]
pub struct Pair {
    pub faces: [FaceId; 2],
    pub thickness: f64,
    /// Where the two lie over each other.
    pub area: f64,
    /// That of the wider face.
    pub width: f64,
    /// A spot on each face, in the order of `faces`, where the wall has that thickness.
    pub across: [Spot; 2],
}

impl Pair {
    pub fn is_as_thick(&self, other: &Self) -> bool {
        (self.thickness / other.thickness - 1.0).abs() < 0.02
    }
}

#[derive(Default)]
struct Tally {
    rays: usize,
    crossings: Vec<[Spot; 2]>,
    areas: [f64; 2],
    ball_fits: bool,
}

/// The pairs that are at most `limit` apart.
pub fn face_pairs(survey: &Survey, skin: &Skin, limit: f64) -> Vec<Pair> {
    let judged = tally(survey, skin, limit)
        .into_iter()
        .filter_map(|(faces, tally)| judge(survey, faces, tally));
    let (mut pairs, mut narrow) = (Vec::new(), Vec::new());
    for (pair, stands_alone) in judged.filter(|(pair, _)| pair.thickness <= limit * (1.0 + 1e-4)) {
        if stands_alone {
            &mut pairs
        } else {
            &mut narrow
        }
        .push(pair);
    }
    let mut done = 0;
    while let Some(known) = pairs.get(done).cloned() {
        let flows = |face: FaceId| {
            let mut beside = survey
                .graph
                .neighbours(face)
                .filter(|&(edge, _)| survey.convexity(edge) == Convexity::Smooth);
            known.faces.contains(&face) || beside.any(|(_, other)| known.faces.contains(&other))
        };
        pairs.extend(narrow.extract_if(.., |pair| {
            pair.is_as_thick(&known) && pair.faces.into_iter().all(flows)
        }));
        done += 1;
    }
    pairs
}

fn tally(survey: &Survey, skin: &Skin, limit: f64) -> BTreeMap<[FaceId; 2], Tally> {
    let mut tallies = BTreeMap::<_, Tally>::new();
    for &face in &survey.faces {
        let area = skin.area(face);
        let count = ((RAYS * area / survey.area) as usize).clamp(FEWEST_RAYS, RAYS as usize);
        for spot in skin.samples(face, count) {
            let hits = skin.hits(spot.point, -spot.normal, [0.0, 1.1 * limit]);
            let Some(hit) = hits.iter().find(|hit| hit.leaves && hit.face != face) else {
                continue;
            };
            let behind = skin.foot(hit.face, hit.uv, spot.point);
            let tally = tallies
                .entry([face.min(hit.face), face.max(hit.face)])
                .or_default();
            tally.rays += 1;
            if spot.normal.dot(behind.normal) < OPPOSED {
                tally.crossings.push(if face < hit.face {
                    [spot, behind]
                } else {
                    [behind, spot]
                });
                tally.areas[usize::from(face > hit.face)] += area / count as f64;
                tally.ball_fits = tally.ball_fits
                    || skin.distance(spot.point.midpoint(behind.point))
                        > 0.4 * spot.point.distance(behind.point);
            }
        }
    }
    tallies
}

/// Also says whether the pair is a wall on its own.
fn judge(survey: &Survey, faces: [FaceId; 2], mut tally: Tally) -> Option<(Pair, bool)> {
    let apart = |[a, b]: &[Spot; 2]| a.point.distance(b.point);
    tally
        .crossings
        .sort_by(|a, b| apart(a).total_cmp(&apart(b)));
    let count = tally.crossings.len();
    let across = *tally.crossings.get(count / 2)?;
    let thickness = apart(&across);
    let [a, b] = faces.map(|face| &*survey.graph[face].surface);
    let alike = a.is_plane() == b.is_plane() || a.is_free_form() || b.is_free_form();
    let is_rod = faces
        .iter()
        .all(|&face| survey.curving(face) == Convexity::Convex);
    let is_even = apart(&tally.crossings[count * 9 / 10]) - apart(&tally.crossings[count / 10])
        < TAPER * thickness;
    if !alike || is_rod || !is_even || 10 * count < 6 * tally.rays {
        return None;
    }
    let width = |face: FaceId| {
        survey.area_of([&face]) / span(&survey.facets.mesh(survey.graph, face).points)
    };
    let (width, area) = (
        width(faces[0]).max(width(faces[1])),
        tally.areas[0].max(tally.areas[1]),
    );
    Some((
        Pair {
            faces,
            thickness,
            area,
            width,
            across,
        },
        tally.ball_fits && width > WIDTH * thickness,
    ))
}
