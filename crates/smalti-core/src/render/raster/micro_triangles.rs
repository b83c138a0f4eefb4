//! Micro-triangles: those whose box holds each sample of a pixel at most once, as nearly all of a dense scan's do.
//!
//! Such a triangle needs no setup and no loop over pixels: for each sample there is one candidate, and one test. Only a
//! triangle that covers a sample gets a record. It then waits, across groups, until a batch is full for the depth test.
//! So do the few other triangles of the mesh, for the other paths.
//!
//! # The candidate
//!
//! Corners are [grid positions](super::projection), x and y in the 16-bit halves of a word. One sample of the pattern
//! repeats every 256 sub-pixels, and adding its [`shift`](Projection::to_end_of_pixel) takes each repeat to a number
//! whose low byte is 255. So `(g + shift) | 255`, less `shift`, is the first repeat at or after `g`.
//!
//! By the top-left rule a triangle covers nothing at its box's right or bottom side, so the box is `low..high` without
//! its end. The first repeats at or after `high` and `low` are 256 apart for each repeat in that range. If they are 0
//! or 256 apart along both axes, the first at or after `low` is the only candidate.
//!
//! # The test
//!
//! With the corners `a`, `b` and `c` taken relative to the candidate, the three edge functions (Pineda, 1988) are
//! `a x b`, `b x c` and `c x a`, and their sum is twice the triangle's signed area. No coordinate exceeds 256, so
//! 16-bit products give them exactly. The product of the lowest and the highest of the three decides, for either
//! winding:
//!
//! ```text
//! above 0   all have one sign     covered
//! below 0   they have both signs  not covered
//! 0         on an edge            left to the other paths, which apply the top-left rule
//! ```
//!
//! # The result
//!
//! It goes into the spare byte of the triangle's packed corners, and so into its record:
//!
//! ```text
//! bit   31      27 .. 24          23 .. 16   15 .. 8   7 .. 0
//!       front   covered samples   index c    index b   index a
//! ```

use super::cull::Survivors;
use super::triangles::{DepthPlanes, Triangles};
use super::{Projection, Rasterizer, SUBPIXELS, Sink};
use crate::lanes::{Pairs, first_bits, gather_cells};
use crate::render::mesh::{Mesh, PRIMITIVE_CAPACITY, unpack_corners};
use crate::render::tile::{FRONT, Record, RecordWriter, has_sample};
use crate::texture::codec::to_floats;
use crate::{Float, Int, LANES, Lanes, Mask, UInt, Vec3, limits, shader};

/// Several batches at once overlap their waits for memory. Many more would let hidden groups run.
const MAX_WAITING: usize = 6 * LANES;
/// 255 and 256 sub-pixels, in both halves of a word.
const END_OF_PIXEL: u32 = 0x00ff_00ff;
const ONE_PIXEL: u32 = 0x0100_0100;
/// From this bit on, the packed corners of a micro-triangle tell which samples it covers.
const COVERAGE_SHIFT: u32 = 24;

/// A bit for each kept triangle of the open group, by batches.
type TriangleBits = [u16; limits::MESH_PRIMITIVES / LANES];

/// The indices of the set bits among the first `count`.
#[inline(always)]
fn indices_of(chosen: &TriangleBits, count: usize) -> impl Iterator<Item = usize> {
    let mut words = chosen.as_chunks::<4>().0.iter();
    let mut first = 0usize.wrapping_sub(64);
    let mut bits = 0u64;
    std::iter::from_fn(move || {
        while bits == 0 {
            first = first.wrapping_add(64);
            let batches = words.next().filter(|_| first < count)?;
            bits = batches.iter().rev().fold(0, |bits, &batch| bits << LANES | u64::from(batch));
            bits &= u64::MAX >> (first + 64).saturating_sub(count);
        }
        let at = first + bits.trailing_zeros() as usize;
        bits &= bits - 1;
        Some(at % limits::MESH_PRIMITIVES)
    })
}

/// The ids of triangles that wait for a full batch.
struct Backlog {
    ids: [u32; PRIMITIVE_CAPACITY + MAX_WAITING],
    count: usize,
}

impl Backlog {
    /// Records the chosen triangles, and returns whether there were any.
    #[inline(always)]
    fn push(&mut self, chosen: &TriangleBits, kept: &Survivors, records: &mut RecordWriter<'_>) -> bool {
        let primitives = indices_of(chosen, kept.count).map(|at| (kept.corners[at], kept.numbers[at]));
        let count = records.push_all(primitives, &mut self.ids[self.count..]);
        self.count += count;
        count > 0
    }

    /// Takes the last sixteen, or all. Returns the lanes that have one.
    #[inline(always)]
    fn pop<S: Lanes>(&mut self) -> (UInt<S>, u16) {
        let lanes = first_bits(self.count);
        self.count = self.count.saturating_sub(LANES);
        (UInt::read(&self.ids[self.count..]), lanes)
    }
}

