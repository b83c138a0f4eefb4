//! `smalti view`.

use std::path::PathBuf;

use anyhow::Result;
use clap::ArgMatches;
use smalti_viewer::server::Listening;

use crate::cameras::{Given, Views};
use crate::options::Drawing;
use crate::pages::{NoOutputs, Viewer, serve};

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
    listening: Listening,
    #[command(flatten)]
    drawing: Drawing<NoOutputs>,
}

/// Checks the options alone.
pub fn check(Arguments { drawing, .. }: Arguments, given: Given) -> Result<()> {
    drawing.check()?;
    Views::new(drawing.views, given, &drawing.loading)?;
    drawing.processor.device().map(drop)
}

/// `typed` is what the arguments were parsed from.
pub fn run(Arguments { model, listening, drawing }: Arguments, given: Given, typed: &ArgMatches) -> Result<()> {
    serve(&listening, smalti_viewer::VIEW, Viewer::open(model, drawing, given, typed)?)
}
