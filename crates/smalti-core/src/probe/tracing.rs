//! What each command did to each pixel, as lists of runs.
//!
//! A run is the number of its first pixel in the pass, its length, and the words of each pixel. If the length has the
//! bit [`REPEATED`], the words of one pixel stand for all.

use std::collections::BTreeMap;
use std::mem::take;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Findings;
use crate::LANES;
use crate::device::lock;

/// Set in the length of a run whose pixels all have the same words, which are then listed once.
pub const REPEATED: u32 = 1 << 31;

/// The runs of each command; those of `None` belong to the whole pass. Partial renders may list a pixel again.
pub type Patches = BTreeMap<Option<usize>, Vec<u32>>;

/// By command and tile, so that the order does not depend on the threads.
type ByTile = Mutex<BTreeMap<(Option<usize>, usize), Vec<u32>>>;

/// The memory of the tile that is being drawn, as a probe reads it. Pixels count from the tile's corner.
pub(crate) trait TileMemory {
    /// The tile's first pixel in the pass.
    fn origin(&self) -> [u32; 2];
    fn size(&self) -> [u32; 2];
    /// A row of the tile has `1 << shift` blocks.
    fn shift(&self) -> u32;
    /// How many words all samples of all attachments take in one pixel.
    fn pixel_words(&self) -> usize;
    fn imageblock_words(&self) -> usize;
    /// A bit for each word of the imageblock that is a float, once a shader has written it.
    fn imageblock_floats(&self) -> Option<u64>;
    /// Reads each attachment in turn, as a store would write it.
    fn read_pixel(&self, x: usize, y: usize, words: &mut [u32]);
    fn read_imageblock(&self, x: usize, y: usize, words: &mut [u32]);
}

/// What is followed of a pixel. The imageblock is large and few draws change it, so it has runs of its own.
#[derive(Clone, Copy)]
enum TracedMemory {
    Attachments,
    Imageblock,
}

impl TracedMemory {
    fn words(self, planes: &impl TileMemory) -> usize {
        match self {
            Self::Attachments => planes.pixel_words(),
            Self::Imageblock => planes.imageblock_words(),
        }
    }

    fn read(self, planes: &impl TileMemory, x: usize, y: usize, words: &mut [u32]) {
        match self {
            Self::Attachments => planes.read_pixel(x, y, words),
            Self::Imageblock => planes.read_imageblock(x, y, words),
        }
    }
}

/// One thread's view of the tile that it is drawing.
#[derive(Default)]
pub(super) struct TileTrace {
    tile: usize,
    origin: [u32; 2],
    size: [u32; 2],
    shift: u32,
    /// The words of each [`TracedMemory`], row by row, as the last command left them.
    held: [Vec<u32>; 2],
    /// The place in the tile's rows of each fragment since the last command.
    fragments: Vec<u32>,
}

impl TileTrace {
    pub fn count(&mut self, pixels: &[u32], coverage: &[u32]) {
        for (&word, _) in pixels.iter().zip(coverage).filter(|(_, coverage)| **coverage != 0) {
            let block = word / LANES as u32;
            let x = block % (1 << self.shift) * 4 + word % 4;
            let y = (block >> self.shift) * 4 + word / 4 % 4;
            self.fragments.push(y << 16 | x);
        }
    }
}

#[derive(Default)]
pub(super) struct Traces {
    width: u32,
    values: ByTile,
    imageblock: ByTile,
    imageblock_floats: AtomicU64,
    fragments: ByTile,
}

impl Traces {
    pub fn new(width: u32) -> Self {
        Self { width, ..Self::default() }
    }

    #[cold]
    pub fn begin(&self, trace: &mut TileTrace, tile: usize, planes: &impl TileMemory, has_values: bool) {
        trace.tile = tile;
        trace.origin = planes.origin();
        trace.size = planes.size();
        trace.shift = planes.shift();
        if has_values {
            let [runs, _] = [TracedMemory::Attachments, TracedMemory::Imageblock].map(|part| {
                let held = &mut trace.held[part as usize];
                held.clear();
                held.resize((planes.size()[0] * planes.size()[1]) as usize * part.words(planes), 0);
                self.changes(trace, planes, part, [0, 0, u8::MAX, u8::MAX])
            });
            // After a partial render the tile holds what its commands left, not what it loaded.
            lock(&self.values).entry((None, tile)).or_insert(runs);
        }
    }

