//! Simplifies one solid: recognise, remove what can go, and repeat until nothing new is uncovered.
//!
//! Each round recognises the solid afresh and tries the candidates from small to large. Only when a
//! round removes nothing are the slow last resorts tried, once for each candidate. The search ends
//! when those remove nothing either.

use std::collections::{BTreeMap, BTreeSet};

use super::defeature;
use super::kept::{Kept, KeptFeature};
use super::limits::Limits;
use super::method::Method;
use super::salvage::remove_most;
use super::workpiece::Workpiece;
use crate::recognize::{Candidate, Faces, Kind, Survey, recognize};
use crate::rules::Rules;

/// Returns the features that stay. `max_deviation` bounds the holes, concave regions, bosses and
/// ribs about which the rules say nothing.
pub(super) fn search(
    work: &mut Workpiece,
    rules: &Rules,
    solid: u32,
    max_deviation: f64,
) -> Vec<KeptFeature> {
    // An envelope will stand in for what stays, at a fraction of the kernel's time.
    let kernel_tries = if rules.kinds.contains(&Kind::Envelope) {
        0
    } else {
        defeature::MAX_TRIES
    };
    let search = Search {
        work,
        rules,
        max_deviation,
        failures: BTreeMap::new(),
        salvaged: BTreeSet::new(),
        kernel_tries,
        surveyed_at: 0,
        volume: f64::MAX,
    };
    search.run(solid)
}

struct PastFailure {
    reason: Kept,
    /// How many removals there had been by then.
    removals: usize,
}

/// The search over one solid.
struct Search<'a> {
    work: &'a mut Workpiece,
    rules: &'a Rules,
    max_deviation: f64,
    failures: BTreeMap<Faces, PastFailure>,
    /// The candidates on which the last resorts have been tried.
    salvaged: BTreeSet<Faces>,
    /// How often the kernel may still be asked.
    kernel_tries: usize,
    /// How many removals there had been when the present candidates were found.
    surveyed_at: usize,
    /// The least volume that the solid has had, so that one fill does not make room for a larger.
    volume: f64,
}

impl Search<'_> {
    fn run(mut self, solid: u32) -> Vec<KeptFeature> {
        loop {
            let candidates = self.find_candidates(solid);
            let mut failed = Vec::new();
            for candidate in &candidates {
                self.try_whole_or_pieces(candidate, &mut failed);
            }
            if self.has_progressed() {
                continue;
            }
            for (candidate, reason) in &failed {
                self.try_last_resorts(candidate, reason);
            }
            if self.has_progressed() {
                continue;
            }
            let graph = &self.work.graph;
            return failed
                .iter()
                .map(|(candidate, reason)| KeptFeature::of_candidate(graph, candidate, reason))
                .collect();
        }
    }

    /// Starts a round. Returns its candidates in the order in which they are to be tried.
    fn find_candidates(&mut self, solid: u32) -> Vec<Candidate> {
        let survey = Survey::new(
            &self.work.graph,
            &self.work.facets,
            self.work.faces_of(solid),
        );
        let mut candidates = recognize(&survey, &self.rules.kinds);
        self.surveyed_at = self.work.features.len();
        self.volume = self.volume.min(survey.volume);
        candidates.sort_by(|a, b| {
            let by_kind = self
                .place_in_order(a.kind)
                .cmp(&self.place_in_order(b.kind));
            by_kind.then(a.rank.total_cmp(&b.rank))
        });
        candidates
    }

    /// The kinds that the rules put in an order come first, and all others together after them.
    fn place_in_order(&self, kind: Kind) -> usize {
        let order = &self.rules.search;
        order
            .iter()
            .position(|&listed| listed == kind)
            .unwrap_or(order.len())
    }

    fn has_progressed(&self) -> bool {
        self.work.features.len() != self.surveyed_at
    }

    /// Whether the candidate's faces are still as they were when it was found.
    fn is_current(&self, candidate: &Candidate) -> bool {
        !candidate
            .faces
            .iter()
            .any(|&face| self.work.has_changed(face, self.surveyed_at))
    }

    fn limits(&self, candidate: &Candidate) -> Result<Limits, Kept> {
        let graph = &self.work.graph;
        Limits::for_candidate(
            graph,
            self.rules,
            candidate,
            self.volume,
            self.max_deviation,
        )
    }

    /// Adds what stays of a candidate to `failed`. One that has changed waits for the next round.
    fn try_whole_or_pieces<'c>(
        &mut self,
        candidate: &'c Candidate,
        failed: &mut Vec<(&'c Candidate, Kept)>,
    ) {
        if !self.is_current(candidate) {
            return;
        }
        let Err(reason) = self.try_whole(candidate) else {
            return;
        };
        if candidate.pieces.is_empty() {
            failed.push((candidate, reason));
        }
        for piece in &candidate.pieces {
            self.try_whole_or_pieces(piece, failed);
        }
    }

    fn try_whole(&mut self, candidate: &Candidate) -> Result<(), Kept> {
        let limits = self.limits(candidate)?;
        if let Some(reason) = self.standing_failure(&candidate.faces) {
            return Err(reason.clone());
        }
        let Err(failure) = self.work.remove(candidate, limits) else {
            return Ok(());
        };
        let past = PastFailure {
            reason: failure.reason.clone(),
            removals: self.work.features.len(),
        };
        self.failures.insert(candidate.faces.clone(), past);
        Err(failure.reason)
    }

    /// The reason for which these faces failed before, if they would only fail again.
    fn standing_failure(&self, faces: &Faces) -> Option<&Kept> {
        let past = self.failures.get(faces)?;
        // What it clashed with may have gone, however far off. Other reasons hold until something
        // near changes.
        if past.reason == Kept::Clashes {
            return None;
        }
        let mut neighbours = faces
            .iter()
            .flat_map(|&face| self.work.graph.neighbours(face));
        let has_changed = neighbours.any(|(_, face)| self.work.has_changed(face, past.removals));
        (!has_changed).then_some(&past.reason)
    }

    fn try_last_resorts(&mut self, candidate: &Candidate, reason: &Kept) {
        if !self.is_current(candidate) {
            return;
        }
        let Ok(limits) = self.limits(candidate) else {
            return;
        };
        if !self.salvaged.insert(candidate.faces.clone()) {
            return;
        }
        remove_most(self.work, candidate, limits);
        if self.kernel_tries > 0
            && self.is_current(candidate)
            && defeature::is_worth_trying(&self.work.graph, &candidate.faces, reason)
        {
            self.kernel_tries -= 1;
            // The first reason says more than the kernel's.
            let _ = self.work.remove_by(&Method::Kernel, candidate, limits);
        }
    }
}
