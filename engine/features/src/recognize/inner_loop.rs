//! Holes, pockets and bosses that are bounded by inner loops of other faces, their hosts.
//!
//! ```text
//!                                             +----+
//!     --o    o------o        o-----o      o---o    o--     o  an inner loop of a host
//!       |    |      |        |     |      |
//!       |    |      +--------+     +-o  o-+
//!     --o    o-----------------------o  o-------------
//!        hole         pocket      counterbore   boss
//! ```
//!
//! 1. Cut the face adjacency graph along all inner loops, which leaves groups of faces.
//! 2. Tell the groups that sink into their hosts from those that rise from them.
//! 3. Join the steps of a counterbore into one hole, and likewise a chamber with the passages that
//!    lead to it. Anything else that is nested is a feature of its own.
//! 4. A sunk group is a hole if it is round or has several openings, and otherwise a pocket. A
//!    raised group is a boss or a rib if it is small beside the solid.
//!
//! A feature that crosses an edge of its host makes no inner loop. `depression` and `protrusion`
//! find those.

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::{Convexity, LoopId, Surface};
use glam::DVec3;
use petgraph::unionfind::UnionFind;

use crate::recognize::candidate::{Candidate, Faces, index_by_face};
use crate::recognize::kind::Kind;
use crate::recognize::protrusion::rib_or_boss;
use crate::recognize::survey::{Survey, span};

/// A boss's largest share of its solid's area. A bolt's shank exceeds this limit or one of the next
/// two, and a bearing seat on a cover does not.
const MAX_BOSS_AREA: f64 = 0.25;
/// A boss's largest share of its solid's volume.
const MAX_BOSS_VOLUME: f64 = 0.15;
/// A boss's greatest height, as a share of its solid's span.
const MAX_BOSS_HEIGHT: f64 = 0.25;

/// Faces that are connected without crossing an inner loop.
#[derive(Default)]
struct Group {
    faces: Faces,
    /// The inner loops of other faces that bound it.
    openings: BTreeSet<LoopId>,
}

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let (sunk, raised): (Vec<_>, Vec<_>) = groups(survey)
        .into_iter()
        .partition(|group| group.is_sunk(survey));
    let mut found = Vec::new();
    for group in join_steps(survey, sunk) {
        // A sunk group without an opening is a closed void, which `void` finds.
        if !group.openings.is_empty() {
            found.push(group.into_depression(survey));
        }
    }
    for group in raised {
        found.extend(group.into_protrusion(survey));
    }
    found
}

/// Makes the round steps of each hole in `found` its pieces, so that the hole goes whole if it can.
/// Returns the depressions that are no such steps.
pub(super) fn adopt_steps(
    survey: &Survey,
    found: &mut [Candidate],
    depressions: Vec<Candidate>,
) -> Vec<Candidate> {
    let mut holes: Vec<&mut Candidate> = found
        .iter_mut()
        .filter(|candidate| candidate.kind == Kind::Hole)
        .collect();
    let hole_of = index_by_face(holes.iter().map(|hole| &hole.faces));
    let mut others = Vec::new();
    for depression in depressions {
        match depression.faces.first().and_then(|face| hole_of.get(face)) {
            Some(&hole) if is_step_of(survey, &depression, holes[hole]) => {
                holes[hole].pieces.push(depression);
            }
            _ => others.push(depression),
        }
    }
    others
}

fn is_step_of(survey: &Survey, step: &Candidate, hole: &Candidate) -> bool {
    step.kind == Kind::Hole
        && step.faces.len() < hole.faces.len()
        && step.faces.is_subset(&hole.faces)
        && survey.turning_axis(&step.faces).is_some()
}

fn groups(survey: &Survey) -> Vec<Group> {
    let graph = survey.graph;
    let mut groups = Vec::new();
    for faces in survey.regions(survey.faces.iter().copied(), |edge, _| {
        survey.is_outer(edge)
    }) {
        let openings: BTreeSet<_> = survey
            .loops_across(&faces)
            .filter(|&ring| !graph[ring].outer)
            .collect();
        // The cut has not freed a group that is connected to its host in another way too.
        let holds_own_host = openings
            .iter()
            .any(|&ring| faces.contains(&graph[ring].face));
        if !holds_own_host {
            groups.push(Group { faces, openings });
        }
    }
    groups
}

/// Joins each round depression to the coaxial one in whose floor it starts, and passages to their
/// chamber.
fn join_steps(survey: &Survey, groups: Vec<Group>) -> Vec<Group> {
    let group_of = index_by_face(groups.iter().map(|group| &group.faces));
    let mut joined = UnionFind::new(groups.len());
    for (index, group) in groups.iter().enumerate() {
        for &opening in &group.openings {
            let floor = survey.graph[opening].face;
            if let Some(&parent) = group_of.get(&floor)
                && group.continues(survey, &groups[parent], opening)
            {
                joined.union(index, parent);
            }
        }
    }
    let mut merged: BTreeMap<usize, Group> = BTreeMap::new();
    for (index, group) in groups.into_iter().enumerate() {
        let whole = merged.entry(joined.find(index)).or_default();
        whole.absorb(survey, group);
    }
    merged.into_values().collect()
}

