//! Whole-number positions in a texture, and the typed reads that all views of one share.

use super::{Numbers, PixelFormat};
use crate::error::Name;
use crate::{Int, Lanes, Mask, UInt};

/// A texel for each lane. Make it from `[x, y]` or `[x, y, slice]`, signed or not; row 0 is the top.
#[derive(Clone, Copy, Debug)]
pub struct Texel<S: Lanes> {
    pub(super) position: [UInt<S>; 3],
    pub(super) level: UInt<S>,
    pub(super) sample: UInt<S>,
}

impl<S: Lanes> Texel<S> {
    /// The same position in another mip level, counted from the first that is bound.
    #[inline(always)]
    #[must_use]
    pub fn level(self, level: impl Into<UInt<S>>) -> Self {
        Self { level: level.into(), ..self }
    }

    /// One sample of a multisampled texture. The default is sample 0.
    #[inline(always)]
    #[must_use]
    pub fn sample(self, sample: impl Into<UInt<S>>) -> Self {
        Self { sample: sample.into(), ..self }
    }

    /// The number of each sample in a level of this size, and the lanes that lie in it.
    #[inline(always)]
    pub(super) fn index_in(&self, [width, height, slices]: [UInt<S>; 3], samples: u32) -> (UInt<S>, Mask<S>) {
        let [x, y, slice] = self.position;
        let inside = x.lt(width) & y.lt(height) & slice.lt(slices) & self.sample.lt(samples);
        (((slice * height + y) * width + x) * samples + self.sample, inside)
    }
}

macro_rules! conversions {
    ($($from:ty: $pattern:pat => $position:expr;)*) => {$(
        impl<S: Lanes> From<$from> for Texel<S> {
            #[inline(always)]
            fn from($pattern: $from) -> Self {
                Self { position: $position, level: 0.into(), sample: 0.into() }
            }
        }
    )*};
}

conversions! {
    [UInt<S>; 2]: [x, y] => [x, y, 0.into()];
    [UInt<S>; 3]: position => position;
    [Int<S>; 2]: [x, y] => [x.to_uint(), y.to_uint(), 0.into()];
    [Int<S>; 3]: [x, y, slice] => [x.to_uint(), y.to_uint(), slice.to_uint()];
}

/// Fails the shader that takes a texture's channels for another type of number.
#[inline]
pub(super) fn expect_numbers(name: &Name, format: PixelFormat, numbers: Numbers) {
    assert!(format.numbers() == numbers, "{} is {format:?}, whose channels are not {numbers:?}", name.0);
}

/// Declares `read`, `read_uint` and `read_int` on a type that has `fn channels(&self, &Texel, Numbers) -> Words`.
macro_rules! typed_reads {
    () => {
        /// The channels of a texel of a normalised, float or depth format. Outside the texture, all its bits are 0.
        #[inline(always)]
        pub fn read<S: Lanes>(&self, texel: impl Into<Texel<S>>) -> crate::Vec4<S> {
            super::codec::to_floats(self.channels(&texel.into(), Numbers::Float))
        }

        /// Like [`read`](Self::read), for an unsigned integer or stencil format.
        #[inline(always)]
        pub fn read_uint<S: Lanes>(&self, texel: impl Into<Texel<S>>) -> [UInt<S>; 4] {
            self.channels(&texel.into(), Numbers::Uint)
        }

        /// Like [`read`](Self::read), for a signed integer format.
        #[inline(always)]
        pub fn read_int<S: Lanes>(&self, texel: impl Into<Texel<S>>) -> [crate::Int<S>; 4] {
            let [r, g, b, a] = self.channels(&texel.into(), Numbers::Sint);
            [r.to_int(), g.to_int(), b.to_int(), a.to_int()]
        }
    };
}
pub(super) use typed_reads;
