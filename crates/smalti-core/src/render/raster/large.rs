//! One triangle at a time, block by block, with a pixel in each lane.

use std::ops::Range;

use super::depth_test::{DepthTest, NewBlock, NewDepths, where_inside};
use super::edges::{CENTRES, Edges, MAX_BLOCKS, MIDDLE, PIXELS};
use super::{BlockSample, Rasterizer, Sink};
use crate::lanes::{Row, bits_of};
use crate::{Float, Int, LANES, Lanes, Mask, UInt, shader};

/// The blocks that a triangle may touch in sixteen rows.
struct Spans {
    first_row: usize,
    /// A bit for each row that has any.
    touched: u16,
    first: Row,
    count: Row,
}

impl Spans {
    #[inline(always)]
    fn columns(&self, lane: usize) -> Range<usize> {
        let first = self.first.0[lane % LANES] as usize;
        first..(first + self.count.0[lane % LANES] as usize).min(MAX_BLOCKS)
    }

    /// The same as bits.
    #[inline(always)]
    fn column_bits(&self, lane: usize) -> u32 {
        let Range { start, end } = self.columns(lane);
        ((1u64 << end) - (1 << start.min(end))) as u32
    }
}

/// One triangle's edge functions at some samples of a block that moves.
struct EdgeWalker<S: Lanes, const SAMPLES: usize> {
    /// In the tile's first block, and the least of each there.
    at_start: [[Int<S>; 3]; SAMPLES],
    min: [i32; 3],
    /// From a block to the next across, and down.
    steps: [[i32; 2]; 3],
    moved: [i32; 3],
}

impl<S: Lanes, const SAMPLES: usize> EdgeWalker<S, SAMPLES> {
    #[inline(always)]
    fn new(edges: &Edges, triangle: usize, offsets: &[[i32; 2]]) -> Self {
        let (x, y) = (PIXELS[0][0].int::<S>(), PIXELS[1][0].int::<S>());
        let mut walk = Self { at_start: [[x; 3]; SAMPLES], min: [i32::MAX; 3], steps: [[0; 2]; 3], moved: [0; 3] };
        for (index, edge) in edges.edges.iter().enumerate() {
            let (across, down) = (edge.across.0[triangle] as i32, edge.down.0[triangle] as i32);
            let lowest = 3 * (across.min(0) + down.min(0)) - MIDDLE * (across + down);
            for (values, &offset) in walk.at_start.iter_mut().zip(&offsets[..SAMPLES]) {
                let middle = edge.one_at_middle(triangle, offset);
                values[index] = x * across + y * down + middle;
                walk.min[index] = walk.min[index].min(middle.wrapping_add(lowest));
            }
            walk.steps[index] = [4 * across, 4 * down];
        }
        walk
    }

    #[inline(always)]
    fn go_to(&mut self, column: usize, row: usize) {
        for (moved, [across, down]) in self.moved.iter_mut().zip(self.steps) {
            *moved = across.wrapping_mul(column as i32).wrapping_add(down.wrapping_mul(row as i32));
        }
    }

    #[inline(always)]
    fn go_right(&mut self) {
        for (moved, [across, _]) in self.moved.iter_mut().zip(self.steps) {
            *moved = moved.wrapping_add(across);
        }
    }

    #[inline(always)]
    fn is_inside(&self) -> bool {
        (0..3).fold(0, |all, edge| all | self.min[edge].wrapping_add(self.moved[edge])) >= 0
    }

    #[inline(always)]
    fn where_inside(&self, sample: usize, depth: Float<S>) -> Float<S> {
        let [a, b, c] = self.moved;
        where_inside(self.at_start[sample], [a.wrapping_neg(), b.wrapping_neg(), c.wrapping_neg()], depth)
    }

