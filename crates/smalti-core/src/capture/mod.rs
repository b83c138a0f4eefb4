//! Recording a frame, and running it again under instruments. Not part of the API: `smalti-capture` builds on it.
//!
//! While a [`Recorder`] lives, each command buffer has a `tape`, on which encoders note their commands. `render`,
//! `compute` and `blit` `describe` those as a plain [`script`], and the tape copies the `memory` that each pass reads
//! and leaves. A [`Replayer`] runs the passes again with a probe attached.
//!
//! The rest of the crate knows only three hooks: `command::Tape`, `resource::notes` and `probe::Probe`. With no
//! recorder, each costs a test of an empty `Option`.

mod blit;
mod compute;
mod describe;
mod memory;
mod recorder;
mod render;
mod replay;
pub mod script;
mod sparse;
mod tape;

use describe::Describer;
pub use memory::{Contents, Memory, Outcome, decode_texels, host_writes};
use recorder::CaptureLog;
pub use recorder::{Recorder, Recording};
pub use replay::Replayer;
use tape::Rerun;
