//! Pixels to the bytes of files.

mod animation;
pub(crate) mod exr;
pub(crate) mod npy;
pub mod png;

use std::io::Cursor;

use anyhow::{Result, bail};
use image::codecs::{jpeg::JpegEncoder, webp::WebPEncoder};
use image::{ExtendedColorType, ImageBuffer, Rgba};
use smalti_scene::Frame;

pub(crate) use animation::Animation;

/// The format of a picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// PNG, with alpha.
    Png,
    /// JPEG, on an opaque background.
    Jpeg,
    /// Lossless WebP, still or animated.
    Webp,
    /// OpenEXR, in linear light.
    Exr,
    /// GIF, still or animated.
    Gif,
    /// Animated PNG.
    Apng,
}

impl PictureFormat {
    /// Whether one file can hold several views.
    pub(crate) fn animates(self) -> bool {
        matches!(self, Self::Webp | Self::Gif | Self::Apng)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Map {
    Depth,
    Normals,
    Ids,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MapFormat {
    Npy,
    Exr,
    Png,
}

/// One still picture from 8-bit sRGB with straight alpha. `quality` is for JPEG.
pub(crate) fn picture(format: PictureFormat, size: [u32; 2], pixels: Vec<[u8; 4]>, quality: u8) -> Result<Vec<u8>> {
    match format {
        PictureFormat::Png | PictureFormat::Apng => png::rgba(size, &pixels),
        PictureFormat::Webp => webp(size, &pixels),
        PictureFormat::Jpeg => {
            let picture = ImageBuffer::<Rgba<u8>, _>::from_raw(size[0], size[1], pixels.as_flattened());
            let mut bytes = Vec::new();
            JpegEncoder::new_with_quality(&mut bytes, quality).encode_image(&picture.expect("the pixels fill it"))?;
            Ok(bytes)
        }
        PictureFormat::Gif => {
            let mut animation = Animation::new(Cursor::new(Vec::new()), format, size, 1, 1)?;
            animation.add(size, pixels)?;
            Ok(animation.finish()?.into_inner())
        }
        PictureFormat::Exr => bail!("OpenEXR holds linear light, not 8-bit colour"),
    }
}

/// Makes translucent pixels opaque, as they would look on a white page; those that hardly show become clear.
///
/// A GIF has nothing between the two. Rounding alpha would turn the darkest of a soft shadow black, and lose the rest.
pub(crate) fn matte_on_white(pixels: &mut [[u8; 4]]) {
    const MIN_VISIBLE_ALPHA: u8 = 4;
    for pixel in pixels {
        *pixel = if pixel[3] < MIN_VISIBLE_ALPHA { [0; 4] } else { on_white(*pixel) };
    }
}

/// An opaque colour: this one, with straight alpha, on a white page.
pub(crate) fn on_white([r, g, b, a]: [u8; 4]) -> [u8; 4] {
    let blend = |channel: u8| 255 - ((u16::from(255 - channel) * u16::from(a) + 127) / 255) as u8;
    [blend(r), blend(g), blend(b), 255]
}

fn webp([width, height]: [u32; 2], pixels: &[[u8; 4]]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    WebPEncoder::new_lossless(&mut bytes).encode(pixels.as_flattened(), width, height, ExtendedColorType::Rgba8)?;
    Ok(bytes)
}

/// One of a frame's data maps. PNG refuses what 16 bits cannot hold, and stores depth times `depth_scale`.
pub(crate) fn map(map: Map, format: MapFormat, size: [u32; 2], frame: &Frame, depth_scale: f64) -> Result<Vec<u8>> {
    match (map, format) {
        (Map::Depth, MapFormat::Npy) => Ok(npy::array("f4", size, 1, bytemuck::cast_slice(&frame.to_depth()?))),
        (Map::Normals, MapFormat::Npy) => Ok(npy::array("f4", size, 3, bytemuck::cast_slice(&frame.to_normals()?))),
        (Map::Ids, MapFormat::Npy) => Ok(npy::array("u4", size, 1, &frame.to_ids()?)),
        (Map::Depth, MapFormat::Exr) => exr::depth(size, frame.to_depth()?),
        (Map::Normals, MapFormat::Exr) => exr::normals(size, &frame.to_normals()?),
        (Map::Ids, MapFormat::Exr) => exr::ids(size, frame.to_ids()?),
        (Map::Depth, MapFormat::Png) => png::deep(size, 1, scaled_depth(&frame.to_depth()?, depth_scale)?),
        (Map::Normals, MapFormat::Png) => png::deep(size, 3, frame.to_normals()?.into_iter().flat_map(normal_code)),
        (Map::Ids, MapFormat::Png) => {
            let ids = frame.to_ids()?;
            if let Some(id) = ids.iter().max().filter(|&&id| id > u16::MAX.into()) {
                bail!("id {id} does not fit a 16-bit PNG; use .npy or .exr");
            }
            png::deep(size, 1, ids.into_iter().map(|id| id as u16))
        }
    }
}

fn scaled_depth(depth: &[f32], scale: f64) -> Result<Vec<u16>> {
    let code = |&distance: &f32| match (f64::from(distance) * scale).round() {
        _ if distance == 0.0 => Ok(0),
        code @ 1.0..=65535.0 => Ok(code as u16),
        code => bail!("a depth of {distance} would be stored as {code}, outside 1 to 65535; change --depth-scale"),
    };
    depth.iter().map(code).collect()
}

/// Maps -1 to 1 onto all 16 bits. A miss stays black, which no unit normal becomes.
fn normal_code(normal: [f32; 3]) -> [u16; 3] {
    if normal == [0.0; 3] { [0; 3] } else { normal.map(|value| ((value + 1.0) * 32767.5).round() as u16) }
}
