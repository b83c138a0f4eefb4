//! The depth test of opaque draws without a branch. It only notes ties; they are rare, so the caller then draws the same
//! samples again through its sink.

use crate::lanes::Row;
use crate::{Float, Int, Lanes, Mask, UInt};

pub(crate) struct DepthTest<S: Lanes> {
    wins: Mask<S>,
    ties: Mask<S>,
}

impl<S: Lanes> DepthTest<S> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { wins: false.into(), ties: false.into() }
    }

    /// Returns the depths that the samples hold afterward.
    #[inline(always)]
    pub fn apply(&mut self, depths: &mut Row, ids: &mut Row, depth: Float<S>, id: UInt<S>) -> Float<S> {
        let stored = depths.float::<S>();
        let wins = depth.gt(stored);
        self.wins = self.wins | wins;
        self.ties = self.ties | depth.eq(stored);
        *depths = depth.max(stored).into();
        *ids = wins.select(id, ids.uint()).into();
        depth.max(stored)
    }

    #[inline(always)]
    pub fn ties(&self) -> u16 {
        self.ties.bits()
    }

    /// Returns whether there was no tie.
    #[inline(always)]
    pub fn finish(self, has_won: &mut bool) -> bool {
        *has_won |= self.wins.any();
        !self.ties.any()
    }
}

/// The other lanes get a NaN, which neither wins nor ties.
#[inline(always)]
pub(super) fn where_not_negative<S: Lanes>(sign: Int<S>, depth: Float<S>) -> Float<S> {
    Float::from_bits(depth.to_bits() | (sign >> 31).to_uint())
}
