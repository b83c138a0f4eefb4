//! Screen-space ambient occlusion (SSAO), horizon-based: how high the depth map rises around each pixel.
//!
//! Each pixel of a 4 x 4 block looks in different directions, and [`smoothed`] averages over the block's period.

use std::f32::consts::TAU;

use smalti::{
    ComputeGroup, ComputeShader, Float, InShader, Int, Lanes, Texture, TextureView, UInt, Vec2, WritableImage, shader,
};

use super::maps::{Maps, MapsInShader};
use super::{PATTERN_WEIGHTS, pattern};
use crate::look::Dispatch;

const DIRECTIONS: usize = 5;
const STEPS: usize = 6;
/// How far a surface reaches to darken another: in radii of the model, but at most this share of the picture.
const RADIUS: f32 = 0.25;
const MAX_PICTURE_SHARE: f32 = 0.15;
/// The sine of the elevation below which a horizon is only the facets of a smooth surface.
const FLAT: f32 = 0.12;

/// Writes the share of the sky that each pixel of the picture sees. `scale` pixels of the maps lie along each.
pub(crate) fn ssao(maps: &Maps, scale: u32, target: &Texture) -> Dispatch {
    Dispatch::new("SSAO", Ssao { scale }, (maps.clone(), target.writable(0)), target.size(0))
}

struct Ssao {
    scale: u32,
}

#[shader]
impl ComputeShader for Ssao {
    type Bindings = (Maps, WritableImage);
    const THREADS: [u32; 3] = [16, 16, 1];

    fn compute<S: Lanes>(&self, (maps, open): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            open.write([x, y], open_sky(maps, [x * self.scale, y * self.scale], pattern([x, y])), threads.active());
        }
    }
}

#[inline(always)]
fn open_sky<S: Lanes>(maps: &MapsInShader, pixel: [UInt<S>; 2], [turn, stagger]: [Float<S>; 2]) -> Float<S> {
    let (position, is_hit) = maps.position(pixel);
    if !is_hit.any() {
        return 1.0.into();
    }
    let [width, height] = maps.size();
    let normal = maps.normal(pixel);
    let pixel_size = maps.rays.pixel_size(-position.z);
    let pixels = (RADIUS / pixel_size).min(MAX_PICTURE_SHARE * width.max(height) as f32);
    let inverse_radius = 1.0 / (pixels * pixel_size);
    let mut hidden = Float::from(0.0);
    for direction in 0..DIRECTIONS {
        let angle = (turn + direction as f32) * (TAU / DIRECTIONS as f32);
        let along = Vec2::new(angle.cos(), angle.sin());
        let mut horizon = Float::from(0.0);
        for step in 0..STEPS {
            let share = (stagger + step as f32) * (1.0 / STEPS as f32);
            let offset = along * (share * share * pixels + 1.5);
            let (other, is_there) =
                maps.position(maps.beside(pixel, [offset.x.round().to_int(), offset.y.round().to_int()]));
            let distance = (other - position).length().max(f32::MIN_POSITIVE);
            let nearness = (1.5 - distance * inverse_radius).saturate();
            let sine = (normal.dot(other - position) / distance - FLAT) * (1.0 / (1.0 - FLAT));
            horizon = is_there.select(horizon.max(sine * nearness), horizon);
        }
        hidden += horizon;
    }
    is_hit.select((1.0 - hidden * (1.0 / DIRECTIONS as f32)).saturate(), 1.0)
}

/// The mean of what [`Ssao`] wrote around a pixel, on the same surface.
#[inline(always)]
pub(super) fn smoothed<S: Lanes>(
    maps: &MapsInShader,
    open: &TextureView,
    [x, y]: [UInt<S>; 2],
    scale: u32,
) -> Float<S> {
    let pixel = [x * scale, y * scale];
    let (position, is_hit) = maps.position(pixel);
    if !is_hit.any() {
        return 1.0.into();
    }
    let normal = maps.normal(pixel);
    let tolerance = maps.rays.pixel_size(-position.z) * (1.5 * scale as f32);
    let mut sum = Float::from(0.0);
    let mut total = Float::from(0.0);
    for (down, row_weight) in (-2..).zip(PATTERN_WEIGHTS) {
        for (right, weight) in (-2..).zip(PATTERN_WEIGHTS) {
            let [x, y] = maps.beside(pixel, [Int::from(right * scale as i32), Int::from(down * scale as i32)]);
            let (other, is_there) = maps.position([x, y]);
            let is_near = is_there & normal.dot(other - position).abs().le(tolerance);
            let weight = is_near.select(Float::from(weight * row_weight), 0.0);
            sum += open.read([x >> scale.ilog2(), y >> scale.ilog2()]).x * weight;
            total += weight;
        }
    }
    (is_hit & total.gt(0.0)).select(sum / total, 1.0)
}
