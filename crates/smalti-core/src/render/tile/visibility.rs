//! The visibility buffer (Burns and Hunt, 2013), which defers shading until hidden surfaces are removed.
//!
//! A sample holds only the id of its primitive until its colour is needed; the fragments that are still there by then
//! are sorted by source into full batches, and shaded once.

use super::arena::SLOT_SHIFT;
use super::color::has_sample;
use super::queue::{BlockFragments, FragmentQueue};
use super::record::prefetch_records;
use super::shading::{FragmentRunner, GroupSource};
use super::{Arena, Pixels};
use crate::lanes::{Cell, Row};
use crate::{Effects, LANES, Lanes, Mask, UInt, shader};

/// How many blocks ahead of shading their records are fetched.
const BLOCKS_AHEAD: usize = 2;
const FLAT_CACHE_SIZE: usize = 64;

pub(super) struct VisibilityBuffer<'a> {
    pub shader: FragmentRunner,
    /// A row for each sample of each block. All are 0 between tiles.
    pub ids: Vec<Row>,
    /// The channels that the primitives among `ids` write.
    pub pending: u32,
    /// The sources that ids name.
    pub slots: Vec<GroupSource<'a>>,
    queues: Vec<FragmentQueue<0>>,
    /// The slots whose queues may hold fragments.
    waiting: Vec<usize>,
    /// The ids and texels of some primitives whose shaders have called them flat. It is empty after a flush.
    flat: [[u32; 2]; FLAT_CACHE_SIZE],
}

#[shader]
impl<'a> VisibilityBuffer<'a> {
    pub fn new(shader: FragmentRunner, ids: Vec<Row>) -> Self {
        Self { shader, ids, pending: 0, slots: Vec::new(), queues: Vec::new(), waiting: Vec::new(), flat: [[0; 2]; _] }
    }

    pub fn add_slot(&mut self, source: GroupSource<'a>) -> usize {
        self.slots.push(source);
        if self.queues.len() < self.slots.len() {
            self.queues.push(FragmentQueue::default());
        }
        self.slots.len() - 1
    }

    /// Shades everything.
    #[inline(never)]
    pub fn flush<S: Lanes>(&mut self, arena: &Arena) {
        if std::mem::take(&mut self.pending) != 0 {
            let cells = arena.cells();
            let samples = self.shader.planes.samples;
            let is_large = arena.is_large();
            for block in 0..self.shader.planes.used_blocks() {
                if is_large && let Some(ids) = self.ids.get((block + BLOCKS_AHEAD) * samples) {
                    prefetch_records(cells, ids);
                }
                if !self.fill_uniform_block::<S>(block) {
                    self.enqueue_block_inline::<S>(cells, block, true.into());
                }
            }
            self.drain::<S>(cells);
            self.flat.fill([0; 2]);
        }
    }

    /// Finishes a block that is empty, or inside a flat primitive whose texel is known.
    #[inline(always)]
    fn fill_uniform_block<S: Lanes>(&mut self, block: usize) -> bool {
        let samples = self.shader.planes.samples;
        let rows = &mut self.ids[block * samples..][..samples];
        let id = rows[0].0[0];
        let [known, word] = self.flat[id as usize % FLAT_CACHE_SIZE];
        if known != id && id != 0 {
            return false;
        }
        let mut difference = rows[0].uint::<S>() ^ id;
        for row in &rows[1..] {
            difference |= row.uint() ^ id;
        }
        let is_one = difference.eq(0).all();
        if is_one && id != 0 {
            for row in rows {
                *row = std::hint::black_box(UInt::<S>::from(0)).into();
            }
            self.shader.planes.fill_block(block, word);
            self.shader.invocations += LANES as u64;
        }
        is_one
    }

    /// Queues the fragments of some pixels for shading. They are done after [`drain`](Self::drain).
    #[inline(never)]
    pub fn enqueue_block<S: Lanes>(&mut self, cells: &[Cell], block: usize, pixels: Mask<S>) {
        self.enqueue_block_inline(cells, block, pixels);
    }

    #[inline(always)]
    fn enqueue_block_inline<S: Lanes>(&mut self, cells: &[Cell], block: usize, pixels: Mask<S>) {
        let samples = self.shader.planes.samples;
        let coverage = self.shader.planes.all_samples().into();
        let rows = &mut self.ids[block * samples..][..samples];
        let ids = rows[0].uint::<S>();
        let mut difference = UInt::<S>::from(0);
        for row in &rows[1..] {
            difference |= ids ^ row.uint();
        }
        if samples > 1 && difference.ne(0).any() {
            return self.enqueue_msaa_block(cells, block, pixels, difference);
        }
        let lanes = (pixels & ids.ne(0)).bits();
        if lanes != 0 {
            let left = pixels.select(UInt::from(0), ids).into();
            rows[0] = left;
            rows[1..].iter_mut().for_each(|row| *row = left);
            self.sort(cells, BlockFragments { block, ids, coverage, lanes });
        }
    }

