//! What all paths know of a triangle, and the choice between them.

use super::edges::Edges;
use super::{Projection, Rasterizer, SUBPIXELS, Sink};
use crate::{DepthBias, Float, Int, LANES, Lanes, Mask, UInt, Vec2, Vec3, shader};

/// Triangles wait for the sliver and large paths until there are this many, or the mesh ends.
const MAX_WAITING: usize = 128;
/// From this many pixels for each sample on, walking one triangle's blocks beats listing many triangles' blocks at once.
const LARGE_PIXELS: f32 = 112.0;

/// Sixteen triangles, in whole sub-pixels from the centre of the tile's first pixel.
pub(super) struct Triangles<S: Lanes> {
    pub corners: [Vec3<S>; 3],
    /// Twice the area, above 0 if the corners turn clockwise. Its sign is exact.
    pub area: Float<S>,
}

/// The first and last column and row of the pixels that each triangle may cover.
pub(super) struct PixelBoxes<S: Lanes> {
    pub first: [Int<S>; 2],
    pub last: [Int<S>; 2],
    /// The greater of the triangle's width and height, in sub-pixels.
    pub extent: Float<S>,
    pub is_empty: Mask<S>,
}

/// A sample's depth is `clamped(at_centre(dx, dy) + step(offset))`, in just this order on every path. Rounding keeps order,
/// so the same sums at a block's nearest pixel and with the greatest step bound all its samples.
pub(super) struct DepthPlanes<S: Lanes> {
    pub start: Float<S>,
    pub across: Float<S>,
    pub down: Float<S>,
    pub min: Float<S>,
    pub max: Float<S>,
    /// Another depth that is within this of one of its own is a tie.
    pub tolerance: Float<S>,
}

impl<S: Lanes> Triangles<S> {
    /// For triangles of a few pixels, whose products are exact.
    #[inline(always)]
    pub fn tiny(corners @ [a, b, c]: [Vec3<S>; 3]) -> Self {
        Self { corners, area: (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y) }
    }

    #[inline(always)]
    pub fn new(corners: [Vec3<S>; 3]) -> Self {
        let ab = corners[1].xy() - corners[0].xy();
        let ac = corners[2].xy() - corners[0].xy();
        let ascending = ab.x * ac.y;
        let descending = ac.x * ab.y;
        let mut area = ascending - descending;
        if ascending.abs().max(descending.abs()).ge(8_388_608.0).any() {
            // Where rounding could matter, the exact area fits an `i32`, so the products may wrap.
            let ascending = ab.x.to_int_in_range() * ac.y.to_int_in_range();
            let exact = ascending - ac.x.to_int_in_range() * ab.y.to_int_in_range();
            area = area.abs().lt(1e9).select(exact.to_float(), area);
        }
        Self { corners, area }
    }

    #[inline(always)]
    pub fn boxes(&self, projection: &Projection) -> PixelBoxes<S> {
        let [a, b, c] = self.corners;
        let (min, max) = (a.xy().min(b.xy()).min(c.xy()), a.xy().max(b.xy()).max(c.xy()));
        let (left, right) = (projection.next_line(0, min.x), projection.next_line(0, max.x));
        let (top, bottom) = (projection.next_line(1, min.y), projection.next_line(1, max.y));
        let shift = projection.sample_shift();
        PixelBoxes {
            first: [left.to_int_in_range() >> shift, top.to_int_in_range() >> shift],
            last: [(right.to_int_in_range() - 1) >> shift, (bottom.to_int_in_range() - 1) >> shift],
            extent: (max.x - min.x).max(max.y - min.y),
            is_empty: left.eq(right) | top.eq(bottom),
        }
    }

    #[inline(always)]
    pub fn depth_planes(&self, projection: &Projection) -> DepthPlanes<S> {
        let planes = DepthPlanes::unbiased(self, projection);
        match &projection.bias {
            Some(bias) => planes.biased(bias, projection),
            None => planes,
        }
    }

    /// The planes of a draw that is not opaque, and has a tolerance. It cannot be swept again, so its fronts and lines
    /// are moved in front of what they coincide with, and its backs behind.
    #[inline(always)]
    pub fn shifted_depth_planes(&self, projection: &Projection) -> DepthPlanes<S> {
        let planes = self.depth_planes(projection);
        let shift = if projection.has_lines {
            projection.tolerance.pixel_at(planes.max)
        } else {
            projection.sides(self.area).0.select(planes.tolerance, -planes.tolerance)
        };
        planes.shifted(shift, projection.sign)
    }
}

impl<S: Lanes> DepthPlanes<S> {
    #[inline(always)]
    pub fn unbiased(&Triangles { corners: [a, b, c], area }: &Triangles<S>, projection: &Projection) -> Self {
        let ab = b - a;
        let ac = c - a;
        let scale = 1.0 / area;
        let across = (ab.z * ac.y - ac.z * ab.y) * scale;
        let down = (ac.z * ab.x - ab.z * ac.x) * scale;
        let max = a.z.max(b.z).max(c.z);
        let tolerance = projection.tolerance.tolerance(across.abs() + down.abs(), max);
        Self { start: a.z, across, down, min: a.z.min(b.z).min(c.z), max, tolerance }
    }

