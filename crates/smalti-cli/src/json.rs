//! Results as JSON, whose keys follow the rules of [`smalti_jobs::summary`].

use anyhow::Result;
use serde::Serialize;
use smalti_jobs::summary::escape_json;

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
    terminal::print(escape_json(serde_json::to_string_pretty(&Versioned { version: VERSION, result })?) + "\n")
}