    pub fn add_values(&self, trace: &mut TileTrace, command: Option<usize>, planes: &impl TileMemory, area: [u8; 4]) {
        let runs = self.changes(trace, planes, TracedMemory::Attachments, area);
        lock(&self.values).entry((command, trace.tile)).or_default().extend(runs);
        if let Some(floats) = planes.imageblock_floats() {
            self.imageblock_floats.fetch_or(floats, Ordering::Relaxed);
            let runs = self.changes(trace, planes, TracedMemory::Imageblock, area);
            lock(&self.imageblock).entry((command, trace.tile)).or_default().extend(runs);
        }
    }

    pub fn add_fragments(&self, trace: &mut TileTrace, command: Option<usize>) {
        let mut runs = RunLengthEncoder::default();
        trace.fragments.sort_unstable();
        for equal_samples in trace.fragments.chunk_by(u32::eq) {
            runs.push(
                self.pixel(trace, equal_samples[0] & 0xffff, equal_samples[0] >> 16),
                &[equal_samples.len() as u32],
            );
        }
        trace.fragments.clear();
        lock(&self.fragments).entry((command, trace.tile)).or_default().extend(runs.finish());
    }

    fn pixel(&self, trace: &TileTrace, x: u32, y: u32) -> u32 {
        (trace.origin[1] + y) * self.width + trace.origin[0] + x
    }

    fn changes(&self, trace: &mut TileTrace, planes: &impl TileMemory, part: TracedMemory, area: [u8; 4]) -> Vec<u32> {
        let [left, top, right, bottom] = area.map(u32::from);
        let mut runs = RunLengthEncoder::default();
        let mut now = vec![0; part.words(planes)];
        for y in top..trace.size[1].min(bottom + 1) {
            for x in left..trace.size[0].min(right + 1) {
                part.read(planes, x as usize, y as usize, &mut now);
                let pixel = self.pixel(trace, x, y);
                let first = (y * trace.size[0] + x) as usize * now.len();
                let old = &mut trace.held[part as usize][first..][..now.len()];
                if *old != now[..] {
                    old.copy_from_slice(&now);
                    runs.push(pixel, &now);
                }
            }
        }
        runs.finish()
    }

    pub fn take(&self) -> Findings {
        let join = |by_tile: &ByTile| {
            let mut patches = Patches::new();
            take(&mut *lock(by_tile))
                .into_iter()
                .for_each(|((command, _), runs)| patches.entry(command).or_default().extend(runs));
            patches
        };
        let [values, imageblock, fragments] = [&self.values, &self.imageblock, &self.fragments].map(join);
        let imageblock_floats = self.imageblock_floats.load(Ordering::Relaxed);
        Findings { values, imageblock, imageblock_floats, fragments, ..Findings::default() }
    }
}

#[derive(Default)]
struct RunLengthEncoder {
    words: Vec<u32>,
    /// Where the last run begins among them.
    open: Option<usize>,
}

impl RunLengthEncoder {
    fn push(&mut self, pixel: u32, value: &[u32]) {
        if self.open.is_none_or(|run| self.words[run] + self.words[run + 1] != pixel) {
            self.close();
            self.open = Some(self.words.len());
            self.words.extend([pixel, 0]);
        }
        self.words[self.open.unwrap_or(0) + 1] += 1;
        self.words.extend_from_slice(value);
    }

    fn close(&mut self) {
        let Some(run) = self.open.take() else { return };
        let values = &self.words[run + 2..];
        let size = values.len() / self.words[run + 1] as usize;
        if values[size..] == values[..values.len() - size] {
            self.words[run + 1] |= REPEATED;
            self.words.truncate(run + 2 + size);
        }
    }

    fn finish(mut self) -> Vec<u32> {
        self.close();
        self.words
    }
}