    /// Negative outside.
    #[inline(always)]
    fn sign(&self, sample: usize) -> Int<S> {
        let [a, b, c] = self.at_start[sample];
        let moved = self.moved;
        (a + moved[0]) | (b + moved[1]) | (c + moved[2])
    }
}

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    #[inline(never)]
    pub(super) fn draw_large<S: Lanes>(&mut self, edges: &Edges, triangle: usize) {
        let top = edges.first_row.0[triangle] as usize;
        let id = edges.ids.0[triangle];
        let bottom = top + edges.rows.0[triangle] as usize;
        let samples = self.projection.sample_offsets.len();
        let (tolerance, steepest) = edges.tolerance_and_slope(triangle);
        self.sink.begin_triangle(tolerance, steepest);
        for first_row in (top..bottom).step_by(LANES) {
            let (first, count) = edges.spans(UInt::<S>::from(triangle as u32), UInt::lane_index() + first_row as u32);
            let touched = (count.gt(0) & Mask::first(bottom - first_row)).bits();
            let mut spans = Spans { first_row, touched, first: first.into(), count: count.into() };
            if !K::IS_ORDERED {
                match (samples, self.projection.has_partial_blocks) {
                    (1, false) => self.fill_spans::<S, 1>(edges, triangle, &spans),
                    (4, false) => self.fill_spans::<S, 4>(edges, triangle, &spans),
                    _ => (0..samples).for_each(|sample| self.draw_spans::<S>(edges, triangle, &spans, sample)),
                }
                continue;
            }
            for lane in bits_of(touched.into()) {
                if self.sink.wanted_columns((first_row + lane) % MAX_BLOCKS) & spans.column_bits(lane) == 0 {
                    continue;
                }
                spans.touched = 1 << lane;
                (0..samples).for_each(|sample| self.draw_spans::<S>(edges, triangle, &spans, sample));
                let start = (first_row + lane) << self.projection.shift;
                let columns = spans.columns(lane);
                self.sink.end_row::<S>(self.arena.cells(), start + columns.start..start + columns.end, id);
            }
        }
    }

    /// The opaque depth test, straight on the planes.
    #[inline(never)]
    fn fill_spans<S: Lanes, const SAMPLES: usize>(&mut self, edges: &Edges, triangle: usize, spans: &Spans) {
        let projection = self.projection;
        let triangle = triangle % LANES;
        let planes = self.sink.samples();
        let mut walk = EdgeWalker::<S, SAMPLES>::new(edges, triangle, projection.sample_offsets);
        let plane = edges.depth_plane::<S>(triangle);
        let id = edges.ids.0[triangle];
        let (tolerance, _) = edges.tolerance_and_slope(triangle);
        let mut steps = [plane.start; SAMPLES];
        let max_step = plane.max_step(projection.sample_reach());
        let corner: [Float<S>; 2] = [edges.corner[0].broadcast(triangle), edges.corner[1].broadcast(triangle)];
        for (sample, step) in steps.iter_mut().enumerate() {
            *step = plane.step(projection.sample_offset(sample));
        }
        let hi_z = &mut self.memory.hi_z;
        let mut test = DepthTest::<S>::new(self.arena.cells(), planes.ties);
        let mut has_passed_hi_z = false;
        for lane in bits_of(spans.touched.into()) {
            let row = (spans.first_row + lane) % MAX_BLOCKS;
            let columns = spans.columns(lane);
            walk.go_to(columns.start, row);
            let at_row = plane.at_row(CENTRES[1][row].float() - corner[1]);
            let rows = ((row << projection.shift) + columns.start) * SAMPLES..;
            let depths = planes.depths[rows.clone()].as_chunks_mut::<SAMPLES>().0;
            let ids = planes.ids[rows].as_chunks_mut::<SAMPLES>().0;
            for ((column, depths), ids) in columns.zip(depths).zip(ids) {
                let centres = at_row + plane.across * (CENTRES[0][column].float() - corner[0]);
                // With one sample, these two tests would cost more than they save.
                if SAMPLES == 1 || !plane.clamped(centres + max_step).lt(hi_z.of_block(column, row) - tolerance).all() {
                    let is_inside = SAMPLES > 1 && walk.is_inside();
                    let first_row = ((row << projection.shift) + column) * SAMPLES;
                    let mut new = [Row::default(); SAMPLES];
                    for (sample, new) in new.iter_mut().enumerate() {
                        let depth = plane.clamped(if SAMPLES > 1 { centres + steps[sample] } else { centres });
                        *new = if is_inside { depth } else { walk.where_inside(sample, depth) }.into();
                    }
                    let tolerance = plane.tolerance;
                    let farthest = if SAMPLES == 1 {
                        let new = NewDepths { row: first_row, depths: new[0].float(), tolerance, id };
                        test.apply(&mut depths[0], &mut ids[0], new)
                    } else {
                        test.apply_block(depths, ids, NewBlock { first_row, depths: &new, tolerance, id })
                    };
                    hi_z.set(column, row, farthest);
                    has_passed_hi_z = true;
                }
                walk.go_right();
            }
        }
        if SAMPLES == 1 {
            test.finish(planes.has_won);
        } else {
            // Few blocks pass in vain, and keeping a group that took no sample costs less than finding that out.
            *planes.has_won |= has_passed_hi_z;
        }
    }

    #[inline(never)]
    fn draw_spans<S: Lanes>(&mut self, edges: &Edges, triangle: usize, spans: &Spans, sample: usize) {
        let projection = self.projection;
        let cells = self.arena.cells();
        let triangle = triangle % LANES;
        let mut walk = EdgeWalker::<S, 1>::new(edges, triangle, &projection.sample_offsets[sample..]);
        let plane = edges.depth_plane::<S>(triangle);
        let id = edges.ids.0[triangle];
        let step = plane.step(projection.sample_offset(sample));
        for lane in bits_of(spans.touched.into()) {
            let row = (spans.first_row + lane) % MAX_BLOCKS;
            let columns = spans.columns(lane);
            walk.go_to(columns.start, row);
            let wanted = self.sink.wanted_columns(row);
            for column in columns {
                if wanted >> column & 1 == 0 {
                    walk.go_right();
                    continue;
                }
                let mut covered = walk.sign(0).gt(-1);
                if projection.has_partial_blocks {
                    covered &= Mask::from_bits(projection.scissor.pixels_of_block(column, row));
                }
                let depth = plane.clamped(edges.centre_depths(triangle, column, row) + step);
                self.sink.block(
                    cells,
                    BlockSample { block: (row << projection.shift) + column, sample },
                    covered,
                    depth,
                    id,
                );
                walk.go_right();
            }
        }
    }
}
