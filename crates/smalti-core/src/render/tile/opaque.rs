//! The depth test of opaque draws: the nearer primitive leaves its depth and its id.

use std::hint::select_unpredictable;

use super::ties::Judge;
use crate::lanes::{Cell, Row, bits_of};
use crate::render::raster::{BlockSample, Hits, Sink};
use crate::{Float, LANES, Lanes, Mask, UInt};

pub(super) struct OpaqueSink<'a> {
    pub depth: &'a mut [Row],
    pub ids: &'a mut [Row],
    pub sample_shift: u32,
    /// A draw without colour needs none.
    pub judge: Option<Judge<'a>>,
    /// Whether the group has taken a sample.
    pub has_won: bool,
}

impl OpaqueSink<'_> {
    #[cold]
    #[inline(never)]
    fn break_ties(&mut self, cells: &[Cell], row: usize, lanes: u16, id: u32) {
        let Some(judge) = &mut self.judge else { return };
        for lane in bits_of(lanes.into()) {
            self.has_won |= judge.break_tie(cells, row * LANES + lane, &mut self.ids[row].0[lane], id);
        }
    }
}

impl Sink for OpaqueSink<'_> {
    const IS_ORDERED: bool = false;

    #[inline(always)]
    fn block<S: Lanes>(&mut self, cells: &[Cell], at: BlockSample, covered: Mask<S>, depth: Float<S>, id: u32) {
        let row = (at.block << self.sample_shift) + at.sample;
        let (depths, ids) = (&mut self.depth[row], &mut self.ids[row]);
        let (stored, depth) = (depths.float::<S>(), covered.select(depth, f32::NAN));
        let (wins, ties) = (depth.gt(stored), depth.eq(stored));
        (*depths, *ids) = (depth.max(stored).into(), wins.select(UInt::from(id), ids.uint()).into());
        self.has_won |= wins.any();
        if ties.any() {
            self.break_ties(cells, row, ties.bits(), id);
        }
    }

    #[inline(never)]
    fn hits(&mut self, cells: &[Cell], hits: &Hits) {
        let depths: &mut [f32] = bytemuck::cast_slice_mut(self.depth);
        let ids: &mut [u32] = &mut bytemuck::cast_slice_mut(self.ids)[..depths.len()];
        let mut has_won = false;
        for (place, depth, id) in hits.iter() {
            let stored = depths[place];
            if depth == stored
                && let Some(judge) = &mut self.judge
            {
                has_won |= judge.break_tie(cells, place, &mut ids[place], id);
            }
            let wins = depth > stored;
            depths[place] = f32::from_bits(select_unpredictable(wins, depth.to_bits(), stored.to_bits()));
            ids[place] = select_unpredictable(wins, id, ids[place]);
            has_won |= wins;
        }
        self.has_won |= has_won;
    }
}
