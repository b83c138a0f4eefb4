//! `smalti info`.

use std::path::PathBuf;

use anyhow::Result;
use smalti_jobs::Context;
use smalti_jobs::model::Origin;
use smalti_jobs::options::{LoadingOptions, OptionSet, Options, PackingOptions, ProcessorOptions, Spelling};
use smalti_jobs::summary::ModelSummary;

use crate::flags::Flags;
use crate::terminal::{self, Progress};
use crate::{json, table};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model file; - is standard input.
    model: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    packing: Flags<PackingOptions>,
    #[command(flatten)]
    loading: Flags<LoadingOptions>,
    #[command(flatten)]
    processor: Flags<ProcessorOptions>,
}

pub fn run(context: &Context, arguments: Arguments) -> Result<()> {
    let mut options = Options::default();
    options.packing = arguments.packing.0;
    options.loading = arguments.loading.0;
    options.processor = arguments.processor.0;
    options.check(Spelling::Flag)?;
    let origin = Origin::of_argument(&arguments.model);
    let progress = Progress::start(1);
    progress.show(0, format_args!("loading {}", origin.name()));
    let (summary, scene) = ModelSummary::read(context, origin, &options)?;
    std::mem::forget(scene);
    drop(progress);
    if arguments.json {
        return json::print(&summary);
    }
    let rows = [table::contents(&summary.contents), table::meshlets(&summary.stored_meshlets)].concat();
    terminal::print(table::text(&rows))
}
