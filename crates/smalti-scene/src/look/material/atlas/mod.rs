//! The texture atlas of a scan: many small charts, with a flat filler between them that no triangle uses.
//!
//! Plain mipmaps would average the filler into the charts, so that from afar the scan takes its colour. An atlas gets
//! mipmaps of its used texels alone. Three tests tell it from other images, the cheapest first, so that those pay for
//! no pass over their texels: its materials, a sample of its colours, and a coarse map of what its triangles cover.

mod coverage;
mod mipmaps;

pub(super) use coverage::{Coverage, Mapping};
pub(super) use mipmaps::write_mipmaps;
use smalti_formats::{Image, Model};

use super::Slot;

/// Samples along each side, for the colours and for the coarse map. Being prime, they do not fall in step with charts
/// that are packed on a grid.
const COLOR_SAMPLES: u32 = 31;
const MAP_SAMPLES: u32 = 127;
/// The least share of an image that filler takes.
const MIN_FILLER_SHARE: f32 = 0.03;
/// The least share of the used samples that lie on the edge of a chart. Fewer mean a few large charts, as an artist
/// makes them, which the filler reaches only when the model is a few pixels large.
const MIN_EDGE_SHARE: f32 = 0.2;
/// How far a channel of the filler may stray from its usual value, as it does in a JPEG.
const FILLER_TOLERANCE: u8 = 12;

/// For each image that may be an atlas, every use of it by a mesh. The others have none.
pub(super) fn mappings(model: &Model, images: usize) -> Vec<Vec<Mapping<'_>>> {
    let mut may_be_atlas = vec![false; images];
    // A scan records colour alone. A material that varies its metal or roughness was authored, with padded charts.
    for material in model.materials.iter().filter(|material| material.metallic_roughness_texture.is_none()) {
        for texture in [material.base_color_texture, material.emissive_texture].into_iter().flatten() {
            may_be_atlas.get_mut(texture.image).into_iter().for_each(|may_be| *may_be = true);
        }
    }
    let mut mappings = vec![Vec::new(); images];
    for mesh in model.meshes.iter().filter(|_| images > 0) {
        for (_, texture) in Slot::used_by(&model.materials[mesh.material]) {
            if may_be_atlas.get(texture.image) == Some(&true) {
                mappings[texture.image].push(Mapping { mesh, texture });
            }
        }
    }
    mappings
}

/// The texels that triangles use, if the image is an atlas with filler. Runs on rayon's current pool.
pub(super) fn used_texels(image: &Image, mappings: &[Mapping]) -> Option<Coverage> {
    if mappings.is_empty() || image.rgba.is_empty() {
        return None;
    }
    let colors = samples(image, COLOR_SAMPLES);
    if share_near(&colors, commonest(&colors)?) < MIN_FILLER_SHARE {
        return None;
    }

    let map = Coverage::of_centers([MAP_SAMPLES; 2], mappings)?;
    let mut used = Vec::new();
    let mut unused = Vec::new();
    let mut on_edges = 0;
    for (color, index) in samples(image, MAP_SAMPLES).into_iter().zip(0..) {
        let [x, y] = [index % MAP_SAMPLES, index / MAP_SAMPLES];
        if map.has(x, y) {
            let beside = [[x.wrapping_sub(1), y], [x + 1, y], [x, y.wrapping_sub(1)], [x, y + 1]];
            on_edges += usize::from(beside.iter().any(|&[x, y]| x.max(y) < MAP_SAMPLES && !map.has(x, y)));
            used.push(color);
        } else {
            unused.push(color);
        }
    }
    // Padding around the charts may take much of the unused room, and a part of the model may have the filler's colour.
    let filler = commonest(&unused)?;
    let is_atlas = share(unused.len(), used.len() + unused.len()) >= MIN_FILLER_SHARE
        && share(on_edges, used.len()) >= MIN_EDGE_SHARE
        && share_near(&unused, filler) >= (2.0 * share_near(&used, filler)).max(0.2);
    is_atlas.then(|| Coverage::of_triangles([image.width, image.height], mappings))?
}

/// The texels at the centres of a grid of `side` x `side` cells.
fn samples(image: &Image, side: u32) -> Vec<[u8; 4]> {
    let texels = image.rgba.as_chunks().0;
    let center = |cell: u32, length: u32| (2 * cell as usize + 1) * length as usize / (2 * side as usize);
    let sample = |index: u32| {
        texels[center(index / side, image.height) * image.width as usize + center(index % side, image.width)]
    };
    (0..side * side).map(sample).collect()
}

/// A colour from the fullest cell of a grid of 32 steps a channel.
fn commonest(colors: &[[u8; 4]]) -> Option<[u8; 4]> {
    let cell = |color: &[u8; 4]| color.map(|channel| channel / 8);
    let mut sorted = colors.to_vec();
    sorted.sort_unstable_by_key(|color| (cell(color), *color));
    sorted.chunk_by(|a, b| cell(a) == cell(b)).max_by_key(|alike| alike.len()).map(|alike| alike[alike.len() / 2])
}

fn share_near(colors: &[[u8; 4]], wanted: [u8; 4]) -> f32 {
    let is_near = |color: &&[u8; 4]| color.iter().zip(wanted).all(|(a, b)| a.abs_diff(b) <= FILLER_TOLERANCE);
    share(colors.iter().filter(is_near).count(), colors.len())
}

fn share(part: usize, whole: usize) -> f32 {
    part as f32 / whole.max(1) as f32
}
