//! Collects the pictures that materials use, and decodes them in parallel. One that fails costs a warning.
//!
//! Every header is read first, so that the `budget` can choose a size for each picture before any is decoded.

mod budget;
mod cutout;
mod decode;
mod encoded;
mod reduce;
mod stretch;
mod texels;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::PathBuf;

use budget::Demand;
pub use cutout::{Cutout, OpacityChannel};
use encoded::{Encoded, Fingerprint};
use rayon::prelude::*;
pub use stretch::even_out_long_pictures;
use texels::Content;

use crate::context::Context;
use crate::error::Result;
use crate::parallel::CollectVec;
use crate::{Error, ErrorKind, Image, Material, Model, Texture};

/// A picture is compared with at most this many that share its fingerprint, so that the work stays linear.
const MAX_LOOKALIKES: usize = 8;

#[derive(Default)]
pub struct PictureLoader<'a> {
    entries: Vec<Entry<'a>>,
    files: HashMap<PathBuf, usize>,
    lookalikes: HashMap<Fingerprint, Vec<usize>>,
    cutouts: HashMap<Cutout, usize>,
}

enum Entry<'a> {
    Encoded { name: String, encoded: Encoded<'a> },
    Cutout(Cutout),
}

/// Which channels of an image came from a file. The others are white, or opaque.
#[derive(Clone, Copy)]
pub struct Channels {
    pub color: bool,
    pub alpha: bool,
}

struct Picture {
    image: Image,
    channels: Channels,
}

/// The kinds of slot in which materials hold a picture. A renderer makes a texture for each.
#[derive(Clone, Copy, Default)]
struct Uses {
    base_color: bool,
    other_color: bool,
    data: bool,
}

impl<'a> PictureLoader<'a> {
    /// Returns the number for [`Texture::image`]. Pictures that have the same bytes have one number.
    pub fn add(&mut self, name: &str, bytes: Cow<'a, [u8]>) -> usize {
        self.add_encoded(name, Encoded::Bytes(bytes))
    }

    /// Adds a file once, however it is named. `found` is the result of looking for it.
    pub fn add_file(&mut self, name: &str, found: Result<PathBuf>, context: &Context) -> Result<Option<usize>> {
        let added = found.and_then(|path| {
            if let Some(&number) = self.files.get(&path) {
                return Ok(number);
            }
            let number = self.add_encoded(name, Encoded::of_file(&path, context)?);
            self.files.insert(path, number);
            Ok(number)
        });
        warn_and_skip(added, name, context)
    }

    /// Adds a picture that is made of two that have been added.
    pub fn add_cutout(&mut self, cutout: Cutout) -> usize {
        *self.cutouts.entry(cutout).or_insert_with(|| {
            self.entries.push(Entry::Cutout(cutout));
            self.entries.len() - 1
        })
    }

    fn add_encoded(&mut self, name: &str, encoded: Encoded<'a>) -> usize {
        // A file that cannot be read gets its warning when it is decoded.
        if let Ok(fingerprint) = encoded.fingerprint() {
            let lookalikes = self.lookalikes.entry(fingerprint).or_default();
            let is_same = |&&number: &&usize| match &self.entries[number] {
                Entry::Encoded { encoded: other, .. } => encoded.equals(other).unwrap_or(false),
                Entry::Cutout(_) => false,
            };
            if let Some(&number) = lookalikes.iter().take(MAX_LOOKALIKES).find(is_same) {
                return number;
            }
            lookalikes.push(self.entries.len());
        }
        self.entries.push(Entry::Encoded { name: name.into(), encoded });
        self.entries.len() - 1
    }

    /// Fills [`Model::images`], and takes the textures that failed out of the materials. Returns the channels of each
    /// image.
    pub fn decode_into(self, model: &mut Model, context: &Context) -> Result<Vec<Channels>> {
        let mut uses = vec![Uses::default(); self.entries.len()];
        model.materials.iter_mut().for_each(|material| note_uses(material, &mut uses));
        let mut pictures = if context.options.decode_images {
            let mut demands = self.demands(&uses, context)?;
            let batches = budget::fit(&mut demands, context)?;
            model.is_reduced |= demands.iter().any(Demand::is_reduced_for_memory);
            self.decode(batches.into_iter().map(|range| &demands[range]), context)?
        } else {
            self.names_only()
        };
        for (number, entry) in self.entries.iter().enumerate() {
            if let Entry::Cutout(cutout) = entry {
                pictures[number] = cutout.make(&pictures)?;
            }
        }

        let mut channels = Vec::new();
        let mut keep = |picture: Picture| {
            channels.push(picture.channels);
            model.images.push(picture.image);
            model.images.len() - 1
        };
        let used = pictures.into_iter().zip(uses).map(|(picture, uses)| picture.filter(|_| uses.count() > 0));
        let numbers: Vec<Option<usize>> = used.map(|picture| picture.map(&mut keep)).collect();
        for slot in model.materials.iter_mut().flat_map(texture_slots) {
            *slot = slot.and_then(|texture| Some(Texture { image: numbers[texture.image]?, ..texture }));
        }
        Ok(channels)
    }

