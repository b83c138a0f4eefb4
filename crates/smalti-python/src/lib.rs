//! `smalti._native`, on which the Python package in `python/smalti` is built. That package checks and converts what
//! users give; `_native.pyi` there has the types. Whatever takes time runs without the GIL.

mod batch;
mod error;
mod host;
mod keywords;
mod parts;
mod scene;

#[global_allocator]
static ALLOCATOR: smalti_cli::HugePages = smalti_cli::HugePages;

/// The compiled half of Smalti. It is no public API.
#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::batch::{Batch, Worker, gather, is_model, passed_over};
    #[pymodule_export]
    use crate::error::ModelError;
    #[pymodule_export]
    use crate::host::main;
    #[pymodule_export]
    use crate::scene::{Scene, png};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
