//! Giving memory to the tiles of sparse textures, and taking it back.

use super::{BlitEncoder, ImageRegion, RecordedBlit};
use crate::error::Result;
use crate::texture::sparse::Sparse;

impl BlitEncoder<'_> {
    /// Maps every tile of a sparse texture that `region` touches. New tiles hold zeros; mapped ones stay as they are.
    ///
    /// If the pool has too few free tiles when the command runs, it maps none and fails the command buffer.
    #[track_caller]
    pub fn map_tiles(&mut self, region: impl Into<ImageRegion>) -> Result<()> {
        let region = region.into();
        self.note(|| RecordedBlit::MapTiles { target: region.clone() });
        let name = self.labels.name().and(region.image.texture.name());
        self.remap(region, move |sparse, table, tiles| sparse.pool.map(table, tiles, &name))
    }

    /// Returns every tile of a sparse texture that `region` touches to the pool.
    #[track_caller]
    pub fn unmap_tiles(&mut self, region: impl Into<ImageRegion>) -> Result<()> {
        let region = region.into();
        self.note(|| RecordedBlit::UnmapTiles { target: region.clone() });
        self.remap(region, |sparse, table, tiles| {
            sparse.pool.release(tiles.iter().map(|&tile| std::mem::take(&mut table[tile])));
            Ok(())
        })
    }

    fn remap(
        &mut self,
        region: ImageRegion,
        change: impl FnOnce(&Sparse, &mut [u32], &[usize]) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let pool = self.with_labels(region.image.texture.sparse().and_then(|_| region.memory()))?;
        if !region.is_empty() {
            self.push(None, pool, move |_| {
                let sparse = region.image.texture.sparse()?;
                change(sparse, &mut sparse.table.write(), &touched_tiles(&region))
            });
        }
        Ok(())
    }
}

fn touched_tiles(&ImageRegion { ref image, origin: [x, y], size: [width, height] }: &ImageRegion) -> Vec<usize> {
    let format = image.texture.format();
    let [tile_width, tile_height] = format.sparse_tile_size();
    let [columns, rows] = format.tiles([x + width, y + height]);
    (y / tile_height..rows)
        .flat_map(|row| (x / tile_width..columns).map(move |column| image.tile([column, row])))
        .collect()
}
