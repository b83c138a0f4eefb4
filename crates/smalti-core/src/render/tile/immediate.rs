//! Fragments that must be shaded at once, because they blend or have effects.
//!
//! They are still packed into batches, but never two at one pixel, so each pixel sees its primitives in order.

use super::color::has_sample;
use super::depth_stencil::TestedFragments;
use super::queue::{BlockFragments, FragmentQueue};
use super::shading::{FragmentRunner, GroupSource};
use super::visibility::VisibilityBuffer;
use super::{Pixels, Record};
use crate::lanes::{Cell, Row};
use crate::render::pass::Plan;
use crate::{Effects, LANES, Lanes, Mask, UInt, limits, shader};

const BLOCKS: usize = limits::TILE_SIZE * limits::TILE_SIZE / LANES;

pub(super) struct ImmediateShading {
    /// With the depth of each sample.
    queue: FragmentQueue<8>,
    /// The pixels of each block that are in the queue.
    queued: [u16; BLOCKS],
}

impl Default for ImmediateShading {
    fn default() -> Self {
        Self { queue: FragmentQueue::default(), queued: [0; _] }
    }
}

/// Whether what a draw writes makes the deferred fragments beneath it pointless.
#[inline(always)]
fn hides_pending(plan: &Plan, pending: u32) -> bool {
    !plan.reads_color && pending & !plan.written == 0
}

#[shader]
impl ImmediateShading {
    /// Shades what is queued at any of these pixels.
    #[inline(always)]
    pub fn finish_earlier<S: Lanes>(
        &mut self,
        cells: &[Cell],
        source: &GroupSource<'_>,
        visibility: &mut VisibilityBuffer<'_>,
        block: usize,
        lanes: u16,
    ) {
        if self.queued[block] & lanes != 0 {
            self.drain::<S>(cells, source, visibility);
        }
    }

    #[inline(always)]
    pub fn push<S: Lanes>(
        &mut self,
        cells: &[Cell],
        source: &GroupSource<'_>,
        visibility: &mut VisibilityBuffer<'_>,
        mut fragments: BlockFragments<S>,
        depths: &[Row],
    ) {
        let plan = source.plan;
        let block = fragments.block;
        if visibility.pending != 0
            && (plan.reads_color || plan.written != 0)
            && !hides_pending(plan, visibility.pending)
        {
            visibility.enqueue_block::<S>(cells, block, Mask::from_bits(fragments.lanes));
        }
        let needs_quads = plan.effects.has_any(Effects::DERIVATIVES);
        if fragments.is_nearly_full() && !needs_quads {
            return shade(
                cells,
                source,
                visibility,
                Pixels::of_block::<S>(block),
                fragments.ids,
                fragments.coverage,
                depths,
            );
        }
        let depths = if plan.tests_late { depths } else { &[] };
        self.queued[block] |= fragments.lanes;
        while fragments.lanes != 0 {
            if needs_quads {
                self.queue.push_quads(&mut fragments, depths);
            } else {
                self.queue.push(&fragments, depths);
                fragments.lanes = 0;
            }
            if self.queue.is_full() {
                self.drain::<S>(cells, source, visibility);
            }
        }
    }

    /// Shades one batch: all that is queued, unless the queue has just run over.
    #[inline(never)]
    pub fn drain<S: Lanes>(&mut self, cells: &[Cell], source: &GroupSource<'_>, visibility: &mut VisibilityBuffer<'_>) {
        if self.queue.count == 0 {
            return;
        }
        let mut depths = [Row::default(); 8];
        let depths = &mut depths[..if source.plan.tests_late { visibility.shader.planes.samples } else { 0 }];
        let taken = self.queue.take::<S>(depths);
        for (index, coverage) in taken.index.to_array().into_iter().zip(taken.coverage.to_array()) {
            self.queued[index as usize / LANES % BLOCKS] &= !(u16::from(coverage != 0) << (index as usize % LANES));
        }
        shade(cells, source, visibility, Pixels::scattered(taken.index), taken.ids, taken.coverage, depths);
    }
}

#[shader]
#[inline(never)]
fn shade<S: Lanes>(
    cells: &[Cell],
    source: &GroupSource<'_>,
    visibility: &mut VisibilityBuffer<'_>,
    pixels: Pixels,
    ids: UInt<S>,
    coverage: UInt<S>,
    depths: &[Row],
) {
    visibility.drain::<S>(cells);
    let plan = source.plan;
    let shader = &mut visibility.shader;
    let samples = shader.planes.samples;
    shader.batch.pixels = pixels;
    shader.prepare(cells, ids);
    let fetches = samples > 1 && plan.effects.has_any(Effects::FRAMEBUFFER_FETCH);
    let is_edge = if fetches { shader.planes.collapse(&pixels, coverage.ne(0)) } else { false.into() };
    // A shader that reads the attachments runs once for each unique colour beneath it.
    let mut left = coverage;
    while left.ne(0).any() {
        let mut coverage = left;
        shader.batch.fetched = pixels;
        if is_edge.any() {
            let equal_samples = shader.planes.equal_samples(&pixels, is_edge, left);
            coverage = equal_samples.coverage;
            shader.batch.fetched = shader.planes.at_samples(&pixels, equal_samples.sample);
        }
        left &= !coverage;
        shader.run(cells, source, coverage);
        if plan.tests_late {
            coverage = test_late(shader, plan, depths);
        }
        if plan.written != 0 {
            shader.write(plan, coverage);
        }
        if visibility.pending != 0 && hides_pending(plan, visibility.pending) {
            for sample in 0..samples {
                pixels.of_sample::<S>(samples, sample).write(
                    &mut visibility.ids,
                    has_sample(coverage, sample),
                    0.into(),
                );
            }
        }
    }
}

/// The samples that are left after the shader's effects and the tests.
#[inline(always)]
fn test_late<S: Lanes>(
    FragmentRunner { planes, batch, outputs, .. }: &mut FragmentRunner,
    plan: &Plan,
    depths: &[Row],
) -> UInt<S> {
    let mut coverage = batch.coverage.uint::<S>();
    if plan.pipeline().alpha_to_coverage {
        let count = (outputs[0][3].float::<S>().saturate() * planes.samples as f32).round().to_int_in_range();
        coverage &= UInt::<S>::from(1).shl_each(count.to_uint()) - 1;
    }
    let output = &mut [Row::default(); 8];
    let mut depths = depths;
    if plan.effects.has_any(Effects::DEPTH_OUTPUT) {
        let (near, far) = plan.fixed().viewport.map_or((0.0, 1.0), |viewport| (viewport.near, viewport.far));
        output.fill((batch.depth.float::<S>().clamp(near.min(far), near.max(far)) * planes.sign).into());
        depths = &output[..planes.samples];
    }
    let is_front = Record::<S>::from_rows(&batch.records).is_front_facing();
    planes.test(plan.fixed(), &TestedFragments { pixels: &batch.pixels, coverage, depths, is_front }, true)
}
