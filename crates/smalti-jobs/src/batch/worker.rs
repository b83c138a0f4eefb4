//! Carries out tasks, one at a time, in a process that is kept until it crashes, hangs or takes too much memory.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::process::{Message, Order, Process};
use super::row::{CacheKey, Row, Stamped, Status};
use super::{Disk, Outcome, Store, Task, WorkerSettings};
use crate::paths::{ModelPath, PathText};
use crate::summary::milliseconds;
use crate::{Host, OptionFiles};

/// How often time and memory are checked.
const TICK: Duration = Duration::from_millis(10);
/// A longer gap between two checks is a pause of the whole run, such as Ctrl-Z, and is not the model's fault.
const MAX_TICK: Duration = Duration::from_secs(1);
/// A process gets the timeout to start in, before its first model's begins, but at least this.
const MIN_START_TIMEOUT: Duration = Duration::from_secs(15);
/// How many of the lines that a crash prints go into its row.
const MAX_CRASH_LINES: usize = 3;

/// Draws models in a process of its own.
pub struct Worker {
    host: Host,
    option_files: OptionFiles,
    arguments: Vec<OsString>,
    timeout: Option<Duration>,
    folder: Option<PathBuf>,
    process: Option<Process>,
}

/// Where a task finds and leaves its files, and how much memory it gets.
pub struct TaskResources<'a> {
    /// Has the model and its companions.
    pub inputs: &'a dyn Store,
    /// Gets the outputs.
    pub outputs: &'a dyn Store,
    /// The memory budget, for messages.
    pub budget: u64,
    /// Says whether the process may hold this many bytes.
    pub admits: &'a dyn Fn(u64) -> bool,
}

/// Why a model was not drawn.
struct Fault(Status, String);

/// A row while it is made.
struct Attempt<'a> {
    row: Row,
    resources: &'a TaskResources<'a>,
    companions: BTreeMap<PathText, Option<String>>,
}

impl Worker {
    /// Its process starts with the first task, in `folder` if there is one, which must be a canonical path.
    pub fn new(settings: &WorkerSettings, threads: usize, folder: Option<PathBuf>) -> Self {
        Self {
            host: settings.host,
            option_files: settings.option_files.clone(),
            arguments: settings.arguments(threads),
            timeout: settings.timeout,
            folder,
            process: None,
        }
    }

    /// Whatever goes wrong ends up in the row.
    pub fn run(&mut self, task: Task, resources: &TaskResources) -> Outcome {
        if is_unchanged(&task, resources) {
            return Outcome::Unchanged;
        }
        let mut row = Row::new(task.model, task.cache_key);
        if let Some(refusal) = task.refusal {
            row.status = Status::Failed;
            row.error = Some(refusal);
            return Outcome::New(Box::new(row));
        }
        let order = Order::Draw(row.model.clone());
        let is_reused = self.process.is_some();
        let mut tried = self.attempt(row.clone(), &order, resources);
        // What earlier models left in the process is not this one's fault.
        if is_reused && tried.status == Status::OutOfMemory {
            self.process = None;
            tried = self.attempt(row, &order, resources);
        }
        Outcome::New(Box::new(tried))
    }

    /// The files on the local disk that a model uses, as far as it can be read within this much memory.
    pub(super) fn list_files(&mut self, model: &ModelPath, budget: u64) -> Vec<PathBuf> {
        let resources = TaskResources { inputs: &Disk, outputs: &Disk, budget, admits: &|bytes| bytes <= budget };
        let row = self.attempt(Row::new(model.clone(), CacheKey::default()), &Order::List(model.clone()), &resources);
        self.limit_memory(budget / 2);
        row.used_files().map(Into::into).collect()
    }

    /// Fills the row with what comes of one order.
    fn attempt(&mut self, row: Row, order: &Order, resources: &TaskResources) -> Row {
        let start = Instant::now();
        let mut attempt = Attempt { row, resources, companions: BTreeMap::new() };
        let result = self.carry_out(order, &mut attempt);
        let Attempt { mut row, companions, .. } = attempt;
        if let Err(Fault(status, error)) = result {
            row.status = status;
            row.error = Some(error);
        }
        row.sources.extend(companions.into_iter().map(|(path, stamp)| Stamped { path, stamp }));
        row.time_ms = milliseconds(start.elapsed());
        row
    }

    /// Ends the process if it holds more than this, and returns what it holds then.
    pub fn limit_memory(&mut self, bytes: u64) -> u64 {
        let held = self.process.as_ref().map_or(0, Process::memory);
        self.process.take_if(|_| held > bytes).map_or(held, |_| 0)
    }

