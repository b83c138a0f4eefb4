//! The compute passes that work on a drawn picture and its data maps: ambient occlusion, feature edges, the ground
//! shadow, the depth shading of points, and super-resolution's averaging. They draw nothing themselves: the frame's
//! plan adds the render passes whose results they read.

mod composite;
mod depth_shading;
mod downsample;
mod edges;
mod ground;
mod maps;
mod ssao;

use smalti::{Float, Lanes, UInt};

pub(crate) use composite::Composite;
pub(crate) use depth_shading::DepthShading;
pub(crate) use downsample::downsample;
pub(crate) use ground::{Ground, GroundCache, GroundKey};
pub(crate) use maps::Maps;
pub(crate) use ssao::ssao;

use crate::Settings;

/// Up to this many pixels, edges are found at twice the picture's size, which smooths them.
const MAX_DOUBLED_PIXELS: u32 = 2048 * 2048;

/// Weights for five pixels in a row that count each place of the [`pattern`] once.
const PATTERN_WEIGHTS: [f32; 5] = [0.125, 0.25, 0.25, 0.25, 0.125];

/// How many pixels of the effects' [`Maps`] lie along one of the picture.
pub(crate) fn map_scale(settings: &Settings) -> u32 {
    let [width, height] = settings.size;
    let has_room =
        width * height <= MAX_DOUBLED_PIXELS && 2 * width.max(height) as usize <= smalti::limits::TEXTURE_SIZE;
    if settings.edges && settings.samples > 1 && has_room { 2 } else { 1 }
}

/// Two numbers from 0 to 1 that spread evenly over each block of 4 x 4 pixels.
#[inline(always)]
fn pattern<S: Lanes>([x, y]: [UInt<S>; 2]) -> [Float<S>; 2] {
    let place = ((x & 3) | ((y & 3) << 2)).to_int();
    [(((place * 7) & 15).to_float() + 0.5) / 16.0, (((place * 5 + 3) & 15).to_float() + 0.5) / 16.0]
}
