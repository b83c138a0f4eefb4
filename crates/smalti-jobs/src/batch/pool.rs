//! A batch on one machine.
//!
//! Workers take the models in order, side by side. A model that does not fit the memory beside the others, or whose
//! worker dies, is put off, and at the end gets all the memory and all the threads.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context as _, Result};

use super::row::Status;
use super::{Batch, Disk, Outcome, Tally, Task, TaskResources, Worker, WorkerSettings};
use crate::lock;
use crate::memory::Budget;

/// What a front end hears of a running batch, besides its warnings.
pub enum BatchEvent<'a> {
    /// This model is begun, after those of the tally.
    Begun(&'a Path, Tally),
    /// A model has failed with this message, which names it.
    Failed(&'a str),
}

struct Pool<'a> {
    settings: &'a WorkerSettings,
    threads: usize,
    budget: u64,
    on_event: &'a (dyn Fn(BatchEvent) + Sync),
    state: Mutex<State>,
}

struct State {
    batch: Batch,
    waiting: std::vec::IntoIter<usize>,
    postponed: Vec<usize>,
}

/// Draws a batch, with a worker for each of its threads unless their number is given.
pub fn run(batch: Batch, workers: Option<usize>, on_event: &(dyn Fn(BatchEvent) + Sync)) -> Result<Tally> {
    let settings = &batch.settings.clone();
    let threads = batch.threads;
    let state = Mutex::new(State { batch, waiting: Default::default(), postponed: Vec::new() });
    let pool = Pool { settings, threads, budget: settings.memory_budget(), on_event, state };
    loop {
        let round = pool.state().batch.next_round();
        if round.is_empty() {
            return pool.state.into_inner().unwrap_or_else(PoisonError::into_inner).batch.finish();
        }
        pool.drain(workers.unwrap_or(threads).min(round.len()), round)?;
        let postponed = std::mem::take(&mut pool.state().postponed);
        pool.drain(1, postponed)?;
    }
}

impl Pool<'_> {
    fn drain(&self, workers: usize, models: Vec<usize>) -> Result<()> {
        self.state().waiting = models.into_iter();
        let budget = &Budget::new(self.budget, workers);
        let work = |slot| {
            let result = self.work(slot, workers, budget);
            budget.admits(slot, 0);
            // Work that cannot be reported is not begun.
            result.inspect_err(|_| self.state().waiting = Default::default())
        };
        std::thread::scope(|scope| {
            let start = |slot| std::thread::Builder::new().spawn_scoped(scope, move || work(slot));
            let refusal =
                "the system refused to start a thread for each worker; ask for fewer with --workers or --threads";
            let threads: Vec<_> = (0..workers).map(|slot| start(slot).context(refusal)).collect();
            threads
                .into_iter()
                .try_for_each(|thread| thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    fn work(&self, slot: usize, workers: usize, budget: &Budget) -> Result<()> {
        let threads = self.threads / workers + usize::from(slot < self.threads % workers);
        let mut worker = Worker::new(self.settings, threads.max(1), None);
        let admits = |bytes| budget.admits(slot, bytes);
        let resources = TaskResources { inputs: &Disk, outputs: &Disk, budget: budget.limit, admits: &admits };
        while let Some((index, task)) = self.next()? {
            let outcome = worker.run(task, &resources);
            admits(worker.limit_memory(budget.share()));
            match &outcome {
                Outcome::New(row) if workers > 1 && matches!(row.status, Status::OutOfMemory | Status::Crashed) => {
                    self.state().postponed.push(index);
                }
                _ => self.record(&outcome)?,
            }
        }
        Ok(())
    }

    fn next(&self) -> Result<Option<(usize, Task)>> {
        let State { batch, waiting, .. } = &mut *self.state();
        let Some(index) = waiting.next() else { return Ok(None) };
        let task = batch.task(index)?;
        (self.on_event)(BatchEvent::Begun(task.model.path(), batch.tally));
        Ok(Some((index, task)))
    }

    fn record(&self, outcome: &Outcome) -> Result<()> {
        let mut state = self.state();
        if let Outcome::New(row) = outcome {
            row.warnings.iter().for_each(|warning| state.batch.context.warn(warning));
            row.error.iter().for_each(|error| (self.on_event)(BatchEvent::Failed(error)));
        }
        state.batch.record(outcome)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }
}