    fn names_only(&self) -> Vec<Option<Picture>> {
        let picture = |entry: &Entry| match entry {
            Entry::Encoded { name, .. } => Some(Picture {
                image: Image { name: name.clone(), ..Image::default() },
                channels: Channels { color: true, alpha: false },
            }),
            Entry::Cutout(_) => None,
        };
        self.entries.iter().map(picture).collect()
    }

    /// A picture for each entry but the cutouts, unless it failed.
    fn decode<'d>(
        &self,
        batches: impl Iterator<Item = &'d [Demand<'d>]>,
        context: &Context,
    ) -> Result<Vec<Option<Picture>>> {
        let mut pictures: Vec<Option<Picture>> = self.entries.iter().map(|_| None).collect();
        for batch in batches {
            let decode = |demand: &Demand| {
                let picture = decode::picture(demand.encoded, &demand.header, demand.size, demand.content);
                warn_and_skip(picture, demand.name, context)
            };
            for (demand, picture) in batch.iter().zip(batch.par_iter().with_max_len(1).map(decode).collect_vec()) {
                let Some(mut picture) = picture? else { continue };
                demand.warn_if_reduced(context);
                picture.image.name = demand.name.into();
                pictures[demand.number] = Some(picture);
            }
        }
        Ok(pictures)
    }

    /// What each picture whose header can be read will take.
    fn demands(&self, uses: &[Uses], context: &Context) -> Result<Vec<Demand<'_>>> {
        let mut demands: Vec<Option<Demand>> = Vec::new();
        for (number, (entry, uses)) in self.entries.iter().zip(uses).enumerate() {
            let demand = match entry {
                Entry::Encoded { name, encoded } => {
                    let header = warn_and_skip(decode::header(encoded, name), name, context)?;
                    header.map(|header| Demand::new(number, name, encoded, header, uses.content(), uses.count()))
                }
                Entry::Cutout(Cutout { color, opacity, .. }) => {
                    if let Some(demand) = color.and_then(|color| demands[color].as_mut()) {
                        demand.content = Content::Color;
                    }
                    // A cutout is a further image of the size of its larger source.
                    let texels = |&source: &usize| demands[source].as_ref().map(Demand::texels);
                    let larger = color.iter().chain([opacity]).copied().max_by_key(texels);
                    if let Some(demand) = larger.and_then(|source| demands[source].as_mut()) {
                        demand.images += 1;
                        demand.textures += uses.count();
                    }
                    None
                }
            };
            demands.push(demand);
        }
        Ok(demands.into_iter().flatten().collect())
    }
}

impl Uses {
    fn content(self) -> Content {
        if self.base_color || self.other_color { Content::Color } else { Content::Data }
    }

    fn count(self) -> u64 {
        u64::from(self.base_color) + u64::from(self.other_color) + u64::from(self.data)
    }
}

fn note_uses(material: &mut Material, uses: &mut [Uses]) {
    let base_color = material.base_color_texture;
    let other_colors = [
        material.emissive_texture,
        material.specular_glossiness.as_ref().and_then(|layer| layer.texture),
        material.specular.as_ref().and_then(|layer| layer.color_texture),
        material.sheen.as_ref().and_then(|layer| layer.color_texture),
    ];
    for texture in texture_slots(material).into_iter().filter_map(|slot| *slot) {
        let uses = &mut uses[texture.image];
        let is_base_color = base_color == Some(texture);
        let is_other_color = other_colors.contains(&Some(texture));
        uses.base_color |= is_base_color;
        uses.other_color |= is_other_color;
        uses.data |= !is_base_color && !is_other_color;
    }
}

/// Turns the failure of the picture `name` into a warning and `None`. An exceeded limit stays an error, and so does a
/// lack of memory.
pub fn warn_and_skip<T>(result: Result<T>, name: &str, context: &Context) -> Result<Option<T>> {
    match result.map_err(|error: Error| error.at(format_args!("texture {name}"))) {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.kind() == ErrorKind::Limit => Err(error),
        Err(error) => {
            context.warn(format_args!("{error}; drawing without it"));
            context.note_omission(&error);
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