    /// Each round takes, in every pixel, all samples that have the primitive of the first that is left.
    #[inline(never)]
    fn enqueue_msaa_block<S: Lanes>(&mut self, cells: &[Cell], block: usize, pixels: Mask<S>, difference: UInt<S>) {
        let samples = self.shader.planes.samples;
        let mut held = [Row::default(); 8];
        let mut left = UInt::<S>::from(0);
        for (sample, (held, row)) in held.iter_mut().zip(&mut self.ids[block * samples..][..samples]).enumerate() {
            let ids = row.uint::<S>();
            *held = *row;
            *row = pixels.select(UInt::from(0), ids).into();
            left |= ids.min(1) << sample as u32;
        }
        let held = &held[..samples];
        let mut left = pixels.select(left, 0);
        let is_split = pixels & difference.ne(0);
        // Expanding is cheaper here, on the whole block, than after the pixels are scattered over batches.
        let planes = &mut self.shader.planes;
        let whole = Pixels::of_block::<S>(block);
        planes.expand(&whole, is_split & !planes.is_expanded(&whole));
        while left.ne(0).any() {
            let mut ids = UInt::<S>::from(0);
            let mut coverage = UInt::<S>::from(0);
            for (sample, row) in held.iter().enumerate().rev() {
                ids = has_sample(left, sample).select(row.uint(), ids);
            }
            for row in held.iter().rev() {
                coverage = coverage + coverage + (ids ^ row.uint()).min(1);
            }
            let coverage = left & !coverage;
            self.sort(cells, BlockFragments { block, ids, coverage, lanes: left.ne(0).bits() });
            left ^= coverage;
        }
    }

    #[inline(always)]
    fn sort<S: Lanes>(&mut self, cells: &[Cell], mut all: BlockFragments<S>) {
        let slots = all.ids >> SLOT_SHIFT;
        while all.lanes != 0 {
            let slot = slots.lane(all.lanes.trailing_zeros() as usize % LANES);
            let fragments = BlockFragments { lanes: all.lanes & slots.eq(slot).bits(), ..all };
            all.lanes ^= fragments.lanes;
            self.enqueue(cells, slot as usize, fragments);
        }
    }

    #[inline(always)]
    fn enqueue<S: Lanes>(&mut self, cells: &[Cell], slot: usize, mut fragments: BlockFragments<S>) {
        let needs_quads = self.slots[slot].plan.effects.has_any(Effects::DERIVATIVES);
        if fragments.is_nearly_full() && !needs_quads {
            let (coverage, ids) = fragments.filled();
            self.shader.batch.pixels = Pixels::of_block::<S>(fragments.block);
            return self.shade(cells, slot, ids, coverage);
        }
        while fragments.lanes != 0 {
            let queue = &mut self.queues[slot];
            if queue.count == 0 {
                self.waiting.push(slot);
            }
            if needs_quads {
                queue.push_quads(&mut fragments, &[]);
            } else {
                queue.push(&fragments, &[]);
                fragments.lanes = 0;
            }
            if queue.is_full() {
                self.shade_queued::<S>(cells, slot);
            }
        }
    }

    /// Shades the batches that are not full.
    #[inline(never)]
    pub fn drain<S: Lanes>(&mut self, cells: &[Cell]) {
        while let Some(slot) = self.waiting.pop() {
            if self.queues[slot].count > 0 {
                self.shade_queued::<S>(cells, slot);
            }
        }
    }

    #[inline(always)]
    fn shade_queued<S: Lanes>(&mut self, cells: &[Cell], slot: usize) {
        let taken = self.queues[slot].take::<S>(&mut []);
        self.shader.batch.pixels = Pixels::scattered(taken.index);
        self.shade(cells, slot, taken.ids, taken.coverage);
    }

    /// Shades the batch's pixels.
    #[inline(never)]
    fn shade<S: Lanes>(&mut self, cells: &[Cell], slot: usize, ids: UInt<S>, coverage: UInt<S>) {
        let source = &self.slots[slot];
        self.shader.prepare(cells, ids);
        self.shader.run(cells, source, coverage);
        // What a shader returns in a lane without a fragment means nothing.
        if let Some(words) = self.shader.write(source.plan, coverage)
            && self.shader.batch.is_flat
            && self.shader.batch.coverage.0[0] != 0
        {
            self.flat[ids.lane(0) as usize % FLAT_CACHE_SIZE] = [ids.lane(0), words.lane(0)];
        }
    }
}
