//! Two 16-bit numbers in each lane: a position in half the registers that floats need.

use super::{Int, Lanes, UInt};

/// The low half of a lane is x, and the high half y.
#[derive(Clone, Copy)]
pub(crate) struct Pairs<S: Lanes>(pub UInt<S>);

impl<S: Lanes> Pairs<S> {
    /// From the low sixteen bits of each.
    #[inline(always)]
    pub fn new(x: UInt<S>, y: UInt<S>) -> Self {
        Self(x & 0xffff | y << 16)
    }

    #[inline(always)]
    pub fn splat([x, y]: [u32; 2]) -> Self {
        Self((x & 0xffff | y << 16).into())
    }

    /// Unsigned.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(UInt(S::pair_min(self.0.0, other.0.0)))
    }

    /// Unsigned.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(UInt(S::pair_max(self.0.0, other.0.0)))
    }

    /// Wraps.
    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(UInt(S::pair_sub(self.0.0, other.0.0)))
    }

    /// `self.x * other.y - other.x * self.y`, signed. The negation of `other.x` wraps.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Int<S> {
        UInt::<S>(S::pair_cross(self.0.0, other.0.0)).to_int()
    }
}
