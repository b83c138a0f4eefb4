//! What is known of one model: a row of the report.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ModelPath;
use super::path_text::PathText;

pub const VERSION: u64 = 1;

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
    pub recipe: Recipe,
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
pub struct Recipe {
    pub release: String,
    pub options: Vec<String>,
    pub option_files: Vec<Stamped>,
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
    pub(super) recipe: Recipe,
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
