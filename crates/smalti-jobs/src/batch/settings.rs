//! What every worker of a batch is started with.

use std::ffi::OsString;
use std::time::Duration;

use anyhow::Result;

use crate::options::{BatchOptions, OptionSet, Options, Stated};
use crate::{Context, Host, OptionFiles, Usage, lock, memory};

/// The options of a batch, as its workers need them.
#[derive(Clone)]
pub struct WorkerSettings {
    options: Options,
    pub(super) host: Host,
    /// As the batch read them.
    pub(super) option_files: OptionFiles,
    pub(super) timeout: Option<Duration>,
    memory_budget: Option<u64>,
}

impl WorkerSettings {
    /// The context's host starts the workers' processes, which are handed the option files that it has kept.
    pub fn new(context: &Context, options: &Options, batch: &BatchOptions) -> Result<Self> {
        if batch.memory_budget.is_some() && !memory::IS_MEASURED {
            return Err(Usage::error("--memory-budget works only on Linux; --max-memory limits each model"));
        }
        let timeout = Some(batch.timeout()).filter(|timeout| !timeout.is_zero());
        let option_files = context.option_files.as_deref().map(|files| lock(files).clone()).unwrap_or_default();
        Ok(Self {
            options: options.clone(),
            host: context.host,
            option_files,
            timeout,
            memory_budget: batch.memory_budget,
        })
    }

    /// The memory for all workers together.
    pub(super) fn memory_budget(&self) -> u64 {
        self.memory_budget.unwrap_or_else(memory::default_budget)
    }

    /// The command's arguments for a worker process with this many threads.
    pub(super) fn arguments(&self, threads: usize) -> Vec<OsString> {
        let mut options = self.options.clone();
        options.processor.threads = Some(threads);
        let command = ["render", "--serve"].map(OsString::from);
        command.into_iter().chain(options.stated().iter().map(Stated::argument)).collect()
    }
}
