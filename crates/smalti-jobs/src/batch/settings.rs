//! What every worker of a batch is started with.

use std::ffi::OsString;
use std::time::Duration;

use anyhow::Result;

use crate::options::{BatchOptions, OptionSet, Options, Stated};
use crate::{Host, Usage, memory};

/// The options of a batch, as its workers need them.
#[derive(Clone)]
pub struct WorkerSettings {
    options: Options,
    pub(super) host: Host,
    pub(super) timeout: Option<Duration>,
    pub(super) memory_budget: Option<u64>,
}

impl WorkerSettings {
    /// `host` starts the workers' processes.
    pub fn new(host: Host, options: &Options, batch: &BatchOptions) -> Result<Self> {
        if batch.memory_budget.is_some() && !memory::IS_MEASURED {
            return Err(Usage::error("--memory-budget works only on Linux; --max-memory limits each model"));
        }
        let timeout = Some(batch.timeout()).filter(|timeout| !timeout.is_zero());
        Ok(Self { options: options.clone(), host, timeout, memory_budget: batch.memory_budget })
    }

    /// The command's arguments for a worker process with this many threads.
    pub(super) fn arguments(&self, threads: usize) -> Vec<OsString> {
        let mut options = self.options.clone();
        options.processor.threads = Some(threads);
        let command = ["render", "--serve"].map(OsString::from);
        command.into_iter().chain(options.stated().iter().map(Stated::argument)).collect()
    }
}
