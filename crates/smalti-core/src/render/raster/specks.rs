//! Triangles whose box holds one pixel's centre, as nearly all of a dense scan's do. It needs one sample to a pixel.
//!
//! Seen from that centre, the edge functions are three exact cross products, and only a triangle that passes the depth
//! test gets a record. The few other triangles wait in a backlog, across groups, until they fill a batch.

use super::triangles::{DepthPlanes, Triangles};
use super::{Projection, Rasterizer, SUBPIXELS, Sink};
use crate::lanes::{Cell, gather_cells};
use crate::render::mesh::{Mesh, PRIMITIVE_ROOM, unpack_corners};
use crate::render::tile::Record;
use crate::texture::codec::to_floats;
use crate::{Float, LANES, Lanes, Mask, UInt, Vec2, Vec3, shader};

/// Adding it rounds sub-pixels to whole pixels, whose count is then in the low bits.
const PIXEL_ROUNDER: f32 = 1.5 * 8_388_608.0 * SUBPIXELS;
/// A found sample is its word in the depth plane, its triangle's place among those kept, and a bit for a front face.
const KEPT_SHIFT: u32 = 16;
const FRONT: u32 = 1 << 31;

pub(super) struct Specks {
    found: [u32; PRIMITIVE_ROOM],
    depths: [u32; PRIMITIVE_ROOM],
    /// The places among those kept of triangles that are larger, or have the centre just on an edge.
    others: [u32; PRIMITIVE_ROOM],
    /// Their ids.
    backlog: [u32; PRIMITIVE_ROOM + LANES],
    pub backlog_count: usize,
}

impl Default for Specks {
    fn default() -> Self {
        Self { found: [0; _], depths: [0; _], others: [0; _], backlog: [0; _], backlog_count: 0 }
    }
}

/// The first pixel centre at or after three positions.
struct Centre<S: Lanes> {
    position: Float<S>,
    /// Only its low bits count.
    pixel: UInt<S>,
    is_only_one: Mask<S>,
}

impl<S: Lanes> Centre<S> {
    #[inline(always)]
    fn among(a: Float<S>, b: Float<S>, c: Float<S>) -> Self {
        // Positions are whole, so the half leaves no tie to round.
        let rounded = (a.min(b).min(c) - 0.5) + PIXEL_ROUNDER;
        let position = (rounded - PIXEL_ROUNDER) + SUBPIXELS / 2.0;
        Self { position, pixel: rounded.to_bits(), is_only_one: (a.max(b).max(c) - position).le(SUBPIXELS) }
    }
}

/// A pixel's word in a plane. Tiles start at multiples of their size.
#[inline(always)]
fn place<S: Lanes>(x: UInt<S>, y: UInt<S>, projection: &Projection) -> UInt<S> {
    let blocks = (4 << projection.shift) - 4;
    (x & 3) | ((x & blocks) | (y & 3)) << 2 | (y & blocks) << (2 + projection.shift)
}

#[inline(always)]
fn position<S: Lanes>(vertices: &[Cell], index: UInt<S>) -> Vec3<S> {
    to_floats(gather_cells(vertices, index)).xyz()
}

