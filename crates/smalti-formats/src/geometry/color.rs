//! The sRGB colours of every format but glTF.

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

pub fn to_linear(srgb: f32) -> f32 {
    let srgb = srgb.clamp(0.0, 1.0);
    if srgb <= 0.04045 { srgb / 12.92 } else { libm::pow((f64::from(srgb) + 0.055) / 1.055, 2.4) as f32 }
}
