//! Textures: their formats, their memory, and how shaders read them.

pub(crate) mod codec;
mod descriptor;
mod format;
mod image;
mod texel;
mod writable;

pub use descriptor::{StorageMode, Texture, TextureDescriptor, TextureKind};
pub use format::PixelFormat;
pub(crate) use format::{Encoding, Numbers};
pub use image::Image;
pub use texel::Texel;
pub use writable::{WritableImage, WritableView};
