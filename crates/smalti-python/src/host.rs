//! The `smalti` command inside Python, and what `_host.py` brings to jobs.

use std::ffi::OsString;
use std::io;
use std::sync::{Arc, LazyLock, Mutex};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use smalti_jobs::{Context, Host, lock};

use crate::error::detached;

const HOST_MODULE: &str = "smalti._host";

const HOST: Host = Host { command, tessellator: Some(tessellator) };

/// The scenes of a process share their threads and adapters.
static SHARED: LazyLock<Context> = LazyLock::new(|| Context::new(Arc::new(Mutex::new(Vec::new())), HOST));

/// Runs a job without the GIL. Its warnings are returned, for Python to raise them at the caller's line.
pub fn run_job<T: Send>(
    py: Python<'_>,
    job: impl FnOnce(&Context) -> anyhow::Result<T> + Send,
) -> PyResult<(T, Vec<String>)> {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let result = detached(py, || job(&SHARED.with_frontend(warnings.clone())))?;
    Ok((result, std::mem::take(&mut *lock(&warnings))))
}

/// Runs a command line, and returns its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| smalti_cli::main(arguments, HOST))
}

fn command() -> io::Result<Vec<OsString>> {
    Python::attach(|py| py.import(HOST_MODULE)?.call_method0("command")?.extract()).map_err(io::Error::other)
}

fn tessellator(step: &[u8]) -> Result<Vec<u8>, String> {
    Python::attach(|py| {
        let tessellate = || -> PyResult<Vec<u8>> {
            let glb = py.import(HOST_MODULE)?.call_method1("tessellate", (PyBytes::new(py, step),))?;
            Ok(glb.cast::<PyBytes>()?.as_bytes().to_vec())
        };
        tessellate().map_err(|error| error.value(py).to_string())
    })
}
