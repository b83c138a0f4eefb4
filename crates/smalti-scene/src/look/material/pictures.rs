//! Turns a model's images into mipmapped textures, once for each way in which they are used.

use rayon::prelude::*;
use smalti::{AddressMode, Device, MipFilter, PixelFormat, SamplerDescriptor, Texture, TextureDescriptor};
use smalti_formats::{Filter, Image, Sampler, Wrap};

use super::atlas::{self, Mapping};
use crate::Error;
use crate::settings::SrgbTable;

/// Samples along a stretched footprint. Four keep a floor or a label sharp, at little cost.
const ANISOTROPY: u32 = 4;

/// What the bytes of an image mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Encoding {
    Linear,
    Srgb,
    /// sRGB, multiplied by alpha on upload, so that filtering takes no colour from texels that are not seen.
    Coverage,
}

/// Uploads each image in each of its encodings, and frees it. The result has the shape of `encodings`. `mappings` has
/// the meshes of each image that may be an atlas.
pub(super) fn upload(
    device: &Device,
    images: Vec<Image>,
    encodings: &[Vec<Encoding>],
    mappings: &[Vec<Mapping>],
) -> Result<Vec<Vec<Texture>>, Error> {
    let each = |(index, image): (usize, Image)| upload_one(device, image, &encodings[index], &mappings[index]);
    let uploads: Result<Vec<_>, _> = device.install(|| images.into_par_iter().enumerate().map(each).collect())?;
    let uploads = uploads?;
    let mut commands = device.queue().command_buffer("mipmaps");
    for upload in uploads.iter().flatten().filter(|upload| !upload.has_mipmaps) {
        commands.blit_pass("mipmaps").generate_mipmaps(&upload.texture)?;
    }
    commands.commit().wait()?;
    Ok(uploads.into_iter().map(|uploads| uploads.into_iter().map(|upload| upload.texture).collect()).collect())
}

struct Upload {
    texture: Texture,
    /// If not, only its first level is written.
    has_mipmaps: bool,
}

fn upload_one(
    device: &Device,
    mut image: Image,
    encodings: &[Encoding],
    mappings: &[Mapping],
) -> Result<Vec<Upload>, Error> {
    let used_texels = atlas::used_texels(&image, mappings);
    // Premultiplying changes the image, which saves a copy of it, so that encoding comes last.
    let mut order: Vec<usize> = (0..encodings.len()).collect();
    order.sort_by_key(|&index| encodings[index] == Encoding::Coverage);
    let mut uploads: Vec<Option<Upload>> = encodings.iter().map(|_| None).collect();
    for index in order {
        let encoding = encodings[index];
        if encoding == Encoding::Coverage {
            premultiply(image.rgba.as_chunks_mut().0);
        }
        let format = if encoding == Encoding::Linear { PixelFormat::Rgba8Unorm } else { PixelFormat::Rgba8UnormSrgb };
        let descriptor = TextureDescriptor::new_2d(format, image.width, image.height).mipmapped().label(&image.name);
        let texture = device.texture(&descriptor)?;
        texture.write(&image.rgba)?;
        let used_texels = used_texels.as_ref().filter(|_| encoding != Encoding::Linear);
        if let Some(used_texels) = used_texels {
            atlas::write_mipmaps(&texture, &image, used_texels)?;
        }
        uploads[index] = Some(Upload { texture, has_mipmaps: used_texels.is_some() });
    }
    Ok(uploads.into_iter().flatten().collect())
}

fn premultiply(texels: &mut [[u8; 4]]) {
    let srgb = SrgbTable::new();
    for texel in texels {
        match *texel {
            [.., 255] => {}
            [.., 0] => *texel = [0; 4],
            [r, g, b, a] => {
                let [r, g, b] = [r, g, b].map(|code| srgb.encode(srgb.decode(code) * f32::from(a) / 255.0));
                *texel = [r, g, b, a];
            }
        }
    }
}

pub(super) fn sampler_descriptor(sampler: Sampler) -> SamplerDescriptor {
    let filter = |filter| if filter == Filter::Linear { smalti::Filter::Linear } else { smalti::Filter::Nearest };
    let [u, v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => AddressMode::Repeat,
        Wrap::MirroredRepeat => AddressMode::MirrorRepeat,
        Wrap::ClampToEdge => AddressMode::ClampToEdge,
    });
    let mip_filter = match sampler.mip_filter {
        None => MipFilter::None,
        Some(Filter::Nearest) => MipFilter::Nearest,
        Some(Filter::Linear) => MipFilter::Linear,
    };
    SamplerDescriptor::default()
        .min_filter(filter(sampler.min_filter))
        .mag_filter(filter(sampler.mag_filter))
        .mip_filter(mip_filter)
        .address_modes([u, v, AddressMode::ClampToEdge])
        .max_anisotropy(anisotropy(sampler))
}

pub(super) fn anisotropy(sampler: Sampler) -> u32 {
    let is_smooth = sampler.min_filter == Filter::Linear && sampler.mag_filter == Filter::Linear;
    if is_smooth && sampler.mip_filter.is_some() { ANISOTROPY } else { 1 }
}
