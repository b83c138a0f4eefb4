//! Reads the pictures that options name.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use image::codecs::{png::PngDecoder, webp::WebPDecoder};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use smalti_core::limits::TEXTURE_SIZE;
use smalti_scene::Environment;

use super::file;
use crate::memory;
use crate::options::LoadingOptions;

/// What a decoded pixel may take: four floats, and a converted copy.
const PIXEL_BYTES: u64 = 32;

/// Decodes a still picture, known by its content.
pub fn decode(bytes: &[u8], loading: &LoadingOptions) -> Result<DynamicImage> {
    let decode = || {
        let stream = || Cursor::new(bytes);
        let format = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
        let is_animated = match format {
            None => bail!("this is not a PNG, JPEG, WebP, OpenEXR or Radiance HDR picture"),
            Some(ImageFormat::Png) => PngDecoder::new(stream())?.is_apng()?,
            Some(ImageFormat::WebP) => WebPDecoder::new(stream())?.has_animation(),
            Some(_) => false,
        };
        ensure!(!is_animated, "this is an animation, not one picture");
        let mut reader = ImageReader::new(stream()).with_guessed_format()?;
        reader.no_limits();
        let decoder = reader.into_decoder()?;
        let (width, height) = decoder.dimensions();
        ensure!(
            width.max(height) as usize <= TEXTURE_SIZE,
            "the picture is {width}x{height}; the limit is {TEXTURE_SIZE} on each side"
        );
        memory::check_picture([width, height], u64::from(width) * u64::from(height) * PIXEL_BYTES, loading.max_memory)?;
        Ok(DynamicImage::from_decoder(decoder)?)
    };
    // The decoders' messages already hold their causes.
    decode().map_err(|error| anyhow::anyhow!("{error}"))
}

/// Decodes a panorama of linear light.
pub(crate) fn environment(context: &crate::Context, path: &Path, loading: &LoadingOptions) -> Result<Environment> {
    let picture = file::read_for_option(context, path, loading).and_then(|bytes| decode(&bytes, loading));
    let picture = picture.with_context(|| path.display().to_string())?;
    ensure!(
        matches!(picture, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)),
        "{}: an environment must hold linear light: use a Radiance .hdr or an OpenEXR file",
        path.display()
    );
    let size = [picture.width(), picture.height()];
    let texels = picture.into_rgb32f().as_chunks().0.to_vec();
    Environment::new(size, texels).with_context(|| path.display().to_string())
}
