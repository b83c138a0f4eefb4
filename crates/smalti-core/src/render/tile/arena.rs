//! What a tile keeps of its primitives until their fragments are shaded.
//!
//! A group is a header cell, a cell for each vertex, the cells of its vertex and primitive data, and a record for each
//! primitive that reached the rasteriser. An id is a record's place, with its source's slot in the top bits; 0 is none.

use crate::lanes::{Cell, Row, gather_cells, store_cells};
use crate::render::mesh::{Mesh, MeshLayout};
use crate::{LANES, Lanes, Mask, UInt};

pub(super) const SLOT_SHIFT: u32 = 20;
pub(super) const SLOTS: usize = 1 << (32 - SLOT_SHIFT);
const CELLS: usize = 1 << SLOT_SHIFT;
const PLACE: u32 = CELLS as u32 - 1;
/// More than the limits let one group take.
const GROUP_CELLS: usize = 16_384;
const FRONT: u32 = 1 << 31;
/// The first word of a record is the group's first vertex cell, and its batches of vertices and of primitives.
const VERTEX_BATCHES_SHIFT: u32 = SLOT_SHIFT;
const PRIMITIVE_BATCHES_SHIFT: u32 = SLOT_SHIFT + 5;

#[derive(Default)]
pub(crate) struct Arena {
    cells: Vec<Cell>,
    len: usize,
    /// Of the open group.
    first_vertex: usize,
    padded_vertices: usize,
    first_word: u32,
    slot_bits: u32,
}

impl Arena {
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.len + GROUP_CELLS > CELLS
    }

    #[inline(always)]
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Begins a group. `position` is its place in submission order.
    #[inline(always)]
    pub(super) fn open(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout, slot: usize, position: u64) {
        if self.cells.len() < self.len + GROUP_CELLS {
            self.cells.resize(self.len + 2 * GROUP_CELLS, [0; 4]);
        }
        self.cells[self.len] = [position as u32, (position >> 32) as u32, 0, 0];
        let (vertices, primitives) = (mesh.vertex_count.div_ceil(LANES), mesh.primitive_count.div_ceil(LANES));
        (self.first_vertex, self.padded_vertices) = (self.len + 1, vertices * LANES);
        self.first_word =
            (self.first_vertex | vertices << VERTEX_BATCHES_SHIFT | primitives << PRIMITIVE_BATCHES_SHIFT) as u32;
        self.slot_bits = (slot as u32) << SLOT_SHIFT;
        let batches =
            vertices * (1 + layout.varying_words().div_ceil(4)) + primitives * layout.primitive_words.div_ceil(4);
        self.len = self.first_vertex + batches * LANES;
    }

    /// Forgets the open group.
    #[inline(always)]
    pub(super) fn roll_back(&mut self) {
        self.len = self.first_vertex - 1;
    }

    /// The open group's vertices: place in sub-pixels, depth and 1/w.
    #[inline(always)]
    pub fn vertices(&self) -> &[Cell] {
        &self.cells[self.first_vertex..][..self.padded_vertices]
    }

    #[inline(always)]
    pub fn vertices_mut(&mut self) -> &mut [Cell] {
        &mut self.cells[self.first_vertex..][..self.padded_vertices]
    }

    /// Records the primitives in the first `count` lanes, and returns their ids.
    #[inline(always)]
    pub fn push_records<S: Lanes>(
        &mut self,
        mesh: &Mesh<'_>,
        count: usize,
        corners: UInt<S>,
        numbers: UInt<S>,
        is_front: Mask<S>,
    ) -> UInt<S> {
        let corners = corners | is_front.select(UInt::from(FRONT), 0);
        let record = [self.first_word.into(), corners, numbers + mesh.first_primitive, mesh.group.into()];
        store_cells(record, &mut self.cells[self.len..]);
        let ids = UInt::lane_index() + (self.slot_bits | self.len as u32);
        self.len += count;
        ids
    }

    /// Copies the open group's vertex and primitive data.
    #[inline(always)]
    pub(super) fn keep_data<S: Lanes>(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout) {
        let mut at = self.first_vertex + self.padded_vertices;
        let parts = [(layout.varying_words(), mesh.vertex_count), (layout.primitive_words, mesh.primitive_count)];
        for (part, (words, count)) in parts.into_iter().enumerate() {
            let plane = |word: usize| match part {
                0 => mesh.vertex_plane(MeshLayout::ATTRIBUTES + word.min(words - 1)),
                _ => mesh.primitive_plane(1 + word.min(words - 1)),
            };
            for word in (0..words).step_by(4) {
                let [a, b, c, d] = [plane(word), plane(word + 1), plane(word + 2), plane(word + 3)];
                for first in (0..count).step_by(LANES) {
                    let (a, b, c, d) = (&a[first..], &b[first..], &c[first..], &d[first..]);
                    store_cells::<S>(
                        [UInt::read(a), UInt::read(b), UInt::read(c), UInt::read(d)],
                        &mut self.cells[at..],
                    );
                    at += LANES;
                }
            }
        }
    }
}

