//! What is known of one model: a row of the report.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::options::OptionSet;
use crate::paths::{ModelPath, PathText, stamp};
use crate::render::RenderJob;

pub const VERSION: u64 = 1;

/// The options that change no output. A config file counts by the options that it sets.
const NEUTRAL_OPTIONS: [&str; 4] = ["threads", "simd", "max_memory", "config"];

#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub version: u64,
    #[serde(flatten)]
    pub model: ModelPath,
    pub status: Status,
    pub error: Option<String>,
    pub warnings: Vec<String>,
    pub triangles: Option<u64>,
    pub time_ms: f64,
    pub outputs: Vec<Stamped>,
    /// The model, and each place where a companion file was looked for.
    pub sources: Vec<Stamped>,
    #[serde(flatten)]
    pub cache_key: CacheKey,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Ok,
    /// The model was refused, or an output could not be written.
    Failed,
    Timeout,
    OutOfMemory,
    Crashed,
}

/// What the outputs depend on, besides the model.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct CacheKey {
    pub release: String,
    pub options: Vec<String>,
    pub option_files: Vec<Stamped>,
}

impl CacheKey {
    pub fn new(job: &RenderJob) -> Self {
        let mut options = job.options.stated();
        options.retain(|stated| !NEUTRAL_OPTIONS.contains(&stated.declaration.name));
        // Only its viewpoints are not among the options.
        let neutral_file = job.options.config.config.as_ref().filter(|_| job.options.cameras.viewpoint.is_empty());
        let files = job.option_files().into_iter().filter(|path| Some(path) != neutral_file);
        Self {
            release: env!("CARGO_PKG_VERSION").into(),
            options: options.iter().map(|stated| stated.argument().to_string_lossy().into_owned()).collect(),
            option_files: files.map(|path| Stamped::new(&path, stamp(&path))).collect(),
        }
    }
}

/// A file as it was.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Stamped {
    pub path: PathText,
    /// `None` if there was no such file.
    pub stamp: Option<String>,
}

impl Stamped {
    pub fn new(path: &Path, stamp: Option<String>) -> Self {
        Self { path: PathText(path.into()), stamp }
    }
}

/// One model to draw, unless its last row still holds.
#[derive(Serialize, Deserialize)]
pub struct Task {
    pub(super) model: ModelPath,
    pub(super) cache_key: CacheKey,
    pub(super) previous: Option<Row>,
}

/// What became of a task.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Its last row still holds.
    Unchanged,
    /// It was tried.
    New(Box<Row>),
}
