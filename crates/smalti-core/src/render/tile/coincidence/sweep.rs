//! The sweeps that settle marked samples, by the rule in the [module's comment](super).

use super::slopes::Slopes;
use super::{Marks, Sweep};
use crate::lanes::{Cell, Row, bits_of};
use crate::render::raster::{BlockSample, SUBPIXELS, Sink, ToleranceTerms};
use crate::render::tile::record::OneRecord;
use crate::render::tile::shading::GroupSource;
use crate::render::tile::ties::order_key;
use crate::{DepthTolerance, Float, LANES, Lanes, Mask, Topology};

/// A candidate's rank is one number, and the greatest wins:
///
/// ```text
/// bit   96     95 .. 64                               63 .. 0
///       line   a line's depth; 1 for a back, 2 front  the key, inverted
/// ```
const LINE: u128 = 1 << 96;
const CLASS_SHIFT: u32 = 64;

/// What is known of the marked samples of one row.
#[derive(Clone)]
pub(super) struct Candidates {
    /// `L`: no face at or behind this is a candidate, unless it is the nearest.
    floor: Row,
    /// Around the [`Slopes`] of the faces at the nearest depth.
    min_slopes: [Row; 2],
    max_slopes: [Row; 2],
    /// How far behind those a line may come out that lies on them.
    line_tolerance: Row,
    /// Of the best candidate so far, or 0.
    ranks: [u128; LANES],
    /// The lowest of those among the marked lanes. A face that is no better need not be looked at.
    lowest_rank: u128,
}

impl Candidates {
    pub const NONE: Self = Self {
        floor: Row::splat(f32::NEG_INFINITY.to_bits()),
        min_slopes: [Row::splat(f32::INFINITY.to_bits()); 2],
        max_slopes: [Row::splat(f32::NEG_INFINITY.to_bits()); 2],
        line_tolerance: Row::splat(0),
        ranks: [0; _],
        lowest_rank: 0,
    };

    pub fn is_won_by_line(&self, lane: usize) -> bool {
        self.ranks[lane] >= LINE
    }
}

/// What a sweep needs of a primitive's record.
#[derive(Clone, Copy)]
struct Primitive {
    id: u32,
    slopes: Slopes,
    /// A line's lacks its depth.
    rank: u128,
}

/// Takes one group's fragments. Groups must come in submission order, which decides between equal keys.
pub(in crate::render::tile) struct SweepSink<'a> {
    sweep: Sweep,
    source: &'a GroupSource<'a>,
    terms: ToleranceTerms,
    marks: &'a mut Marks,
    depths: &'a [Row],
    ids: &'a mut [Row],
    sample_shift: u32,
    /// Of the triangle that is being drawn.
    tolerance: f32,
    steepest: f32,
    last: Option<Primitive>,
    /// Whether the group has taken a sample.
    pub has_won: bool,
}

impl<'a> SweepSink<'a> {
    pub fn new(
        sweep: Sweep,
        source: &'a GroupSource<'a>,
        marks: &'a mut Marks,
        (depths, ids): (&'a [Row], &'a mut [Row]),
        samples: usize,
    ) -> Self {
        let terms = source.plan.tolerance.as_ref().map(ToleranceTerms::new).unwrap_or_default();
        Self {
            sweep,
            source,
            terms,
            marks,
            depths,
            ids,
            sample_shift: samples.ilog2(),
            tolerance: 0.0,
            steepest: 0.0,
            last: None,
            has_won: false,
        }
    }
}

impl Primitive {
    #[inline(never)]
    fn new(cells: &[Cell], id: u32, source: &GroupSource<'_>, terms: &ToleranceTerms) -> Self {
        let OneRecord { is_front_facing, primitive, group, .. } = OneRecord::of(cells, id);
        let is_line = source.plan.layout.topology == Topology::Lines;
        let class = if is_line { LINE } else { (1 + u128::from(is_front_facing)) << CLASS_SHIFT };
        Self {
            id,
            slopes: Slopes::of(cells, id, terms),
            rank: class | u128::from(!order_key(source, group, primitive)),
        }
    }
}

