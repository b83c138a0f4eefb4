//! Devices in every configuration, and short ways to run things on them.

use std::fmt::Debug;
use std::sync::LazyLock;

use bytemuck::Pod;
use smalti::*;

pub type Outcome<T = ()> = Result<T, Error>;

static DEVICES: LazyLock<Vec<Device>> = LazyLock::new(|| {
    let new = |simd, threads| Device::new(&DeviceDescriptor::default().simd(simd).threads(threads)).unwrap();
    SimdLevel::available().into_iter().flat_map(|simd| [1, 2, 7].map(|threads| new(simd, threads))).collect()
});

pub fn device() -> &'static Device {
    &DEVICES[1]
}

/// The result of `work`, which must have the same bits at every SIMD level and for 1, 2 and 7 threads.
#[track_caller]
pub fn everywhere<T: Pod>(work: impl Fn(&Device) -> Outcome<Vec<T>>) -> Vec<T> {
    let first = work(&DEVICES[0]).unwrap();
    for device in &DEVICES[1..] {
        let other = work(device).unwrap();
        assert!(bytemuck::cast_slice::<T, u8>(&other) == bytemuck::cast_slice::<T, u8>(&first), "{device:?} differs");
    }
    first
}

/// Appends a dispatch by threads.
pub fn encode<C: ComputeShader>(
    device: &Device,
    commands: &mut CommandBuffer,
    shader: C,
    bindings: C::Bindings,
    threads: impl Into<Grid>,
) -> Outcome {
    let mut pass = commands.compute_pass("");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(shader))?);
    pass.set_bindings(bindings);
    pass.dispatch_threads(threads)
}

pub fn run<C: ComputeShader>(device: &Device, shader: C, bindings: C::Bindings, threads: impl Into<Grid>) -> Outcome {
    let mut commands = device.queue().command_buffer("");
    encode(device, &mut commands, shader, bindings, threads)?;
    commands.commit().wait()
}

pub fn blit(device: &Device, record: impl FnOnce(&mut BlitEncoder) -> Outcome) -> Outcome {
    let mut commands = device.queue().command_buffer("");
    record(&mut commands.blit_pass(""))?;
    commands.commit().wait()
}

type Call<B> = Box<dyn Fn(&InShader<B>) + Send + Sync>;

/// A shader of one thread that calls plain Rust.
pub struct Plain<B: Bindings>(Call<B>);

pub fn plain<B: Bindings>(call: impl Fn(&InShader<B>) + Send + Sync + 'static) -> Plain<B> {
    Plain(Box::new(call))
}

impl<B: Bindings> ComputeShader for Plain<B> {
    type Bindings = B;
    const THREADS: [u32; 3] = [1, 1, 1];

    fn compute<S: Lanes>(&self, bound: &InShader<B>, _: &ComputeGroup<S>) {
        self.0(bound);
    }
}

#[track_caller]
pub fn assert_fails<T: Debug>(outcome: Outcome<T>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

pub fn random_bytes(seed: u64, count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

pub fn linear_from_srgb(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}