    #[inline(always)]
    fn biased(self, bias: &DepthBias, projection: &Projection) -> Self {
        let Self { across, down, min, max, .. } = self;
        let step = Float::from_bits(min.abs().max(max.abs()).to_bits() & 0x7f80_0000) * f32::EPSILON;
        let mut shift = step * bias.constant + across.abs().max(down.abs()) * (SUBPIXELS * bias.slope_scale);
        if bias.clamp != 0.0 {
            shift = if bias.clamp > 0.0 { shift.min(bias.clamp) } else { shift.max(bias.clamp) };
        }
        self.shifted(shift * projection.sign, projection.sign)
    }

    #[inline(always)]
    fn shifted(self, shift: Float<S>, sign: f32) -> Self {
        let low = sign.min(0.0);
        let high = sign.max(0.0);
        let (min, max) = ((self.min + shift).clamp(low, high), (self.max + shift).clamp(low, high));
        Self { start: self.start + shift, min, max, ..self }
    }

    /// At a pixel's centre, this far from the first corner.
    #[inline(always)]
    pub fn at_centre(&self, dx: Float<S>, dy: Float<S>) -> Float<S> {
        self.at_row(dy) + self.across * dx
    }

    #[inline(always)]
    pub fn at_row(&self, dy: Float<S>) -> Float<S> {
        self.start + self.down * dy
    }

    /// From a pixel's centre to one of its samples.
    #[inline(always)]
    pub fn step(&self, [right, down]: [f32; 2]) -> Float<S> {
        self.across * right + self.down * down
    }

    /// No step is greater to a sample that lies within `reach` along both axes.
    #[inline(always)]
    pub fn max_step(&self, reach: f32) -> Float<S> {
        (self.across.abs() + self.down.abs()) * reach
    }

    /// From the first pixel of a block to that with the greatest depth.
    #[inline(always)]
    pub fn nearest_pixel(&self) -> Vec2<S> {
        let last = Float::from(3.0 * SUBPIXELS);
        Vec2::new(self.across.gt(0.0).select(last, 0.0), self.down.gt(0.0).select(last, 0.0))
    }

    #[inline(always)]
    pub fn clamped(&self, depth: Float<S>) -> Float<S> {
        depth.clamp(self.min, self.max)
    }
}

/// Triangles that are not small, packed: the nine numbers of their corners, and their ids.
pub(super) struct TriangleQueue {
    words: [[u32; MAX_WAITING + 2 * LANES]; 10],
    pub count: usize,
}

impl Default for TriangleQueue {
    fn default() -> Self {
        Self { words: [[0; _]; _], count: 0 }
    }
}

impl TriangleQueue {
    #[inline(always)]
    fn push<S: Lanes>(&mut self, triangles: &Triangles<S>, chosen: u16, ids: UInt<S>) {
        let at = self.count.min(MAX_WAITING);
        for (corner, Vec3 { x, y, z }) in triangles.corners.iter().enumerate() {
            x.to_bits().write_chosen(chosen, &mut self.words[3 * corner][at..]);
            y.to_bits().write_chosen(chosen, &mut self.words[3 * corner + 1][at..]);
            z.to_bits().write_chosen(chosen, &mut self.words[3 * corner + 2][at..]);
        }
        ids.write_chosen(chosen, &mut self.words[9][at..]);
        self.count += chosen.count_ones() as usize;
    }

    #[inline(always)]
    fn corner<S: Lanes>(&self, corner: usize, first: usize) -> Vec3<S> {
        let [x, y, z] = self.words[3 * corner..].first_chunk().expect("three numbers for each corner");
        let (x, y, z) = (UInt::read(&x[first..]), UInt::read(&y[first..]), UInt::read(&z[first..]));
        Vec3::new(Float::from_bits(x), Float::from_bits(y), Float::from_bits(z))
    }
}

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    /// Returns the lanes whose boxes hold a sample.
    #[inline(always)]
    pub(super) fn draw_triangles<S: Lanes>(&mut self, triangles: &Triangles<S>, live: Mask<S>, ids: UInt<S>) -> u16 {
        let boxes = triangles.boxes(self.projection);
        let live = live & !boxes.is_empty;
        let small = if K::IS_ORDERED { false.into() } else { live & boxes.is_small() };
        if small.any() {
            self.draw_small(triangles, &boxes, small, ids);
        }
        let others = (live & !small).bits();
        if others != 0 {
            self.memory.waiting.push(triangles, others, ids);
            if self.memory.waiting.count >= MAX_WAITING {
                self.flush_waiting::<S>();
            }
        }
        live.bits()
    }

    #[inline(never)]
    pub(super) fn flush_waiting<S: Lanes>(&mut self) {
        let count = std::mem::take(&mut self.memory.waiting.count);
        for first in (0..count).step_by(LANES) {
            let waiting = &self.memory.waiting;
            let corners = [waiting.corner::<S>(0, first), waiting.corner(1, first), waiting.corner(2, first)];
            let triangles = Triangles::new(corners);
            let live = Mask::first(count - first);
            let planes = if K::IS_ORDERED && self.projection.shifts_by_tolerance {
                triangles.shifted_depth_planes(self.projection)
            } else {
                triangles.depth_planes(self.projection)
            };
            let edges = Edges::new(&triangles, planes, UInt::read(&waiting.words[9][first..]), self.projection);
            let samples = self.projection.sample_offsets.len() as f32;
            let is_large =
                triangles.area.abs().ge(2.0 * LARGE_PIXELS * samples * SUBPIXELS * SUBPIXELS) | K::IS_ORDERED;
            for lane in (live & is_large).lanes() {
                self.draw_large::<S>(&edges, lane);
            }
            if (live & !is_large).any() {
                self.draw_slivers(&edges, live & !is_large);
            }
        }
    }
}
