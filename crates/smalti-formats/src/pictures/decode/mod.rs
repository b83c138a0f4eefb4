//! From a picture file to RGBA, at its own size or a smaller one.

mod exr;
mod jpeg;
mod ktx2;
mod plain;
mod png;
mod tiff;

use image::ImageFormat;

use super::budget::texels;
use super::encoded::Encoded;
use super::texels::{Content, Layout, out_of_memory};
use super::{Channels, Picture};
use crate::error::{Result, catch_panic, ensure};
use crate::{Error, ErrorKind, Image, limits};

/// What is known of a picture before it is decoded.
#[derive(Clone, Copy)]
pub struct Header {
    pub size: [u32; 2],
    format: PictureFormat,
    /// What the decoder gives.
    layout: Layout,
    /// The memory that the decoder takes besides that.
    decoder_bytes: u64,
}

#[derive(Clone, Copy)]
enum PictureFormat {
    /// One that the `image` crate reads, and only as a whole.
    Plain(ImageFormat),
    /// A PNG that is not interlaced.
    Png,
    Jpeg(jpeg::Frame),
    Ktx2,
    Tiff,
    Exr,
}

/// How a picture gets to a given size.
enum Method {
    Whole(ImageFormat),
    PngRows,
    ScaledJpeg(jpeg::Frame),
    Ktx2,
    Tiff,
    Exr,
}

/// Tells the format by content; TGA has no mark and goes by name.
pub fn header(encoded: &Encoded, name: &str) -> Result<Header> {
    let head = encoded.excerpt(0, ktx2::HEADER_BYTES)?;
    let header = catch_panic(|| match (&head[..], image::guess_format(&head)) {
        _ if head.starts_with(ktx2::MARK) => ktx2::header(&head, encoded.len()),
        ([b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..], _) => tiff::header(encoded),
        (_, Ok(ImageFormat::OpenExr)) => encoded.read(exr::header),
        (_, Ok(ImageFormat::Png)) => png::header(encoded, &head),
        (_, Ok(ImageFormat::Jpeg)) => jpeg::header(encoded),
        (_, Ok(format)) if format.reading_enabled() => plain::header(encoded, format),
        _ if name.to_ascii_lowercase().ends_with(".tga") => plain::header(encoded, ImageFormat::Tga),
        _ => Err(unsupported("it is not a PNG, JPEG, WebP, KTX2, TIFF, EXR, GIF, TGA or BMP picture")),
    })?;
    let [width, height] = header.size;
    limits::check(width.max(height).into(), limits::FILE_SIDE.into(), "texels along a side")?;
    ensure!(width > 0 && height > 0, "it is empty");
    Ok(header)
}

impl Header {
    fn method(&self, size: [u32; 2]) -> Method {
        match self.format {
            PictureFormat::Plain(format) => Method::Whole(format),
            PictureFormat::Png if size == self.size => Method::Whole(ImageFormat::Png),
            PictureFormat::Png => Method::PngRows,
            PictureFormat::Jpeg(frame) if jpeg::scaled_size(self.size, size) != self.size => Method::ScaledJpeg(frame),
            PictureFormat::Jpeg(_) => Method::Whole(ImageFormat::Jpeg),
            PictureFormat::Ktx2 => Method::Ktx2,
            PictureFormat::Tiff => Method::Tiff,
            PictureFormat::Exr => Method::Exr,
        }
    }

    /// The memory that decoding to `size` takes for a while, besides the image that it makes.
    pub fn scratch_bytes(&self, size: [u32; 2]) -> u64 {
        let whole = texels(self.size) * self.layout.texel_bytes() as u64;
        match self.method(size) {
            Method::PngRows => png::scratch_bytes(self.size),
            Method::ScaledJpeg(frame) => frame.scratch_bytes(self.size, size),
            Method::Tiff => self.decoder_bytes,
            // At full size, the decoder's own result becomes the image.
            _ if size == self.size => self.decoder_bytes.saturating_add(whole.saturating_sub(4 * texels(size))),
            _ => self.decoder_bytes.saturating_add(whole),
        }
    }
}

/// Decodes a picture to `size`, which is nowhere larger than its own.
pub fn picture(encoded: &Encoded, header: &Header, size: [u32; 2], content: Content) -> Result<Picture> {
    check_available(header.scratch_bytes(size) + 4 * texels(size))?;
    let rgba = catch_panic(|| match header.method(size) {
        Method::Whole(format) => encoded.read(|stream| plain::decode(stream, format, header, size, content)),
        Method::PngRows => encoded.read(|stream| png::decode(stream, header, size, content)),
        Method::ScaledJpeg(_) => encoded.read(|stream| jpeg::decode(stream, header, size, content)),
        Method::Ktx2 => ktx2::decode(encoded, header, size, content),
        Method::Tiff => tiff::decode(encoded, header, size, content),
        Method::Exr => encoded.read(|stream| exr::decode(stream, header, size, content)),
    })?;
    ensure!(rgba.len() as u64 == 4 * texels(size), "its data does not fit its size");
    let channels = Channels { color: true, alpha: header.layout.has_alpha() };
    Ok(Picture { image: Image::new(size[0], size[1], rgba), channels })
}

/// A decoder aborts the process if it cannot allocate, so the system is first asked for what a large picture will take.
fn check_available(bytes: u64) -> Result<()> {
    const SMALL: u64 = 32 << 20;
    let mut untouched = Vec::<u8>::new();
    if bytes > SMALL {
        untouched.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX)).map_err(|_| out_of_memory())?;
    }
    // The compiler may remove an allocation that is not used.
    drop(std::hint::black_box(untouched));
    Ok(())
}

/// Brings a whole decoded picture from `from` to `to` texels.
fn reduce_whole(samples: &[u8], layout: Layout, from: [u32; 2], to: [u32; 2], content: Content) -> Result<Vec<u8>> {
    ensure!(samples.len() as u64 == texels(from) * layout.texel_bytes() as u64, "its data does not fit its size");
    let mut reducer = super::reduce::Reducer::new(from, to, content)?;
    reducer.push_samples(samples, layout);
    Ok(reducer.finish())
}

fn unsupported(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unsupported, cause)
}
