//! Looking into a capture: attachments at any draw, the contents of resources, and the history of a pixel.
//!
//! It needs nothing but the document and its blobs, so it works on any capture of any earlier release.

mod colors;
mod grid;
mod history;
mod imageblock;
mod runs;
mod sparse;

use std::ops::Range;

use smalti_core::PixelFormat;

pub use colors::{Channels, Look, Picture, heat_color};
pub use grid::{Grid, Texels};
pub use history::{Touch, Values};
pub use runs::PixelRuns;

use crate::Capture;
use crate::document::{Image, Pass, Target};

pub(crate) fn pixel_format(name: &str) -> Option<PixelFormat> {
    serde_json::from_value(name.into()).ok()
}

/// A render pass of a capture.
#[derive(Clone, Copy)]
pub struct Steps<'a> {
    capture: &'a Capture,
    /// The pass.
    pub pass: &'a Pass,
    /// What it draws into.
    pub target: &'a Target,
}

impl Capture {
    /// A pass, if it exists and is a render pass.
    #[doc(hidden)]
    pub fn steps(&self, pass: usize) -> Option<Steps<'_>> {
        let pass = self.document.passes.get(pass)?;
        Some(Steps { capture: self, pass, target: pass.target.as_ref()? })
    }

    /// The recorded parts of a resource as a pass found or left them, each with its first byte. Later ones are newer.
    fn contents<'a>(&'a self, pass: &'a Pass, is_after: bool, resource: usize) -> Vec<(usize, &'a [u8])> {
        let all = pass.before.iter().chain(pass.after.iter().filter(|_| is_after));
        all.filter(|one| one.resource == resource).map(|one| (one.start, &self.blobs[one.blob][..])).collect()
    }

    /// Some bytes of a resource as a pass found or left them, if the pass used any of them. The others are zeros.
    #[doc(hidden)]
    pub fn bytes(&self, pass: usize, is_after: bool, resource: usize, range: Range<usize>) -> Option<Vec<u8>> {
        let mut bytes = None;
        for (first, data) in self.contents(self.document.passes.get(pass)?, is_after, resource) {
            let (start, end) = (range.start.max(first), range.end.min(first + data.len()));
            if start < end {
                let bytes = bytes.get_or_insert_with(|| vec![0; range.len()]);
                bytes[start - range.start..end - range.start].copy_from_slice(&data[start - first..end - first]);
            }
        }
        bytes
    }

    /// An image as a pass found or left it, with at most `side` pixels each way. `None` if it was not recorded.
    #[doc(hidden)]
    pub fn image(&self, pass: usize, is_after: bool, image: Image, side: u32) -> Option<Texels> {
        let (size, _) = self.place_of(image)?;
        self.part_of_image(pass, is_after, image, Grid::within(size, side))
    }

    /// The channels of each sample of one pixel of such an image.
    #[doc(hidden)]
    pub fn texel(&self, pass: usize, is_after: bool, image: Image, at: [u32; 2]) -> Option<Vec<[f64; 4]>> {
        let (size, _) = self.place_of(image)?;
        Some(self.part_of_image(pass, is_after, image, Grid::pixel(size, at)?)?.decode())
    }

    /// An image's size, and its first byte in its resource.
    fn place_of(&self, image: Image) -> Option<([u32; 2], usize)> {
        let texture = self.document.resources.get(image.resource)?.texture.as_ref()?;
        let [width, height, _] = *texture.levels.get(image.level as usize).filter(|size| image.slice < size[2])?;
        let pixels = |size: &[u32; 3]| size.iter().map(|&side| side as usize).product::<usize>();
        let earlier: usize = texture.levels[..image.level as usize].iter().map(pixels).sum();
        Some(([width, height], 4 * texture.words * texture.samples * (earlier + pixels(&[width, height, image.slice]))))
    }

    fn part_of_image(&self, pass: usize, is_after: bool, image: Image, grid: Grid) -> Option<Texels> {
        let (_, origin) = self.place_of(image)?;
        let texture = self.document.texture(image);
        if texture.is_sparse {
            return self.sparse_texels(pass, is_after, image, grid);
        }
        let mut texels = Texels::new(grid, texture);
        let mut is_recorded = false;
        let pixel_bytes = 4 * texture.words * texture.samples;
        for (first, data) in self.contents(self.document.passes.get(pass)?, is_after, image.resource) {
            let pixel = |pixel: usize| pixel.min(grid.pixels() as usize) as u32;
            let start = pixel(first.saturating_sub(origin).div_ceil(pixel_bytes));
            let end = pixel((first + data.len()).saturating_sub(origin) / pixel_bytes);
            is_recorded |= start < end;
            grid.each(start..end, |cell, pixel| {
                texels.set(cell, data[origin + pixel as usize * pixel_bytes - first..][..pixel_bytes].as_chunks().0);
            });
        }
        is_recorded.then_some(texels)
    }
}

