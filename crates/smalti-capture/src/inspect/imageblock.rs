//! The imageblock of a render pass, word by word. It starts as zeros.

use std::ops::Range;

use smalti_core::__private::capture::decode_texels;
use smalti_core::PixelFormat;

use super::runs::Word;
use super::{Grid, PixelRuns, Steps, Texels, pixel_format};
use crate::document::Command;

impl<'a> Steps<'a> {
    pub(super) fn imageblocks(&self, range: &Range<usize>) -> PixelRuns<'a> {
        self.runs(range, self.target.imageblock.len())
    }

    fn format_of_word(&self, word: usize) -> Option<PixelFormat> {
        pixel_format(self.target.imageblock.get(word)?)
    }

    /// One word as it stood after the first `commands` commands, with at most `side` pixels each way.
    pub fn imageblock(&self, word: usize, commands: usize, side: u32) -> Option<Texels> {
        let grid = Grid::within(self.target.size, side);
        let format = self.format_of_word(word)?;
        let mut texels = Texels { grid, words: vec![0; grid.cells()], format, samples: 1, texel_words: 1 };
        for run in self.pass.commands.get(..commands)?.iter().flat_map(|one| self.imageblocks(&one.imageblock)) {
            grid.each(run.pixels.clone(), |cell, pixel| texels.set(cell, &run.value(pixel)[word..=word]));
        }
        Some(texels)
    }

    /// The numbers that a command left in a pixel's imageblock, if it changed any.
    pub(super) fn imageblock_after(&self, command: &Command, pixel: u32) -> Option<Vec<f64>> {
        let number = |(word, bytes): (usize, &Word)| {
            Some(decode_texels(self.format_of_word(word)?, &[u32::from_le_bytes(*bytes)])[0][0])
        };
        self.imageblocks(&command.imageblock).value(pixel)?.iter().enumerate().map(number).collect()
    }
}
