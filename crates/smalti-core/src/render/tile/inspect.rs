//! Reading tile memory pixel by pixel, for a capture.

use super::Planes;
use crate::render::shader::DataType;
use crate::{LANES, Wide};

/// A bit for each word of an imageblock's layout that is a float.
pub(super) fn float_words<T: Wide>() -> u64 {
    DataType::attributes::<T>().integers.iter().rev().fold(0, |bits, &is_integer| bits << 1 | u64::from(!is_integer))
}

impl Planes {
    /// The words of all samples of all attachments.
    pub fn pixel_words(&self) -> usize {
        (self.color_words + usize::from(!self.depth.is_empty()) + usize::from(!self.stencil.is_empty())) * self.samples
    }

    fn block_and_lane(&self, x: usize, y: usize) -> (usize, usize) {
        (((y / 4) << self.shift) + x / 4, (y % 4 * 4 + x % 4) % LANES)
    }

    pub fn read_imageblock(&self, x: usize, y: usize, words: &mut [u32]) {
        let (block, lane) = self.block_and_lane(x, y);
        words
            .iter_mut()
            .zip(self.imageblock.chunks(self.stride))
            .for_each(|(word, plane)| *word = plane[block].0[lane]);
    }

    /// Each attachment in turn, as a store would write it.
    pub fn read_pixel(&self, x: usize, y: usize, words: &mut [u32]) {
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
