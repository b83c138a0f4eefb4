//! Collects the pictures that materials use, and decodes them in parallel. One that fails costs a warning.

mod decode;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::context::Context;
use crate::error::Result;
use crate::{Error, ErrorKind, Image, Material, Model, Texture, limits};

#[derive(Default)]
pub struct PictureLoader<'a> {
    encoded: Vec<(String, Cow<'a, [u8]>)>,
    files: HashMap<PathBuf, usize>,
}

impl<'a> PictureLoader<'a> {
    /// Returns the number for [`Texture::image`].
    pub fn add(&mut self, name: &str, bytes: Cow<'a, [u8]>) -> usize {
        self.encoded.push((name.into(), bytes));
        self.encoded.len() - 1
    }

    /// Adds a file once, however it is named. `found` is the result of looking for it.
    pub fn add_file(&mut self, name: &str, found: Result<PathBuf>, context: &Context) -> Result<Option<usize>> {
        let added = found.and_then(|path| {
            if let Some(&number) = self.files.get(&path) {
                return Ok(number);
            }
            let number = self.add(name, read(&path, context)?.into());
            self.files.insert(path, number);
            Ok(number)
        });
        warn_and_skip(added, name, context)
    }

    /// Fills [`Model::images`], and takes the textures that failed out of the materials.
    pub fn decode_into(self, model: &mut Model, context: &Context) -> Result<()> {
        let mut images: Vec<Option<Image>> = Vec::new();
        if context.options.decode_images {
            let mut readable = Vec::new();
            let mut texels = 0;
            for (name, bytes) in &self.encoded {
                let size = warn_and_skip(decode::size(bytes, name), name, context)?;
                let count = size.map_or(0, |[width, height]| u64::from(width) * u64::from(height));
                texels += count;
                limits::check(texels, limits::TEXELS, "texels in its textures")?;
                context.reserve(4 * count)?;
                readable.push(size.is_some());
            }
            let jobs = self.encoded.into_par_iter().zip(readable).with_max_len(1);
            let results =
                jobs.map(
                    |((name, bytes), readable)| {
                        if readable { warn_and_skip(decode::image(&bytes, &name), &name, context) } else { Ok(None) }
                    },
                );
            images = results.collect::<Result<_>>()?;
        } else {
            images.extend(self.encoded.into_iter().map(|(name, _)| Some(Image { name, ..Image::default() })));
        }
        let mut keep = |image| {
            model.images.push(image);
            model.images.len() - 1
        };
        let numbers: Vec<Option<usize>> = images.into_iter().map(|image| image.map(&mut keep)).collect();
        for slot in model.materials.iter_mut().flat_map(texture_slots) {
            *slot = slot.and_then(|texture| Some(Texture { image: numbers[texture.image]?, ..texture }));
        }
        Ok(())
    }
}

fn read(path: &Path, context: &Context) -> Result<Vec<u8>> {
    let source = context.companions.open(path)?;
    if !context.options.decode_images {
        return Ok(Vec::new());
    }
    // Look before reading all of a file that may be anything.
    decode::kind(&source.read(0..64)?, &path.to_string_lossy())?;
    limits::check(source.len(), 8 * u64::from(limits::TEXTURE_SIDE).pow(2), "bytes")?;
    Ok(source.whole(context)?.into_owned())
}

/// Turns the failure of the picture `name` into a warning and `None`. An exceeded limit stays an error.
pub fn warn_and_skip<T>(result: Result<T>, name: &str, context: &Context) -> Result<Option<T>> {
    match result.map_err(|error: Error| error.at(format_args!("texture {name}"))) {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.kind() == ErrorKind::Limit => Err(error),
        Err(error) => {
            context.warn(format_args!("{error}; drawing without it"));
            Ok(None)
        }
    }
}

/// Every place in which a material holds a texture.
pub fn texture_slots(material: &mut Material) -> Vec<&mut Option<Texture>> {
    let mut texture_slots = vec![
        &mut material.base_color_texture,
        &mut material.metallic_roughness_texture,
        &mut material.normal_texture,
        &mut material.occlusion_texture,
        &mut material.emissive_texture,
    ];
    texture_slots.extend(material.specular_glossiness.iter_mut().map(|layer| &mut layer.texture));
    texture_slots.extend(material.transmission.iter_mut().map(|layer| &mut layer.texture));
    texture_slots.extend(material.volume.iter_mut().map(|layer| &mut layer.thickness_texture));
    texture_slots.extend(material.specular.iter_mut().flat_map(|layer| [&mut layer.texture, &mut layer.color_texture]));
    texture_slots
        .extend(material.sheen.iter_mut().flat_map(|layer| [&mut layer.color_texture, &mut layer.roughness_texture]));
    if let Some(layer) = &mut material.clearcoat {
        texture_slots.extend([&mut layer.texture, &mut layer.roughness_texture, &mut layer.normal_texture]);
    }
    texture_slots
}
