//! One draw's rasteriser state as one tile sees it, and the coordinates that the rasteriser works in.
//!
//! # Snapping
//!
//! A vertex is rounded to a whole sub-pixel, 1/256 of a pixel. Only the scaled position is rounded, and all that is
//! added afterwards is whole and stays below 2^24, so it is exact in `f32`. Every tile thus sees the same triangle.
//!
//! # Lines of samples
//!
//! The MSAA patterns are the standard ones of Direct3D, Metal and Vulkan. Each is an N-rooks pattern: the N samples of
//! a pixel lie in N different columns and rows, evenly spaced. So along either axis, all samples of a tile lie on lines
//! that are `d = 256 / N` sub-pixels apart. With `e` measured from the tile's edge, line `k` is at `e = (k + 1/2) d`:
//!
//! ```text
//! N = 4        pixel 0             pixel 1
//!         |  :    :    :    :  |  :    :    :    :  |
//! line       0    1    2    3     4    5    6    7
//! e          32   96   160  224   288  352  416  480
//! g          63   127  191  255   319  383  447  511
//! ```
//!
//! The first line at or after a position is `ceil(e / d - 1/2)`. From the first pixel's centre, `p = e - 128`, that is
//! `ceil(p N / 256 + (N - 1) / 2)`, which [`Projection::next_line`] computes.
//!
//! # Grid positions
//!
//! For whole numbers, `ceil(n / d) = floor((n + d - 1) / d)`. So the same line is `floor(g / d)` for the *grid
//! position* `g = e + d / 2 - 1`, and since `d` is a power of two, one number holds both the position and its line:
//!
//! ```text
//! bit   15                    8 | 7 .. 8 - log2 N | 7 - log2 N .. 0
//!       pixel of the next line  | line in pixel   | d - 1 - distance to that line
//! ```
//!
//! Clamped to the scissor, `g` is at most `128 * 256 + 255`, so x and y share one word. No conversion to an integer is
//! needed: floats from 2^23 to 2^24 are one apart, so the bits of `2^23 + g` end in those of `g`.

use super::{SUBPIXELS, ToleranceTerms};
use crate::lanes::Pairs;
use crate::render::pass::{PassLayout, Plan};
use crate::render::state::PixelRect;
use crate::render::tile::Planes;
use crate::{CullMode, DepthBias, FillMode, Float, Lanes, Mask, RateMap, Topology, UInt, Vec3, Vec4, Winding};

/// The MSAA patterns for 1, 2, 4 and 8 samples, in sixteenths of a pixel from its centre.
const SAMPLE_OFFSETS: [&[[i32; 2]]; 4] = [
    &[[0, 0]],
    &[[4, 4], [-4, -4]],
    &[[-2, -6], [6, -2], [-6, 2], [2, 6]],
    &[[1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7]],
];

/// 2^23. A whole number that is added to it lands in the low bits of the sum.
const ROUNDER: f32 = 8_388_608.0;

pub(crate) struct Projection {
    /// To sub-pixels of the attachments, so that a snapped position is the same in every tile.
    pub(super) scale: [f32; 2],
    pub(super) offset: [f32; 2],
    /// To depths times `sign`.
    pub(super) depth_scale: f32,
    pub(super) depth_offset: f32,
    pub(super) sign: f32,
    pub(super) guard: [f32; 2],
    /// The centre of the tile's first pixel, in sub-pixels.
    pub(super) origin: [f32; 2],
    /// Within the tile.
    pub(super) scissor: PixelRect,
    /// Whether the scissor cuts through blocks.
    pub(super) has_partial_blocks: bool,
    /// A row of the tile has `1 << shift` blocks.
    pub(super) shift: u32,
    pub(super) sample_offsets: &'static [[i32; 2]],
    /// From a position within the tile to its line of samples, and the scissor's lines along each axis.
    line_scale: f32,
    line_offset: f32,
    line_limits: [[f32; 2]; 2],
    /// From a snapped position to its [`grid_position`](Self::grid_position), and the limits of that.
    grid_offsets: [f32; 2],
    grid_limits: [[f32; 2]; 2],
    pub(super) front_is_clockwise: bool,
    pub(super) draws_front: bool,
    pub(super) draws_back: bool,
    pub(super) is_wireframe: bool,
    /// Whether filled triangles are tested against the lines of samples before they are set up.
    pub(super) culls_by_lines: bool,
    pub(super) draws_micro_triangles: bool,
    pub(super) bias: Option<DepthBias>,
    pub(super) tolerance: ToleranceTerms,
    /// Whether the tolerance moves the depths, as it does for draws that are not opaque.
    pub(super) shifts_by_tolerance: bool,
    pub has_lines: bool,
    /// Only for points: the rate map, with the scale and offset to sub-pixels of the screen.
    pub(super) point_map: Option<(RateMap, [f32; 2], [f32; 2])>,
}

