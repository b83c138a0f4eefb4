//! Grids of groups, and the threads within a group.

use crate::error::{Name, Result};
use crate::{LANES, Lanes, Mask, UInt, limits};

/// A size in one, two or three dimensions. Make it from a `u32`, a `[u32; 2]` or a `[u32; 3]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid(pub(crate) [u32; 3]);

impl From<u32> for Grid {
    fn from(x: u32) -> Self {
        Self([x, 1, 1])
    }
}

impl From<[u32; 2]> for Grid {
    fn from([x, y]: [u32; 2]) -> Self {
        Self([x, y, 1])
    }
}

impl From<[u32; 3]> for Grid {
    fn from(size: [u32; 3]) -> Self {
        Self(size)
    }
}

impl Grid {
    #[inline]
    pub(crate) fn count(self) -> u64 {
        self.0.iter().fold(1, |count: u64, &side| count.saturating_mul(side.into()))
    }

    /// Where the element with this number lies; x runs fastest.
    #[inline]
    pub(crate) fn position(self, index: u32) -> [u32; 3] {
        match self.0 {
            [_, 1, 1] => [index, 0, 0],
            [x, y, _] => [index % x, index / x % y, index / x / y],
        }
    }

    pub(crate) fn check_as_threads(self, name: &Name) -> Result<()> {
        let [x, y, z] = self.0;
        name.require(self.count() > 0, || format!("a group has {x} x {y} x {z} threads; it needs at least one"))?;
        name.at_most("the number of threads in a group", self.count(), limits::GROUP_THREADS)
    }

    pub(crate) fn check_as_groups(self, name: &Name) -> Result<()> {
        name.at_most("the number of groups in the grid", self.count(), limits::GRID_GROUPS)
    }

    /// The threads of a group of this size, sixteen at a time.
    #[inline(always)]
    pub(crate) fn threads<S: Lanes>(self) -> impl Iterator<Item = Threads<S>> {
        let lanes = std::marker::PhantomData;
        (0..self.count() as usize).step_by(LANES).map(move |first| Threads { first, size: self, lanes })
    }
}

/// Up to sixteen neighbouring threads of a group, one to a lane.
///
/// A shader is called once for its whole group and loops over the group's threads. So its local variables are the
/// threadgroup memory, and the end of a loop is a barrier.
#[derive(Clone, Copy)]
pub struct Threads<S: Lanes> {
    first: usize,
    size: Grid,
    lanes: std::marker::PhantomData<S>,
}

impl<S: Lanes> Threads<S> {
    /// The index in the group of the thread in lane 0.
    #[inline(always)]
    pub fn first(self) -> usize {
        self.first
    }

    /// Each thread's index in the group.
    #[inline(always)]
    pub fn index(self) -> UInt<S> {
        UInt::lane_index() + self.first as u32
    }

    /// Each thread's position in the group.
    #[inline(always)]
    pub fn position(self) -> [UInt<S>; 3] {
        // Exact for the 1,024 threads that a group can have, and much faster than integer division.
        let [width, height, _] = self.size.0;
        let middle = self.index().to_int().to_float() + 0.5;
        let row = (middle * (1.0 / width as f32)).to_int_in_range().to_uint();
        let z = (middle * (1.0 / (width * height) as f32)).to_int_in_range().to_uint();
        [self.index() - row * width, row - z * height, z]
    }

    /// The lanes that hold a thread. The last ones of a group may not.
    #[inline(always)]
    pub fn active(self) -> Mask<S> {
        Mask::first(self.size.count() as usize - self.first)
    }
}
