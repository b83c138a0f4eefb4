//! Notes the files that a model is read from.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use smalti_formats::Resolver;

use crate::lock;

/// Hears of each file after the front end's own resolver, which may fetch it.
#[derive(Debug)]
pub(super) struct UsedFiles {
    inner: Option<Arc<dyn Resolver>>,
    sought: Mutex<BTreeSet<PathBuf>>,
}

impl UsedFiles {
    pub fn new(inner: Option<Arc<dyn Resolver>>) -> Arc<Self> {
        Arc::new(Self { inner, sought: Mutex::default() })
    }

    /// Those that were looked for and are there, with every link followed.
    pub fn found(&self) -> Vec<PathBuf> {
        lock(&self.sought).iter().filter_map(|path| path.canonicalize().ok()).filter(|path| path.is_file()).collect()
    }
}

impl Resolver for UsedFiles {
    fn resolve(&self, path: &Path) {
        self.inner.iter().for_each(|inner| inner.resolve(path));
        lock(&self.sought).insert(path.into());
    }
}
