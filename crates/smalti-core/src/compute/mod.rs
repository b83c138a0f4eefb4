//! Compute passes: kernels over grids of groups.

mod encoder;
mod group;
mod imageblock;
mod memory;
mod pipeline;
#[allow(missing_debug_implementations, reason = "not part of the API")]
pub(crate) mod runtime;

pub use encoder::ComputeEncoder;
pub(crate) use encoder::{Dispatch, DispatchSize};
pub use group::{ComputeGroup, ComputeThreads};
pub use imageblock::ComputeImageblock;
pub use memory::{compact, scatter, store};
pub(crate) use pipeline::ComputeStage;
pub use pipeline::{ComputePipeline, ComputePipelineDescriptor, ComputeShader};
