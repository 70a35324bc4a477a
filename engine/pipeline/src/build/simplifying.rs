//! Simplifies all parts: equal ones once, the largest first, and none that the cache has.
//!
//! 1. Each part becomes a job without its name and its STEP face numbers, which differ between
//!    equal parts and shift when another part of the file is edited.
//! 2. The hash of the job and of the engine's fingerprint is the part's key. Parts with the same
//!    key share one job, and the key also finds the result of an earlier build in the cache.
//! 3. The jobs run in parallel, in workers or on a cluster. If one fails, its part stays as it is,
//!    with a warning, and is not cached.
//! 4. Each part gets a copy of its job's result, with its own face numbers again.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::Body;
use brepress_features::recognize::Kind;
use brepress_features::reduce::Reduced;
use brepress_features::rules::Rules;
use brepress_model::store::codec;
use rayon::prelude::*;

use crate::build::cache::Cache;
use crate::build::pool::Pool;
use crate::build::relay;
use crate::build::simplify_job::{Simplified, Simplify};
use crate::fingerprint::ENGINE;
use crate::settings::Settings;

/// An assembly's size is rounded down to one of this many steps for each doubling, which is by 8%
/// at most. So a change to one part seldom changes what is asked of the others.
const SIZE_STEPS: f64 = 8.0;

pub(super) struct Simplifier<'a> {
    pool: Pool,
    settings: &'a Settings,
    /// Opened by the first job.
    cache: OnceLock<Option<Cache>>,
    assembly_diagonal: f64,
    jobs_run: AtomicUsize,
}

/// A job, and all the parts that are waiting for it.
struct Task {
    key: blake3::Hash,
    job: Simplify,
    parts: Vec<WaitingPart>,
}

struct WaitingPart {
    index: usize,
    face_numbers: FaceNumbers,
}

impl<'a> Simplifier<'a> {
    pub fn new(assembly_diagonal: f64, settings: &'a Settings) -> Self {
        let steps = (assembly_diagonal.log2() * SIZE_STEPS).floor();
        Self {
            pool: Pool::new(settings),
            settings,
            cache: OnceLock::new(),
            assembly_diagonal: (steps / SIZE_STEPS).exp2(),
            jobs_run: AtomicUsize::new(0),
        }
    }

    /// Ends the workers, and returns how many jobs have run.
    pub fn finish(self) -> usize {
        self.jobs_run.into_inner()
    }

    /// Simplifies each body by its rules. The results are in the same order.
    pub fn simplify_all(&self, parts: Vec<(Body, &Rules)>) -> Result<Vec<Reduced>, Error> {
        let total = parts.iter().map(|(body, _)| body.faces.len() as u64).sum();
        self.settings
            .report(Progress::Simplifying { done: 0, total });
        let tasks = self.plan(parts)?;

        let faces_done = AtomicU64::new(0);
        let outcome = self.settings.in_jobs(tasks.len(), || {
            // Unlike a parallel iterator over the list, a bridge hands the tasks out in order.
            let queue = tasks.into_iter().par_bridge();
            queue
                .map(|task| self.run_task(task, &faces_done, total))
                .collect::<Result<Vec<_>, Error>>()
        });
        if let Some(Some(cache)) = self.cache.get() {
            cache.trim();
        }

        let mut results: Vec<_> = outcome??.into_iter().flatten().collect();
        results.sort_by_key(|(index, _)| *index);
        Ok(results.into_iter().map(|(_, reduced)| reduced).collect())
    }

    /// One task for each set of equal parts, in the order in which they should start.
    fn plan(&self, parts: Vec<(Body, &Rules)>) -> Result<Vec<Task>, Error> {
        let single_tasks: Vec<Task> = parts
            .into_par_iter()
            .enumerate()
            .map(|(index, (body, rules))| self.task_for(index, body, rules))
            .collect::<Result<_, _>>()?;
        let mut tasks: Vec<Task> = Vec::new();
        let mut position_by_key: HashMap<_, usize> = HashMap::new();
        for task in single_tasks {
            if let Some(&position) = position_by_key.get(&task.key) {
                tasks[position].parts.extend(task.parts);
            } else {
                position_by_key.insert(task.key, tasks.len());
                tasks.push(task);
            }
        }
        // The largest start first, so that no long job is left to run alone at the end.
        tasks.sort_by_key(|task| Reverse(task.job.body.faces.len()));
        Ok(tasks)
    }

