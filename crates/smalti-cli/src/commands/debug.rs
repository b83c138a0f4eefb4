//! `smalti debug`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ArgMatches;
use smalti_capture::Capture;
use smalti_viewer::server::Listening;

use crate::options::{Processor, Stated};
use crate::output::{Destination, save};
use crate::pages::{Debugger, serve};
use crate::{Usage, terminal};

pub const EXAMPLES: &str = "Examples:
  smalti render part.stl --capture frame.smalticap
  smalti debug frame.smalticap
  smalti debug frame.smalticap --shader water.wgsl
  smalti debug frame.smalticap --replay --trace timeline.json";

#[derive(clap::Args)]
pub struct Arguments {
    /// A file from --capture, the viewer's Capture button, or a program.
    capture: PathBuf,
    /// Use this file in place of the capture's WGSL module of the same name, and again whenever it changes;
    /// repeatable.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["replay", "trace"])]
    shader: Vec<PathBuf>,
    /// Open no page: draw the frame again from the file, and fail unless every pass leaves the same bits.
    #[arg(long, conflicts_with = "Listening")]
    replay: bool,
    /// Open no page: write the timeline of threads in Chrome's trace format; - is standard output.
    #[arg(long, value_name = "FILE", conflicts_with = "Listening")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    listening: Listening,
    #[command(flatten, next_help_heading = "Processor, for replays")]
    processor: Processor,
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<()> {
    let Arguments { capture: path, shader, replay, trace, listening, processor } = arguments;
    let device = processor.device()?;
    let trace = trace.as_deref().map(Destination::new).transpose()?;
    let capture = Capture::open(&path)?;
    if !replay && trace.is_none() {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        return serve(&listening, smalti_viewer::DEBUG, Debugger::new(name, capture, device, &shader)?);
    }
    if let Some(destination) = trace {
        if destination == Destination::new(&path)? {
            return Err(Usage::error(format_args!("{destination} would overwrite the capture")));
        }
        save(vec![(destination, (capture.chrome_trace() + "\n").into_bytes())])?;
    }
    if replay {
        capture.replay(&device).with_context(|| path.display().to_string())?;
        terminal::note("The replay left the same bits after every pass.\n");
    } else {
        for Stated { name, .. } in Stated::all::<Processor>(matches) {
            terminal::warning(format_args!("--{name} has no effect with --trace, unless there is --replay"));
        }
    }
    Ok(())
}
