//! Light from a panorama: a cube map whose mip levels hold it as ever rougher surfaces reflect it.
//!
//! The blur is GGX importance sampling of a mipmapped copy, where each sample reads the level that matches its share of
//! the lobe (Křivánek and Colbert, 2008). The last level, at a roughness of 1, is the diffuse light.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use rayon::prelude::*;
use smalti::{
    AddressMode, Bindings, ComputeGroup, ComputeShader, Device, Float, InShader, Lanes, PixelFormat, Sampler,
    SamplerDescriptor, Texture, TextureDescriptor, UInt, Vec2, Vec3, Vec4, WritableImage, shader,
};

use crate::look::Dispatch;
use crate::{Environment, Error};

const FACE_SIZE: u32 = 256;
/// The samples for each texel of each blurred level.
const SAMPLES: [u32; 5] = [24, 96, 256, 1024, 4096];

/// A prepared [`Environment`]. In its space y is up, and the middle of the picture lies toward -z.
#[derive(Clone, Debug, Bindings)]
pub(crate) struct Panorama {
    pub(super) cube: Texture,
    sampler: Sampler,
}

impl Panorama {
    /// The panorama of an environment, which keeps it for later frames.
    pub fn of(device: &Device, environment: &Environment) -> Result<Self, Error> {
        let modes = [AddressMode::Repeat, AddressMode::ClampToEdge, AddressMode::ClampToEdge];
        let sampler = device.sampler(&SamplerDescriptor::trilinear().address_modes(modes))?;
        let cube = match environment.prepared.get() {
            Some(cube) => cube,
            None => {
                let cube = Self::prefilter(device, environment, &sampler)?;
                environment.prepared.get_or_init(|| cube)
            }
        };
        Ok(Self { cube: cube.clone(), sampler })
    }

    fn prefilter(device: &Device, environment: &Environment, sampler: &Sampler) -> Result<Texture, Error> {
        let descriptor = TextureDescriptor::new_cube(PixelFormat::Rgba32Float, FACE_SIZE).label("environment");
        let sharp = device.texture(&descriptor.clone().mipmapped())?;
        let cube = device.texture(&descriptor.mip_levels(SAMPLES.len() as u32 + 1))?;

        let mut commands = device.queue().command_buffer("environment");
        let flat = reduced(device, environment)?;
        let bindings = (flat, sampler.clone(), sharp.writable(0));
        Dispatch::new("environment cube", Fold, bindings, sharp.size(0)).record(device, &mut commands)?;
        commands.blit_pass("environment").generate_mipmaps(&sharp)?;
        for level in 0..cube.mip_levels() {
            let bindings = (sharp.clone(), sampler.clone(), cube.writable(level));
            Dispatch::new("environment blur", Blur::new(level), bindings, cube.size(level))
                .record(device, &mut commands)?;
        }
        commands.commit().wait()?;
        Ok(cube)
    }
}

impl PanoramaInShader {
    #[inline(always)]
    pub(super) fn radiance<S: Lanes>(&self, direction: Vec3<S>, roughness: Float<S>) -> Vec3<S> {
        self.cube.sample(&self.sampler, direction, roughness * SAMPLES.len() as f32).xyz()
    }
}

/// The panorama, averaged down to about the cube's resolution, so that a small sun is neither missed nor doubled.
fn reduced(device: &Device, environment: &Environment) -> Result<Texture, Error> {
    let [width, height] = environment.size().map(|side| side as usize);
    let [columns, rows] = [width.min(4 * FACE_SIZE as usize), height.min(2 * FACE_SIZE as usize)];
    let mean = |index: usize| {
        let span = |at: usize, from: usize, to: usize| at * from / to..(at + 1) * from / to;
        let across = span(index % columns, width, columns);
        let down = span(index / columns, height, rows);
        let count = (across.len() * down.len()) as f32;
        let texels = down.flat_map(|row| &environment.texels()[row * width..][across.clone()]);
        (texels.map(|&texel| glam::Vec3::from(texel)).sum::<glam::Vec3>() / count).extend(1.0).to_array()
    };
    let texels: Vec<[f32; 4]> = device.install(|| (0..columns * rows).into_par_iter().map(mean).collect())?;
    let texture = device.texture(&TextureDescriptor::new_2d(PixelFormat::Rgba32Float, columns as u32, rows as u32))?;
    texture.write(&texels)?;
    Ok(texture)
}

