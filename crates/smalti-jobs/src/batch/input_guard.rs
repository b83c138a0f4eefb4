//! Keeps one model's output from replacing a file that another model of the run uses, such as its texture.
//!
//! Only reading a model tells which files it uses. So a model whose output would replace a file is held back until all
//! the others have been read; those that are held back are then read once more than usual, before any of them is drawn.
//! A run into an empty folder, and one whose report vouches for the files that are there, holds back nothing.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Worker, WorkerSettings};
use crate::output::{Destination, replaced_input};
use crate::paths::{self, ModelPath};
use crate::render::RenderJob;

/// The formats that never name another file.
const SELF_CONTAINED: [&str; 7] = ["stl", "3mf", "off", "csf", "step", "stp", "zip"];

/// The files that a run's outputs would replace, and the models that may not.
#[derive(Default)]
pub struct InputGuard {
    /// By its identity, each such file with the index of the model that would write it, and its name in that model's
    /// outputs.
    at_risk: HashMap<PathBuf, (usize, PathBuf)>,
    refusals: HashMap<usize, String>,
}

impl InputGuard {
    /// `is_earlier_output` says whether an earlier run wrote this file for this model, which makes it safe to replace.
    pub fn new(
        job: &RenderJob,
        models: &[ModelPath],
        mut is_earlier_output: impl FnMut(&ModelPath, &Path) -> Result<bool>,
    ) -> Result<Self> {
        let mut guard = Self::default();
        // A model's own files are safe anyway: its writer checks them.
        if models.len() < 2 || models.iter().all(|model| is_self_contained(model.path())) {
            return Ok(guard);
        }
        let labels = job.setup.views.labels();
        for (index, model) in models.iter().enumerate() {
            for path in job.plan.paths(model, &labels).filter(|path| path.is_file()) {
                if !is_earlier_output(model, &path)?
                    && let Some(identity) = identity(&path)
                {
                    guard.at_risk.insert(identity, (index, path));
                }
            }
        }
        Ok(guard)
    }

    /// The models whose outputs would replace files.
    pub fn held_back(&self) -> BTreeSet<usize> {
        self.at_risk.values().map(|(index, _)| *index).collect()
    }

    /// Takes note that a model uses these files.
    pub fn note<'a>(&mut self, user: &Path, files: impl Iterator<Item = &'a Path>) {
        if self.at_risk.is_empty() {
            return;
        }
        for (index, output) in files.filter_map(identity).filter_map(|file| self.at_risk.get(&file)) {
            self.refusals.entry(*index).or_insert_with(|| replaced_input(output, user.display()).to_string());
        }
    }

    /// Has a worker process read these models, for any of them may hang or crash, and notes the files that they use.
    pub fn scan<'a>(&mut self, settings: &WorkerSettings, threads: usize, models: impl Iterator<Item = &'a ModelPath>) {
        if self.at_risk.is_empty() {
            return;
        }
        let mut worker = Worker::new(settings, threads, None);
        for model in models.filter(|model| may_name_files(model.path())) {
            self.note(model.path(), worker.list_files(model, settings.memory_budget()).iter().map(|path| &**path));
        }
    }

    /// Why the model at this index must not be drawn.
    pub fn refusal(&self, index: usize) -> Option<&str> {
        self.refusals.get(&index).map(String::as_str)
    }
}

fn identity(path: &Path) -> Option<PathBuf> {
    Destination::new(path).ok()?.identity()
}

fn is_self_contained(model: &Path) -> bool {
    paths::extension(model).is_some_and(|extension| SELF_CONTAINED.contains(&&*extension))
}

/// A look at the bytes that is much quicker than reading the model, and errs towards yes. A pipe is left alone: it can
/// be read only once.
fn may_name_files(model: &Path) -> bool {
    !is_self_contained(model) && model.is_file() && File::open(model).and_then(mentions_files).unwrap_or(true)
}

fn mentions_files(mut file: File) -> io::Result<bool> {
    const BLOCK_BYTES: u64 = 1 << 20;
    let mut block = Vec::new();
    file.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)?;
    let find = |bytes: &[u8], word: &str| memchr::memmem::find(bytes, word.as_bytes());
    if let (true, Some(end)) = (block.starts_with(b"ply"), find(&block, "end_header")) {
        return Ok(find(&block[..end].to_ascii_lowercase(), "texture").is_some());
    }
    // A GLB's first chunk is its JSON, whose length follows the header's 12 bytes.
    if let (true, Some(length)) = (block.starts_with(b"glTF"), block.get(12..).and_then(<[u8]>::first_chunk)) {
        let json = block.get(20..).and_then(|rest| rest.get(..u32::from_le_bytes(*length) as usize));
        return Ok(json.is_none_or(|json| find(json, "uri").is_some()));
    }
    // What is left is taken for OBJ, unless it is compressed, wide text or JSON.
    if block.iter().take(256).any(|byte| matches!(byte, 0 | b'{' | 0x80..)) {
        return Ok(true);
    }
    loop {
        if ["mtl", "MTL", "usemap"].iter().any(|word| find(&block, word).is_some()) {
            return Ok(true);
        }
        // A word may lie across two blocks.
        block.drain(..block.len().saturating_sub(8));
        if file.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)? == 0 {
            return Ok(false);
        }
    }
}
