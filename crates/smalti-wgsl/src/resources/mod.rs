//! The bindings of a WGSL function.

mod bound;
mod select;

use std::sync::Arc;

pub(crate) use bound::BoundResources;
use bytemuck::Pod;
pub(crate) use select::select;
use smalti::__private::{Access, BufferWords, Uses};
use smalti::{Bindings, Buffer, Constant, Image, Sampler, Texture, TextureLevels, WritableImage};

/// Which variable of a shader a resource is for. Make it from the variable's name, or its `(group, binding)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key(Variable);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Variable {
    Name(String),
    Slot([u32; 2]),
}

impl From<&str> for Key {
    fn from(name: &str) -> Self {
        Self(Variable::Name(name.into()))
    }
}

impl From<(u32, u32)> for Key {
    fn from(slot: (u32, u32)) -> Self {
        Self(Variable::Slot(slot.into()))
    }
}

/// One resource. Make it from a `&Buffer`, a [`Constant`], a `&Texture`, an `&Image`, [`TextureLevels`], a
/// [`WritableImage`] or a `&Sampler`.
#[derive(Clone, Debug)]
pub struct Resource(ResourceKind);

#[derive(Clone, Debug)]
pub(crate) enum ResourceKind {
    /// The shader's declaration says whether it is written.
    Buffer {
        words: Buffer<u32>,
        /// The size of its elements on the host, to check against the shader's.
        element_bytes: usize,
    },
    /// A buffer that does not start at a multiple of four bytes, which no shader can take.
    Misaligned,
    Constant(Arc<[u32]>),
    Texture(TextureLevels),
    StorageTexture(WritableImage),
    Sampler(Sampler),
}

impl Resource {
    /// A constant of any size. It is padded with zeros to a multiple of 16 bytes, as WGSL pads structs.
    pub fn constant(bytes: &[u8]) -> Self {
        let mut words = vec![0u32; bytes.len().next_multiple_of(16) / 4];
        bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Self(ResourceKind::Constant(words.into()))
    }
}

impl<T: Pod> From<&Buffer<T>> for Resource {
    fn from(buffer: &Buffer<T>) -> Self {
        let given = |words| ResourceKind::Buffer { words, element_bytes: size_of::<T>() };
        Self(BufferWords::of(buffer).map_or(ResourceKind::Misaligned, given))
    }
}

impl<T: Pod> From<Constant<T>> for Resource {
    fn from(Constant(value): Constant<T>) -> Self {
        Self::constant(bytemuck::bytes_of(&value))
    }
}

macro_rules! conversions {
    ($($from:ty: $value:ident => $resource:expr;)*) => {$(
        impl From<$from> for Resource {
            fn from($value: $from) -> Self {
                Self($resource)
            }
        }
    )*};
}

conversions! {
    &Texture: texture => ResourceKind::Texture(texture.into());
    &Image: image => ResourceKind::Texture(image.into());
    TextureLevels: levels => ResourceKind::Texture(levels);
    WritableImage: image => ResourceKind::StorageTexture(image);
    &Sampler: sampler => ResourceKind::Sampler(sampler.clone());
}

/// Resources for WGSL functions: give it to an encoder as the bindings of a stage. A function takes those that it
/// uses and ignores the rest, so one value can serve every stage.
#[derive(Clone, Debug, Default)]
#[doc(alias("BindGroup"))]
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
}

/// A function declares and binds only what it selects from them.
impl Bindings for Resources {
    type InShader = ();

    fn declare(&self, _: &mut Uses) {}

    fn bind(&self, _: &Access) {}
}
