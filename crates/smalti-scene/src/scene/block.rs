//! How a meshlet lies in the scene's words. Each part is laid out for the stage that reads it:
//!
//! ```text
//! attributes   each vertex's words together, last vertex first    fragment stage
//! header       the counts                                         <- the meshlet's address
//! positions    x, y and z planes of each 16 vertices, or `halves` mesh stage
//! corners      three planes of bytes for each 16 primitives       mesh stage
//! sources      each primitive's number in its mesh                ties in depth
//! ```
//!
//! Attributes run backward from the address, and positions forward, so a fragment finds both from its mesh group's
//! index and its corners alone, with no table between.

use smalti::{LANES, Lanes, UInt, Vec3, gather};

use super::attributes::VertexFormat;
use super::halves::{self, HalfPlanes, gather_halves};

/// The x, y and z of sixteen vertices.
pub(crate) type PositionPlanes = [[f32; LANES]; 3];
/// The first, second and third corners of sixteen primitives.
pub(crate) type CornerPlanes = [[u8; LANES]; 3];

pub(super) const HEADER_WORDS: usize = 1;
const POSITION_WORDS: usize = size_of::<PositionPlanes>() / 4;
const HALF_WORDS: usize = size_of::<HalfPlanes>() / 4;
const CORNER_WORDS: usize = size_of::<CornerPlanes>() / 4;

/// The counts of a meshlet, from which the places of its parts follow.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub vertices: usize,
    pub primitives: usize,
    /// Its positions are half floats.
    pub has_halves: bool,
}

impl Header {
    #[inline(always)]
    pub fn from_word(word: u32) -> Self {
        Self { vertices: (word & 0x7fff) as usize, primitives: (word >> 16) as usize, has_halves: word & 0x8000 != 0 }
    }

    pub fn to_word(self) -> u32 {
        (self.vertices | usize::from(self.has_halves) << 15 | self.primitives << 16) as u32
    }

    /// The words from the address to the end of the sources.
    pub fn words(self) -> usize {
        self.sources_start() + self.primitives
    }

    /// The bytes that the positions themselves take.
    pub fn position_bytes(self) -> usize {
        self.vertices * if self.has_halves { 6 } else { 12 }
    }

    /// The bytes in the planes that no vertex fills, and those that no primitive fills.
    pub fn padding_bytes(self) -> [usize; 2] {
        [
            4 * (self.corners_start() - HEADER_WORDS) - self.position_bytes(),
            4 * (self.sources_start() - self.corners_start()) - 3 * self.primitives,
        ]
    }

    #[inline(always)]
    fn corners_start(self) -> usize {
        position_words(self.vertices, self.has_halves)
    }

    #[inline(always)]
    fn sources_start(self) -> usize {
        self.corners_start() + self.primitives.div_ceil(LANES) * CORNER_WORDS
    }

    /// Writes the header to the front of `words`, and returns the parts that follow it.
    pub fn write(self, words: &mut [u32]) -> (&mut [u32], &mut [CornerPlanes], &mut [u32]) {
        words[0] = self.to_word();
        let (planes, sources) = words[..self.words()].split_at_mut(self.sources_start());
        let (positions, corners) = planes.split_at_mut(self.corners_start());
        (&mut positions[HEADER_WORDS..], bytemuck::cast_slice_mut(corners), sources)
    }
}

/// The words from an address to the end of this many positions.
#[inline(always)]
pub(crate) fn position_words(vertices: usize, has_halves: bool) -> usize {
    HEADER_WORDS + vertices.div_ceil(LANES) * plane_words(has_halves)
}

/// The words of sixteen positions.
#[inline(always)]
pub(super) fn plane_words(has_halves: bool) -> usize {
    if has_halves { HALF_WORDS } else { POSITION_WORDS }
}

/// Writes up to sixteen positions into their words.
#[inline]
pub(super) fn write_positions(positions: impl Iterator<Item = [f32; 3]>, words: &mut [u32], has_halves: bool) {
    if has_halves {
        halves::pack(positions, &mut bytemuck::cast_slice_mut(words)[0]);
    } else {
        transpose(positions, &mut bytemuck::cast_slice_mut::<_, PositionPlanes>(words)[0]);
    }
}

/// Writes up to sixteen triples as three planes.
#[inline]
pub(super) fn transpose<T>(triples: impl Iterator<Item = [T; 3]>, [first, second, third]: &mut [[T; LANES]; 3]) {
    for (lane, [a, b, c]) in (0..LANES).zip(triples) {
        first[lane] = a;
        second[lane] = b;
        third[lane] = c;
    }
}

/// A meshlet, from its address on.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub header: Header,
    words: &'a [u32],
}

impl<'a> Block<'a> {
    #[inline(always)]
    pub fn at(words: &'a [u32], address: u32) -> Self {
        let words = &words[address as usize..];
        Self { header: Header::from_word(words[0]), words }
    }

    /// [`PositionPlanes`], or [`HalfPlanes`] if the header says so.
    #[inline(always)]
    pub fn positions<Planes: bytemuck::Pod>(self) -> &'a [Planes] {
        bytemuck::cast_slice(&self.words[HEADER_WORDS..self.header.corners_start()])
    }

    #[inline(always)]
    pub fn corners(self) -> &'a [CornerPlanes] {
        bytemuck::cast_slice(&self.words[self.header.corners_start()..self.header.sources_start()])
    }

    /// The corners of each primitive, for the host.
    pub fn primitives(self) -> Vec<[u8; 3]> {
        let corners = |at: usize| self.corners()[at / LANES].each_ref().map(|plane| plane[at % LANES]);
        (0..self.header.primitives).map(corners).collect()
    }

    #[inline(always)]
    pub fn source(self, primitive: u32) -> u32 {
        self.words[self.header.sources_start() + primitive as usize]
    }
}

/// The position of one vertex of one meshlet in each lane.
#[inline(always)]
pub(crate) fn gather_position<S: Lanes>(
    words: &[u32],
    format: &VertexFormat,
    address: UInt<S>,
    vertex: UInt<S>,
) -> Vec3<S> {
    const PLANE: u32 = LANES as u32;
    let start = address + HEADER_WORDS as u32 + (vertex & (PLANE - 1));
    let planes = vertex >> PLANE.ilog2();
    if format.has_halves() {
        return gather_halves(words, start + planes * HALF_WORDS as u32);
    }
    let floats: &[f32] = bytemuck::cast_slice(words);
    let x = start + planes * POSITION_WORDS as u32;
    Vec3::new(gather(floats, x), gather(floats, x + PLANE), gather(floats, x + 2 * PLANE))
}

/// The position and the attributes of one vertex, for the host.
pub(crate) fn read_vertex(words: &[u32], address: u32, vertex: usize, format: VertexFormat) -> ([f32; 3], &[u32]) {
    let stride = usize::from(format.stride);
    let has_halves = format.has_halves();
    let x = address as usize + HEADER_WORDS + vertex / LANES * plane_words(has_halves) + vertex % LANES;
    let word = |plane: usize| words[x + plane * LANES];
    let position = if has_halves { halves::read(word(0), word(1)) } else { [0, 1, 2].map(word).map(f32::from_bits) };
    (position, &words[address as usize - (vertex + 1) * stride..][..stride])
}

/// The first word of the attributes of one vertex of one meshlet in each lane.
#[inline(always)]
pub(crate) fn attribute_address<S: Lanes>(address: UInt<S>, vertex: UInt<S>, stride: u8) -> UInt<S> {
    address - (vertex + 1) * u32::from(stride)
}
