//! Triangles whose box holds at most 2 x 2 pixels, one to a lane. Their edge functions are exact in `f32`.

use super::triangles::{DepthPlanes, PixelBoxes, Triangles};
use super::{Projection, Rasterizer, SUBPIXELS, Sink};
use crate::{Float, LANES, Lanes, Mask, UInt, Vec2};

/// In sub-pixels. It keeps the edge functions below 2^23, where halves are exact.
const MAX_EXTENT: f32 = 1024.0;
const MAX_HITS: usize = 256;
/// One batch can add four hits in each lane for each sample.
const CAPACITY: usize = MAX_HITS + 4 * 8 * LANES + LANES;

/// Covered samples: their words in the depth plane, their depths, and their triangles' tolerances and ids.
pub(crate) struct Hits {
    indices: [u32; CAPACITY],
    depths: [u32; CAPACITY],
    tolerances: [u32; CAPACITY],
    ids: [u32; CAPACITY],
    count: usize,
}

impl Default for Hits {
    fn default() -> Self {
        Self { indices: [0; _], depths: [0; _], tolerances: [0; _], ids: [0; _], count: 0 }
    }
}

impl Hits {
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (usize, f32, f32, u32)> {
        let hits = self.indices[..self.count].iter().zip(&self.depths).zip(&self.tolerances).zip(&self.ids);
        hits.map(|(((&index, &depth), &tolerance), &id)| {
            (index as usize, f32::from_bits(depth), f32::from_bits(tolerance), id)
        })
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.count >= MAX_HITS
    }

    /// Takes one covered pixel of each triangle at a time.
    #[inline(always)]
    fn push_all<S: Lanes>(
        &mut self,
        mut covered: UInt<S>,
        indices: &SampleIndices<S>,
        planes: &DepthPlanes<S>,
        start: Vec2<S>,
        offset: [f32; 2],
        ids: UInt<S>,
    ) {
        let step = planes.step(offset);
        let mut chosen = covered.to_int().gt(0).bits();
        while chosen != 0 {
            let rest = covered & (covered - 1);
            let pixel = covered ^ rest;
            // All ones, or all zeros.
            let right = (-(pixel & 0b1010).to_int() >> 31).to_uint();
            let down = ((2 - pixel.to_int()) >> 31).to_uint();
            let depth = planes.at_centre(
                start.x + Float::from_bits(right & SUBPIXELS.to_bits()),
                start.y + Float::from_bits(down & SUBPIXELS.to_bits()),
            );
            self.push(
                chosen,
                indices.first + (indices.right & right) + (indices.down & down),
                planes.clamped(depth + step),
                planes.tolerance,
                ids,
            );
            covered = rest;
            chosen = rest.to_int().gt(0).bits();
        }
    }

    #[inline(always)]
    pub(super) fn push<S: Lanes>(
        &mut self,
        chosen: u16,
        index: UInt<S>,
        depth: Float<S>,
        tolerance: Float<S>,
        ids: UInt<S>,
    ) {
        let at = self.count.min(CAPACITY - LANES);
        index.write_chosen(chosen, &mut self.indices[at..]);
        depth.to_bits().write_chosen(chosen, &mut self.depths[at..]);
        tolerance.to_bits().write_chosen(chosen, &mut self.tolerances[at..]);
        ids.write_chosen(chosen, &mut self.ids[at..]);
        self.count = at + chosen.count_ones() as usize;
    }
}

/// One sample's word in the depth plane for the first pixel of each box, and the steps to the next pixels.
struct SampleIndices<S: Lanes> {
    first: UInt<S>,
    right: UInt<S>,
    down: UInt<S>,
}

impl<S: Lanes> SampleIndices<S> {
    #[inline(always)]
    fn new(boxes: &PixelBoxes<S>, projection: &Projection, sample: usize) -> Self {
        let x = boxes.first[0].to_uint();
        let y = boxes.first[1].to_uint();
        let shift = projection.sample_shift() + 2;
        let (column, row) = (Self::along(x, 0, shift), Self::along(y, 2, shift + projection.shift));
        let next_column = Self::along(x + 1, 0, shift);
        let next_row = Self::along(y + 1, 2, shift + projection.shift);
        Self { first: column + row + (sample * LANES) as u32, right: next_column - column, down: next_row - row }
    }

    #[inline(always)]
    fn along(pixel: UInt<S>, within_block: u32, between_blocks: u32) -> UInt<S> {
        (pixel & 3) << within_block | (pixel & !3) << between_blocks
    }
}

impl<S: Lanes> PixelBoxes<S> {
    #[inline(always)]
    pub fn is_small(&self) -> Mask<S> {
        (self.last[0] - self.first[0]).max(self.last[1] - self.first[1]).lt(2) & self.extent.lt(MAX_EXTENT)
    }
}

impl<K: Sink> Rasterizer<'_, K> {
    #[inline(always)]
    pub(super) fn draw_small<S: Lanes>(
        &mut self,
        triangles: &Triangles<S>,
        boxes: &PixelBoxes<S>,
        live: Mask<S>,
        ids: UInt<S>,
    ) {
        let [left, top] = boxes.first;
        let projection = self.projection;
        let columns = boxes.last[0].gt(left).select(UInt::from(0b1111), 0b0101);
        let in_box = live.select(boxes.last[1].gt(top).select(columns, columns & 0b0011), 0);
        let from_corner = Vec2::new(left.to_float(), top.to_float()) * SUBPIXELS - triangles.corners[0].xy();
        for sample in 0..projection.sample_offsets.len() {
            let offset = projection.sample_offset(sample);
            let covered = in_box & !outside(triangles, from_corner + offset);
            if covered.to_int().gt(0).any() {
                let indices = SampleIndices::new(boxes, projection, sample);
                self.memory.hits.push_all(
                    covered,
                    &indices,
                    &triangles.depth_planes(projection),
                    from_corner,
                    offset,
                    ids,
                );
            }
        }
        if self.memory.hits.is_full() {
            self.flush_hits();
        }
    }

    #[inline(always)]
    pub(super) fn flush_hits(&mut self) {
        if !K::IS_ORDERED && self.memory.hits.count > 0 {
            self.sink.hits(self.arena.cells(), &self.memory.hits);
            self.memory.hits.count = 0;
        }
    }
}

/// A bit for each of the 2 x 2 pixels that lies outside; the first is at `start` from the first corner.
#[inline(always)]
fn outside<S: Lanes>(triangles: &Triangles<S>, start: Vec2<S>) -> UInt<S> {
    let [a, b, c] = triangles.corners;
    let winding = Float::from(1.0).copysign(triangles.area);
    let ab = Vec2::new(a.y - b.y, b.x - a.x) * winding;
    let ca = Vec2::new(c.y - a.y, a.x - c.x) * winding;
    let at_ab = ab.dot(start);
    let at_ca = ca.dot(start);
    let mut signs = [UInt::<S>::from(0); 4];
    for (normal, value) in [(ab, at_ab), (ca, at_ca), (-(ab + ca), triangles.area.abs() - at_ab - at_ca)] {
        // The half takes a sample on the edge inside just if the edge is a left or a top one.
        let first = value + Float::from(0.5).copysign(normal.x * MAX_EXTENT + normal.y);
        let (across, down) = (normal.x * SUBPIXELS, normal.y * SUBPIXELS);
        for (sign, value) in signs.iter_mut().zip([first, first + across, first + down, first + down + across]) {
            *sign |= value.to_bits();
        }
    }
    signs[0] >> 31 | signs[1] >> 31 << 1 | signs[2] >> 31 << 2 | signs[3] >> 31 << 3
}
