//! Between the words of a texel and the numbers that shaders see.

use super::{Encoding, Numbers, PixelFormat};
use crate::lanes::Scalar;
use crate::{Float, Int, Lanes, UInt, Vec4, shader};

/// The words of a texel, as many as its format has; or four channels, as the bits of floats or integers.
pub(crate) type Words<S> = [UInt<S>; 4];

#[inline(always)]
pub(crate) fn to_floats<S: Lanes>([x, y, z, w]: Words<S>) -> Vec4<S> {
    Vec4::new(Float::from_bits(x), Float::from_bits(y), Float::from_bits(z), Float::from_bits(w))
}

#[inline(always)]
pub(crate) fn from_floats<S: Lanes>(v: Vec4<S>) -> Words<S> {
    [v.x.to_bits(), v.y.to_bits(), v.z.to_bits(), v.w.to_bits()]
}

/// Packs channels into the words of a texel. Normalised channels round to the nearest value; integers saturate.
#[inline(always)]
pub(crate) fn encode<S: Lanes>(format: PixelFormat, channels: Words<S>) -> Words<S> {
    let Vec4 { x, y, z, w } = to_floats(channels);
    // Written out, so that the channels' long chains of arithmetic overlap.
    let [r, g, b] = match format {
        PixelFormat::Rgba8UnormSrgb => [srgb_byte(x), srgb_byte(y), srgb_byte(z)],
        PixelFormat::Rgba8Unorm => [unorm_byte(x), unorm_byte(y), unorm_byte(z)],
        _ => return encode_outlined(format, channels),
    };
    [r | g << 8 | b << 16 | unorm_byte(w) << 24, 0.into(), 0.into(), 0.into()]
}

#[shader]
#[inline(never)]
fn encode_outlined<S: Lanes>(format: PixelFormat, channels: Words<S>) -> Words<S> {
    encode_channels(format, channels)
}

/// Unpacks the words of a texel into channels.
#[inline(always)]
pub(crate) fn decode<S: Lanes>(format: PixelFormat, words: Words<S>) -> Words<S> {
    let (r, g, b) = (from_byte(words[0]), from_byte(words[0] >> 8), from_byte(words[0] >> 16));
    let [r, g, b] = match format {
        PixelFormat::Rgba8UnormSrgb => [linear_from_srgb(r), linear_from_srgb(g), linear_from_srgb(b)],
        PixelFormat::Rgba8Unorm => [r, g, b],
        _ => return decode_outlined(format, words),
    };
    from_floats(Vec4::new(r, g, b, from_byte(words[0] >> 24)))
}

#[shader]
#[inline(never)]
fn decode_outlined<S: Lanes>(format: PixelFormat, words: Words<S>) -> Words<S> {
    decode_channels(format, words)
}

/// The words of one texel with this value, such as a clear colour.
pub(crate) fn encode_one(format: PixelFormat, value: [f64; 4]) -> [u32; 4] {
    let bits = value.map(|channel| match format.numbers() {
        Numbers::Float => (channel as f32).to_bits(),
        Numbers::Uint => channel as u32,
        Numbers::Sint => channel as i32 as u32,
    });
    encode_channels::<Scalar>(format, bits.map(UInt::from)).map(|word| word.lane(0))
}

/// The bits in the words of a texel that hold the chosen channels, red being bit 0.
pub(crate) fn channel_bits(format: PixelFormat, channels: u8) -> [u32; 4] {
    let mut words = [0; 4];
    for (channel, bits) in format.layout().1.into_iter().enumerate() {
        if bits > 0 && channels >> channel & 1 != 0 {
            words[format.offset(channel) as usize / 32] |= largest(bits) << (format.offset(channel) % 32);
        }
    }
    words
}

#[inline(always)]
const fn largest(bits: u32) -> u32 {
    ((1u64 << bits) - 1) as u32
}

#[inline(always)]
fn encode_channels<S: Lanes>(format: PixelFormat, channels: Words<S>) -> Words<S> {
    let (encoding, sizes) = format.layout();
    let mut words = [UInt::from(0); 4];
    for channel in 0..4 {
        let value = channels[channel];
        let bits = sizes[channel];
        let offset = format.offset(channel);
        if bits == 0 {
            break;
        }
        let float = Float::from_bits(value);
        let max = largest(bits);
        let max_signed = largest(bits - 1) as i32;
        let code = match encoding {
            Encoding::Srgb if channel < 3 => srgb_byte(float),
            Encoding::Unorm | Encoding::Srgb => nearest(float.saturate() * max as f32),
            Encoding::Snorm => {
                nearest(float.is_nan().select(Float::from(0.0), float).clamp(-1.0, 1.0) * max_signed as f32) & max
            }
            Encoding::Float if bits == 16 => float.to_half(),
            Encoding::Float => value,
            Encoding::Uint => value.min(max),
            Encoding::Sint => value.to_int().clamp(-max_signed - 1, max_signed).to_uint() & max,
        };
        words[offset as usize / 32] |= code << offset;
    }
    words
}

#[inline(always)]
fn decode_channels<S: Lanes>(format: PixelFormat, words: Words<S>) -> Words<S> {
    let (encoding, sizes) = format.layout();
    let one = if matches!(format.numbers(), Numbers::Float) { 1f32.to_bits() } else { 1 };
    let mut channels = [0.into(), 0.into(), 0.into(), one.into()];
    for channel in 0..4 {
        let bits = sizes[channel];
        let offset = format.offset(channel);
        if bits == 0 {
            break;
        }
        let code = words[offset as usize / 32] >> offset & largest(bits);
        let signed: Int<S> = (code << (32 - bits)).to_int() >> (32 - bits);
        channels[channel] = match encoding {
            Encoding::Srgb if channel < 3 => linear_from_srgb(code.to_int().to_float() * (1.0 / 255.0)).to_bits(),
            Encoding::Unorm | Encoding::Srgb => (code.to_int().to_float() * (1.0 / largest(bits) as f32)).to_bits(),
            Encoding::Snorm => (signed.to_float() * (1.0 / largest(bits - 1) as f32)).max(-1.0).to_bits(),
            Encoding::Float if bits == 16 => Float::from_half(code).to_bits(),
            Encoding::Float | Encoding::Uint => code,
            Encoding::Sint => signed.to_uint(),
        };
    }
    channels
}