impl Group {
    /// Whether it is one feature with the depression in which it has this opening.
    fn continues(&self, survey: &Survey, parent: &Self, opening: LoopId) -> bool {
        let parent_is_chamber = parent.openings.is_empty();
        if parent_is_chamber {
            return true;
        }
        // A floor with more than its outer loop and this opening is a recess of its own.
        let floor = survey.graph[opening].face;
        let is_only_opening = survey.graph.loops_of(floor).len() == 2;
        is_only_opening
            && survey
                .turning_axis(&(&self.faces | &parent.faces))
                .is_some()
    }

    fn absorb(&mut self, survey: &Survey, other: Self) {
        self.faces.extend(other.faces);
        self.openings.extend(other.openings);
        // The loop between two steps is now inside the group.
        self.openings
            .retain(|&ring| !self.faces.contains(&survey.graph[ring].face));
    }

    /// What the faces enclose with lids on all their open ends. It is negative for a depression.
    fn volume(&self, survey: &Survey) -> f64 {
        let apex = self
            .faces
            .first()
            .and_then(|&face| {
                survey
                    .facets
                    .mesh(survey.graph, face)
                    .points
                    .first()
                    .copied()
            })
            .unwrap_or_default();
        let over_openings: f64 = self
            .openings
            .iter()
            .map(|&ring| lid_volume(survey, ring, apex))
            .sum();
        // The group's own loops run the other way round than those of its hosts.
        let over_own_loops: f64 = survey
            .inner_loops(&self.faces)
            .map(|ring| lid_volume(survey, ring, apex))
            .sum();
        survey.volume_of(&self.faces, apex) + over_openings - over_own_loops
    }

    /// A sharp rim tells, even for shallow lettering on a curved face. A blended or mixed rim
    /// leaves it to the volume.
    fn is_sunk(&self, survey: &Survey) -> bool {
        let rim: Vec<Convexity> = self
            .openings
            .iter()
            .flat_map(|&ring| &survey.graph[ring].coedges)
            .map(|coedge| survey.convexity(coedge.edge))
            .collect();
        let has_convex = rim.contains(&Convexity::Convex);
        let has_concave = rim.contains(&Convexity::Concave);
        if has_convex == has_concave {
            self.volume(survey) < 0.0
        } else {
            has_convex
        }
    }

    fn into_depression(self, survey: &Survey) -> Candidate {
        let points = survey.points(&self.faces);
        let (kind, size) = match self.hole_width(survey, &points) {
            Some(width) => (Kind::Hole, width),
            None => (Kind::Concave, span(&points)),
        };
        Candidate {
            volume: Some(self.volume(survey)),
            ..Candidate::new(survey, kind, self.faces, size)
        }
    }

    /// The greatest diameter of a round hole, or the widest opening of a passage. `None` for a
    /// pocket.
    fn hole_width(&self, survey: &Survey, points: &[DVec3]) -> Option<f64> {
        if let Some(axis) = survey.turning_axis(&self.faces) {
            let radii = points.iter().map(|&point| axis.distance(point));
            return Some(2.0 * radii.fold(0.0, f64::max));
        }
        let widths = self
            .openings
            .iter()
            .map(|&ring| span(&survey.loop_points(ring)));
        (self.openings.len() > 1).then(|| widths.fold(0.0, f64::max))
    }

    /// `None` if it joins several hosts, or is large enough to be part of the main shape.
    fn into_protrusion(self, survey: &Survey) -> Option<Candidate> {
        let &opening = self.openings.first()?;
        if self.openings.len() > 1 || survey.area_of(&self.faces) > MAX_BOSS_AREA * survey.area {
            return None;
        }
        let volume = self.volume(survey);
        if volume > MAX_BOSS_VOLUME * survey.volume {
            return None;
        }
        let host = &survey.graph[survey.graph[opening].face];
        let points = survey.points(&self.faces);
        let is_low = greatest_distance(&host.surface, &points) <= MAX_BOSS_HEIGHT * survey.span;
        if !is_low {
            return None;
        }
        let kind = rib_or_boss(survey, &self.faces);
        Some(Candidate {
            volume: Some(volume),
            ..Candidate::new(survey, kind, self.faces, span(&points))
        })
    }
}

/// The signed volume of the cone from `apex` to a lid on a loop. The lid is a fan of triangles
/// round the loop's centre.
fn lid_volume(survey: &Survey, ring: LoopId, apex: DVec3) -> f64 {
    let points = survey.loop_points(ring);
    let centre = points.iter().sum::<DVec3>() / points.len() as f64;
    let coedges = survey.graph[ring].coedges.iter();
    coedges
        .map(|coedge| {
            let polyline = survey.facets.polyline(survey.graph, coedge.edge);
            let volume: f64 = polyline
                .points
                .windows(2)
                .map(|chord| tetrahedron_volume(apex, [centre, chord[0], chord[1]]))
                .sum();
            if coedge.forward { volume } else { -volume }
        })
        .sum()
}

fn tetrahedron_volume(apex: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    (a - apex).dot((b - apex).cross(c - apex)) / 6.0
}

fn greatest_distance(surface: &Surface, points: &[DVec3]) -> f64 {
    let start = points.first().map(|&point| surface.project(point, None));
    points
        .iter()
        .map(|&point| surface.point(surface.project(point, start)).distance(point))
        .fold(0.0, f64::max)
}
