//! Render passes. The folders follow the way of a triangle:
//!
//! - `state` and `shader`: what users describe and write.
//! - `pass`: recording draws, and running the two halves of a pass.
//! - `tiling`: the object and vertex stages, and binning within a memory budget.
//! - `raster`: from one mesh to the samples that it covers in one tile.
//! - `tile`: ordering, hidden surface removal, shading, blending and storing, in tile memory.

mod mesh;
mod pass;
mod raster;
mod shader;
mod state;
mod tile;
mod tiling;

pub use pass::*;
pub use shader::*;
pub use state::*;
