//! From a coordinate to the texels on either side of it, along one axis.

use crate::{AddressMode, Float, Int, Lanes, Mask, UInt};

/// Two neighbouring texels, which may lie outside the texture, and the weight of the second.
#[derive(Clone, Copy)]
pub(super) struct TexelPair<S: Lanes> {
    pub first: Int<S>,
    pub weight: Float<S>,
}

impl<S: Lanes> TexelPair<S> {
    /// The texels whose centres lie around a folded coordinate.
    #[inline(always)]
    pub fn linear(folded: Float<S>, size: UInt<S>) -> Self {
        let texels = folded * size.to_int().to_float() - 0.5;
        let first = texels.floor();
        Self { first: first.to_int_in_range(), weight: texels - first }
    }

    /// [`linear`](Self::linear) in the lanes of that mask; in the others, the texel that the coordinate lies in.
    #[inline(always)]
    pub fn filtered(folded: Float<S>, size: UInt<S>, linear: Mask<S>, mode: AddressMode) -> Self {
        let around = Self::linear(folded, size);
        let mut nearest = (folded * size.to_int().to_float()).floor().to_int_in_range();
        if mode != AddressMode::ClampToBorder {
            // A coordinate just below a whole number may have been folded to 1.
            nearest = nearest.min(size.to_int() - 1);
        }
        Self { first: linear.select(around.first, nearest), weight: linear.select(around.weight, 0.0) }
    }
}

impl AddressMode {
    /// Brings any coordinate into 0 to 1, or near it if there is a border. It is the same for every mip level.
    #[inline(always)]
    pub(super) fn fold<S: Lanes>(self, coordinate: Float<S>) -> Float<S> {
        match self {
            Self::Repeat => coordinate.fract().max(0.0),
            Self::ClampToEdge => coordinate.saturate(),
            Self::MirrorClampToEdge => coordinate.abs().saturate(),
            Self::MirrorRepeat => (coordinate - (coordinate * 0.5).round() * 2.0).abs().max(0.0),
            Self::ClampToBorder => coordinate.clamp(-1.0, 2.0),
        }
    }

    /// Brings a texel of a [`TexelPair`] into the texture, unless it belongs to the border.
    #[inline(always)]
    pub(super) fn wrap<S: Lanes>(self, texel: Int<S>, size: UInt<S>) -> UInt<S> {
        match self {
            // From -1 to `size`: of the three candidates, those that are negative are huge without their sign.
            Self::Repeat => texel.to_uint().min(texel.to_uint() + size).min(texel.to_uint() - size),
            Self::ClampToBorder => texel.to_uint(),
            _ => texel.max(0).to_uint().min(size - 1),
        }
    }
}
