//! Smalti's model renderers on a GPU, through wgpu.
//!
//! **This crate is internal.** It serves `smalti --backend gpu`, and any release may change its API.
//!
//! Open a [`Gpu`], and let a [`Renderer`] copy a prepared scene to it. The renderer draws the same frames as
//! smalti-scene's, to within the rounding of the adapter.
//!
//! `upload` copies what does not change. Each `frame` puts the items of its passes in batches and records them, with
//! `pipeline`s that are made on first use from the WGSL in `shaders`. `supported` lists what it can draw.

mod frame;
mod gpu;
mod pipeline;
mod renderer;
mod resources;
mod supported;
mod upload;

pub use gpu::Gpu;
pub use renderer::Renderer;
