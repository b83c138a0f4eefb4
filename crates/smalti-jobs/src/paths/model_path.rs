//! Where a model is, and how it came into a run.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::PathText;

/// A model's path, and the folder that was searched for it, if any. Outputs repeat the folders below that one.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ModelPath {
    pub(crate) input: PathText,
    folder: Option<PathText>,
}

impl ModelPath {
    /// A model that was found under `folder`, or else named.
    pub fn new(input: PathBuf, folder: Option<PathBuf>) -> Self {
        Self { input: PathText(input), folder: folder.map(PathText) }
    }

    /// The model's own path.
    pub fn path(&self) -> &Path {
        &self.input
    }

    /// Its path, and the folder that it was found under.
    pub fn into_parts(self) -> (PathBuf, Option<PathBuf>) {
        (self.input.0, self.folder.map(|folder| folder.0))
    }

    /// Its path from the folder that it was found under.
    pub(crate) fn below_folder(&self) -> Option<&Path> {
        self.input.strip_prefix(&**self.folder.as_ref()?).ok()
    }
}

impl<P: AsRef<Path>> From<P> for ModelPath {
    fn from(path: P) -> Self {
        Self::new(path.as_ref().into(), None)
    }
}
