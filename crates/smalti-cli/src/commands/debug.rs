//! `smalti debug`.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use smalti_capture::Capture;
use smalti_jobs::options::{OptionSet, ProcessorOptions};
use smalti_jobs::output::{Destination, save};
use smalti_jobs::summary::escape_json;
use smalti_jobs::{Context, Usage};
use smalti_viewer::Debugger;
use smalti_viewer::server::Listening;

use super::serve::serve;
use crate::flags::Flags;
use crate::terminal;

/// The options that are about the page.
const PAGE_OPTIONS: [&str; 5] = ["shader", "port", "host", "allow_host", "no_open"];

pub const EXAMPLES: &str = "The options about the processor are for replays.

Examples:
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
    #[arg(long, value_name = "FILE")]
    shader: Vec<PathBuf>,
    /// Open no page: draw the frame again from the file, and fail unless every pass leaves the same bits.
    #[arg(long, conflicts_with_all = PAGE_OPTIONS)]
    replay: bool,
    /// Open no page: write the timeline of threads in Chrome's trace format; - is standard output.
    #[arg(long, value_name = "FILE", conflicts_with_all = PAGE_OPTIONS)]
    trace: Option<PathBuf>,
    #[command(flatten)]
    listening: Flags<Listening>,
    #[command(flatten)]
    processor: Flags<ProcessorOptions>,
}

pub fn run(context: &Context, arguments: Arguments) -> Result<()> {
    let Arguments { capture: path, shader, replay, trace, listening: Flags(listening), processor: Flags(processor) } =
        arguments;
    let device = context.device(&processor)?;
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
        save(context, vec![(destination, escape_json(capture.chrome_trace() + "\n").into_bytes())])?;
    }
    if replay {
        capture.replay(&device).with_context(|| path.display().to_string())?;
        terminal::note("The replay left the same bits after every pass.\n");
    } else {
        for stated in processor.stated() {
            let name = &stated.declaration.long;
            terminal::warning(format_args!("--{name} has no effect with --trace, unless there is --replay"));
        }
    }
    Ok(())
}