pub(super) struct MicroTriangles {
    /// The micro-triangles that are drawn and cover a sample.
    found: TriangleBits,
    /// Those that are larger, or have a sample just on an edge.
    others: TriangleBits,
    found_backlog: Backlog,
    other_backlog: Backlog,
}

impl Default for MicroTriangles {
    fn default() -> Self {
        let [found_backlog, other_backlog] = [(); 2].map(|()| Backlog { ids: [0; _], count: 0 });
        Self { found: [0; _], others: [0; _], found_backlog, other_backlog }
    }
}

impl MicroTriangles {
    pub fn is_empty(&self) -> bool {
        self.found_backlog.count + self.other_backlog.count == 0
    }
}

/// The first pixel whose centre is at or after a whole position: that centre, and its number in the low bits.
#[inline(always)]
fn first_pixel<S: Lanes>(position: Float<S>) -> (Float<S>, UInt<S>) {
    // Floats near 1.5 * 2^31 are 256 apart, so adding this rounds to a pixel, whose number ends the bits of the sum.
    const PIXEL_ROUNDER: f32 = 1.5 * 8_388_608.0 * SUBPIXELS;
    // For a whole p, ceil(p / 256) = round((p + 127.5) / 256), and the half leaves no tie.
    let rounded = (position + (SUBPIXELS / 2.0 - 0.5)) + PIXEL_ROUNDER;
    (rounded - PIXEL_ROUNDER, rounded.to_bits())
}

