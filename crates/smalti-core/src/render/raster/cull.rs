//! Primitive culling: the first test of every primitive. Most triangles of a scan end here, because all their corners
//! lie between the same two lines of samples, or beyond the same edge of the tile.
//!
//! Along an axis, a triangle can cover only the lines from the [next line](Projection::next_line) of its lowest corner
//! to before that of its highest. So it covers nothing if all three corners have the same next line along either axis.
//! Next lines are clamped to the scissor, so a triangle beyond one of its edges fails the same test.

use super::Projection;
use super::vertices::{LineBits, NOT_FINITE, VertexCodes};
use crate::lanes::{ByteTables, first_bits};
use crate::render::mesh::{Mesh, PRIMITIVE_CAPACITY};
use crate::{LANES, Lanes, Mask, UInt, limits};

/// Set in the number of a primitive that must be clipped or outlined, one at a time.
const SLOW_PATH: u32 = 1 << 31;
const BATCHES: usize = limits::MESH_PRIMITIVES / LANES;

/// The primitives that pass, in order.
pub(super) struct Survivors {
    pub corners: [u32; PRIMITIVE_CAPACITY],
    pub numbers: [u32; PRIMITIVE_CAPACITY],
    pub count: usize,
    has_slow: bool,
}

impl Default for Survivors {
    fn default() -> Self {
        Self { corners: [0; _], numbers: [0; _], count: 0, has_slow: false }
    }
}

impl Survivors {
    #[inline(always)]
    pub fn cull<S: Lanes>(&mut self, mesh: &Mesh<'_>, codes: &VertexCodes, projection: &Projection) {
        self.has_slow = codes.has_outcodes || projection.is_wireframe;
        let batches = mesh.primitive_plane(0)[..mesh.primitive_count.next_multiple_of(LANES)].as_chunks().0;
        // Packing depends on the long latency of each test, so the tests run first, in loops of their own.
        let mut passed = [u16::MAX; BATCHES];
        let mut slow = [0; BATCHES];
        if projection.culls_by_lines && codes.line_bits == LineBits::Four {
            for (passed, &corners) in passed.iter_mut().zip(batches) {
                *passed = spans_few_lines(UInt::<S>::from_array(corners), codes, mesh.vertex_count).bits();
            }
        } else if projection.culls_by_lines {
            for (passed, &corners) in passed.iter_mut().zip(batches) {
                *passed = spans_lines(UInt::<S>::from_array(corners), codes, mesh.vertex_count).bits();
            }
        }
        if self.has_slow {
            for ((passed, slow), &corners) in passed.iter_mut().zip(&mut slow).zip(batches) {
                let (is_clipped, is_outside) = clipping(UInt::<S>::from_array(corners), codes, mesh.vertex_count);
                *passed = (*passed | is_clipped.bits()) & !is_outside.bits();
                *slow = (is_clipped | projection.is_wireframe).bits();
            }
        }
        // Pack the survivors, in order.
        let mut count = 0;
        let mut left = mesh.primitive_count;
        let mut numbers = UInt::<S>::lane_index();
        for ((passed, &slow), &corners) in passed.iter().zip(&slow).zip(batches) {
            let kept = passed & first_bits(left);
            let at = count % limits::MESH_PRIMITIVES;
            let marked = if slow == 0 { numbers } else { Mask::from_bits(slow).select(numbers | SLOW_PATH, numbers) };
            UInt::<S>::from_array(corners).write_chosen(kept, &mut self.corners[at..]);
            marked.write_chosen(kept, &mut self.numbers[at..]);
            count += kept.count_ones() as usize;
            left = left.wrapping_sub(LANES);
            numbers += LANES as u32;
        }
        self.count = count;
    }

    /// The index of the first primitive from `start` on that takes the slow path, or the count.
    #[inline(always)]
    pub fn next_slow(&self, start: usize) -> usize {
        let search = || self.numbers[start..self.count].iter().position(|number| number & SLOW_PATH != 0);
        self.has_slow.then(search).flatten().map_or(self.count, |found| start + found)
    }

    #[inline(always)]
    pub fn number(&self, at: usize) -> usize {
        (self.numbers[at] & !SLOW_PATH) as usize
    }
}

/// The triangles whose corners differ in their next lines along both axes.
#[inline(always)]
fn spans_lines<S: Lanes>(corners: UInt<S>, codes: &VertexCodes, vertices: usize) -> Mask<S> {
    let [mut x, mut y] = differences(corners, &codes.lines, vertices);
    if codes.line_bits == LineBits::Sixteen {
        let [high_x, high_y] = differences(corners, &codes.high_lines, vertices);
        x |= high_x;
        y |= high_y;
    }
    x.min(y).to_int().gt(0)
}

/// [`spans_lines`] with one table look-up in place of two, for a mesh whose bounds hold fewer than 16 lines each way.
///
/// Its vertices have at most 16 consecutive next lines along an axis, so two are equal just if they are equal modulo
/// 16, and both axes fit one byte. A lane holds the indices of the corners `a`, `b` and `c`, and each byte is looked
/// up:
///
/// ```text
///                   byte 2    byte 1    byte 0
/// lines             c         b         a                  each is y << 4 | x
/// ^ itself >> 8     .         b ^ c     a ^ b
/// | itself >> 8     .         .         (a ^ b) | (b ^ c)
/// ```
///
/// A half of byte 0 is then 0 just if all three corners agree along its axis.
#[inline(always)]
fn spans_few_lines<S: Lanes>(corners: UInt<S>, codes: &VertexCodes, vertices: usize) -> Mask<S> {
    let [lines] = corners.look_up_bytes(std::array::from_ref(&codes.lines[0]), vertices);
    let differences = lines ^ lines >> 8;
    let differences = differences | differences >> 8;
    // The minimum is above 0 just if both halves are, which saves a comparison.
    (differences & 0x0f).min(differences & 0xf0).to_int().gt(0)
}

/// For each table, 0 where all three corners have the same entry.
#[inline(always)]
fn differences<S: Lanes>(corners: UInt<S>, tables: &ByteTables, vertices: usize) -> [UInt<S>; 2] {
    let [x, y] = corners.look_up_bytes(tables, vertices);
    [(x ^ x >> 8) & 0xffff, (y ^ y >> 8) & 0xffff]
}

/// The primitives that cross a plane, and those that lie wholly outside one or have a corner that is not finite.
#[inline(always)]
fn clipping<S: Lanes>(corners: UInt<S>, codes: &VertexCodes, vertices: usize) -> (Mask<S>, Mask<S>) {
    if !codes.has_outcodes {
        return (false.into(), false.into());
    }
    let [planes, distances] = corners.look_up_bytes(&codes.outcodes, vertices);
    // A byte for each corner, with a bit for each plane that it is outside of (the outcodes of Cohen and Sutherland).
    let all = (planes & planes >> 8 & planes >> 16) | (distances & distances >> 8 & distances >> 16);
    (((planes | distances) & 0xff_ffff).ne(0), ((all & 0xff) | (planes & (NOT_FINITE * 0x01_0101))).ne(0))
}
