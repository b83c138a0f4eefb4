//! Exact edge functions in 32 bits, for the sliver and large paths.
//!
//! The function of an edge is `E(p) = A (p.x - from.x) + B (p.y - from.y)`, with `A = from.y - to.y` and
//! `B = to.x - from.x`, both negated if the triangle turns anticlockwise (Pineda, "A Parallel Algorithm for Polygon
//! Rasterization", 1988). It is positive inside. By the top-left rule a sample on the edge is inside just if the edge
//! is a left one (`A > 0`) or a top one (`A = 0` and `B > 0`). So with `t = 0` for those and `t = -1` for the others, a
//! sample is inside where `E + t >= 0`.
//!
//! # From 47 bits to 32
//!
//! Corners are whole sub-pixels within the guard band, so `|A|` and `|B|` are at most `2 * 16,000 * 256 = 8.2e6`, and
//! `E` needs 47 bits. Two steps shorten it without changing a sign.
//!
//! 1. Pixel centres lie 256 apart. Split the way from `from` to the centre of the tile's middle pixel into whole pixels
//!    and a rest, `256 P + r` with `-128 <= r < 128`. At `i` columns and `j` rows from that pixel:
//!
//!    ```text
//!    low                  = A r.x + B r.y + t                  at most 2.1e9, which fits an i32
//!    middle               = A P.x + B P.y + floor(low / 256)
//!    floor((E + t) / 256) = A i + B j + middle                 negative just where E + t is
//!    ```
//!
//! 2. No sample is 64.5 pixels from the middle, so `|A i + B j| < 1.057e9`. A `middle` beyond that has the same sign as
//!    the function in the whole tile, and may be clamped. Floats estimate it to within 8.3e6, nearly all of which is
//!    the `low / 256` that they leave out. If the estimate is under `SATURATED` = 1.07e9, `middle` fits an `i32`, and
//!    integer products that wrap give it exactly. Otherwise it is clamped. Either way, no sum in the tile exceeds
//!    2.14e9 < 2^31.
//!
//! An MSAA sample at `(u, v)` sixteenths of a pixel from the centre adds `16 (A u + B v)` to `E`. Bits 4 to 7 of `low`
//! are kept as `fraction`, so its exact function is the centre's plus `floor((fraction + A u + B v) / 16)`.
//!
//! # Spans
//!
//! In block row `r`, `j` runs from `4 r - MIDDLE` to 3 more. Taking the best of those rows and the best sample, the
//! function is at most `A i + best + 4 B r`. So every sample inside lies right (for `A > 0`) or left (for `A < 0`) of
//! column `MIDDLE - (best + 4 B r) / A`, which is `limit + slope r`. This bound is in floats, and only errs outward.

use super::triangles::{DepthPlanes, Triangles};
use super::{Projection, SUBPIXELS};
use crate::lanes::Row;
use crate::{Float, Int, LANES, Lanes, Mask, UInt, Vec3, limits};

/// The pixel that edge functions are taken from, along both axes.
pub(super) const MIDDLE: i32 = limits::TILE_SIZE as i32 / 2;
/// More than any edge function changes between the middle and a sample of the tile.
const SATURATED: f32 = 1.07e9;
pub(super) const MAX_BLOCKS: usize = limits::TILE_SIZE / 4;

pub(super) const BLOCK_SUBPIXELS: f32 = 4.0 * SUBPIXELS;

/// The pixels of each column of blocks, and of each row, from the tile's middle.
pub(super) static PIXELS: [[Row; MAX_BLOCKS]; 2] = lanes_of_blocks(false);
/// Their centres, in sub-pixels from that of the tile's first.
pub(super) static CENTRES: [[Row; MAX_BLOCKS]; 2] = lanes_of_blocks(true);

const fn lanes_of_blocks(as_centres: bool) -> [[Row; MAX_BLOCKS]; 2] {
    let mut rows = [[Row::splat(0); MAX_BLOCKS]; 2];
    let mut at = 0;
    while at < 2 * MAX_BLOCKS * LANES {
        let axis = at / LANES / MAX_BLOCKS;
        let block = at / LANES % MAX_BLOCKS;
        let lane = at % LANES;
        let pixel = (4 * block + [lane % 4, lane / 4][axis]) as i32;
        rows[axis][block].0[lane] =
            if as_centres { (pixel as f32 * SUBPIXELS).to_bits() } else { (pixel - MIDDLE) as u32 };
        at += 1;
    }
    rows
}

