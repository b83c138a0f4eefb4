//! A model's materials on the device, and how shaders read them.

mod atlas;
#[allow(missing_docs, reason = "only `export` shows it")]
mod factors;
mod inputs;
mod pictures;
mod read;

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use smalti::{ArgumentBuffer, Bindings, Buffer, Device, Sampler, Texture};
use smalti_formats::{Image, Model};

pub use factors::{Factors, Slot};
pub(crate) use inputs::Inputs;
use pictures::Encoding;
pub(crate) use read::Material;
pub use read::Recolor;

use crate::Error;

/// A material's use of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[allow(missing_docs, reason = "only `export` shows it")]
pub struct Map {
    pub picture: u32,
    pub uv_set: u32,
    /// The columns of the transform of the coordinates.
    pub transform: [[f32; 2]; 3],
}

/// What a [`Map`] samples.
#[derive(Clone, Debug)]
pub struct Picture {
    /// With all its mip levels. If its material has alpha, a base colour is premultiplied.
    pub texture: Texture,
    /// The same for pictures that share their texture.
    pub texture_key: [usize; 2],
    /// As the file has it.
    pub sampler: smalti_formats::Sampler,
    /// The most samples along a stretched footprint.
    pub anisotropy: u32,
}

/// A model's materials, in its order. Bind it to shade with them.
#[derive(Clone, Debug, Bindings)]
pub(crate) struct Materials {
    factors: Buffer<Factors>,
    maps: Buffer<Map>,
    pictures: ArgumentBuffer<(Texture, Sampler)>,
}

impl Materials {
    /// Uploads the materials, and the images that they use. A texture whose image is missing or empty is left out.
    /// The pictures are also listed for other back ends.
    /// `images` stands for the model's own.
    pub fn new(device: &Device, model: &Model, images: Vec<Image>) -> Result<(Self, Vec<Picture>), Error> {
        let materials = &model.materials;
        let mut encodings = vec![Vec::new(); images.len()];
        let mut all_factors = Vec::with_capacity(materials.len());
        let mut maps = Vec::new();
        let mut pictures = Vec::new();
        let mut numbers = HashMap::new();
        for material in materials {
            let mut factors = Factors::new(material);
            for (slot, texture) in Slot::used_by(material) {
                if images.get(texture.image).is_none_or(|image| image.rgba.is_empty()) {
                    continue;
                }
                let variant = place_in(&mut encodings[texture.image], encoding(slot, &factors));
                let key = (texture.image, variant, texture.sampler);
                let picture = *numbers.entry(key).or_insert_with(|| {
                    pictures.push(key);
                    pictures.len() as u32 - 1
                });
                factors.maps[slot as usize] = maps.len() as u32;
                factors.uv_sets |= 1 << (texture.uv_set % 2);
                maps.push(Map {
                    picture,
                    uv_set: texture.uv_set as u32 % 2,
                    transform: texture.transform.to_cols_array_2d(),
                });
            }
            all_factors.push(factors);
        }
        let mappings = atlas::mappings(model, images.len());
        let textures = pictures::upload(device, images, &encodings, &mappings)?;
        let listed = pictures.into_iter().map(|(image, variant, sampler)| Picture {
            texture: textures[image][variant].clone(),
            texture_key: [image, variant],
            sampler,
            anisotropy: pictures::anisotropy(sampler),
        });
        let listed: Vec<_> = listed.collect();
        let pictures = listed.iter().map(|Picture { texture, sampler, .. }| {
            Ok((texture.clone(), device.sampler(&pictures::sampler_descriptor(*sampler))?))
        });
        let materials = Self {
            factors: device.buffer("materials", all_factors)?,
            maps: device.buffer("texture maps", maps)?,
            pictures: device.argument_buffer("pictures", pictures.collect::<Result<Vec<_>, Error>>()?)?,
        };
        Ok((materials, listed))
    }

    pub fn tables(&self) -> (Vec<Factors>, Vec<Map>) {
        (self.factors.to_vec(), self.maps.to_vec())
    }
}

fn encoding(slot: Slot, factors: &Factors) -> Encoding {
    match slot {
        Slot::BaseColor if factors.has(Factors::MASK | Factors::BLEND) => Encoding::Coverage,
        _ if slot.is_srgb() => Encoding::Srgb,
        _ => Encoding::Linear,
    }
}

/// Where `encoding` is in the list, to which it is added if it is new.
fn place_in(list: &mut Vec<Encoding>, encoding: Encoding) -> usize {
    list.iter().position(|&listed| listed == encoding).unwrap_or_else(|| {
        list.push(encoding);
        list.len() - 1
    })
}
