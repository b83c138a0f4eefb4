//! The `smalti` command inside Python, and what `_host.py` brings to it.

use std::ffi::OsString;
use std::io;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use smalti_cli::embed::Host;

const HOST: &str = "smalti._host";

pub fn install() {
    Host { command, tessellator }.install();
}

/// Runs a command line, and returns its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| smalti_cli::main(arguments))
}

fn command() -> io::Result<Vec<OsString>> {
    Python::attach(|py| py.import(HOST)?.call_method0("command")?.extract()).map_err(io::Error::other)
}

fn tessellator(step: &[u8]) -> Result<Vec<u8>, String> {
    Python::attach(|py| {
        let tessellate = || -> PyResult<Vec<u8>> {
            let glb = py.import(HOST)?.call_method1("tessellate", (PyBytes::new(py, step),))?;
            Ok(glb.cast::<PyBytes>()?.as_bytes().to_vec())
        };
        tessellate().map_err(|error| error.value(py).to_string())
    })
}
