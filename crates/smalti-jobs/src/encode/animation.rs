//! Looping animations: GIF, APNG and WebP. Frames are compressed as they come, and each replaces the one before.
//! They go to any sink, so a long animation need not stay in memory.

use std::cell::RefCell;
use std::io::{self, Seek, SeekFrom, Write};
use std::rc::Rc;

use anyhow::{Context, Result, ensure};

use super::PictureFormat;

/// One pixel in this many trains a GIF frame's palette.
const GIF_SAMPLING: i32 = 10;

/// A file that is being filled with frames.
pub struct Animation<W: Write> {
    container: Container<W>,
    size: [u32; 2],
    fps: u16,
    frames_added: u32,
}

enum Container<W: Write> {
    Gif(gif::Encoder<W>),
    Apng(Box<png::Writer<SharedSink<W>>>, SharedSink<W>),
    /// Its `RIFF` chunk gets its length at the end.
    Webp(W),
}

impl<W: Write + Seek> Animation<W> {
    /// Starts a GIF, a WebP, or else an APNG, which must be given exactly this many frames. The sink is empty.
    pub fn new(mut sink: W, format: PictureFormat, size: [u32; 2], frames: usize, fps: u16) -> Result<Self> {
        let container = match format {
            PictureFormat::Gif => {
                let mut encoder = gif::Encoder::new(sink, size[0].try_into()?, size[1].try_into()?, &[])?;
                if frames > 1 {
                    encoder.set_repeat(gif::Repeat::Infinite)?;
                }
                Container::Gif(encoder)
            }
            PictureFormat::Webp => {
                const ALPHA_AND_ANIMATION: u8 = 0x12;
                riff_chunk(&mut sink, b"RIFF", &[b"WEBP"])?;
                riff_chunk(&mut sink, b"VP8X", &[&[ALPHA_AND_ANIMATION, 0, 0, 0], &webp_size(size)])?;
                // A transparent background, and no end to the loop.
                riff_chunk(&mut sink, b"ANIM", &[&[0; 6]])?;
                Container::Webp(sink)
            }
            _ => {
                let sink = SharedSink(Rc::new(RefCell::new(sink)));
                let mut encoder = super::png::rgba_encoder(SharedSink(sink.0.clone()), size);
                encoder.set_animated(frames.try_into()?, 0)?;
                encoder.set_frame_delay(1, fps)?;
                Container::Apng(Box::new(encoder.write_header()?), sink)
            }
        };
        Ok(Self { container, size, fps, frames_added: 0 })
    }

    pub fn add(&mut self, size: [u32; 2], mut pixels: Vec<[u8; 4]>) -> Result<()> {
        ensure!(size == self.size, "the views of an animation must have one size; give --size");
        // Whole ticks that add up to the right time.
        let phase = self.frames_added % u32::from(self.fps);
        let fps = u32::from(self.fps);
        let delay = |ticks_a_second: u32| (phase + 1) * ticks_a_second / fps - phase * ticks_a_second / fps;
        self.frames_added += 1;
        match &mut self.container {
            Container::Gif(encoder) => {
                // A pixel is either opaque or clear.
                pixels.iter_mut().filter(|pixel| pixel[3] < 128).for_each(|pixel| *pixel = [0; 4]);
                let [width, height] = size.map(|side| side as u16);
                let mut frame = gif::Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), GIF_SAMPLING);
                frame.delay = delay(100) as u16;
                frame.dispose = gif::DisposalMethod::Background;
                Ok(encoder.write_frame(&frame)?)
            }
            Container::Apng(writer, _) => Ok(writer.write_image_data(pixels.as_flattened())?),
            Container::Webp(sink) => {
                const NO_BLENDING: u8 = 0x02;
                // A still WebP is a header of 12 bytes and the one chunk that a frame needs.
                let still = super::webp(size, &pixels)?;
                let delay = delay(1000).to_le_bytes();
                riff_chunk(sink, b"ANMF", &[&[0; 6], &webp_size(size), &delay[..3], &[NO_BLENDING], &still[12..]])
            }
        }
    }

    /// The sink, with the whole file in it.
    pub fn finish(self) -> Result<W> {
        match self.container {
            Container::Gif(encoder) => Ok(encoder.into_inner()?),
            Container::Apng(writer, sink) => {
                writer.finish()?;
                Ok(Rc::into_inner(sink.0).expect("the writer has gone").into_inner())
            }
            Container::Webp(mut sink) => {
                // A chunk's length follows its name, and counts neither.
                let length = riff_length(sink.stream_position()? - 8)?;
                sink.seek(SeekFrom::Start(4))?;
                sink.write_all(&length)?;
                Ok(sink)
            }
        }
    }
}

/// Each side less one, in 24 bits.
fn webp_size(size: [u32; 2]) -> Vec<u8> {
    size.into_iter().flat_map(|side| (side - 1).to_le_bytes().into_iter().take(3)).collect()
}

/// Every chunk here has an even length, so none needs padding.
fn riff_chunk(sink: &mut impl Write, name: &[u8; 4], parts: &[&[u8]]) -> Result<()> {
    sink.write_all(name)?;
    sink.write_all(&riff_length(parts.iter().map(|part| part.len() as u64).sum())?)?;
    Ok(parts.iter().try_for_each(|part| sink.write_all(part))?)
}

fn riff_length(bytes: u64) -> Result<[u8; 4]> {
    Ok(u32::try_from(bytes).ok().context("a WebP file cannot pass 4 GiB")?.to_le_bytes())
}

/// The PNG writer never gives its sink back.
struct SharedSink<W>(Rc<RefCell<W>>);

impl<W: Write> Write for SharedSink<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}
