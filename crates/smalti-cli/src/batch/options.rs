//! The options of a batch, and the part of a command line that its workers repeat.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::ArgMatches;

use super::row::{Recipe, Stamped};
use super::{Disk, Store};
use crate::options::{Drawing, Stated, bytes, finite};
use crate::{Usage, memory};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);
/// The options that change no output. A config file counts by the options that it sets.
const NEUTRAL: [&str; 4] = ["threads", "simd", "max-memory", "config"];

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct BatchOptions {
    /// Also draw the files and folders that this file names, one on each line; - is standard input.
    #[arg(long, value_name = "FILE")]
    pub list: Option<PathBuf>,
    /// Keep a JSON Lines report with a row for each model. A second run with it draws only what is missing or changed.
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Worker processes, which share --threads [default: one for each thread].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub workers: Option<u16>,
    /// Give up on a model after this long; 0 waits for ever [default: 600].
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// The memory for all workers together, such as 8G. A model that does not fit beside the others is drawn alone
    /// [default: 80% of what is free].
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory_budget: Option<u64>,
}

impl BatchOptions {
    pub fn asks_for_workers(&self) -> bool {
        self.report.is_some() || self.workers.is_some() || self.timeout.is_some() || self.memory_budget.is_some()
    }
}

/// What every worker of a batch does.
#[derive(Clone)]
pub struct Job {
    /// Those about drawing.
    options: Vec<Stated>,
    pub(super) timeout: Option<Duration>,
    /// The memory budget in bytes, if one was given.
    pub memory_budget: Option<u64>,
}

impl Job {
    /// `matches` are those of `render`.
    pub(crate) fn new(matches: &ArgMatches, batch: &BatchOptions) -> Result<Self> {
        if batch.memory_budget.is_some() && !memory::IS_MEASURED {
            return Err(Usage::error("--memory-budget works only on Linux; --max-memory limits each model"));
        }
        let options = Stated::all::<Drawing>(matches);
        let timeout = Some(batch.timeout.unwrap_or(DEFAULT_TIMEOUT)).filter(|timeout| !timeout.is_zero());
        Ok(Self { options, timeout, memory_budget: batch.memory_budget })
    }

    /// The arguments that start a worker process.
    pub(super) fn arguments(&self, threads: usize) -> Vec<OsString> {
        let own = ["render".into(), "--serve".into(), format!("--threads={threads}").into()];
        own.into_iter().chain(self.options.iter().filter(|option| option.name != "threads").map(Stated::word)).collect()
    }

    /// All that the outputs depend on, besides the model. `files` are those that options name.
    pub(crate) fn recipe(&self, files: &[PathBuf]) -> Result<Recipe> {
        let value =
            |name: &str| self.options.iter().find(|option| option.name == name).and_then(|option| option.value.clone());
        let neutral_file = value("config").filter(|_| value("viewpoint").is_none()).map(PathBuf::from);
        let files = files.iter().filter(|&path| Some(path) != neutral_file.as_ref());
        let options = self.options.iter().filter(|option| !NEUTRAL.contains(&option.name.as_str()));
        Ok(Recipe {
            release: env!("CARGO_PKG_VERSION").into(),
            options: options.map(|option| option.word().to_string_lossy().into_owned()).collect(),
            option_files: files.map(|path| Ok(Stamped::new(path, Disk.stamp(path)?))).collect::<Result<_>>()?,
        })
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    Duration::try_from_secs_f64(finite(text)?).map_err(|_| "it must be a number of seconds, or 0 for no limit")
}
