//! A batch on one machine.
//!
//! Workers take the models in order, side by side. A model that does not fit the memory beside the others, or whose
//! worker dies, is put off, and at the end gets all the memory and all the threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};

use super::row::Status;
use super::{Batch, Disk, Job, Outcome, Surroundings, Tally, Task, Worker};
use crate::memory::{Budget, default_budget};
use crate::terminal::{self, Progress};
use crate::{Exit, lock};

struct Pool<'a> {
    job: &'a Job,
    threads: usize,
    budget: u64,
    progress: Progress,
    state: Mutex<State>,
}

struct State {
    batch: Batch,
    waiting: std::vec::IntoIter<usize>,
    put_off: Vec<usize>,
}

/// Draws a batch with this many threads in all.
pub fn run(batch: Batch, job: &Job, threads: usize, workers: Option<usize>) -> Result<Exit> {
    let count = batch.count();
    let has_report = batch.report.is_some();
    let state = State { batch, waiting: Vec::from_iter(0..count).into_iter(), put_off: Vec::new() };
    let budget = job.memory_budget.unwrap_or_else(default_budget);
    let mut pool = Pool { job, threads, budget, progress: Progress::start(count), state: Mutex::new(state) };
    pool.drain(workers.unwrap_or(threads).min(count))?;
    let state = pool.state.get_mut().unwrap_or_else(PoisonError::into_inner);
    state.waiting = std::mem::take(&mut state.put_off).into_iter();
    pool.drain(1)?;

    drop(pool.progress);
    let state = pool.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    let Tally { drawn, unchanged, failed } = state.batch.finish()?;
    if has_report {
        terminal::print(format!("{drawn} drawn, {unchanged} unchanged, {failed} failed\n"))?;
    }
    Ok(if failed > 0 { Exit::Failed } else { Exit::Done })
}

impl Pool<'_> {
    fn drain(&self, workers: usize) -> Result<()> {
        let budget = &Budget::new(self.budget, workers);
        let work = |slot| {
            let result = self.work(slot, workers, budget);
            budget.admits(slot, 0);
            // Work that cannot be reported is not begun.
            result.inspect_err(|_| self.state().waiting = Default::default())
        };
        std::thread::scope(|scope| {
            let start = |slot| std::thread::Builder::new().spawn_scoped(scope, move || work(slot));
            let threads: Vec<_> = (0..workers).map(start).collect();
            threads
                .into_iter()
                .try_for_each(|thread| thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    fn work(&self, slot: usize, workers: usize, budget: &Budget) -> Result<()> {
        let threads = self.threads / workers + usize::from(slot < self.threads % workers);
        let mut worker = Worker::new(self.job, threads.max(1), None);
        let admits = |bytes| budget.admits(slot, bytes);
        let surroundings = Surroundings { inputs: &Disk, outputs: &Disk, budget: budget.limit, admits: &admits };
        while let Some((index, task)) = self.next()? {
            let outcome = worker.run(task, &surroundings);
            admits(worker.shrink_to(budget.share()));
            match &outcome {
                Outcome::New(row) if workers > 1 && matches!(row.status, Status::OutOfMemory | Status::Crashed) => {
                    self.state().put_off.push(index);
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
        let Tally { drawn, unchanged, failed } = batch.tally;
        let failures = if failed > 0 { format!("{failed} failed; ") } else { String::new() };
        self.progress.show(drawn + unchanged + failed, format_args!("{failures}{}", task.model.input.display()));
        Ok(Some((index, task)))
    }

    fn record(&self, outcome: &Outcome) -> Result<()> {
        let mut state = self.state();
        if let Outcome::New(row) = outcome {
            row.warnings.iter().for_each(terminal::warning);
            row.error.iter().for_each(|error| terminal::error(&anyhow!("{error}")));
        }
        state.batch.record(outcome)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }
}
