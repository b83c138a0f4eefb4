//! Reading what the arena keeps of a primitive, from its id.

use super::arena::{CELL_MASK, CLIPPED, FRONT, PRIMITIVE_BATCHES_SHIFT, VERTEX_BATCHES_SHIFT};
use crate::lanes::{Cell, Row, gather_cells, prefetch_one};
use crate::render::mesh::MeshLayout;
use crate::{LANES, Lanes, Mask, UInt};

#[inline(always)]
pub(super) fn prefetch_records(cells: &[Cell], ids: &Row) {
    for id in ids.0 {
        prefetch_one(cells, (id & CELL_MASK) as usize);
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
        let [first, corners, primitive, group] = cells[(id & CELL_MASK) as usize];
        let [low, high, ..] = cells[(first & CELL_MASK) as usize - 1];
        Self {
            is_front_facing: corners & FRONT != 0,
            primitive,
            group,
            position: u64::from(high) << 32 | u64::from(low),
        }
    }
}

/// The place in sub-pixels, the depth and 1/w of each corner of a primitive, unless it was clipped.
#[inline]
pub(super) fn unclipped_corners(cells: &[Cell], id: u32) -> Option<[[f32; 4]; 3]> {
    let record = (id & CELL_MASK) as usize;
    let [first, corners, ..] = cells[record];
    let cell = |corner: usize| match first >> VERTEX_BATCHES_SHIFT {
        0 => record + 1 + corner,
        _ => (first & CELL_MASK) as usize + usize::from(corners.to_le_bytes()[corner]),
    };
    (corners & CLIPPED == 0).then(|| [0, 1, 2].map(|corner| cells[cell(corner)].map(f32::from_bits)))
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
    pub fn fetch(cells: &[Cell], ids: UInt<S>, is_uniform: bool) -> Self {
        Self(fetch_cells(cells, ids & CELL_MASK, is_uniform))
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

    /// The cells that hold the corners' places.
    #[inline(always)]
    pub fn vertices(&self, ids: UInt<S>) -> [UInt<S>; 3] {
        let follow = (self.0[0] >> VERTEX_BATCHES_SHIFT).eq(0);
        let cell = ids & CELL_MASK;
        // A branch, so that fetching the corners need not wait for the records.
        if follow.all() {
            return [cell + 1, cell + 2, cell + 3];
        }
        let first = self.0[0] & CELL_MASK;
        let [a, b, c] = self.corners();
        [follow.select(cell + 1, first + a), follow.select(cell + 2, first + b), follow.select(cell + 3, first + c)]
    }

    /// The first cell of a corner's data, and the step to its next.
    #[inline(always)]
    pub fn vertex_data(&self, corner: usize) -> (UInt<S>, UInt<S>) {
        ((self.0[0] & CELL_MASK) + self.corners()[corner] + self.padded_vertices(), self.padded_vertices())
    }

    /// The same for the primitive's data. Only meshes have any, and their primitives count from 0.
    #[inline(always)]
    pub fn primitive_data(&self, layout: &MeshLayout) -> (UInt<S>, UInt<S>) {
        let vertex_cells = self.padded_vertices() * (1 + layout.varying_words().div_ceil(4)) as u32;
        ((self.0[0] & CELL_MASK) + vertex_cells + self.0[2], self.0[0] >> PRIMITIVE_BATCHES_SHIFT << LANES.ilog2())
    }

    #[inline(always)]
    fn padded_vertices(&self) -> UInt<S> {
        (self.0[0] >> VERTEX_BATCHES_SHIFT & 31) << LANES.ilog2()
    }
}