/// The word of a pixel's first sample in a plane.
#[inline(always)]
fn word_of<S: Lanes, const SAMPLES: usize>(x: UInt<S>, y: UInt<S>, projection: &Projection) -> UInt<S> {
    let blocks = (4 << projection.shift) - 4;
    let shift = 2 + SAMPLES.ilog2();
    (x & 3) | (y & 3) << 2 | (x & blocks) << shift | (y & blocks) << (shift + projection.shift)
}

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    /// Draws the kept primitives, which must be unclipped triangles. Returns whether it gave out an id.
    #[inline(always)]
    pub(super) fn draw_micro_triangles<S: Lanes>(&mut self, mesh: &Mesh<'_>) -> bool {
        let has_others = match self.projection.sample_offsets.len() {
            1 => self.find_micro_triangles::<S, 1>(mesh.vertex_count),
            _ => self.find_micro_triangles::<S, 4>(mesh.vertex_count),
        };
        let micro_triangles = &mut self.memory.micro_triangles;
        let kept = &self.memory.kept;
        let mut records = self.arena.record_writer(mesh);
        let has_found = micro_triangles.found_backlog.push(&micro_triangles.found, kept, &mut records);
        if has_others {
            micro_triangles.other_backlog.push(&micro_triangles.others, kept, &mut records);
        }
        records.finish();
        if micro_triangles.found_backlog.count.max(micro_triangles.other_backlog.count) >= MAX_WAITING {
            self.draw_batches::<S>(LANES);
        }
        has_found || has_others
    }

    /// Sorts the kept triangles into `found`, `others` and those that draw nothing, as the module's comment derives,
    /// and adds each micro-triangle's side and coverage to its packed corners. Returns whether there are `others`.
    #[inline(never)]
    fn find_micro_triangles<S: Lanes, const SAMPLES: usize>(&mut self, vertex_count: usize) -> bool {
        let MicroTriangles { found, others, .. } = &mut self.memory.micro_triangles;
        let kept = &mut self.memory.kept;
        let projection = self.projection;
        let grid_positions = &self.memory.codes.grid_positions;
        let [min, max] = projection.unclamped_range::<S>();
        let mut any_others = 0;
        let mut drawn = 0;
        let shifts: [u32; SAMPLES] =
            std::array::from_fn(|sample| if SAMPLES > 1 { projection.to_end_of_pixel(sample) } else { 0 });
        let batches = kept.corners.as_chunks_mut::<LANES>().0.iter_mut().zip(found.iter_mut().zip(others));
        for (first, (words, (found, others))) in (0..kept.count).step_by(LANES).zip(batches) {
            // Fetch the corners, and find their box.
            let a = Pairs(UInt::<S>::look_up_words(grid_positions, words, 0));
            let b = Pairs(UInt::look_up_words(grid_positions, words, 1));
            let c = Pairs(UInt::look_up_words(grid_positions, words, 2));
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));

            // Any bit in `excess` rules a triangle out. A corner that was clamped to the scissor has lost its position.
            let mut excess = (low.max(min).0 ^ low.0) | (high.min(max).0 ^ high.0);
            let mut area = Int::from(0);
            let mut covered = UInt::from(0);
            let mut is_on_edge = Mask::from(false);
            for (sample, shift) in shifts.into_iter().enumerate() {
                // Find the candidate, and rule out a box with a second one. No half carries or borrows.
                let end = (low.0 + shift) | END_OF_PIXEL;
                excess |= (((high.0 + shift) | END_OF_PIXEL) - end) & !ONE_PIXEL;
                let at = Pairs(end - shift);

                // Evaluate the edge functions there. Their product could overflow an `i32`; as a float it keeps its
                // sign.
                let (a, b, c) = (at.minus(a), at.minus(b), at.minus(c));
                let ab = a.cross(b);
                let bc = b.cross(c);
                let ca = c.cross(a);
                let agreement = ab.min(bc).min(ca).to_float() * ab.max(bc).max(ca).to_float();
                covered |= agreement.gt(0.0).select(UInt::from(1 << (COVERAGE_SHIFT + sample as u32)), 0);
                area = ab + bc + ca;
                is_on_edge |= agreement.eq(0.0);
            }

            // Cull by side, drop triangles with an index beyond the mesh, and store the results.
            let packed = UInt::<S>::read(words);
            let (is_front, is_drawn) = projection.sides(area.to_float());
            let exist = unpack_corners(packed, vertex_count).1.bits() & first_bits(kept.count - first);
            let is_micro = excess.eq(0) & !is_on_edge;
            let live = exist & is_micro.bits() & is_drawn.bits();
            *found = live & covered.to_int().gt(0).bits();
            *others = exist & !is_micro.bits();
            (packed | covered | (is_front & is_micro).select(UInt::from(FRONT), 0)).write(words);
            any_others |= *others;
            drawn += live.count_ones() as usize;
        }
        self.rasterized += drawn;
        any_others != 0
    }

    /// Draws all the triangles that wait.
    #[inline(always)]
    pub fn draw_backlog<S: Lanes>(&mut self) {
        self.draw_batches::<S>(1);
    }

    /// Draws from each backlog while it has at least this many triangles.
    #[inline(never)]
    fn draw_batches<S: Lanes>(&mut self, min: usize) {
        while self.memory.micro_triangles.found_backlog.count >= min {
            match self.projection.sample_offsets.len() {
                1 => self.draw_found::<S, 1>(),
                _ => self.draw_found::<S, 4>(),
            }
            if self.memory.hits.is_full() {
                self.flush_hits();
            }
        }
        while self.memory.micro_triangles.other_backlog.count >= min {
            let (ids, lanes) = self.memory.micro_triangles.other_backlog.pop::<S>();
            let triangles = Triangles::new(self.fetch(ids).1);
            let (is_front, is_drawn) = self.projection.sides(triangles.area);
            let live = is_drawn & Mask::from_bits(lanes);
            for lane in (live & is_front).lanes() {
                self.arena.mark_front(ids.lane(lane));
            }
            self.rasterized += self.draw_rare_triangles(&triangles, live, ids).count_ones() as usize;
        }
        self.flush::<S>();
    }

    /// Finds the depths of one batch of micro-triangles at their covered samples, and queues them for the depth test.
    #[inline(always)]
    fn draw_found<S: Lanes, const SAMPLES: usize>(&mut self) {
        let (ids, lanes) = self.memory.micro_triangles.found_backlog.pop::<S>();
        let projection = self.projection;
        let (packed, corners @ [a, b, c]) = self.fetch(ids);
        let planes = DepthPlanes::unbiased(&Triangles::tiny(corners), projection);
        let low = a.xy().min(b.xy()).min(c.xy());
        for sample in 0..SAMPLES {
            let offset = if SAMPLES > 1 { projection.sample_offset(sample) } else { [0.0; 2] };
            let (x, column) = first_pixel(low.x - offset[0]);
            let (y, row) = first_pixel(low.y - offset[1]);
            let mut depth = planes.at_centre(x - a.x, y - a.y);
            let mut lanes = lanes;
            if SAMPLES > 1 {
                depth += planes.step(offset);
                lanes &= has_sample(packed, COVERAGE_SHIFT as usize + sample).bits();
            }
            let word = word_of::<S, SAMPLES>(column, row, projection) + (sample * LANES) as u32;
            self.memory.hits.push(lanes, word, planes.clamped(depth), planes.tolerance, ids);
        }
    }

    /// The packed corners of some records, and the corners' positions within the tile.
    #[inline(always)]
    fn fetch<S: Lanes>(&self, ids: UInt<S>) -> (UInt<S>, [Vec3<S>; 3]) {
        let cells = self.arena.cells();
        let record = Record::fetch(cells, ids, false);
        let corner = |cell| self.projection.within_tile(to_floats(gather_cells(cells, cell)));
        let [a, b, c] = record.vertices(ids);
        (record.0[1], [corner(a), corner(b), corner(c)])
    }
}
