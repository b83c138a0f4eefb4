//! The bindings of a WGSL function.

mod bound;
mod select;

use std::sync::Arc;

pub(crate) use bound::Bound;
use bytemuck::Pod;
pub(crate) use select::select;
use serde::{Deserialize, Serialize};
use smalti::__private::{Access, BufferWords, Uses};
use smalti::{Bindings, Buffer, Constant, Image, Sampler, Texture, TextureLevels, WritableImage};

/// Which variable of a shader a resource is for: its name, or its `(group, binding)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Key {
    /// The variable's name.
    Name(String),
    /// Its group and binding.
    Slot([u32; 2]),
}

impl From<&str> for Key {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<(u32, u32)> for Key {
    fn from(slot: (u32, u32)) -> Self {
        Self::Slot(slot.into())
    }
}

/// One resource. Make it from a `&Buffer`, a [`Constant`], a `&Texture`, an `&Image`, [`TextureLevels`], a
/// [`WritableImage`] or a `&Sampler`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Resource {
    /// For a `uniform` or `storage` variable. The shader's declaration says whether it is written.
    Buffer {
        /// Its memory.
        words: Buffer<u32>,
        /// The size of its elements on the host, to check against the shader's.
        element_bytes: usize,
    },
    /// A buffer that does not start at a multiple of four bytes, which no shader can take.
    Misaligned,
    /// Bytes that are copied into the command, for any variable in a buffer that is only read.
    Constant(Arc<[u32]>),
    /// For a sampled, depth or multisampled texture.
    Texture(TextureLevels),
    /// For a storage texture.
    StorageTexture(WritableImage),
    /// For a sampler, or with a compare function, for a comparison sampler.
    Sampler(Sampler),
}

impl<T: Pod> From<&Buffer<T>> for Resource {
    fn from(buffer: &Buffer<T>) -> Self {
        BufferWords::of(buffer).map_or(Self::Misaligned, |words| Self::Buffer { words, element_bytes: size_of::<T>() })
    }
}

/// It is padded with zeros to a multiple of 16 bytes, as WGSL pads structs.
impl<T: Pod> From<Constant<T>> for Resource {
    fn from(Constant(value): Constant<T>) -> Self {
        let mut words = vec![0u32; size_of::<T>().next_multiple_of(16) / 4];
        bytemuck::cast_slice_mut(&mut words)[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&value));
        Self::Constant(words.into())
    }
}

macro_rules! conversions {
    ($($from:ty: $value:ident => $resource:expr;)*) => {$(
        impl From<$from> for Resource {
            fn from($value: $from) -> Self {
                $resource
            }
        }
    )*};
}

conversions! {
    &Texture: texture => Self::Texture(texture.into());
    &Image: image => Self::Texture(image.into());
    TextureLevels: levels => Self::Texture(levels);
    WritableImage: image => Self::StorageTexture(image);
    &Sampler: sampler => Self::Sampler(sampler.clone());
}

/// Resources for WGSL functions: give it to an encoder as the bindings of a stage. A function takes those that it
/// uses and ignores the rest, so one value can serve every stage.
#[derive(Clone, Debug, Default)]
pub struct Resources(Vec<(Key, Resource)>);

impl Resources {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a resource, in place of any earlier one for the same variable.
    #[must_use]
    pub fn with(mut self, key: impl Into<Key>, resource: impl Into<Resource>) -> Self {
        let key = key.into();
        self.0.retain(|(earlier, _)| *earlier != key);
        self.0.push((key, resource.into()));
        self
    }

    /// Each resource, in the order in which they were added.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Key, &Resource)> {
        self.0.iter().map(|(key, resource)| (key, resource))
    }
}

/// A function declares and binds only what it selects from them.
impl Bindings for Resources {
    type InShader = ();

    fn declare(&self, _: &mut Uses) {}

    fn bind(&self, _: &Access) {}
}
