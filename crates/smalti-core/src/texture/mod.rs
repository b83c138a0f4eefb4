//! Textures: their formats, their memory, and how shaders read them.

pub(crate) mod codec;
mod descriptor;
pub(crate) mod format;
mod image;
pub(crate) mod sample;
mod sampler;
pub(crate) mod sparse;
mod texel;
mod view;
mod writable;

pub use descriptor::{StorageMode, Texture, TextureDescriptor, TextureKind};
pub use format::PixelFormat;
pub(crate) use format::{Encoding, Numbers};
pub use image::Image;
pub use sample::{Coordinates, Gradient, Lod};
pub use sampler::{AddressMode, Filter, MipFilter, Sampler, SamplerDescriptor};
pub use sparse::SparsePool;
pub use texel::Texel;
pub(crate) use view::BoundTexture;
pub(crate) use view::gather_texels;
pub use view::{TextureLevels, TextureView};
pub use writable::{WritableImage, WritableView};
