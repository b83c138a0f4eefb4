//! `smalti view`.

use std::path::PathBuf;

use anyhow::Result;
use smalti_jobs::Context;
use smalti_jobs::draw::Setup;
use smalti_viewer::server::Listening;
use smalti_viewer::{Viewer, ViewerOptions};

use super::{read_config, serve};
use crate::flags::Flags;

pub const EXAMPLES: &str =
    "The options are those of render, and the page starts with them. But the picture follows the window \
unless --size is given, and while the view moves, --lod-error is at least 1 for a large model.

Examples:
  smalti view part.stl
  smalti view assembly.glb --port 8000 --no-open    # then, at your desk: ssh -L 8000:localhost:8000 SERVER";

#[derive(clap::Args)]
pub struct Arguments {
    /// The model file, which is read again when it changes; - is standard input.
    model: PathBuf,
    #[command(flatten)]
    options: Flags<(Listening, ViewerOptions)>,
}

pub fn run(context: &Context, Arguments { model, options: Flags(typed) }: Arguments) -> Result<()> {
    let config = read_config(context, &typed.1.0)?;
    let (listening, options, setup) = config.complete(&typed, |(listening, ViewerOptions(options))| {
        let setup = Setup::new(context, &options, config.camera_inputs())?;
        setup.check_backend()?;
        Ok((listening, options, setup))
    })?;
    serve::serve(&listening, smalti_viewer::VIEW, Viewer::open(context, model, &options, &setup)?)
}
