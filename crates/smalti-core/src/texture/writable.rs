//! Images that shaders write.

use super::codec::{Words, decode, encode, from_floats};
use super::texel::{expect_numbers, typed_reads};
use super::{Image, Numbers, Texel, Texture};
use crate::error::Result;
use crate::lanes::{WordSink, WordSource};
use crate::resource::LaneAddresses;
use crate::resource::hazards::{Access, Mode, Uses};
use crate::resource::notes::Note;
use crate::resource::storage::{AtomicGuard, Region};
use crate::runtime::ImageTraits;
use crate::{Bindings, Int, Lanes, Mask, UInt, Vec4, shader};

/// Slices of one mip level, bound for writing. The shader sees a [`WritableView`].
#[derive(Clone, Debug)]
#[doc(alias("storage_texture"))]
pub struct WritableImage {
    first: Image,
    slices: u32,
}

impl Image {
    /// Binds this image for shaders to write. One pass can read the texture's other levels through
    /// [`Texture::levels`].
    pub fn writable(&self) -> WritableImage {
        WritableImage { first: self.clone(), slices: 1 }
    }
}

impl Texture {
    /// Binds all slices of a mip level for shaders to write.
    pub fn writable(&self, level: u32) -> WritableImage {
        WritableImage { first: self.image(level, 0), slices: self.size(level)[2] }
    }
}

impl WritableImage {
    #[doc(hidden)]
    pub fn traits(&self) -> ImageTraits {
        ImageTraits::of(&self.first.texture, self.slices != self.first.texture.size(self.first.level)[2])
    }

    fn region(&self) -> Result<Region> {
        let Region { storage, bytes } = self.first.region()?;
        Ok(Region { storage, bytes: bytes.start..bytes.start + bytes.len() * self.slices as usize })
    }
}

impl Bindings for WritableImage {
    type InShader = WritableView;

    fn declare(&self, uses: &mut Uses) {
        uses.add_checked(self.region(), Mode::Atomic);
        let Image { ref texture, level, slice } = self.first;
        uses.note(|| {
            let slice = (self.slices != texture.size(level)[2]).then_some(slice);
            Note::object(super::BoundTexture {
                texture: texture.clone(),
                levels: level..level + 1,
                slice,
                is_writable: true,
            })
        });
    }

    fn bind(&self, _: &Access) -> WritableView {
        let [width, height] = self.first.size();
        let texture = self.first.texture.clone();
        let words = self.region().expect("the encoder refuses an image without memory").share();
        WritableView { words, texture, size: [width, height, self.slices] }
    }
}

/// A [`WritableImage`] as a shader sees it. Writes outside it do nothing.
///
/// Using the wrong type of number for its format fails the command buffer.
pub struct WritableView {
    words: AtomicGuard,
    texture: Texture,
    size: [u32; 3],
}

impl WritableView {
    /// Its width, height and number of slices.
    pub fn size(&self) -> [u32; 3] {
        self.size
    }

    typed_reads!();

    /// Writes a texel of a normalised, float or depth format, in the lanes where `mask` is true.
    #[inline(always)]
    pub fn write<S: Lanes>(&self, texel: impl Into<Texel<S>>, value: impl Into<Vec4<S>>, mask: Mask<S>) {
        self.set_channels(&texel.into(), Numbers::Float, from_floats(value.into()), mask);
    }

    /// Like [`write`](Self::write), for an unsigned integer or stencil format.
    #[inline(always)]
    pub fn write_uint<S: Lanes>(&self, texel: impl Into<Texel<S>>, value: [UInt<S>; 4], mask: Mask<S>) {
        self.set_channels(&texel.into(), Numbers::Uint, value, mask);
    }

    /// Like [`write`](Self::write), for a signed integer format.
    #[inline(always)]
    pub fn write_int<S: Lanes>(&self, texel: impl Into<Texel<S>>, [r, g, b, a]: [Int<S>; 4], mask: Mask<S>) {
        self.set_channels(&texel.into(), Numbers::Sint, [r.to_uint(), g.to_uint(), b.to_uint(), a.to_uint()], mask);
    }
}

#[shader]
impl WritableView {
    #[inline(always)]
    fn places<S: Lanes>(&self, texel: &Texel<S>, numbers: Numbers, mask: Mask<S>) -> LaneAddresses<'_> {
        let format = self.texture.format();
        let [width, height, slices] = self.size;
        expect_numbers(self.texture.name(), format, numbers);
        let (index, inside) = texel.index_in([width.into(), height.into(), slices.into()], self.texture.samples());
        LaneAddresses::new(&self.words, index * format.words() as u32, mask & inside & texel.level.eq(0))
    }

    #[inline(never)]
    fn channels<S: Lanes>(&self, texel: &Texel<S>, numbers: Numbers) -> Words<S> {
        let mut places = self.places(texel, numbers, true.into());
        let format = self.texture.format();
        let mut words = [UInt::from(0); 4];
        for (at, word) in words.iter_mut().enumerate().take(format.words()) {
            *word = places.word(at);
        }
        decode(format, words)
    }

    #[inline(never)]
    fn set_channels<S: Lanes>(&self, texel: &Texel<S>, numbers: Numbers, channels: Words<S>, mask: Mask<S>) {
        let mut places = self.places(texel, numbers, mask);
        let format = self.texture.format();
        for (at, word) in encode(format, channels).into_iter().enumerate().take(format.words()) {
            places.put(at, word);
        }
    }
}
