//! TIFF: the first image of a file, decoded a strip or a row of tiles at a time.

use exr::prelude::f16;
use tiff::decoder::{BufferLayoutPreference, Decoder, Limits, TiffCodingUnit};
use tiff::tags::{SampleFormat, Tag};
use tiff::{ColorType, TiffError};

use super::{Header, PictureFormat, unsupported};
use crate::error::{Result, ensure, invalid};
use crate::pictures::encoded::Stream;
use crate::pictures::reduce::Reducer;
use crate::pictures::texels::{Content, Layout, Sample, Texel, allocate, from_cmyk};
use crate::{Error, limits};

/// The value of `ExtraSamples` for colours that are multiplied by alpha.
const ASSOCIATED_ALPHA: u16 = 1;

/// How a file stores a texel.
struct Storage {
    color: ColorType,
    /// Samples in a texel, and bits in a sample.
    samples: usize,
    bits: usize,
    is_premultiplied: bool,
    /// What the samples are unpacked to.
    layout: Layout,
}

/// A decoded strip or tile.
struct Chunk {
    width: usize,
    layout: BufferLayoutPreference,
    bytes: Vec<u8>,
}

pub fn header(stream: Stream) -> Result<Header> {
    let (mut decoder, storage) = open(stream)?;
    let size: [u32; 2] = decoder.dimensions().map_err(failure)?.into();
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let row_bytes = (u64::from(size[0].max(chunk_width)) * (storage.samples * storage.bits) as u64).div_ceil(8);
    let decoder_bytes = row_bytes.saturating_mul(chunk_height.min(size[1]).into());
    Ok(Header { size, format: PictureFormat::Tiff, layout: storage.layout, decoder_bytes })
}

pub fn decode(stream: Stream, header: &Header, size: [u32; 2], content: Content) -> Result<Vec<u8>> {
    let (mut decoder, storage) = open(stream)?;
    let [width, height] = header.size;
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    ensure!(chunk_width > 0 && chunk_height > 0, "its strips or tiles are empty");
    let across = width.div_ceil(chunk_width);
    let mut reducer = Reducer::new(header.size, size, content)?;
    let mut samples = Vec::new();
    let mut row = vec![[0; 4]; width as usize];
    for band in 0..height.div_ceil(chunk_height) {
        let chunks = (band * across..(band + 1) * across).map(|number| read_chunk(&mut decoder, number));
        let chunks: Vec<Chunk> = chunks.collect::<Result<_>>()?;
        for y in 0..chunk_height.min(height - band * chunk_height) {
            samples.clear();
            chunks.iter().for_each(|chunk| storage.unpack(chunk, y as usize, &mut samples));
            storage.layout.convert(&samples, &mut row, content);
            storage.to_straight_rgb(&mut row);
            reducer.push(&row);
        }
    }
    Ok(reducer.finish())
}

fn open(stream: Stream) -> Result<(Decoder<Stream>, Storage)> {
    let mut allowed = Limits::default();
    allowed.intermediate_buffer_size = usize::try_from(limits::DECODER_BYTES).unwrap_or(usize::MAX);
    let mut decoder = Decoder::new(stream).map_err(failure)?.with_limits(allowed);
    let color = decoder.colortype().map_err(failure)?;
    let format = decoder.image_chunk_buffer_layout(0).map_err(failure)?.sample_format;
    let not_read = || unsupported(format_args!("it is a TIFF picture of {color:?} as {format:?}, which is not read"));
    let samples = usize::from(color.num_samples());
    let sample = match (format, color.bit_depth()) {
        (SampleFormat::Uint, 1 | 2 | 4) if samples == 1 => Sample::U8,
        (SampleFormat::Uint, 8) => Sample::U8,
        (SampleFormat::Uint, 16) => Sample::U16,
        (SampleFormat::IEEEFP, 16 | 32) => Sample::F32,
        _ => return Err(not_read()),
    };
    if !(1..=4).contains(&samples) || matches!(color, ColorType::Lab(_) | ColorType::Palette(_)) {
        return Err(not_read());
    }
    let extra = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples).ok().flatten().unwrap_or_default();
    let storage = Storage {
        color,
        samples,
        bits: color.bit_depth().into(),
        is_premultiplied: extra.first() == Some(&ASSOCIATED_ALPHA),
        layout: Layout { channels: samples, sample },
    };
    Ok((decoder, storage))
}

