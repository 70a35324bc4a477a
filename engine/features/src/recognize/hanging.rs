//! Holes, pockets and bosses that hang on inner loops of other faces.
//!
//! Cutting the face graph along all inner loops leaves groups of faces. A group that sinks into its
//! hosts is a hole if it has several openings or is round, and otherwise a pocket. A group that
//! rises from its host is a boss if it is small beside the solid. The steps of a counterbore are
//! one hole, as is a chamber with the passages that lead to it; anything else that is nested is a
//! feature of its own.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;

use super::{Candidate, Faces, Kind, Survey, protrusion, span};
use brepress_brep::{Convexity, LoopId};

/// A boss's largest shares of its solid. A bolt's shank exceeds them; a bearing seat on a cover does not.
const BOSS_AREA: f64 = 0.25;
const BOSS_VOLUME: f64 = 0.15;
const BOSS_HEIGHT: f64 = 0.25;

struct Group {
    faces: Faces,
    /// The inner loops that it hangs on.
    openings: BTreeSet<LoopId>,
}

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let (sunk, raised): (Vec<_>, Vec<_>) = groups(survey)
        .into_iter()
        .partition(|group| group.is_sunk(survey));
    let open = join_steps(survey, sunk)
        .into_iter()
        .filter(|group| !group.openings.is_empty());
    let sunk = open.map(|group| group.depression(survey));
    sunk.chain(raised.into_iter().filter_map(|group| group.boss(survey)))
        .collect()
}

/// Makes the round steps of each hole its pieces, so that it goes whole if it can. Returns the other regions.
pub(super) fn adopt_steps(
    survey: &Survey,
    hanging: &mut [Candidate],
    mut regions: Vec<Candidate>,
) -> Vec<Candidate> {
    let holes = hanging
        .iter()
        .enumerate()
        .filter(|(_, candidate)| candidate.kind == Kind::Hole);
    let owner: BTreeMap<_, _> = holes
        .flat_map(|(i, hole)| hole.faces.iter().map(move |&face| (face, i)))
        .collect();
    regions.retain(|region| {
        let Some(hole) = region
            .faces
            .first()
            .and_then(|face| owner.get(face))
            .map(|&i| &mut hanging[i])
        else {
            return true;
        };
        let is_step = region.kind == Kind::Hole
            && region.faces.len() < hole.faces.len()
            && region.faces.is_subset(&hole.faces)
            && survey.turning_axis(&region.faces).is_some();
        hole.pieces.extend(is_step.then(|| region.clone()));
        !is_step
    });
    regions
}

fn groups(survey: &Survey) -> Vec<Group> {
    let graph = survey.graph;
    let mut groups = Vec::new();
    let outermost = |edge, _| graph.uses(edge).iter().all(|&ring| graph[ring].outer);
    for faces in survey.groups(survey.faces.iter().copied(), outermost) {
        let across = faces.iter().flat_map(|&face| {
            graph
                .coedges(face)
                .filter_map(move |c| graph.loop_across(c.edge, face))
        });
        let openings: BTreeSet<_> = across.filter(|&ring| !graph[ring].outer).collect();
        if openings
            .iter()
            .all(|&ring| !faces.contains(&graph[ring].face))
        {
            groups.push(Group { faces, openings });
        }
    }
    groups
}

/// Joins each round depression to the coaxial one in whose floor it starts, and passages to their chamber.
fn join_steps(survey: &Survey, groups: Vec<Group>) -> Vec<Group> {
    let owner: BTreeMap<_, _> = groups
        .iter()
        .enumerate()
        .flat_map(|(i, group)| group.faces.iter().map(move |&face| (face, i)))
        .collect();
    let mut joined = petgraph::unionfind::UnionFind::new(groups.len());
    for (i, group) in groups.iter().enumerate() {
        for &ring in &group.openings {
            let floor = survey.graph[ring].face;
            let Some(&parent) = owner.get(&floor) else {
                continue;
            };
            // A floor with several holes is a recess of its own.
            let alone = survey.graph.loops_of(floor).len() == 2;
            let coaxial = || {
                survey
                    .turning_axis(&(&group.faces | &groups[parent].faces))
                    .is_some()
            };
            if groups[parent].openings.is_empty() || (alone && coaxial()) {
                joined.union(i, parent);
            }
        }
    }
    let mut merged: BTreeMap<usize, Group> = BTreeMap::new();
    for (i, group) in groups.into_iter().enumerate() {
        let into = merged.entry(joined.find(i)).or_insert(Group {
            faces: Faces::new(),
            openings: BTreeSet::new(),
        });
        into.faces.extend(group.faces);
        into.openings.extend(group.openings);
        into.openings
            .retain(|&ring| !into.faces.contains(&survey.graph[ring].face));
    }
    merged.into_values().collect()
}

