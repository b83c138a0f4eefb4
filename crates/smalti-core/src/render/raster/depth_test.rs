//! The depth test of opaque draws without a branch. It only notes ties; they are rare, so the caller then draws the same
//! samples again through its sink.

use super::edges::MOST_BLOCKS;
use crate::lanes::Row;
use crate::{Float, Int, Lanes, Mask, UInt, gather};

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

/// For each block, a depth that none of its samples is behind. Within a run of opaque draws samples only come nearer, so
/// a value stays true however old it is.
pub(super) struct Farthest([[f32; MOST_BLOCKS]; MOST_BLOCKS]);

impl Default for Farthest {
    fn default() -> Self {
        Self([[f32::NEG_INFINITY; _]; _])
    }
}

impl Farthest {
    #[inline(always)]
    pub fn forget(&mut self, rows: usize) {
        self.0[..rows].fill([f32::NEG_INFINITY; _]);
    }

    #[inline(always)]
    pub fn set<S: Lanes>(&mut self, column: usize, row: usize, depths: Float<S>) {
        self.0[row][column] = depths.reduce_min();
    }

    #[inline(always)]
    pub fn of_block(&self, column: usize, row: usize) -> f32 {
        self.0[row][column]
    }

    /// A block's number is `row * MOST_BLOCKS + column`.
    #[inline(always)]
    pub fn of<S: Lanes>(&self, blocks: UInt<S>) -> Float<S> {
        gather(self.0.as_flattened(), blocks)
    }
}

/// The other lanes get a NaN, which neither wins nor ties.
#[inline(always)]
pub(super) fn where_not_negative<S: Lanes>(sign: Int<S>, depth: Float<S>) -> Float<S> {
    Float::from_bits(depth.to_bits() | (sign >> 31).to_uint())
}
