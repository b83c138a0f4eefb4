//! Compiles WGSL to the bytecode that Smalti runs. Programs use it as `smalti::wgsl`; build scripts name it directly,
//! for [`build`], because it does not hold the renderer.
//!
//! `naga` parses and validates. `lower` inlines every call and splits every value into words, which `ir` folds, shares
//! and hoists as they are made. `passes` finds what is uniform, and gives each value a register.

mod build_script;
mod error;
mod ir;
#[doc(hidden)]
pub mod library;
mod lower;
mod nesting;
mod passes;
#[doc(hidden)]
pub mod program;
mod source;

pub use build_script::build;
pub use error::Error;
pub use source::Source;
