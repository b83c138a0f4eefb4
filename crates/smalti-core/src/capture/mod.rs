//! Recording a frame, and running it again under instruments. Not part of the API: `smalti-capture` builds on it.
//!
//! While a [`Recorder`] lives, each command buffer has a `tape`. Encoders `describe` their passes to it as a plain
//! [`script`], and it copies the `memory` that each pass reads and leaves. A [`Replayer`] runs those passes again with
//! a `probe` attached. With no recorder, all that remains of this is a test of an empty `Option`.

mod describe;
mod memory;
mod probe;
mod recorder;
mod replay;
pub mod script;
mod sparse;
mod tape;
mod tracing;

pub(crate) use describe::Describer;
pub use describe::Notes;
pub use memory::{Contents, Memory, Outcome, decode_texels, host_writes};
pub(crate) use probe::Probe;
pub use probe::{Cost, Findings, Measure, Span, Stage};
pub(crate) use recorder::Log;
pub use recorder::{Recorder, Recording};
pub use replay::Replayer;
pub use tape::Stack;
pub(crate) use tape::{Rerun, Site, Tape, Trail};
pub use tracing::{Patches, REPEATED};
