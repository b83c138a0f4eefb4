//! Materials as bind groups, which are made when a draw first needs them.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use smalti_core::PixelFormat;
use smalti_formats::{Filter, Sampler, Wrap};
use smalti_scene::export::{self, Factors, Map, Picture, Slot};
use smalti_scene::{Error, Scene};
use wgpu::{
    AddressMode, BufferUsages, FilterMode, MipmapFilterMode, SamplerDescriptor, ShaderStages, TextureFormat,
    TextureView, TextureViewDimension,
};

use crate::Gpu;
use crate::resources::{Bound, Group};

/// A bit for each [`Slot`].
pub(crate) type Slots = u32;

/// What shaders read of a material. The default is nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    pub material: Option<usize>,
    pub slots: Slots,
}

pub(crate) struct Materials {
    pub factors: Vec<Factors>,
    maps: Vec<Map>,
    pictures: Vec<Picture>,
    textures: HashMap<[usize; 2], TextureView>,
    samplers: HashMap<Sampler, wgpu::Sampler>,
    groups: HashMap<Reading, Group>,
}

/// `Material` in `shaders/look/material.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniform {
    vectors: [[f32; 4]; 4],
    scalars: [f32; 12],
    maps: [MapUniform; Slot::COUNT],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MapUniform {
    transform: [[f32; 2]; 3],
    uv_set: u32,
    anisotropy: f32,
}

/// The binding of a slot's texture; that of its sampler is the next.
pub(crate) fn binding_of(slot: usize) -> u32 {
    1 + 2 * slot as u32
}

/// The slots that have a map.
pub(crate) fn filled_slots(factors: &Factors) -> Slots {
    (0..).zip(factors.maps).map(|(slot, map)| Slots::from(map != Factors::NO_MAP) << slot).sum()
}

impl Materials {
    pub fn new(scene: &Scene) -> Self {
        let (factors, maps) = export::materials(scene);
        let pictures = export::pictures(scene).to_vec();
        let (textures, samplers, groups) = Default::default();
        Self { factors, maps, pictures, textures, samplers, groups }
    }

    pub fn forget_uploads(&mut self) {
        (self.textures, self.samplers, self.groups) = Default::default();
    }

    pub fn group(&mut self, gpu: &Gpu, reading: Reading) -> Result<Group, Error> {
        if let Some(group) = self.groups.get(&reading) {
            return Ok(group.clone());
        }
        let factors = reading.material.map_or_else(Factors::zeroed, |material| self.factors[material]);
        let mut uniform = Uniform::new(&factors);
        let mut sampled = Vec::new();
        for slot in (0..Slot::COUNT).filter(|slot| reading.slots >> slot & 1 != 0) {
            let Map { picture, uv_set, transform } = self.maps[factors.maps[slot] as usize];
            let picture = self.pictures[picture as usize].clone();
            uniform.maps[slot] = MapUniform { transform, uv_set, anisotropy: picture.anisotropy as f32 };
            let sampler = self.samplers.entry(picture.sampler).or_insert_with(|| sampler(gpu, picture.sampler)).clone();
            sampled.push((binding_of(slot), self.texture(gpu, &picture)?, sampler));
        }
        let buffer = gpu.buffer("material", &[uniform], BufferUsages::UNIFORM);
        let mut entries = vec![(0, ShaderStages::FRAGMENT, Bound::Uniform(&buffer))];
        for (binding, view, sampler) in &sampled {
            entries.push((*binding, ShaderStages::FRAGMENT, Bound::Filtered(view, TextureViewDimension::D2)));
            entries.push((binding + 1, ShaderStages::FRAGMENT, Bound::Sampler(sampler)));
        }
        Ok(self.groups.entry(reading).or_insert(gpu.group(&entries)).clone())
    }

    fn texture(&mut self, gpu: &Gpu, picture: &Picture) -> Result<TextureView, Error> {
        if let Some(view) = self.textures.get(&picture.texture_key) {
            return Ok(view.clone());
        }
        let is_srgb = picture.texture.format() == PixelFormat::Rgba8UnormSrgb;
        let format = if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
        let view =
            super::copy_texture(gpu, &picture.texture, format, 1, |bytes| bytes)?.create_view(&Default::default());
        Ok(self.textures.entry(picture.texture_key).or_insert(view).clone())
    }
}

impl Uniform {
    fn new(of: &Factors) -> Self {
        let vectors = [
            (of.emissive, of.ior),
            (of.reflectance, of.specular),
            (of.sheen_color, of.sheen_roughness),
            // Shaders need not have an infinity.
            (of.absorption.map(|part| part.max(f32::MIN)), of.thickness),
        ];
        let used = [
            of.cutoff,
            of.metallic,
            of.roughness,
            of.normal_scale,
            of.occlusion_strength,
            of.clearcoat,
            of.clearcoat_roughness,
            of.clearcoat_normal_scale,
            of.transmission,
        ];
        let mut uniform = Self { vectors: vectors.map(|([x, y, z], w)| [x, y, z, w]), ..Self::zeroed() };
        uniform.scalars[..used.len()].copy_from_slice(&used);
        uniform
    }
}

fn sampler(gpu: &Gpu, sampler: Sampler) -> wgpu::Sampler {
    let filter = |filter| if filter == Filter::Linear { FilterMode::Linear } else { FilterMode::Nearest };
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => AddressMode::Repeat,
        Wrap::MirroredRepeat => AddressMode::MirrorRepeat,
        Wrap::ClampToEdge => AddressMode::ClampToEdge,
    });
    let blends_levels = sampler.mip_filter == Some(Filter::Linear);
    gpu.device.create_sampler(&SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter(sampler.mag_filter),
        min_filter: filter(sampler.min_filter),
        mipmap_filter: if blends_levels { MipmapFilterMode::Linear } else { MipmapFilterMode::Nearest },
        // This stays on the first level, and still tells a small picture from a large one.
        lod_max_clamp: if sampler.mip_filter.is_none() { 0.25 } else { 32.0 },
        ..SamplerDescriptor::default()
    })
}
