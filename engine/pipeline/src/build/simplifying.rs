//! Simplifies all parts: equal ones once, the largest first, and none that the cache has.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use rayon::prelude::*;

use super::cache::Cache;
use super::job::{Simplified, Simplify};
use super::{ENGINE, Pool, relay};
use crate::settings::Settings;
use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::Body;
use brepress_features::recognize::Kind;
use brepress_features::reduce::Reduced;
use brepress_features::rules::Rules;
use brepress_model::store::codec;

/// An assembly's size is rounded down to one of this many steps for each doubling. So a change to one part seldom
/// changes what is asked of the others.
const SIZE_STEPS: f64 = 8.0;

pub(super) struct Simplifier<'a> {
    pool: Pool,
    settings: &'a Settings,
    /// Opened by the first job.
    cache: OnceLock<Option<Cache>>,
    assembly_diagonal: f64,
    worked: AtomicUsize,
}

/// A part's STEP face numbers in order. A job has their places instead, which other parts do not shift.
type Sources = Vec<u32>;

impl<'a> Simplifier<'a> {
    pub fn new(assembly_diagonal: f64, settings: &'a Settings) -> Self {
        let assembly_diagonal =
            ((assembly_diagonal.log2() * SIZE_STEPS).floor() / SIZE_STEPS).exp2();
        Self {
            pool: Pool::new(settings),
            settings,
            cache: OnceLock::new(),
            assembly_diagonal,
            worked: AtomicUsize::new(0),
        }
    }

    /// How many jobs have run.
    pub fn into_count(self) -> usize {
        self.worked.into_inner()
    }

    pub fn all(&self, parts: Vec<(Body, &Rules)>) -> Result<Vec<Reduced>, Error> {
        let (total, done) = (
            parts.iter().map(|(body, _)| body.faces.len() as u64).sum(),
            AtomicU64::new(0),
        );
        self.settings
            .report(Progress::Simplifying { done: 0, total });
        let jobs: Vec<_> = parts
            .into_par_iter()
            .map(|(body, rules)| self.job(body, rules))
            .collect::<Result<_, _>>()?;
        let (mut queue, mut places) = (Vec::<(_, Simplify, Vec<_>)>::new(), HashMap::new());
        for (part, (key, job, sources)) in jobs.into_iter().enumerate() {
            let place = *places.entry(key).or_insert_with(|| {
                queue.push((key, job, Vec::new()));
                queue.len() - 1
            });
            queue[place].2.push((part, sources));
        }
        // So that no long job is left to run alone at the end.
        queue.sort_by_key(|(_, job, _)| Reverse(job.body.faces.len()));
        let simplify = |(key, job, twins): (blake3::Hash, Simplify, Vec<(usize, Sources)>)| {
            let (faces, reduced) = (
                (job.body.faces.len() * twins.len()) as u64,
                self.one(&key, job)?,
            );
            self.settings.report(Progress::Simplifying {
                done: done.fetch_add(faces, Ordering::Relaxed) + faces,
                total,
            });
            let copies = std::iter::repeat_n(reduced, twins.len()).zip(twins);
            Ok(copies
                .map(|(reduced, (part, sources))| (part, numbered(reduced, &sources)))
                .collect::<Vec<_>>())
        };
        let groups: Result<Vec<_>, Error> = self.settings.in_jobs(queue.len(), || {
            queue.into_iter().par_bridge().map(simplify).collect()
        })?;
        self.cache.get().into_iter().flatten().for_each(Cache::trim);
        let mut parts: Vec<_> = groups?.into_iter().flatten().collect();
        parts.sort_by_key(|(part, _)| *part);
        Ok(parts.into_iter().map(|(_, reduced)| reduced).collect())
    }

    fn job(
        &self,
        mut body: Body,
        rules: &Rules,
    ) -> Result<(blake3::Hash, Simplify, Sources), Error> {
        let sources = Sources::from_iter(
            body.faces
                .values()
                .flat_map(|face| face.sources.iter().copied())
                .collect::<BTreeSet<_>>(),
        );
        let place = |source: u32| {
            sources
                .binary_search(&source)
                .ok()
                .map(|place| place as u32)
        };
        body.faces
            .values_mut()
            .flat_map(|face| &mut face.sources)
            .for_each(|source| *source = place(*source).unwrap_or(0));
        let assembly_diagonal = if rules.kinds.contains(&Kind::Envelope) {
            self.assembly_diagonal
        } else {
            0.0
        };
        let job = Simplify {
            body,
            rules: rules.for_job(place),
            assembly_diagonal,
        };
        Ok((
            blake3::hash(&codec::encode(&(ENGINE, &job)).map_err(Error::Request)?),
            job,
            sources,
        ))
    }

    fn one(&self, key: &blake3::Hash, job: Simplify) -> Result<Reduced, Error> {
        if job.rules.kinds.is_empty() {
            return Ok(Reduced::untouched(job.body, None));
        }
        let cache = self.cache.get_or_init(|| Cache::open(self.settings));
        if let Some(known) = cache
            .as_ref()
            .and_then(|cache| cache.get(key)?.unpacked().ok())
        {
            return Ok(known);
        }
        self.worked.fetch_add(1, Ordering::Relaxed);
        let body = job.body.clone();
        let outcome = match &self.settings.relay {
            Some(socket) => relay::ask(socket, job, self.settings.part_timeout)?,
            None => self.pool.run(job, self.settings.part_timeout),
        };
        let stored = outcome.inspect(|part| cache.iter().for_each(|cache| cache.put(key, part)));
        Ok(stored
            .and_then(Simplified::unpacked)
            .unwrap_or_else(|cause| {
                Reduced::untouched(body, Some(format!("stays as it is: {cause}")))
            }))
    }
}

/// With the file's own face numbers again.
fn numbered(mut reduced: Reduced, sources: &Sources) -> Reduced {
    let recorded = reduced
        .features
        .iter_mut()
        .flat_map(|(_, record)| record.undo.faces.values_mut().flatten());
    let of_faces = reduced
        .coarsest
        .faces
        .values_mut()
        .chain(recorded)
        .flat_map(|face| &mut face.sources);
    for place in of_faces.chain(
        reduced
            .kept
            .iter_mut()
            .flat_map(|kept| &mut kept.step_faces),
    ) {
        *place = sources.get(*place as usize).copied().unwrap_or(0);
    }
    reduced
}
