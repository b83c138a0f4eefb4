//! Descriptors, and the immutable state that they become.

mod blend;
mod depth_stencil;
mod depth_tolerance;
mod pipeline;
mod raster;
mod rate_map;
mod tile_pipeline;
mod vertex_layout;

pub use blend::{Blend, BlendFactor, BlendOperation, ColorTarget};
pub use depth_stencil::{DepthStencilDescriptor, DepthStencilState, StencilOperation, StencilTest};
pub use depth_tolerance::DepthTolerance;
pub(crate) use pipeline::{Geometry, Pipeline};
pub use pipeline::{RenderPipeline, RenderPipelineDescriptor};
pub use raster::{CullMode, DepthBias, FillMode, PrimitiveType, ScissorRect, Topology, Viewport, Winding};
pub(crate) use raster::{PixelRect, RasterState};
pub use rate_map::{RateMap, RateMapDescriptor};
pub use tile_pipeline::{TilePipeline, TilePipelineDescriptor};
pub use vertex_layout::{VertexFormat, VertexLayout, VertexStep};
