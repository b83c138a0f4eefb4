//! What is known of one model: a row of the report.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::lock;
use crate::options::OptionSet;
use crate::paths::{ModelPath, PathText, stamp};
use crate::render::RenderJob;

pub const VERSION: u64 = 1;

/// The options that change no output. A config file counts by the options that it sets.
const NEUTRAL_OPTIONS: [&str; 3] = ["threads", "simd", "config"];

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

impl Row {
    /// For a model that is about to be drawn.
    pub fn new(model: ModelPath, cache_key: CacheKey) -> Self {
        Self {
            version: VERSION,
            model,
            status: Status::Ok,
            error: None,
            warnings: Vec::new(),
            triangles: None,
            time_ms: 0.0,
            outputs: Vec::new(),
            sources: Vec::new(),
            cache_key,
        }
    }

    /// The files that the model was read from.
    pub fn used_files(&self) -> impl Iterator<Item = &Path> {
        self.sources.iter().filter(|file| file.stamp.is_some()).map(|file| &*file.path)
    }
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
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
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
            option_files: files.map(|path| Stamped::new(&path, stamp(&path).or_else(|| digest(job, &path)))).collect(),
        }
    }

    /// `--max-memory` changes outputs only where it reduces textures, so the rows of other models leave it out.
    pub fn forget_memory_limit(&mut self) {
        self.options.retain(|option| !option.starts_with("--max-memory="));
    }

    /// Whether the outputs of a row with this key are those that a run with the key `now` would make.
    pub fn holds_for(&self, now: &Self) -> bool {
        let mut unlimited = now.clone();
        unlimited.forget_memory_limit();
        self == now || *self == unlimited
    }
}

/// The stamp of an option's file that has none of its own, such as a pipe: the 64-bit FNV-1a hash of what was read.
fn digest(job: &RenderJob, path: &Path) -> Option<String> {
    let bytes = lock(job.context.option_files.as_ref()?).get(path)?.clone();
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    Some(format!("{}#{:016x}", bytes.len(), bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)))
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
    /// Why it must fail, if its batch knows already.
    pub(super) refusal: Option<String>,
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
