//! From normalised device coordinates to the pixels that a group may touch.

use crate::render::pass::{FixedState, PassLayout};
use crate::render::raster::{GUARD_PIXELS, SUBPIXELS};
use crate::render::state::PixelRect;
use crate::{
    DepthTolerance, FillMode, Float, Lanes, Mask, RateMap, ScreenBounds, Topology, UInt, Vec2, Viewport, limits,
};

/// Covers the rounding of a position and its snapping, in sub-pixels.
const SNAP_ERROR: f32 = 2.0;
/// Covers the rounding of a depth, as a share of it.
const DEPTH_ERROR: f32 = 5e-7;
/// Covers a clipped z that is subnormal, divided by the least w.
const MIN_DEPTH_ERROR: f32 = 1e-14;

/// A draw's viewport and scissor.
pub(crate) struct ScreenMapping {
    /// To sub-pixels of the screen. The offset is whole.
    pub scale: [f32; 2],
    pub offset: [f32; 2],
    pub depth_scale: f32,
    pub depth_offset: f32,
    /// How many times as wide and high as the view the band is in which nothing is clipped: powers of two.
    pub guard: [f32; 2],
    /// In physical pixels, inside the viewport and the pass.
    pub scissor: PixelRect,
    sign: f32,
    has_bias: bool,
    /// The most that a depth tolerance adds to a depth: a constant, and a share of the depth.
    depth_margin: [f32; 2],
    samples: u32,
    /// How far primitives reach beyond their bounds, in sub-pixels.
    padding: f32,
    rate_map: Option<RateMap>,
}

/// The pixels of sixteen groups or primitives.
pub(super) struct PixelBounds<S: Lanes> {
    pub first: [UInt<S>; 2],
    pub last: [UInt<S>; 2],
    /// No depth, times the draw's sign, is greater.
    pub nearest: Float<S>,
    /// The lanes that hold a sample.
    pub live: Mask<S>,
}

impl ScreenMapping {
    pub fn new(state: &FixedState, topology: Topology, tolerance: Option<DepthTolerance>, pass: &PassLayout) -> Self {
        let screen = pass.screen_size();
        let viewport = state.viewport.unwrap_or(Viewport::new(0.0, 0.0, screen[0] as f32, screen[1] as f32));
        let on_screen = viewport.pixels().intersect(PixelRect::of_size(screen));
        let on_screen = state.scissor.map_or(on_screen, |scissor| scissor.pixels().intersect(on_screen));
        let physical = pass.rate_map.as_ref().map_or(on_screen, |map| map.physical_pixels(on_screen));
        let half = [viewport.width / 2.0, viewport.height / 2.0];
        let reach = match topology {
            // Points keep their physical size, whatever the rate.
            Topology::Points if pass.rate_map.is_some() => limits::POINT_SIZE as f32 / 2.0,
            Topology::Points => 0.0,
            Topology::Triangles if state.raster.fill_mode == FillMode::Fill => 0.0,
            _ => 0.5,
        };
        let sign = state.depth_stencil.nearer_sign().unwrap_or(1.0);
        let pixels =
            if topology == Topology::Lines { DepthTolerance::MAX_FOR_LINES } else { DepthTolerance::MAX_FOR_FACES };
        // If lesser depths are nearer, the nearest one has the least tolerance, so that of 1 stands for all.
        let pixel =
            |tolerance: DepthTolerance| if sign > 0.0 { tolerance.pixel } else { [tolerance.pixel_at(1.0), 0.0] };
        let depth_margin = tolerance.map_or([0.0; 2], pixel).map(|term| term * pixels);
        Self {
            scale: [half[0] * SUBPIXELS, -half[1] * SUBPIXELS],
            offset: [viewport.x + half[0], viewport.y + half[1]].map(|centre| (centre * SUBPIXELS).round_ties_even()),
            depth_scale: viewport.far - viewport.near,
            depth_offset: viewport.near,
            guard: half.map(|half| (1u32 << ((GUARD_PIXELS / half.max(1.0)) as u32).ilog2()) as f32),
            scissor: physical.intersect(PixelRect::of_size(pass.size)),
            sign,
            has_bias: !state.raster.depth_bias.is_none(),
            depth_margin,
            samples: pass.samples as u32,
            padding: reach * SUBPIXELS + SNAP_ERROR,
            rate_map: pass.rate_map.clone(),
        }
    }

    #[inline(always)]
    pub(super) fn rects<S: Lanes>(&self, bounds: &ScreenBounds<S>) -> PixelBounds<S> {
        // `max` and `min` turn a NaN into the limit.
        let (min, max) = (bounds.min.max([-2e4, -2e4, 0.0]), bounds.max.min([2e4, 2e4, 1.0]));
        let low = self.to_subpixels(Vec2::new(min.x, max.y)) - self.padding;
        let high = self.to_subpixels(Vec2::new(max.x, min.y)) + self.padding;
        let (first_x, last_x, has_column) = self.pixels(0, low.x, high.x);
        let (first_y, last_y, has_row) = self.pixels(1, low.y, high.y);

        let min_depth = (min.z * (1.0 - DEPTH_ERROR) - MIN_DEPTH_ERROR).max(0.0);
        let max_depth = max.z * (1.0 + DEPTH_ERROR) + MIN_DEPTH_ERROR;
        let end = if self.sign * self.depth_scale > 0.0 { max_depth.min(1.0) } else { min_depth };
        let nearest = (end * self.depth_scale + self.depth_offset) * self.sign;
        // Both limits are powers of two, so this rounds as the tile's own sums do.
        let nearest = nearest + (nearest * self.depth_margin[1] + self.depth_margin[0]);
        PixelBounds {
            first: [first_x, first_y],
            last: [last_x, last_y],
            nearest: if self.has_bias { f32::INFINITY.into() } else { nearest },
            live: has_column & has_row & min_depth.le(max_depth),
        }
    }

    #[inline(always)]
    fn to_subpixels<S: Lanes>(&self, device: Vec2<S>) -> Vec2<S> {
        let screen = device * self.scale + self.offset;
        match &self.rate_map {
            Some(map) => map.to_physical(screen * (1.0 / SUBPIXELS)) * SUBPIXELS,
            None => screen,
        }
    }

    /// Along each axis the samples lie on evenly spaced lines, as many to a pixel as it has samples.
    #[inline(always)]
    fn pixels<S: Lanes>(&self, axis: usize, low: Float<S>, high: Float<S>) -> (UInt<S>, UInt<S>, Mask<S>) {
        let samples = self.samples as f32;
        let shift = self.samples.ilog2();
        let first = (low * (samples / SUBPIXELS) - 0.5).ceil().max(self.scissor.start[axis] as f32 * samples);
        let last = (high * (samples / SUBPIXELS) - 0.5).floor().min(self.scissor.end[axis] as f32 * samples - 1.0);
        (first.to_int_in_range().to_uint() >> shift, last.to_int_in_range().to_uint() >> shift, first.le(last))
    }
}
