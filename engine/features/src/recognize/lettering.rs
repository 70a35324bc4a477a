//! Embossed and engraved text, and logos: shallow marks of one depth, side by side on one face.
//!
//! 1. Take the pockets and bosses that are shallow, and sort them by the face that they are on.
//! 2. Join those of the same depth that lie near each other into lines.
//! 3. A line of three or more becomes one feature, with the islands inside its letters. The letters
//!    stay as its pieces. Marks that are all equal are a pattern instead, and stay apart.

use std::collections::BTreeMap;

use brepress_brep::{Bounds, Face, FaceId};
use glam::DVec3;
use petgraph::unionfind::UnionFind;

use crate::recognize::candidate::{Candidate, Faces};
use crate::recognize::kind::Kind;
use crate::recognize::survey::{Survey, span};

/// A letter is less deep than this share of its span.
const MAX_DEPTH: f64 = 0.35;
/// Letters of one text differ in depth by less than this share.
const MAX_DEPTH_DIFFERENCE: f64 = 0.05;
/// Marks whose areas are all within this share of the first are a pattern.
const MAX_PATTERN_DIFFERENCE: f64 = 0.02;
/// Each letter reaches out by this share of its span, so neighbours may be one letter apart.
const LETTER_REACH: f64 = 0.5;
/// Fewer marks are as likely to be unrelated features.
const MIN_LETTERS: usize = 3;
/// Only this many marks on a face are joined, since each is compared with every other.
const MAX_LETTERS: usize = 2000;
/// A letter's depth is measured at no more than this many points, as each takes a projection.
const DEPTH_SAMPLES: usize = 32;

/// Where a shallow mark lies.
struct Placement {
    /// The face that it is on.
    host: FaceId,
    /// Its height above that face. It is negative where the mark is engraved.
    height: f64,
    /// The reach of the next letter overlaps this box.
    reach: Bounds,
}

impl Placement {
    fn is_beside(&self, other: &Self) -> bool {
        (self.height / other.height - 1.0).abs() < MAX_DEPTH_DIFFERENCE
            && self.reach.overlaps(&other.reach)
    }
}

/// A candidate that may be a letter.
struct Mark {
    candidate: Candidate,
    placement: Placement,
}

/// Replaces the letters among the candidates with the texts that they form.
pub(super) fn gather(survey: &Survey, candidates: Vec<Candidate>) -> Vec<Candidate> {
    let mut others = Vec::new();
    let mut marks_by_host = BTreeMap::<FaceId, Vec<Mark>>::new();
    for candidate in candidates {
        match placement(survey, &candidate) {
            Some(placement) => {
                let marks = marks_by_host.entry(placement.host).or_default();
                marks.push(Mark {
                    candidate,
                    placement,
                });
            }
            None => others.push(candidate),
        }
    }

    let mut texts = Vec::new();
    for (host, marks) in marks_by_host {
        for letters in lines(marks) {
            match text(survey, host, &letters) {
                Some(text) => texts.push(Candidate {
                    pieces: letters,
                    ..text
                }),
                None => others.extend(letters),
            }
        }
    }

    // The island in an engraved "O" was found as a boss, but now belongs to its text.
    let in_texts: Faces = texts.iter().flat_map(|text| &text.faces).copied().collect();
    others.retain(|candidate| !candidate.faces.is_subset(&in_texts));
    others.extend(texts);
    others
}

/// `None` if the candidate cannot be a letter.
fn placement(survey: &Survey, candidate: &Candidate) -> Option<Placement> {
    // Only candidates on inner loops have a volume, and letters make inner loops in their host.
    if candidate.volume.is_none() || candidate.kind == Kind::Hole {
        return None;
    }
    let graph = survey.graph;
    let opening = survey
        .loops_across(&candidate.faces)
        .map(|ring| &graph[ring])
        .find(|ring| !ring.outer && !candidate.faces.contains(&ring.face))?;
    let points = survey.points(&candidate.faces);
    let height = extreme_height(&graph[opening.face], &points)?;
    let is_shallow = height.abs() < MAX_DEPTH * candidate.size;
    is_shallow.then(|| Placement {
        host: opening.face,
        height,
        reach: Bounds::of(points).grown(LETTER_REACH * candidate.size),
    })
}

/// The signed height of the point that is farthest from a face's surface, among a sample.
fn extreme_height(host: &Face, points: &[DVec3]) -> Option<f64> {
    let start = host.surface.project(*points.first()?, None);
    points
        .iter()
        .step_by(points.len().div_ceil(DEPTH_SAMPLES))
        .map(|&point| {
            let uv = host.surface.project(point, Some(start));
            (point - host.surface.point(uv)).dot(host.normal(uv))
        })
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))
}

/// Divides the marks on one face into groups that lie side by side.
fn lines(marks: Vec<Mark>) -> Vec<Vec<Candidate>> {
    let mut joined = UnionFind::new(marks.len());
    for (later, mark) in marks.iter().enumerate().take(MAX_LETTERS) {
        for (earlier, other) in marks[..later].iter().enumerate() {
            if mark.placement.is_beside(&other.placement) {
                joined.union(later, earlier);
            }
        }
    }
    let mut lines = BTreeMap::<usize, Vec<Candidate>>::new();
    for (index, mark) in marks.into_iter().enumerate() {
        let line = lines.entry(joined.find(index)).or_default();
        line.push(mark.candidate);
    }
    lines.into_values().collect()
}

/// The feature that a line of marks forms, if they are text.
fn text(survey: &Survey, host: FaceId, letters: &[Candidate]) -> Option<Candidate> {
    let letters_differ = letters
        .iter()
        .any(|letter| (letter.area / letters[0].area - 1.0).abs() > MAX_PATTERN_DIFFERENCE);
    if letters.len() < MIN_LETTERS || !letters_differ {
        return None;
    }
    let letter_faces = letters.iter().flat_map(|letter| &letter.faces).copied();
    let faces = with_islands(survey, host, letter_faces.collect())?;
    let volume: f64 = letters.iter().filter_map(|letter| letter.volume).sum();
    let kind = if volume < 0.0 {
        Kind::Concave
    } else {
        Kind::Boss
    };
    let size = span(&survey.points(&faces));
    Some(Candidate {
        volume: Some(volume),
        ..Candidate::new(survey, kind, faces, size)
    })
}

/// The letters' faces with all that can be reached from them without passing over the host. `None`
/// if that leaves the box round the letters, and so leads on into the rest of the solid.
fn with_islands(survey: &Survey, host: FaceId, letters: Faces) -> Option<Faces> {
    let bounds = Bounds::of(survey.points(&letters)).grown(survey.facets.quality.chord());
    let mut escaped = false;
    let faces = survey.graph.flood(letters, |_, next| {
        if next == host {
            return false;
        }
        let mesh = survey.facets.mesh(survey.graph, next);
        escaped |= !mesh.points.iter().all(|&point| bounds.contains(point));
        !escaped
    });
    (!escaped).then_some(faces)
}
