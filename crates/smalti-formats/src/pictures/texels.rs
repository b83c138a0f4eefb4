//! From the samples that decoders give to RGBA of a byte each.

use std::sync::LazyLock;

use crate::error::Result;
use crate::geometry::to_linear;
use crate::{Error, ErrorKind};

pub type Texel = [u8; 4];

/// Linear light out of 65,535, for each sRGB code.
static LINEAR_FROM_SRGB: LazyLock<[u16; 256]> =
    LazyLock::new(|| std::array::from_fn(|code| quantize(to_linear(code as f32 / 255.0))));
/// The nearest sRGB code, for each value of linear light out of 65,535.
static SRGB_FROM_LINEAR: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut codes = Vec::with_capacity(1 << 16);
    for code in 0..=255u8 {
        let last = quantize(to_linear((f32::from(code) + 0.5) / 255.0));
        codes.resize(usize::from(last) + 1, code);
    }
    codes
});

/// What the first three bytes of a texel mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// sRGB.
    Color,
    /// Numbers, such as a normal or an opacity.
    Data,
}

impl Content {
    /// The linear value out of 65,535 of each byte.
    pub fn linear_values(self) -> [u16; 256] {
        match self {
            Self::Color => *LINEAR_FROM_SRGB,
            Self::Data => std::array::from_fn(|code| code as u16 * 257),
        }
    }

    /// The byte for a linear value out of 65,535.
    #[inline]
    pub fn encode(self, linear: u16) -> u8 {
        match self {
            Self::Color => SRGB_FROM_LINEAR[usize::from(linear)],
            Self::Data => narrow(linear),
        }
    }

    /// The texel for linear floats with straight alpha, which are clamped.
    pub fn encode_floats(self, linear: [f32; 4]) -> Texel {
        let [red, green, blue, alpha] = linear.map(quantize);
        [self.encode(red), self.encode(green), self.encode(blue), narrow(alpha)]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sample {
    U8,
    U16,
    /// Linear light. Integers are taken as already encoded.
    F32,
}

impl Sample {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::F32 => 4,
        }
    }
}

/// How decoded texels lie in memory, in the machine's byte order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    /// 1 to 4: grey, grey and alpha, RGB, RGBA.
    pub channels: usize,
    pub sample: Sample,
}

impl Layout {
    pub const RGBA8: Self = Self { channels: 4, sample: Sample::U8 };

    pub fn texel_bytes(self) -> usize {
        self.channels * self.sample.bytes()
    }

    pub fn has_alpha(self) -> bool {
        self.channels.is_multiple_of(2)
    }

    pub fn convert(self, source: &[u8], target: &mut [Texel], content: Content) {
        match self.sample {
            Sample::U8 => expand(self.channels, source, u8::MAX, target, |texel| texel),
            Sample::U16 => expand(self.channels, source.as_chunks().0, [u8::MAX; 2], target, |texel| {
                texel.map(|sample| narrow(u16::from_ne_bytes(sample)))
            }),
            Sample::F32 => expand(self.channels, source.as_chunks().0, 1f32.to_ne_bytes(), target, |texel| {
                content.encode_floats(texel.map(f32::from_ne_bytes))
            }),
        }
    }

    /// Converts the `count` texels at the start of `bytes`, which must have room for them in either form.
    pub fn convert_in_place(self, bytes: &mut Vec<u8>, count: usize, content: Content) {
        const RUN: usize = 4096;
        let size = self.texel_bytes();
        let runs = if self == Self::RGBA8 { 0 } else { count.div_ceil(RUN) };
        let mut source = Vec::new();
        for step in 0..runs {
            // Texels that grow are moved last first, and the others first first, so none is overwritten unread.
            let start = RUN * if size < 4 { runs - 1 - step } else { step };
            let end = count.min(start + RUN);
            source.clear();
            source.extend_from_slice(&bytes[size * start..size * end]);
            self.convert(&source, bytes[4 * start..4 * end].as_chunks_mut().0, content);
        }
        bytes.truncate(4 * count);
        bytes.shrink_to_fit();
    }
}

/// Makes RGBA of each texel's `channels` samples, and encodes it.
#[inline(always)]
fn expand<T: Copy>(channels: usize, source: &[T], opaque: T, target: &mut [Texel], encode: impl Fn([T; 4]) -> Texel) {
    let target = target.iter_mut();
    match channels {
        1 => target.zip(source).for_each(|(to, &grey)| *to = encode([grey, grey, grey, opaque])),
        2 => target.zip(source.as_chunks().0).for_each(|(to, &[grey, alpha])| *to = encode([grey, grey, grey, alpha])),
        3 => target.zip(source.as_chunks().0).for_each(|(to, &[r, g, b])| *to = encode([r, g, b, opaque])),
        _ => target.zip(source.as_chunks().0).for_each(|(to, &rgba)| *to = encode(rgba)),
    }
}

/// The colour that shares of cyan, magenta, yellow and black ink leave of white.
pub fn from_cmyk([cyan, magenta, yellow, black]: Texel) -> Texel {
    let left = |ink: u8| ((u32::from(!ink) * u32::from(!black) + 127) / 255) as u8;
    [left(cyan), left(magenta), left(yellow), u8::MAX]
}

fn quantize(fraction: f32) -> u16 {
    (fraction * 65535.0 + 0.5) as u16
}

#[inline]
fn narrow(sample: u16) -> u8 {
    ((u32::from(sample) + 128) / 257) as u8
}

/// Zeros, or a refusal if the system has no memory for them.
pub fn allocate<T: bytemuck::Zeroable>(count: u64) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(usize::try_from(count).unwrap_or(usize::MAX)).map_err(|()| out_of_memory())
}

pub fn out_of_memory() -> Error {
    Error::new(ErrorKind::Limit, "there is not enough memory for it")
}
