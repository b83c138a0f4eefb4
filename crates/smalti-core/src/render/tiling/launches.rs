//! The mesh groups that one object group has launched.

use super::ScreenMapping;
use super::segment::GroupExtent;
use crate::{Grid, LANES, Lanes, Mask, ScreenBounds, UInt, limits};

const CAPACITY: usize = limits::MESH_GROUPS + LANES;
/// In place of the first pixel of a group that touches none.
const OUTSIDE: u32 = u32::MAX;

pub(crate) struct Launches {
    pub(super) grid: Grid,
    /// How many were launched with bounds.
    pub(super) bounded: usize,
    /// How many of those are listed below.
    pub(super) listed: usize,
    /// Whether even groups that touch no sample are listed, and their bounds kept.
    keeps_all: bool,
    indices: [u32; CAPACITY],
    /// Pixels, with the row in the high half.
    first: [u32; CAPACITY],
    last: [u32; CAPACITY],
    nearest: [u32; CAPACITY],
    pub(super) bounds: Vec<[[f32; 3]; 2]>,
}

impl Default for Launches {
    fn default() -> Self {
        let [indices, first, last, nearest] = [[0; CAPACITY]; 4];
        Self { grid: 0.into(), bounded: 0, listed: 0, keeps_all: false, indices, first, last, nearest, bounds: vec![] }
    }
}

impl Launches {
    pub(super) fn begin(&mut self, keeps_all: bool) {
        self.grid = 0.into();
        self.bounded = 0;
        self.listed = 0;
        self.keeps_all = keeps_all;
        self.bounds.clear();
    }

    #[inline(always)]
    pub fn set_grid(&mut self, grid: Grid) {
        self.grid = grid;
        self.check_count();
    }

    #[inline(always)]
    pub fn push_bounded<S: Lanes>(
        &mut self,
        screen_mapping: &ScreenMapping,
        chosen: Mask<S>,
        index: UInt<S>,
        bounds: &ScreenBounds<S>,
    ) {
        self.bounded += chosen.count();
        self.check_count();
        let rects = screen_mapping.rects(bounds);
        let listed = if self.keeps_all { chosen } else { chosen & rects.live }.bits();
        let at = self.listed;
        index.write_chosen(listed, &mut self.indices[at..]);
        rects.live.select(rects.first[0] | rects.first[1] << 16, OUTSIDE).write_chosen(listed, &mut self.first[at..]);
        (rects.last[0] | rects.last[1] << 16).write_chosen(listed, &mut self.last[at..]);
        rects.nearest.to_bits().write_chosen(listed, &mut self.nearest[at..]);
        self.listed += listed.count_ones() as usize;
        if self.keeps_all {
            for lane in chosen.lanes() {
                self.bounds.push([bounds.min.lane(lane), bounds.max.lane(lane)]);
            }
        }
    }

    #[inline(always)]
    fn check_count(&self) {
        #[cold]
        fn fail(count: u64) -> ! {
            panic!("an object group launches {count} mesh groups or more; the limit is {}", limits::MESH_GROUPS)
        }
        let count = self.grid.count().saturating_add(self.bounded as u64);
        if count > limits::MESH_GROUPS as u64 {
            fail(count);
        }
    }

    /// A listed group's index, and its pixels if it has any.
    #[inline(always)]
    pub(super) fn get(&self, at: usize) -> (u32, Option<GroupExtent>) {
        let pixel = |packed: u32| [packed & 0xffff, packed >> 16];
        let first = pixel(self.first[at]);
        let last = pixel(self.last[at]);
        let nearest = f32::from_bits(self.nearest[at]);
        (self.indices[at], (self.first[at] != OUTSIDE).then_some(GroupExtent { first, last, nearest }))
    }
}
