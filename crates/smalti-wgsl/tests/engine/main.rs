//! WGSL against formulas and plain Rust. `smalti-conformance` compares it with another implementation.

extern crate smalti_core as smalti;

mod bindings;
mod drawing;
mod kernels;
mod libraries;
mod programs;
mod support;
