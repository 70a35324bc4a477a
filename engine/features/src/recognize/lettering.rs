//! Embossed and engraved text, and logos: shallow marks of one depth, side by side on one face.
//!
//! They become one feature, with the islands inside the letters. Equal marks are a pattern instead.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::{Candidate, Faces, Kind, Survey, span};
use brepress_brep::{Bounds, FaceId};

/// A letter is at most this deep, as a share of its span.
const SHALLOW: f64 = 0.35;
const FEWEST_LETTERS: usize = 3;
/// Keeps the search for neighbours from growing without bound.
const MOST_LETTERS: usize = 2000;

struct Mark {
    candidate: Candidate,
    /// Negative where it is sunk.
    height: f64,
    room: Bounds,
}

pub(super) fn gather(survey: &Survey, candidates: Vec<Candidate>) -> Vec<Candidate> {
    let (mut found, mut by_host) = (Vec::new(), BTreeMap::<FaceId, Vec<Mark>>::new());
    for candidate in candidates {
        match site(survey, &candidate) {
            Some((host, height, room)) => by_host.entry(host).or_default().push(Mark {
                candidate,
                height,
                room,
            }),
            None => found.push(candidate),
        }
    }
    let mut texts = Vec::new();
    for (host, marks) in by_host {
        let mut lines = UnionFind::new(marks.len());
        for (i, j) in (0..marks.len().min(MOST_LETTERS)).flat_map(|i| (0..i).map(move |j| (i, j))) {
            if (marks[i].height / marks[j].height - 1.0).abs() < 0.05
                && marks[i].room.overlaps(&marks[j].room)
            {
                lines.union(i, j);
            }
        }
        let mut groups = BTreeMap::<usize, Vec<Candidate>>::new();
        marks.into_iter().enumerate().for_each(|(i, mark)| {
            groups
                .entry(lines.find(i))
                .or_default()
                .push(mark.candidate)
        });
        for letters in groups.into_values() {
            let varied = letters
                .iter()
                .any(|letter| (letter.area / letters[0].area - 1.0).abs() > 0.02);
            match text(survey, host, &letters).filter(|_| varied && letters.len() >= FEWEST_LETTERS)
            {
                Some(text) => texts.push(Candidate {
                    pieces: letters,
                    ..text
                }),
                None => found.extend(letters),
            }
        }
    }
    let covered: Faces = texts
        .iter()
        .flat_map(|text| text.faces.iter().copied())
        .collect();
    found.retain(|candidate| !candidate.faces.is_subset(&covered));
    found.extend(texts);
    found
}

/// The face that a shallow mark is on, its height there, and the room in which the next letter would be.
fn site(survey: &Survey, mark: &Candidate) -> Option<(FaceId, f64, Bounds)> {
    let graph = survey.graph;
    mark.volume.filter(|_| mark.kind != Kind::Hole)?;
    let rim = mark.faces.iter().flat_map(|&face| {
        graph
            .coedges(face)
            .filter_map(move |c| graph.loop_across(c.edge, face))
    });
    let host = rim
        .map(|ring| &graph[ring])
        .find(|ring| !ring.outer && !mark.faces.contains(&ring.face))?
        .face;
    let (surface, points) = (&graph[host].surface, survey.points(&mark.faces));
    let hint = Some(surface.project(*points.first()?, None));
    let heights = points
        .iter()
        .step_by(points.len().div_ceil(32))
        .map(|&point| {
            let uv = surface.project(point, hint);
            (point - surface.point(uv)).dot(graph[host].normal(uv))
        });
    let height = heights.max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    (height.abs() < SHALLOW * mark.size)
        .then(|| (host, height, Bounds::of(points).grown(0.5 * mark.size)))
}

/// None if something in a letter leads on into the rest of the solid.
fn text(survey: &Survey, host: FaceId, letters: &[Candidate]) -> Option<Candidate> {
    let own: Faces = letters
        .iter()
        .flat_map(|letter| letter.faces.iter().copied())
        .collect();
    let (room, mut contained) = (
        Bounds::of(survey.points(&own)).grown(survey.facets.quality.chord()),
        true,
    );
    let faces = survey.graph.flood(own, |_, other| {
        let inside = || {
            survey
                .facets
                .mesh(survey.graph, other)
                .points
                .iter()
                .all(|&point| room.contains(point))
        };
        contained &= other == host || inside();
        contained && other != host
    });
    let volume = letters
        .iter()
        .filter_map(|letter| letter.volume)
        .sum::<f64>();
    let (kind, size) = (
        if volume < 0.0 {
            Kind::Concave
        } else {
            Kind::Boss
        },
        span(&survey.points(&faces)),
    );
    contained.then(|| Candidate {
        volume: Some(volume),
        ..Candidate::new(survey, kind, faces, size)
    })
}
