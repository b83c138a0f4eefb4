//! The formats of the `image` crate, which decodes a picture as a whole.

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::{Header, PictureFormat, reduce_whole};
use crate::error::{Result, ensure, invalid};
use crate::pictures::budget::texels;
use crate::pictures::encoded::{Encoded, Stream};
use crate::pictures::texels::{Content, Layout, Sample, allocate, out_of_memory};
use crate::{Error, limits};

pub fn header(encoded: &Encoded, format: ImageFormat) -> Result<Header> {
    encoded.read(|stream| {
        let decoder = decoder(stream, format)?;
        let size = decoder.dimensions().into();
        let layout = layout(&decoder);
        let decoder_bytes = match format {
            ImageFormat::Png | ImageFormat::Bmp | ImageFormat::Tga => 0,
            ImageFormat::Jpeg => encoded.len(),
            // The others decode into buffers of their own, and copy from there.
            _ => texels(size).saturating_mul(layout.texel_bytes() as u64 + 1).saturating_add(encoded.len()),
        };
        Ok(Header { size, format: PictureFormat::Plain(format), layout, decoder_bytes })
    })
}

pub fn decode(
    stream: Stream,
    format: ImageFormat,
    header: &Header,
    size: [u32; 2],
    content: Content,
) -> Result<Vec<u8>> {
    let decoder = decoder(stream, format)?;
    ensure!(header.size == <[u32; 2]>::from(decoder.dimensions()), "its data does not fit its size");
    let layout = layout(&decoder);
    let length = decoder.total_bytes();
    let mut bytes = allocate(if size == header.size { length.max(4 * texels(size)) } else { length })?;
    decoder.read_image(&mut bytes[..length as usize]).map_err(failure)?;
    if size != header.size {
        return reduce_whole(&bytes, layout, header.size, size, content);
    }
    layout.convert_in_place(&mut bytes, texels(size) as usize, content);
    Ok(bytes)
}

fn decoder(stream: Stream<'_>, format: ImageFormat) -> Result<impl ImageDecoder + '_> {
    let mut allowed = image::Limits::default();
    allowed.max_alloc = Some(limits::DECODER_BYTES);
    let mut reader = ImageReader::with_format(stream, format);
    reader.limits(allowed);
    reader.into_decoder().map_err(failure)
}

fn layout(decoder: &impl ImageDecoder) -> Layout {
    let color = decoder.color_type();
    let sample = match color.bytes_per_pixel() / color.channel_count() {
        1 => Sample::U8,
        2 => Sample::U16,
        _ => Sample::F32,
    };
    Layout { channels: color.channel_count().into(), sample }
}

fn failure(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) if error.kind() == std::io::ErrorKind::OutOfMemory => out_of_memory(),
        ImageError::Limits(limit) if limit.kind() == image::error::LimitErrorKind::InsufficientMemory => {
            out_of_memory()
        }
        _ => invalid!("{error}"),
    }
}
