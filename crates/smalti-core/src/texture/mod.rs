//! Textures: their formats, their memory, and how shaders read them.

pub(crate) mod codec;
mod descriptor;
mod format;
mod image;

pub use descriptor::{StorageMode, Texture, TextureDescriptor, TextureKind};
pub use format::PixelFormat;
pub(crate) use format::{Encoding, Numbers};
pub use image::Image;