#[inline(always)]
fn nearest<S: Lanes>(value: Float<S>) -> UInt<S> {
    // Adding 1.5 * 2^23 leaves the rounded value, in two's complement, at the bottom of the mantissa.
    const SHIFT: f32 = 12_582_912.0;
    (value + SHIFT).to_bits() - SHIFT.to_bits()
}

#[inline(always)]
fn unorm_byte<S: Lanes>(value: Float<S>) -> UInt<S> {
    nearest(value.saturate() * 255.0)
}

#[inline(always)]
fn from_byte<S: Lanes>(word: UInt<S>) -> Float<S> {
    (word & 255).to_int().to_float() * (1.0 / 255.0)
}

/// A polynomial in the square root follows the sRGB curve to within 0.04 of a step.
#[inline(always)]
fn srgb_byte<S: Lanes>(linear: Float<S>) -> UInt<S> {
    let linear = linear.saturate();
    // Its even and odd terms need not wait for the root.
    let even = linear.polynomial([-10.76914, -484.36487, -1275.7969, -241.65315]);
    let curve = even + linear.sqrt() * linear.polynomial([401.69388, 994.09644, 871.75574]);
    nearest(linear.le(0.0031308).select(linear * (12.92 * 255.0), curve))
}

/// Within 2.2 parts in 10,000, and exact at 0 and 1.
#[inline(always)]
pub(crate) fn linear_from_srgb<S: Lanes>(value: Float<S>) -> Float<S> {
    let curve =
        value.polynomial([0.0008572936, 0.035084225, 0.4908081, 0.8102266, -0.63058876, 0.417_154_9, -0.12354133]);
    value.le(0.04045).select(value * (1.0 / 12.92), curve.min(1.0))
}

#[shader]
impl<S: Lanes> Float<S> {
    /// The nearest half float, in the low 16 bits.
    pub fn to_half(self) -> UInt<S> {
        let magnitude = self.abs().to_bits();
        let normal = (magnitude - (112 << 23) + 0xfff + (magnitude >> 13 & 1)) >> 13;
        // Adding 0.5 leaves a subnormal half's bits, rounded, at the bottom of the mantissa.
        let subnormal = (self.abs() + 0.5).to_bits() - 0.5f32.to_bits();
        let finite = magnitude.lt(113 << 23).select(subnormal, normal.min(0x7c00));
        self.is_nan().select(UInt::from(0x7e00), finite | (self.to_bits() >> 16 & 0x8000))
    }

    /// The half float in the low 16 bits.
    pub fn from_half(half: UInt<S>) -> Self {
        let shifted = (half & 0x7fff) << 13;
        let normal = shifted + shifted.ge(0x7c00 << 13).select(UInt::from(224 << 23), 112 << 23);
        let subnormal = (half & 0x3ff).to_int().to_float() * (1.0 / 16_777_216.0);
        Self::from_bits(shifted.lt(1 << 23).select(subnormal.to_bits(), normal) | (half & 0x8000) << 16)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type F = Float<Scalar>;

    #[test]
    fn srgb_follows_the_standard_curve() {
        let exact = |c: f64| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) };
        for byte in 0..=255 {
            let linear = exact(f64::from(byte) / 255.0);
            let decoded = linear_from_srgb(F::from(byte as f32 / 255.0)).lane(0);
            assert!((f64::from(decoded) - linear).abs() <= 2.3e-4 * linear, "{byte}");
            for step in [-0.45, 0.0, 0.45] {
                assert_eq!(srgb_byte(F::from(exact((f64::from(byte) + step) / 255.0) as f32)).lane(0), byte);
            }
        }
        assert_eq!(linear_from_srgb(F::from(1.0)).lane(0), 1.0);
    }

    #[test]
    fn half_floats_are_exact_and_round_to_even() {
        let value = |half: u32| match half >> 10 {
            0 => f64::from(half) * 2f64.powi(-24),
            exponent => f64::from(1024 + half % 1024) * 2f64.powi(exponent as i32 - 25),
        };
        for half in 0..0x7c00 {
            assert_eq!(f64::from(F::from_half((half | 0x8000).into()).lane(0)), -value(half));
            let halfway = ((value(half) + value(half + 1)) / 2.0) as f32;
            assert_eq!(F::from(halfway).to_half().lane(0), half + half % 2);
            assert_eq!(F::from(halfway.next_down()).to_half().lane(0), half);
        }
        assert_eq!(F::from_half(F::from(1e9).to_half()).lane(0), f32::INFINITY);
    }

    #[test]
    fn every_format_keeps_its_extremes() {
        for &format in PixelFormat::ALL {
            let decoded = decode::<Scalar>(format, encode_one(format, [1.0, 0.0, 1.0, 1.0]).map(UInt::from));
            let one = if format.numbers() == Numbers::Float { 1f32.to_bits() } else { 1 };
            let blue = if format.channels() & 4 != 0 { one } else { 0 };
            assert_eq!(decoded.map(|channel| channel.lane(0)), [one, 0, blue, one], "{format:?}");
        }
    }
}
