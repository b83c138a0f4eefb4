//! The depth and stencil tests in full, for draws that are not opaque.

use super::color::has_sample;
use super::{Pixels, Planes};
use crate::lanes::Row;
use crate::render::pass::FixedState;
use crate::{Float, Lanes, Mask, UInt, shader};

/// Sixteen fragments under test.
pub(super) struct TestedFragments<'a, S: Lanes> {
    pub pixels: &'a Pixels,
    pub coverage: UInt<S>,
    /// For each sample, times the planes' sign.
    pub depths: &'a [Row],
    pub is_front: Mask<S>,
}

#[shader]
impl Planes {
    /// Returns the samples that pass. Depth and stencil change only if `writes` is set.
    #[inline(never)]
    pub(super) fn test<S: Lanes>(
        &mut self,
        state: &FixedState,
        fragments: &TestedFragments<'_, S>,
        writes: bool,
    ) -> UInt<S> {
        let tests = &state.depth_stencil;
        let mut passed = UInt::<S>::from(0);
        for (sample, depth) in fragments.depths.iter().enumerate() {
            let covered = has_sample(fragments.coverage, sample);
            if !covered.any() {
                continue;
            }
            let pixels = fragments.pixels.of_sample::<S>(self.samples, sample);
            let mut passes = Mask::<S>::from(true);
            if tests.uses_depth() {
                passes = tests
                    .compare
                    .test(depth.float() * self.sign, Float::from_bits(pixels.read(&self.depth)) * self.sign);
            }
            if let Some(sides) = &tests.stencil {
                let stored = pixels.read(&self.stencil);
                let (front_passes, front) = sides[0].apply(state.stencil_reference[0], stored, passes);
                let (back_passes, back) = sides[1].apply(state.stencil_reference[1], stored, passes);
                passes &= fragments.is_front.select(front_passes, back_passes);
                if writes {
                    pixels.write(&mut self.stencil, covered, fragments.is_front.select(front, back));
                }
            }
            if writes && tests.write {
                pixels.write(&mut self.depth, covered & passes, depth.uint());
            }
            passed |= (covered & passes).select(UInt::from(1 << sample), 0);
        }
        passed
    }
}
