//! One triangle at a time, block by block, with a pixel in each lane.

use super::edges::{CENTRES, Edges, MIDDLE};
use super::{BlockSample, Rasterizer, SUBPIXELS, Sink};
use crate::lanes::Row;
use crate::{Int, LANES, Lanes, Mask, UInt, shader};

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    #[inline(never)]
    pub(super) fn draw_large<S: Lanes>(&mut self, edges: &Edges, triangle: usize) {
        let (top, id) = (edges.first_row.0[triangle] as usize, edges.ids.0[triangle]);
        let bottom = top + edges.rows.0[triangle] as usize;
        for start in (top..bottom).step_by(LANES) {
            let (first, count) = edges.spans(UInt::<S>::from(triangle as u32), UInt::lane_index() + start as u32);
            let touched = count.gt(0) & Mask::first(bottom - start);
            let (first, count) = (Row::from(first), Row::from(count));
            for lane in touched.lanes() {
                let (row, columns) = (start + lane, first.0[lane] as usize..(first.0[lane] + count.0[lane]) as usize);
                for sample in 0..self.projection.sample_offsets.len() {
                    self.draw_row::<S>(edges, triangle, row, columns.clone(), sample);
                }
                let row_start = row << self.projection.shift;
                self.sink.end_row::<S>(self.arena.cells(), row_start + columns.start..row_start + columns.end, id);
            }
        }
    }

    #[inline(always)]
    fn draw_row<S: Lanes>(
        &mut self,
        edges: &Edges,
        triangle: usize,
        row: usize,
        columns: std::ops::Range<usize>,
        sample: usize,
    ) {
        let (projection, cells, id) = (self.projection, self.arena.cells(), edges.ids.0[triangle]);
        let offset = projection.sample_offsets[sample];
        let x = (Int::<S>::lane_index() & 3) + (4 * columns.start as i32 - MIDDLE);
        let y = (Int::<S>::lane_index() >> 2) + (4 * row as i32 - MIDDLE);
        let (mut values, mut steps) = ([x; 3], [0; 3]);
        for (index, edge) in edges.edges.iter().enumerate() {
            let (across, down) = (edge.across.0[triangle] as i32, edge.down.0[triangle] as i32);
            (values[index], steps[index]) = (x * across + y * down + edge.one_at_middle(triangle, offset), 4 * across);
        }
        let [right, down] = offset.map(|sixteenths| sixteenths as f32 * (SUBPIXELS / 16.0));
        let (plane, corner_x) = (edges.depth_plane::<S>(triangle), edges.corner[0].spread(triangle) - right);
        let dy = CENTRES[1][row].float() - (edges.corner[1].spread(triangle) - down);
        for column in columns {
            let mut covered = (values[0] | values[1] | values[2]).gt(-1);
            if projection.is_ragged {
                covered &= Mask::from_bits(projection.scissor.pixels_of_block(column, row));
            }
            let at = BlockSample { block: (row << projection.shift) + column, sample };
            self.sink.block(cells, at, covered, plane.at(CENTRES[0][column].float() - corner_x, dy), id);
            values = [values[0] + steps[0], values[1] + steps[1], values[2] + steps[2]];
        }
    }
}
