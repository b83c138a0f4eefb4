//! Looping animations: GIF, APNG and WebP. Frames are compressed as they come, and each replaces the one before.

use anyhow::{Context, Result, ensure};
use png::chunk::{IDAT, acTL, fcTL, fdAT};

use super::PictureFormat;
use super::png::{CHUNK_BYTES, compress_rgba, rgba_encoder};

/// One pixel in this many trains a GIF frame's palette.
const GIF_SAMPLING: i32 = 10;

/// The frames so far, all of one format and size.
pub struct Animation {
    fps: u16,
    size: Option<[u32; 2]>,
    gif: Vec<gif::Frame<'static>>,
    /// Zlib streams.
    apng: Vec<Vec<u8>>,
    /// `VP8L` chunks.
    webp: Vec<Vec<u8>>,
}

impl Animation {
    pub fn new(fps: u16) -> Self {
        Self { fps, size: None, gif: Vec::new(), apng: Vec::new(), webp: Vec::new() }
    }

    pub fn add(&mut self, format: PictureFormat, size: [u32; 2], pixels: Vec<[u8; 4]>) -> Result<()> {
        ensure!(*self.size.get_or_insert(size) == size, "the views of an animation must have one size; give --size");
        match format {
            PictureFormat::Gif => self.gif.push(gif_frame(size, pixels, self.delay(self.gif.len(), 100))?),
            // A still WebP is a header of 12 bytes and the one chunk that a frame needs.
            PictureFormat::Webp => self.webp.push(super::webp(size, &pixels)?.split_off(12)),
            _ => self.apng.push(compress_rgba(size, &pixels)?),
        }
        Ok(())
    }

    /// The file.
    pub fn finish(&self) -> Result<Vec<u8>> {
        let (size, mut bytes) = (self.size.context("there are no frames")?, Vec::new());
        match (self.gif.is_empty(), self.webp.is_empty()) {
            (false, _) => self.write_gif(&mut bytes)?,
            (_, false) => self.write_webp(size, &mut bytes)?,
            _ => self.write_apng(size, &mut bytes)?,
        }
        Ok(bytes)
    }

    /// How long a frame lasts, in whole ticks that add up to the right time.
    fn delay(&self, frame: usize, ticks_a_second: usize) -> u16 {
        let start = |frame: usize| frame * ticks_a_second / usize::from(self.fps);
        (start(frame + 1) - start(frame)) as u16
    }

    fn write_gif(&self, bytes: &mut Vec<u8>) -> Result<()> {
        let mut encoder = gif::Encoder::new(bytes, self.gif[0].width, self.gif[0].height, &[])?;
        if self.gif.len() > 1 {
            encoder.set_repeat(gif::Repeat::Infinite)?;
        }
        Ok(self.gif.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?)
    }

    fn write_apng(&self, size: [u32; 2], bytes: &mut Vec<u8>) -> Result<()> {
        let mut writer = rgba_encoder(bytes, size).write_header()?;
        writer.write_chunk(acTL, [self.apng.len() as u32, 0].map(u32::to_be_bytes).as_flattened())?;
        let mut sequence = 0u32..;
        let mut numbered = |data: &[u8]| [&sequence.next().unwrap_or(0).to_be_bytes(), data].concat();
        // The size, no offset, the delay as a fraction, and neither disposal nor blending.
        let place = [size[0], size[1], 0, 0].map(u32::to_be_bytes);
        let control = [place.as_flattened(), [1, self.fps, 0].map(u16::to_be_bytes).as_flattened()].concat();
        for (index, stream) in self.apng.iter().enumerate() {
            writer.write_chunk(fcTL, &numbered(&control))?;
            for part in stream.chunks(CHUNK_BYTES) {
                if index == 0 { writer.write_chunk(IDAT, part)? } else { writer.write_chunk(fdAT, &numbered(part))? }
            }
        }
        Ok(writer.finish()?)
    }

    fn write_webp(&self, size: [u32; 2], bytes: &mut Vec<u8>) -> Result<()> {
        const ALPHA_AND_ANIMATION: u8 = 0x12;
        const NO_BLENDING: u8 = 0x02;
        let three_bytes = |value: u32| value.to_le_bytes()[..3].to_vec();
        let size = size.map(|side| three_bytes(side - 1)).concat();
        let mut body = b"WEBP".to_vec();
        riff_chunk(&mut body, b"VP8X", &[&[ALPHA_AND_ANIMATION, 0, 0, 0], &size])?;
        // A transparent background, and no end to the loop.
        riff_chunk(&mut body, b"ANIM", &[&[0; 6]])?;
        for (index, frame) in self.webp.iter().enumerate() {
            let delay = three_bytes(self.delay(index, 1000).into());
            riff_chunk(&mut body, b"ANMF", &[&[0; 6], &size, &delay, &[NO_BLENDING], frame])?;
        }
        riff_chunk(bytes, b"RIFF", &[&body])
    }
}

/// Every part here has an even length, so none needs padding.
fn riff_chunk(bytes: &mut Vec<u8>, name: &[u8; 4], parts: &[&[u8]]) -> Result<()> {
    let length = u32::try_from(parts.iter().map(|part| part.len()).sum::<usize>());
    bytes.extend(name);
    bytes.extend(length.ok().context("a WebP file cannot pass 4 GiB")?.to_le_bytes());
    parts.iter().for_each(|part| bytes.extend_from_slice(part));
    Ok(())
}

/// GIF has 256 colours, and a pixel is either opaque or clear.
fn gif_frame([width, height]: [u32; 2], mut pixels: Vec<[u8; 4]>, delay: u16) -> Result<gif::Frame<'static>> {
    pixels.iter_mut().filter(|pixel| pixel[3] < 128).for_each(|pixel| *pixel = [0; 4]);
    let (width, height) = (width.try_into()?, height.try_into()?);
    let mut frame = gif::Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), GIF_SAMPLING);
    (frame.delay, frame.dispose) = (delay, gif::DisposalMethod::Background);
    frame.make_lzw_pre_encoded();
    Ok(frame)
}
