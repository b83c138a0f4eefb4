//! How a run ends.

use std::fmt;

/// The exit status.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Exit {
    Done = 0,
    /// An input or output failed, or `diff` found a difference.
    Failed = 1,
    Misused = 2,
}

/// A failure that is the command line's fault, not a file's.
#[derive(Debug)]
pub struct Usage(String);

impl Usage {
    pub fn error(reason: impl ToString) -> anyhow::Error {
        Self(reason.to_string()).into()
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}
