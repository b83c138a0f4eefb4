//! From Rust's errors to Python's exceptions.

use std::io;

use pyo3::exceptions::{
    PyFileNotFoundError, PyMemoryError, PyOSError, PyPermissionError, PyRuntimeError, PyValueError,
};
use pyo3::marker::Ungil;
use pyo3::prelude::*;
use smalti_formats::ErrorKind;

pyo3::create_exception!(smalti, ModelError, PyValueError, "A file is broken, too large, or no model that is read.");

/// Does `work` without the GIL.
pub fn detached<T: Ungil + Send>(
    py: Python<'_>,
    work: impl FnOnce() -> anyhow::Result<T> + Ungil + Send,
) -> PyResult<T> {
    py.detach(work).map_err(exception)
}

pub fn exception(error: anyhow::Error) -> PyErr {
    let error = match error.downcast::<PyErr>() {
        Ok(raised) => return raised,
        Err(error) => error,
    };
    let message = format!("{error:#}");
    if smalti_jobs::memory::is_out_of_memory(&error) {
        PyMemoryError::new_err(message)
    } else if let Some(refusal) = error.downcast_ref::<smalti_formats::Error>() {
        match refusal.kind() {
            ErrorKind::NotFound => PyFileNotFoundError::new_err(message),
            ErrorKind::Forbidden => PyPermissionError::new_err(message),
            ErrorKind::Io => PyOSError::new_err(message),
            _ => ModelError::new_err(message),
        }
    } else if let Some(failure) = error.downcast_ref::<io::Error>() {
        io::Error::new(failure.kind(), message).into()
    } else if matches!(error.downcast_ref(), Some(smalti_scene::Error::Pipeline(_))) {
        PyRuntimeError::new_err(message)
    } else {
        PyValueError::new_err(message)
    }
}
