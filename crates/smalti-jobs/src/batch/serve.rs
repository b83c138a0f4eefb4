//! Inside a worker process: draws the models that it is told to, for as long as the batch lives.

use std::fmt;
use std::io;
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};

use anyhow::{Context as _, Result, bail};
use smalti_formats::Resolver;

use super::process::{MARK, Message, Order, read_files};
use crate::model::{Origin, load, load_options};
use crate::paths::{ModelPath, PathText, stamp};
use crate::render::RenderJob;
use crate::{Context, Frontend, escape_controls, lock, memory};

const NOT_A_WORKER: &str = "--serve is for the worker processes of a batch";

/// A worker's line to its batch. Orders come on standard input, and messages go to the front end's standard output.
pub struct BatchLink {
    frontend: AssertUnwindSafe<Arc<dyn Frontend>>,
    orders: Mutex<Receiver<Order>>,
    /// Where the current model has no file. `None` until the batch has said that its files are on the local disk.
    missed: Mutex<Option<Vec<PathText>>>,
}

impl BatchLink {
    /// Starts to listen, and gives the context the batch's option files, and the batch as its taker of warnings and resolver. `on_disconnect`
    /// is called, on another thread, when the batch has gone.
    pub fn connect(context: &mut Context, on_disconnect: fn() -> !) -> Result<Arc<Self>> {
        let files = read_files(&mut io::stdin().lock()).ok().context(NOT_A_WORKER)?;
        context.option_files = Some(Arc::new(Mutex::new(files)));
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            let mut orders = io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
            let _ = orders.try_for_each(|order| sender.send(order));
            // The batch may have been killed. No worker outlives it, even in a model that hangs.
            on_disconnect()
        })?;
        let frontend = AssertUnwindSafe(context.frontend.clone());
        let link = Arc::new(Self { frontend, orders: Mutex::new(receiver), missed: Mutex::default() });
        context.frontend = link.clone();
        context.resolver = Some(link.clone());
        Ok(link)
    }

    /// Carries out orders. It returns only with an error.
    pub fn serve(&self, job: &RenderJob) -> Result<()> {
        // The job has all that it needs of them.
        job.context.option_files.iter().for_each(|files| lock(files).clear());
        loop {
            let order = lock(&self.orders).recv();
            self.send(&Message::Started)?;
            let answer = match order {
                Ok(Order::Draw(model)) => draw(job, &model),
                Ok(Order::List(model)) => list(job, &model),
                _ => bail!(NOT_A_WORKER),
            };
            if let Some(missed) = lock(&self.missed).take() {
                self.send(&Message::Missed(missed))?;
            }
            self.send(&answer.unwrap_or_else(failure))?;
        }
    }

    fn send(&self, message: &Message) -> Result<()> {
        self.frontend.write_standard_output(line(message)?.as_bytes())
    }

    /// What a worker writes, to standard output or standard error, when it must end for lack of memory.
    pub fn out_of_memory_line() -> Result<String> {
        line(&Message::OutOfMemory(memory::OUT_OF_MEMORY.into()))
    }
}

fn line(message: &Message) -> Result<String> {
    Ok(format!("{MARK}{}\n", serde_json::to_string(message)?))
}

fn failure(error: anyhow::Error) -> Message {
    if memory::is_out_of_memory(&error) {
        Message::OutOfMemory(error.root_cause().to_string())
    } else {
        Message::Failed(format!("{error:#}"))
    }
}

fn draw(job: &RenderJob, path: &ModelPath) -> Result<Message> {
    let model = job.run(path, |_| Ok(()))?;
    let outputs = job.output_paths(path).into_iter().map(PathText).collect();
    Ok(Message::Drawn {
        triangles: model.counts.triangles,
        incomplete: model.is_incomplete,
        reduced: model.is_reduced,
        outputs,
    })
}

/// The batch hears of each file as it is looked for.
fn list(job: &RenderJob, path: &ModelPath) -> Result<Message> {
    let mut options = load_options(&job.context, &job.options.loading);
    options.decode_images = false;
    load(&job.context, &job.setup.device, Origin::Path(path.path()), &options).map(|_| Message::Listed)
}

impl Frontend for BatchLink {
    fn warn(&self, message: &str) {
        // If the batch has gone, this process is about to end.
        let _ = self.send(&Message::Warning(escape_controls(message)));
    }

    fn uninterrupted(&self, work: &mut dyn FnMut()) {
        self.frontend.uninterrupted(work);
    }

    fn conserve_memory(&self) {
        self.frontend.conserve_memory();
    }

    fn peak_memory(&self) -> Option<u64> {
        self.frontend.peak_memory()
    }
}

impl Resolver for BatchLink {
    /// Waits until the batch has noted the file, or fetched it. A missing texture is looked for in many places, so
    /// those where the local disk has no file are told to the batch together, after the model.
    fn resolve(&self, path: &Path) {
        let mut missed = lock(&self.missed);
        if let Some(missed) = missed.as_mut().filter(|_| stamp(path).is_none()) {
            return missed.push(PathText(path.into()));
        }
        // One request at a time, so that each gets its own answer.
        let orders = lock(&self.orders);
        if self.send(&Message::Seeking(PathText(path.into()))).is_ok()
            && let Ok(Order::Proceed { is_local: true }) = orders.recv()
        {
            missed.get_or_insert_default();
        }
    }
}

impl fmt::Debug for BatchLink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchLink").finish_non_exhaustive()
    }
}
