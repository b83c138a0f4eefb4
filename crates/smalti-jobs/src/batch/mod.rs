//! Many models, each of which may fail alone.
//!
//! A [`Batch`] lists its `inputs`, and makes a task of each, with the `row` that the `report` has for it. A `worker`
//! skips the task if that row still holds, and else has its `process` draw it; [`serve`] is that process's side. On one
//! machine the `pool` hands out the tasks and shares out the memory. On a `cluster`, Ray does.

mod cluster;
mod input_guard;
mod inputs;
mod pool;
mod process;
mod report;
mod row;
pub mod serve;
mod settings;
mod store;
mod worker;

use std::path::Path;

use anyhow::Result;
use serde::Serialize;

pub use cluster::{cluster_batch, cluster_threads, cluster_worker};
pub use input_guard::InputGuard;
pub use inputs::{PassedOver, gather};
pub use pool::{BatchEvent, run};
use report::Report;
use row::{CacheKey, Stamped, Status};
pub use row::{Outcome, Task};
pub use settings::WorkerSettings;
pub use store::{Disk, Store};
pub use worker::{TaskResources, Worker};

use crate::Context;
use crate::options::BatchOptions;
use crate::paths::{ModelPath, stamp};
use crate::render::RenderJob;

/// The models of a run, and what has become of them.
pub struct Batch {
    context: Context,
    settings: WorkerSettings,
    /// Those of all workers together.
    threads: usize,
    models: Vec<ModelPath>,
    cache_key: CacheKey,
    report: Option<Report>,
    guard: InputGuard,
    rounds_begun: u8,
    tally: Tally,
}

/// How many models have ended each way.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Tally {
    /// Drawn in this run.
    pub drawn: usize,
    /// Left as an earlier run drew them.
    pub unchanged: usize,
    /// Not drawn.
    pub failed: usize,
}

impl Batch {
    /// Opens the report, if there is to be one. The files that models use are guarded if the outputs are `on_disk`.
    pub fn new(job: &RenderJob, options: &BatchOptions, models: Vec<ModelPath>, on_disk: bool) -> Result<Self> {
        let settings = WorkerSettings::new(&job.context, &job.options, options)?;
        let mut report = options.report.clone().map(Report::open).transpose()?;
        let is_earlier_output = |model: &ModelPath, path: &Path| {
            let row = report.as_mut().map(|report| report.row(&model.input)).transpose()?.flatten();
            Ok(row.is_some_and(|row| row.outputs.contains(&Stamped::new(path, stamp(path)))))
        };
        let guard = if on_disk { InputGuard::new(job, &models, is_earlier_output)? } else { InputGuard::default() };
        Ok(Self {
            context: job.context.clone(),
            settings,
            threads: job.setup.device.threads(),
            models,
            cache_key: CacheKey::new(job),
            report,
            guard,
            rounds_begun: 0,
            tally: Tally::default(),
        })
    }

    /// The indices of the models to draw next, once all earlier outcomes are recorded; none at the end. Those whose
    /// outputs would replace files come in a second round, when it is known whether another model uses those.
    pub fn next_round(&mut self) -> Vec<usize> {
        let held_back = self.guard.held_back();
        self.rounds_begun += 1;
        match self.rounds_begun {
            1 if held_back.len() < self.count() => {
                (0..self.count()).filter(|index| !held_back.contains(index)).collect()
            }
            1 => self.next_round(),
            2 => {
                self.guard.scan(&self.settings, self.threads, held_back.iter().map(|&index| &self.models[index]));
                held_back.into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// How many tasks there are.
    pub fn count(&self) -> usize {
        self.models.len()
    }

    /// The task for the model at this index.
    pub fn task(&mut self, index: usize) -> Result<Task> {
        let model = self.models[index].clone();
        let previous = self.report.as_mut().map(|report| report.row(&model.input)).transpose()?.flatten();
        // If the model is unchanged, its last row is all that tells of its files.
        previous.iter().for_each(|row| self.guard.note(model.path(), row.used_files()));
        let refusal = self.guard.refusal(index).map(Into::into);
        Ok(Task { model, cache_key: self.cache_key.clone(), previous, refusal })
    }

    /// Counts an outcome, and adds it to the report at once.
    pub fn record(&mut self, outcome: &Outcome) -> Result<()> {
        let Outcome::New(row) = outcome else {
            self.tally.unchanged += 1;
            return Ok(());
        };
        self.guard.note(row.model.path(), row.used_files());
        *if row.status == Status::Ok { &mut self.tally.drawn } else { &mut self.tally.failed } += 1;
        self.report.as_mut().map_or(Ok(()), |report| report.append(row))
    }

    /// Leaves the report with one row for each input, in their order.
    pub fn finish(self) -> Result<Tally> {
        self.report.map(|report| report.tidy(&self.context, &self.models)).transpose()?;
        Ok(self.tally)
    }
}