impl Sink for SweepSink<'_> {
    const IS_ORDERED: bool = true;

    #[inline(always)]
    fn wanted_columns(&self, row: usize) -> u32 {
        self.marks.columns(row)
    }

    #[inline(always)]
    fn begin_triangle(&mut self, tolerance: f32, steepest: f32) {
        self.tolerance = tolerance;
        self.steepest = steepest;
    }

    #[inline(always)]
    fn block<S: Lanes>(&mut self, cells: &[Cell], at: BlockSample, covered: Mask<S>, depth: Float<S>, id: u32) {
        let row = (at.block << self.sample_shift) + at.sample;
        let Some((marked, candidates)) = self.marks.candidates(row) else { return };
        let nearest = self.depths[row].float::<S>();
        let is_line = self.source.plan.layout.topology == Topology::Lines;
        // Fragments beyond the limit count for nothing, since their groups may have been skipped.
        let limit = if is_line { DepthTolerance::MAX_FOR_LINES } else { DepthTolerance::MAX_FOR_FACES };
        let lanes = covered & Mask::from_bits(marked) & (depth + self.terms.pixel_at(depth) * limit).ge(nearest);
        if !lanes.any() {
            return;
        }
        let Primitive { slopes, rank, .. } = *match &mut self.last {
            Some(last) if last.id == id => last,
            stale => stale.insert(Primitive::new(cells, id, self.source, &self.terms)),
        };
        let is_nearest = lanes & depth.eq(nearest);
        if self.sweep == Sweep::Measure {
            raise(&mut candidates.floor, lanes, depth - self.tolerance);
            let line_tolerance = self.tolerance + self.steepest * (SUBPIXELS / 2.0);
            raise(&mut candidates.line_tolerance, is_nearest, line_tolerance.into());
            for axis in 0..2 {
                lower(&mut candidates.min_slopes[axis], is_nearest, slopes.min[axis].into());
                raise(&mut candidates.max_slopes[axis], is_nearest, slopes.max[axis].into());
            }
            return;
        }

        if !is_line && rank <= candidates.lowest_rank {
            return;
        }
        let gap = nearest - depth;
        let mut coincides = lanes;
        if is_line {
            coincides &= gap.le(candidates.line_tolerance.float());
        } else {
            coincides &= gap.lt(self.tolerance) & depth.gt(candidates.floor.float());
            for axis in 0..2 {
                coincides &= candidates.min_slopes[axis].float::<S>().le(slopes.max[axis]);
                coincides &= candidates.max_slopes[axis].float::<S>().ge(slopes.min[axis]);
            }
        }
        let depths = Row::from(depth);
        let mut has_won = false;
        for lane in bits_of((is_nearest | coincides).bits().into()) {
            let rank = if is_line { rank | u128::from(in_order(depths.0[lane])) << CLASS_SHIFT } else { rank };
            if rank > candidates.ranks[lane] {
                candidates.ranks[lane] = rank;
                self.ids[row].0[lane] = id;
                has_won = true;
            }
        }
        if has_won {
            self.has_won = true;
            candidates.lowest_rank = bits_of(marked.into()).map(|lane| candidates.ranks[lane]).min().unwrap_or(0);
        }
    }
}

#[inline(always)]
fn raise<S: Lanes>(row: &mut Row, lanes: Mask<S>, to: Float<S>) {
    *row = lanes.select(to.max(row.float()), row.float()).into();
}

#[inline(always)]
fn lower<S: Lanes>(row: &mut Row, lanes: Mask<S>, to: Float<S>) {
    *row = lanes.select(to.min(row.float()), row.float()).into();
}

/// From the bits of a float to an integer that orders as the float does.
#[inline(always)]
fn in_order(bits: u32) -> u32 {
    if bits >> 31 == 0 { bits | 1 << 31 } else { !bits }
}
