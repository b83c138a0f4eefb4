//! Reduces a JPEG while it is decoded, by up to 8 each way, with an inverse DCT of fewer points. The `image` crate's
//! decoder is faster and cannot do that, so it keeps the pictures that stay at full size.

use image::ImageFormat;
use jpeg_decoder::{CodingProcess, Decoder, ImageInfo, PixelFormat};

use super::{Header, PictureFormat, plain, reduce_whole};
use crate::error::{Result, ensure, invalid};
use crate::pictures::budget::texels;
use crate::pictures::encoded::{Encoded, Stream};
use crate::pictures::texels::{Content, Layout, Sample, from_cmyk};

#[derive(Clone, Copy)]
pub struct Frame {
    components: u64,
    /// A progressive file keeps all its coefficients until its last scan, at whatever size it is decoded.
    coefficient_bytes: u64,
}

pub fn header(encoded: &Encoded) -> Result<Header> {
    let info = encoded.read(|stream| {
        let mut decoder = Decoder::new(stream);
        Ok(decoder.read_info().ok().and_then(|()| decoder.info()))
    })?;
    // The other decoder forgives more.
    let Some(ImageInfo { width, height, pixel_format, coding_process }) =
        info.filter(|info| info.coding_process != CodingProcess::Lossless && info.pixel_format != PixelFormat::L16)
    else {
        return plain::header(encoded, ImageFormat::Jpeg);
    };
    let size = [width.into(), height.into()];
    let components = pixel_format.pixel_bytes() as u64;
    let is_progressive = coding_process == CodingProcess::DctProgressive;
    let coefficient_bytes = if is_progressive { 2 * components * texels(size) } else { 0 };
    Ok(Header {
        size,
        format: PictureFormat::Jpeg(Frame { components, coefficient_bytes }),
        layout: Layout { channels: pixel_format.pixel_bytes().min(3), sample: Sample::U8 },
        decoder_bytes: encoded.len() + coefficient_bytes,
    })
}

/// The least size that the decoder can give, of those that are nowhere smaller than `to`.
pub fn scaled_size(from: [u32; 2], to: [u32; 2]) -> [u32; 2] {
    let sizes = [8, 4, 2].map(|divisor| from.map(|side| side.div_ceil(divisor)));
    sizes.into_iter().find(|size| size[0] >= to[0] && size[1] >= to[1]).unwrap_or(from)
}

impl Frame {
    /// The decoder holds the components apart, and then interleaved.
    pub fn scratch_bytes(self, from: [u32; 2], to: [u32; 2]) -> u64 {
        self.coefficient_bytes + 2 * self.components * texels(scaled_size(from, to))
    }
}

pub fn decode(stream: Stream, header: &Header, size: [u32; 2], content: Content) -> Result<Vec<u8>> {
    let failed = |error: jpeg_decoder::Error| invalid!("it is not a valid JPEG picture: {error}");
    let scaled = scaled_size(header.size, size);
    // The decoder stops at the first scale that suffices along either side, so only the longer is asked for.
    let longer = usize::from(header.size[1] > header.size[0]);
    let mut asked = [u16::MAX; 2];
    asked[longer] = scaled[longer] as u16;
    let mut decoder = Decoder::new(stream);
    let (width, height) = decoder.scale(asked[0], asked[1]).map_err(failed)?;
    let given = [u32::from(width), u32::from(height)];
    ensure!(given[0] >= size[0] && given[1] >= size[1], "its data does not fit its size");
    let mut samples = decoder.decode().map_err(failed)?;
    let mut layout = header.layout;
    if decoder.info().is_some_and(|info| info.pixel_format == PixelFormat::CMYK32) {
        samples.as_chunks_mut().0.iter_mut().for_each(|texel| *texel = from_cmyk(*texel));
        layout = Layout::RGBA8;
    }
    reduce_whole(&samples, layout, given, size, content)
}
