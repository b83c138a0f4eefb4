//! What the renderer drew, and its conversion to plain arrays.

use std::sync::Arc;

use bytemuck::Pod;
use half::f16;
use rayon::prelude::*;
use smalti::{Device, PixelFormat, Texture};

use crate::settings::SrgbTable;
use crate::{Error, Stats};

/// Pixels in one parallel job.
const JOB: usize = 1 << 15;
/// Pixels that are tested at once for being all opaque or all empty, as most are.
const RUN: usize = 32;

/// The finished textures of one view. Nothing is copied until a `to_` method asks; rows then run from the top.
///
/// The textures keep their content while the frame or a clone of it lives. After that, the renderer draws into them
/// again.
#[derive(Clone, Debug)]
pub struct Frame {
    device: Device,
    /// The renderer holds a clone, and so can tell when the textures are free.
    pub(crate) lease: Arc<()>,
    /// The picture over its background, with alpha premultiplied in linear light: `Rgba8UnormSrgb` or `Rgba16Float`.
    pub color: Option<Texture>,
    /// The distance along the view axis, 0 for a miss: `R32Float`.
    pub depth: Option<Texture>,
    /// Unit normals in view space, 0 for a miss: `Rgba32Float`, whose alpha means nothing.
    pub normals: Option<Texture>,
    /// The instance's index plus one, 0 for a miss: `R32Uint`.
    pub ids: Option<Texture>,
    /// What was counted, if [`Settings::stats`](crate::Settings::stats) is on; else it is empty.
    pub stats: Stats,
}

impl Frame {
    /// A frame that holds nothing yet. Its conversions run on the device's threads.
    #[doc(hidden)]
    pub fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            lease: Arc::default(),
            color: None,
            depth: None,
            normals: None,
            ids: None,
            stats: Stats::default(),
        }
    }

    /// The picture as 8-bit sRGB with straight alpha. A pixel without alpha is all zeros.
    pub fn to_rgba8(&self) -> Result<Vec<[u8; 4]>, Error> {
        let srgb = SrgbTable::new();
        if self.is_hdr() {
            let pixels = self.to_linear()?;
            let straighten = || pixels.par_iter().with_min_len(JOB).map(|&pixel| straight(&srgb, pixel)).collect();
            return Ok(self.device.install(straighten)?);
        }
        let mut pixels = read(&self.color, "color")?;
        self.device.install(|| pixels.par_chunks_mut(JOB).for_each(|job| straighten_in_place(&srgb, job)))?;
        Ok(pixels)
    }

    /// The picture in linear light with premultiplied alpha, as OpenEXR holds it.
    pub fn to_linear(&self) -> Result<Vec<[f32; 4]>, Error> {
        if self.is_hdr() {
            return self.convert(read(&self.color, "color")?, |pixel: [u16; 4]| {
                pixel.map(|bits| f16::from_bits(bits).to_f32())
            });
        }
        let srgb = SrgbTable::new();
        self.convert(read(&self.color, "color")?, |pixel| decode(&srgb, pixel))
    }

    /// The depth map.
    pub fn to_depth(&self) -> Result<Vec<f32>, Error> {
        read(&self.depth, "depth")
    }

    /// The normal map: x to the right, y up, z toward the camera.
    pub fn to_normals(&self) -> Result<Vec<[f32; 3]>, Error> {
        self.convert(read(&self.normals, "normals")?, |[x, y, z, _]: [f32; 4]| [x, y, z])
    }

    /// The id map.
    pub fn to_ids(&self) -> Result<Vec<u32>, Error> {
        read(&self.ids, "ids")
    }

    fn is_hdr(&self) -> bool {
        self.color.as_ref().is_some_and(|color| color.format() == PixelFormat::Rgba16Float)
    }

    fn convert<T: Send, U: Send>(&self, from: Vec<T>, each: impl Fn(T) -> U + Send + Sync) -> Result<Vec<U>, Error> {
        Ok(self.device.install(|| from.into_par_iter().with_min_len(JOB).map(each).collect())?)
    }
}

fn read<T: Pod>(texture: &Option<Texture>, output: &'static str) -> Result<Vec<T>, Error> {
    Ok(texture.as_ref().ok_or(Error::NotDrawn { output })?.to_vec()?)
}

fn decode(srgb: &SrgbTable, [r, g, b, a]: [u8; 4]) -> [f32; 4] {
    [srgb.decode(r), srgb.decode(g), srgb.decode(b), f32::from(a) / 255.0]
}

/// Dividing in linear light gives an edge the colour of its surface, with no dark fringe.
fn straight(srgb: &SrgbTable, [r, g, b, a]: [f32; 4]) -> [u8; 4] {
    match (a * 255.0 + 0.5) as u8 {
        0 => [0; 4],
        alpha => [srgb.encode(r / a), srgb.encode(g / a), srgb.encode(b / a), alpha],
    }
}

fn straighten_in_place(srgb: &SrgbTable, pixels: &mut [[u8; 4]]) {
    // A translucent background is a long run of one value.
    let mut last = [0; 4];
    let mut result = [0; 4];
    let needs_work = |run: &&mut [[u8; 4]]| {
        let words = run.iter().map(|&pixel| u32::from_le_bytes(pixel));
        let (all, any) = words.fold((u32::MAX, 0), |(all, any), word| (all & word, any | word));
        all >> 24 != 255 && any != 0
    };
    for pixel in pixels.chunks_mut(RUN).filter(needs_work).flatten().filter(|pixel| pixel[3] != 255) {
        if *pixel != last {
            last = *pixel;
            result = straight(srgb, decode(srgb, *pixel));
        }
        *pixel = result;
    }
}