impl<'a> Steps<'a> {
    fn runs(&self, range: &Range<usize>, size: usize) -> PixelRuns<'a> {
        PixelRuns::new(&self.capture.blobs[self.target.runs].as_chunks().0[range.clone()], size)
    }

    /// Runs that hold the words of all attachments.
    pub fn values(&self, range: &Range<usize>) -> PixelRuns<'a> {
        self.runs(range, self.capture.document.pixel_words(&self.target.attachments))
    }

    /// Runs that hold a number of fragments.
    pub fn fragments(&self, range: &Range<usize>) -> PixelRuns<'a> {
        self.runs(range, 1)
    }

    /// Where an attachment's words lie among those of a pixel.
    pub fn words_of(&self, attachment: usize) -> Range<usize> {
        let words = |count| self.capture.document.pixel_words(&self.target.attachments[..count]);
        words(attachment)..words(attachment + 1)
    }

    /// An attachment as it stood after the first `commands` commands, with at most `side` pixels each way.
    pub fn attachment(&self, attachment: usize, commands: usize, side: u32) -> Option<Texels> {
        let texture = self.capture.document.texture(self.target.attachments.get(attachment)?.image);
        let grid = Grid::within(self.target.size, side);
        let words = self.words_of(attachment);
        let changes = self.pass.commands.get(..commands)?.iter().map(|command| &command.changed);
        let mut texels = Texels::new(grid, texture);
        for run in [&self.target.loaded].into_iter().chain(changes).flat_map(|range| self.values(range)) {
            grid.each(run.pixels.clone(), |cell, pixel| texels.set(cell, &run.value(pixel)[words.clone()]));
        }
        Some(texels)
    }

    /// The sum, for each cell, of some lists of fragments.
    pub fn count(&self, lists: impl IntoIterator<Item = &'a Range<usize>>, grid: Grid) -> Vec<f64> {
        let mut counts = vec![0.0; grid.cells()];
        for run in lists.into_iter().flat_map(|range| self.fragments(range)) {
            grid.each(run.pixels.clone(), |cell, pixel| counts[cell] += f64::from(run.count(pixel)));
        }
        counts
    }

    /// For each cell, 2 if a command shaded or changed it, 1 if it has only fragments that were rejected, or 0.
    pub fn footprint(&self, command: usize, grid: Grid) -> Option<Vec<u8>> {
        let command = self.pass.commands.get(command)?;
        let mut marks = vec![0; grid.cells()];
        let rejected = self.fragments(&command.covered).map(|run| (run, 1));
        let shown = self.fragments(&command.shaded).chain(self.values(&command.changed));
        let shown = shown.chain(self.imageblocks(&command.imageblock)).map(|run| (run, 2));
        rejected.chain(shown).for_each(|(run, mark)| grid.each(run.pixels, |cell, _| marks[cell] = mark));
        Some(marks)
    }

    /// For each cell, the nanoseconds that its tile took.
    pub fn tile_times(&self, grid: Grid) -> Vec<f64> {
        let [width, _] = self.target.size;
        let side = self.target.tile_size;
        let mut times = std::collections::HashMap::<usize, f64>::new();
        for span in self.pass.spans.iter().filter(|span| span.work == "tile") {
            *times.entry(span.index).or_default() += (span.end - span.start) as f64;
        }
        let mut cells = vec![0.0; grid.cells()];
        grid.each(0..grid.pixels(), |cell, pixel| {
            let tile = pixel / width / side * width.div_ceil(side) + pixel % width / side;
            cells[cell] = times.get(&(tile as usize)).copied().unwrap_or(0.0);
        });
        cells
    }
}
