//! Everything that people read: results on standard output; warnings, errors and progress on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use smalti_jobs::{Frontend, Usage, escape_controls};

use crate::{allocator, interrupt, out_of_memory};

/// Quicker work shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// The command's side of its jobs.
pub struct Terminal;

impl Frontend for Terminal {
    fn warn(&self, message: &str) {
        warning(message);
    }

    fn write_standard_output(&self, bytes: &[u8]) -> Result<()> {
        print(bytes)
    }

    fn uninterrupted(&self, work: &mut dyn FnMut()) {
        interrupt::deferred(work);
    }

    fn begin_model(&self, name: &str) {
        out_of_memory::blame(name);
    }

    fn conserve_memory(&self) {
        allocator::return_large_blocks();
    }

    fn peak_memory(&self) -> Option<u64> {
        smalti_jobs::memory::peak()
    }
}

/// Writes a result to standard output.
pub fn print(result: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    beside_bar(|| stdout.write_all(result.as_ref()).and_then(|()| stdout.flush())).context("standard output")
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let _ = beside_bar(|| io::stderr().write_all(text.as_bytes()));
}

pub fn warning(message: impl Display) {
    note(&format!("warning: {}\n", escape_controls(message)));
}

pub fn error(message: impl Display) {
    note(&format!("error: {}\n", escape_controls(message)));
}

fn beside_bar<R>(write: impl FnOnce() -> R) -> R {
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// The run's progress bar. It appears after a second, if standard error is a terminal, and goes when this is dropped.
pub struct Progress(Option<&'static ProgressBar>);

impl Progress {
    pub fn start(steps: usize) -> Self {
        Self(io::stderr().is_terminal().then(|| BAR.get_or_init(|| delayed_bar(steps))))
    }

    /// Says what is being done, and how many steps are finished.
    pub fn show(&self, finished: usize, message: impl Display) {
        if let Some(bar) = self.0 {
            bar.set_position(finished as u64);
            bar.set_message(escape_controls(message));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.inspect(|bar| bar.finish_and_clear());
    }
}

fn delayed_bar(steps: usize) -> ProgressBar {
    let layout = if steps > 1 { "{bar:24} {pos}/{len} {elapsed} {wide_msg}" } else { "{spinner} {elapsed} {wide_msg}" };
    let bar = ProgressBar::with_draw_target(Some(steps as u64), ProgressDrawTarget::hidden())
        .with_style(ProgressStyle::with_template(layout).expect("both layouts are valid"))
        .with_finish(ProgressFinish::AndClear);
    let shown = bar.clone();
    // Without this thread the work is done all the same.
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(PROGRESS_DELAY);
        shown.set_draw_target(ProgressDrawTarget::stderr());
        while !shown.is_finished() {
            shown.tick();
            std::thread::sleep(PROGRESS_DELAY / 10);
        }
    });
    bar
}

/// What is wrong with some arguments, on one line.
pub fn usage_error(error: &clap::Error) -> anyhow::Error {
    let text = error.render().to_string();
    let reasons = text.split("\n\n").filter(|part| !part.starts_with("Usage:") && !part.starts_with("For more"));
    let reasons: Vec<_> = reasons.map(|part| part.lines().map(str::trim).collect::<Vec<_>>().join(" ")).collect();
    Usage::error(reasons.join("; ").trim_start_matches("error: "))
}
