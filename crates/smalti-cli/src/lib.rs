//! The `smalti` command. It is a library so that the Python package can carry it: its items are internal, and may
//! change in any release.
//!
//! Each of the `commands` turns its `flags` into the typed options of `smalti-jobs`, which does the work. The results
//! go to the `terminal`, as a `table` or as `json`. No other crate parses arguments, or prints.
#![doc(hidden)]

mod allocator;
mod commands;
mod flags;
mod interrupt;
mod json;
mod out_of_memory;
mod table;
mod terminal;

use std::ffi::OsString;
use std::sync::Arc;

use smalti_jobs::{Context, Host, Usage};

pub use allocator::HugePages;
pub use commands::grammar;

/// The exit status.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Exit {
    Done = 0,
    /// An input or output failed, or `diff` found a difference.
    Failed = 1,
    Misused = 2,
}

/// Runs a command line, whose first word is the program's name, and returns its exit status.
pub fn main(arguments: Vec<OsString>, host: Host) -> u8 {
    let _guard = out_of_memory::Guard::new();
    let mut context = Context::new(Arc::new(terminal::Terminal), host);
    context.option_files = Some(Arc::default());
    commands::run(context, arguments).unwrap_or_else(|error| {
        terminal::error(format_args!("{error:#}"));
        if error.is::<Usage>() { Exit::Misused } else { Exit::Failed }
    }) as u8
}
