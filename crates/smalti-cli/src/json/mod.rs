//! The JSON that several commands and pages give, each part also as rows of a table.
//!
//! Keys are American and in snake case. A time is in milliseconds, and its key ends in `_ms`. A key is never left
//! out; without a value it is `null`.

mod contents;
mod meshlets;
mod stats;

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

pub use contents::Contents;
pub use meshlets::StoredMeshlets;
pub use stats::Stats;

use crate::terminal;

/// It rises only if a key goes, or changes its meaning.
const VERSION: u64 = 1;

/// Writes a result to standard output, with the version as its first key.
pub fn print(result: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<T> {
        version: u64,
        #[serde(flatten)]
        result: T,
    }
    terminal::print(serde_json::to_string_pretty(&Versioned { version: VERSION, result })? + "\n")
}

/// To the microsecond.
pub fn milliseconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1000.0
}
