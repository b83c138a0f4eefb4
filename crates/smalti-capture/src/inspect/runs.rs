//! Reading runs of pixels: a first pixel, a length, and the words of each pixel, or of one that stands for all.

use std::ops::Range;

use smalti_core::__private::capture::REPEATED;

/// Little-endian.
pub type Word = [u8; 4];

/// Neighbouring pixels of one row.
pub struct PixelRun<'a> {
    /// Their numbers, counted row by row through the pass.
    pub pixels: Range<u32>,
    words: &'a [Word],
    size: usize,
    stride: usize,
}

impl<'a> PixelRun<'a> {
    /// The words of one of its pixels.
    pub fn value(&self, pixel: u32) -> &'a [Word] {
        &self.words[(pixel - self.pixels.start) as usize * self.stride..][..self.size]
    }

    /// The number that one of its pixels holds.
    pub fn count(&self, pixel: u32) -> u32 {
        u32::from_le_bytes(self.value(pixel)[0])
    }
}

/// A list of runs. It ends early where it is garbled.
pub struct PixelRuns<'a> {
    rest: &'a [Word],
    size: usize,
}

impl<'a> PixelRuns<'a> {
    /// `size` is the number of words in a pixel.
    pub fn new(words: &'a [Word], size: usize) -> Self {
        Self { rest: words, size }
    }

    /// Whether it is whole, and names only pixels below `pixels`.
    pub fn are_within(mut self, pixels: u32) -> bool {
        self.all(|run| run.pixels.end <= pixels) && self.rest.is_empty()
    }

    /// The last value that it gives a pixel.
    pub fn value(self, pixel: u32) -> Option<&'a [Word]> {
        self.filter(|run| run.pixels.contains(&pixel)).last().map(|run| run.value(pixel))
    }

    /// The sum of the numbers that it gives a pixel.
    pub fn count_at(self, pixel: u32) -> u64 {
        self.filter(|run| run.pixels.contains(&pixel)).map(|run| u64::from(run.count(pixel))).sum()
    }

    /// The sum of all its numbers.
    pub fn total(self) -> u64 {
        let of_run = |run: PixelRun<'_>| run.pixels.clone().map(|pixel| u64::from(run.count(pixel))).sum::<u64>();
        self.map(of_run).fold(0, u64::saturating_add)
    }
}

impl<'a> Iterator for PixelRuns<'a> {
    type Item = PixelRun<'a>;

    fn next(&mut self) -> Option<PixelRun<'a>> {
        let (header, rest) = self.rest.split_first_chunk::<2>()?;
        let [first, length] = header.map(u32::from_le_bytes);
        let count = length & !REPEATED;
        let stride = if length & REPEATED == 0 { self.size } else { 0 };
        let (words, rest) = rest.split_at_checked((count as usize).checked_sub(1)? * stride + self.size)?;
        let pixels = first..first.checked_add(count)?;
        self.rest = rest;
        Some(PixelRun { pixels, words, size: self.size, stride })
    }
}
