//! From model files to pictures: the one path under the command, Python, the viewer and batch workers.
//!
//! **This crate is internal.** What is kept of it, the crate `smalti` re-exports as `smalti::jobs`.
//!
//! A front end turns its input into typed [`options`], and brings a [`Context`]: where warnings go, and how files are
//! found. Nothing here prints, and nothing is global. The work has two levels:
//!
//! 1. In memory. A [`model`] is opened, and prepared for a [`draw::Setup`] with its [`cameras`]; then frames are drawn.
//! 2. With files. A [`render`] job has each frame [`encode`]d and written to its [`output`]s. A [`batch`] does that for
//!    many models, in worker processes.

pub mod batch;
pub mod cameras;
pub mod config;
mod context;
pub mod draw;
pub mod encode;
mod error;
pub mod input;
pub mod library;
pub mod memory;
pub mod model;
pub mod options;
pub mod output;
pub mod paths;
pub mod render;
pub mod summary;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use context::{Context, Frontend, Host, OptionFiles, Processors};
pub use error::{Error, Usage, escape_controls};

/// Takes a lock, even after a panic under it. What it guards must never be left half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
