//! The `smalti` command. It is a library so that the Python package can carry it: its items are internal, and may
//! change in any release.
//!
//! The `commands` parse their `options` and set a `stage`: a model, its `cameras`, and the `backend` that draws it. Its
//! frames go through `encode` to `output`, or to one of the `pages`. A `batch` does that for many models, and `embed`
//! does it for Python.
#![doc(hidden)]

mod allocator;
mod backend;
mod batch;
mod cameras;
mod commands;
pub mod embed;
mod encode;
mod exit;
mod host;
mod input;
mod json;
mod memory;
mod options;
mod output;
mod pages;
mod stage;
mod terminal;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use allocator::HugePages;
pub use commands::grammar;
use exit::{Exit, Usage};

/// Runs a command line, whose first word is the program's name, and returns its exit status.
pub fn main(arguments: Vec<std::ffi::OsString>) -> u8 {
    commands::run(arguments).unwrap_or_else(|error| {
        terminal::error(&error);
        if error.is::<Usage>() { Exit::Misused } else { Exit::Failed }
    }) as u8
}

/// Takes a lock, even after a panic under it. What it guards must never be left half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
