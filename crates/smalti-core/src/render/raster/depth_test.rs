//! The depth test of opaque draws. Its only branch is for ties, which are rare.

use crate::lanes::{Cell, Row};
use crate::{Float, Int, Lanes, Mask, UInt};

/// Hears of the samples where a new depth is within its tolerance of the held one, before the test changes either.
pub(crate) trait TieHandler {
    /// It may give tied samples to the new primitive, by changing `holders`.
    fn tied_row(&mut self, cells: &[Cell], tie: &TiedRow<'_>, holders: &mut Row);
}

pub(crate) struct TiedRow<'a> {
    /// In the depth plane.
    pub row: usize,
    pub lanes: u16,
    pub id: u32,
    pub depths: &'a Row,
    pub held: &'a Row,
}

/// One primitive's depths in a row of the depth plane. They are NaN where it covers nothing.
pub(crate) struct NewDepths<S: Lanes> {
    pub row: usize,
    pub depths: Float<S>,
    pub tolerance: Float<S>,
    pub id: u32,
}

/// The same for each sample of a block, whose rows follow one another in the depth plane.
pub(crate) struct NewBlock<'a, S: Lanes> {
    pub first_row: usize,
    pub depths: &'a [Row],
    pub tolerance: Float<S>,
    pub id: u32,
}

pub(crate) struct DepthTest<'a, S: Lanes> {
    wins: Mask<S>,
    cells: &'a [Cell],
    ties: &'a mut dyn TieHandler,
}

impl<'a, S: Lanes> DepthTest<'a, S> {
    #[inline(always)]
    pub fn new(cells: &'a [Cell], ties: &'a mut dyn TieHandler) -> Self {
        Self { wins: false.into(), cells, ties }
    }

    /// Returns the depths that the samples hold afterward.
    #[inline(always)]
    pub fn apply(&mut self, held: &mut Row, ids: &mut Row, new: NewDepths<S>) -> Float<S> {
        let NewDepths { row, depths, tolerance, id } = new;
        let stored = held.float::<S>();
        let wins = depths.gt(stored);
        let ties = (depths - stored).abs().le(tolerance);
        let nearest = depths.max(stored);
        if ties.any() {
            std::hint::cold_path();
            let tie = TiedRow { row, lanes: ties.bits(), id, depths: &depths.into(), held };
            self.ties.tied_row(self.cells, &tie, ids);
        }
        self.wins |= wins;
        *held = nearest.into();
        *ids = wins.select(UInt::from(id), ids.uint()).into();
        nearest
    }

    /// The same for all the samples of a block, without noting wins. Returns the farthest depth that each pixel holds.
    ///
    /// It asks once whether any sample ties: that branch is hard to predict along silhouettes and contacts.
    #[inline(always)]
    pub fn apply_block(&mut self, held: &mut [Row], ids: &mut [Row], new: NewBlock<'_, S>) -> Float<S> {
        let NewBlock { first_row, depths, tolerance, id } = new;
        // A NaN on the left of `min` leaves the right as it is.
        let mut smallest_gap = Float::<S>::from(f32::INFINITY);
        for (depths, held) in depths.iter().zip(&*held) {
            smallest_gap = gap::<S>(depths, held).min(smallest_gap);
        }
        if smallest_gap.le(tolerance).any() {
            std::hint::cold_path();
            for (row, ((depths, held), ids)) in (first_row..).zip(depths.iter().zip(&*held).zip(&mut *ids)) {
                let lanes = gap::<S>(depths, held).le(tolerance).bits();
                if lanes != 0 {
                    self.ties.tied_row(self.cells, &TiedRow { row, lanes, id, depths, held }, ids);
                }
            }
        }
        let mut farthest = Float::<S>::from(f32::INFINITY);
        for ((depths, held), ids) in depths.iter().zip(held).zip(ids) {
            let depths = depths.float::<S>();
            let stored = held.float::<S>();
            let nearest = depths.max(stored);
            *held = nearest.into();
            *ids = depths.gt(stored).select(UInt::from(id), ids.uint()).into();
            farthest = farthest.min(nearest);
        }
        farthest
    }

    /// A caller that can do without knowing this saves the work of finding it.
    #[inline(always)]
    pub fn finish(self, has_won: &mut bool) {
        *has_won |= self.wins.any();
    }
}

#[inline(always)]
fn gap<S: Lanes>(depths: &Row, held: &Row) -> Float<S> {
    (depths.float::<S>() - held.float::<S>()).abs()
}

/// The depths where no edge function is negative, and a NaN elsewhere. Each function is a lane of `at_pixels` plus a
/// shift. Comparing with the negated shift, in place of adding, gives lanes of all ones, which are a NaN already.
#[inline(always)]
pub(super) fn where_inside<S: Lanes>(at_pixels: [Int<S>; 3], negated_shifts: [i32; 3], depth: Float<S>) -> Float<S> {
    let [a, b, c] = at_pixels;
    let is_outside = a.lt(negated_shifts[0]) | b.lt(negated_shifts[1]) | c.lt(negated_shifts[2]);
    is_outside.select(Float::from(f32::from_bits(u32::MAX)), depth)
}

/// The other lanes get a NaN, which neither wins nor ties.
#[inline(always)]
pub(super) fn where_not_negative<S: Lanes>(sign: Int<S>, depth: Float<S>) -> Float<S> {
    Float::from_bits(depth.to_bits() | (sign >> 31).to_uint())
}
