//! Many models, each of which may fail alone.
//!
//! A [`Batch`] lists its `inputs`, and makes a task of each, with the `row` that the `report` has for it. A `worker`
//! skips the task if that row still holds, and else has its `process` draw it; [`serve`] is that process's side. On one
//! machine the `pool` hands out the tasks and shares out the memory. On a `cluster`, Ray does.

mod cluster;
mod inputs;
mod pool;
mod process;
mod report;
mod row;
pub mod serve;
mod settings;
mod store;
mod worker;

use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

pub use cluster::{cluster_batch, cluster_threads, cluster_worker};
pub use inputs::{gather, is_model};
pub use pool::{BatchEvent, run};
use report::Report;
use row::{CacheKey, Status};
pub use row::{Outcome, Task};
pub use settings::WorkerSettings;
pub use store::{Disk, Store};
pub use worker::{TaskResources, Worker};

use crate::Context;
use crate::paths::ModelPath;
use crate::render::RenderJob;

/// The models of a run, and what has become of them.
pub struct Batch {
    context: Context,
    models: Vec<ModelPath>,
    cache_key: CacheKey,
    report: Option<Report>,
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
    /// Opens the report, if there is to be one.
    pub fn new(job: &RenderJob, models: Vec<ModelPath>, report: Option<PathBuf>) -> Result<Self> {
        let report = report.map(Report::open).transpose()?;
        Ok(Self {
            context: job.context.clone(),
            models,
            cache_key: CacheKey::new(job),
            report,
            tally: Tally::default(),
        })
    }

    /// How many tasks there are.
    pub fn count(&self) -> usize {
        self.models.len()
    }

    /// The task for the model at this index.
    pub fn task(&mut self, index: usize) -> Result<Task> {
        let model = self.models[index].clone();
        let previous = self.report.as_mut().map(|report| report.row(&model.input)).transpose()?.flatten();
        Ok(Task { model, cache_key: self.cache_key.clone(), previous })
    }

    /// Counts an outcome, and adds it to the report at once.
    pub fn record(&mut self, outcome: &Outcome) -> Result<()> {
        let Outcome::New(row) = outcome else {
            self.tally.unchanged += 1;
            return Ok(());
        };
        *if row.status == Status::Ok { &mut self.tally.drawn } else { &mut self.tally.failed } += 1;
        self.report.as_mut().map_or(Ok(()), |report| report.append(row))
    }

    /// Leaves the report with one row for each input, in their order.
    pub fn finish(self) -> Result<Tally> {
        self.report.map(|report| report.tidy(&self.context, &self.models)).transpose()?;
        Ok(self.tally)
    }
}
