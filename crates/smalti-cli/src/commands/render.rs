//! `smalti render`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use smalti_jobs::batch::serve::BatchLink;
use smalti_jobs::batch::{self, Batch, BatchEvent, InputGuard, Tally, WorkerSettings};
use smalti_jobs::options::{BatchOptions, Options};
use smalti_jobs::paths::{self, ModelPath};
use smalti_jobs::render::{self, DefaultPicture, DrawnView, RenderJob};
use smalti_jobs::summary::{MeanStats, milliseconds};
use smalti_jobs::{Context, Usage};

use super::{hints, read_config};
use crate::flags::Flags;
use crate::table::{self, row};
use crate::terminal::{self, Progress};
use crate::{Exit, interrupt, out_of_memory};

pub const EXAMPLES: &str = "Examples:
  smalti render part.stl
  smalti render *.glb --view front --view top -o '{name}/{view}.png'
  mkdir pictures && smalti render models/ -o 'pictures/{path}.png' --report report.jsonl
  smalti render part.stl --turntable 60 --size 512 --background white -o spin.gif
  smalti render scan.ply --depth depth.npy --metadata cameras.json";

#[derive(clap::Args)]
pub struct Arguments {
    /// STL, OBJ, PLY, OFF, 3MF, CSF or glTF files, gzipped or not, or folders of them; - is standard input. Each is
    /// drawn on its own.
    #[arg(value_name = "MODEL")]
    models: Vec<PathBuf>,
    #[command(flatten)]
    options: Flags<(Options, BatchOptions)>,
    /// Be a worker process of a batch.
    #[arg(long, hide = true)]
    serve: bool,
}

pub fn run(mut context: Context, Arguments { models, options: Flags(typed), serve }: Arguments) -> Result<Exit> {
    let link = serve.then(|| BatchLink::connect(&mut context, interrupt::exit_between_writes)).transpose()?;
    let config = read_config(&context, &typed.0)?;
    let (job, batch) = config.complete(&typed, |(options, batch)| {
        if !serve {
            check_inputs(&models, &options, &batch)?;
        }
        let job = RenderJob::new(&context, options, config.camera_inputs(), DefaultPicture::Written)?;
        // A worker's folders may be made only when its first output is.
        (!serve).then(|| job.plan.check_places()).transpose()?;
        Ok((job, batch))
    })?;
    if let Some(link) = link {
        out_of_memory::set_message(BatchLink::out_of_memory_line()?);
        return link.serve(&job).map(|()| Exit::Done);
    }
    let models = batch::gather(&context, &models, batch.list.as_deref())?;
    job.check_names(&models, batch.list.iter().chain(&batch.report).cloned())?;
    job.warn_of_idle_options(job.setup.views.count());

    let needs_this_process = job.options.picture.stats
        || job.plan.uses_standard_output()
        || models.iter().any(|model| is_standard_input(model.path()));
    match (needs_this_process, batch.asks_for_workers()) {
        (true, true) => Err(Usage::error(
            "--report, --workers, --timeout and --memory-budget use worker processes, which have no standard input or \
             output, and so no --stats",
        )),
        (false, asked) if asked || models.len() > 1 => draw_in_workers(&job, models, batch),
        _ => draw_here(&job, &models, &batch),
    }
}

fn check_inputs(models: &[PathBuf], options: &Options, batch: &BatchOptions) -> Result<()> {
    if models.is_empty() && batch.list.is_none() {
        return Err(Usage::error("no <MODEL> is given: name a model file or a folder, or use --list"));
    }
    if models.iter().chain(&batch.list).filter(|path| is_standard_input(path)).count() > 1 {
        return Err(Usage::error("standard input can be read only once"));
    }
    if options.outputs.output.is_none() { hints::check_missing_output(models) } else { Ok(()) }
}

fn is_standard_input(path: &Path) -> bool {
    path == "-" || path == "/dev/stdin"
}

fn draw_in_workers(job: &RenderJob, models: Vec<ModelPath>, options: BatchOptions) -> Result<Exit> {
    let batch = Batch::new(job, &options, models, true)?;
    let progress = Progress::start(batch.count());
    let show = |event: BatchEvent| match event {
        BatchEvent::Begun(path, Tally { drawn, unchanged, failed }) => {
            let failures = if failed > 0 { format!("{failed} failed; ") } else { String::new() };
            progress.show(drawn + unchanged + failed, format_args!("{failures}{}", path.display()));
        }
        BatchEvent::Failed(error) => terminal::error(error),
    };
    let workers = options.workers.map(usize::from);
    let Tally { drawn, unchanged, failed } = batch::run(batch, workers, &show)?;
    drop(progress);
    if options.report.is_some() {
        terminal::print(format!("{drawn} drawn, {unchanged} unchanged, {failed} failed\n"))?;
    }
    Ok(if failed > 0 { Exit::Failed } else { Exit::Done })
}

fn draw_here(job: &RenderJob, models: &[ModelPath], options: &BatchOptions) -> Result<Exit> {
    let mut guard = InputGuard::new(job, models, |_, _| Ok(false))?;
    guard.scan(&WorkerSettings::new(&job.context, &job.options, options)?, job.setup.device.threads(), models.iter());
    let views = job.setup.views.count();
    let progress = Progress::start(models.len() * views);
    let mut status = Exit::Done;
    for (index, model) in models.iter().enumerate() {
        if let Some(refusal) = guard.refusal(index) {
            terminal::error(refusal);
            status = Exit::Failed;
            continue;
        }
        let name = paths::describe(model.path());
        progress.show(index * views, format_args!("loading {name}"));
        let drawn = job.run(model, |step| {
            match step {
                render::Progress::Drawing(view) => progress.show(index * views + view, format_args!("drawing {name}")),
                render::Progress::Written(_) if !job.options.picture.stats => {}
                render::Progress::Written(view) if job.plan.uses_standard_output() => {
                    terminal::note(&statistics(&view))
                }
                render::Progress::Written(view) => terminal::print(statistics(&view))?,
            }
            Ok(())
        });
        match drawn {
            // The system takes memory back faster than it can be freed.
            Ok(last) if index + 1 == models.len() => std::mem::forget(last),
            Ok(_) => {}
            Err(error) => {
                terminal::error(format_args!("{error:#}"));
                status = Exit::Failed;
            }
        }
    }
    Ok(status)
}

fn statistics(&DrawnView { prepared, view, frame, draw_time }: &DrawnView) -> String {
    let mut rows = vec![row("model", &prepared.model.name), row("view", &prepared.cameras[view].label)];
    let times = [("load", prepared.model.load_time), ("prepare", prepared.prepare_time()), ("draw", draw_time)];
    rows.extend(times.map(|(name, time)| row(name, format_args!("{:.1} ms", milliseconds(time)))));
    rows.extend(table::stats(&MeanStats::new(&frame.stats)));
    table::text(&rows) + "\n"
}
