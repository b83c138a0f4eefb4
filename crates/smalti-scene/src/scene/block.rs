//! How a meshlet lies in the scene's words. Each part is laid out for the stage that reads it:
//!
//! ```text
//! attributes   each vertex's words together, last vertex first    fragment stage
//! header       the counts                                         <- the meshlet's address
//! positions    x, y and z planes of each 16 vertices              mesh stage
//! corners      three planes of bytes for each 16 primitives       mesh stage
//! sources      each primitive's number in its mesh                ties in depth
//! ```
//!
//! Attributes run backward from the address, and positions forward, so a fragment finds both from its mesh group's
//! index and its corners alone, with no table between.

use smalti::{LANES, Lanes, UInt, Vec3, gather};

/// The x, y and z of sixteen vertices.
pub(crate) type PositionPlanes = [[f32; LANES]; 3];
/// The first, second and third corners of sixteen primitives.
pub(crate) type CornerPlanes = [[u8; LANES]; 3];

const HEADER_WORDS: usize = 1;
const POSITION_WORDS: usize = size_of::<PositionPlanes>() / 4;
const CORNER_WORDS: usize = size_of::<CornerPlanes>() / 4;

/// The counts of a meshlet, from which the places of its parts follow.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub vertices: usize,
    pub primitives: usize,
}

impl Header {
    #[inline(always)]
    pub fn from_word(word: u32) -> Self {
        Self { vertices: (word & 0xffff) as usize, primitives: (word >> 16) as usize }
    }

    pub fn to_word(self) -> u32 {
        (self.vertices | self.primitives << 16) as u32
    }

    /// The words from the address to the end of the sources.
    pub fn words(self) -> usize {
        self.sources_start() + self.primitives
    }

    /// The bytes in the planes that no vertex or primitive fills.
    pub fn padding_bytes(self) -> usize {
        4 * (self.sources_start() - HEADER_WORDS) - 12 * self.vertices - 3 * self.primitives
    }

    #[inline(always)]
    fn corners_start(self) -> usize {
        position_words(self.vertices)
    }

    #[inline(always)]
    fn sources_start(self) -> usize {
        self.corners_start() + self.primitives.div_ceil(LANES) * CORNER_WORDS
    }

    /// Writes the header to the front of `words`, and returns the parts that follow it.
    pub fn write(self, words: &mut [u32]) -> (&mut [PositionPlanes], &mut [CornerPlanes], &mut [u32]) {
        words[0] = self.to_word();
        let (planes, sources) = words[..self.words()].split_at_mut(self.sources_start());
        let (positions, corners) = planes.split_at_mut(self.corners_start());
        (position_planes(positions), bytemuck::cast_slice_mut(corners), sources)
    }
}

/// The words from an address to the end of this many positions.
#[inline(always)]
pub(crate) fn position_words(vertices: usize) -> usize {
    HEADER_WORDS + vertices.div_ceil(LANES) * POSITION_WORDS
}

/// The planes in those words.
pub(super) fn position_planes(words: &mut [u32]) -> &mut [PositionPlanes] {
    bytemuck::cast_slice_mut(&mut words[HEADER_WORDS..])
}

/// Writes up to sixteen triples as three planes.
#[inline]
pub(super) fn transpose<T>(triples: impl Iterator<Item = [T; 3]>, [first, second, third]: &mut [[T; LANES]; 3]) {
    for (lane, [a, b, c]) in (0..LANES).zip(triples) {
        (first[lane], second[lane], third[lane]) = (a, b, c);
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

    #[inline(always)]
    pub fn positions(self) -> &'a [PositionPlanes] {
        bytemuck::cast_slice(&self.words[HEADER_WORDS..self.header.corners_start()])
    }

    #[inline(always)]
    pub fn corners(self) -> &'a [CornerPlanes] {
        bytemuck::cast_slice(&self.words[self.header.corners_start()..self.header.sources_start()])
    }

    #[inline(always)]
    pub fn source(self, primitive: u32) -> u32 {
        self.words[self.header.sources_start() + primitive as usize]
    }
}

/// The position of one vertex of one meshlet in each lane.
#[inline(always)]
pub(crate) fn gather_position<S: Lanes>(words: &[u32], address: UInt<S>, vertex: UInt<S>) -> Vec3<S> {
    const PLANE: u32 = LANES as u32;
    let floats: &[f32] = bytemuck::cast_slice(words);
    let x = address + HEADER_WORDS as u32 + (vertex >> PLANE.ilog2()) * POSITION_WORDS as u32 + (vertex & (PLANE - 1));
    Vec3::new(gather(floats, x), gather(floats, x + PLANE), gather(floats, x + 2 * PLANE))
}

/// The position and the attributes of one vertex, for the host.
pub(crate) fn read_vertex(words: &[u32], address: u32, vertex: usize, stride: usize) -> ([f32; 3], &[u32]) {
    let x = address as usize + HEADER_WORDS + vertex / LANES * POSITION_WORDS + vertex % LANES;
    let position = [0, 1, 2].map(|axis| f32::from_bits(words[x + axis * LANES]));
    (position, &words[address as usize - (vertex + 1) * stride..][..stride])
}

/// The first word of the attributes of one vertex of one meshlet in each lane.
#[inline(always)]
pub(crate) fn attribute_address<S: Lanes>(address: UInt<S>, vertex: UInt<S>, stride: u8) -> UInt<S> {
    address - (vertex + 1) * u32::from(stride)
}