#[inline(always)]
fn cross<S: Lanes>(a: Vec2<S>, b: Vec2<S>) -> Float<S> {
    a.x * b.y - b.x * a.y
}

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    /// Draws the kept primitives, which must be unclipped triangles. Returns whether some are left in the backlog.
    #[inline(always)]
    pub(super) fn draw_specks<S: Lanes>(&mut self, mesh: &Mesh<'_>) -> bool {
        let (found, others) = self.find_specks::<S>(mesh.vertex_count);
        let (specks, kept) = (&mut self.memory.specks, &self.memory.kept);
        let mut records = self.arena.recorder(mesh);
        for (&found, &depth) in specks.found[..found].iter().zip(&specks.depths) {
            let (place, depth) = ((found % (1 << KEPT_SHIFT)) as usize, f32::from_bits(depth));
            if self.sink.may_take(place, depth) {
                let at = ((found & !FRONT) >> KEPT_SHIFT) as usize;
                let id = records.push(kept.corners[at], kept.numbers[at], found & FRONT != 0);
                self.sink.take(records.cells(), place, depth, id);
            }
        }
        for (id, &at) in specks.backlog[specks.backlog_count..].iter_mut().zip(&specks.others[..others]) {
            *id = records.push(kept.corners[at as usize], kept.numbers[at as usize], false);
        }
        records.finish();
        specks.backlog_count += others;
        if specks.backlog_count >= LANES {
            self.draw_backlog::<S>(self.memory.specks.backlog_count / LANES * LANES);
        }
        others > 0
    }

    /// Returns the lengths of `found` and `others`.
    #[inline(never)]
    fn find_specks<S: Lanes>(&mut self, vertex_count: usize) -> (usize, usize) {
        let (specks, kept, projection) = (&mut self.memory.specks, &self.memory.kept, self.projection);
        let (vertices, mut found_count, mut other_count, mut drawn) = (self.arena.any_vertices(), 0, 0, 0);
        for first in (0..kept.count).step_by(LANES) {
            let ([a, b, c], exist) = unpack_corners(UInt::<S>::read(&kept.corners[first..]), vertex_count);
            let exist = exist.bits() & ((1u32 << (kept.count - first).min(LANES)) - 1) as u16;
            let corners = [position(vertices, a), position(vertices, b), position(vertices, c)];
            let [a, b, c] = corners;
            let (x, y) = (Centre::among(a.x, b.x, c.x), Centre::among(a.y, b.y, c.y));
            let centre = Vec2::new(x.position, y.position);
            let (a, b, c) = (centre - a.xy(), centre - b.xy(), centre - c.xy());
            let (ab, bc, ca) = (cross(a, b), cross(b, c), cross(c, a));
            let (agreement, area) = (ab.min(bc).min(ca) * ab.max(bc).max(ca), ab + bc + ca);
            let (is_front, is_drawn) = projection.sides(area);
            let specks_here = (x.is_only_one & y.is_only_one & !agreement.eq(0.0)).bits();
            let live = exist & specks_here & is_drawn.bits();
            let (found, others) = (live & agreement.gt(0.0).bits(), exist & !specks_here);

            let at = UInt::<S>::lane_index() + first as u32;
            let tag = at << KEPT_SHIFT | is_front.select(UInt::from(FRONT), 0);
            let depth = DepthPlanes::unbiased(&Triangles { corners, area }).at(a.x, a.y);
            (place(x.pixel, y.pixel, projection) | tag).write_chosen(found, &mut specks.found[found_count..]);
            depth.to_bits().write_chosen(found, &mut specks.depths[found_count..]);
            at.write_chosen(others, &mut specks.others[other_count..]);
            found_count += found.count_ones() as usize;
            other_count += others.count_ones() as usize;
            drawn += live.count_ones() as usize;
        }
        self.rasterized += drawn;
        (found_count, other_count)
    }

    /// Draws the last `count` triangles of the backlog.
    #[inline(never)]
    pub fn draw_backlog<S: Lanes>(&mut self, count: usize) {
        let end = self.memory.specks.backlog_count;
        self.memory.specks.backlog_count -= count;
        for first in (end - count..end).step_by(LANES) {
            let ids = UInt::<S>::read(&self.memory.specks.backlog[first..]);
            let (cells, projection) = (self.arena.cells(), self.projection);
            let [a, b, c] = Record::fetch(cells, ids, false).vertices(ids);
            let corner = |cell| projection.within_tile(to_floats(gather_cells(cells, cell)));
            let triangles = Triangles::new([corner(a), corner(b), corner(c)]);
            let (is_front, is_drawn) = projection.sides(triangles.area);
            let live = is_drawn & Mask::first(end - first);
            for lane in (live & is_front).lanes() {
                self.arena.mark_front(self.memory.specks.backlog[first + lane]);
            }
            self.rasterized += self.draw_apart(&triangles, live, ids).count_ones() as usize;
        }
        self.flush::<S>();
    }
}
