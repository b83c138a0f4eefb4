//! Materials as the fragment stage sees them, and their textures.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use smalti::{
    AddressMode, ArgumentBuffer, Bindings, CommandBuffer, Constant, Device, Filter, MipFilter, PixelFormat, Sampler,
    SamplerDescriptor, Texture, TextureDescriptor,
};
use smalti_formats::{self as formats, AlphaMode, Image, Material, Wrap};

use crate::Error;

/// One material.
#[derive(Bindings)]
pub(crate) struct Paint {
    pub base_color: Constant<[f32; 4]>,
    pub base_color_map: Option<Map>,
    /// The least alpha that a masked material draws.
    pub alpha_cutoff: Constant<f32>,
}

impl PaintBound {
    #[inline(always)]
    pub fn has_maps(&self) -> bool {
        self.base_color_map.is_some()
    }
}

/// A texture, and how a material lays it on a mesh.
#[derive(Bindings)]
pub(crate) struct Map {
    pub texture: Texture,
    pub sampler: Sampler,
    pub mapping: Constant<Mapping>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Mapping {
    /// The columns of the coordinates' transform: for u, for v, and the shift.
    pub transform: [[f32; 2]; 3],
    pub uv_set: u32,
}

/// One paint for each material. Only the images that they use become textures.
pub(super) fn paints(
    device: &Device,
    materials: &[Material],
    images: Vec<Image>,
) -> Result<ArgumentBuffer<Paint>, Error> {
    let mipmaps = device.queue().command_buffer("mipmaps");
    let mut maps = Maps { device, images, textures: HashMap::new(), mipmaps };
    let paint = |material: &Material| {
        Ok(Paint {
            base_color: Constant(material.base_color),
            base_color_map: maps.get(material.base_color_texture, PixelFormat::Rgba8UnormSrgb)?,
            alpha_cutoff: Constant(if let AlphaMode::Mask { cutoff } = material.alpha_mode { cutoff } else { 0.0 }),
        })
    };
    let paints: Vec<_> = materials.iter().map(paint).collect::<Result<_, Error>>()?;
    drop(maps.images);
    maps.mipmaps.commit().wait()?;
    Ok(device.argument_buffer("materials", paints)?)
}

/// Makes each image into a texture once for each format that it is read in.
struct Maps<'a> {
    device: &'a Device,
    images: Vec<Image>,
    textures: HashMap<(usize, PixelFormat), Texture>,
    mipmaps: CommandBuffer,
}

impl Maps<'_> {
    /// An image that was not decoded gives no map.
    fn get(&mut self, used: Option<formats::Texture>, format: PixelFormat) -> Result<Option<Map>, Error> {
        let is_decoded = |used: &formats::Texture| self.images.get(used.image).is_some_and(|image| image.width > 0);
        let Some(used) = used.filter(is_decoded) else { return Ok(None) };
        let mapping = Mapping { transform: used.transform.to_cols_array_2d(), uv_set: used.uv_set.min(1) as u32 };
        let (texture, sampler) = (self.texture(used.image, format)?, self.device.sampler(&sampler(used.sampler))?);
        Ok(Some(Map { texture, sampler, mapping: Constant(mapping) }))
    }

    fn texture(&mut self, index: usize, format: PixelFormat) -> Result<Texture, Error> {
        if let Some(texture) = self.textures.get(&(index, format)) {
            return Ok(texture.clone());
        }
        let Image { name, width, height, rgba } = &self.images[index];
        let texture =
            self.device.texture(&TextureDescriptor::new_2d(format, *width, *height).mipmapped().label(name))?;
        texture.write(rgba)?;
        self.mipmaps.blit_pass(name).generate_mipmaps(&texture)?;
        self.textures.insert((index, format), texture.clone());
        Ok(texture)
    }
}

fn sampler(sampler: formats::Sampler) -> SamplerDescriptor {
    let filter = |filter| if filter == formats::Filter::Linear { Filter::Linear } else { Filter::Nearest };
    let [u, v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => AddressMode::Repeat,
        Wrap::MirroredRepeat => AddressMode::MirrorRepeat,
        Wrap::ClampToEdge => AddressMode::ClampToEdge,
    });
    let mip_filter = match sampler.mip_filter {
        None => MipFilter::None,
        Some(formats::Filter::Nearest) => MipFilter::Nearest,
        Some(formats::Filter::Linear) => MipFilter::Linear,
    };
    SamplerDescriptor::default()
        .min_filter(filter(sampler.min_filter))
        .mag_filter(filter(sampler.mag_filter))
        .mip_filter(mip_filter)
        .address_modes([u, v, u])
}
