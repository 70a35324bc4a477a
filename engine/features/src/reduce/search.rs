//! Simplifies one solid: recognise, remove what can go, and repeat until nothing new is uncovered.

use std::collections::{BTreeMap, BTreeSet};

use super::defeature;
use super::salvage::remove_most;
use super::way::Method;
use super::workpiece::{Licence, Workpiece};
use super::{Kept, KeptFeature};
use crate::recognize::Kind;
use crate::recognize::{Candidate, Faces, Survey, recognize};
use crate::rules::Rules;
use crate::rules::{Need, Way};

/// The shares of a solid's volume that one removal may add and take away, unless the rules name the
/// feature or give a size. The inside of a bracket or a box exceeds them.
const LARGEST_FILL: f64 = 0.35;
const LARGEST_CUT: f64 = 0.15;

/// Returns the features that stay. `largest_shift` bounds the same removals that the shares of volume do.
pub(super) fn search(
    work: &mut Workpiece,
    rules: &Rules,
    solid: u32,
    largest_shift: f64,
) -> Vec<KeptFeature> {
    let (failures, salvaged) = Default::default();
    // An envelope will stand in for what stays, at a fraction of the kernel's time.
    let kernel_tries = if rules.kinds.contains(&Kind::Envelope) {
        0
    } else {
        defeature::MOST_TRIES
    };
    Search {
        work,
        rules,
        largest_shift,
        failures,
        salvaged,
        kernel_tries,
        surveyed_at: 0,
        volume: f64::MAX,
    }
    .run(solid)
}

/// The search over one solid.
struct Search<'a> {
    work: &'a mut Workpiece,
    rules: &'a Rules,
    largest_shift: f64,
    /// Why each candidate failed, and how many removals there had been by then.
    failures: BTreeMap<Faces, (Kept, usize)>,
    salvaged: BTreeSet<Faces>,
    /// How often the kernel may still be asked.
    kernel_tries: usize,
    /// How many removals there had been when the present candidates were found.
    surveyed_at: usize,
    volume: f64,
}

impl Search<'_> {
    fn run(mut self, solid: u32) -> Vec<KeptFeature> {
        loop {
            let survey = Survey::new(
                &self.work.graph,
                &self.work.facets,
                self.work.faces_of(solid),
            );
            let mut candidates = recognize(&survey, &self.rules.kinds);
            (self.surveyed_at, self.volume) =
                (self.work.features.len(), self.volume.min(survey.volume));
            let order = &self.rules.search;
            let turn = |each: &Candidate| {
                order
                    .iter()
                    .position(|&kind| kind == each.kind)
                    .unwrap_or(order.len())
            };
            candidates.sort_by(|a, b| turn(a).cmp(&turn(b)).then(a.rank.total_cmp(&b.rank)));
            let failed: Vec<_> = candidates
                .iter()
                .flat_map(|candidate| self.take_on(candidate))
                .collect();
            if self.work.features.len() == self.surveyed_at {
                failed
                    .iter()
                    .for_each(|(candidate, reason)| self.salvage(candidate, reason));
            }
            if self.work.features.len() == self.surveyed_at {
                return failed
                    .iter()
                    .map(|(each, reason)| {
                        KeptFeature::new(
                            &self.work.graph,
                            each.kind,
                            [each.area, each.size],
                            &each.faces,
                            reason,
                        )
                    })
                    .collect();
            }
        }
    }

    fn is_current(&self, candidate: &Candidate) -> bool {
        !candidate
            .faces
            .iter()
            .any(|&face| self.work.has_changed(face, self.surveyed_at))
    }

    /// The last resort, once nothing else can go.
    fn salvage(&mut self, candidate: &Candidate, reason: &Kept) {
        if self.is_current(candidate)
            && let Ok(licence) = self.licence(candidate)
            && self.salvaged.insert(candidate.faces.clone())
        {
            remove_most(self.work, candidate, licence);
            if self.kernel_tries > 0
                && self.is_current(candidate)
                && defeature::is_worth_trying(&self.work.graph, &candidate.faces, reason)
            {
                self.kernel_tries -= 1;
                // The first reason says more than the kernel's.
                let _ = self.work.remove_by(&Method::Kernel, candidate, licence);
            }
        }
    }

    /// Returns what stays of a candidate. One that has changed since it was found waits for the next round.
    fn take_on<'c>(&mut self, candidate: &'c Candidate) -> Vec<(&'c Candidate, Kept)> {
        match self.is_current(candidate).then(|| self.attempt(candidate)) {
            None | Some(Ok(())) => Vec::new(),
            Some(Err(reason)) if candidate.pieces.is_empty() => vec![(candidate, reason)],
            Some(Err(_)) => candidate
                .pieces
                .iter()
                .flat_map(|piece| self.take_on(piece))
                .collect(),
        }
    }

    fn attempt(&mut self, candidate: &Candidate) -> Result<(), Kept> {
        let licence = self.licence(candidate)?;
        let (work, faces) = (&mut *self.work, &candidate.faces);
        // What it clashed with may have gone, however far off. Other reasons hold until something near changes.
        if let Some((reason, at)) = self
            .failures
            .get(faces)
            .filter(|(reason, _)| *reason != Kept::Clashes)
        {
            let beside = faces
                .iter()
                .flat_map(|&face| work.graph.neighbours(face))
                .map(|(_, other)| other);
            if !beside.into_iter().any(|face| work.has_changed(face, *at)) {
                return Err(reason.clone());
            }
        }
        work.remove(candidate, licence)
            .map_err(|failure| failure.reason)
            .inspect_err(|reason| {
                self.failures
                    .insert(faces.clone(), (reason.clone(), work.features.len()));
            })
    }

    fn licence(&self, candidate: &Candidate) -> Result<Licence, Kept> {
        let mut sources = candidate
            .faces
            .iter()
            .flat_map(|&face| &self.work.graph[face].sources);
        let way = sources.find_map(|source| self.rules.ways.get(source));
        let need = candidate
            .faces
            .iter()
            .find_map(|&face| self.rules.need(face, &self.work.graph[face].sources));
        match need.filter(|_| way.is_none()) {
            Some(Need::Mates) => return Err(Kept::Mates),
            Some(Need::Room) => return Err(Kept::Interferes),
            None => {}
        }
        let limit = self.rules.max_sizes.get(&candidate.kind);
        let protrudes = matches!(candidate.kind, Kind::Boss | Kind::Rib);
        let share = match (way, limit) {
            (Some(Way::Keep), _) => return Err(Kept::Asked),
            (Some(&way), _) if candidate.ribbons.is_empty() && (way == Way::Wrap) == protrudes => {
                return Err(Kept::OtherWay { protrudes });
            }
            // The margin lets a 6 mm hole pass a limit of 6 mm.
            (None, Some(&limit)) if candidate.size > limit * (1.0 + 1e-4) => {
                return Err(Kept::TooLarge { limit });
            }
            (None, None) if candidate.kind == Kind::Concave => LARGEST_FILL,
            (None, None) if protrudes => LARGEST_CUT,
            _ => f64::INFINITY,
        };
        let is_bounded =
            share.is_finite() || (candidate.kind == Kind::Hole && way.is_none() && limit.is_none());
        let deviation = if is_bounded {
            self.largest_shift
        } else {
            f64::INFINITY
        };
        Ok(Licence {
            wrap: self.rules.wrap,
            volume: self.volume,
            share,
            deviation,
        })
    }
}
