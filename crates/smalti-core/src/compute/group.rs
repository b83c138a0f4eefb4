//! What a compute shader knows of its place in the grid.

use std::marker::PhantomData;

use crate::error::{Name, Result};
use crate::{Grid, Lanes, Mask, Threads, UInt};

/// The size of a dispatch.
#[derive(Clone, Copy)]
pub(crate) struct DispatchGrid {
    pub groups: Grid,
    pub threads: [u32; 3],
}

impl DispatchGrid {
    pub fn of_groups(groups: Grid, group: Grid, name: &Name) -> Result<Self> {
        let mut threads = [0; 3];
        for (axis, side) in threads.iter_mut().enumerate() {
            let count = u64::from(groups.0[axis]) * u64::from(group.0[axis]);
            name.at_most("the number of threads along one side of the grid", count, u32::MAX as usize)?;
            *side = count as u32;
        }
        groups.check_as_groups(name)?;
        Ok(Self { groups, threads })
    }

    pub fn of_threads(threads: Grid, group: Grid, name: &Name) -> Result<Self> {
        let groups = Grid([0, 1, 2].map(|axis| threads.0[axis].div_ceil(group.0[axis])));
        Ok(Self { threads: threads.0, ..Self::of_groups(groups, group, name)? })
    }
}

/// One group of a dispatch.
#[doc(alias("workgroup", "threadgroup"))]
pub struct ComputeGroup<S: Lanes> {
    launch: DispatchGrid,
    size: Grid,
    index: u32,
    lanes: PhantomData<S>,
}

impl<S: Lanes> ComputeGroup<S> {
    #[inline(always)]
    pub(super) fn new(launch: DispatchGrid, size: [u32; 3], index: u32) -> Self {
        Self { launch, size: Grid(size), index, lanes: PhantomData }
    }

    /// Its number in the grid; x runs fastest.
    #[inline(always)]
    pub fn index(&self) -> u32 {
        self.index
    }

    /// Its position in the grid, in groups.
    #[inline(always)]
    pub fn position(&self) -> [u32; 3] {
        self.launch.groups.position(self.index)
    }

    /// The position of its first thread in the grid.
    #[inline(always)]
    pub fn origin(&self) -> [u32; 3] {
        let [x, y, z] = self.position();
        let [width, height, depth] = self.size.0;
        [x * width, y * height, z * depth]
    }

    /// The size of the grid, in groups.
    #[inline(always)]
    pub fn groups_in_grid(&self) -> [u32; 3] {
        self.launch.groups.0
    }

    /// The size of the grid, in threads.
    #[inline(always)]
    pub fn threads_in_grid(&self) -> [u32; 3] {
        self.launch.threads
    }

    /// Its threads, sixteen at a time.
    #[inline(always)]
    pub fn threads(&self) -> impl Iterator<Item = ComputeThreads<S>> + use<S> {
        let origin = self.origin();
        let grid = self.launch.threads;
        self.size.threads().map(move |in_group| ComputeThreads { in_group, origin, grid })
    }
}

/// [`Threads`] of a compute group, which also know their place in the grid.
#[derive(Clone, Copy)]
pub struct ComputeThreads<S: Lanes> {
    in_group: Threads<S>,
    origin: [u32; 3],
    grid: [u32; 3],
}

impl<S: Lanes> ComputeThreads<S> {
    /// Their place in the group.
    #[inline(always)]
    pub fn in_group(self) -> Threads<S> {
        self.in_group
    }

    /// Each thread's position in the grid.
    #[inline(always)]
    pub fn position_in_grid(self) -> [UInt<S>; 3] {
        let [x, y, z] = self.in_group.position();
        [x + self.origin[0], y + self.origin[1], z + self.origin[2]]
    }

    /// Each thread's number in the grid, for indexing a buffer; x runs fastest. It wraps around after 2³² threads.
    #[inline(always)]
    pub fn index_in_grid(self) -> UInt<S> {
        let [x, y, z] = self.position_in_grid();
        (z * self.grid[1] + y) * self.grid[0] + x
    }

    /// The lanes that hold a thread of the grid. After a dispatch by threads, groups may reach past its edges.
    #[inline(always)]
    pub fn active(self) -> Mask<S> {
        let [x, y, z] = self.position_in_grid();
        self.in_group.active() & x.lt(self.grid[0]) & y.lt(self.grid[1]) & z.lt(self.grid[2])
    }
}