fn read_chunk(decoder: &mut Decoder<Stream>, number: u32) -> Result<Chunk> {
    let layout = decoder.image_coding_unit_layout(TiffCodingUnit(number)).map_err(failure)?;
    let mut bytes = allocate(layout.complete_len as u64)?;
    decoder.read_coding_unit_bytes(TiffCodingUnit(number), &mut bytes).map_err(failure)?;
    Ok(Chunk { width: decoder.chunk_data_dimensions(number).0 as usize, layout, bytes })
}

impl Storage {
    /// Appends row `y` of a chunk to `samples`, in `self.layout`.
    fn unpack(&self, chunk: &Chunk, y: usize, samples: &mut Vec<u8>) {
        let row = &chunk.bytes[y * chunk.layout.row_stride.map_or(0, usize::from)..];
        let size = self.bits / 8;
        let is_planar = chunk.layout.planes > 1;
        let is_half = size == 2 && self.layout.sample == Sample::F32;
        if self.bits < 8 {
            // Samples fill a byte from its highest bit.
            let full = (1 << self.bits) - 1;
            let sample = |bit: usize| (row[bit / 8] >> (8 - self.bits - bit % 8) & full) * (u8::MAX / full);
            samples.extend((0..chunk.width).map(|x| sample(x * self.bits)));
        } else if is_planar || is_half {
            let plane_stride = chunk.layout.plane_stride.map_or(0, usize::from);
            let (texel_step, sample_step) = if is_planar { (size, plane_stride) } else { (size * self.samples, size) };
            for texel in (0..chunk.width).map(|x| x * texel_step) {
                for sample in (0..self.samples).map(|channel| &row[texel + channel * sample_step..][..size]) {
                    match *sample {
                        [a, b] if is_half => samples.extend(f16::from_ne_bytes([a, b]).to_f32().to_ne_bytes()),
                        _ => samples.extend_from_slice(sample),
                    }
                }
            }
        } else {
            samples.extend_from_slice(&row[..chunk.width * self.layout.texel_bytes()]);
        }
    }

    fn to_straight_rgb(&self, row: &mut [Texel]) {
        let convert = match self.color {
            ColorType::CMYK(_) => from_cmyk,
            ColorType::YCbCr(_) => from_ycbcr,
            _ if self.is_premultiplied => divide_by_alpha,
            _ => return,
        };
        row.iter_mut().for_each(|texel| *texel = convert(*texel));
    }
}

/// With the full range and the weights of JFIF, which are TIFF's defaults too.
fn from_ycbcr([luma, blue, red, alpha]: Texel) -> Texel {
    let luma = f32::from(luma) + 0.5;
    let blue = f32::from(blue) - 128.0;
    let red = f32::from(red) - 128.0;
    [(luma + 1.402 * red) as u8, (luma - 0.344_136 * blue - 0.714_136 * red) as u8, (luma + 1.772 * blue) as u8, alpha]
}

fn divide_by_alpha([red, green, blue, alpha]: Texel) -> Texel {
    let coverage = u32::from(alpha).max(1);
    let divide = |value: u8| ((u32::from(value) * 255 + coverage / 2) / coverage).min(255) as u8;
    [divide(red), divide(green), divide(blue), alpha]
}

fn failure(error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(cause) => unsupported(format_args!("this kind of TIFF is not read: {cause}")),
        _ => invalid!("it is not a valid TIFF picture: {error}"),
    }
}
