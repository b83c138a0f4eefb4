//! The sRGB colours of every format but glTF, and the one sRGB decoder outside shaders.

use std::sync::LazyLock;

static LINEAR: LazyLock<[u16; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| (to_linear(byte as f32 / 255.0) * 65535.0 + 0.5) as u16));

/// sRGB and alpha, a byte each. Alpha is at least 1, which leaves zero to mean "no colour".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Color(pub u32);

impl Color {
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn new([red, green, blue, alpha]: [u8; 4]) -> Self {
        Self(u32::from_le_bytes([red, green, blue, alpha.max(1)]))
    }

    /// From channels between 0 and 1.
    #[inline]
    pub fn from_fractions(channels: [f64; 4]) -> Self {
        Self::new(channels.map(|channel| (channel * 255.0 + 0.5) as u8))
    }

    /// The colour as a mesh holds it; white for none.
    #[inline]
    pub fn linear(self) -> [u16; 4] {
        let [red, green, blue, alpha] = self.0.to_le_bytes().map(usize::from);
        let table = &*LINEAR;
        match alpha {
            0 => [u16::MAX; 4],
            1 => [table[red], table[green], table[blue], 0],
            _ => [table[red], table[green], table[blue], alpha as u16 * 257],
        }
    }
}

/// The linear value of a file's sRGB value.
pub fn to_linear(srgb: f32) -> f32 {
    decode_srgb(srgb, Precision::Double)
}

/// The arithmetic in which the sRGB curve is worked out. The results differ in their last bits, and those reach pixels:
/// files' colours are decoded in double precision, and the renderer's own in single.
#[derive(Clone, Copy, Debug)]
pub enum Precision {
    /// `f32` throughout.
    Single,
    /// `f64`, rounded once.
    Double,
}

/// The sRGB curve of IEC 61966-2-1, from an encoded value to linear light. Both run from 0 to 1.
pub fn decode_srgb(encoded: f32, precision: Precision) -> f32 {
    let encoded = encoded.clamp(0.0, 1.0);
    match precision {
        _ if encoded <= 0.04045 => encoded / 12.92,
        Precision::Single => libm::powf((encoded + 0.055) / 1.055, 2.4),
        Precision::Double => libm::pow((f64::from(encoded) + 0.055) / 1.055, 2.4) as f32,
    }
}
