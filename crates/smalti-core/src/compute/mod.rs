//! Compute passes: kernels over grids of groups.

mod encoder;
mod group;
mod imageblock;
mod memory;
mod pipeline;

pub use encoder::ComputeEncoder;
pub use group::{ComputeGroup, ComputeThreads};
pub use imageblock::ComputeImageblock;
pub use memory::{compact, scatter, store};
pub use pipeline::{ComputePipeline, ComputePipelineDescriptor, ComputeShader};
