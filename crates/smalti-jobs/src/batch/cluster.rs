//! A batch whose tasks another program hands out.

use std::path::PathBuf;

use anyhow::Result;

use super::{Batch, Worker, WorkerSettings};
use crate::cameras::CameraInputs;
use crate::options::{BatchOptions, Options};
use crate::paths::ModelPath;
use crate::render::{DefaultPicture, RenderJob};
use crate::{Context, Usage};

/// Checks the options, and the outputs of these models against each other. The outputs' folders are checked if they
/// are `on_disk`.
pub fn cluster_batch(
    context: &Context,
    (options, mut batch): (Options, BatchOptions),
    models: Vec<ModelPath>,
    report: PathBuf,
    on_disk: bool,
) -> Result<Batch> {
    let job = RenderJob::new(context, options, CameraInputs::default(), DefaultPicture::Written)?;
    if job.plan.uses_standard_output() || job.options.picture.stats {
        return Err(Usage::error("the workers of a batch have no standard output"));
    }
    job.warn_of_idle_options(job.setup.views.count());
    on_disk.then(|| job.plan.check_places()).transpose()?;
    job.check_names(&models, [report.clone()])?;
    batch.report = Some(report);
    Batch::new(&job, &batch, models, on_disk)
}

/// A worker for such a batch, whose relative paths lie in `folder`.
pub fn cluster_worker(
    context: &Context,
    (options, batch): &(Options, BatchOptions),
    folder: PathBuf,
) -> Result<Worker> {
    Ok(Worker::new(&WorkerSettings::new(context, options, batch)?, cluster_threads(options), Some(folder)))
}

/// The threads of each worker.
pub fn cluster_threads(options: &Options) -> usize {
    options.processor.threads.unwrap_or(1)
}
