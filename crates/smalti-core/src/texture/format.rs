//! Pixel formats.

/// How the bits of a channel stand for a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Unorm,
    /// Unorm, with the sRGB curve on all channels but alpha.
    Srgb,
    Snorm,
    Float,
    Uint,
    Sint,
}

/// The type of number that a shader reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias("sample_type"))]
pub enum Numbers {
    /// Also of normalised and depth formats.
    Float,
    /// Unsigned integers.
    Uint,
    /// Signed integers.
    Sint,
}

macro_rules! formats {
    ($($(#[$doc:meta])* $name:ident: $encoding:ident $bits:expr,)*) => {
        /// The channels of a texel and their encoding. Shaders see missing channels as 0, and a missing alpha as 1.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum PixelFormat {
            $($(#[$doc])* $name,)*
        }

        impl PixelFormat {
            #[cfg(test)]
            pub(crate) const ALL: &[Self] = &[$(Self::$name),*];

            /// The encoding, and the bits of red, green, blue and alpha.
            #[inline(always)]
            pub(crate) const fn layout(self) -> (Encoding, [u32; 4]) {
                match self {
                    $(Self::$name => (Encoding::$encoding, $bits),)*
                }
            }
        }
    };
}

formats! {
    /// One byte, from 0 to 1.
    R8Unorm: Unorm [8, 0, 0, 0],
    /// Two bytes, from 0 to 1.
    Rg8Unorm: Unorm [8, 8, 0, 0],
    /// Four bytes, from 0 to 1.
    Rgba8Unorm: Unorm [8; 4],
    /// Four bytes with sRGB colour. Shaders, blending and filtering see linear values.
    Rgba8UnormSrgb: Srgb [8; 4],
    /// [`Rgba8Unorm`](Self::Rgba8Unorm) with blue first.
    Bgra8Unorm: Unorm [8; 4],
    /// [`Rgba8UnormSrgb`](Self::Rgba8UnormSrgb) with blue first.
    Bgra8UnormSrgb: Srgb [8; 4],
    /// Four bytes, from -1 to 1.
    Rgba8Snorm: Snorm [8; 4],
    /// One `u8`.
    R8Uint: Uint [8, 0, 0, 0],
    /// Four `u8`.
    Rgba8Uint: Uint [8; 4],
    /// Four `i8`.
    Rgba8Sint: Sint [8; 4],
    /// Ten bits of each colour and two of alpha, from 0 to 1, red lowest.
    Rgb10a2Unorm: Unorm [10, 10, 10, 2],
    /// Four 16-bit values, from 0 to 1.
    Rgba16Unorm: Unorm [16; 4],
    /// One `u16`.
    R16Uint: Uint [16, 0, 0, 0],
    /// Four `u16`.
    Rgba16Uint: Uint [16; 4],
    /// Four `i16`.
    Rgba16Sint: Sint [16; 4],
    /// One half float.
    R16Float: Float [16, 0, 0, 0],
    /// Two half floats.
    Rg16Float: Float [16, 16, 0, 0],
    /// Four half floats.
    Rgba16Float: Float [16; 4],
    /// One `f32`.
    R32Float: Float [32, 0, 0, 0],
    /// Two `f32`.
    Rg32Float: Float [32, 32, 0, 0],
    /// Four `f32`.
    Rgba32Float: Float [32; 4],
    /// One `u32`.
    R32Uint: Uint [32, 0, 0, 0],
    /// Two `u32`.
    Rg32Uint: Uint [32, 32, 0, 0],
    /// Four `u32`.
    Rgba32Uint: Uint [32; 4],
    /// One `i32`.
    R32Sint: Sint [32, 0, 0, 0],
    /// Four `i32`.
    Rgba32Sint: Sint [32; 4],
    /// Depth, as one `f32`.
    Depth32Float: Float [32, 0, 0, 0],
    /// Stencil, as one `u8`.
    Stencil8: Uint [8, 0, 0, 0],
}

impl PixelFormat {
    /// The bytes of one texel, as the host reads and writes it.
    #[inline]
    pub const fn bytes(self) -> usize {
        let [r, g, b, a] = self.layout().1;
        (r + g + b + a) as usize / 8
    }

    /// The 32-bit words that a texel takes in a texture or a tile. Smaller texels are padded to one.
    #[inline]
    pub(crate) const fn words(self) -> usize {
        self.bytes().div_ceil(4)
    }

    /// A bit for each channel that it has, red lowest.
    pub(crate) fn channels(self) -> u8 {
        (1 << self.layout().1.iter().filter(|&&bits| bits > 0).count()) - 1
    }

    #[inline]
    pub(crate) const fn numbers(self) -> Numbers {
        match self.layout().0 {
            Encoding::Uint => Numbers::Uint,
            Encoding::Sint => Numbers::Sint,
            _ => Numbers::Float,
        }
    }

    pub(crate) fn is_color(self) -> bool {
        !matches!(self, Self::Depth32Float | Self::Stencil8)
    }

    /// The first bit of a channel, counted through all words.
    #[inline(always)]
    pub(crate) const fn offset(self, channel: usize) -> u32 {
        let [r, g, b, _] = self.layout().1;
        match self {
            Self::Bgra8Unorm | Self::Bgra8UnormSrgb => [16, 8, 0, 24][channel],
            _ => [0, r, r + g, r + g + b][channel],
        }
    }
}