impl Group {
    /// What the faces enclose with flat lids on all their loose ends: negative for a depression.
    fn volume(&self, survey: &Survey) -> f64 {
        let graph = survey.graph;
        let apex = self
            .faces
            .first()
            .and_then(|&face| survey.facets.mesh(graph, face).points.first().copied());
        let apex = apex.unwrap_or_default();
        let own_loops = self
            .faces
            .iter()
            .flat_map(|&face| graph.loops_of(face))
            .filter(|&&ring| !graph[ring].outer);
        let lid = |ring: &LoopId| {
            let centre = survey.loop_points(*ring);
            let centre = centre.iter().sum::<DVec3>() / centre.len() as f64;
            let fan = graph[*ring].coedges.iter().map(|coedge| {
                let line = survey.facets.polyline(graph, coedge.edge);
                let cones = line
                    .points
                    .windows(2)
                    .map(|c| (centre - apex).dot((c[0] - apex).cross(c[1] - apex)) / 6.0);
                cones.sum::<f64>() * if coedge.forward { 1.0 } else { -1.0 }
            });
            fan.sum::<f64>()
        };
        survey.volume_of(&self.faces, apex) + self.openings.iter().map(lid).sum::<f64>()
            - own_loops.map(lid).sum::<f64>()
    }

    /// A sharp rim tells, even for shallow lettering on a curved face. A blended rim leaves it to the volume.
    fn is_sunk(&self, survey: &Survey) -> bool {
        let rim = self
            .openings
            .iter()
            .flat_map(|&ring| &survey.graph[ring].coedges);
        let convexities: Vec<_> = rim.map(|coedge| survey.convexity(coedge.edge)).collect();
        match (
            convexities.contains(&Convexity::Convex),
            convexities.contains(&Convexity::Concave),
        ) {
            (true, false) => true,
            (false, true) => false,
            _ => self.volume(survey) < 0.0,
        }
    }

    fn depression(self, survey: &Survey) -> Candidate {
        let points = survey.points(&self.faces);
        let (kind, size) = if let Some((origin, axis)) = survey.turning_axis(&self.faces) {
            (
                Kind::Hole,
                2.0 * points
                    .iter()
                    .map(|&point| (point - origin).cross(axis).length())
                    .fold(0.0, f64::max),
            )
        } else if self.openings.len() > 1 {
            (
                Kind::Hole,
                self.openings
                    .iter()
                    .map(|&ring| span(&survey.loop_points(ring)))
                    .fold(0.0, f64::max),
            )
        } else {
            (Kind::Concave, span(&points))
        };
        Candidate {
            volume: Some(self.volume(survey)),
            ..Candidate::new(survey, kind, self.faces, size)
        }
    }

    fn boss(self, survey: &Survey) -> Option<Candidate> {
        let [&opening] = Vec::from_iter(&self.openings)[..] else {
            return None;
        };
        if survey.area_of(&self.faces) > BOSS_AREA * survey.area
            || self.volume(survey) > BOSS_VOLUME * survey.volume
        {
            return None;
        }
        let (host, points) = (
            &survey.graph[survey.graph[opening].face].surface,
            survey.points(&self.faces),
        );
        let hint = points.first().map(|&point| host.project(point, None));
        let height = points
            .iter()
            .map(|&point| host.point(host.project(point, hint)).distance(point))
            .fold(0.0, f64::max);
        let (kind, volume) = (
            protrusion::kind_of(survey, &self.faces),
            Some(self.volume(survey)),
        );
        (height <= BOSS_HEIGHT * survey.span).then(|| Candidate {
            volume,
            ..Candidate::new(survey, kind, self.faces, span(&points))
        })
    }
}
