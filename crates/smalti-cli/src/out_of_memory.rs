//! Ends the command with an error and status 1 when the system refuses it memory, where Rust would abort.
//!
//! Nothing can be allocated then, and a failed allocation cannot unwind. So the message is made beforehand, whenever a
//! model is begun, and the allocator only writes it. A Python program that draws in its own process never has one, and
//! is not ended from here.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;

use smalti_jobs::{escape_controls, lock};

/// What is written before the process ends. Nothing is allocated under this lock, for the allocator takes it.
static MESSAGE: Mutex<Option<String>> = Mutex::new(None);

/// Makes a refused allocation end the process, for as long as this lives.
pub struct Guard(());

impl Guard {
    pub fn new() -> Self {
        set_message(
            "error: out of memory before any model was read; threads take some, so try fewer with --threads\n".into(),
        );
        Self(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        *lock(&MESSAGE) = None;
    }
}

/// From now on the message names this model.
pub fn blame(model: &str) {
    // A progress bar may stand on the line.
    let start = if io::stderr().is_terminal() { "\n" } else { "" };
    set_message(format!("{start}error: {}: {}\n", escape_controls(model), smalti_jobs::memory::OUT_OF_MEMORY));
}

/// From now on this is written, as it is.
pub fn set_message(message: String) {
    *lock(&MESSAGE) = Some(message);
}

/// Ends the process if a [`Guard`] lives. Other threads that run out of memory meanwhile wait here for that.
#[cold]
pub fn exit_if_guarded() {
    if let Some(message) = &*lock(&MESSAGE) {
        let _ = io::stderr().write_all(message.as_bytes());
        crate::interrupt::exit_now();
    }
}
