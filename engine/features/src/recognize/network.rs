//! Joins fillets or chamfers that meet end to end into one feature.
//!
//! The ribbons round a corner can only be removed together, with the corner patch between them:
//!
//! ```text
//!     ==========+-------+
//!       ribbon  | patch |
//!     ==========+-------+
//!               ‖ribbon ‖
//!               ‖       ‖
//! ```
//!
//! 1. Find the corner patches: small faces on which ribbons end.
//! 2. Flood over ribbons and patches without crossing a rail. Each region is a candidate.
//! 3. Divide each into ribbons of one size, and those into tangent chains. These are the pieces
//!    that are tried if the whole cannot go.
//! 4. A ribbon that lies on another meets it in a rail, so it is a feature of its own. Rank it so
//!    that it is tried first.

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::tolerance::recognition::SAME_BLEND_SIZE;
use brepress_brep::{EdgeId, FaceId};

use crate::recognize::candidate::{Candidate, Faces, Ribbon, index_by_face};
use crate::recognize::kind::Kind;
use crate::recognize::survey::Survey;

/// A corner patch spans at most this many times the size of its largest ribbon.
const MAX_PATCH_SPAN: f64 = 4.5;
/// Two chamfers meet in an edge, so it takes three to leave a patch between them.
const MIN_CHAMFERS_AT_PATCH: usize = 3;
/// Each pass of the ranking settles one more layer of ribbons that lie on each other. The number is
/// fixed because two networks can each lie on the other, and would never settle.
const RANKING_PASSES: usize = 3;

/// What holds the faces of one candidate together, from the loosest bond to the tightest.
#[derive(Clone, Copy)]
enum Grouping {
    Connected,
    SameSize,
    TangentChain,
}

impl Grouping {
    fn tighter(self) -> Option<Self> {
        match self {
            Self::Connected => Some(Self::SameSize),
            Self::SameSize => Some(Self::TangentChain),
            Self::TangentChain => None,
        }
    }
}

/// All ribbons of one kind on a solid.
struct Network<'a> {
    survey: &'a Survey<'a>,
    kind: Kind,
    ribbons: Vec<Ribbon>,
    ribbon_of: BTreeMap<FaceId, usize>,
    rails: BTreeSet<EdgeId>,
}

/// The features that the ribbons form. `kind` is `Fillet` or `Chamfer`.
pub(super) fn candidates(survey: &Survey, kind: Kind, ribbons: Vec<Ribbon>) -> Vec<Candidate> {
    let network = Network {
        survey,
        kind,
        ribbon_of: index_by_face(ribbons.iter().map(|ribbon| &ribbon.faces)),
        rails: ribbons.iter().flat_map(Ribbon::rail_edges).collect(),
        ribbons,
    };
    let mut members: Faces = network.ribbon_of.keys().copied().collect();
    members.extend(survey.faces.iter().filter(|&&face| network.is_patch(face)));

    let regions = network.regions(&members, Grouping::Connected);
    let mut found = network.candidates(regions, Grouping::Connected);
    rank_upper_first(survey, &mut found);
    found
}

