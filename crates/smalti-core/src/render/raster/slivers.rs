//! Thin and middling triangles, without a branch that depends on their shapes.
//!
//! Sixteen triangles become a list of their rows of blocks, and that a list of the blocks where they may show. With one
//! sample, the coverage of sixteen blocks is then found at once, and only those that cover a pixel are tested. With
//! more, few blocks are empty, so each is drawn whole.

use super::block_list::{BlockItem, BlockLists};
use super::depth_test::{DepthTest, NewBlock, NewDepths, where_inside, where_not_negative};
use super::edges::{Edges, PIXELS};
use super::{BlockSample, Rasterizer, Sink};
use crate::lanes::Row;
use crate::{Int, Lanes, Mask, UInt, shader};

#[derive(Default)]
pub(super) struct Slivers {
    lists: BlockLists,
    /// For each sample, the negated edge functions at the middle pixel, and the step in depth from a pixel's centre.
    of_samples: [[Row; 4]; 8],
}

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    #[inline(always)]
    pub(super) fn draw_slivers<S: Lanes>(&mut self, edges: &Edges, live: Mask<S>) {
        let projection = self.projection;
        let lists = &mut self.memory.slivers.lists;
        lists.list_blocks(edges, live);
        lists.drop_hidden::<S>(edges, &self.memory.hi_z, projection.sample_reach());
        let has_one_sample = projection.sample_offsets.len() == 1;
        if !has_one_sample && !projection.has_partial_blocks {
            return match projection.sample_offsets.len() {
                2 => self.fill_blocks::<S, 2>(edges),
                4 => self.fill_blocks::<S, 4>(edges),
                _ => self.fill_blocks::<S, 8>(edges),
            };
        }
        for (sample, &offset) in projection.sample_offsets.iter().enumerate() {
            self.memory.slivers.lists.list_covered::<S>(edges, offset);
            if !has_one_sample || projection.has_partial_blocks {
                self.draw_covered::<S>(edges, sample);
            } else {
                self.fill_covered::<S>(edges);
            }
        }
    }

    /// The opaque depth test, straight on the planes.
    #[inline(never)]
    fn fill_covered<S: Lanes>(&mut self, edges: &Edges) {
        let planes = self.sink.samples();
        let shift = self.projection.shift;
        let mut test = DepthTest::<S>::new(self.arena.cells(), planes.ties);
        let ids = &mut planes.ids[..planes.depths.len()];
        let to_sign = 15 - UInt::<S>::lane_index();
        for &word in self.memory.slivers.lists.covered() {
            let BlockItem { column, row, triangle, .. } = BlockItem::new(word);
            let plane = edges.depth_plane::<S>(triangle);
            let depth = plane.clamped(edges.centre_depths(triangle, column, row));
            let depth = where_not_negative(UInt::from(!word).shl_each(to_sign).to_int(), depth);
            let at = (row << shift) + column;
            let new = NewDepths { row: at, depths: depth, tolerance: plane.tolerance, id: edges.ids.0[triangle] };
            let held = test.apply(&mut planes.depths[at], &mut ids[at], new);
            self.memory.hi_z.set(column, row, held);
        }
        test.finish(planes.has_won);
    }

    /// The same for every sample of the listed blocks.
    #[inline(never)]
    fn fill_blocks<S: Lanes, const SAMPLES: usize>(&mut self, edges: &Edges) {
        let projection = self.projection;
        let Slivers { lists, of_samples } = &mut self.memory.slivers;
        let [a, b, c] = &edges.edges;
        for (sample, (rows, &offset)) in of_samples.iter_mut().zip(projection.sample_offsets).enumerate() {
            let step = edges.depth_planes::<S>().step(projection.sample_offset(sample));
            let middles: [Int<S>; 3] = [a.at_middle(offset), b.at_middle(offset), c.at_middle(offset)];
            *rows = [(-middles[0]).into(), (-middles[1]).into(), (-middles[2]).into(), step.into()];
        }
        let planes = self.sink.samples();
        let mut test = DepthTest::<S>::new(self.arena.cells(), planes.ties);
        for &word in lists.blocks() {
            let BlockItem { column, row, triangle, .. } = BlockItem::new(word);
            let x = PIXELS[0][column].int::<S>();
            let y = PIXELS[1][row].int::<S>();
            let of = |row: &Row| row.0[triangle] as i32;
            let mut at_pixels = [x; 3];
            for (value, edge) in at_pixels.iter_mut().zip(&edges.edges) {
                *value = x * of(&edge.across) + y * of(&edge.down);
            }
            let plane = edges.depth_plane::<S>(triangle);
            let centres = edges.centre_depths::<S>(triangle, column, row);
            let first = ((row << projection.shift) + column) * SAMPLES;
            let id = edges.ids.0[triangle];
            let mut depths = [Row::default(); SAMPLES];
            for (depths, [a, b, c, step]) in depths.iter_mut().zip(&of_samples[..SAMPLES]) {
                let depth = plane.clamped(centres + step.broadcast(triangle));
                *depths = where_inside(at_pixels, [of(a), of(b), of(c)], depth).into();
            }
            let new = NewBlock { first_row: first, depths: &depths, tolerance: plane.tolerance, id };
            let farthest =
                test.apply_block(&mut planes.depths[first..][..SAMPLES], &mut planes.ids[first..][..SAMPLES], new);
            self.memory.hi_z.set(column, row, farthest);
        }
        // Few blocks pass Hi-Z in vain, and keeping a group that took no sample costs less than finding that out.
        *planes.has_won |= !lists.blocks().is_empty();
    }

    #[inline(never)]
    fn draw_covered<S: Lanes>(&mut self, edges: &Edges, sample: usize) {
        let projection = self.projection;
        let cells = self.arena.cells();
        let steps = Row::from(edges.depth_planes::<S>().step(projection.sample_offset(sample)));
        for &word in self.memory.slivers.lists.covered() {
            let BlockItem { column, row, triangle, mut covered } = BlockItem::new(word);
            if projection.has_partial_blocks {
                covered &= projection.scissor.pixels_of_block(column, row);
            }
            let depth = edges.centre_depths::<S>(triangle, column, row) + steps.broadcast(triangle);
            let at = BlockSample { block: (row << projection.shift) + column, sample };
            let id = edges.ids.0[triangle];
            let (tolerance, steepest) = edges.tolerance_and_slope(triangle);
            self.sink.begin_triangle(tolerance, steepest);
            self.sink.block(cells, at, Mask::from_bits(covered), edges.depth_plane(triangle).clamped(depth), id);
        }
    }
}
