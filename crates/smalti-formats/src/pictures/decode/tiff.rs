//! TIFF: the first image of a file, decoded a strip or a row of tiles at a time.

use exr::prelude::f16;
use tiff::decoder::{BufferLayoutPreference, Decoder, Limits, TiffCodingUnit};
use tiff::tags::{SampleFormat, Tag};
use tiff::{ColorType, TiffError};

use super::{Header, PictureFormat, unsupported};
use crate::error::{Result, ensure, invalid};
use crate::pictures::encoded::{Encoded, Stream};
use crate::pictures::reduce::Reducer;
use crate::pictures::texels::{Content, Layout, Sample, Texel, allocate, from_cmyk};
use crate::{Error, limits};

/// The value of `ExtraSamples` for colours that are multiplied by alpha.
const ASSOCIATED_ALPHA: u16 = 1;
/// Values of `PhotometricInterpretation`.
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u8 = 3;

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

pub fn header(encoded: &Encoded) -> Result<Header> {
    let Some(greys) = palette_as_greys(encoded)? else { return encoded.read(read_header) };
    let header = greys.read(read_header)?;
    Ok(Header { decoder_bytes: header.decoder_bytes.saturating_add(greys.len()), ..header })
}

pub fn decode(encoded: &Encoded, header: &Header, size: [u32; 2], content: Content) -> Result<Vec<u8>> {
    match palette_as_greys(encoded)? {
        Some(greys) => greys.read(|stream| read_texels(stream, true, header, size, content)),
        None => encoded.read(|stream| read_texels(stream, false, header, size, content)),
    }
}

/// The decoder refuses a picture with a palette. For one, this gives a copy that calls its indices greys.
fn palette_as_greys(encoded: &Encoded) -> Result<Option<Encoded<'static>>> {
    const ENTRY_BYTES: usize = 12;
    let start = encoded.excerpt(0, 8)?;
    let is_big_endian = match start[..] {
        [b'I', b'I', 42, 0, _, _, _, _] => false,
        [b'M', b'M', 0, 42, _, _, _, _] => true,
        _ => return Ok(None),
    };
    let number = |bytes: &[u8]| {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    };
    // A directory is a count and entries: a tag and a type of two bytes each, then a count and a value of four.
    let directory = number(&start[4..]);
    let count = number(&encoded.excerpt(directory, 2)?);
    let entries = encoded.excerpt(directory + 2, count * ENTRY_BYTES as u64)?;
    let says_palette = |entry: &[u8; ENTRY_BYTES]| {
        number(&entry[..2]) == u64::from(Tag::PhotometricInterpretation.to_u16())
            && number(&entry[8..10]) == u64::from(PALETTE)
    };
    let Some(index) = entries.as_chunks().0.iter().position(says_palette) else { return Ok(None) };
    limits::check(encoded.len(), limits::DECODER_BYTES, "bytes")?;
    let mut bytes = encoded.excerpt(0, encoded.len())?;
    bytes[directory as usize + 2 + index * ENTRY_BYTES + 8 + usize::from(is_big_endian)] = BLACK_IS_ZERO;
    Ok(Some(Encoded::Bytes(bytes.into())))
}

/// The colour for each grey that an index is unpacked to.
fn palette(decoder: &mut Decoder<Stream>) -> Result<[Texel; 256]> {
    // All the reds come first, then the greens, then the blues.
    let map: Vec<u16> = decoder.find_tag_unsigned_vec(Tag::ColorMap).map_err(failure)?.unwrap_or_default();
    let colors = map.len() / 3;
    ensure!(matches!(colors, 2 | 4 | 16 | 256), "its palette has {colors} colours, not 2, 4, 16 or 256");
    Ok(std::array::from_fn(|grey| {
        let [red, green, blue] =
            [0, 1, 2].map(|channel| (map[channel * colors + grey * (colors - 1) / 255] >> 8) as u8);
        [red, green, blue, u8::MAX]
    }))
}

fn read_header(stream: Stream) -> Result<Header> {
    let (mut decoder, storage) = open(stream)?;
    let size: [u32; 2] = decoder.dimensions().map_err(failure)?.into();
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let row_bytes = (u64::from(size[0].max(chunk_width)) * (storage.samples * storage.bits) as u64).div_ceil(8);
    let decoder_bytes = row_bytes.saturating_mul(chunk_height.min(size[1]).into());
    Ok(Header { size, format: PictureFormat::Tiff, layout: storage.layout, decoder_bytes })
}

fn read_texels(
    stream: Stream,
    has_palette: bool,
    header: &Header,
    size: [u32; 2],
    content: Content,
) -> Result<Vec<u8>> {
    let (mut decoder, storage) = open(stream)?;
    let palette = has_palette.then(|| palette(&mut decoder)).transpose()?;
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
            match &palette {
                Some(palette) => row.iter_mut().for_each(|texel| *texel = palette[usize::from(texel[0])]),
                None => storage.to_straight_rgb(&mut row),
            }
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
