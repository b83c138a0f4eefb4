//! Frame captures: record the commands of a frame, save them, and replay them. `smalti debug FILE` shows a capture.
//!
//! ```
//! # extern crate smalti_core as smalti;
//! # use smalti_capture::{Capture, Recorder};
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let device = smalti::Device::new(&Default::default())?;
//! # let (folder, values) = (tempfile::tempdir()?, device.zeroed_buffer::<u32>("values", 4)?);
//! # let path = folder.path().join("frame.smalticap");
//! let recorder = Recorder::begin(&device)?;
//! let mut commands = device.queue().command_buffer("frame");
//! commands.blit_pass("reset").fill_buffer(&values, 7);
//! commands.commit();
//! recorder.finish().capture()?.save(&path)?;
//!
//! Capture::open(&path)?.replay(&device)?;
//! # Ok(())
//! # }
//! ```
#![warn(missing_debug_implementations)]

#[doc(hidden)]
pub mod document;
mod error;
mod file;
#[doc(hidden)]
#[allow(missing_debug_implementations, reason = "not part of the API")]
pub mod inspect;
mod record;
mod release;
mod replay;
mod trace;

use std::sync::Arc;

pub use error::Error;
pub use record::{Recorder, Recording};
pub use replay::ModelFrame;

/// A frame's commands, state and resources, what each draw did to each pixel, and what everything cost.
#[derive(Clone)]
#[doc(alias = "frame capture", alias = "GPU trace")]
pub struct Capture {
    document: document::Document,
    blobs: Vec<Arc<[u8]>>,
}

impl Capture {
    /// What the name of a capture's file usually ends with, after a dot.
    pub const EXTENSION: &str = "smalticap";

    /// What it says of its frame. Every index in it has been checked.
    #[doc(hidden)]
    pub fn document(&self) -> &document::Document {
        &self.document
    }
}

impl std::fmt::Debug for Capture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "capture of {} passes", self.document.passes.len())
    }
}
