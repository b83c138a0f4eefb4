//! What a front end brings to its jobs.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Display;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use anyhow::{Result, bail};
use smalti_core::Device;
use smalti_formats::{Resolver, Tessellator};
use smalti_scene::Environment;

use crate::lock;
use crate::options::ProcessorOptions;

/// The side of a job that faces its user.
pub trait Frontend: Send + Sync {
    /// Takes a warning. Its text may come from a file, and is not escaped.
    fn warn(&self, message: &str);

    /// Takes the bytes of an output that is named `-`.
    fn write_standard_output(&self, _bytes: &[u8]) -> Result<()> {
        bail!("only the command writes to standard output; name a file")
    }

    /// Runs work that would leave a draft file behind if the process ended in the middle of it.
    fn uninterrupted(&self, work: &mut dyn FnMut()) {
        work()
    }

    /// Hears that a model of this name is about to be read.
    fn begin_model(&self, _name: &str) {}

    /// Hears that there is a limit on memory. If the process is its own, it can have freed memory given back sooner.
    fn conserve_memory(&self) {}

    /// The most memory that the process has held, if it does nothing but this job and the system tells.
    fn peak_memory(&self) -> Option<u64> {
        None
    }
}

/// Keeps the warnings, for a caller that passes them on when the job has ended.
impl Frontend for Mutex<Vec<String>> {
    fn warn(&self, message: &str) {
        lock(self).push(message.into());
    }
}

/// The program that carries Smalti: its own binary, or Python.
#[derive(Clone, Copy)]
pub struct Host {
    /// The program and the first arguments that run the `smalti` command in a new process.
    pub command: fn() -> io::Result<Vec<OsString>>,
    /// Reads STEP files.
    pub tessellator: Option<Tessellator>,
}

impl Default for Host {
    /// The running binary.
    fn default() -> Self {
        Self { command: || Ok(vec![running_binary()?.into()]), tessellator: None }
    }
}

/// After an upgrade has replaced its file, Linux still has the running one under another name.
fn running_binary() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(if cfg!(target_os = "linux") && !path.exists() { "/proc/self/exe".into() } else { path })
}

/// The thread pools and graphics adapters that are open. Jobs that share them share their threads.
#[derive(Default)]
pub struct Processors {
    devices: Mutex<Vec<(ProcessorOptions, Device)>>,
    /// By the name that was asked for.
    #[cfg(feature = "gpu")]
    pub(crate) adapters: Mutex<Vec<(Option<String>, Arc<smalti_gpu::Gpu>)>>,
}

/// What jobs take from their surroundings. Clones share all of it.
#[derive(Clone)]
pub struct Context {
    /// Takes warnings and standard output.
    pub frontend: Arc<dyn Frontend>,
    /// Hears of each file that a model refers to, before that is looked for on the disk.
    pub resolver: Option<Arc<dyn Resolver>>,
    /// Starts workers, and reads STEP.
    pub host: Host,
    /// What does the work.
    pub processors: Arc<Processors>,
    /// If there is one, each file that an option names is read once, and kept here. A pipe cannot be read again, and
    /// workers must see what their batch has checked.
    pub option_files: Option<Arc<Mutex<OptionFiles>>>,
    /// A panorama is slow to prepare, so the last one is kept.
    pub(crate) last_panorama: Arc<Mutex<Option<Panorama>>>,
}

/// The contents of files, by the paths that options gave.
pub type OptionFiles = BTreeMap<PathBuf, Arc<[u8]>>;

/// A panorama, and the file that it was read from.
pub(crate) struct Panorama {
    pub path: PathBuf,
    pub stamp: Option<String>,
    pub environment: Arc<Environment>,
}

impl Context {
    /// With processors of its own, and files from the local disk.
    pub fn new(frontend: Arc<dyn Frontend>, host: Host) -> Self {
        Self {
            frontend,
            resolver: None,
            host,
            processors: Arc::default(),
            option_files: None,
            last_panorama: Arc::default(),
        }
    }

    /// The same surroundings, with another taker of warnings.
    pub fn with_frontend(&self, frontend: Arc<dyn Frontend>) -> Self {
        Self { frontend, ..self.clone() }
    }

    /// Passes a warning to the front end.
    pub fn warn(&self, message: impl Display) {
        self.frontend.warn(&message.to_string());
    }

    /// The device for these options, which is made when they first come.
    pub fn device(&self, options: &ProcessorOptions) -> Result<Device> {
        let mut devices = lock(&self.processors.devices);
        let key = ProcessorOptions { simd: Some(options.simd()), ..options.clone() };
        if let Some((_, device)) = devices.iter().find(|(known, _)| *known == key) {
            return Ok(device.clone());
        }
        let device = options.new_device()?;
        devices.push((key, device.clone()));
        Ok(device)
    }

    /// See [`Frontend::uninterrupted`].
    pub(crate) fn uninterrupted(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let mut work = Some(work);
        let mut result = Ok(());
        self.frontend.uninterrupted(&mut || result = work.take().map_or(Ok(()), |work| work()));
        result
    }
}
