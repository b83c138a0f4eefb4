//! What a command buffer keeps while it is being captured.

use std::backtrace::Backtrace;
use std::panic::{AssertUnwindSafe, Location, catch_unwind};
use std::sync::{Arc, Mutex};

use super::script::{self, Work};
use super::{Describer, Log, Outcome, Probe};
use crate::Submission;
use crate::command::{Pass, Step};
use crate::compute::Dispatch;
use crate::device::lock;
use crate::render::RecordedPass;
use crate::resource::hazards::Uses;

/// The calls that led to a command.
pub struct Stack {
    /// The call that recorded it, which is known even without debug information.
    pub caller: &'static Location<'static>,
    /// All of them.
    pub trace: Backtrace,
}

pub(super) struct Scope {
    pub parent: Option<Arc<Scope>>,
    pub kind: String,
    pub label: String,
}

/// The scopes that are open, if they are being captured.
#[derive(Clone, Default)]
pub(crate) struct Trail(Option<Arc<Scope>>);

impl Trail {
    pub fn inner(&self, kind: &str, label: &str) -> Self {
        Self(
            self.0.as_ref().map(|_| Arc::new(Scope { parent: self.0.clone(), kind: kind.into(), label: label.into() })),
        )
    }

    pub fn outer(&self) -> Self {
        Self(self.0.as_ref().and_then(|scope| scope.parent.clone()))
    }

    #[track_caller]
    pub fn site(&self) -> Site {
        let caller = Location::caller();
        Site(self.0.clone().map(|scope| (scope, Arc::new(Stack { caller, trace: Backtrace::force_capture() }))))
    }
}

/// Where a command is recorded, if it is being captured.
#[derive(Clone)]
pub(crate) struct Site(pub(super) Option<(Arc<Scope>, Arc<Stack>)>);

/// What it takes, besides the script, to run a pass again.
pub(crate) enum Rerun {
    Render(Box<RecordedPass>),
    Compute(Dispatch),
    Blit,
}

struct Entry {
    /// The first of the command buffer's passes that belongs to it. Mipmaps take several.
    first: usize,
    pass: script::Pass,
    rerun: Rerun,
}

#[derive(Default)]
pub(crate) struct Tape {
    log: Option<Arc<Log>>,
    entries: Vec<Entry>,
    /// For the dispatches of a replay.
    pub probe: Probe,
}

impl Tape {
    pub fn new(log: Option<Arc<Log>>) -> Self {
        Self { log, ..Self::default() }
    }

    pub fn is_on(&self) -> bool {
        self.log.is_some()
    }

    pub fn trail(&self, label: &str) -> Trail {
        Trail(
            self.is_on().then(|| Arc::new(Scope { parent: None, kind: "command buffer".into(), label: label.into() })),
        )
    }

    /// Says what the command buffer's passes from `first` on are.
    pub fn note(&mut self, first: usize, site: &Site, describe: impl FnOnce(&mut Describer) -> (Work, Rerun)) {
        if let Some(log) = &self.log {
            let describer = &mut lock(&log.describer);
            let (work, rerun) = describe(describer);
            self.entries.push(Entry { first, pass: script::Pass { site: describer.site(site), work }, rerun });
        }
    }

    /// Makes each entry one step that also copies its resources, unless the capture has ended meanwhile.
    pub fn commit(self, mut passes: Vec<Pass>, submission: &Submission) -> Vec<Pass> {
        let Some(log) = self.log else { return passes };
        let mut committed = lock(&log.committed);
        let Some(committed) = committed.as_mut() else { return passes };
        let mut entries = Vec::new();
        for entry in self.entries.into_iter().rev() {
            // A blit that was refused, or is empty, has no pass.
            entries.extend((entry.first < passes.len()).then(|| (passes.split_off(entry.first), entry)));
        }
        for (own, Entry { pass, rerun, .. }) in entries.into_iter().rev() {
            let outcome = Arc::new(Mutex::new(None));
            passes.push(watched(own, &log, &rerun, outcome.clone()));
            committed.passes.push((pass, rerun, outcome));
        }
        committed.submissions.push(submission.clone());
        passes
    }
}

fn watched(passes: Vec<Pass>, log: &Arc<Log>, rerun: &Rerun, outcome: Arc<Mutex<Option<Outcome>>>) -> Pass {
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
