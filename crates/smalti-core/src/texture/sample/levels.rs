//! Combines the mip levels and the anisotropic taps of a sample.

use super::footprint::Footprint;
use super::request::Request;
use crate::lanes::Row;
use crate::texture::view::Mip;
use crate::{Filter, Float, Lanes, Mask, MipFilter, UInt, Vec3, Vec4};

/// One point in one mip level.
pub(super) struct Tap<S: Lanes> {
    pub point: Vec3<S>,
    pub slice: UInt<S>,
    pub mip: Mip<S>,
    /// The lanes that filter linearly.
    pub linear: Mask<S>,
    /// The lanes in which the result has any weight.
    pub needed: Mask<S>,
}

/// Filters within one mip level.
pub(super) trait FilterKernel<S: Lanes> {
    /// Whether its results are always finite, and never -0.
    const IS_FINITE: bool;
    const CAN_GATHER: bool = false;

    fn filter(&mut self, tap: &Tap<S>) -> Vec4<S>;

    /// Exactly `a` where the weight is 0, so that it does not matter whether other lanes had `b` fetched.
    #[inline(always)]
    fn mix(a: Vec4<S>, b: Vec4<S>, weight: Float<S>) -> Vec4<S> {
        if Self::IS_FINITE {
            return a.mix(b, weight);
        }
        let mut channels = a.to_array();
        for (a, b) in channels.iter_mut().zip(b.to_array()) {
            *a = (weight.gt(0.0) & a.is_finite()).select(a.mix(b, weight), *a);
        }
        channels.into()
    }
}

#[inline(always)]
pub(super) fn sample<S: Lanes, K: FilterKernel<S>>(request: &Request, kernel: &mut K) -> [Row; 4] {
    let sampler = request.sampler;
    let (centre, slice) = request.point::<S>();
    let Footprint { lod, line } = Footprint::new(request, centre);
    let linear =
        lod.gt(0.0).select(Mask::from(sampler.min_filter == Filter::Linear), sampler.mag_filter == Filter::Linear);
    let (linear, mip_filter) = match request.extras.gather {
        Some(_) if K::CAN_GATHER => (true.into(), MipFilter::None),
        _ => (linear, sampler.mip_filter),
    };
    let (first_level, weight) = choose_levels(lod.min((request.view.levels - 1) as f32), mip_filter);
    let blends = weight.gt(0.0);
    let levels = if blends.any() { 2 } else { 1 };

    // Loops, not calls, so that the kernel is inlined once.
    let mut sum = Vec4::from(0.0);
    for index in 0..line.as_ref().map_or(
        1,
        #[inline(always)]
        |line| line.taps.reduce_max() as u32,
    ) {
        let (point, taken) = match &line {
            None => (centre, true.into()),
            Some(line) => {
                let along = index as f32 / (line.taps - 1.0).max(1.0) - 0.5;
                (centre + line.length * along, line.taps.gt(index as f32))
            }
        };
        let mut value = Vec4::from(0.0);
        for step in 0..levels {
            let mip = request.view.mip((first_level + step).min(request.view.levels - 1));
            let needed = if step == 0 { taken } else { taken & blends };
            let filtered = kernel.filter(&Tap { point, slice, mip, linear, needed });
            value = if step == 0 { filtered } else { K::mix(value, filtered, weight) };
        }
        sum = if index == 0 { value } else { taken.select(sum + value, sum) };
    }
    if let Some(line) = line {
        sum /= line.taps;
    }
    [sum.x.into(), sum.y.into(), sum.z.into(), sum.w.into()]
}

/// The first level, and the weight of the next.
#[inline(always)]
fn choose_levels<S: Lanes>(lod: Float<S>, filter: MipFilter) -> (UInt<S>, Float<S>) {
    let (level, weight) = match filter {
        MipFilter::None => (0.0.into(), 0.0.into()),
        MipFilter::Nearest => ((lod - 0.5).ceil(), 0.0.into()),
        MipFilter::Linear => (lod.floor(), lod.fract()),
    };
    (level.to_int_in_range().to_uint(), weight)
}