    fn carry_out(&mut self, order: &Order, attempt: &mut Attempt) -> Result<(), Fault> {
        let input = attempt.row.model.input.clone();
        let stamp = attempt.resources.inputs.fetch(&input).map_err(|error| failed(&input, error))?;
        attempt.row.sources.push(Stamped { path: input, stamp });
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start(self.host, &self.arguments, self.folder.as_deref(), &self.option_files)
                .map_err(|error| attempt.fault(Status::Crashed, format_args!("no worker could start: {error}")))?,
        };
        process.send(order);
        let answer = self.exchange(&mut process, attempt)?;
        self.process = Some(process);
        for path in answer.map_err(|error| Fault(Status::Failed, error))? {
            let stamp = attempt.resources.outputs.publish(&path).map_err(|error| failed(&path, error))?;
            attempt.row.outputs.push(Stamped { path, stamp });
        }
        Ok(())
    }

    /// What the store calls a file that the process has looked for.
    fn in_store<'p>(&self, path: &'p Path) -> &'p Path {
        self.folder.as_ref().and_then(|own| path.strip_prefix(own).ok()).unwrap_or(path)
    }

    /// The outputs, or why the process refuses. After a fault, the process is of no further use.
    fn exchange(&self, process: &mut Process, attempt: &mut Attempt) -> Result<Result<Vec<PathText>, String>, Fault> {
        let mut spent = Duration::ZERO;
        let mut limit = self.timeout.map(|timeout| timeout.max(MIN_START_TIMEOUT));
        let mut printed = Vec::new();
        loop {
            let waiting = Instant::now();
            let message = process.receive(TICK).map_err(|end| {
                attempt.fault(Status::Crashed, format_args!("the worker ended with {end}{}", printed.concat()))
            })?;
            spent += waiting.elapsed().min(MAX_TICK);
            match message {
                None => {}
                Some(Message::Started) => {
                    spent = Duration::ZERO;
                    limit = self.timeout;
                }
                Some(Message::Seeking(path)) => {
                    attempt.fetch_companion(self.in_store(&path))?;
                    process.send(&Order::Proceed { is_local: attempt.resources.inputs.is_local() });
                }
                Some(Message::Missed(paths)) => {
                    attempt.companions.extend(paths.iter().map(|path| (PathText(self.in_store(path).into()), None)));
                }
                Some(Message::Warning(warning)) => attempt.row.warnings.push(warning),
                Some(Message::Printed(line)) => {
                    printed.extend((printed.len() < MAX_CRASH_LINES && !line.is_empty()).then(|| format!("; {line}")))
                }
                Some(Message::Listed) => return Ok(Ok(Vec::new())),
                Some(Message::Failed(error)) => return Ok(Err(error)),
                Some(Message::OutOfMemory(cause)) => return Err(attempt.fault(Status::OutOfMemory, cause)),
                Some(Message::Drawn { triangles, incomplete, reduced, outputs }) => {
                    if !reduced {
                        attempt.row.cache_key.forget_memory_limit();
                    }
                    if incomplete {
                        // Without the model's stamp, the row vouches for nothing, and the next run draws again.
                        attempt.row.sources[0].stamp = None;
                    }
                    attempt.row.triangles = Some(triangles);
                    return Ok(Ok(outputs));
                }
            }
            if let Some(limit) = limit.filter(|&limit| spent > limit) {
                let seconds = limit.as_secs_f64();
                return Err(attempt.fault(Status::Timeout, format_args!("it took over {seconds} s, the --timeout")));
            }
            if !(attempt.resources.admits)(process.memory()) {
                let mebibytes = attempt.resources.budget >> 20;
                return Err(attempt
                    .fault(Status::OutOfMemory, format_args!("it needs over {mebibytes} MiB, the --memory-budget")));
            }
        }
    }
}

impl Attempt<'_> {
    fn fetch_companion(&mut self, path: &Path) -> Result<(), Fault> {
        if let Entry::Vacant(entry) = self.companions.entry(PathText(path.into())) {
            entry.insert(self.resources.inputs.fetch(path).map_err(|error| failed(path, error))?);
        }
        Ok(())
    }

    fn fault(&self, status: Status, cause: impl Display) -> Fault {
        Fault(status, format!("{}: {cause}", self.row.model.input.display()))
    }
}

fn failed(path: &Path, error: anyhow::Error) -> Fault {
    Fault(Status::Failed, format!("{}: {error:#}", path.display()))
}

/// Whether the same files were drawn in the same way, and their outputs have not been touched since.
fn is_unchanged(Task { model, cache_key, previous, .. }: &Task, resources: &TaskResources) -> bool {
    let stand = |files: &[Stamped], store: &dyn Store| {
        // Without a stamp, as for a pipe, nothing is known of the model or its output.
        files.first().is_some_and(|file| file.stamp.is_some())
            && files.iter().all(|file| store.stamp(&file.path).is_ok_and(|stamp| stamp == file.stamp))
    };
    previous.as_ref().is_some_and(|row| {
        row.status == Status::Ok
            && row.model == *model
            && row.cache_key.holds_for(cache_key)
            && stand(&row.sources, resources.inputs)
            && stand(&row.outputs, resources.outputs)
    })
}
