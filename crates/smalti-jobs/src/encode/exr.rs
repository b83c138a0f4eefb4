//! OpenEXR, with lossless compression.

use std::io::Cursor;

use anyhow::Result;
use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, WritableImage, f16};

/// Half floats in `R`, `G`, `B` and `A`.
pub fn color(size: [u32; 2], pixels: &[[f32; 4]]) -> Result<Vec<u8>> {
    let channel = |index: usize| FlatSamples::F16(pixels.iter().map(|pixel| f16::from_f32(pixel[index])).collect());
    encode(size, vec![("R", channel(0)), ("G", channel(1)), ("B", channel(2)), ("A", channel(3))])
}

/// Floats in `Z`.
pub fn depth(size: [u32; 2], distances: Vec<f32>) -> Result<Vec<u8>> {
    encode(size, vec![("Z", FlatSamples::F32(distances))])
}

/// Floats in `R`, `G` and `B`, which every reader knows.
pub fn normals(size: [u32; 2], normals: &[[f32; 3]]) -> Result<Vec<u8>> {
    let channel = |axis: usize| FlatSamples::F32(normals.iter().map(|normal| normal[axis]).collect());
    encode(size, vec![("R", channel(0)), ("G", channel(1)), ("B", channel(2))])
}

/// Unsigned integers in `id`.
pub fn ids(size: [u32; 2], ids: Vec<u32>) -> Result<Vec<u8>> {
    encode(size, vec![("id", FlatSamples::U32(ids))])
}

fn encode([width, height]: [u32; 2], channels: Vec<(&str, FlatSamples)>) -> Result<Vec<u8>> {
    let channels = channels.into_iter().map(|(name, samples)| AnyChannel::new(name, samples)).collect();
    let size = (width as usize, height as usize);
    let image = Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, AnyChannels::sort(channels));
    let mut bytes = Vec::new();
    image.write().non_parallel().to_buffered(Cursor::new(&mut bytes))?;
    Ok(bytes)
}
