//! The light of `pbr`: the file's own lights for each frame, and a panorama once.

use std::sync::Arc;

use half::f16;
use smalti_scene::export::{Punctual, View};
use smalti_scene::{Environment, Error};
use wgpu::{
    Buffer, BufferUsages, FilterMode, MipmapFilterMode, Sampler, SamplerDescriptor, TextureFormat, TextureView,
    TextureViewDescriptor, TextureViewDimension,
};

use crate::Gpu;

#[derive(Default)]
pub(crate) struct Lighting {
    pub lights: Option<Buffer>,
    pub panorama: Option<Panorama>,
    pub panorama_from_view: [[f32; 3]; 3],
}

#[derive(Clone)]
pub(crate) struct Panorama {
    pub cube: TextureView,
    pub sampler: Sampler,
    environment: Arc<Environment>,
}

impl Lighting {
    /// `last` keeps the panorama from frame to frame.
    pub fn new(gpu: &Gpu, view: &View<'_>, last: &mut Option<Panorama>) -> Result<Self, Error> {
        let light = view.light()?;
        let mut panorama = None;
        if let Some((cube, environment)) = light.panorama.as_ref().zip(view.settings.environment.as_ref()) {
            let kept = last.take().filter(|last| Arc::ptr_eq(&last.environment, environment));
            panorama = Some(last.insert(kept.map_or_else(|| Panorama::new(gpu, cube, environment), Ok)?).clone());
        }
        let lights: Vec<_> = light.lights.iter().map(words_of).collect();
        let lights = (!lights.is_empty()).then(|| gpu.buffer("lights", &lights, BufferUsages::STORAGE));
        Ok(Self { lights, panorama, panorama_from_view: light.panorama_from_view })
    }
}

impl Panorama {
    fn new(gpu: &Gpu, cube: &smalti_core::Texture, environment: &Arc<Environment>) -> Result<Self, Error> {
        // Not every adapter filters whole floats.
        let halve = |bytes: Vec<u8>| {
            let floats = bytes.as_chunks().0.iter().map(|&float| f32::from_ne_bytes(float).min(f16::MAX.to_f32()));
            floats.flat_map(|float| f16::from_f32(float).to_ne_bytes()).collect()
        };
        let as_cube = TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..Default::default() };
        let sampler = gpu.device.create_sampler(&SamplerDescriptor {
            mag_filter: FilterMode::Linear,
            min_filter: FilterMode::Linear,
            mipmap_filter: MipmapFilterMode::Linear,
            ..SamplerDescriptor::default()
        });
        let cube = super::copy_texture(gpu, cube, TextureFormat::Rgba16Float, 6, halve)?.create_view(&as_cube);
        Ok(Self { cube, sampler, environment: environment.clone() })
    }
}

/// `Punctual` in `shaders/look/light.wgsl`.
fn words_of(light: &Punctual) -> [[u32; 4]; 4] {
    let row = |vector: [f32; 3], last: u32| {
        let [x, y, z] = vector.map(f32::to_bits);
        [x, y, z, last]
    };
    [
        row(light.position, light.inverse_range2.to_bits()),
        row(light.direction, light.is_directional),
        row(light.intensity, 0),
        row([light.cone[0], light.cone[1], 0.0], 0),
    ]
}
