//! Occlusion culling: whether a group lies behind all that a tile holds. It is exact, since no depth leaves its
//! triangle's range.

use super::Planes;
use super::groups::TileGroup;
use crate::lanes::bits_of;
use crate::render::state::PixelRect;
use crate::{Lanes, Mask, limits};

#[derive(Default)]
pub(super) struct Occlusion {
    /// A bit for each block that hides every group that is left of the run.
    closed: [u32; limits::TILE_SIZE / 4],
}

impl Occlusion {
    #[inline(always)]
    pub fn hides<S: Lanes>(&mut self, planes: &Planes, group: &TileGroup) -> bool {
        let [left, top, right, bottom] = group.rect.map(usize::from);
        let columns = (u32::MAX << (left / 4)) & (u32::MAX >> (31 - right / 4));
        for row in top / 4..bottom / 4 + 1 {
            for column in bits_of(columns & !self.closed[row]) {
                let mut exposed = Mask::<S>::from(false);
                let mut open = Mask::<S>::from(false);
                for depth in &planes.depth[((row << planes.shift) + column) * planes.samples..][..planes.samples] {
                    exposed |= depth.float::<S>().le(group.nearest);
                    open |= depth.float::<S>().le(group.nearest_left);
                }
                let rect = PixelRect { start: [left as i32, top as i32], end: [right as i32 + 1, bottom as i32 + 1] };
                if exposed.any() && exposed.bits() & rect.pixels_of_block(column, row) != 0 {
                    return false;
                }
                self.closed[row] |= u32::from(!open.any()) << column;
            }
        }
        true
    }
}