impl Projection {
    /// A `window` within the tile narrows the scissor.
    pub fn new(plan: &Plan, pass: &PassLayout, planes: &Planes, window: Option<PixelRect>) -> Self {
        let screen_mapping = &plan.screen_mapping;
        let raster = &plan.fixed().raster;
        let origin = planes.origin;
        let mut scale = screen_mapping.scale;
        let mut offset = screen_mapping.offset;
        // Inside one tile, a rate map is only another viewport: it takes the screen position `start` to the tile's
        // origin, and scales by `rate` around it. The offset is rounded, to stay whole.
        if let Some(map) = &pass.rate_map {
            for axis in 0..2 {
                let (start, rate) = map.tile(axis, origin[axis]);
                scale[axis] *= rate;
                offset[axis] =
                    ((offset[axis] - start * SUBPIXELS) * rate).round_ties_even() + origin[axis] as f32 * SUBPIXELS;
            }
        }
        let within =
            |at: [i32; 2]| [0, 1].map(|axis| (at[axis] - origin[axis] as i32).clamp(0, planes.size[axis] as i32));
        let scissor =
            PixelRect { start: within(screen_mapping.scissor.start), end: within(screen_mapping.scissor.end) };
        let scissor = window.map_or(scissor, |window| scissor.intersect(window));
        let samples = pass.samples as f32;
        let has_lines = plan.layout.topology == Topology::Lines;
        let has_triangles = plan.layout.topology == Topology::Triangles;
        let culls_by_lines = has_triangles && raster.fill_mode != FillMode::Lines && pass.primitive_culling;
        let point_map = pass.rate_map.as_ref().filter(|_| plan.layout.topology == Topology::Points);
        Self {
            scale,
            offset,
            depth_scale: screen_mapping.depth_scale * planes.sign,
            depth_offset: screen_mapping.depth_offset * planes.sign,
            sign: planes.sign,
            guard: screen_mapping.guard,
            origin: origin.map(|pixel| (pixel as f32 + 0.5) * SUBPIXELS),
            scissor,
            has_partial_blocks: scissor.start.iter().chain(&scissor.end).any(|edge| edge % 4 != 0),
            shift: planes.shift,
            sample_offsets: SAMPLE_OFFSETS[pass.samples.ilog2() as usize],
            // The terms of `ceil(p N / 256 + (N - 1) / 2)`.
            line_scale: samples / SUBPIXELS,
            line_offset: (samples - 1.0) / 2.0,
            line_limits: [0, 1].map(|axis| [scissor.start[axis] as f32 * samples, scissor.end[axis] as f32 * samples]),
            // `2^23 + g`, limited to the values of `g` whose line is within `line_limits`.
            grid_offsets: origin.map(|pixel| ROUNDER - pixel as f32 * SUBPIXELS + (SUBPIXELS / 2.0 / samples - 1.0)),
            grid_limits: [0, 1].map(|axis| {
                let [first, end] = [scissor.start, scissor.end].map(|edge| ROUNDER + edge[axis] as f32 * SUBPIXELS);
                [first, end + (SUBPIXELS / samples - 1.0)]
            }),
            front_is_clockwise: raster.front_facing == Winding::Clockwise,
            draws_front: raster.cull_mode != CullMode::Front,
            draws_back: raster.cull_mode != CullMode::Back,
            is_wireframe: has_triangles && raster.fill_mode == FillMode::Lines,
            culls_by_lines,
            draws_micro_triangles: culls_by_lines && matches!(pass.samples, 1 | 4) && raster.depth_bias.is_none(),
            bias: (has_triangles && !raster.depth_bias.is_none()).then_some(raster.depth_bias),
            tolerance: match &plan.tolerance {
                Some(_) if has_lines && plan.is_opaque => ToleranceTerms::UNBOUNDED,
                Some(tolerance) => ToleranceTerms::new(tolerance),
                None => ToleranceTerms::default(),
            },
            shifts_by_tolerance: plan.tolerance.is_some() && !plan.is_opaque,
            has_lines,
            point_map: point_map.map(|map| (map.clone(), screen_mapping.scale, screen_mapping.offset)),
        }
    }

