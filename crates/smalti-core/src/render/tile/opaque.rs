//! The early depth test of opaque draws: the nearer primitive leaves its depth, and its id in the visibility buffer.

use std::hint::select_unpredictable;

use super::shading::FragmentRunner;
use super::ties::{Ranks, TieBreaker};
use super::visibility::VisibilityBuffer;
use crate::lanes::{Cell, Row, bits_of};
use crate::render::pass::Plan;
use crate::render::raster::{BlockSample, DepthTest, Hits, Sink, VisibilityRows};
use crate::{Float, LANES, Lanes, Mask};

pub(super) struct OpaqueSink<'a> {
    depth: &'a mut [Row],
    ids: &'a mut [Row],
    sample_shift: u32,
    /// A draw without colour needs none.
    tie_breaker: Option<TieBreaker<'a>>,
    /// Whether the group has taken a sample.
    pub has_won: bool,
}

impl<'a> OpaqueSink<'a> {
    /// `unused_ids` takes the ids of a draw without colour.
    #[inline(always)]
    pub fn new(
        visibility: &'a mut VisibilityBuffer<'_>,
        ranks: &'a Ranks,
        unused_ids: &'a mut Vec<Row>,
        plan: &Plan,
    ) -> Self {
        let VisibilityBuffer { shader: FragmentRunner { planes, .. }, ids, slots, .. } = visibility;
        let tie_breaker = (plan.written != 0).then(|| TieBreaker::new(slots, ranks));
        if tie_breaker.is_none() {
            unused_ids.resize(ids.len(), Row::default());
        }
        let ids = if tie_breaker.is_some() { ids } else { unused_ids };
        let sample_shift = planes.samples.trailing_zeros();
        Self { depth: &mut planes.depth, ids, sample_shift, tie_breaker, has_won: false }
    }

    #[cold]
    #[inline(never)]
    fn break_ties(&mut self, cells: &[Cell], row: usize, lanes: u16, id: u32) {
        let Some(tie_breaker) = &mut self.tie_breaker else { return };
        for lane in bits_of(lanes.into()) {
            if self.ids[row].0[lane] == id {
                continue;
            }
            self.has_won |= tie_breaker.break_tie(cells, row * LANES + lane, &mut self.ids[row].0[lane], id);
        }
    }
}

impl Sink for OpaqueSink<'_> {
    const IS_ORDERED: bool = false;

    #[inline(always)]
    fn block<S: Lanes>(&mut self, cells: &[Cell], at: BlockSample, covered: Mask<S>, depth: Float<S>, id: u32) {
        let row = (at.block << self.sample_shift) + at.sample;
        let mut test = DepthTest::new();
        test.apply(&mut self.depth[row], &mut self.ids[row], covered.select(depth, f32::NAN), id.into());
        let ties = test.ties();
        if !test.finish(&mut self.has_won) {
            self.break_ties(cells, row, ties, id);
        }
    }

    #[inline(always)]
    fn samples(&mut self) -> VisibilityRows<'_> {
        VisibilityRows { depths: self.depth, ids: self.ids, has_won: &mut self.has_won }
    }

    #[inline(never)]
    fn hits(&mut self, cells: &[Cell], hits: &Hits) {
        let depths: &mut [f32] = bytemuck::cast_slice_mut(self.depth);
        let ids: &mut [u32] = &mut bytemuck::cast_slice_mut(self.ids)[..depths.len()];
        let mut has_won = false;
        for (index, depth, id) in hits.iter() {
            let stored = depths[index];
            if depth == stored {
                std::hint::cold_path();
                has_won |= self
                    .tie_breaker
                    .as_mut()
                    .is_some_and(|tie_breaker| tie_breaker.break_tie(cells, index, &mut ids[index], id));
            }
            let wins = depth > stored;
            depths[index] = f32::from_bits(select_unpredictable(wins, depth.to_bits(), stored.to_bits()));
            ids[index] = select_unpredictable(wins, id, ids[index]);
            has_won |= wins;
        }
        self.has_won |= has_won;
    }
}
