//! Edits of a capture's WGSL, from the page or from files. One that fails leaves the last good frame in place.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use anyhow::{Context, bail};
use serde::Serialize;
use smalti_capture::{Capture, Error};
use smalti_core::Device;
use smalti_jobs::lock;

use super::milliseconds;

/// What the page must know of the edits.
#[derive(Clone, Default, Serialize)]
pub(super) struct Status {
    /// Rises whenever the frame changes.
    frame: u64,
    /// Rises with every attempt.
    attempt: u64,
    is_edited: bool,
    /// What the frame took here without the edits.
    baseline_ms: Option<f64>,
    /// Why the last attempt failed.
    fault: Option<Fault>,
    /// The file that is watched for each module.
    files: Vec<Option<String>>,
}

#[derive(Clone, Serialize)]
struct Fault {
    shader: usize,
    source: String,
    place: Option<[u32; 2]>,
    message: String,
}

struct Watched {
    path: PathBuf,
    shader: usize,
    last: String,
}

pub(super) struct Editor {
    pub original: Arc<Capture>,
    device: Device,
    /// Held throughout a replay, since a device records one frame at a time.
    files: Mutex<Vec<Watched>>,
    shown: Mutex<(Arc<Capture>, Status)>,
}

fn sources(capture: &Capture) -> Vec<String> {
    capture.document().shaders.iter().map(|shader| shader.source.clone()).collect()
}

impl Editor {
    pub fn new(capture: Capture, device: Device, paths: &[PathBuf]) -> anyhow::Result<Self> {
        let shaders = &capture.document().shaders;
        let mut files = Vec::new();
        let mut status = Status { files: vec![None; shaders.len()], ..Status::default() };
        for path in paths {
            let name = path.display();
            if let Some(reason) = capture.replay_obstacle() {
                bail!("--shader {name}: this capture does not replay from its file: {reason}");
            }
            std::fs::read_to_string(path).with_context(|| name.to_string())?;
            let alike = |own: &String| std::path::Path::new(own).file_name() == path.file_name();
            let named = shaders.iter().position(|shader| alike(&shader.name));
            let Some(shader) = named.or((shaders.len() == 1).then_some(0)) else {
                let names: Vec<_> = shaders.iter().map(|shader| shader.name.as_str()).collect();
                bail!("--shader {name}: the capture has no WGSL module of that name; it has {names:?}");
            };
            if status.files[shader].replace(name.to_string()).is_some() {
                bail!("--shader {name}: another file already stands in for {:?}", shaders[shader].name);
            }
            files.push(Watched { path: path.clone(), shader, last: shaders[shader].source.clone() });
        }
        let original = Arc::new(capture);
        Ok(Self { shown: Mutex::new((original.clone(), status)), original, device, files: Mutex::new(files) })
    }

    pub fn current(&self) -> (Arc<Capture>, Status) {
        lock(&self.shown).clone()
    }

    pub fn replay(&self) -> Result<(), Error> {
        let _replaying = lock(&self.files);
        self.original.replay(&self.device)
    }

    pub fn edit(&self, shader: usize, source: String) -> Option<Status> {
        let _replaying = lock(&self.files);
        (shader < self.original.document().shaders.len()).then(|| self.apply(shader, source))
    }

    pub fn revert(&self) -> Status {
        let _replaying = lock(&self.files);
        let (capture, status) = &mut *lock(&self.shown);
        *capture = self.original.clone();
        status.frame += 1;
        status.attempt += 1;
        status.is_edited = false;
        status.fault = None;
        status.clone()
    }

    /// Applies the files that have changed. One that cannot be read may be in the middle of being saved.
    pub fn look_at_files(&self) -> Status {
        for Watched { path, shader, last } in lock(&self.files).iter_mut() {
            if let Some(source) = std::fs::read_to_string(path).ok().filter(|source| source != last) {
                last.clone_from(&source);
                self.apply(*shader, source);
            }
        }
        self.current().1
    }

    fn apply(&self, shader: usize, source: String) -> Status {
        let (current, mut status) = self.current();
        let mut edited = sources(&current);
        edited[shader].clone_from(&source);
        status.attempt += 1;
        let capture = match self.original.with_sources(&self.device, &edited) {
            Ok(capture) => {
                // The capture's own times may be those of another machine.
                let unedited = || self.original.with_sources(&self.device, &sources(&self.original)).ok();
                let time = |capture: Capture| milliseconds(capture.document().duration() as f64);
                status.baseline_ms = status.baseline_ms.or_else(|| unedited().map(time));
                status.frame += 1;
                status.is_edited = true;
                status.fault = None;
                Arc::new(capture)
            }
            Err(error) => {
                let (place, message) = match error {
                    Error::Shader { shader: own, line_and_column: place, message, .. } if own == shader => {
                        (place, message)
                    }
                    other => (None, other.to_string()),
                };
                status.fault = Some(Fault { shader, source, place, message });
                current
            }
        };
        *lock(&self.shown) = (capture, status.clone());
        status
    }
}
