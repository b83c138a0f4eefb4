//! The early depth test of opaque draws: the nearer primitive leaves its depth, and its id in the visibility buffer.

use std::hint::select_unpredictable;

use super::coincidence::{Marks, NearTie};
use super::shading::FragmentRunner;
use super::ties::{Ranks, TieBreaker};
use super::visibility::VisibilityBuffer;
use crate::lanes::{Cell, Row, bits_of};
use crate::render::pass::Plan;
use crate::render::raster::{
    BlockSample, DepthTest, Hits, NewDepths, Projection, Sink, TieHandler, TiedRow, VisibilityRows,
};
use crate::{Float, LANES, Lanes, Mask};

pub(super) struct OpaqueSink<'a> {
    depth: &'a mut [Row],
    ids: &'a mut [Row],
    sample_shift: u32,
    /// Of the triangle whose blocks arrive.
    tolerance: f32,
    ties: Ties<'a>,
    has_won: bool,
}

/// What becomes of a draw's ties.
enum Ties<'a> {
    /// It has no colour.
    Ignored,
    /// With whether it has won one.
    Broken(TieBreaker<'a>, bool),
    OfFaces(&'a mut Marks),
    OfLines(&'a mut Marks),
}

impl<'a> OpaqueSink<'a> {
    /// `unused_ids` takes the ids of a draw without colour. Any `plan` of the run will do.
    #[inline(always)]
    pub fn new(
        visibility: &'a mut VisibilityBuffer<'_>,
        (ranks, marks): (&'a Ranks, &'a mut Marks),
        unused_ids: &'a mut Vec<Row>,
        plan: &Plan,
        projection: &Projection,
    ) -> Self {
        let VisibilityBuffer { shader: FragmentRunner { planes, .. }, ids, slots, .. } = visibility;
        let ties = match plan.tolerance {
            _ if plan.written == 0 => Ties::Ignored,
            None => Ties::Broken(TieBreaker::new(slots, ranks), false),
            Some(_) if projection.has_lines => Ties::OfLines(marks),
            Some(_) => Ties::OfFaces(marks),
        };
        if plan.written == 0 {
            unused_ids.resize(ids.len(), Row::default());
        }
        let ids = if plan.written == 0 { unused_ids } else { ids };
        let sample_shift = planes.samples.trailing_zeros();
        Self { depth: &mut planes.depth, ids, sample_shift, tolerance: 0.0, ties, has_won: false }
    }

    /// Whether the group may have taken a sample.
    #[inline(always)]
    pub fn has_won(&self) -> bool {
        self.has_won || matches!(self.ties, Ties::Broken(_, true))
    }
}

impl Ties<'_> {
    /// Returns the sample's holder afterward.
    #[cold]
    #[inline(never)]
    fn tied_sample(&mut self, cells: &[Cell], mut tie: NearTie) -> u32 {
        match self {
            Self::Ignored => {}
            Self::Broken(breaker, has_won) => *has_won |= breaker.break_tie(cells, tie.index, &mut tie.holder, tie.id),
            Self::OfFaces(marks) => marks.note_face(cells, &tie),
            Self::OfLines(marks) => marks.note_line(&tie),
        }
        tie.holder
    }
}

impl TieHandler for Ties<'_> {
    fn tied_row(&mut self, cells: &[Cell], tie: &TiedRow<'_>, holders: &mut Row) {
        match self {
            Self::Ignored => {}
            Self::OfFaces(marks) => marks.note_faces(cells, tie, &holders.0),
            Self::Broken(..) | Self::OfLines(_) => {
                for lane in bits_of(tie.lanes.into()) {
                    let depth = f32::from_bits(tie.depths.0[lane]);
                    let held = f32::from_bits(tie.held.0[lane]);
                    let one =
                        NearTie { index: tie.row * LANES + lane, id: tie.id, depth, holder: holders.0[lane], held };
                    holders.0[lane] = self.tied_sample(cells, one);
                }
            }
        }
    }
}

impl Sink for OpaqueSink<'_> {
    const IS_ORDERED: bool = false;

    #[inline(always)]
    fn begin_triangle(&mut self, tolerance: f32, _: f32) {
        self.tolerance = tolerance;
    }

    #[inline(always)]
    fn block<S: Lanes>(&mut self, cells: &[Cell], at: BlockSample, covered: Mask<S>, depth: Float<S>, id: u32) {
        let row = (at.block << self.sample_shift) + at.sample;
        let new = NewDepths { row, depths: covered.select(depth, f32::NAN), tolerance: self.tolerance.into(), id };
        let mut test = DepthTest::new(cells, &mut self.ties);
        test.apply(&mut self.depth[row], &mut self.ids[row], new);
        test.finish(&mut self.has_won);
    }

    #[inline(always)]
    fn samples(&mut self) -> VisibilityRows<'_> {
        VisibilityRows { depths: self.depth, ids: self.ids, has_won: &mut self.has_won, ties: &mut self.ties }
    }

    #[inline(never)]
    fn hits(&mut self, cells: &[Cell], hits: &Hits) {
        let depths: &mut [f32] = bytemuck::cast_slice_mut(self.depth);
        let ids: &mut [u32] = &mut bytemuck::cast_slice_mut(self.ids)[..depths.len()];
        let mut has_won = false;
        for (index, depth, tolerance, id) in hits.iter() {
            let held = depths[index];
            if (depth - held).abs() <= tolerance {
                std::hint::cold_path();
                ids[index] = self.ties.tied_sample(cells, NearTie { index, id, depth, holder: ids[index], held });
            }
            let wins = depth > held;
            depths[index] = f32::from_bits(select_unpredictable(wins, depth.to_bits(), held.to_bits()));
            ids[index] = select_unpredictable(wins, id, ids[index]);
            has_won |= wins;
        }
        self.has_won |= has_won;
    }
}
