//! From the entries of material libraries to a model's materials, as their writers meant them.

use std::collections::HashMap;
use std::sync::Arc;

use super::mtl::{Libraries, MapStatement, MtlEntry};
use crate::context::Context;
use crate::error::Result;
use crate::pictures::{Cutout, PictureLoader};
use crate::{AlphaMode, Image, Material, Model, Texture};

/// How far apart the linear channels of a grey may be, as a share of the largest.
const GREY_TOLERANCE: f32 = 0.02;
/// An alpha within this of 0 or 255 is clear or opaque. Lossy formats leave that much noise.
const ALPHA_TOLERANCE: u8 = 5;

/// Gives `model` a material for each of the names in `used`.
pub fn add(model: &mut Model, used: &[Arc<str>], libraries: &Libraries, context: &Context) -> Result<()> {
    context.reserve_geometry((used.len() * size_of::<Material>()) as u64)?;
    let entries = look_up(used, libraries);
    let mut pictures = PictureLoader::default();
    for (name, entry) in used.iter().zip(&entries) {
        if entry.is_none() && !libraries.lacks_one && !matches!(&**name, "" | "(null)" | "None" | "default") {
            context.warn(format_args!("material {name} is not defined"));
        }
        model.materials.push(match entry {
            Some(entry) => with_maps(entry, &mut pictures, context)?,
            None => Material { name: name.to_string(), ..Material::default() },
        });
    }
    let channels = pictures.decode_into(model, context)?;

    // What the factors mean depends on the maps that could be read.
    let mut alpha_modes = HashMap::new();
    let mut has_color_map = vec![false; used.len()];
    for ((material, entry), has_color_map) in model.materials.iter_mut().zip(entries).zip(&mut has_color_map) {
        let Some(entry) = entry else { continue };
        let image = material.base_color_texture.map(|texture| texture.image);
        *has_color_map = image.is_some_and(|image| channels[image].color);
        let map_mode = image.filter(|&image| channels[image].alpha).map_or(AlphaMode::Opaque, |image| {
            *alpha_modes.entry(image).or_insert_with(|| alpha_mode_of(&model.images[image]))
        });
        settle_color(material, entry, *has_color_map);
        settle_emission(material, entry);
        settle_alpha(material, entry, map_mode);
    }
    // A textured scan's vertex colours repeat the texture, and multiplying the two would darken it.
    for mesh in model.meshes.iter_mut().filter(|mesh| has_color_map[mesh.material] && mesh.uvs[0].is_some()) {
        mesh.colors = None;
    }
    Ok(())
}

/// The entry for each name, in any letter case.
fn look_up<'a>(used: &[Arc<str>], libraries: &'a Libraries) -> Vec<Option<&'a MtlEntry>> {
    let entries = &libraries.entries;
    let mut names: Vec<&String> = entries.keys().collect();
    names.sort();
    let folded: HashMap<String, &String> = names.iter().map(|&name| (name.to_lowercase(), name)).collect();
    // Some writers never say `usemtl` for their only material.
    let only = names.first().filter(|_| used.len() == 1 && names.len() == 1);
    let entry = |name: &str| entries.get(name).or_else(|| entries.get(*folded.get(&name.to_lowercase()).or(only)?));
    used.iter().map(|name| entry(name)).collect()
}

fn with_maps(entry: &MtlEntry, pictures: &mut PictureLoader, context: &Context) -> Result<Material> {
    let mut texture = |map: &Option<MapStatement>| -> Result<Option<Texture>> {
        let Some(MapStatement { name, texture, .. }) = map else { return Ok(None) };
        let image = pictures.add_file(name, context.companions.find(name, entry.library.as_deref()), context)?;
        Ok(image.map(|image| Texture { image, ..*texture }))
    };
    let mut material = entry.material.clone();
    material.base_color_texture = texture(&entry.color_map)?;
    material.emissive_texture = texture(&entry.emission_map)?;
    material.normal_texture = texture(&entry.normal_map)?;
    let color = material.base_color_texture;
    // A colour map that is named as the opacity map too is there for its alpha, never for its brightness.
    let opacity = texture(&entry.opacity_map)?.filter(|opacity| Some(opacity.image) != color.map(|color| color.image));
    if let (Some(opacity), Some(MapStatement { name, channel, .. })) = (opacity, &entry.opacity_map) {
        if color.is_some_and(|color| color.transform != opacity.transform) {
            context.warn(format_args!("the opacity map {name} is drawn with the scale and offset of the colour map"));
        }
        let cutout = Cutout { color: color.map(|color| color.image), opacity: opacity.image, channel: *channel };
        material.base_color_texture = Some(Texture { image: pictures.add_cutout(cutout), ..color.unwrap_or(opacity) });
    }
    Ok(material)
}

/// Exporters write their default `Kd` beside a colour map, and mean the map alone: 0.8 or 0.64 from Blender, 0.588 from
/// 3ds Max, black from Maya. Only a `Kd` with a hue tints the map.
fn settle_color(material: &mut Material, entry: &MtlEntry, has_color_map: bool) {
    let [red, green, blue, _] = material.base_color;
    let brightest = red.max(green).max(blue);
    let is_grey = brightest - red.min(green).min(blue) <= GREY_TOLERANCE * brightest;
    // Without its map, a grey still serves as a colour, and black does not.
    if (has_color_map && is_grey) || (entry.color_map.is_some() && brightest == 0.0) {
        material.base_color = [1.0; 4];
        material.colored = false;
    }
    material.colored |= has_color_map;
}

fn settle_emission(material: &mut Material, entry: &MtlEntry) {
    match (&entry.emission_map, material.emissive_texture) {
        // Black beside a map means "the map alone".
        (_, Some(_)) if material.emissive == [0.0; 3] => material.emissive = [1.0; 3],
        // Without the map that says where, the whole surface would glow.
        (Some(_), None) => material.emissive = [0.0; 3],
        _ => {}
    }
}

/// `map_mode` is what the alpha of the base colour texture asks for.
fn settle_alpha(material: &mut Material, entry: &MtlEntry, map_mode: AlphaMode) {
    let is_stated = entry.opacity_map.is_some() && map_mode != AlphaMode::Opaque;
    material.alpha_mode = if is_stated { AlphaMode::Blend } else { map_mode };
    // Writers disagree on which way `Tr` and even `d` run, and nobody exports a surface to be invisible.
    let alpha = entry.dissolve.or(entry.transparency.map(|transparency| 1.0 - transparency));
    if let Some(alpha) = alpha.filter(|&alpha| alpha > 0.0 && alpha < 1.0) {
        material.base_color[3] = alpha;
        material.alpha_mode = AlphaMode::Blend;
    }
}

/// A mask for a cut-out, whose alpha is partial only along its edges; blending for what is translucent.
fn alpha_mode_of(image: &Image) -> AlphaMode {
    let texels: &[[u8; 4]] = image.rgba.as_chunks().0;
    let opaque = texels.iter().filter(|texel| texel[3] >= u8::MAX - ALPHA_TOLERANCE).count();
    if opaque == texels.len() {
        return AlphaMode::Opaque;
    }
    let clear = texels.iter().filter(|texel| texel[3] <= ALPHA_TOLERANCE).count();
    let partial = texels.len() - opaque - clear;
    match clear {
        // Many writers leave the alpha that they do not use at zero.
        _ if clear == texels.len() => AlphaMode::Opaque,
        _ if 4 * partial <= opaque.min(clear) => AlphaMode::Mask { cutoff: 0.5 },
        _ => AlphaMode::Blend,
    }
}
