//! Hard limits on a model, which hold whatever `LoadOptions::max_memory` says.

/// Texels along a side of a texture. A larger picture is reduced.
pub const TEXTURE_SIDE: u32 = 16_384;
/// Texels in all of a model's textures. Beyond it, the largest are reduced.
pub const TEXELS: u64 = 1 << 31;
/// Texels along a side of a picture file.
pub const FILE_SIDE: u32 = 1 << 20;
/// Texels in all of a model's picture files, which bounds the time that decoding takes.
pub const FILE_TEXELS: u64 = 1 << 34;
/// Bytes that the decoder of one picture takes, besides the texture.
pub const DECODER_BYTES: u64 = 4 << 30;
/// Levels in a hierarchy of nodes or components.
pub const NODE_DEPTH: usize = 10_000;
/// Nodes and instances, once every shared node has been expanded.
pub const INSTANCES: u64 = 20_000_000;
/// Triangles, lines and points, with every instance counted.
pub const DRAWN_PRIMITIVES: u64 = 20_000_000_000;
/// Vertices in one list.
pub const VERTICES: u64 = (1 << 31) - 1;
/// Indices in one mesh.
pub const INDICES: u64 = (1 << 31) - 1;
/// Bytes from a pipe, or unpacked from one gzip or zip stream.
pub const STREAM_BYTES: u64 = 16 << 30;
/// How many times its size a gzip or zip stream may unpack to, beyond [`UNPACKED_ALLOWANCE`]; and how many times the
/// size of its files a model's geometry may take, beyond [`GEOMETRY_ALLOWANCE`].
pub const EXPANSION: u64 = 200;
/// Bytes that any gzip or zip stream may unpack to.
pub const UNPACKED_ALLOWANCE: u64 = 64 << 20;
/// Bytes of geometry that a model of any size may have.
pub const GEOMETRY_ALLOWANCE: u64 = 512 << 20;

/// Refuses `count` of `what` if that is over `limit`.
pub(crate) fn check(count: u64, limit: u64, what: &str) -> crate::error::Result<()> {
    if count > limit {
        return Err(crate::Error::new(crate::ErrorKind::Limit, format_args!("{count} {what}; the limit is {limit}")));
    }
    Ok(())
}
