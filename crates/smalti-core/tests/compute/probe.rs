//! A shader that samples a texture wherever it is told to.

use bytemuck::{Pod, Zeroable};
use smalti::*;

use crate::support::*;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Probe {
    pub point: [f32; 3],
    pub slice: u32,
    pub dx: [f32; 3],
    pub dy: [f32; 3],
    pub lod: f32,
    pub reference: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Level,
    Gradient,
    Compare,
    /// Alpha is replaced by whether the texels were resident.
    Sparse,
}

#[derive(Bindings)]
struct Inputs {
    texture: Texture,
    sampler: Sampler,
    probes: Buffer<Probe>,
    colors: WritableBuffer<[f32; 4]>,
}

struct Prober {
    method: Method,
    is_spatial: bool,
}

#[shader]
impl ComputeShader for Prober {
    type Bindings = Inputs;
    const THREADS: [u32; 3] = [16, 1, 1];

    fn compute<S: Lanes>(
        &self,
        InputsInShader { texture, sampler, probes, colors }: &InputsInShader,
        group: &ComputeGroup<S>,
    ) {
        for threads in group.threads() {
            let [index, _, _] = threads.position_in_grid();
            let ProbeLanes { point, slice, dx, dy, lod, reference } = gather::<S, Probe>(probes, index);
            let at: Coordinates<S> = if self.is_spatial { point.into() } else { (point.xy(), slice).into() };
            let color = match self.method {
                Method::Level => texture.sample(sampler, at, lod),
                Method::Gradient if self.is_spatial => texture.sample(sampler, at, Gradient { dx, dy }),
                Method::Gradient => texture.sample(sampler, at, Gradient { dx: dx.xy(), dy: dy.xy() }),
                Method::Compare => texture.sample_compare(sampler, at, reference, lod).into(),
                Method::Sparse => {
                    let (color, resident) = texture.sample_sparse(sampler, at, lod, threads.active());
                    color.xyz().extend(resident.select(Float::from(1.0), 0.0))
                }
            };
            colors.scatter(index, color, threads.active());
        }
    }
}

pub fn sample(
    device: &Device,
    texture: &Texture,
    sampler: &SamplerDescriptor,
    method: Method,
    probes: &[Probe],
) -> Outcome<Vec<[f32; 4]>> {
    let is_spatial = matches!(texture.kind(), TextureKind::Cube | TextureKind::D3);
    let colors = device.zeroed_buffer("colors", probes.len())?;
    let sampler = device.sampler(sampler)?;
    let probes = device.buffer("probes", probes)?;
    let inputs = Inputs { texture: texture.clone(), sampler, probes, colors: colors.writable() };
    run(device, Prober { method, is_spatial }, inputs, colors.len() as u32)?;
    Ok(colors.to_vec())
}

/// Points in and around the texture. They, and the levels, keep clear of the steps of nearest filtering.
pub fn random_probes(seed: u64) -> Vec<Probe> {
    let mut random = fastrand::Rng::with_seed(seed);
    let probe = |index: usize| {
        let reach = 0.6f32.powi(random.i32(..10).rem_euclid(10));
        let [dx, dy] = [reach, reach * random.f32()].map(|reach| [(); 3].map(|()| (random.f32() - 0.5) * reach));
        let (dx, dy) = if random.bool() { (dx, dy) } else { (dy, dx) };
        // The first batches stay inside the first levels, where no row wraps.
        let (range, levels) = if index < 32 { (400..600, 0..8) } else { (-1500..2500, -8..40) };
        let point = [(); 3].map(|()| (2 * random.i32(range.clone()) + 1) as f32 / 2048.0);
        let lod = (2 * random.i32(levels) + 1) as f32 / 16.0;
        Probe { point, slice: random.u32(..4), dx, dy, lod, reference: random.f32() }
    };
    (0..200).map(probe).collect()
}

/// Probes at these points of a plane.
pub fn probes_at(points: impl IntoIterator<Item = [f32; 2]>, lod: f32) -> Vec<Probe> {
    points.into_iter().map(|[x, y]| Probe { point: [x, y, 0.0], lod, ..Probe::default() }).collect()
}
