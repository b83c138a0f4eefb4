//! The kernel for the common cases: linear filtering in a plane of four-byte colours or of shadow depths.
//!
//! The two texels of a row nearly always lie side by side, so one load for each lane fetches both.
#![allow(unsafe_code)]

use super::address::TexelPair;
use super::levels::{self, FilterKernel, Tap};
use super::request::{Request, TexCoords};
use crate::lanes::{Level, Row, dispatch};
use crate::{AddressMode, CompareFunction, Filter, Float, Lanes, PixelFormat, UInt, Vec4, gather, shader};

/// What the words of a texture hold.
#[derive(Clone, Copy)]
pub(super) enum Texels<'a> {
    Unorm,
    Srgb,
    Depth(CompareFunction, &'a Row),
}

impl<'a> Texels<'a> {
    /// If this kernel can serve the request.
    #[inline]
    pub fn of(&Request { view, sampler, place, reference, extras, .. }: &Request<'a>) -> Option<Self> {
        let is_linear = sampler.min_filter == Filter::Linear && sampler.mag_filter == Filter::Linear;
        let has_border = sampler.address_modes[..2].contains(&AddressMode::ClampToBorder);
        let is_plain = extras.offset.is_none() && extras.gather.is_none();
        if !is_linear || !is_plain || has_border || view.sparse.is_some() || !matches!(place, TexCoords::Plane(_)) {
            return None;
        }
        match (view.format, reference) {
            (PixelFormat::Rgba8Unorm | PixelFormat::Bgra8Unorm, None) => Some(Self::Unorm),
            (PixelFormat::Rgba8UnormSrgb | PixelFormat::Bgra8UnormSrgb, None) => Some(Self::Srgb),
            (PixelFormat::Depth32Float | PixelFormat::R32Float, Some(row)) => Some(Self::Depth(sampler.compare?, row)),
            _ => None,
        }
    }
}

#[inline]
pub(super) fn sample(simd: Level, request: &Request, texels: Texels) -> [Row; 4] {
    dispatch!(simd, S => levels::sample::<S, _>(request, &mut DirectFilter { request, texels }))
}

struct DirectFilter<'a> {
    request: &'a Request<'a>,
    texels: Texels<'a>,
}

impl<S: Lanes> FilterKernel<S> for DirectFilter<'_> {
    const IS_FINITE: bool = true;

    #[inline(always)]
    fn filter(&mut self, tap: &Tap<S>) -> Vec4<S> {
        let view = self.request.view;
        let [across, down, _] = self.request.sampler.address_modes;
        let [width, height, slices] = tap.mip.size;
        let x = TexelPair::linear(across.fold(tap.point.x), width);
        let y = TexelPair::linear(down.fold(tap.point.y), height);
        let start = if slices.lane(0) > 1 { tap.mip.start + tap.slice * height * width } else { tap.mip.start };
        let rows = [start + down.wrap(y.first, height) * width, start + down.wrap(y.first + 1, height) * width];
        let words = fetch(&view.words, rows, [across.wrap(x.first, width), across.wrap(x.first + 1, width)]);
        let quad = Quad { words, weights: [x.weight, y.weight] };
        let [r, g, b] = match self.texels {
            Texels::Unorm => [quad.unorm(0), quad.unorm(8), quad.unorm(16)],
            Texels::Srgb => [quad.srgb(0), quad.srgb(8), quad.srgb(16)],
            Texels::Depth(compare, reference) => return quad.passing(compare, reference.float()).into(),
        };
        let (r, b) = if view.format.offset(0) == 0 { (r, b) } else { (b, r) };
        Vec4::new(r, g, b, quad.unorm(24))
    }
}

/// The words in two columns of two rows, row by row.
#[inline(always)]
fn fetch<S: Lanes>(words: &[u32], [top, bottom]: [UInt<S>; 2], [left, right]: [UInt<S>; 2]) -> [UInt<S>; 4] {
    let upper = top + left;
    let lower = bottom + left;
    // No texture has more than 2^31 words.
    let run_starts = words.len().saturating_sub(3) as u32;
    if !(right.eq(left + 1) & upper.max(lower).lt(run_starts)).all() {
        return [gather(words, upper), gather(words, top + right), gather(words, lower), gather(words, bottom + right)];
    }
    let upper = S::from_array(upper.to_array());
    let lower = S::from_array(lower.to_array());
    // SAFETY: the four words from each offset on lie in `words`, as just checked.
    let ([a, b, ..], [c, d, ..]) = unsafe { (S::gather4(words.as_ptr(), upper), S::gather4(words.as_ptr(), lower)) };
    [lanes(a), lanes(b), lanes(c), lanes(d)]
}

#[inline(always)]
fn lanes<S: Lanes>(words: S::W) -> UInt<S> {
    UInt::from_array(S::to_array(words))
}

/// Two by two texels, and where the point lies between them.
struct Quad<S: Lanes> {
    words: [UInt<S>; 4],
    weights: [Float<S>; 2],
}

#[shader]
impl<S: Lanes> Quad<S> {
    /// Mixing, unlike a weighted sum, gives equal texels back exactly: opaque stays opaque.
    #[inline(always)]
    fn mix(&self, [a, b, c, d]: [Float<S>; 4]) -> Float<S> {
        let [x, y] = self.weights;
        a.mix(b, x).mix(c.mix(d, x), y)
    }

    /// A byte of each word, and the power of two that it is left multiplied by to save a shift.
    #[inline(always)]
    fn bytes(&self, shift: u32) -> ([Float<S>; 4], f32) {
        let mut bytes = [Float::from(0.0); 4];
        for (byte, word) in bytes.iter_mut().zip(self.words) {
            *byte = if shift == 24 { word >> 24 } else { word & (0xff << shift) }.to_int().to_float();
        }
        (bytes, (1 << (shift % 24)) as f32)
    }

    #[inline(always)]
    fn unorm(&self, shift: u32) -> Float<S> {
        let (bytes, scale) = self.bytes(shift);
        self.mix(bytes) * (1.0 / 255.0 / scale)
    }

    #[inline(always)]
    fn srgb(&self, shift: u32) -> Float<S> {
        let ([a, b, c, d], scale) = self.bytes(shift);
        self.mix([linear(a, scale), linear(b, scale), linear(c, scale), linear(d, scale)])
    }

    #[inline(always)]
    fn passing(&self, compare: CompareFunction, reference: Float<S>) -> Float<S> {
        let mut passes = [Float::from(0.0); 4];
        for (pass, word) in passes.iter_mut().zip(self.words) {
            *pass = compare.test(reference, Float::from_bits(word)).select(Float::from(1.0), 0.0);
        }
        self.mix(passes)
    }
}

/// Decodes an sRGB byte times `scale`. A trilinear sample does this 24 times, so the curve is a shorter one than the
/// codec's: it is within 0.06 of a step, and exact at 0 and 1.
#[inline(always)]
fn linear<S: Lanes>(byte: Float<S>, scale: f32) -> Float<S> {
    let mut curve = [0.00110675, 0.00010643614, 8.729376e-6, 3.0891723e-8, -2.5566795e-11];
    let mut power = 1.0;
    for coefficient in &mut curve {
        *coefficient /= power;
        power *= scale;
    }
    byte.lt(12.0 * scale).select(byte * (1.0 / (255.0 * 12.92) / scale), byte.polynomial(curve))
}
