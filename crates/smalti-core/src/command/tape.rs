//! The hook through which a capture follows a command buffer.

use std::any::Any;

use super::{Pass, Site, Submission};

/// Follows one command buffer while it is being captured.
pub(crate) trait Tape: Send {
    /// Learns which command the buffer's passes from `first_pass` on carry out. Each kind of encoder has its own type
    /// for that, so that this folder need not know the encoders.
    fn note(&mut self, first_pass: usize, site: &Site, command: Box<dyn Any>);

    /// Returns the passes to run in place of these.
    fn commit(self: Box<Self>, passes: Vec<Pass>, submission: &Submission) -> Vec<Pass>;
}

/// What a device holds while it is being captured: it makes the tape of each new command buffer.
pub(crate) struct NewTape(pub Box<dyn Fn() -> Box<dyn Tape> + Send>);
