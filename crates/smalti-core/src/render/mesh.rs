//! A mesh between the stage that makes it and the rasteriser: one plane of words for each number of a vertex or
//! primitive.

use crate::lanes::{Row, WordSink};
use crate::texture::codec::to_floats;
use crate::{Float, LANES, Lanes, Mask, Topology, UInt, Vec4, limits};

/// A plane has room for one more batch than it may hold, so that whole batches can be written and read.
pub(crate) const VERTEX_CAPACITY: usize = limits::MESH_VERTICES + LANES;
pub(crate) const PRIMITIVE_CAPACITY: usize = limits::MESH_PRIMITIVES + LANES;
/// Set in the corners of a primitive that names a vertex which no mesh can have.
const BAD_CORNERS: u32 = 1 << 31;
const POSITION_WORDS: usize = 4;
const HEADER_WORDS: usize = 4;

/// A vertex is its position, its attributes, a point's size and its clip distances. A primitive is its corners, a byte
/// each, and its attributes.
#[derive(Clone, Copy)]
pub(crate) struct MeshLayout {
    pub topology: Topology,
    pub vertex_words: usize,
    pub primitive_words: usize,
    pub clip_distances: usize,
}

impl MeshLayout {
    pub const ATTRIBUTES: usize = POSITION_WORDS;

    /// The words of a vertex, after its position, that fragments can read.
    #[inline(always)]
    pub const fn varying_words(&self) -> usize {
        self.vertex_words + matches!(self.topology, Topology::Points) as usize
    }

    #[inline(always)]
    pub const fn point_size_plane(&self) -> usize {
        POSITION_WORDS + self.vertex_words
    }

    #[inline(always)]
    pub const fn clip_plane(&self, distance: usize) -> usize {
        POSITION_WORDS + self.varying_words() + distance
    }

    #[inline(always)]
    pub const fn vertex_planes(&self) -> usize {
        self.clip_plane(self.clip_distances)
    }
}

/// The corners of sixteen primitives, in a word each.
#[inline(always)]
pub(crate) fn pack_corners<S: Lanes>([a, b, c]: [UInt<S>; 3]) -> UInt<S> {
    // Negating sets the top bit just where a corner is more than a byte.
    (a | b << 8 | c << 16) | (-((a | b | c) >> 8).to_int()).to_uint() & BAD_CORNERS
}

/// The vertices of sixteen primitives, and the lanes in which all three exist.
#[inline(always)]
pub(crate) fn unpack_corners<S: Lanes>(packed: UInt<S>, vertex_count: usize) -> ([UInt<S>; 3], Mask<S>) {
    let (a, b, c) = (packed & 255, packed >> 8 & 255, packed >> 16);
    ([a, b, c & 255], a.max(b).max(c).to_int().lt(vertex_count as i32))
}

/// Where a mesh or vertex stage writes.
#[derive(Default)]
pub(crate) struct MeshOutput {
    vertices: Vec<Row>,
    primitives: Vec<Row>,
    pub vertex_count: usize,
    pub primitive_count: usize,
    /// The mesh group's index, or the instance of a vertex draw.
    pub group: u32,
    pub first_primitive: u32,
}

impl MeshOutput {
    #[inline]
    pub fn begin(&mut self, layout: &MeshLayout, group: u32, first_primitive: u32) {
        let vertex_rows = layout.vertex_planes() * VERTEX_CAPACITY / LANES;
        let primitive_rows = (1 + layout.primitive_words) * PRIMITIVE_CAPACITY / LANES;
        if self.vertices.len() < vertex_rows || self.primitives.len() < primitive_rows {
            self.vertices.resize(vertex_rows.max(self.vertices.len()), Row::default());
            self.primitives.resize(primitive_rows.max(self.primitives.len()), Row::default());
        }
        self.vertex_count = 0;
        self.primitive_count = 0;
        self.group = group;
        self.first_primitive = first_primitive;
    }

    /// Appends the chosen lanes as vertices; their words go to the returned sink.
    #[inline(always)]
    pub fn append_vertices(&mut self, chosen: u16) -> Appender<'_, VERTEX_CAPACITY> {
        Appender::new(&mut self.vertices, &mut self.vertex_count, chosen, POSITION_WORDS)
    }

    #[inline(always)]
    pub fn append_primitives(&mut self, chosen: u16) -> Appender<'_, PRIMITIVE_CAPACITY> {
        Appender::new(&mut self.primitives, &mut self.primitive_count, chosen, 1)
    }

    pub fn push_corners(&mut self, corners: u32) {
        self.primitives[self.primitive_count / LANES].0[self.primitive_count % LANES] = corners;
        self.primitive_count += 1;
    }

    #[inline(always)]
    pub fn mesh(&self) -> Mesh<'_> {
        Mesh {
            vertex_count: self.vertex_count,
            primitive_count: self.primitive_count,
            group: self.group,
            first_primitive: self.first_primitive,
            vertices: bytemuck::cast_slice(&self.vertices),
            vertex_stride: VERTEX_CAPACITY,
            primitives: bytemuck::cast_slice(&self.primitives),
            primitive_stride: PRIMITIVE_CAPACITY,
        }
    }
}

/// Writes the chosen lanes of each word to the end of its plane.
pub(crate) struct Appender<'a, const STRIDE: usize> {
    words: &'a mut [u32],
    chosen: u16,
}

