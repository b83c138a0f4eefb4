//! The patch of texture that a pixel covers: its level of detail, and the line that anisotropic taps lie on.

use super::cube::Face;
use super::request::{LodInput, Request, vector};
use crate::{Float, Lanes, TextureKind, Vec3};

pub(super) struct Footprint<S: Lanes> {
    /// Biased and clamped; never NaN.
    pub lod: Float<S>,
    /// Only with anisotropic filtering.
    pub line: Option<AnisotropyLine<S>>,
}

/// Taps that are spread evenly from one end to the other.
pub(super) struct AnisotropyLine<S: Lanes> {
    pub taps: Float<S>,
    pub length: Vec3<S>,
}

impl<S: Lanes> Footprint<S> {
    #[inline(always)]
    pub fn new(request: &Request, point: Vec3<S>) -> Self {
        let (lod, line) = match request.detail {
            LodInput::Level(level) => (level.float(), None),
            LodInput::Plane([[dx_u, dx_v], [dy_u, dy_v]]) => {
                let dx = Vec3::new(dx_u.float(), dx_v.float(), 0.0);
                let dy = Vec3::new(dy_u.float(), dy_v.float(), 0.0);
                let size = [request.view.size[0] as f32, request.view.size[1] as f32];
                let (across, down) = (dx.xy() * size, dy.xy() * size);
                measure([dx, dy], [across.dot(across), down.dot(down)], request.sampler.max_anisotropy)
            }
            LodInput::Space([dx, dy]) => {
                let (dx, dy) = (vector(dx), vector(dy));
                let squares = [squared_texels(request, point, dx), squared_texels(request, point, dy)];
                measure([dx, dy], squares, request.sampler.max_anisotropy)
            }
        };
        Self { lod: (lod + request.sampler.lod_bias).clamp(request.sampler.lod_min, request.sampler.lod_max), line }
    }
}

/// The squared length of a step from `point` in a volume or on a cube, in texels of the first level.
#[inline(always)]
fn squared_texels<S: Lanes>(request: &Request, point: Vec3<S>, step: Vec3<S>) -> Float<S> {
    let [width, height, depth] = request.view.size;
    if request.view.kind == TextureKind::D3 {
        let texels = step * [width as f32, height as f32, depth as f32];
        return texels.dot(texels);
    }
    let face = Face::of(point);
    let point = face.localize(point);
    let step = face.localize(step);
    let nearness = 1.0 / point.z;
    let texels = (step.xy() - point.xy() * (step.z * nearness)) * (nearness * (0.5 * width as f32));
    texels.dot(texels)
}

#[inline(always)]
fn measure<S: Lanes>(
    [dx, dy]: [Vec3<S>; 2],
    [x, y]: [Float<S>; 2],
    max_taps: u32,
) -> (Float<S>, Option<AnisotropyLine<S>>) {
    let major = x.max(y).max(0.0);
    if max_taps == 1 {
        return (0.5 * approximate_log2(major), None);
    }
    // A footprint is never narrower than a texel.
    let stretch = (major / x.min(y).max(1.0)).clamp(1.0, (max_taps * max_taps) as f32);
    let ratio = stretch.sqrt();
    let length = ratio.gt(1.0).select(x.gt(y).select(dx, dy) * (1.0 - 1.0 / ratio), 0.0);
    (0.5 * approximate_log2(major / stretch), Some(AnisotropyLine { taps: ratio.ceil(), length }))
}

/// Within 0.001, and exact at powers of two. The value is neither negative nor NaN.
#[inline(always)]
fn approximate_log2<S: Lanes>(value: Float<S>) -> Float<S> {
    let exponent = ((value.to_bits() >> 23).to_int() - 127).to_float();
    let part = Float::from_bits(value.to_bits() & 0x007f_ffff | 1f32.to_bits()) - 1.0;
    exponent + part * part.polynomial([1.4228, -0.5791, 0.1563])
}
