//! What a tile keeps of its primitives until their fragments are shaded.
//!
//! A group is a header cell, a cell for each vertex, the cells of its vertex and primitive data, and a record for each
//! primitive that reached the rasteriser. An id is a record's place, with its source's slot in the top bits; 0 is none.
//!
//! Few triangles of a dense mesh show. If it has no data, its vertices therefore only borrow the arena's first cells,
//! and each record is followed by its three vertices: one cache line holds all that a fragment needs.

use crate::lanes::{Cell, Row, prefetch_one, store_cells};
use crate::render::mesh::{Mesh, MeshLayout};
use crate::{LANES, Lanes, Mask, UInt, limits};

pub(super) const SLOT_SHIFT: u32 = 20;
pub(super) const SLOTS: usize = 1 << (32 - SLOT_SHIFT);
const CELLS: usize = 1 << SLOT_SHIFT;
pub(super) const CELL_MASK: u32 = CELLS as u32 - 1;
/// More than the limits let one group take.
const GROUP_CELLS: usize = 16_384;
const BORROWED_CELLS: usize = limits::MESH_VERTICES;
const ROW_CELLS: usize = size_of::<Row>() / size_of::<Cell>();
/// More than stay in a core's own cache, beside the tile.
const CACHE_CELLS: usize = 16_384;
/// How far ahead of the records that are written their memory is fetched.
const CELLS_AHEAD: usize = 64;
/// Flags beside the corners of a record.
pub(crate) const FRONT: u32 = 1 << 31;
pub(crate) const CLIPPED: u32 = 1 << 30;
/// The first word of a record is the group's first vertex cell, and its batches of vertices and of primitives. It has
/// no batches if its vertices follow it.
pub(super) const VERTEX_BATCHES_SHIFT: u32 = SLOT_SHIFT;
pub(super) const PRIMITIVE_BATCHES_SHIFT: u32 = SLOT_SHIFT + 5;

#[derive(Default)]
pub(crate) struct Arena {
    rows: Vec<Row>,
    len: usize,
    /// Of the open group.
    header: usize,
    has_data: bool,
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
        bytemuck::cast_slice(&self.rows)
    }

    #[inline(always)]
    fn cells_mut(&mut self) -> &mut [Cell] {
        bytemuck::cast_slice_mut(&mut self.rows)
    }

    /// Whether fetching records is worth a prefetch.
    pub(super) fn is_large(&self) -> bool {
        self.len > CACHE_CELLS
    }

    /// Begins a group. `position` is its place in submission order.
    #[inline(always)]
    pub(super) fn open(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout, slot: usize, position: u64) {
        self.header = self.len.max(BORROWED_CELLS);
        if self.cells().len() < self.header + GROUP_CELLS {
            self.rows.resize((self.header + 2 * GROUP_CELLS) / ROW_CELLS, Row::default());
        }
        let header = self.header;
        self.cells_mut()[header] = [position as u32, (position >> 32) as u32, 0, 0];
        self.has_data = layout.varying_words() + layout.primitive_words > 0;
        let vertices = mesh.vertex_count.div_ceil(LANES);
        let primitives = mesh.primitive_count.div_ceil(LANES);
        self.first_vertex = header + 1;
        self.padded_vertices = vertices * LANES;
        self.first_word =
            (self.first_vertex | vertices << VERTEX_BATCHES_SHIFT | primitives << PRIMITIVE_BATCHES_SHIFT) as u32;
        self.slot_bits = (slot as u32) << SLOT_SHIFT;
        let batches =
            vertices * (1 + layout.varying_words().div_ceil(4)) + primitives * layout.primitive_words.div_ceil(4);
        self.len = self.first_vertex + batches * LANES;
    }

    /// Puts the vertices of the group that was just opened into the lent cells, if it has no data.
    #[inline(always)]
    pub fn borrow_vertices(&mut self) {
        if !self.has_data {
            self.first_vertex = 0;
        }
    }

    /// Moves them back to their own place.
    pub fn keep_vertices(&mut self) {
        let count = self.padded_vertices;
        let place = self.header + 1;
        if std::mem::replace(&mut self.first_vertex, place) != place {
            self.cells_mut().copy_within(..count, place);
        }
    }

    /// Forgets the open group.
    #[inline(always)]
    pub(super) fn roll_back(&mut self) {
        self.len = self.header;
    }

    #[inline(always)]
    pub fn record_writer(&mut self, mesh: &Mesh<'_>) -> RecordWriter<'_> {
        let is_borrowed = self.first_vertex == 0;
        RecordWriter {
            next: if is_borrowed { (self.header + 1).next_multiple_of(ROW_CELLS) } else { self.len },
            first_word: if is_borrowed { self.header as u32 + 1 } else { self.first_word },
            cells: bytemuck::cast_slice_mut(&mut self.rows),
            len: &mut self.len,
            is_borrowed,
            slot_bits: self.slot_bits,
            first_primitive: mesh.first_primitive,
            group: mesh.group,
        }
    }

    #[inline(always)]
    pub fn mark_front(&mut self, id: u32) {
        self.cells_mut()[(id & CELL_MASK) as usize][1] |= FRONT;
    }

    /// The open group's vertices: place in sub-pixels, depth and 1/w.
    #[inline(always)]
    pub fn vertices(&self) -> &[Cell] {
        &self.cells()[self.first_vertex..][..self.padded_vertices]
    }

    #[inline(always)]
    pub fn vertices_mut(&mut self) -> &mut [Cell] {
        &mut bytemuck::cast_slice_mut(&mut self.rows)[self.first_vertex..][..self.padded_vertices]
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
        store_cells(record, &mut bytemuck::cast_slice_mut(&mut self.rows)[self.len..]);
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
                        &mut self.cells_mut()[at..],
                    );
                    at += LANES;
                }
            }
        }
    }
}