/// The unit direction of a place inside a texel of a cube map.
#[inline(always)]
fn direction<S: Lanes>([x, y, face]: [UInt<S>; 3], inside: [f32; 2], size: u32) -> Vec3<S> {
    let Vec2 { x: u, y: v } = (Vec2::new(x.to_float(), y.to_float()) + inside) * (2.0 / size as f32) - 1.0;
    let sign = (face & 1).eq(0).select(Float::from(1.0), -1.0);
    let on_y_or_z = face.lt(4).select(Vec3::new(u, sign, v * sign), Vec3::new(u * sign, -v, sign));
    face.lt(2).select(Vec3::new(sign, -v, -u * sign), on_y_or_z).normalize()
}

/// Folds the panorama into a cube.
struct Fold;

#[shader]
impl ComputeShader for Fold {
    type Bindings = (Texture, Sampler, WritableImage);
    const THREADS: [u32; 3] = [16, 4, 1];

    fn compute<S: Lanes>(&self, (flat, sampler, cube): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let mut sum = Vec4::from(0.0);
            for inside in [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]] {
                let Vec3 { x, y, z } = direction(threads.position_in_grid(), inside, FACE_SIZE);
                sum += flat.sample(sampler, Vec2::new(0.5 + x.atan2(-z) / TAU, y.acos() * FRAC_1_PI), 0.0);
            }
            cube.write(threads.position_in_grid(), sum * 0.25, threads.active());
        }
    }
}

/// Makes one level.
struct Blur {
    /// Directions around +z, each with the level that it reads. The z of a direction is its weight.
    samples: Vec<([f32; 3], f32)>,
}

impl Blur {
    fn new(level: u32) -> Self {
        let Some(&count) = SAMPLES.get((level as usize).wrapping_sub(1)) else {
            return Self { samples: vec![([0.0, 0.0, 1.0], 0.0)] };
        };
        let alpha2 = libm::powf(level as f32 / SAMPLES.len() as f32, 4.0);
        let texel_angle = 4.0 * PI / (6 * FACE_SIZE * FACE_SIZE) as f32;
        let sample = |index: u32| {
            let share = (index as f32 + 0.5) / count as f32;
            let half_cosine2 = (1.0 - share) / (1.0 + (alpha2 - 1.0) * share);
            let z = 2.0 * half_cosine2 - 1.0;
            let spread = 1.0 + (alpha2 - 1.0) * half_cosine2;
            let angle = 4.0 * PI * spread * spread / (alpha2 * count as f32);
            let radius = (1.0 - z * z).sqrt();
            let (sine, cosine) = libm::sincosf(index as f32 * crate::look::GOLDEN_ANGLE);
            (z > 0.0).then(|| ([radius * cosine, radius * sine, z], 0.5 * libm::log2f(angle / texel_angle) + 0.5))
        };
        Self { samples: (0..count).filter_map(sample).collect() }
    }
}

#[shader]
impl ComputeShader for Blur {
    type Bindings = (Texture, Sampler, WritableImage);
    const THREADS: [u32; 3] = [4, 4, 1];

    fn compute<S: Lanes>(&self, (sharp, sampler, level): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let normal = direction(threads.position_in_grid(), [0.5; 2], level.size()[0]);
            // No texel's centre lies on an axis.
            let across = normal.cross([0.0, 1.0, 0.0]).normalize();
            let along = normal.cross(across);
            let mut sum = Vec4::from(0.0);
            let mut weight = 0.0;
            for &([x, y, z], lod) in &self.samples {
                sum += sharp.sample(sampler, across * x + along * y + normal * z, lod) * z;
                weight += z;
            }
            level.write(threads.position_in_grid(), sum / weight, threads.active());
        }
    }
}
