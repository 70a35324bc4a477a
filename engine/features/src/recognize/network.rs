//! Ribbons that meet end to end, with the corner patches between them, go as one feature.
//!
//! A ribbon that lies on another is a feature of its own, and is tried first.

use std::collections::{BTreeMap, BTreeSet};

use super::{Candidate, Faces, Kind, Ribbon, Survey};
use brepress_brep::{Convexity, EdgeId, FaceId};

/// A corner patch spans at most this many times the size of its largest ribbon.
const PATCH_SPAN: f64 = 4.5;

struct Network<'a> {
    survey: &'a Survey<'a>,
    kind: Kind,
    ribbons: Vec<Ribbon>,
    owner: BTreeMap<FaceId, usize>,
    rails: BTreeSet<EdgeId>,
    patches: Faces,
}

/// `is_corner` tells whether a face's surface would do for a corner patch.
pub(super) fn candidates(
    survey: &Survey,
    kind: Kind,
    ribbons: Vec<Ribbon>,
    is_corner: impl Fn(FaceId) -> bool,
) -> Vec<Candidate> {
    let owner = ribbons
        .iter()
        .enumerate()
        .flat_map(|(i, ribbon)| ribbon.faces.iter().map(move |&face| (face, i)));
    let rails = ribbons
        .iter()
        .flat_map(|ribbon| ribbon.rails.iter().flatten().copied())
        .collect();
    let mut network = Network {
        survey,
        kind,
        owner: owner.collect(),
        rails,
        ribbons,
        patches: Faces::new(),
    };
    let others = survey
        .faces
        .iter()
        .copied()
        .filter(|face| !network.owner.contains_key(face));
    network.patches = others
        .filter(|&face| is_corner(face) && network.is_patch(face))
        .collect();

    let members = network
        .owner
        .keys()
        .chain(&network.patches)
        .copied()
        .collect();
    let mut found = network.split(&members, 0);
    network.rank(&mut found);
    found
}

impl Network<'_> {
    fn size(&self, face: FaceId) -> Option<f64> {
        self.owner
            .get(&face)
            .map(|&ribbon| self.ribbons[ribbon].size)
    }

    /// A small face on which ribbons end, and which supports none.
    fn is_patch(&self, face: FaceId) -> bool {
        let (survey, mut ends, mut others) = (self.survey, BTreeMap::new(), 0);
        for (edge, other) in survey.graph.neighbours(face) {
            let blends_in =
                self.kind == Kind::Chamfer || survey.convexity(edge) == Convexity::Smooth;
            match self.size(other) {
                _ if self.rails.contains(&edge) => return false,
                Some(size) if blends_in => drop(ends.insert(other, size)),
                _ => others += 1,
            }
        }
        let enough = if self.kind == Kind::Chamfer {
            ends.len() > 2 && others == 0
        } else {
            !ends.is_empty()
        };
        enough && survey.face_span(face) < PATCH_SPAN * ends.into_values().fold(0.0, f64::max)
    }

    /// Whole networks at depth 0; those of one size at 1; tangent chains at 2.
    fn split(&self, members: &Faces, depth: usize) -> Vec<Candidate> {
        let (survey, graph) = (self.survey, self.survey.graph);
        let joins = |edge: EdgeId, to: FaceId| {
            let sizes = graph
                .face_across(edge, to)
                .and_then(|from| self.size(from))
                .zip(self.size(to));
            let alike = sizes.is_none_or(|(a, b)| (a - b).abs() < 0.05 * a);
            let smooth = survey.convexity(edge) == Convexity::Smooth;
            members.contains(&to)
                && !self.rails.contains(&edge)
                && [true, alike, alike && smooth][depth]
        };
        let groups = survey.groups(members.iter().copied(), joins);
        if depth > 0 && groups.len() == 1 {
            return if depth < 2 {
                self.split(members, depth + 1)
            } else {
                Vec::new()
            };
        }
        let candidate = |faces: Faces| {
            let own: BTreeSet<_> = faces
                .iter()
                .filter_map(|face| self.owner.get(face))
                .collect();
            let ribbons: Vec<_> = own
                .into_iter()
                .map(|&ribbon| self.ribbons[ribbon].clone())
                .collect();
            let size = ribbons.iter().map(|ribbon| ribbon.size).reduce(f64::max)?;
            let pieces = if depth < 2 {
                self.split(&faces, depth + 1)
            } else {
                Vec::new()
            };
            Some(Candidate {
                ribbons,
                pieces,
                ..Candidate::new(survey, self.kind, faces, size)
            })
        };
        groups.into_iter().filter_map(candidate).collect()
    }

    fn rank(&self, found: &mut [Candidate]) {
        const DEEPEST_STACK: usize = 3;
        let graph = self.survey.graph;
        let place = found
            .iter()
            .enumerate()
            .flat_map(|(i, each)| each.faces.iter().map(move |&face| (face, i)));
        let place: BTreeMap<_, _> = place.collect();
        for upper in (0..found.len()).cycle().take(DEEPEST_STACK * found.len()) {
            let rails = found[upper]
                .ribbons
                .iter()
                .flat_map(|ribbon| ribbon.rails.iter().flatten());
            let below = rails
                .flat_map(|&edge| graph.uses(edge))
                .filter_map(|&ring| place.get(&graph[ring].face));
            for lower in below
                .copied()
                .filter(|&lower| lower != upper)
                .collect::<Vec<_>>()
            {
                found[lower].rank = found[lower].rank.max(found[upper].rank.next_up());
            }
        }
    }
}
