//! A batch whose tasks another program hands out.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgMatches, FromArgMatches};

use super::keywords;
use crate::batch::{Batch, BatchOptions, Job, ModelPath, Worker};
use crate::cameras::Given;
use crate::commands::render::Arguments;
use crate::options::{Drawing, warn_of_idle_options};
use crate::stage::Stage;
use crate::{Usage, grammar};

/// The checked options of such a batch.
pub struct Cluster {
    stage: Stage,
    job: Job,
    /// The threads of each worker.
    pub threads: usize,
    /// How many workers were asked for.
    pub workers: Option<u16>,
    /// The memory for each worker, if that was stated.
    pub memory_budget: Option<u64>,
}

impl Cluster {
    /// `keywords` are the options of `render`, as a JSON object.
    pub fn new(keywords: &str) -> Result<Self> {
        let (matches, given) = parse(keywords)?;
        let Arguments { drawing, batch, .. } = Arguments::from_arg_matches(&matches)?;
        let job = Job::new(&matches, &batch)?;
        let threads = threads(&matches);
        let stage = Stage::new(drawing, given, true)?;
        if stage.plan.uses_standard_output() || stage.settings.stats {
            return Err(Usage::error("the workers of a batch have no standard output"));
        }
        warn_of_idle_options(&matches, &stage, stage.views.labels().len());
        Ok(Self { stage, job, threads, workers: batch.workers, memory_budget: batch.memory_budget })
    }

    /// Checks the outputs of these models against each other, and their folders if they are `on_disk`.
    pub fn batch(&self, models: Vec<ModelPath>, report: PathBuf, on_disk: bool) -> Result<Batch> {
        let Stage { plan, views, companions, .. } = &self.stage;
        on_disk.then(|| plan.check_places()).transpose()?;
        plan.check_names(&models, &views.labels(), &[&companions[..], std::slice::from_ref(&report)].concat())?;
        Batch::new(models, self.job.recipe(companions)?, Some(report))
    }
}

/// A worker for such a batch, whose relative paths lie in `folder`.
pub fn worker(keywords: &str, folder: PathBuf) -> Result<Worker> {
    let (matches, _) = parse(keywords)?;
    let job = Job::new(&matches, &BatchOptions::from_arg_matches(&matches)?)?;
    Ok(Worker::new(&job, threads(&matches), Some(folder)))
}

fn threads(matches: &ArgMatches) -> usize {
    matches.get_one("threads").copied().unwrap_or(1)
}

fn parse(keywords: &str) -> Result<(ArgMatches, Given)> {
    let mut known = [keywords::names::<Drawing>(), keywords::names::<BatchOptions>()].concat();
    known.retain(|name| !["list", "report", "config", "viewpoint"].contains(&name.as_str()));
    let program = grammar();
    let render = program.find_subcommand("render").expect("it is a command").clone();
    let mut arguments = Vec::from(["render", "model"].map(OsString::from));
    let keywords: toml::Table = serde_json::from_str(keywords)?;
    arguments.extend(keywords::arguments(&render, &keywords, &known)?);
    let given = Given { size_is_stated: keywords.contains_key("size"), viewpoints: Default::default() };
    Ok((keywords::matches(render, arguments)?, given))
}
