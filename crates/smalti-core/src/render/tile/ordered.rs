//! Draws that are not opaque. Their primitives arrive in order, and are tested as early as their effects allow.

use std::ops::Range;

use super::Pixels;
use super::color::has_sample;
use super::depth_stencil::TestedFragments;
use super::immediate::ImmediateShading;
use super::queue::BlockFragments;
use super::record::OneRecord;
use super::shading::GroupSource;
use super::visibility::VisibilityBuffer;
use crate::lanes::{Cell, Row};
use crate::render::raster::{BlockSample, Sink};
use crate::{Effects, Float, Lanes, Mask, UInt, limits, shader};

const ROW_BLOCKS: usize = limits::TILE_SIZE / 4;

/// What one primitive covers in one row of blocks.
#[derive(Default)]
pub(super) struct RowCoverage {
    coverage: [Row; ROW_BLOCKS],
    depths: [[Row; 8]; ROW_BLOCKS],
}

pub(super) struct OrderedSink<'a, 'b> {
    pub source: GroupSource<'b>,
    pub visibility: &'a mut VisibilityBuffer<'b>,
    pub immediate: &'a mut ImmediateShading,
    pub row: &'a mut RowCoverage,
    /// Whether the group has left an id.
    pub has_won: bool,
}

impl Sink for OrderedSink<'_, '_> {
    const IS_ORDERED: bool = true;

    #[inline(always)]
    fn block<S: Lanes>(&mut self, _: &[Cell], at: BlockSample, covered: Mask<S>, depth: Float<S>, _: u32) {
        let column = at.block % ROW_BLOCKS;
        let bit = covered.select(UInt::from(1 << at.sample), 0);
        let coverage = &mut self.row.coverage[column];
        *coverage = if at.sample == 0 { bit } else { bit | coverage.uint() }.into();
        self.row.depths[column][at.sample] = depth.into();
    }

    #[inline(always)]
    fn end_row<S: Lanes>(&mut self, cells: &[Cell], blocks: Range<usize>, id: u32) {
        for block in blocks {
            let coverage = self.row.coverage[block % ROW_BLOCKS].uint::<S>();
            if coverage.ne(0).any() {
                self.draw_block(cells, block, coverage, id);
            }
        }
    }
}

#[shader]
impl OrderedSink<'_, '_> {
    #[inline(never)]
    fn draw_block<S: Lanes>(&mut self, cells: &[Cell], block: usize, mut coverage: UInt<S>, id: u32) {
        let plan = self.source.plan;
        let visibility = &mut *self.visibility;
        if !plan.is_deferred {
            self.immediate.finish_earlier::<S>(cells, &self.source, visibility, block, coverage.ne(0).bits());
        }
        let planes = &mut visibility.shader.planes;
        let depths = &self.row.depths[block % ROW_BLOCKS][..planes.samples];
        let tests = &plan.fixed().depth_stencil;
        // Even a fragment that fails changes stencil, unless it is discarded.
        let needs_shader = plan.effects.has_any(Effects::DEPTH_OUTPUT) || (plan.tests_late && tests.stencil.is_some());
        if !needs_shader && (tests.uses_depth() || tests.stencil.is_some()) {
            let is_front = tests.stencil.is_some() && OneRecord::of(cells, id).is_front_facing;
            let fragments =
                TestedFragments { pixels: &Pixels::of_block::<S>(block), coverage, depths, is_front: is_front.into() };
            coverage = planes.test(plan.fixed(), &fragments, !plan.tests_late);
        }
        let lanes = coverage.ne(0).bits();
        if lanes != 0 && !plan.is_deferred {
            let fragments = BlockFragments { block, ids: id.into(), coverage, lanes };
            self.immediate.push(cells, &self.source, visibility, fragments, depths);
        } else if lanes != 0 && plan.written != 0 {
            for (sample, ids) in visibility.ids[block * depths.len()..][..depths.len()].iter_mut().enumerate() {
                *ids = has_sample(coverage, sample).select(UInt::from(id), ids.uint()).into();
            }
            self.has_won = true;
        }
    }
}
