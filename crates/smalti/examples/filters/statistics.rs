//! A reduction and a histogram. In both, each group works in its own memory and shares only its result.

use smalti::*;

use crate::common::Result;
use crate::per_pixel::{LUMINANCE, Paint};

pub const BINS: usize = 64;
const GROUP: u32 = 32;

#[derive(Bindings)]
pub struct Statistics {
    /// One number: the mean luminance.
    pub mean: Buffer<f32>,
    /// The bins of red, then of green and of blue, evenly spaced in the square root of the value.
    pub histogram: Buffer<u32>,
}

impl Statistics {
    pub fn measure(device: &Device, pass: &mut ComputeEncoder, picture: &Texture) -> Result<Self> {
        let [width, height, _] = picture.size(0);
        let shares =
            device.zeroed_buffer::<f32>("shares", (width.div_ceil(GROUP) * height.div_ceil(GROUP)) as usize)?;
        let mean = device.zeroed_buffer("mean", 1)?;
        let histogram = device.zeroed_buffer("histogram", 3 * BINS)?;
        pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(ShareOfMean))?);
        pass.set_bindings((picture.clone(), shares.writable()));
        pass.dispatch_threads([width, height])?;
        pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(Sum))?);
        pass.set_bindings((shares, mean.writable()));
        pass.dispatch_groups(1)?;
        pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(Count))?);
        pass.set_bindings((picture.clone(), histogram.writable()));
        pass.dispatch_threads([width, height])?;
        Ok(Self { mean, histogram })
    }
}

/// The first step of the reduction. A sum of floats depends on its order, so each group has its own slot.
struct ShareOfMean;

#[shader]
impl ComputeShader for ShareOfMean {
    type Bindings = (Texture, WritableBuffer<f32>);
    const THREADS: [u32; 3] = [GROUP, GROUP, 1];

    fn compute<S: Lanes>(&self, (picture, shares): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        let mut sums = Float::<S>::from(0.0);
        for threads in group.threads() {
            sums += threads.active().select(picture.read(threads.position_in_grid()).xyz().dot(LUMINANCE), 0.0);
        }
        let [width, height, _] = picture.size(0);
        shares.set(group.index() as usize, sums.reduce_sum() / (width * height) as f32);
    }
}

struct Sum;

#[shader]
impl ComputeShader for Sum {
    type Bindings = (Buffer<f32>, WritableBuffer<f32>);
    const THREADS: [u32; 3] = [16, 1, 1];

    fn compute<S: Lanes>(&self, (terms, total): &InShader<Self::Bindings>, _: &ComputeGroup<S>) {
        let mut sums = Float::<S>::from(0.0);
        for first in (0..terms.len()).step_by(LANES) {
            sums += Mask::first(terms.len() - first).select(load::<S, f32>(terms, first), 0.0);
        }
        total.set(0, sums.reduce_sum());
    }
}

/// A sum of integers does not depend on its order, so groups can add their counts atomically.
struct Count;

#[shader]
impl ComputeShader for Count {
    type Bindings = (Texture, WritableBuffer<u32>);
    const THREADS: [u32; 3] = [GROUP, GROUP, 1];

    fn compute<S: Lanes>(&self, (picture, histogram): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        let mut counts = [[0; BINS]; 3];
        for threads in group.threads() {
            for (counts, channel) in counts.iter_mut().zip(picture.read(threads.position_in_grid()).to_array()) {
                let bins = (channel.sqrt() * BINS as f32).to_uint().min(BINS as u32 - 1).to_array();
                threads.active().lanes().for_each(|lane| counts[bins[lane] as usize] += 1);
            }
        }
        for (bin, &count) in counts.as_flattened().iter().enumerate().filter(|&(_, &count)| count > 0) {
            histogram.atomic(Atomic::Add, bin, count);
        }
    }
}

pub struct Chart;

#[shader]
impl Paint for Chart {
    type Input = Statistics;

    fn paint<S: Lanes>(
        &self,
        StatisticsInShader { mean, histogram }: &StatisticsInShader,
        _: [UInt<S>; 2],
        at: Vec2<S>,
    ) -> Vec3<S> {
        let (x, y) = ((at.x - 0.06) / 0.88, (0.92 - at.y) / 0.84);
        let most = histogram.iter().copied().max().unwrap_or(1) as f32;
        let mut color = Vec3::from(0.02);
        for (counts, ink) in histogram.chunks(BINS).zip([[0.6, 0.02, 0.02], [0.01, 0.4, 0.05], [0.02, 0.08, 0.7]]) {
            let height = gather(counts, (x * BINS as f32).to_uint()).to_float() / most;
            color = y.lt(height).select(color + ink, color);
        }
        let color = (x - mean[0].sqrt()).abs().lt(0.002).select(Vec3::from(1.0), color);
        ((x - 0.5).abs().lt(0.5) & (y - 0.5).abs().lt(0.5)).select(color, 0.008)
    }
}
