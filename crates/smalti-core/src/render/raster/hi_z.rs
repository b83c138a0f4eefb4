//! Hi-Z: a coarse depth for each block of 4 x 4 pixels, with which a triangle skips the blocks where it is hidden.
//!
//! It is one level of the hierarchical Z-buffer of Greene, Kass and Miller (1993). Depths in a tile are multiplied by a
//! sign such that greater is nearer, so a block's farthest depth is its minimum.

use super::edges::MAX_BLOCKS;
use crate::{Float, Lanes, UInt, gather};

/// For each block, a depth that none of its samples is behind. Within a run of opaque draws samples only come nearer,
/// so a value stays true however old it is.
pub(super) struct HiZ([[f32; MAX_BLOCKS]; MAX_BLOCKS]);

impl Default for HiZ {
    fn default() -> Self {
        Self([[f32::NEG_INFINITY; _]; _])
    }
}

impl HiZ {
    #[inline(always)]
    pub fn clear(&mut self, rows: usize) {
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

    /// A block's number is `row * MAX_BLOCKS + column`.
    #[inline(always)]
    pub fn of<S: Lanes>(&self, blocks: UInt<S>) -> Float<S> {
        gather(self.0.as_flattened(), blocks)
    }
}
