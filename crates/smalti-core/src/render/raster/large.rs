//! One triangle at a time, block by block, with a pixel in each lane.

use std::ops::Range;

use super::depth_test::{DepthTest, where_not_negative};
use super::edges::{CENTRES, Edges, MIDDLE, MOST_BLOCKS};
use super::{BlockSample, Rasterizer, Sink};
use crate::lanes::{Row, bits_of};
use crate::{Int, LANES, Lanes, Mask, UInt, Vec2, shader};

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
        first..(first + self.count.0[lane % LANES] as usize).min(MOST_BLOCKS)
    }
}

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    #[inline(never)]
    pub(super) fn draw_large<S: Lanes>(&mut self, edges: &Edges, triangle: usize) {
        let (top, id) = (edges.first_row.0[triangle] as usize, edges.ids.0[triangle]);
        let (bottom, samples) = (top + edges.rows.0[triangle] as usize, self.projection.sample_offsets.len());
        for first_row in (top..bottom).step_by(LANES) {
            let (first, count) = edges.spans(UInt::<S>::from(triangle as u32), UInt::lane_index() + first_row as u32);
            let touched = (count.gt(0) & Mask::first(bottom - first_row)).bits();
            let mut spans = Spans { first_row, touched, first: first.into(), count: count.into() };
            if !K::IS_ORDERED {
                let is_done = match samples {
                    _ if self.projection.is_ragged => false,
                    1 => self.fill_spans::<S, 1>(edges, triangle, &spans),
                    4 => self.fill_spans::<S, 4>(edges, triangle, &spans),
                    _ => false,
                };
                if !is_done {
                    (0..samples).for_each(|sample| self.draw_spans::<S>(edges, triangle, &spans, sample));
                }
                continue;
            }
            for lane in bits_of(touched.into()) {
                spans.touched = 1 << lane;
                (0..samples).for_each(|sample| self.draw_spans::<S>(edges, triangle, &spans, sample));
                let (start, columns) = ((first_row + lane) << self.projection.shift, spans.columns(lane));
                self.sink.end_row::<S>(self.arena.cells(), start + columns.start..start + columns.end, id);
            }
        }
    }

    /// The opaque depth test, straight on the planes. Returns false if there were ties, which it leaves as they were.
    #[inline(never)]
    fn fill_spans<S: Lanes, const SAMPLES: usize>(&mut self, edges: &Edges, triangle: usize, spans: &Spans) -> bool {
        let (projection, triangle, planes) = (self.projection, triangle % LANES, self.sink.samples());
        let (x, y) = ((Int::<S>::lane_index() & 3) - MIDDLE, (Int::<S>::lane_index() >> 2) - MIDDLE);
        // Each edge function at each sample of the tile's first block, its least value there, and its steps.
        let (mut in_first_block, mut least, mut steps) = ([[x; 3]; SAMPLES], [i32::MAX; 3], [[0; 2]; 3]);
        for (index, edge) in edges.edges.iter().enumerate() {
            let (across, down) = (edge.across.0[triangle] as i32, edge.down.0[triangle] as i32);
            let (at_pixels, lowest) =
                (x * across + y * down, 3 * (across.min(0) + down.min(0)) - MIDDLE * (across + down));
            for (values, &offset) in in_first_block.iter_mut().zip(projection.sample_offsets) {
                let middle = edge.one_at_middle(triangle, offset);
                values[index] = at_pixels + middle;
                least[index] = least[index].min(middle.wrapping_add(lowest));
            }
            steps[index] = [4 * across, 4 * down];
        }
        let (plane, id) = (edges.depth_plane::<S>(triangle), UInt::<S>::from(edges.ids.0[triangle]));
        let mut corners = [Vec2::<S>::new(edges.corner[0].spread(triangle), edges.corner[1].spread(triangle)); SAMPLES];
        for (sample, corner) in corners.iter_mut().enumerate() {
            *corner -= projection.sample_offset(sample);
        }
        let mut test = DepthTest::<S>::new();
        for lane in bits_of(spans.touched.into()) {
            let (row, columns) = ((spans.first_row + lane) % MOST_BLOCKS, spans.columns(lane));
            let (mut moved, mut row_depths) = ([0; 3], [plane.start; SAMPLES]);
            for (moved, [across, down]) in moved.iter_mut().zip(steps) {
                *moved = across.wrapping_mul(columns.start as i32).wrapping_add(down.wrapping_mul(row as i32));
            }
            for (depth, corner) in row_depths.iter_mut().zip(&corners) {
                *depth += plane.down * (CENTRES[1][row].float() - corner.y);
            }
            let rows = ((row << projection.shift) + columns.start) * SAMPLES..;
            let depths = planes.depths[rows.clone()].as_chunks_mut::<SAMPLES>().0;
            let ids = planes.ids[rows].as_chunks_mut::<SAMPLES>().0;
            for ((centres, depths), ids) in CENTRES[0][columns].iter().zip(depths).zip(ids) {
                let is_inside = SAMPLES > 1 && (0..3).fold(0, |all, at| all | least[at].wrapping_add(moved[at])) >= 0;
                for sample in 0..SAMPLES {
                    let depth = row_depths[sample] + plane.across * (centres.float() - corners[sample].x);
                    let mut depth = depth.clamp(plane.least, plane.most);
                    if !is_inside {
                        let [a, b, c] = in_first_block[sample];
                        depth = where_not_negative((a + moved[0]) | (b + moved[1]) | (c + moved[2]), depth);
                    }
                    test.apply(&mut depths[sample], &mut ids[sample], depth, id);
                }
                for (moved, [across, _]) in moved.iter_mut().zip(steps) {
                    *moved = moved.wrapping_add(across);
                }
            }
        }
        test.finish(planes.has_won)
    }

    #[inline(never)]
    fn draw_spans<S: Lanes>(&mut self, edges: &Edges, triangle: usize, spans: &Spans, sample: usize) {
        let (projection, cells, triangle) = (self.projection, self.arena.cells(), triangle % LANES);
        let (x, y) = ((Int::<S>::lane_index() & 3) - MIDDLE, (Int::<S>::lane_index() >> 2) - MIDDLE);
        let (mut in_first_block, mut steps) = ([x; 3], [[0; 2]; 3]);
        for (index, edge) in edges.edges.iter().enumerate() {
            let (across, down) = (edge.across.0[triangle] as i32, edge.down.0[triangle] as i32);
            let middle = edge.one_at_middle(triangle, projection.sample_offsets[sample]);
            (in_first_block[index], steps[index]) = (x * across + y * down + middle, [4 * across, 4 * down]);
        }
        let ([right, down], plane) = (projection.sample_offset(sample), edges.depth_plane::<S>(triangle));
        let corner = [edges.corner[0].spread(triangle) - right, edges.corner[1].spread(triangle) - down];
        let (id, is_ragged) = (edges.ids.0[triangle], projection.is_ragged);
        for lane in bits_of(spans.touched.into()) {
            let (row, columns) = ((spans.first_row + lane) % MOST_BLOCKS, spans.columns(lane));
            let mut values = in_first_block;
            for (value, [across, down]) in values.iter_mut().zip(steps) {
                *value += across.wrapping_mul(columns.start as i32).wrapping_add(down.wrapping_mul(row as i32));
            }
            let (dy, row_start) = (CENTRES[1][row].float() - corner[1], row << projection.shift);
            for column in columns {
                let mut covered = (values[0] | values[1] | values[2]).gt(-1);
                if is_ragged {
                    covered &= Mask::from_bits(projection.scissor.pixels_of_block(column, row));
                }
                let depth = plane.at(CENTRES[0][column].float() - corner[0], dy);
                self.sink.block(cells, BlockSample { block: row_start + column, sample }, covered, depth, id);
                values = [values[0] + steps[0][0], values[1] + steps[1][0], values[2] + steps[2][0]];
            }
        }
    }
}
