//! Thin and middling triangles, without a branch that depends on their shapes.
//!
//! Sixteen triangles become a list of their rows of blocks, and that a list of blocks. The coverage of sixteen blocks
//! is then found at once, one block to a lane, and only those that cover a sample reach the sink.

use super::depth_test::{DepthTest, where_not_negative};
use super::edges::{CENTRES, Edges, MIDDLE, MOST_BLOCKS};
use super::{BlockSample, Rasterizer, Sink};
use crate::lanes::Row;
use crate::{Float, Int, LANES, Lanes, Mask, UInt, shader};

/// An item holds a block's column, its row, its triangle and its coverage, from the lowest bit up.
const ROW_SHIFT: u32 = 5;
const TRIANGLE_SHIFT: u32 = 10;
const COVERAGE_SHIFT: u32 = 16;
const BLOCK_MASK: u32 = MOST_BLOCKS as u32 - 1;

pub(super) struct Lists {
    rows: Vec<u32>,
    blocks: Vec<u32>,
    covered: Vec<u32>,
}

impl Default for Lists {
    fn default() -> Self {
        let (rows, blocks) = (LANES * (MOST_BLOCKS + 2), LANES * (MOST_BLOCKS * MOST_BLOCKS + 2));
        Self { rows: vec![0; rows], blocks: vec![0; blocks], covered: vec![0; blocks] }
    }
}

/// Appends to `list`, for each lane, `count` items that rise from `first` in steps of `1 << shift`.
#[inline(always)]
fn expand<S: Lanes>(list: &mut [u32], mut len: usize, first: UInt<S>, count: Int<S>, shift: u32) -> usize {
    let (steps, has_long) = (UInt::<S>::lane_index() << shift, count.gt(LANES as i32).any());
    let rows = [Row::from(first), Row::from(count)];
    let [first, count] = std::hint::black_box(&rows);
    for (&first, &count) in first.0.iter().zip(&count.0) {
        (steps + first).write(&mut list[len..]);
        if has_long {
            (steps + first + ((LANES as u32) << shift)).write(&mut list[len + LANES..]);
        }
        len += count as usize;
    }
    len
}

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    #[inline(always)]
    pub(super) fn draw_slivers<S: Lanes>(&mut self, edges: &Edges, live: Mask<S>) {
        let blocks = self.memory.slivers.list_blocks(edges, live);
        for (sample, &offset) in self.projection.sample_offsets.iter().enumerate() {
            let covered = self.memory.slivers.list_covered::<S>(edges, blocks, offset);
            if self.projection.is_ragged || !self.fill_covered::<S>(edges, covered, sample) {
                self.draw_covered::<S>(edges, covered, sample);
            }
        }
    }

    /// The opaque depth test, straight on the planes. Returns false if there were ties, which it leaves as they were.
    #[inline(never)]
    fn fill_covered<S: Lanes>(&mut self, edges: &Edges, count: usize, sample: usize) -> bool {
        let (projection, mut test) = (self.projection, DepthTest::<S>::new());
        let (planes, [right, down]) = (self.sink.samples(), projection.sample_offset(sample));
        let corner = [Row::from(edges.corner[0].float::<S>() - right), Row::from(edges.corner[1].float::<S>() - down)];
        let (depths, shift) = (&mut planes.depths[sample..], projection.sample_shift());
        let (ids, to_sign) = (&mut planes.ids[sample..][..depths.len()], 15 - UInt::<S>::lane_index());
        for &item in &self.memory.slivers.covered[..count] {
            let (column, row) = ((item & BLOCK_MASK) as usize, (item >> ROW_SHIFT & BLOCK_MASK) as usize);
            let triangle = (item >> TRIANGLE_SHIFT) as usize % LANES;
            let dx: Float<S> = CENTRES[0][column].float() - corner[0].spread(triangle);
            let depth = edges.depth_plane(triangle).at(dx, CENTRES[1][row].float() - corner[1].spread(triangle));
            let depth = where_not_negative(UInt::from(!item).shl_each(to_sign).to_int(), depth);
            let at = ((row << projection.shift) + column) << shift;
            test.apply(&mut depths[at], &mut ids[at], depth, edges.ids.0[triangle].into());
        }
        test.finish(planes.has_won)
    }

    #[inline(never)]
    fn draw_covered<S: Lanes>(&mut self, edges: &Edges, count: usize, sample: usize) {
        let (projection, cells) = (self.projection, self.arena.cells());
        let [right, down] = projection.sample_offset(sample);
        let corner = [Row::from(edges.corner[0].float::<S>() - right), Row::from(edges.corner[1].float::<S>() - down)];
        for &item in &self.memory.slivers.covered[..count] {
            let (column, row) = ((item & BLOCK_MASK) as usize, (item >> ROW_SHIFT & BLOCK_MASK) as usize);
            let (triangle, mut covered) = ((item >> TRIANGLE_SHIFT) as usize % LANES, (item >> COVERAGE_SHIFT) as u16);
            if projection.is_ragged {
                covered &= projection.scissor.pixels_of_block(column, row);
            }
            let dx: Float<S> = CENTRES[0][column].float() - corner[0].spread(triangle);
            let depth = edges.depth_plane(triangle).at(dx, CENTRES[1][row].float() - corner[1].spread(triangle));
            let at = BlockSample { block: (row << projection.shift) + column, sample };
            self.sink.block(cells, at, Mask::from_bits(covered), depth, edges.ids.0[triangle]);
        }
    }
}

