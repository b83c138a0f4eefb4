//! Smalti's model renderers on a GPU, through wgpu.
//!
//! **This crate is internal.** It serves `smalti --backend gpu`, and any release may change its API.
//!
//! Open a [`Gpu`], and let a [`Renderer`] copy a prepared scene to it. The renderer draws the same frames as
//! smalti-scene's, to within the rounding of the adapter.
//!
//! `upload` copies what does not change. Each `frame` plans its items in batches and records its passes, with
//! `pipeline`s that are made on first use from the WGSL in `shaders`.

mod frame;
mod gpu;
mod pipeline;
mod renderer;
mod resources;
mod upload;

pub use gpu::Gpu;
pub use renderer::Renderer;
