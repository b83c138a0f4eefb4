//! A command buffer after its commit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result};
use crate::event::Event;

/// A committed command buffer. Dropping it does not stop the commands.
#[derive(Clone)]
#[doc(alias("fence"))]
pub struct Submission(pub(super) Arc<Completion>);

impl Submission {
    /// Waits until the commands and their completion handlers have finished.
    ///
    /// After an error, the passes that had not started are skipped, and what the command buffer was to write is
    /// left in part as it was.
    pub fn wait(&self) -> Result<(), Error> {
        self.0.completed.wait();
        self.0.result()
    }

    /// Whether [`wait`](Self::wait) would return at once.
    pub fn is_completed(&self) -> bool {
        self.0.completed.is_signalled()
    }
}

#[derive(Default)]
pub(super) struct Completion {
    pub completed: Arc<Event>,
    first_error: OnceLock<Error>,
}

impl Completion {
    pub fn fail(&self, error: Error) {
        self.first_error.get_or_init(|| error);
    }

    pub fn result(&self) -> Result<()> {
        self.first_error.get().cloned().map_or(Ok(()), Err)
    }

    pub fn complete(&self, handlers: Vec<impl FnOnce(Result<()>)>) {
        for handler in handlers {
            // The panic hook has reported a handler's panic; it must not take the device's thread with it.
            drop(catch_unwind(AssertUnwindSafe(|| handler(self.result()))));
        }
        self.completed.signal();
    }
}
