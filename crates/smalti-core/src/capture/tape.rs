//! What a command buffer keeps while it is being captured.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use super::script::{self, Work};
use super::{CaptureLog, Describer, Outcome, blit, compute, render};
use crate::Submission;
use crate::blit::RecordedBlit;
use crate::command::{Pass, Site, Step, Tape};
use crate::compute::Dispatch;
use crate::device::lock;
use crate::render::RecordedPass;
use crate::resource::hazards::Uses;

/// What it takes, besides the script, to run a pass again.
pub(crate) enum Rerun {
    Render(Box<RecordedPass>),
    Compute(Dispatch),
    Blit,
}

struct NotedCommand {
    /// The first of the command buffer's passes that belongs to it. Mipmaps take several.
    first: usize,
    pass: script::Pass,
    rerun: Rerun,
}

pub(super) struct CaptureTape {
    log: Arc<CaptureLog>,
    entries: Vec<NotedCommand>,
}

impl CaptureTape {
    pub fn new(log: Arc<CaptureLog>) -> Self {
        Self { log, entries: Vec::new() }
    }
}

/// Describes what one of the three kinds of encoder has noted.
fn describe(command: Box<dyn Any>, to: &mut Describer) -> (Work, Rerun) {
    if let Some(dispatch) = command.downcast_ref::<Dispatch>() {
        (compute::describe(dispatch, to), Rerun::Compute(dispatch.clone()))
    } else if let Some(blit) = command.downcast_ref::<RecordedBlit>() {
        (Work::Blit(blit::describe(blit, to)), Rerun::Blit)
    } else {
        let pass = command.downcast::<RecordedPass>().expect("a command is a dispatch, a blit or a render pass");
        (render::describe(&pass, to), Rerun::Render(pass))
    }
}

impl Tape for CaptureTape {
    fn note(&mut self, first: usize, site: &Site, command: Box<dyn Any>) {
        let describer = &mut lock(&self.log.describer);
        let (work, rerun) = describe(command, describer);
        self.entries.push(NotedCommand { first, pass: script::Pass { site: describer.site(site), work }, rerun });
    }

    /// Makes each entry one step that also copies its resources, unless the capture has ended meanwhile.
    fn commit(self: Box<Self>, mut passes: Vec<Pass>, submission: &Submission) -> Vec<Pass> {
        let log = self.log;
        let mut committed = lock(&log.committed);
        let Some(committed) = committed.as_mut() else { return passes };
        let mut entries = Vec::new();
        for entry in self.entries.into_iter().rev() {
            // A blit that was refused, or is empty, has no pass.
            entries.extend((entry.first < passes.len()).then(|| (passes.split_off(entry.first), entry)));
        }
        for (own, NotedCommand { pass, rerun, .. }) in entries.into_iter().rev() {
            let outcome = Arc::new(Mutex::new(None));
            passes.push(with_recording(own, &log, &rerun, outcome.clone()));
            committed.passes.push((pass, rerun, outcome));
        }
        committed.submissions.push(submission.clone());
        passes
    }
}

fn with_recording(
    passes: Vec<Pass>,
    log: &Arc<CaptureLog>,
    rerun: &Rerun,
    outcome: Arc<Mutex<Option<Outcome>>>,
) -> Pass {
    let name = passes[0].name.clone();
    let mut uses = Uses::default();
    let mut steps = Vec::new();
    for Pass { tiling, main, .. } in passes {
        uses.extend(&main.uses);
        steps.extend(tiling.into_iter().chain([main]).map(|step| step.run));
    }
    let overwritten = if let Rerun::Render(pass) = rerun { pass.overwritten() } else { Vec::new() };
    let (read, written) = lock(&log.describer).regions(&uses, &overwritten);
    let log = log.clone();
    let culprit = name.clone();
    let run = move |device: &crate::Device| {
        let before = log.copy(&read);
        let work = AssertUnwindSafe(|| steps.into_iter().try_for_each(|step| step(device)));
        let result = catch_unwind(work).unwrap_or_else(|panic| Err(culprit.panicked(panic)));
        let error = result.as_ref().err().map(ToString::to_string);
        *lock(&outcome) = Some(Outcome { before, after: log.copy(&written), error });
        result
    };
    Pass { name, tiling: None, main: Step { uses, run: Box::new(run) } }
}