/// Records the open group's primitives, a few at a time.
pub(crate) struct RecordWriter<'a> {
    cells: &'a mut [Cell],
    len: &'a mut usize,
    next: usize,
    is_borrowed: bool,
    first_word: u32,
    slot_bits: u32,
    first_primitive: u32,
    group: u32,
}

impl RecordWriter<'_> {
    /// Takes each primitive's corners, with [`FRONT`] for a front face, and number. Writes their ids, and returns how many.
    #[inline(always)]
    pub fn push_all(&mut self, primitives: impl Iterator<Item = (u32, u32)>, ids: &mut [u32]) -> usize {
        let (lent, own) = self.cells.split_first_chunk_mut::<BORROWED_CELLS>().expect("the lent cells");
        let own: &mut [Cell; 4 * limits::MESH_PRIMITIVES] =
            own[self.next - BORROWED_CELLS..].first_chunk_mut().expect("room for a group");
        let ids = &mut ids[..limits::MESH_PRIMITIVES];
        let first_id = self.slot_bits | self.next as u32;
        let first_word = self.first_word;
        let first_primitive = self.first_primitive;
        let group = self.group;
        let mut count = 0;
        let step = if self.is_borrowed { 4 } else { 1 };
        for (corners, number) in primitives {
            let at = count % limits::MESH_PRIMITIVES;
            let record = [first_word, corners, number.wrapping_add(first_primitive), group];
            if self.is_borrowed {
                let cells = &mut own.as_chunks_mut::<4>().0[at];
                let [a, b, c, _] = corners.to_le_bytes();
                cells[0] = record;
                cells[1] = lent[usize::from(a)];
                cells[2] = lent[usize::from(b)];
                cells[3] = lent[usize::from(c)];
                prefetch_one(cells, CELLS_AHEAD);
            } else {
                own[at] = record;
            }
            ids[at] = first_id + (step * at) as u32;
            count += 1;
        }
        self.next += step * count;
        count
    }

    #[inline(always)]
    pub fn finish(self) {
        *self.len = self.next;
    }
}