/// One edge of sixteen triangles. A pixel is inside where `across * x + down * y + middle` is not negative.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub across: Row,
    pub down: Row,
    middle: Row,
    /// The sixteenths that were rounded off `middle`.
    fraction: Row,
    /// In block row `r`, all samples inside lie on one side of column `limit + slope * r`.
    limit: Row,
    slope: Row,
}

/// Sixteen triangles, ready to be drawn.
pub(super) struct Edges {
    pub edges: [Edge; 3],
    /// The first and last column, a byte each, and then a bit for each edge that is a left one.
    columns: Row,
    /// The first row of blocks, and how many there are.
    pub first_row: Row,
    pub rows: Row,
    /// The first corner.
    pub corner: [Row; 2],
    depths: [Row; 6],
    pub ids: Row,
}

impl Edge {
    /// The edge between two corners, as the module's comment derives it. `winding` is 1 for a clockwise triangle, or
    /// -1.
    #[inline(always)]
    fn new<S: Lanes>(from: Vec3<S>, to: Vec3<S>, winding: Float<S>, is_multisampled: bool) -> Self {
        // A and B, as floats and as integers.
        let across = (from.y - to.y) * winding;
        let down = (to.x - from.x) * winding;
        let a = across.to_int_in_range();
        let b = down.to_int_in_range();

        // The way to the middle pixel, and its whole pixels P.
        let x = MIDDLE * 256 - from.x.to_int_in_range();
        let y = MIDDLE * 256 - from.y.to_int_in_range();
        let pixels_x = (x + 128) >> 8;
        let pixels_y = (y + 128) >> 8;

        // The rest, with the top-left rule. `2 A + (1 if B > 0)` is above 0 just if A is, or A is 0 and B is.
        let is_top_left = (a + a + b.clamp(0, 1)).gt(0);
        let low = a * (x - (pixels_x << 8)) + b * (y - (pixels_y << 8)) + is_top_left.select(Int::from(0), -1);

        // The function at the middle: exact where the estimate says that it fits, and clamped elsewhere.
        let estimate = across * pixels_x.to_float() + down * pixels_y.to_float();
        let exact = a * pixels_x + b * pixels_y + (low >> 8);
        let middle =
            estimate.abs().lt(SATURATED).select(exact, Float::from(SATURATED).copysign(estimate).to_int_in_range());

        // The bound on spans. A sample is under half a pixel from its centre, and `fraction` adds under 1. `rounding`
        // outweighs the error of the float sums. A horizontal edge limits no column; the box's rows stand for it.
        let reach = if is_multisampled { (across.abs() + down.abs()) * 0.5 + 1.0 } else { 0.0.into() };
        let best = middle.to_float() - down * MIDDLE as f32 + (down * 3.0).max(0.0) + reach;
        let rounding = (middle.to_float().abs() + down.abs() * (4 * MIDDLE) as f32) * 1e-6;
        let is_horizontal = a.eq(0);
        let scale = -1.0 / across;
        Self {
            across: a.into(),
            down: b.into(),
            middle: middle.into(),
            fraction: (low >> 4 & 15).into(),
            limit: is_horizontal.select(Float::from(SATURATED), (best + rounding) * scale + MIDDLE as f32).into(),
            slope: is_horizontal.select(Float::from(0.0), down * 4.0 * scale).into(),
        }
    }

    /// The function at one sample of the middle pixel.
    #[inline(always)]
    pub fn at_middle<S: Lanes>(&self, offset: [i32; 2]) -> Int<S> {
        if offset == [0; 2] {
            return self.middle.int();
        }
        let sixteenths = self.fraction.int::<S>() + self.across.int() * offset[0] + self.down.int() * offset[1];
        self.middle.int() + (sixteenths >> 4)
    }

    /// The same for one triangle.
    #[inline(always)]
    pub fn one_at_middle(&self, triangle: usize, offset: [i32; 2]) -> i32 {
        let of = |row: &Row| row.0[triangle % LANES] as i32;
        of(&self.middle) + ((of(&self.fraction) + of(&self.across) * offset[0] + of(&self.down) * offset[1]) >> 4)
    }
}

