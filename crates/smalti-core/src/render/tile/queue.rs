//! Fragments that wait for enough others to fill a batch.

use crate::lanes::{Row, bits_of};
use crate::{LANES, Lanes, Mask, UInt};

/// A block with this many fragments is shaded where it lies: packing them would cost more than the idle lanes.
const MIN_IN_PLACE_FRAGMENTS: u32 = 13;
/// The lanes of a block's four quads.
const QUADS: [[usize; 4]; 4] = [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]];
const COVERAGE_SHIFT: u32 = 16;

/// Fragments of one source in one block.
#[derive(Clone, Copy)]
pub(super) struct BlockFragments<S: Lanes> {
    pub block: usize,
    pub ids: UInt<S>,
    /// A bit for each sample.
    pub coverage: UInt<S>,
    pub lanes: u16,
}

impl<S: Lanes> BlockFragments<S> {
    #[inline(always)]
    pub fn is_nearly_full(&self) -> bool {
        self.lanes.count_ones() >= MIN_IN_PLACE_FRAGMENTS
    }

    /// The coverage, which is 0 in the other lanes, and ids that name a primitive in every lane.
    #[inline(always)]
    pub fn filled(&self) -> (UInt<S>, UInt<S>) {
        if self.lanes == u16::MAX {
            return (self.coverage, self.ids);
        }
        let lanes = Mask::from_bits(self.lanes);
        let first = self.ids.lane(self.lanes.trailing_zeros() as usize % LANES);
        (lanes.select(self.coverage, 0), lanes.select(self.ids, first))
    }

    #[inline(always)]
    fn places(&self) -> UInt<S> {
        (UInt::lane_index() + (self.block * LANES) as u32) | self.coverage << COVERAGE_SHIFT
    }
}

/// Each fragment's pixel and coverage, its id, and `EXTRA` more words.
#[derive(Clone)]
pub(super) struct FragmentQueue<const EXTRA: usize> {
    places: [u32; 2 * LANES],
    ids: [u32; 2 * LANES],
    extra: [[u32; 2 * LANES]; EXTRA],
    pub count: usize,
}

/// The first sixteen fragments of a queue. Lanes without one repeat the first, with no coverage.
pub(super) struct DequeuedBatch<S: Lanes> {
    pub index: UInt<S>,
    pub coverage: UInt<S>,
    pub ids: UInt<S>,
}

impl<const EXTRA: usize> Default for FragmentQueue<EXTRA> {
    fn default() -> Self {
        Self { places: [0; _], ids: [0; _], extra: [[0; _]; _], count: 0 }
    }
}

impl<const EXTRA: usize> FragmentQueue<EXTRA> {
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count >= LANES
    }

    /// The queue must not be full.
    #[inline(always)]
    pub fn push<S: Lanes>(&mut self, fragments: &BlockFragments<S>, extra: &[Row]) {
        let at = self.count % LANES;
        let lanes = fragments.lanes;
        fragments.places().write_chosen(lanes, &mut self.places[at..]);
        fragments.ids.write_chosen(lanes, &mut self.ids[at..]);
        for (list, row) in self.extra.iter_mut().zip(extra) {
            row.uint::<S>().write_chosen(lanes, &mut list[at..]);
        }
        self.count += lanes.count_ones() as usize;
    }

    /// Takes whole quads, each of one primitive, out of `fragments` until they end or the queue is full.
    #[inline(always)]
    pub fn push_quads<S: Lanes>(&mut self, fragments: &mut BlockFragments<S>, extra: &[Row]) {
        let places = fragments.places().to_array();
        let ids = fragments.ids.to_array();
        while !self.is_full()
            && let Some(first) = bits_of(fragments.lanes.into()).next()
        {
            for lane in QUADS[first / 8 * 2 + first % 4 / 2] {
                let is_covered = fragments.lanes >> lane & 1 != 0 && ids[lane] == ids[first];
                fragments.lanes &= !(u16::from(is_covered) << lane);
                self.places[self.count] = if is_covered { places[lane] } else { places[lane] % (1 << COVERAGE_SHIFT) };
                self.ids[self.count] = ids[first];
                self.extra.iter_mut().zip(extra).for_each(|(list, row)| list[self.count] = row.0[lane]);
                self.count += 1;
            }
        }
    }

    #[inline(always)]
    pub fn take<S: Lanes>(&mut self, extra: &mut [Row]) -> DequeuedBatch<S> {
        let mut places = take_row::<S>(&mut self.places);
        let mut ids = take_row::<S>(&mut self.ids);
        for (list, row) in self.extra.iter_mut().zip(extra) {
            *row = take_row::<S>(list).into();
        }
        if !self.is_full() {
            let held = Mask::first(self.count);
            places = held.select(places, places.lane(0) % (1 << COVERAGE_SHIFT));
            ids = held.select(ids, ids.lane(0));
        }
        self.count = self.count.saturating_sub(LANES);
        DequeuedBatch { index: places & ((1 << COVERAGE_SHIFT) - 1), coverage: places >> COVERAGE_SHIFT, ids }
    }
}

#[inline(always)]
fn take_row<S: Lanes>(list: &mut [u32; 2 * LANES]) -> UInt<S> {
    let first = UInt::read(list);
    UInt::<S>::read(&list[LANES..]).write(list);
    first
}
