//! The texels of a sparse texture, found through its page table.
//!
//! The table has a word for each tile: level by level, slice by slice and row by row. It is 0, or the tile's slot in the
//! pool plus one. A slot holds its texels row by row.

use smalti_core::SparsePool;

use super::{Grid, Texels};
use crate::Capture;
use crate::document::Image;

impl Capture {
    /// Texels that are not mapped are zeros, as for a shader. The image must exist.
    pub(super) fn sparse_texels(&self, pass: usize, is_after: bool, image: Image, grid: Grid) -> Option<Texels> {
        let pass = self.document.passes.get(pass)?;
        let texture = self.document.texture(image);
        // Both are always recorded whole.
        let newest = |resource| Some(self.contents(pass, is_after, resource).pop()?.1.as_chunks::<4>().0);
        let table = newest(image.resource)?;
        let pool = newest(texture.pool?)?;
        let mut texels = Texels::new(grid, texture);

        let [across, down] = texels.format.sparse_tile_size().map(|side| side as usize);
        let tiles = |[width, height, slices]: [u32; 3]| {
            (width as usize).div_ceil(across) * (height as usize).div_ceil(down) * slices as usize
        };
        let [width, height, _] = texture.levels[image.level as usize];
        let earlier: usize = texture.levels[..image.level as usize].iter().copied().map(tiles).sum();
        let first = earlier + tiles([width, height, image.slice]);
        let columns = tiles([width, 1, 1]);
        let texel = |x: usize, y: usize| {
            let slot = u32::from_le_bytes(*table.get(first + y / down * columns + x / across)?).checked_sub(1)?;
            let start = slot as usize * SparsePool::TILE_BYTES / 4 + (y % down * across + x % across) * texture.words;
            pool.get(start..start + texture.words)
        };
        grid.each(0..grid.pixels(), |cell, pixel| {
            if let Some(words) = texel((pixel % width) as usize, (pixel / width) as usize) {
                texels.set(cell, words);
            }
        });
        Some(texels)
    }
}
