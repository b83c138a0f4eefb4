//! Lists of the blocks that sixteen triangles touch, made with one block to a lane.

use super::edges::{BLOCK_SUBPIXELS, Edges, MAX_BLOCKS, MIDDLE};
use super::hi_z::HiZ;
use super::triangles::DepthPlanes;
use crate::lanes::{Row, first_bits};
use crate::{Int, LANES, Lanes, Mask, UInt, Vec2, shader};

/// A word of a list holds a block's column, its row, its triangle and its coverage, from the lowest bit up.
const ROW_SHIFT: u32 = MAX_BLOCKS.ilog2();
const TRIANGLE_SHIFT: u32 = 2 * ROW_SHIFT;
const COVERAGE_SHIFT: u32 = 16;
const BLOCK_MASK: u32 = MAX_BLOCKS as u32 - 1;

pub(super) struct BlockItem {
    pub column: usize,
    pub row: usize,
    pub triangle: usize,
    pub covered: u16,
}

impl BlockItem {
    #[inline(always)]
    pub fn new(word: u32) -> Self {
        Self {
            column: (word & BLOCK_MASK) as usize,
            row: (word >> ROW_SHIFT & BLOCK_MASK) as usize,
            triangle: (word >> TRIANGLE_SHIFT) as usize % LANES,
            covered: (word >> COVERAGE_SHIFT) as u16,
        }
    }
}

pub(super) struct BlockLists {
    rows: Vec<u32>,
    blocks: Vec<u32>,
    block_count: usize,
    covered: Vec<u32>,
    covered_count: usize,
}

impl Default for BlockLists {
    fn default() -> Self {
        let rows = LANES * (MAX_BLOCKS + 2);
        let blocks = LANES * (MAX_BLOCKS * MAX_BLOCKS + 2);
        Self {
            rows: vec![0; rows],
            blocks: vec![0; blocks],
            block_count: 0,
            covered: vec![0; blocks],
            covered_count: 0,
        }
    }
}

/// Appends to `list`, for each lane, `count` items that rise from `first` in steps of `1 << shift`.
#[inline(always)]
fn expand<S: Lanes>(list: &mut [u32], mut len: usize, first: UInt<S>, count: Int<S>, shift: u32) -> usize {
    let steps = UInt::<S>::lane_index() << shift;
    let has_long = count.gt(LANES as i32).any();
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
impl BlockLists {
    #[inline(always)]
    pub fn blocks(&self) -> &[u32] {
        &self.blocks[..self.block_count]
    }

    #[inline(always)]
    pub fn covered(&self) -> &[u32] {
        &self.covered[..self.covered_count]
    }

    #[inline(never)]
    pub fn list_blocks<S: Lanes>(&mut self, edges: &Edges, live: Mask<S>) {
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
        self.block_count = blocks;
    }

    /// Leaves the blocks where a triangle is not behind every sample.
    #[inline(never)]
    pub fn drop_hidden<S: Lanes>(&mut self, edges: &Edges, hi_z: &HiZ, sample_reach: f32) {
        let all = edges.depth_planes::<S>();
        let listed = self.block_count;
        let mut count = 0;
        let corner = Vec2::new(edges.corner[0].float(), edges.corner[1].float()) - all.nearest_pixel();
        for start in (0..listed).step_by(LANES) {
            let items = UInt::<S>::read(&self.blocks[start..]);
            let triangle = items >> TRIANGLE_SHIFT;
            let plane = DepthPlanes {
                start: all.start.shuffle(triangle),
                across: all.across.shuffle(triangle),
                down: all.down.shuffle(triangle),
                min: all.min.shuffle(triangle),
                max: all.max.shuffle(triangle),
                tolerance: all.tolerance.shuffle(triangle),
            };
            let dx = (items & BLOCK_MASK).to_int().to_float() * BLOCK_SUBPIXELS - corner.x.shuffle(triangle);
            let dy =
                (items >> ROW_SHIFT & BLOCK_MASK).to_int().to_float() * BLOCK_SUBPIXELS - corner.y.shuffle(triangle);
            let nearest = plane.clamped(plane.at_centre(dx, dy) + plane.max_step(sample_reach)) + plane.tolerance;
            let is_hidden = nearest.lt(hi_z.of(items & ((1 << TRIANGLE_SHIFT) - 1)));
            let chosen = !is_hidden.bits() & first_bits(listed - start);
            items.write_chosen(chosen, &mut self.blocks[count..]);
            count += chosen.count_ones() as usize;
        }
        self.block_count = count;
    }

    #[inline(never)]
    pub fn list_covered<S: Lanes>(&mut self, edges: &Edges, offset: [i32; 2]) {
        let [a, b, c] = &edges.edges;
        let middles: [Int<S>; 3] = [a.at_middle(offset), b.at_middle(offset), c.at_middle(offset)];
        let blocks = self.block_count;
        let mut count = 0;
        for start in (0..blocks).step_by(LANES) {
            let items = UInt::<S>::read(&self.blocks[start..]);
            let x = (items & BLOCK_MASK).to_int();
            let y = (items >> ROW_SHIFT & BLOCK_MASK).to_int();
            let x = (x << 2) + (3 - MIDDLE);
            let y = (y << 2) + (3 - MIDDLE);
            let triangle = items >> TRIANGLE_SHIFT;
            let mut last = middles;
            let mut across = middles;
            let mut down = middles;
            for (at, edge) in edges.edges.iter().enumerate() {
                across[at] = edge.across.int().shuffle(triangle);
                down[at] = edge.down.int().shuffle(triangle);
                last[at] = middles[at].shuffle(triangle) + across[at] * x + down[at] * y;
            }
            let covered = !signs(last, across, down) << COVERAGE_SHIFT;
            let chosen = covered.ne(0).bits() & first_bits(blocks - start);
            (items | covered).write_chosen(chosen, &mut self.covered[count..]);
            count += chosen.count_ones() as usize;
        }
        self.covered_count = count;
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
            a -= across[0];
            b -= across[1];
            c -= across[2];
        }
        row = [row[0] - down[0], row[1] - down[1], row[2] - down[2]];
    }
    bits
}
