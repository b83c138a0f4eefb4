//! The two ends of a batch, for `ray.py`. Tasks and outcomes travel between them as JSON.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result, anyhow};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use smalti_jobs::batch::{self, Disk, Store, TaskResources};
use smalti_jobs::options::{BatchOptions, Options};
use smalti_jobs::paths::{self, ModelPath};
use smalti_jobs::{lock, memory};

use crate::error::detached;
use crate::host::run_job;
use crate::keywords;

/// A model's path, and the folder that it was found under.
type Found = (OsString, Option<OsString>);

const FINISHED: &str = "the batch is finished";

/// The models that these local files and folders stand for, and the warnings of their search.
#[pyfunction]
pub fn gather(py: Python<'_>, paths: Vec<PathBuf>) -> PyResult<(Vec<Found>, Vec<String>)> {
    let (found, warnings) = run_job(py, |context| batch::gather(context, &paths, None))?;
    let found = found.into_iter().map(ModelPath::into_parts);
    Ok((found.map(|(path, folder)| (path.into(), folder.map(Into::into))).collect(), warnings))
}

/// Whether a search takes the file at this path from the folder.
#[pyfunction]
pub fn is_model(below_folder: PathBuf) -> bool {
    paths::is_model(&below_folder)
}

/// The warnings of a search that did not take the files at these paths from their folders.
#[pyfunction]
pub fn passed_over(below_folders: Vec<PathBuf>) -> Vec<String> {
    let mut files = batch::PassedOver::default();
    below_folders.iter().for_each(|path| files.add(path));
    files.warning().into_iter().collect()
}

fn batch_options(keywords: &Bound<'_, PyDict>) -> PyResult<(Options, BatchOptions)> {
    keywords::apply(keywords, &keywords::for_batches(), Default::default())
}

/// The end that makes the tasks and keeps the report.
#[pyclass(frozen, module = "smalti._native")]
pub struct Batch {
    batch: Mutex<Option<batch::Batch>>,
    #[pyo3(get)]
    threads: usize,
    #[pyo3(get)]
    workers: Option<u16>,
    #[pyo3(get)]
    memory_budget: Option<u64>,
    /// About the options.
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Batch {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>, models: Vec<Found>, report: PathBuf, on_disk: bool) -> PyResult<Self> {
        let options = batch_options(keywords)?;
        let threads = batch::cluster_threads(&options.0);
        let BatchOptions { workers, memory_budget, .. } = options.1;
        let models = models.into_iter().map(|(path, folder)| ModelPath::new(path.into(), folder.map(Into::into)));
        let (batch, warnings) = run_job(keywords.py(), |context| {
            batch::cluster_batch(context, options, models.collect(), report, on_disk)
        })?;
        Ok(Self { batch: Mutex::new(Some(batch)), threads, workers, memory_budget, warnings })
    }

    /// The tasks of the next round, whose outcomes must be recorded before the one after it; none at the end.
    fn tasks(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |batch| {
            batch.next_round().into_iter().map(|index| Ok(serde_json::to_string(&batch.task(index)?)?)).collect()
        })
    }

    fn record(&self, py: Python<'_>, outcome: &str) -> PyResult<()> {
        self.with(py, |batch| batch.record(&serde_json::from_str(outcome)?))
    }

    /// Tidies and closes the report. Returns how many models were drawn, were unchanged, and failed.
    fn finish(&self, py: Python<'_>) -> PyResult<(usize, usize, usize)> {
        let tally = detached(py, || lock(&self.batch).take().context(FINISHED)?.finish())?;
        Ok((tally.drawn, tally.unchanged, tally.failed))
    }
}

impl Batch {
    fn with<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut batch::Batch) -> Result<T> + Send) -> PyResult<T> {
        detached(py, || work(lock(&self.batch).as_mut().context(FINISHED)?))
    }
}

/// The end that carries tasks out.
#[pyclass(frozen, module = "smalti._native")]
pub struct Worker {
    worker: Mutex<batch::Worker>,
    budget: u64,
    inputs: Box<dyn Store + Send>,
    outputs: Box<dyn Store + Send>,
}

#[pymethods]
impl Worker {
    /// Without a store, the files are on the local disk.
    #[new]
    fn new(
        py: Python<'_>,
        keywords: &Bound<'_, PyDict>,
        folder: PathBuf,
        budget: Option<u64>,
        inputs: Option<Py<PyAny>>,
        outputs: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let store = |remote: Option<Py<PyAny>>| -> Box<dyn Store + Send> {
            remote.map_or(Box::new(Disk), |remote| Box::new(Remote(remote)))
        };
        let options = batch_options(keywords)?;
        let worker = Mutex::new(run_job(py, |context| batch::cluster_worker(context, &options, folder))?.0);
        let budget = budget.unwrap_or_else(memory::default_budget);
        Ok(Self { worker, budget, inputs: store(inputs), outputs: store(outputs) })
    }

    fn run(&self, py: Python<'_>, task: &str) -> PyResult<String> {
        detached(py, || {
            let budget = self.budget;
            let admits = |bytes| bytes <= self.budget;
            let resources = TaskResources { inputs: &*self.inputs, outputs: &*self.outputs, budget, admits: &admits };
            let mut worker = lock(&self.worker);
            let outcome = worker.run(serde_json::from_str(task)?, &resources);
            // What one model leaves behind must not cost the next its chance.
            worker.limit_memory(budget / 2);
            Ok(serde_json::to_string(&outcome)?)
        })
    }
}

/// One of the stores of `_stores.py`.
struct Remote(Py<PyAny>);

impl Remote {
    fn call(&self, method: &str, path: &Path) -> Result<Option<String>> {
        let call = |py: Python<'_>| self.0.bind(py).call_method1(method, (path.as_os_str(),))?.extract();
        Python::attach(|py| call(py).map_err(|error: PyErr| anyhow!("{}", error.value(py))))
    }
}

impl Store for Remote {
    fn stamp(&self, path: &Path) -> Result<Option<String>> {
        self.call("stamp", path)
    }

    fn fetch(&self, path: &Path) -> Result<Option<String>> {
        self.call("fetch", path)
    }

    fn publish(&self, path: &Path) -> Result<Option<String>> {
        self.call("publish", path)
    }
}
