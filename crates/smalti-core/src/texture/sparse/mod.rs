//! Sparse textures: a page table that leads from each tile to a slot in a shared pool, or to nothing.
//!
//! Every slice of every mip level is cut into tiles of its own, numbered row by row. A slot holds its tile's texels
//! row by row. An entry of the table is its slot plus one, or 0.

mod pool;
mod view;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub use pool::SparsePool;
pub(super) use view::SparseView;

use super::{Image, PixelFormat, Texture};
use crate::error::Result;
use crate::resource::hazards::Mode;
use crate::resource::storage::{Region, Storage};

/// The words in a tile.
pub(crate) const TILE_WORDS: usize = SparsePool::TILE_BYTES / 4;

/// What a sparse texture has in place of texels. Commands that use it declare the whole of its pool, and nothing else.
pub(crate) struct Sparse {
    pub pool: SparsePool,
    pub table: Region,
    pub counts: Arc<Storage>,
}

impl Drop for Sparse {
    fn drop(&mut self) {
        self.pool.release(self.table.read().iter().copied());
    }
}

impl PixelFormat {
    /// The width and height of a tile of a sparse texture, in texels.
    pub fn sparse_tile_size(self) -> [u32; 2] {
        match self.words() {
            1 => [64, 64],
            2 => [64, 32],
            _ => [32, 32],
        }
    }

    /// How many tiles across and down cover this many texels.
    pub(crate) fn tiles(self, [width, height]: [u32; 2]) -> [u32; 2] {
        let [tile_width, tile_height] = self.sparse_tile_size();
        [width.div_ceil(tile_width), height.div_ceil(tile_height)]
    }
}

impl Image {
    /// In a sparse texture, the number of the tile in this column and row.
    pub(crate) fn tile(&self, [column, row]: [u32; 2]) -> usize {
        let [columns, rows] = self.texture.format().tiles(self.size());
        self.texture.0.level_starts[self.level as usize] as usize
            + ((self.slice * rows + row) * columns + column) as usize
    }
}

impl Texture {
    /// Whether it was made by a [`SparsePool`].
    pub fn is_sparse(&self) -> bool {
        self.0.sparse.is_some()
    }

    pub(crate) fn sparse(&self) -> Result<&Sparse> {
        self.0.sparse.as_ref().ok_or_else(|| self.name().invalid("it is not sparse"))
    }

    /// Waits for the committed commands that use this sparse texture's pool, and returns how many texels
    /// [`sample_sparse`](crate::TextureView::sample_sparse) has needed from each tile of a mip level since the last call.
    ///
    /// The tiles come slice by slice and row by row, mapped or not. A count stops at `u32::MAX`.
    pub fn take_access_counts(&self, level: u32) -> Result<Vec<u32>> {
        let sparse = self.sparse()?;
        self.image(level, 0).check_exists()?;
        sparse.pool.memory().when_idle(Mode::Exclusive);
        let starts = &self.0.level_starts[level as usize..];
        let counts = Region { storage: sparse.counts.clone(), bytes: 4 * starts[0] as usize..4 * starts[1] as usize };
        Ok(counts.share().iter().map(|count| count.swap(0, Relaxed)).collect())
    }
}
