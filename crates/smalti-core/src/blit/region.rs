//! Rectangles of texels, read and written row by row whether or not their texture is sparse.

use std::borrow::Cow;
use std::ops::Range;

use super::buffers::JOB_BYTES;
use crate::error::Result;
use crate::parallel::for_each_chunk;
use crate::resource::storage::{ReadGuard, Region};
use crate::texture::sparse::TILE_WORDS;
use crate::{Image, Texture};

/// A rectangle of an [`Image`]. An `Image` converts to the whole of itself, and a `&Texture` to its first image.
#[derive(Clone, Debug)]
pub struct ImageRegion {
    pub(crate) image: Image,
    pub(crate) origin: [u32; 2],
    pub(crate) size: [u32; 2],
}

impl Image {
    /// The texels from `origin` on, at the top left. That they exist is checked where the rectangle is used.
    pub fn rectangle(&self, origin: [u32; 2], size: [u32; 2]) -> ImageRegion {
        ImageRegion { image: self.clone(), origin, size }
    }
}

impl From<Image> for ImageRegion {
    fn from(image: Image) -> Self {
        Self { origin: [0, 0], size: image.size(), image }
    }
}

impl From<&Texture> for ImageRegion {
    fn from(texture: &Texture) -> Self {
        Image::from(texture).into()
    }
}

impl ImageRegion {
    /// Checks the rectangle, and returns the memory that holds it: its rows, or the pool of a sparse texture.
    pub(super) fn memory(&self) -> Result<Region> {
        let image = &self.image;
        let [x, y] = self.origin;
        let [width, height] = self.size;
        image.check_exists()?;
        let name = image.texture.name();
        name.at_most("the right edge of the rectangle", u64::from(x) + u64::from(width), image.size()[0] as usize)?;
        name.at_most("the bottom edge of the rectangle", u64::from(y) + u64::from(height), image.size()[1] as usize)?;
        if let Some(sparse) = &image.texture.0.sparse {
            return Ok(sparse.pool.memory());
        }
        let Region { storage, bytes } = image.region()?;
        let row = 4 * image.row_words();
        Ok(Region { storage, bytes: bytes.start + y as usize * row..bytes.start + (y + height) as usize * row })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// The bytes of a row in a buffer.
    pub(super) fn row_bytes(&self) -> usize {
        self.size[0] as usize * self.image.texture.samples() as usize * self.image.texture.format().bytes()
    }

    /// Its words within a row of the image.
    fn columns(&self) -> Range<usize> {
        let pixel = self.image.texture.samples() as usize * self.image.texture.format().words();
        self.origin[0] as usize * pixel..(self.origin[0] + self.size[0]) as usize * pixel
    }

    /// How many rows one thread takes at a time.
    pub(super) fn rows_per_job(&self) -> usize {
        JOB_BYTES.div_ceil(self.row_bytes())
    }

    /// The mapped parts of a row of a sparse texture: their words in the row, and in the pool.
    fn mapped_runs(&self, table: &[u32], row: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        let columns = self.columns();
        let y = self.origin[1] + row as u32;
        let tile_height = self.image.texture.format().sparse_tile_size()[1];
        let tile_row = TILE_WORDS / tile_height as usize;
        (columns.start / tile_row..columns.end.div_ceil(tile_row)).filter_map(move |column| {
            let slot = table[self.image.tile([column as u32, y / tile_height])].checked_sub(1)?;
            let start = columns.start.max(column * tile_row);
            let end = columns.end.min((column + 1) * tile_row);
            let first = slot as usize * TILE_WORDS + (y % tile_height) as usize * tile_row + start % tile_row;
            Some((start - columns.start..end - columns.start, first..first + (end - start)))
        })
    }

    fn table(&self) -> Option<ReadGuard<u32>> {
        self.image.texture.0.sparse.as_ref().map(|sparse| sparse.table.read())
    }

    pub(super) fn reader(&self, memory: &Region) -> RegionReader<'_> {
        RegionReader { region: self, words: memory.read(), table: self.table() }
    }

    /// Has `fill` make the words of each row, given its number in the rectangle.
    pub(super) fn write_rows(&self, memory: &Region, fill: impl Fn(usize, &mut [u32]) + Sync) {
        let mut words = memory.write::<u32>();
        let Some(table) = self.table() else {
            return for_each_chunk(&mut words, self.image.row_words(), self.rows_per_job(), |row, words| {
                fill(row, &mut words[self.columns()]);
            });
        };
        let mut whole = vec![0; self.columns().len()];
        for row in 0..self.size[1] as usize {
            let mut runs = self.mapped_runs(&table, row).peekable();
            if runs.peek().is_some() {
                fill(row, &mut whole);
                runs.for_each(|(in_row, in_pool)| words[in_pool].copy_from_slice(&whole[in_row]));
            }
        }
    }
}

/// Read access to a rectangle.
pub(super) struct RegionReader<'a> {
    region: &'a ImageRegion,
    words: ReadGuard<u32>,
    table: Option<ReadGuard<u32>>,
}

impl RegionReader<'_> {
    pub fn get(&self, row: usize) -> Cow<'_, [u32]> {
        let Some(table) = &self.table else {
            return self.words[row * self.region.image.row_words()..][self.region.columns()].into();
        };
        let mut whole = vec![0; self.region.columns().len()];
        for (in_row, in_pool) in self.region.mapped_runs(table, row) {
            whole[in_row].copy_from_slice(&self.words[in_pool]);
        }
        whole.into()
    }
}
