//! Reading tile memory pixel by pixel, for a capture.

use super::Planes;
use crate::probe::TileMemory;
use crate::render::shader::DataType;
use crate::{LANES, Wide};

/// A bit for each word of an imageblock's layout that is a float.
pub(super) fn float_words<T: Wide>() -> u64 {
    DataType::attributes::<T>().integers.iter().rev().fold(0, |bits, &is_integer| bits << 1 | u64::from(!is_integer))
}

impl Planes {
    fn block_and_lane(&self, x: usize, y: usize) -> (usize, usize) {
        (((y / 4) << self.shift) + x / 4, (y % 4 * 4 + x % 4) % LANES)
    }
}

impl TileMemory for Planes {
    fn origin(&self) -> [u32; 2] {
        self.origin
    }

    fn size(&self) -> [u32; 2] {
        self.size
    }

    fn shift(&self) -> u32 {
        self.shift
    }

    fn imageblock_words(&self) -> usize {
        self.imageblock_words
    }

    fn imageblock_floats(&self) -> Option<u64> {
        self.imageblock_floats.map(|floats| floats())
    }

    fn pixel_words(&self) -> usize {
        (self.color_words + usize::from(!self.depth.is_empty()) + usize::from(!self.stencil.is_empty())) * self.samples
    }

    fn read_imageblock(&self, x: usize, y: usize, words: &mut [u32]) {
        let (block, lane) = self.block_and_lane(x, y);
        words
            .iter_mut()
            .zip(self.imageblock.chunks(self.stride))
            .for_each(|(word, plane)| *word = plane[block].0[lane]);
    }

    fn read_pixel(&self, x: usize, y: usize, words: &mut [u32]) {
        let (block, lane) = self.block_and_lane(x, y);
        let mut words = words.iter_mut();
        let mut put = |word| words.next().into_iter().for_each(|to| *to = word);
        let is_expanded = self.samples > 1 && self.expanded[block].0[lane] != 0;
        for &(format, first) in &self.attachments {
            for sample in 0..self.samples {
                for word in first..first + format.words() {
                    put(self.plane(word, if is_expanded { sample } else { 0 })[block].0[lane]);
                }
            }
        }
        let rows = block * self.samples..(block + 1) * self.samples;
        for row in self.depth.get(rows.clone()).unwrap_or_default() {
            put(if self.sign < 0.0 { (0.0 - f32::from_bits(row.0[lane])).to_bits() } else { row.0[lane] });
        }
        self.stencil.get(rows).unwrap_or_default().iter().for_each(|row| put(row.0[lane]));
    }
}
