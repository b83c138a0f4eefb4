//! Tile memory: the attachments, the imageblock and the persistent memory of one tile.

use bytemuck::Pod;

use super::Pixels;
use super::inspect::float_words;
use crate::lanes::{Row, WordSink, WordSource};
use crate::render::pass::PassLayout;
use crate::render::shader::{view_as, view_as_mut};
use crate::{Float, Lanes, Mask, PixelFormat, UInt, Wide};

#[derive(Default)]
pub(crate) struct Planes {
    pub origin: [u32; 2],
    pub size: [u32; 2],
    pub samples: usize,
    /// A row of the tile has `1 << shift` blocks.
    pub shift: u32,
    /// Depths are held times this, 1 or -1, so that the greater always wins an opaque draw's test.
    pub sign: f32,
    /// A row for each sample of each block. Empty without the attachment.
    pub(super) depth: Vec<Row>,
    pub(super) stencil: Vec<Row>,
    /// Each colour attachment's format, and its first word among those of all.
    pub(super) attachments: Vec<(PixelFormat, usize)>,
    pub(super) color_words: usize,
    /// A plane for each sample of each word.
    pub(super) colors: Vec<Row>,
    /// Not 0 for a pixel that holds each sample's colours. In the others, sample 0 stands for all.
    pub(super) expanded: Vec<Row>,
    /// From one plane to the next: a row more than it has, or all planes would compete for the same cache sets.
    pub(super) stride: usize,
    pub(super) imageblock: Vec<Row>,
    pub imageblock_words: usize,
    /// For a capture, once a shader has written the imageblock: gives a bit for each float in the layout that it used.
    pub imageblock_floats: Option<fn() -> u64>,
    memory: Vec<Row>,
    memory_bytes: usize,
}

impl Planes {
    /// Takes the shape of one of a pass's tiles. The attachments hold anything.
    pub(super) fn reset(&mut self, pass: &PassLayout, tile: usize) {
        (self.origin, self.size) = pass.tile_area(tile);
        self.samples = pass.samples;
        self.shift = (pass.tile_size / 4).ilog2();
        self.sign = 1.0;
        self.stride = self.blocks() + 1;
        self.color_words = 0;
        self.attachments.clear();
        for target in &pass.colors {
            self.attachments.push((target.format, self.color_words));
            self.color_words += target.format.words();
        }
        let zero = Row::default();
        let sample_rows = self.blocks() * self.samples;
        self.depth.resize(if pass.depth.is_some() { sample_rows } else { 0 }, zero);
        self.stencil.resize(if pass.stencil.is_some() { sample_rows } else { 0 }, zero);
        self.colors.resize(self.color_words * self.samples * self.stride, zero);
        self.imageblock_words = pass.imageblock_words;
        self.memory_bytes = pass.tile_memory_bytes;
        self.imageblock_floats = None;
        let flags = if self.samples > 1 { self.blocks() } else { 0 };
        let zeroed = [
            (&mut self.expanded, flags),
            (&mut self.imageblock, self.imageblock_words * self.stride),
            (&mut self.memory, self.memory_bytes.div_ceil(size_of::<Row>())),
        ];
        for (rows, count) in zeroed {
            rows.clear();
            rows.resize(count, zero);
        }
    }

    #[inline(always)]
    pub(super) fn blocks(&self) -> usize {
        1 << (2 * self.shift)
    }

    /// The blocks in the rows that lie inside the attachments.
    #[inline(always)]
    pub(super) fn used_blocks(&self) -> usize {
        (self.size[1].div_ceil(4) as usize) << self.shift
    }

    pub(super) fn bytes(&self) -> usize {
        let parts = [&self.depth, &self.stencil, &self.colors, &self.expanded, &self.imageblock, &self.memory];
        parts.iter().map(|rows| size_of_val(&rows[..])).sum()
    }

    /// Holds depths times `sign` from now on.
    #[inline(always)]
    pub(super) fn set_depth_sign<S: Lanes>(&mut self, sign: f32) {
        if std::mem::replace(&mut self.sign, sign) != sign {
            for row in &mut self.depth {
                *row = (0.0 - row.float::<S>()).into();
            }
        }
    }

    /// The column and row in the attachments of the pixels at these words of a plane.
    #[inline(always)]
    pub fn pixel_position<S: Lanes>(&self, index: UInt<S>) -> [UInt<S>; 2] {
        let (column, row) = (index >> 4 & ((1 << self.shift) - 1), index >> (4 + self.shift));
        [(column << 2) + (index & 3) + self.origin[0], (row << 2) + (index >> 2 & 3) + self.origin[1]]
    }

    #[inline(always)]
    pub fn depth_of_block<S: Lanes>(&self, block: usize, sample: usize) -> Float<S> {
        assert!(!self.depth.is_empty(), "the pass has no depth attachment");
        self.check_sample(sample);
        self.depth[block * self.samples + sample].float() * self.sign + 0.0
    }

    #[inline(always)]
    pub(super) fn check_sample(&self, sample: usize) {
        assert!(sample < self.samples, "sample {sample} is asked for, and the pass has {}", self.samples);
    }

    #[inline(always)]
    pub fn imageblock<S: Lanes, T: Wide>(&self, pixels: &Pixels) -> T::Lanes<S> {
        check_bytes("imageblock", 4 * T::WORDS, 4 * self.imageblock_words);
        T::read(&mut PlaneReader { rows: &self.imageblock, stride: self.stride, pixels }, 0)
    }

    #[inline(always)]
    pub fn set_imageblock<S: Lanes, T: Wide>(&mut self, pixels: &Pixels, chosen: Mask<S>, value: &T::Lanes<S>) {
        check_bytes("imageblock", 4 * T::WORDS, 4 * self.imageblock_words);
        self.imageblock_floats = Some(float_words::<T>);
        T::write(value, &mut PlaneWriter { rows: &mut self.imageblock, stride: self.stride, pixels, chosen }, 0);
    }

    #[inline(always)]
    pub fn memory<T: Pod>(&self) -> &T {
        check_bytes("tile memory", size_of::<T>(), self.memory_bytes);
        view_as(&self.memory)
    }

    #[inline(always)]
    pub fn memory_mut<T: Pod>(&mut self) -> &mut T {
        check_bytes("tile memory", size_of::<T>(), self.memory_bytes);
        view_as_mut(&mut self.memory)
    }
}

#[inline(always)]
fn check_bytes(what: &str, needed: usize, given: usize) {
    assert!(needed <= given, "it needs {needed} bytes of {what}, and the pass has {given}");
}

struct PlaneReader<'a> {
    rows: &'a [Row],
    stride: usize,
    pixels: &'a Pixels,
}

impl<S: Lanes> WordSource<S> for PlaneReader<'_> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        self.pixels.read(&self.rows[at * self.stride..])
    }
}

struct PlaneWriter<'a, S: Lanes> {
    rows: &'a mut [Row],
    stride: usize,
    pixels: &'a Pixels,
    chosen: Mask<S>,
}

impl<S: Lanes> WordSink<S> for PlaneWriter<'_, S> {
    #[inline(always)]
    fn put(&mut self, at: usize, word: UInt<S>) {
        self.pixels.write(&mut self.rows[at * self.stride..], self.chosen, word);
    }
}
