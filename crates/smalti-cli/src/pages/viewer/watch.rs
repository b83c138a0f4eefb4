//! Reads the model again when its file changes, or one that it refers to. If that fails, the last good model stays.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use anyhow::Result;
use serde::Serialize;
use smalti_core::Device;
use smalti_formats::Model;

use super::document::Document;
use super::studio::Studio;
use crate::options::Loading;
use crate::{lock, terminal};

/// Polling, unlike notification, also works on network drives and through links.
const PERIOD: Duration = Duration::from_millis(200);

/// Files that are looked for and not found count too.
const MOST_WATCHED: usize = 2000;

/// A file's time and length, if it is there.
type Stamp = Option<(SystemTime, u64)>;

/// The files that the last reading looked for, as they were just before. A process shows one model.
static READ: Mutex<BTreeMap<PathBuf, Stamp>> = Mutex::new(BTreeMap::new());

/// Where the model comes from, and what works on it.
pub struct Source {
    pub path: PathBuf,
    pub loading: Loading,
    pub device: Device,
    /// Long work runs on threads of its own, so that frames do not queue behind it.
    pub background: Device,
}

impl Source {
    pub fn load(&self, device: &Device) -> Result<Model> {
        lock(&READ).clear();
        note(&self.path);
        let mut options = self.loading.options();
        options.on_seek = Some(note);
        Loading::model_with(device, &self.path, &options)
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
    status: Mutex<Status>,
    is_asked: AtomicBool,
    /// A stream cannot be read again.
    is_file: bool,
}

impl Watch {
    pub fn new(source: &Source) -> Self {
        Self {
            status: Mutex::default(),
            is_asked: AtomicBool::new(false),
            is_file: source.path != *"-" && source.path.is_file(),
        }
    }

    pub fn status(&self) -> Status {
        lock(&self.status).clone()
    }

    /// Whether there is a file to read again.
    pub fn ask_for_reload(&self) -> bool {
        self.is_asked.store(true, Relaxed);
        self.is_file
    }

    pub fn start(self: &Arc<Self>, source: Arc<Source>, studio: Arc<Mutex<Studio>>) -> Result<()> {
        if self.is_file {
            let watch = self.clone();
            std::thread::Builder::new().spawn(move || watch.poll(&source, &studio))?;
        }
        Ok(())
    }

    fn poll(&self, source: &Source, studio: &Mutex<Studio>) {
        let mut last = Vec::new();
        loop {
            std::thread::sleep(PERIOD);
            let (read, now): (Vec<_>, Vec<_>) = lock(&READ).iter().map(|(path, read)| (*read, stamp(path))).unzip();
            // A file that is still being written is left alone.
            if (now != read && now == last) | self.is_asked.swap(false, Relaxed) {
                self.reload(source, studio);
            }
            last = now;
        }
    }

    fn reload(&self, source: &Source, studio: &Mutex<Studio>) {
        lock(&self.status).loading = true;
        let loaded = Document::load(source, &source.background).map(|document| lock(studio).document = document);
        let mut status = lock(&self.status);
        status.edition += u64::from(loaded.is_ok());
        status.error = loaded.inspect_err(terminal::error).err().map(|error| format!("{error:#}"));
        status.loading = false;
    }
}

fn note(path: &Path) {
    let mut read = lock(&READ);
    if read.len() < MOST_WATCHED {
        read.entry(path.into()).or_insert_with(|| stamp(path));
    }
}

fn stamp(path: &Path) -> Stamp {
    let file = path.metadata().ok().filter(|file| file.is_file())?;
    Some((file.modified().ok()?, file.len()))
}
