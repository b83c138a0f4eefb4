//! One triangle at a time, block by block, with a pixel in each lane.

use std::ops::Range;

use super::edges::{CENTRES, Edges, MIDDLE, MOST_BLOCKS};
use super::{BlockSample, Rasterizer, Sink};
use crate::lanes::{Row, bits_of};
use crate::{Int, LANES, Lanes, Mask, UInt, shader};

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
                (0..samples).for_each(|sample| self.draw_spans::<S>(edges, triangle, &spans, sample));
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