    fn task_for(&self, index: usize, mut body: Body, rules: &Rules) -> Result<Task, Error> {
        self.settings.cancel.check()?;
        let face_numbers = FaceNumbers::take_from(&mut body);
        // Only envelopes depend on the assembly's size, so it stays out of all other keys.
        let assembly_diagonal = if rules.kinds.contains(&Kind::Envelope) {
            self.assembly_diagonal
        } else {
            0.0
        };
        let job = Simplify {
            body,
            rules: rules.for_job(|number| face_numbers.rank_of(number)),
            assembly_diagonal,
        };
        let encoded =
            codec::to_bytes(&(ENGINE, &job)).map_err(|error| Error::Request(error.to_string()))?;
        Ok(Task {
            key: blake3::hash(&encoded),
            job,
            parts: vec![WaitingPart {
                index,
                face_numbers,
            }],
        })
    }

    /// Returns the index and the result of each of the task's parts.
    fn run_task(
        &self,
        task: Task,
        faces_done: &AtomicU64,
        total: u64,
    ) -> Result<Vec<(usize, Reduced)>, Error> {
        let faces = (task.job.body.faces.len() * task.parts.len()) as u64;
        let reduced = self.simplify(&task.key, task.job)?;
        let done = faces_done.fetch_add(faces, Ordering::Relaxed) + faces;
        self.settings.report(Progress::Simplifying { done, total });

        let copies = std::iter::repeat_n(reduced, task.parts.len());
        let mut results = Vec::new();
        for (mut copy, part) in copies.zip(task.parts) {
            part.face_numbers.put_back(&mut copy);
            results.push((part.index, copy));
        }
        Ok(results)
    }

    fn simplify(&self, key: &blake3::Hash, job: Simplify) -> Result<Reduced, Error> {
        self.settings.cancel.check()?;
        if job.rules.kinds.is_empty() {
            return Ok(Reduced::untouched(job.body, None));
        }
        let cache = self.cache.get_or_init(|| Cache::open(self.settings));
        if let Some(cache) = cache
            && let Some(cached) = cache.get(key)
            && let Ok(reduced) = cached.unpack()
        {
            return Ok(reduced);
        }

        self.jobs_run.fetch_add(1, Ordering::Relaxed);
        let original = job.body.clone();
        let outcome = match &self.settings.relay {
            Some(socket) => relay::ask(socket, job, self.settings)?,
            None => self.pool.execute(job, self.settings.part_timeout),
        };
        if let Some(cache) = cache
            && let Ok(part) = &outcome
        {
            cache.put(key, part);
        }
        let cause = match outcome.and_then(Simplified::unpack) {
            Ok(reduced) => return Ok(reduced),
            Err(cause) => cause,
        };
        if let Some(error) = cause.fatal() {
            return Err(error);
        }
        let warning = format!("stays as it is: {cause}");
        Ok(Reduced::untouched(original, Some(warning)))
    }
}

/// A part's STEP face numbers, sorted. A job has each number's rank in this list instead.
struct FaceNumbers(Vec<u32>);

impl FaceNumbers {
    /// Replaces the body's face numbers with their ranks.
    fn take_from(body: &mut Body) -> Self {
        let mut distinct = BTreeSet::new();
        for face in body.faces.values() {
            distinct.extend(face.sources.iter().copied());
        }
        let numbers = Self(distinct.into_iter().collect());
        for face in body.faces.values_mut() {
            for source in &mut face.sources {
                *source = numbers.rank_of(*source).unwrap_or(0);
            }
        }
        numbers
    }

    fn rank_of(&self, number: u32) -> Option<u32> {
        let Self(numbers) = self;
        numbers.binary_search(&number).ok().map(|rank| rank as u32)
    }

    /// Replaces the ranks in a job's result with the face numbers.
    fn put_back(&self, reduced: &mut Reduced) {
        for face in reduced.coarsest.faces.values_mut() {
            self.replace_ranks(&mut face.sources);
        }
        for (_, record) in &mut reduced.features {
            for face in record.undo.faces.values_mut().flatten() {
                self.replace_ranks(&mut face.sources);
            }
        }
        for kept in &mut reduced.kept {
            self.replace_ranks(&mut kept.step_faces);
        }
    }

    fn replace_ranks(&self, ranks: &mut [u32]) {
        let Self(numbers) = self;
        for rank in ranks {
            *rank = numbers.get(*rank as usize).copied().unwrap_or(0);
        }
    }
}
