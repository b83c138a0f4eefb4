//! Reduces a PNG row by row, without ever holding it at full size.

use image::ImageFormat;

use super::{Header, PictureFormat, plain};
use crate::error::{Result, ensure, invalid};
use crate::pictures::encoded::{Encoded, Stream};
use crate::pictures::reduce::Reducer;
use crate::pictures::texels::{Content, Layout, Sample};

/// The place of the interlace method in a file, whose first chunk is always `IHDR`.
const INTERLACE_BYTE: usize = 28;

pub fn header(encoded: &Encoded, head: &[u8]) -> Result<Header> {
    let header = plain::header(encoded, ImageFormat::Png)?;
    Ok(if head.get(INTERLACE_BYTE) == Some(&0) { Header { format: PictureFormat::Png, ..header } } else { header })
}

/// A few rows of the widest texels.
pub fn scratch_bytes([width, _]: [u32; 2]) -> u64 {
    64 * u64::from(width)
}

pub fn decode(stream: Stream, header: &Header, size: [u32; 2], content: Content) -> Result<Vec<u8>> {
    let failed = |error: png::DecodingError| invalid!("it is not a valid PNG picture: {error}");
    let mut decoder = png::Decoder::new(stream);
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(failed)?;
    ensure!(header.size == <[u32; 2]>::from(reader.info().size()), "its data does not fit its size");
    let layout = Layout { channels: reader.output_color_type().0.samples(), sample: Sample::U8 };
    let mut reducer = Reducer::new(header.size, size, content)?;
    for _ in 0..header.size[1] {
        let row = reader.next_row().map_err(failed)?.ok_or_else(|| invalid!("it is truncated"))?;
        reducer.push_samples(row.data(), layout);
    }
    Ok(reducer.finish())
}