impl Edges {
    #[inline(always)]
    pub fn new<S: Lanes>(
        triangles: &Triangles<S>,
        planes: DepthPlanes<S>,
        ids: UInt<S>,
        projection: &Projection,
    ) -> Self {
        let [a, b, c] = triangles.corners;
        let winding = Float::from(1.0).copysign(triangles.area);
        let is_multisampled = projection.sample_offsets.len() > 1;
        let edges = [
            Edge::new(a, b, winding, is_multisampled),
            Edge::new(b, c, winding, is_multisampled),
            Edge::new(c, a, winding, is_multisampled),
        ];
        let boxes = triangles.boxes(projection);
        let mut columns = boxes.first[0] | boxes.last[0] << 8;
        for (index, edge) in edges.iter().enumerate() {
            columns |= edge.across.int::<S>().clamp(0, 1) << (16 + index as u32);
        }
        let DepthPlanes { start, across, down, min, max, tolerance } = planes;
        Self {
            edges,
            columns: columns.into(),
            first_row: (boxes.first[1] >> 2).into(),
            rows: ((boxes.last[1] >> 2) - (boxes.first[1] >> 2) + 1).into(),
            corner: [a.x.into(), a.y.into()],
            depths: [start.into(), across.into(), down.into(), min.into(), max.into(), tolerance.into()],
            ids: ids.into(),
        }
    }

    #[inline(always)]
    pub fn depth_planes<S: Lanes>(&self) -> DepthPlanes<S> {
        let [start, across, down, min, max, tolerance] = &self.depths;
        DepthPlanes {
            start: start.float(),
            across: across.float(),
            down: down.float(),
            min: min.float(),
            max: max.float(),
            tolerance: tolerance.float(),
        }
    }

    /// One triangle's depths at the centres of a block's pixels, not yet clamped.
    #[inline(always)]
    pub fn centre_depths<S: Lanes>(&self, triangle: usize, column: usize, row: usize) -> Float<S> {
        let dx = CENTRES[0][column].float() - self.corner[0].broadcast(triangle);
        self.depth_plane(triangle).at_centre(dx, CENTRES[1][row].float() - self.corner[1].broadcast(triangle))
    }

    /// One triangle's depths in every lane.
    #[inline(always)]
    pub fn depth_plane<S: Lanes>(&self, triangle: usize) -> DepthPlanes<S> {
        let [start, across, down, min, max, tolerance] = &self.depths;
        DepthPlanes {
            start: start.broadcast(triangle),
            across: across.broadcast(triangle),
            down: down.broadcast(triangle),
            min: min.broadcast(triangle),
            max: max.broadcast(triangle),
            tolerance: tolerance.broadcast(triangle),
        }
    }

    /// One triangle's tolerance, and the greater change of its depth for each sub-pixel across or down.
    #[inline(always)]
    pub fn tolerance_and_slope(&self, triangle: usize) -> (f32, f32) {
        let [_, across, down, _, _, tolerance] = &self.depths;
        let of = |row: &Row| f32::from_bits(row.0[triangle % LANES]);
        (of(tolerance), of(across).abs().max(of(down).abs()))
    }

    /// For rows of blocks of any of the triangles: the first block that may be touched, and how many may.
    #[inline(always)]
    pub fn spans<S: Lanes>(&self, triangle: UInt<S>, row: UInt<S>) -> (Int<S>, Int<S>) {
        const SLACK: f32 = 0.001;
        let columns = self.columns.int::<S>().shuffle(triangle);
        let row = row.to_int().to_float();
        let (mut left, mut right) = ((columns & 255).to_float(), (columns >> 8 & 255).to_float());
        for (index, edge) in self.edges.iter().enumerate() {
            let limit = edge.limit.float().shuffle(triangle) + edge.slope.float().shuffle(triangle) * row;
            let is_left: Mask<S> = (columns << (15 - index as u32)).lt(0);
            left = is_left.select(left.max(limit), left);
            right = is_left.select(right, right.min(limit));
        }
        let (left, right) = ((left - SLACK).ceil(), (right + SLACK).floor());
        let first = left.min(255.0).to_int_in_range() >> 2;
        let last = right.max(0.0).to_int_in_range() >> 2;
        (first, left.le(right).select(last - first + 1, 0))
    }
}
