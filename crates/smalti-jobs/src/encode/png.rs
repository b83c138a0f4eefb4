//! PNG, written for speed.

use std::io::Write;

use anyhow::Result;
use png::{BitDepth, ColorType, Compression, Encoder, SrgbRenderingIntent};

/// 8-bit sRGB with straight alpha.
pub fn rgba(size: [u32; 2], pixels: &[[u8; 4]]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write(rgba_encoder(&mut bytes, size), pixels.as_flattened())?;
    Ok(bytes)
}

/// 16-bit data with one channel or three.
pub fn deep([width, height]: [u32; 2], channels: usize, values: impl IntoIterator<Item = u16>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width, height);
    encoder.set_color(if channels == 1 { ColorType::Grayscale } else { ColorType::Rgb });
    encoder.set_depth(BitDepth::Sixteen);
    encoder.set_compression(Compression::Fast);
    write(encoder, &values.into_iter().flat_map(u16::to_be_bytes).collect::<Vec<_>>())?;
    Ok(bytes)
}

pub(super) fn rgba_encoder<W: Write>(sink: W, [width, height]: [u32; 2]) -> Encoder<'static, W> {
    let mut encoder = Encoder::new(sink, width, height);
    encoder.set_color(ColorType::Rgba);
    encoder.set_source_srgb(SrgbRenderingIntent::Perceptual);
    // Filtered renderings are runs of zeros between small values, so a search for matches gains little.
    encoder.set_compression(Compression::Fastest);
    encoder
}

fn write(encoder: Encoder<impl Write>, samples: &[u8]) -> Result<()> {
    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    Ok(writer.finish()?)
}
