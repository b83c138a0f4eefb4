//! Reads the model again when its file changes, or one that it refers to. If that fails, the last good model stays.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use smalti_core::Device;
use smalti_formats::Resolver;
use smalti_jobs::model::{OpenModel, Origin, Reuse};
use smalti_jobs::options::Options;
use smalti_jobs::paths::stamp;
use smalti_jobs::{Context, lock};

use super::frames::Frames;

/// Polling, unlike notification, also works on network drives and through links.
const PERIOD: Duration = Duration::from_millis(200);

/// Files that are looked for and not found count too.
const MAX_WATCHED_FILES: usize = 2000;

/// The files that the last reading looked for, with their stamps from just before.
#[derive(Debug, Default)]
struct WatchedFiles(Mutex<BTreeMap<PathBuf, Option<String>>>);

impl Resolver for WatchedFiles {
    fn resolve(&self, path: &Path) {
        let mut files = lock(&self.0);
        if files.len() < MAX_WATCHED_FILES {
            files.entry(path.into()).or_insert_with(|| stamp(path));
        }
    }
}

/// What the page polls for.
#[derive(Clone, Default, Serialize)]
pub struct Status {
    /// Counts the times that the model was replaced.
    edition: u64,
    loading: bool,
    /// Why the file was last refused.
    error: Option<String>,
}

pub struct Watch {
    /// Its resolver is `files`.
    context: Context,
    path: PathBuf,
    options: Options,
    background: Device,
    files: Arc<WatchedFiles>,
    status: Mutex<Status>,
    is_asked: AtomicBool,
    /// A stream cannot be read again.
    is_file: bool,
}

impl Watch {
    pub fn new(context: &Context, path: PathBuf, options: Options) -> Result<Self> {
        let files = Arc::new(WatchedFiles::default());
        let mut context = context.clone();
        context.resolver = Some(files.clone());
        Ok(Self {
            context,
            is_file: path != *"-" && path.is_file(),
            path,
            background: options.processor.new_device()?,
            options,
            files,
            status: Mutex::default(),
            is_asked: AtomicBool::new(false),
        })
    }

    /// The threads for long work, behind which frames must not queue.
    pub fn background(&self) -> &Device {
        &self.background
    }

    /// Reads the model, and notes the files that it takes. Its arrays are kept, for the page changes how it is prepared.
    pub fn load(&self, device: &Device) -> Result<OpenModel> {
        lock(&self.files.0).clear();
        self.files.resolve(&self.path);
        OpenModel::open(&self.context, device, Origin::of_argument(&self.path), &self.options, Reuse::KeepArrays)
    }

    pub fn status(&self) -> Status {
        lock(&self.status).clone()
    }

    /// Whether there is a file to read again.
    pub fn ask_for_reload(&self) -> bool {
        self.is_asked.store(true, Relaxed);
        self.is_file
    }

    pub fn start(self: &Arc<Self>, frames: Arc<Mutex<Frames>>) -> Result<()> {
        if self.is_file {
            let watch = self.clone();
            std::thread::Builder::new().spawn(move || watch.poll(&frames))?;
        }
        Ok(())
    }

    fn poll(&self, frames: &Mutex<Frames>) {
        let mut last = Vec::new();
        loop {
            std::thread::sleep(PERIOD);
            let (read, now): (Vec<_>, Vec<_>) =
                lock(&self.files.0).iter().map(|(path, read)| (read.clone(), stamp(path))).unzip();
            // A file that is still being written is left alone.
            if (now != read && now == last) | self.is_asked.swap(false, Relaxed) {
                self.reload(frames);
            }
            last = now;
        }
    }

    fn reload(&self, frames: &Mutex<Frames>) {
        lock(&self.status).loading = true;
        let loaded = self.load(&self.background).map(|model| lock(frames).model = model);
        let error = loaded.err().map(|error| format!("{error:#}"));
        error.iter().for_each(|error| self.context.warn(error));
        let mut status = lock(&self.status);
        status.edition += u64::from(error.is_none());
        status.error = error;
        status.loading = false;
    }
}