impl Network<'_> {
    /// The size of the ribbon that a face belongs to.
    fn size(&self, face: FaceId) -> Option<f64> {
        let &ribbon = self.ribbon_of.get(&face)?;
        Some(self.ribbons[ribbon].size)
    }

    /// Whether it is a small face on which ribbons end, and which supports none.
    fn is_patch(&self, face: FaceId) -> bool {
        let survey = self.survey;
        let is_chamfer = self.kind == Kind::Chamfer;
        // Chamfers meet in flat patches, and fillets in curved ones.
        let surface_fits = survey.graph[face].surface.is_plane() == is_chamfer;
        if !surface_fits || self.ribbon_of.contains_key(&face) {
            return false;
        }

        let mut ending_sizes = BTreeMap::new();
        let mut borders_other_faces = false;
        for (edge, neighbour) in survey.graph.neighbours(face) {
            if self.rails.contains(&edge) {
                return false;
            }
            match self.size(neighbour) {
                Some(size) if is_chamfer || survey.is_smooth(edge) => {
                    ending_sizes.insert(neighbour, size);
                }
                _ => borders_other_faces = true,
            }
        }
        let enough_ribbons = if is_chamfer {
            ending_sizes.len() >= MIN_CHAMFERS_AT_PATCH && !borders_other_faces
        } else {
            !ending_sizes.is_empty()
        };
        let largest = ending_sizes.into_values().fold(0.0, f64::max);
        enough_ribbons && survey.face_span(face) < MAX_PATCH_SPAN * largest
    }

    fn regions(&self, members: &Faces, grouping: Grouping) -> Vec<Faces> {
        self.survey.regions(members.iter().copied(), |edge, to| {
            members.contains(&to) && self.joins(edge, to, grouping)
        })
    }

    /// Whether the face `to` is in one candidate with the face on the other side of the edge.
    fn joins(&self, edge: EdgeId, to: FaceId, grouping: Grouping) -> bool {
        if self.rails.contains(&edge) {
            return false;
        }
        match grouping {
            Grouping::Connected => true,
            Grouping::SameSize => self.keeps_size(edge, to),
            Grouping::TangentChain => self.keeps_size(edge, to) && self.survey.is_smooth(edge),
        }
    }

    /// A patch has no size, and goes with ribbons of any.
    fn keeps_size(&self, edge: EdgeId, to: FaceId) -> bool {
        let from = self.survey.graph.face_across(edge, to);
        match (from.and_then(|from| self.size(from)), self.size(to)) {
            (Some(before), Some(after)) => (before - after).abs() < SAME_BLEND_SIZE * before,
            _ => true,
        }
    }

    /// A candidate for each region that holds a ribbon. `grouping` is what made the regions.
    fn candidates(&self, regions: Vec<Faces>, grouping: Grouping) -> Vec<Candidate> {
        let mut found = Vec::new();
        for faces in regions {
            let ribbons = self.ribbons_in(&faces);
            let Some(size) = ribbons.iter().map(|ribbon| ribbon.size).reduce(f64::max) else {
                continue;
            };
            let pieces = self.pieces(&faces, grouping);
            found.push(Candidate {
                ribbons,
                pieces,
                ..Candidate::new(self.survey, self.kind, faces, size)
            });
        }
        found
    }

    fn ribbons_in(&self, faces: &Faces) -> Vec<Ribbon> {
        let indices: BTreeSet<usize> = faces
            .iter()
            .filter_map(|face| self.ribbon_of.get(face).copied())
            .collect();
        indices
            .into_iter()
            .map(|index| self.ribbons[index].clone())
            .collect()
    }

    /// Divides a region by the first tighter grouping that does not leave it whole.
    fn pieces(&self, faces: &Faces, grouping: Grouping) -> Vec<Candidate> {
        let Some(tighter) = grouping.tighter() else {
            return Vec::new();
        };
        let regions = self.regions(faces, tighter);
        if regions.len() == 1 {
            self.pieces(faces, tighter)
        } else {
            self.candidates(regions, tighter)
        }
    }
}

/// Raises the rank of each candidate just above the ranks of those that lie on it.
fn rank_upper_first(survey: &Survey, found: &mut [Candidate]) {
    let candidate_of = index_by_face(found.iter().map(|candidate| &candidate.faces));
    for _ in 0..RANKING_PASSES {
        for upper in 0..found.len() {
            let least_rank = found[upper].rank.next_up();
            for face in faces_at_rails(survey, &found[upper]) {
                if let Some(&lower) = candidate_of.get(&face)
                    && lower != upper
                {
                    found[lower].rank = found[lower].rank.max(least_rank);
                }
            }
        }
    }
}

/// The faces on both sides of a candidate's rails: its own, and its supports.
fn faces_at_rails(survey: &Survey, candidate: &Candidate) -> Vec<FaceId> {
    let graph = survey.graph;
    let rails = candidate.ribbons.iter().flat_map(Ribbon::rail_edges);
    rails
        .flat_map(|edge| graph.uses(edge))
        .map(|&ring| graph[ring].face)
        .collect()
}
