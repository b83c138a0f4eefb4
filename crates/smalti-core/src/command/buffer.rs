//! Command buffers, and how their passes are scheduled.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use rayon::ThreadPool;

use super::site::OpenScopes;
use super::submission::Completion;
use super::{Drawable, Labels, Queue, Site, Submission, Tape, debug_groups};
use crate::Device;
use crate::device::lock;
use crate::error::{Error, Name, Result};
use crate::event::Event;
use crate::probe::Probe;
use crate::resource::hazards::Uses;

/// Work for the device's threads, with the resources that it needs before it can start.
pub(crate) struct Step {
    pub uses: Uses,
    pub run: StepFn,
}

pub(crate) type StepFn = Box<dyn FnOnce(&Device) -> Result<()> + Send>;

/// A render pass, a dispatch or a blit: the unit of hazard tracking.
pub(crate) struct Pass {
    pub name: Arc<Name>,
    /// A render pass's tiling, which can start before its attachments are free. Its uses are among the main step's.
    pub tiling: Option<Step>,
    pub main: Step,
}

type Handler = Box<dyn FnOnce(Result<()>) + Send>;

/// A list of passes. Encoders append to it, and nothing runs until it is committed.
#[must_use = "nothing runs until it is committed"]
pub struct CommandBuffer {
    queue: Queue,
    pub(crate) labels: Labels,
    passes: Vec<Pass>,
    drawables: Vec<Drawable>,
    handlers: Vec<Handler>,
    tape: Option<Box<dyn Tape>>,
    /// For the dispatches and blits of a replay.
    pub(crate) probe: Probe,
}

/// Resources can be shared between devices, so one commit must publish all its hazards before any other looks.
static COMMITTING: Mutex<()> = Mutex::new(());

impl CommandBuffer {
    pub(crate) fn new(queue: Queue, label: &str, tape: Option<Box<dyn Tape>>) -> Self {
        Self {
            queue,
            labels: Labels::new(Name::new("command buffer", label), OpenScopes::new(label, tape.is_some())),
            passes: Vec::new(),
            drawables: Vec::new(),
            handlers: Vec::new(),
            tape,
            probe: Probe::default(),
        }
    }

    pub(crate) fn is_captured(&self) -> bool {
        self.tape.is_some()
    }

    /// Tells a capture, if there is one, which command the next passes carry out.
    pub(crate) fn note<C: Any>(&mut self, site: &Site, command: impl FnOnce() -> C) {
        if let Some(tape) = &mut self.tape {
            tape.note(self.passes.len(), site, Box::new(command()));
        }
    }

    pub(crate) fn push(&mut self, pass: Pass) {
        self.passes.push(pass);
    }

    /// Appends a pass that has no tiling.
    pub(crate) fn push_step(
        &mut self,
        name: Arc<Name>,
        uses: Uses,
        run: impl FnOnce(&Device) -> Result<()> + Send + 'static,
    ) {
        self.push(Pass { name, tiling: None, main: Step { uses, run: Box::new(run) } });
    }

    debug_groups!(labels);

    /// Calls `handler` with the result when the commands have finished.
    ///
    /// Handlers run one at a time on a thread of the device's, in the order of their commits. They may read resources
    /// and commit more work, but must not wait for a later command buffer.
    pub fn on_completed(&mut self, handler: impl FnOnce(Result<(), Error>) + Send + 'static) {
        self.handlers.push(Box::new(handler));
    }

    /// Gives a drawable to its [`SwapChain`](crate::SwapChain)'s display when the commands have finished, before their
    /// completion handlers run. A queue's frames are displayed in the order of their commits, except those that fail.
    pub fn present(&mut self, drawable: Drawable) {
        self.drawables.push(drawable);
    }

    /// Starts the commands, and returns at once.
    pub fn commit(self) -> Submission {
        let Self { queue: Queue { device, recent }, passes, drawables, handlers, tape, .. } = self;
        let presenters = drawables.into_iter().map(|drawable| Box::new(drawable.into_handler()) as Handler);
        let handlers: Vec<_> = presenters.chain(handlers).collect();
        let completion = Arc::new(Completion::default());
        let submission = Submission(completion.clone());
        let handler_thread = (!handlers.is_empty()).then(|| device.handler_thread()).transpose();
        let (workers, handler_thread) = match device.workers().and_then(|workers| Ok((workers, handler_thread?))) {
            Ok(threads) => threads,
            Err(error) => {
                completion.fail(error);
                completion.complete(handlers);
                return submission;
            }
        };

        let scheduler = StepScheduler { device, workers, completion };
        let _committing = lock(&COMMITTING);
        let mut recent = lock(&recent);
        let mut unfinished = Vec::from_iter(recent.command_buffer.replace(scheduler.completion.completed.clone()));
        let passes = match tape {
            Some(tape) => tape.commit(passes, &submission),
            None => passes,
        };
        for Pass { name, tiling, main } in passes {
            let mut before = main.uses.hazards();
            let done = Arc::new(Event::default());
            if let Some(tiling) = tiling {
                let mut before_tiling = tiling.uses.hazards();
                let tiled = Arc::new(Event::default());
                before_tiling.extend(recent.render_passes[0].replace(done.clone()));
                recent.render_passes.reverse();
                scheduler.schedule(before_tiling, name.clone(), tiling.run, tiled.clone());
                before.push(tiled);
            }
            main.uses.publish(&done);
            scheduler.schedule(before, name, main.run, done.clone());
            unfinished.push(done);
        }
        Event::after_all(unfinished, move || {
            handler_thread.unwrap_or(scheduler.workers).spawn(move || scheduler.completion.complete(handlers));
        });
        submission
    }
}

#[derive(Clone)]
struct StepScheduler {
    device: Device,
    workers: Arc<ThreadPool>,
    completion: Arc<Completion>,
}

impl StepScheduler {
    fn schedule(&self, before: Vec<Arc<Event>>, name: Arc<Name>, run: StepFn, done: Arc<Event>) {
        let Self { device, workers, completion } = self.clone();
        let work = move || {
            // A step that is skipped is dropped here too, so its resources are free before `done`.
            let attempt = || if completion.result().is_ok() { run(&device) } else { Ok(()) };
            if let Err(error) =
                catch_unwind(AssertUnwindSafe(attempt)).unwrap_or_else(|panic| Err(name.panicked(panic)))
            {
                completion.fail(error);
            }
            done.signal();
        };
        Event::after_all(before, move || workers.spawn(work));
    }
}
