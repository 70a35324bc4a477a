//! Searching a library: for the parts most like a query, and for groups of duplicates.
//!
//! Both go by summaries first, which are in memory, and load the descriptors of only a few parts.

use std::cmp::Reverse;

use brepress_base::error::Error;
use rayon::prelude::*;
use serde::Serialize;

use crate::compare::Comparison;
use crate::descriptor::PartPrint;
use crate::library::{Library, PartId};
use crate::summary::Summary;

/// So many more parts are compared in full than are asked for, since features can change the order.
const SHORTLIST_EXTRA: usize = 40;
/// The sampling in a signature can put identical parts this far apart.
const SAMPLING_NOISE: f64 = 0.1;

/// A part of a library, and how it differs from the one that it was compared with.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Match {
    /// The path of its file.
    pub file: String,
    /// Its name.
    pub part: String,
    /// How alike they are.
    #[serde(flatten)]
    pub comparison: Comparison,
    /// A small picture of it, as a PNG file.
    #[serde(skip)]
    pub thumbnail: Vec<u8>,
}

/// Parts that are all like their leader.
struct Group<'a> {
    leader: PartId,
    summary: &'a Summary,
    members: Vec<Match>,
}

impl Library {
    /// The `count` parts that are most like the query, best first. With `any_scale`, size does not
    /// count.
    pub fn search(
        &self,
        query: &PartPrint,
        count: usize,
        any_scale: bool,
    ) -> Result<Vec<Match>, Error> {
        let length = count.saturating_add(SHORTLIST_EXTRA);
        let mut matches = self
            .shortlist(&Summary::of(query), length, any_scale)
            .into_par_iter()
            .map(|id| {
                let descriptor = self.descriptor(id)?;
                Ok(self.new_match(id, &descriptor, query.compare(&descriptor, any_scale)))
            })
            .collect::<Result<Vec<_>, Error>>()?;
        sort_best_first(&mut matches);
        matches.truncate(count);
        Ok(matches)
    }

    /// The parts with the nearest summaries, nearest first.
    fn shortlist(&self, wanted: &Summary, length: usize, any_scale: bool) -> Vec<PartId> {
        // The bits of distances sort as the distances do.
        let mut nearest: Vec<_> = self
            .summaries()
            .map(|(id, summary)| (wanted.distance(summary, any_scale).to_bits(), id))
            .collect();
        if nearest.len() > length {
            nearest.select_nth_unstable(length);
            nearest.truncate(length);
        }
        nearest.sort_unstable();
        nearest.into_iter().map(|(_, id)| id).collect()
    }

    /// Groups of parts that reach `min_score` against the first of their group. Larger groups come
    /// first.
    pub fn duplicates(&self, min_score: f64, any_scale: bool) -> Result<Vec<Vec<Match>>, Error> {
        // Parts whose summaries are further apart cannot reach the score.
        let reach = SAMPLING_NOISE - min_score.ln();
        let mut parts: Vec<_> = self.summaries().collect();
        parts.sort_by(|(_, a), (_, b)| a.sort_key(any_scale).total_cmp(&b.sort_key(any_scale)));

        // The groups arise in the order of the keys, so only the latest can be within reach.
        let mut groups: Vec<Group> = Vec::new();
        for (id, summary) in parts {
            let least_key = summary.sort_key(any_scale) - reach;
            let first =
                groups.partition_point(|group| group.summary.sort_key(any_scale) < least_key);
            let near: Vec<&mut Group> = groups[first..]
                .iter_mut()
                .filter(|group| group.summary.distance(summary, any_scale) <= reach)
                .collect();
            if !self.join_best(id, near, min_score, any_scale)? {
                groups.push(Group {
                    leader: id,
                    summary,
                    members: Vec::new(),
                });
            }
        }

        groups.retain(|group| !group.members.is_empty());
        groups.sort_by_key(|group| (Reverse(group.members.len()), group.leader));
        groups
            .into_iter()
            .map(|group| self.list_group(group, any_scale))
            .collect()
    }

    /// Adds a part to the group against whose leader it scores best. Returns whether any would do.
    fn join_best(
        &self,
        id: PartId,
        groups: Vec<&mut Group>,
        min_score: f64,
        any_scale: bool,
    ) -> Result<bool, Error> {
        if groups.is_empty() {
            return Ok(false);
        }
        let descriptor = self.descriptor(id)?;
        let mut best = None;
        let mut best_score = min_score;
        for group in groups {
            let comparison = self
                .descriptor(group.leader)?
                .compare(&descriptor, any_scale);
            if comparison.score >= best_score {
                best_score = comparison.score;
                best = Some((group, comparison));
            }
        }
        let Some((group, comparison)) = best else {
            return Ok(false);
        };
        group
            .members
            .push(self.new_match(id, &descriptor, comparison));
        Ok(true)
    }

    /// The leader, and then the members from the best to the worst.
    fn list_group(&self, group: Group, any_scale: bool) -> Result<Vec<Match>, Error> {
        let leader = self.descriptor(group.leader)?;
        let with_itself = leader.compare(&leader, any_scale);
        let mut matches = group.members;
        sort_best_first(&mut matches);
        matches.insert(0, self.new_match(group.leader, &leader, with_itself));
        Ok(matches)
    }

    fn new_match(&self, id: PartId, descriptor: &PartPrint, comparison: Comparison) -> Match {
        Match {
            file: self.file_of(id).to_string_lossy().into_owned(),
            part: descriptor.name().to_owned(),
            comparison,
            thumbnail: descriptor.thumbnail().to_vec(),
        }
    }
}

fn sort_best_first(matches: &mut [Match]) {
    matches.sort_by(|a, b| b.comparison.score.total_cmp(&a.comparison.score));
}
