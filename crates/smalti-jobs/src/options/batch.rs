//! The options of a run over many models.

use std::path::PathBuf;
use std::time::Duration;

use super::Limit;

crate::option_group! {
    /// Where a batch's models come from, and what its workers may take.
    pub struct BatchOptions under "Batches" {
        /// Also draw the files and folders that this file names, one on each line; - is standard input.
        #[option(value_name = "FILE")]
        list: Option<PathBuf>,
        /// Keep a JSON Lines report with a row for each model. A second run with it draws only what is missing or
        /// changed.
        #[option(value_name = "FILE")]
        report: Option<PathBuf>,
        /// Worker processes, which share --threads [default: one for each thread].
        #[option(value_name = "N", limit = Limit::Range(1.0, 1024.0))]
        workers: Option<u16>,
        /// Give up on a model after this long; 0 waits for ever.
        #[option(value_name = "SECONDS")]
        timeout: Option<Duration> = Duration::from_secs(600),
        /// The memory for all workers together, such as 8G. A model that does not fit beside the others is drawn alone
        /// [default: 80% of what is free].
        #[option(value_name = "SIZE")]
        memory_budget: Option<u64>,
    }
}

impl BatchOptions {
    /// Whether an option was stated that only worker processes can honour.
    pub fn asks_for_workers(&self) -> bool {
        self.report.is_some() || self.workers.is_some() || self.timeout.is_some() || self.memory_budget.is_some()
    }
}
