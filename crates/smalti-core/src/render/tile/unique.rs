//! The unique colours of a multisampled pixel: sets of samples that agree in every colour attachment.
//!
//! An edge seldom leaves more than two or three, however many samples there are. They are found by comparing, so they
//! do not depend on what was overdrawn.

use super::color::has_sample;
use super::{Pixels, Planes};
use crate::{LANES, Lanes, Mask, UInt, shader};

/// One unique colour in each of sixteen pixels.
#[derive(Clone, Copy)]
pub(crate) struct EqualSamples<S: Lanes> {
    /// A bit for each of its samples.
    pub coverage: UInt<S>,
    /// A sample that holds it.
    pub sample: UInt<S>,
}

#[shader]
impl Planes {
    /// The lowest sample of `among`, with those others that have its colours. `is_edge` are the expanded pixels.
    #[inline(never)]
    pub fn equal_samples<S: Lanes>(&self, pixels: &Pixels, is_edge: Mask<S>, among: UInt<S>) -> EqualSamples<S> {
        let mut equal_samples = EqualSamples { coverage: among, sample: UInt::from(0) };
        for sample in (0..self.samples).rev() {
            equal_samples.sample =
                (is_edge & has_sample(among, sample)).select(UInt::from(sample as u32), equal_samples.sample);
        }
        if (is_edge & (among & (among - 1)).ne(0)).any() {
            let lowest = self.at_samples(pixels, equal_samples.sample);
            for word in 0..self.color_words {
                let value = lowest.read::<S>(self.plane(word, 0));
                for sample in 1..self.samples {
                    let differs = is_edge & pixels.read::<S>(self.plane(word, sample)).ne(value);
                    equal_samples.coverage &= !differs.select(UInt::from(1 << sample), 0);
                }
            }
        }
        equal_samples
    }

    /// Pixels whose sample 0 reads as another sample of each of these. Where that is not 0, they must be expanded.
    #[inline(always)]
    pub fn at_samples<S: Lanes>(&self, pixels: &Pixels, sample: UInt<S>) -> Pixels {
        if sample.eq(0).all() {
            return *pixels;
        }
        Pixels::scattered(pixels.index.uint::<S>() + sample * (self.stride * LANES) as u32)
    }
}
