//! From a picture file to RGBA.

use std::io::Cursor;

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use image::{ImageFormat, ImageReader};

use crate::error::{Result, catch_panic, ensure, invalid};
use crate::{Error, ErrorKind, Image, limits};

const KTX2: &[u8] = b"\xabKTX 20\xbb";

pub enum PictureFormat {
    Ktx2,
    Plain(ImageFormat),
}

/// The format, by content; TGA has no mark and goes by name.
pub fn kind(head: &[u8], name: &str) -> Result<PictureFormat> {
    match image::guess_format(head) {
        _ if head.starts_with(KTX2) => Ok(PictureFormat::Ktx2),
        Ok(format) if format.reading_enabled() => Ok(PictureFormat::Plain(format)),
        _ if name.to_ascii_lowercase().ends_with(".tga") => Ok(PictureFormat::Plain(ImageFormat::Tga)),
        _ => Err(Error::new(ErrorKind::Unsupported, "it is not a PNG, JPEG, WebP, KTX2, GIF, TGA or BMP picture")),
    }
}

/// Width and height from the header, if they are within the limit.
pub fn size(bytes: &[u8], name: &str) -> Result<[u32; 2]> {
    let size: [u32; 2] = match kind(bytes, name)? {
        PictureFormat::Ktx2 => ktx2_size(bytes)?,
        PictureFormat::Plain(format) => {
            catch_panic(|| reader(bytes, format).into_dimensions().map_err(invalid_picture))?.into()
        }
    };
    limits::check(size[0].max(size[1]).into(), limits::TEXTURE_SIDE.into(), "texels along a side")?;
    ensure!(!size.contains(&0), "it is empty");
    Ok(size)
}

fn ktx2_size(bytes: &[u8]) -> Result<[u32; 2]> {
    ensure!(bytes.len() >= 104, "it is truncated");
    let word = |at: usize| u32::from_le_bytes(bytemuck::pod_read_unaligned(&bytes[at..at + 4]));
    // The first level states its unpacked length, which the transcoder would allocate.
    let unpacked = u64::from(word(96)) | u64::from(word(100)) << 32;
    let padded = |side| u64::from(side) + 16;
    ensure!(
        unpacked / 4 <= padded(word(20)).saturating_mul(padded(word(24))),
        "its data is longer than its size allows"
    );
    Ok([word(20), word(24)])
}

pub fn image(bytes: &[u8], name: &str) -> Result<Image> {
    catch_panic(|| {
        let ((width, height), rgba) = match kind(bytes, name)? {
            PictureFormat::Ktx2 => {
                let failed = |error| invalid!("it is not a valid Basis Universal texture ({error:?})");
                let texture = Transcoder::new(bytes).map_err(failed)?;
                (
                    texture.base_dimensions(),
                    texture.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(failed)?,
                )
            }
            PictureFormat::Plain(format) => {
                let picture = reader(bytes, format).decode().map_err(invalid_picture)?.into_rgba8();
                (picture.dimensions(), picture.into_raw())
            }
        };
        ensure!(
            !rgba.is_empty() && rgba.len() == 4 * width as usize * height as usize,
            "its data does not fit its size"
        );
        Ok(Image { name: name.into(), width, height, rgba })
    })
}

fn reader(bytes: &[u8], format: ImageFormat) -> ImageReader<Cursor<&[u8]>> {
    let mut allowed = image::Limits::default();
    allowed.max_alloc = Some(8 * u64::from(limits::TEXTURE_SIDE).pow(2));
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(allowed);
    reader
}

fn invalid_picture(error: image::ImageError) -> Error {
    invalid!("{error}")
}
