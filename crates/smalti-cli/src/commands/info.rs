//! `smalti info`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Serialize;
use smalti_scene::{Packing, Preparation, Scene};

use crate::json::{self, Contents, StoredMeshlets};
use crate::options::{Loading, Processor};
use crate::terminal::{self, Progress};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model file; - is standard input.
    model: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "Measuring")]
    packing: Packing,
    #[command(flatten, next_help_heading = "Loading")]
    loading: Loading,
    #[command(flatten, next_help_heading = "Processor")]
    processor: Processor,
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    contents: Contents,
    stored_meshlets: StoredMeshlets,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    arguments.packing.validate().map_err(crate::Usage::error)?;
    let device = arguments.processor.device()?;
    let name = Loading::describe(&arguments.model);
    let progress = Progress::start(1);
    progress.show(0, format_args!("loading {name}"));
    let mut model = arguments.loading.model(&device, &arguments.model, false)?;
    let contents = device.install(|| Contents::new(&model))?;
    let mut stored_meshlets = StoredMeshlets::default();
    if contents.has_triangles() {
        let mut preparation = Preparation::default();
        preparation.packing = arguments.packing;
        // They were counted, but not decoded.
        model.images.clear();
        let scene = Scene::new(&device, model, &preparation).context(name)?;
        stored_meshlets = device.install(|| StoredMeshlets::new(&scene))?;
        std::mem::forget(scene);
    }
    drop(progress);
    if arguments.json {
        json::print(&Report { contents, stored_meshlets })
    } else {
        terminal::print(terminal::table(&[contents.rows(), stored_meshlets.rows()].concat()))
    }
}
