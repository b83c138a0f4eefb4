//! Beginning and ending a capture.

use std::collections::HashMap;
use std::mem::take;
use std::sync::{Arc, Mutex};

use super::script::{Bytes, Pass, Script};
use super::tape::CaptureTape;
use super::{Contents, Describer, Memory, Outcome, Rerun};
use crate::command::NewTape;
use crate::command::site::Stack;
use crate::device::lock;
use crate::error::{Name, Result};
use crate::resource::storage::Region;
use crate::runtime::RuntimeShader;
use crate::{Counters, Device, Submission};

#[derive(Default)]
pub(super) struct Committed {
    pub passes: Vec<(Pass, Rerun, OutcomeSlot)>,
    pub submissions: Vec<Submission>,
}

/// Where a pass leaves its outcome when it runs.
type OutcomeSlot = Arc<Mutex<Option<Outcome>>>;

/// What the command buffers of one capture share.
#[derive(Default)]
pub(crate) struct CaptureLog {
    pub(super) describer: Mutex<Describer>,
    /// `None` once the capture has ended.
    pub(super) committed: Mutex<Option<Committed>>,
    /// The last copy of each range, so that what has not changed is kept once.
    copies: Mutex<HashMap<Bytes, Arc<[u8]>>>,
}

impl CaptureLog {
    pub(super) fn copy(&self, regions: &[(Bytes, Region)]) -> Vec<Contents> {
        let copy = |(at, region): &(Bytes, Region)| {
            let now = region.read::<u8>();
            let last = lock(&self.copies).get(at).cloned();
            let data = last.filter(|last| last[..] == now[..]).unwrap_or_else(|| now[..].into());
            lock(&self.copies).insert(*at, data.clone());
            Contents { at: *at, data }
        };
        regions.iter().map(copy).collect()
    }
}

/// Records the command buffers that are both begun and committed on a device while it lives.
pub struct Recorder {
    device: Device,
    log: Arc<CaptureLog>,
}

/// A frame's commands, with all that it takes to run them again in this program.
pub struct Recording {
    /// The commands.
    pub script: Script,
    /// For each pass, unless it was skipped after an error.
    pub outcomes: Vec<Option<Outcome>>,
    /// For each render pass that finished.
    pub counters: Vec<Option<Counters>>,
    /// The call stacks that the script names.
    pub stacks: Vec<Arc<Stack>>,
    /// The functions of shading languages that the script names.
    pub shaders: Vec<Arc<dyn RuntimeShader>>,
    /// The device that it ran on.
    pub device: Device,
    /// The resources that the script names.
    pub memory: Vec<Memory>,
    pub(super) reruns: Vec<Rerun>,
}

impl Recorder {
    /// Begins. A device has one recorder at a time.
    pub fn new(device: &Device) -> Result<Self> {
        let mut current = lock(device.capture());
        Name::new("capture", "").require(current.is_none(), || "the device is already being captured".into())?;
        let log = Arc::new(CaptureLog { committed: Mutex::new(Some(Committed::default())), ..CaptureLog::default() });
        let shared = log.clone();
        *current = Some(Box::new(NewTape(Box::new(move || Box::new(CaptureTape::new(shared.clone()))))));
        Ok(Self { device: device.clone(), log })
    }

    /// Ends, and waits for what was committed.
    pub fn finish(self) -> Recording {
        let Committed { passes, submissions } = lock(&self.log.committed).take().unwrap_or_default();
        // A failure is in the outcome of its pass.
        submissions.iter().for_each(|submission| drop(submission.wait()));
        // Copied, since an encoder that is still open goes on describing.
        let Describer { mut script, stacks, shaders, memory, .. } = lock(&self.log.describer).clone();
        let mut outcomes = Vec::new();
        let mut counters = Vec::new();
        let mut reruns = Vec::new();
        for (pass, rerun, outcome) in passes {
            script.passes.push(pass);
            outcomes.push(take(&mut *lock(&outcome)));
            counters.push(if let Rerun::Render(pass) = &rerun { pass.counters.get() } else { None });
            reruns.push(rerun);
        }
        Recording { script, outcomes, counters, stacks, shaders, device: self.device.clone(), memory, reruns }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        *lock(self.device.capture()) = None;
        *lock(&self.log.committed) = None;
    }
}
