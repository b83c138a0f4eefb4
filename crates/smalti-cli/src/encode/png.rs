//! PNG, filtered and deflated in parallel bands of rows.
//!
//! Each band ends on a byte boundary and refers to no other, so the bands join into one deflate stream. Their height
//! depends on the picture alone, which keeps the bytes the same for any number of threads.

use anyhow::{Result, anyhow, ensure};
use png::{BitDepth, ColorType, Encoder, SrgbRenderingIntent, chunk};
use rayon::prelude::*;
use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Status, Strategy};

const BAND_BYTES: usize = 1 << 18;
/// Chunks stay far below the format's limit of 2 GiB.
pub const CHUNK_BYTES: usize = 1 << 24;
/// Deflate with a window of 32 KiB.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const PAETH: u8 = 4;

/// 8-bit sRGB with straight alpha.
pub fn rgba(size: [u32; 2], pixels: &[[u8; 4]]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    finish(rgba_encoder(&mut bytes, size), &compress_rgba(size, pixels)?)?;
    Ok(bytes)
}

/// 16-bit data with one channel or three.
pub fn deep([width, height]: [u32; 2], channels: usize, values: impl IntoIterator<Item = u16>) -> Result<Vec<u8>> {
    let samples: Vec<u8> = values.into_iter().flat_map(u16::to_be_bytes).collect();
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width, height);
    encoder.set_color(if channels == 1 { ColorType::Grayscale } else { ColorType::Rgb });
    encoder.set_depth(BitDepth::Sixteen);
    finish(encoder, &compress(&samples, width as usize, 2 * channels)?)?;
    Ok(bytes)
}

pub fn rgba_encoder(bytes: &mut Vec<u8>, [width, height]: [u32; 2]) -> Encoder<'static, &mut Vec<u8>> {
    let mut encoder = Encoder::new(bytes, width, height);
    encoder.set_color(ColorType::Rgba);
    encoder.set_source_srgb(SrgbRenderingIntent::Perceptual);
    encoder
}

/// The zlib stream of a picture.
pub fn compress_rgba([width, _]: [u32; 2], pixels: &[[u8; 4]]) -> Result<Vec<u8>> {
    compress(pixels.as_flattened(), width as usize, 4)
}

fn finish(encoder: Encoder<&mut Vec<u8>>, stream: &[u8]) -> Result<()> {
    let mut writer = encoder.write_header()?;
    stream.chunks(CHUNK_BYTES).try_for_each(|part| writer.write_chunk(chunk::IDAT, part))?;
    Ok(writer.finish()?)
}

fn compress(samples: &[u8], width: usize, pixel_bytes: usize) -> Result<Vec<u8>> {
    let row_bytes = width * pixel_bytes;
    let (height, band_rows, zeros) = (samples.len() / row_bytes, BAND_BYTES.div_ceil(row_bytes), vec![0; row_bytes]);
    let row = |y: usize| &samples[y * row_bytes..][..row_bytes];
    let band = |top: usize| {
        let rows = top..height.min(top + band_rows);
        let mut filtered = vec![PAETH; rows.len() * (1 + row_bytes)];
        for (y, line) in rows.clone().zip(filtered.chunks_mut(1 + row_bytes)) {
            paeth(row(y), y.checked_sub(1).map_or(&zeros, row), pixel_bytes, &mut line[1..]);
        }
        Ok((deflate(&filtered, rows.end == height)?, adler32(1, &filtered), filtered.len()))
    };
    let bands: Vec<_> = (0..height).into_par_iter().step_by(band_rows).map(band).collect::<Result<_>>()?;
    let (mut stream, mut checksum) = (ZLIB_HEADER.to_vec(), 1);
    for (deflated, own_checksum, length) in bands {
        stream.extend(deflated);
        checksum = adler32_combine(checksum, own_checksum, length as u64);
    }
    stream.extend(checksum.to_be_bytes());
    Ok(stream)
}

/// Subtracts from each byte the nearest of its three neighbours to `left + above - corner`.
fn paeth(row: &[u8], above: &[u8], pixel_bytes: usize, residuals: &mut [u8]) {
    // Where nothing changed from above, the corner equals the left, so the byte above is predicted.
    if row == above {
        return residuals.fill(0);
    }
    let (first, rest) = residuals.split_at_mut(pixel_bytes);
    first.iter_mut().zip(row.iter().zip(above)).for_each(|(to, (byte, above))| *to = byte.wrapping_sub(*above));
    let neighbours = row.iter().zip(&above[pixel_bytes..]).zip(above);
    for ((to, byte), ((&left, &above), &corner)) in rest.iter_mut().zip(&row[pixel_bytes..]).zip(neighbours) {
        // The distances to the estimate, in bytes, so that the loop vectorises. Steps in the same direction add up,
        // and then the corner is never the nearest.
        let (to_left, to_above) = (above.abs_diff(corner), left.abs_diff(corner));
        let to_corner = if (left < corner) == (above < corner) { u8::MAX } else { to_left.abs_diff(to_above) };
        let other = if to_above <= to_corner { above } else { corner };
        *to = byte.wrapping_sub(if to_left <= to_above.min(to_corner) { left } else { other });
    }
}

/// Filtered renderings are runs of zeros between small values, so looking for nothing but runs loses little.
fn deflate(filtered: &[u8], is_last: bool) -> Result<Vec<u8>> {
    let config = DeflateConfig { level: 1, window_bits: -15, strategy: Strategy::Rle, ..DeflateConfig::default() };
    let (mut deflate, mut deflated) =
        (Deflate::new_with_config(config), vec![0; zlib_rs::compress_bound(filtered.len())]);
    let flush = if is_last { DeflateFlush::Finish } else { DeflateFlush::SyncFlush };
    let status = deflate.compress(filtered, &mut deflated, flush).map_err(|error| anyhow!(error.as_str()))?;
    let length = deflate.total_out() as usize;
    ensure!(status == Status::StreamEnd || length < deflated.len(), "deflate overran its own bound");
    Ok(deflated[..length].to_vec())
}