impl<'a, const STRIDE: usize> Appender<'a, STRIDE> {
    #[inline(always)]
    fn new(planes: &'a mut [Row], count: &mut usize, chosen: u16, min_planes: usize) -> Self {
        let words = &mut bytemuck::cast_slice_mut(planes)[*count..];
        // One check here spares two for each plane.
        assert!(words.len() >= (min_planes - 1) * STRIDE + LANES);
        *count += chosen.count_ones() as usize;
        Self { words, chosen }
    }
}

impl<S: Lanes, const STRIDE: usize> WordSink<S> for Appender<'_, STRIDE> {
    #[inline(always)]
    fn put(&mut self, plane: usize, word: UInt<S>) {
        let to = &mut self.words[plane * STRIDE..];
        if self.chosen & self.chosen.wrapping_add(1) == 0 { word.write(to) } else { word.write_chosen(self.chosen, to) }
    }
}

/// A finished mesh. A batch can be read from any of its vertices and primitives on; lanes past the end hold anything.
#[derive(Clone, Copy)]
pub(crate) struct Mesh<'a> {
    pub vertex_count: usize,
    pub primitive_count: usize,
    pub group: u32,
    pub first_primitive: u32,
    vertices: &'a [u32],
    vertex_stride: usize,
    primitives: &'a [u32],
    primitive_stride: usize,
}

impl<'a> Mesh<'a> {
    /// Appends the mesh to the tiled vertex buffer, whose end must be padded by a batch before it is read.
    pub fn store(&self, layout: &MeshLayout, to: &mut Vec<u32>) {
        to.extend([self.vertex_count as u32, self.primitive_count as u32, self.group, self.first_primitive]);
        for plane in 0..layout.vertex_planes() {
            to.extend_from_slice(&self.vertex_plane(plane)[..self.vertex_count]);
        }
        for plane in 0..=layout.primitive_words {
            to.extend_from_slice(&self.primitive_plane(plane)[..self.primitive_count]);
        }
    }

    /// A copy in `words`, in which the primitives with the chosen numbers draw nothing.
    pub fn without<'b>(
        &self,
        layout: &MeshLayout,
        words: &'b mut Vec<u32>,
        mut is_chosen: impl FnMut(usize) -> bool,
    ) -> Mesh<'b> {
        words.clear();
        self.store(layout, words);
        words.extend([0; LANES]);
        let corners = &mut words[HEADER_WORDS + layout.vertex_planes() * self.vertex_count..][..self.primitive_count];
        for (_, corners) in corners.iter_mut().enumerate().filter(|&(primitive, _)| is_chosen(primitive)) {
            *corners = BAD_CORNERS;
        }
        Mesh::stored(layout, words)
    }

    /// The mesh that was stored at the start of `words`.
    #[inline(always)]
    pub fn stored(layout: &MeshLayout, words: &'a [u32]) -> Self {
        let (header, vertices) = words.split_at(HEADER_WORDS);
        let vertex_count = header[0] as usize;
        let primitive_count = header[1] as usize;
        Self {
            vertex_count,
            primitive_count,
            group: header[2],
            first_primitive: header[3],
            vertices,
            vertex_stride: vertex_count,
            primitives: &vertices[vertex_count * layout.vertex_planes()..],
            primitive_stride: primitive_count,
        }
    }

    #[inline(always)]
    pub fn vertex_plane(&self, plane: usize) -> &'a [u32] {
        &self.vertices[plane * self.vertex_stride..]
    }

    #[inline(always)]
    pub fn primitive_plane(&self, plane: usize) -> &'a [u32] {
        &self.primitives[plane * self.primitive_stride..]
    }

    #[inline(always)]
    pub fn vertex_float(&self, plane: usize, vertex: usize) -> f32 {
        f32::from_bits(self.vertex_plane(plane)[vertex])
    }

    /// One number of a batch of vertices. Lanes past the end hold 1: stray bits may be subnormal, and so slow.
    #[inline(always)]
    pub fn vertex_floats<S: Lanes>(&self, plane: usize, first: usize) -> Float<S> {
        Mask::first(self.vertex_count - first)
            .select(Float::from_bits(UInt::read(&self.vertex_plane(plane)[first..])), 1.0)
    }

    #[inline(always)]
    pub fn positions<S: Lanes>(&self, first: usize) -> Vec4<S> {
        let words = &self.vertices[first..];
        let stride = self.vertex_stride;
        let (x, y) = (UInt::read(words), UInt::read(&words[stride..]));
        let clip = to_floats([x, y, UInt::read(&words[2 * stride..]), UInt::read(&words[3 * stride..])]);
        if first + LANES <= self.vertex_count {
            return clip;
        }
        Mask::first(self.vertex_count - first).select(clip, [0.0, 0.0, 0.0, 1.0])
    }

    /// The vertices of a primitive, the last repeated if it has under three; `None` if one does not exist.
    #[inline(always)]
    pub fn corners(&self, primitive: usize) -> Option<[usize; 3]> {
        let [a, b, c, bad] = self.primitives[primitive].to_le_bytes().map(usize::from);
        (bad == 0 && a.max(b).max(c) < self.vertex_count).then_some([a, b, c])
    }
}