/// One primitive's record.
pub(super) struct OneRecord {
    pub is_front_facing: bool,
    pub primitive: u32,
    pub group: u32,
    /// Its group's place in submission order.
    pub position: u64,
}

impl OneRecord {
    #[inline]
    pub fn of(cells: &[Cell], id: u32) -> Self {
        let [first, corners, primitive, group] = cells[(id & PLACE) as usize];
        let [low, high, ..] = cells[(first & PLACE) as usize - 1];
        Self {
            is_front_facing: corners & FRONT != 0,
            primitive,
            group,
            position: u64::from(high) << 32 | u64::from(low),
        }
    }
}

/// `cells[index]` in each lane. `is_uniform` promises that all lanes have one index.
#[inline(always)]
pub(crate) fn fetch_cells<S: Lanes>(cells: &[Cell], index: UInt<S>, is_uniform: bool) -> [UInt<S>; 4] {
    if !is_uniform {
        return gather_cells(cells, index);
    }
    let [a, b, c, d] = cells[index.lane(0) as usize];
    [a.into(), b.into(), c.into(), d.into()]
}

/// The records of sixteen primitives.
pub(crate) struct Record<S: Lanes>(pub [UInt<S>; 4]);

impl<S: Lanes> Record<S> {
    #[inline(always)]
    pub(super) fn fetch(cells: &[Cell], ids: UInt<S>, is_uniform: bool) -> Self {
        Self(fetch_cells(cells, ids & PLACE, is_uniform))
    }

    #[inline(always)]
    pub fn from_rows([a, b, c, d]: &[Row; 4]) -> Self {
        Self([a.uint(), b.uint(), c.uint(), d.uint()])
    }

    #[inline(always)]
    pub fn is_front_facing(&self) -> Mask<S> {
        self.0[1].to_int().lt(0)
    }

    #[inline(always)]
    pub fn corners(&self) -> [UInt<S>; 3] {
        [self.0[1] & 255, self.0[1] >> 8 & 255, self.0[1] >> 16 & 255]
    }

    #[inline(always)]
    pub fn primitive_index(&self) -> UInt<S> {
        self.0[2]
    }

    #[inline(always)]
    pub fn group(&self) -> UInt<S> {
        self.0[3]
    }

    /// The cell that holds a corner's place.
    #[inline(always)]
    pub(super) fn vertex(&self, corner: usize) -> UInt<S> {
        (self.0[0] & PLACE) + self.corners()[corner]
    }

    /// The first cell of a corner's data, and the step to its next.
    #[inline(always)]
    pub fn vertex_data(&self, corner: usize) -> (UInt<S>, UInt<S>) {
        (self.vertex(corner) + self.padded_vertices(), self.padded_vertices())
    }

    /// The same for the primitive's data. Only meshes have any, and their primitives count from 0.
    #[inline(always)]
    pub fn primitive_data(&self, layout: &MeshLayout) -> (UInt<S>, UInt<S>) {
        let vertex_cells = self.padded_vertices() * (1 + layout.varying_words().div_ceil(4)) as u32;
        ((self.0[0] & PLACE) + vertex_cells + self.0[2], self.0[0] >> PRIMITIVE_BATCHES_SHIFT << LANES.ilog2())
    }

    #[inline(always)]
    fn padded_vertices(&self) -> UInt<S> {
        (self.0[0] >> VERTEX_BATCHES_SHIFT & 31) << LANES.ilog2()
    }
}
