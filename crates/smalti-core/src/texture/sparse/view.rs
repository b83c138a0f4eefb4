//! The page table and the access counts, as shaders use them.

use std::sync::atomic::Ordering::Relaxed;

use super::{Sparse, TILE_WORDS};
use crate::resource::storage::{AtomicGuard, ReadGuard, Region};
use crate::texture::view::Mip;
use crate::{Lanes, Mask, Texture, UInt, gather};

pub(crate) struct SparseView {
    table: ReadGuard<u32>,
    counts: AtomicGuard,
    tile_size: [u32; 2],
    texel_words: u32,
}

impl SparseView {
    pub fn new(texture: &Texture, sparse: &Sparse) -> Self {
        let table = sparse.table.read();
        let counts = Region::whole(sparse.counts.clone()).share();
        Self {
            table,
            counts,
            tile_size: texture.format().sparse_tile_size(),
            texel_words: texture.format().words() as u32,
        }
    }

    /// The first word of each texel in the pool, which of the `wanted` lanes are mapped, and each texel's tile.
    #[inline(always)]
    pub(in crate::texture) fn locate<S: Lanes>(
        &self,
        mip: &Mip<S>,
        [x, y, slice]: [UInt<S>; 3],
        wanted: Mask<S>,
    ) -> (UInt<S>, Mask<S>, UInt<S>) {
        let [width, height] = self.tile_size;
        let (across, down) = (width.ilog2(), height.ilog2());
        let columns = (mip.size[0] + (width - 1)) >> across;
        let rows = (mip.size[1] + (height - 1)) >> down;
        let tile = mip.start + (slice * rows + (y >> down)) * columns + (x >> across);
        let entry = gather::<S, u32>(&self.table, tile);
        let within = ((y & (height - 1)) << across) + (x & (width - 1));
        ((entry - 1) * TILE_WORDS as u32 + within * self.texel_words, wanted & entry.ne(0), tile)
    }

    /// Counts an access for each of these lanes, with one atomic operation for each tile among them.
    #[inline(always)]
    pub fn count<S: Lanes>(&self, tiles: UInt<S>, mut lanes: Mask<S>) {
        while let Some(lane) = lanes.lanes().next() {
            let tile = tiles.lane(lane);
            let equal_samples = lanes & tiles.eq(tile);
            let more = equal_samples.count() as u32;
            self.counts[tile as usize].update(Relaxed, Relaxed, |count| count.saturating_add(more));
            lanes &= !equal_samples;
        }
    }
}
