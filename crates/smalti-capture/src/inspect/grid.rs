//! The pixels that a picture shows: all of a small image, and every so many of a large one.

use std::ops::Range;

use smalti_core::__private::capture::decode_texels;
use smalti_core::PixelFormat;

use super::pixel_format;
use super::runs::Word;
use crate::document::Texture;

/// Evenly spaced pixels of an image, which are called its cells.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The columns and rows of cells.
    pub size: [u32; 2],
    image: [u32; 2],
    origin: [u32; 2],
    step: u32,
}

impl Grid {
    /// As many pixels of an image as fit in `side` each way.
    pub fn within(image: [u32; 2], side: u32) -> Self {
        let step = image[0].max(image[1]).div_ceil(side.max(1));
        Self { size: image.map(|length| length.div_ceil(step)), image, origin: [0, 0], step }
    }

    /// One pixel, if the image has it.
    pub fn pixel(image: [u32; 2], at: [u32; 2]) -> Option<Self> {
        (at[0] < image[0] && at[1] < image[1]).then_some(Self { size: [1, 1], image, origin: at, step: 1 })
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// The number of pixels in the image.
    pub fn pixels(&self) -> u32 {
        self.image[0] * self.image[1]
    }

    /// Visits the cells among some pixels, each with its pixel's number.
    pub(super) fn each(&self, pixels: Range<u32>, mut visit: impl FnMut(usize, u32)) {
        let width = self.image[0];
        let cells = |axis: usize, along: Range<u32>| {
            let cell = |at: u32| at.saturating_sub(self.origin[axis]).div_ceil(self.step).min(self.size[axis]);
            cell(along.start)..cell(along.end)
        };
        for row in cells(1, pixels.start / width..pixels.end.div_ceil(width)) {
            let first = (self.origin[1] + row * self.step) * width;
            for column in cells(0, pixels.start.saturating_sub(first)..pixels.end.saturating_sub(first)) {
                visit((row * self.size[0] + column) as usize, first + self.origin[0] + column * self.step);
            }
        }
    }
}

/// The cells of an image, as its texture would hold them.
pub struct Texels {
    /// Which pixels they are.
    pub grid: Grid,
    /// Every sample of each cell in turn.
    pub words: Vec<u32>,
    pub(super) format: PixelFormat,
    pub(super) samples: usize,
    pub(super) texel_words: usize,
}

impl Texels {
    pub(super) fn new(grid: Grid, texture: &Texture) -> Self {
        let format = pixel_format(&texture.format).expect("the format was checked");
        let words = vec![0; grid.cells() * texture.samples * texture.words];
        Self { grid, words, format, samples: texture.samples, texel_words: texture.words }
    }

    pub(super) fn set(&mut self, cell: usize, value: &[Word]) {
        let words = &mut self.words[cell * value.len()..][..value.len()];
        words.iter_mut().zip(value).for_each(|(to, from)| *to = u32::from_le_bytes(*from));
    }

    /// The channels of every sample, as shaders see them.
    pub fn decode(&self) -> Vec<[f64; 4]> {
        decode_texels(self.format, &self.words)
    }
}
