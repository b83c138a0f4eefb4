//! OpenEXR: linear light, multiplied by alpha. Each block is encoded as soon as it is unpacked, so the floats of the
//! whole picture are never in memory.

use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::SampleType;
use exr::prelude::f16;

use super::{Header, PictureFormat, reduce_whole, unsupported};
use crate::Error;
use crate::error::{Result, invalid};
use crate::pictures::budget::texels;
use crate::pictures::encoded::Stream;
use crate::pictures::texels::{Content, Layout, allocate};

/// The part of a file that is shown.
struct Layer {
    number: usize,
    /// The channels that give red, green, blue and alpha.
    sources: [Option<usize>; 4],
}

pub fn header(stream: Stream) -> Result<Header> {
    let reader = exr::block::read(stream, false).map_err(failure)?;
    let part = &reader.headers()[layer(reader.headers())?.number];
    let window = part.shared_attributes.display_window.size;
    let size = [window.width(), window.height()].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
    // A block is held packed, unpacked, reordered and as floats.
    let block = part.max_block_pixel_size();
    let block_texels = (block.width() as u64).saturating_mul(block.height() as u64);
    let decoder_bytes = block_texels.saturating_mul(3 * part.channels.bytes_per_pixel as u64 + 16);
    Ok(Header { size, format: PictureFormat::Exr, layout: Layout::RGBA8, decoder_bytes })
}

pub fn decode(stream: Stream, header: &Header, size: [u32; 2], content: Content) -> Result<Vec<u8>> {
    let reader = exr::block::read(stream, false).map_err(failure)?;
    let layer = layer(reader.headers())?;
    let part = reader.headers()[layer.number].clone();
    let offset = part.own_attributes.layer_position - part.shared_attributes.display_window.position;
    let [width, height] = header.size.map(i64::from);
    let mut rgba: Vec<u8> = allocate(4 * texels(header.size))?;
    let first_level = |block: exr::block::BlockIndex| block.layer == layer.number && block.level == (0, 0).into();
    let chunks = reader.filter_chunks(false, |_, _, block| first_level(block)).map_err(failure)?;
    for block in chunks.sequential_decompressor(false) {
        let block = block.map_err(failure)?;
        let corner = block.index.pixel_position;
        let across = block.index.pixel_size.width();
        for (index, [red, green, blue, alpha]) in floats(&block, &part, &layer).into_iter().enumerate() {
            let x = (corner.x() + index % across) as i64 + i64::from(offset.x());
            let y = (corner.y() + index / across) as i64 + i64::from(offset.y());
            if (0..width).contains(&x) && (0..height).contains(&y) {
                let coverage = if alpha > 0.0 && alpha < 1.0 { alpha } else { 1.0 };
                let straight = [red / coverage, green / coverage, blue / coverage, alpha];
                rgba.as_chunks_mut().0[(y * width + x) as usize] = content.encode_floats(straight);
            }
        }
    }
    if size == header.size { Ok(rgba) } else { reduce_whole(&rgba, Layout::RGBA8, header.size, size, content) }
}

/// The RGBA of a block's texels.
fn floats(block: &UncompressedBlock, part: &exr::meta::header::Header, layer: &Layer) -> Vec<[f32; 4]> {
    let size = block.index.pixel_size;
    let mut texels = vec![[0.0, 0.0, 0.0, 1.0]; size.area()];
    for line in block.lines(&part.channels) {
        let channel = line.location.channel;
        let y = line.location.position.y() - block.index.pixel_position.y();
        let row = &mut texels[y * size.width()..][..size.width()];
        for target in (0..4).filter(|&target| layer.sources[target] == Some(channel)) {
            let sample = |x: usize| match part.channels.list[channel].sample_type {
                SampleType::F16 => f16::from_ne_bytes(line.value.as_chunks().0[x]).to_f32(),
                SampleType::F32 => f32::from_ne_bytes(line.value.as_chunks().0[x]),
                SampleType::U32 => u32::from_ne_bytes(line.value.as_chunks().0[x]) as f32,
            };
            row.iter_mut().enumerate().for_each(|(x, texel)| texel[target] = sample(x));
        }
    }
    texels
}

/// The first part with colours, or else with a grey. A name may have a layer's in front, as in `Combined.R`.
fn layer(parts: &[exr::meta::header::Header]) -> Result<Layer> {
    let with = |wanted: [&str; 3]| {
        parts.iter().enumerate().filter(|(_, part)| !part.deep).find_map(|(number, part)| {
            let names: Vec<String> = part.channels.list.iter().map(|channel| channel.name.to_string()).collect();
            let prefixes = names.iter().filter_map(|name| name.strip_suffix(wanted[0]));
            let prefix =
                prefixes.filter(|prefix| prefix.is_empty() || prefix.ends_with('.')).min_by_key(|p| p.len())?;
            let find = |letter: &str| names.iter().position(|name| name.strip_prefix(prefix) == Some(letter));
            let [red, green, blue] = wanted.map(find);
            Some(Layer { number, sources: [red, Some(green?), Some(blue?), find("A")] })
        })
    };
    let layer = [["R", "G", "B"], ["Y"; 3], ["R"; 3]].into_iter().find_map(with);
    layer.ok_or_else(|| unsupported("it is an EXR picture with neither R, G and B channels nor Y"))
}

fn failure(error: exr::error::Error) -> Error {
    invalid!("it is not an EXR picture that can be read: {error}")
}