#[shader]
impl Lists {
    #[inline(never)]
    fn list_blocks<S: Lanes>(&mut self, edges: &Edges, live: Mask<S>) -> usize {
        let first = UInt::<S>::lane_index() << TRIANGLE_SHIFT | edges.first_row.uint() << ROW_SHIFT;
        let rows = expand(&mut self.rows, 0, first, live.select(edges.rows.int(), 0), ROW_SHIFT);
        let mut blocks = 0;
        for start in (0..rows).step_by(LANES) {
            let items = UInt::<S>::read(&self.rows[start..]);
            let (column, count) = edges.spans(items >> TRIANGLE_SHIFT, items >> ROW_SHIFT & BLOCK_MASK);
            blocks = expand(
                &mut self.blocks,
                blocks,
                items | column.to_uint(),
                Mask::first(rows - start).select(count, 0),
                0,
            );
        }
        blocks
    }

    #[inline(never)]
    fn list_covered<S: Lanes>(&mut self, edges: &Edges, blocks: usize, offset: [i32; 2]) -> usize {
        let [a, b, c] = &edges.edges;
        let middles: [Int<S>; 3] = [a.at_middle(offset), b.at_middle(offset), c.at_middle(offset)];
        let mut count = 0;
        for start in (0..blocks).step_by(LANES) {
            let items = UInt::<S>::read(&self.blocks[start..]);
            let (x, y) = ((items & BLOCK_MASK).to_int(), (items >> ROW_SHIFT & BLOCK_MASK).to_int());
            let (x, y, triangle) = ((x << 2) + (3 - MIDDLE), (y << 2) + (3 - MIDDLE), items >> TRIANGLE_SHIFT);
            let (mut last, mut across, mut down) = (middles, middles, middles);
            for (at, edge) in edges.edges.iter().enumerate() {
                (across[at], down[at]) = (edge.across.int().shuffle(triangle), edge.down.int().shuffle(triangle));
                last[at] = middles[at].shuffle(triangle) + across[at] * x + down[at] * y;
            }
            let covered = !signs(last, across, down) << COVERAGE_SHIFT;
            let chosen = (covered.ne(0) & Mask::first(blocks - start)).bits();
            (items | covered).write_chosen(chosen, &mut self.covered[count..]);
            count += chosen.count_ones() as usize;
        }
        count
    }
}

/// A bit for each pixel of a block where an edge function is negative, from their values at the last pixel.
#[inline(always)]
fn signs<S: Lanes>(mut row: [Int<S>; 3], across: [Int<S>; 3], down: [Int<S>; 3]) -> UInt<S> {
    let mut bits = UInt::<S>::from(0);
    for _ in 0..4 {
        let [mut a, mut b, mut c] = row;
        for _ in 0..4 {
            bits = bits + bits + ((a | b | c).to_uint() >> 31);
            (a, b, c) = (a - across[0], b - across[1], c - across[2]);
        }
        row = [row[0] - down[0], row[1] - down[1], row[2] - down[2]];
    }
    bits
}