    /// From normalised device coordinates to whole sub-pixels and a depth.
    #[inline(always)]
    pub(super) fn snap<S: Lanes>(&self, device: Vec3<S>) -> Vec3<S> {
        Vec3::new(
            (device.x * self.scale[0]).round() + self.offset[0],
            (device.y * self.scale[1]).round() + self.offset[1],
            device.z.saturate() * self.depth_scale + self.depth_offset,
        )
    }

    /// From the centre of the tile's first pixel.
    #[inline(always)]
    pub(super) fn within_tile<S: Lanes>(&self, snapped: Vec4<S>) -> Vec3<S> {
        Vec3::new(snapped.x - self.origin[0], snapped.y - self.origin[1], snapped.z)
    }

    /// In sub-pixels from the pixel's centre.
    #[inline(always)]
    pub(super) fn sample_offset(&self, sample: usize) -> [f32; 2] {
        let [right, down] = self.sample_offsets[sample];
        [right as f32 * (SUBPIXELS / 16.0), down as f32 * (SUBPIXELS / 16.0)]
    }

    /// No sample lies further from its pixel's centre along an axis, in sub-pixels.
    #[inline(always)]
    pub(super) fn sample_reach(&self) -> f32 {
        if self.sample_offsets.len() > 1 { SUBPIXELS / 2.0 } else { 0.0 }
    }

    #[inline(always)]
    pub(super) fn sample_shift(&self) -> u32 {
        self.sample_offsets.len().trailing_zeros()
    }

    /// The first line of samples at or after a position within the tile, clamped to the scissor.
    ///
    /// By the top-left rule, a triangle can cover only the lines from that of its least position to before that of its
    /// greatest.
    #[inline(always)]
    pub(super) fn next_line<S: Lanes>(&self, axis: usize, position: Float<S>) -> Float<S> {
        let [first, end] = self.line_limits[axis];
        (position * self.line_scale + self.line_offset).ceil().clamp(first, end)
    }

    /// The grid position `g` of a snapped coordinate, in the low sixteen bits. The others are a float's exponent.
    #[inline(always)]
    pub(super) fn grid_position<S: Lanes>(&self, axis: usize, snapped: Float<S>) -> UInt<S> {
        let [min, max] = self.grid_limits[axis];
        (snapped + self.grid_offsets[axis]).clamp(min, max).to_bits()
    }

    /// `log2 d`: a grid position that is shifted right by this is its [`next_line`](Self::next_line).
    #[inline(always)]
    pub(super) fn line_shift(&self) -> u32 {
        8 - self.sample_shift()
    }

    /// What takes the grid position of a sample to the last one of its pixel, for x and y in the two halves.
    ///
    /// A sample at `offset` sixteenths has `g = 128 + 16 offset + d / 2 - 1` within its pixel; this is `255 - g`.
    #[inline(always)]
    pub(super) fn to_end_of_pixel(&self, sample: usize) -> u32 {
        let [x, y] = self.sample_offsets[sample].map(|offset| 128 - (128 >> self.sample_shift()) - 16 * offset);
        (x | y << 16) as u32
    }

    /// The minimum and maximum grid positions that cannot have been clamped.
    #[inline(always)]
    pub(super) fn unclamped_range<S: Lanes>(&self) -> [Pairs<S>; 2] {
        let [[left, right], [top, bottom]] = self.grid_limits;
        [
            Pairs::splat([left.to_bits() + 1, top.to_bits() + 1]),
            Pairs::splat([right.to_bits() - 1, bottom.to_bits() - 1]),
        ]
    }

    /// The lanes that face the viewer, and those that are drawn, by twice their clockwise area.
    #[inline(always)]
    pub(super) fn sides<S: Lanes>(&self, area: Float<S>) -> (Mask<S>, Mask<S>) {
        let area = area * if self.front_is_clockwise { 1.0 } else { -1.0 };
        // No area passes an infinite limit, so a culled side needs no branch. An area of 0 passes neither.
        let limit = |is_drawn| if is_drawn { 0.0 } else { f32::INFINITY };
        (area.gt(0.0), area.gt(limit(self.draws_front)) | area.lt(-limit(self.draws_back)))
    }
}
