//! Turns a model's images into mipmapped textures, once for each way in which they are used.

use rayon::prelude::*;
use smalti::{AddressMode, Device, MipFilter, PixelFormat, SamplerDescriptor, Texture, TextureDescriptor};
use smalti_formats::{Filter, Image, Sampler, Wrap};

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

/// Uploads each image in each of its encodings, and frees it. The result has the shape of `encodings`.
pub(super) fn upload(
    device: &Device,
    images: Vec<Image>,
    encodings: &[Vec<Encoding>],
) -> Result<Vec<Vec<Texture>>, Error> {
    let each = |(image, encodings): (Image, &Vec<Encoding>)| -> Result<Vec<Texture>, Error> {
        encodings.iter().map(|&encoding| first_level(device, &image, encoding)).collect()
    };
    let textures: Result<Vec<_>, _> = device.install(|| images.into_par_iter().zip(encodings).map(each).collect())?;
    let textures = textures?;
    let mut commands = device.queue().command_buffer("mipmaps");
    for texture in textures.iter().flatten() {
        commands.blit_pass("mipmaps").generate_mipmaps(texture)?;
    }
    commands.commit().wait()?;
    Ok(textures)
}

fn first_level(device: &Device, image: &Image, encoding: Encoding) -> Result<Texture, Error> {
    let format = if encoding == Encoding::Linear { PixelFormat::Rgba8Unorm } else { PixelFormat::Rgba8UnormSrgb };
    let descriptor = TextureDescriptor::new_2d(format, image.width, image.height).mipmapped().label(&image.name);
    let texture = device.texture(&descriptor)?;
    let texels = image.rgba.as_chunks::<4>().0;
    if encoding == Encoding::Coverage && texels.iter().any(|texel| texel[3] != 255) {
        texture.write(&premultiplied(texels))?;
    } else {
        texture.write(&image.rgba)?;
    }
    Ok(texture)
}

fn premultiplied(texels: &[[u8; 4]]) -> Vec<[u8; 4]> {
    let srgb = SrgbTable::new();
    let each = |&texel: &[u8; 4]| match texel {
        [.., 255] => texel,
        [.., 0] => [0; 4],
        [r, g, b, a] => {
            let [r, g, b] = [r, g, b].map(|code| srgb.encode(srgb.decode(code) * f32::from(a) / 255.0));
            [r, g, b, a]
        }
    };
    texels.iter().map(each).collect()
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
