//! The limits of every device.
//!
//! A later release may raise a limit, and never lowers one.

/// Bytes in an object group's payload.
pub const PAYLOAD_BYTES: usize = 16_384;
/// Mesh groups that one object group may launch.
pub const MESH_GROUPS: usize = 1_024;
/// Vertices in one mesh.
pub const MESH_VERTICES: usize = 256;
/// Primitives in one mesh.
pub const MESH_PRIMITIVES: usize = 512;
/// Bytes in one mesh: its vertices, its indices and its per-primitive data.
pub const MESH_BYTES: usize = 16_384;
/// Clip distances of one vertex.
pub const CLIP_DISTANCES: usize = 8;
/// Bytes of data for one vertex or one primitive.
pub const ATTRIBUTE_BYTES: usize = 496;
/// Vertex buffers of one pipeline.
pub const VERTEX_BUFFERS: usize = 31;
/// Bytes from one element of a vertex buffer to the next.
pub const VERTEX_STRIDE_BYTES: usize = 2_048;
/// Width of a point, in pixels.
pub const POINT_SIZE: usize = 511;
/// Threads in one group.
pub const GROUP_THREADS: usize = 1_024;
/// Groups in one grid.
pub const GRID_GROUPS: usize = u32::MAX as usize;
/// Colour attachments of one render pass.
pub const COLOR_ATTACHMENTS: usize = 8;
/// Width and height of a tile, in pixels.
pub const TILE_SIZE: usize = 128;
/// Bytes of imageblock for each pixel.
pub const IMAGEBLOCK_BYTES: usize = 256;
/// Bytes of persistent threadgroup memory for each tile.
pub const TILE_MEMORY_BYTES: usize = 32_768;
/// Width or height of a texture, in texels.
pub const TEXTURE_SIZE: usize = 16_384;
/// Slices of an array or 3D texture.
pub const TEXTURE_SLICES: usize = 2_048;
/// Samples along a stretched footprint in a texture.
pub const ANISOTROPY: usize = 16;
/// Bytes in one buffer or texture.
pub const RESOURCE_BYTES: u64 = 8 << 30;
/// Drawables of one swap chain.
pub const DRAWABLES: usize = 8;
/// Worker threads of one device.
pub const DEVICE_THREADS: usize = 1_024;
