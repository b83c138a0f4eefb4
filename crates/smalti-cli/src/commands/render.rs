//! `smalti render`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::ArgMatches;
use smalti_meshlet::Builder;
use smalti_scene::Frame;

use super::hints;
use crate::batch::{self, Batch, BatchOptions, Job, ModelPath};
use crate::cameras::Given;
use crate::json::{Stats, milliseconds};
use crate::options::{Drawing, Loading, is_stated, warn_of_idle_options};
use crate::output::Writer;
use crate::stage::{Stage, Subject};
use crate::terminal::{self, Progress, row};
use crate::{Exit, Usage};

pub const EXAMPLES: &str = "Examples:
  smalti render part.stl
  smalti render *.glb --view front --view top -o '{name}/{view}.png'
  mkdir pictures && smalti render models/ -o 'pictures/{path}.png' --report report.jsonl
  smalti render part.stl --turntable 60 --size 512 --background white -o spin.gif
  smalti render scan.ply --depth depth.npy --metadata cameras.json";

/// From this many views on, the slower meshlet builder is used.
const MANY_VIEWS: usize = 16;

#[derive(clap::Args)]
pub struct Arguments {
    /// STL, OBJ, PLY, OFF, 3MF, CSF or glTF files, gzipped or not, or folders of them; - is standard input. Each is
    /// drawn on its own.
    #[arg(value_name = "MODEL", required_unless_present_any = ["list", "serve"])]
    models: Vec<PathBuf>,
    #[command(flatten)]
    pub drawing: Drawing,
    #[command(flatten, next_help_heading = "Batches")]
    pub batch: BatchOptions,
    /// Be a worker process of a batch.
    #[arg(long, hide = true)]
    serve: bool,
}

pub fn run(arguments: Arguments, given: Given, matches: &ArgMatches) -> Result<Exit> {
    let Arguments { models, drawing, batch: options, serve } = arguments;
    let is_standard_input = |path: &Path| path == "-" || path == "/dev/stdin";
    if models.iter().chain(&options.list).filter(|path| is_standard_input(path)).count() > 1 {
        return Err(Usage::error("standard input can be read only once"));
    }
    if !is_stated(matches, "output") {
        hints::check_missing_output(&models)?;
    }
    let stage = Stage::new(drawing, given, true)?;
    if serve {
        return batch::serve::run(&stage).map(|()| Exit::Done);
    }
    stage.plan.check_places()?;
    let models = batch::gather(&models, options.list.as_deref())?;
    let kept: Vec<_> = stage.companions.iter().chain(&options.list).chain(&options.report).cloned().collect();
    let labels = stage.views.labels();
    stage.plan.check_names(&models, &labels, &kept)?;
    warn_of_idle_options(matches, &stage, labels.len());

    let needs_this_process = stage.settings.stats
        || stage.plan.uses_standard_output()
        || models.iter().any(|model| is_standard_input(&model.input));
    match (needs_this_process, options.asks_for_workers()) {
        (true, true) => Err(Usage::error(
            "--report, --workers, --timeout and --memory-budget use worker processes, which have no standard input or \
             output, and so no --stats",
        )),
        (false, asked) if asked || models.len() > 1 => {
            let job = Job::new(matches, &options)?;
            let batch = Batch::new(models, job.recipe(&stage.companions)?, options.report)?;
            batch::run(batch, &job, stage.device.threads(), options.workers.map(usize::from))
        }
        _ => Ok(draw_here(&stage, &models)),
    }
}

/// The meshlet builder that pays for this many views.
pub fn builder(views: usize) -> Builder {
    if views >= MANY_VIEWS { Builder::Best } else { Builder::Fast }
}

fn draw_here(stage: &Stage, models: &[ModelPath]) -> Exit {
    let labels = stage.views.labels();
    let builder = builder(labels.len());
    let progress = Progress::start(models.len() * labels.len());
    let mut status = Exit::Done;
    for (index, place) in models.iter().enumerate() {
        let path = &*place.input;
        let finished = index * labels.len();
        progress.show(finished, format_args!("loading {}", Loading::describe(path)));
        let drawn = stage.load(path).and_then(|model| stage.prepare(path, model, builder)).and_then(|mut subject| {
            draw_all(stage, place, &mut subject, |shot, name| progress.show(finished + shot, name))?;
            if index + 1 == models.len() {
                // The system takes memory back faster than it can be freed.
                std::mem::forget(subject);
            }
            Ok(())
        });
        if let Err(error) = drawn {
            terminal::error(&error);
            status = Exit::Failed;
        }
    }
    status
}

pub fn draw_all(stage: &Stage, model: &ModelPath, subject: &mut Subject, show: impl Fn(usize, String)) -> Result<()> {
    let mut writer = Writer::new(stage, model.clone(), 0..subject.shots.len());
    for shot in 0..subject.shots.len() {
        show(shot, format!("drawing {}", subject.name));
        let start = Instant::now();
        let frame = stage.draw(subject, shot)?;
        let draw_time = start.elapsed();
        writer.write(subject, shot, &frame)?;
        if stage.settings.stats {
            let table = statistics(subject, shot, &frame, draw_time);
            if stage.plan.uses_standard_output() { terminal::note(&table) } else { terminal::print(table)? }
        }
    }
    Ok(())
}

fn statistics(subject: &Subject, shot: usize, frame: &Frame, draw_time: Duration) -> String {
    let mut rows = vec![row("model", &subject.name), row("view", &subject.shots[shot].label)];
    let times = [("load", subject.load_time), ("prepare", subject.prepare_time), ("draw", draw_time)];
    rows.extend(times.map(|(name, time)| row(name, format_args!("{:.1} ms", milliseconds(time)))));
    rows.extend(Stats::new(&frame.stats).rows());
    terminal::table(&rows) + "\n"
}
