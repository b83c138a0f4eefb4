//! Sorts a mesh's triangles into compact cells that fit in cache, in one parallel pass.
//!
//! The cells are the leaves of a k-d tree over a sample of the triangles. Unlike a grid's, they hold about equal shares
//! however uneven the mesh is, and a stray far vertex does them no harm.

use glam::Vec3;
use rayon::prelude::*;

use crate::{
    bounds::Aabb,
    order::{self, KdPoint},
};

const SAMPLES_PER_CELL: usize = 24;
const MIN_BLOCK_SIZE: usize = 1 << 15;
const MAX_BLOCKS: usize = 256;
/// Triangles that are fetched together, so that their cache misses overlap.
const BATCH: usize = 128;
/// Triangles that go down the tree together, so that no step waits for the one before.
const LANES: usize = 8;

/// The triangles of each cell.
pub(crate) struct Partition {
    blocks: Vec<SortedBlock>,
    cell_count: usize,
}

/// A run of the input's triangles, sorted by cell.
struct SortedBlock {
    triangles: Vec<u32>,
    /// Where each cell begins in `triangles`, and where the last ends.
    starts: Vec<u32>,
}

impl Partition {
    /// Partitions `triangles`. Cells hold, on average, between half of `cell_size` and all of it.
    pub fn new(positions: &[[f32; 3]], triangles: &[[u32; 3]], cell_size: usize) -> Self {
        let cell_count = triangles.len().div_ceil(cell_size).next_power_of_two();
        let mut planes = vec![SplitPlane::default(); cell_count];
        if cell_count > 1 {
            let sample = sample_numbers(triangles.len(), cell_count * SAMPLES_PER_CELL);
            let site = |number: usize| (Aabb::of_triangle(fetch(positions, triangles[number])).centre(), number as u32);
            let mut sites: Vec<KdPoint> = sample.map(site).filter(|site| site.0.is_finite()).collect();
            choose_planes(&mut sites, &mut planes, 1);
        }
        let block_size = triangles.len().div_ceil(MAX_BLOCKS).max(MIN_BLOCK_SIZE);
        let blocks = triangles.par_chunks(block_size).enumerate().map(|(block, triangles)| {
            let first = (block * block_size) as u32;
            SortedBlock::new(first, &find_cells(&planes, positions, triangles, first), cell_count)
        });
        Self { blocks: blocks.collect(), cell_count }
    }

    pub fn cell_count(&self) -> usize {
        self.cell_count
    }

    /// The numbers of a cell's triangles, ascending.
    pub fn cell(&self, cell: usize) -> Vec<u32> {
        let parts = self.blocks.iter().map(|b| &b.triangles[b.starts[cell] as usize..b.starts[cell + 1] as usize]);
        parts.collect::<Vec<_>>().concat()
    }
}

impl SortedBlock {
    /// Counting-sorts the triangles from number `first` on, given the cell of each.
    fn new(first: u32, cells: &[u32], cell_count: usize) -> Self {
        let mut starts = vec![0; cell_count + 1];
        for &cell in cells {
            starts[cell as usize] += 1;
        }
        for cell in 0..cell_count {
            starts[cell + 1] += starts[cell];
        }
        let mut triangles = vec![0; cells.len()];
        for (offset, &cell) in cells.iter().enumerate().rev() {
            starts[cell as usize] -= 1;
            triangles[starts[cell as usize] as usize] = first + offset as u32;
        }
        Self { triangles, starts }
    }
}

/// Stratified sampling: one number from each of `count` equal ranges, jittered so that a regular mesh does not alias.
fn sample_numbers(total: usize, count: usize) -> impl Iterator<Item = usize> {
    let stride = total / count;
    (0..count).map(move |i| {
        let scrambled = (i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        (i as u64 * total as u64 / count as u64) as usize + scrambled as usize % stride
    })
}

#[inline]
fn fetch(positions: &[[f32; 3]], [a, b, c]: [u32; 3]) -> [Vec3; 3] {
    let point = |vertex: u32| Vec3::from(*positions.get(vertex as usize).unwrap_or(&[f32::NAN; 3]));
    [point(a), point(b), point(c)]
}

/// A plane of the tree. The root is node 1, and the halves of node `n` are `2n` and `2n + 1`.
#[derive(Clone, Copy, Default)]
struct SplitPlane {
    axis: usize,
    key: u64,
}

/// Splits the sample at its median, and so on down, to fill in `node` and the nodes under it.
fn choose_planes(sites: &mut [KdPoint], planes: &mut [SplitPlane], node: usize) {
    if node >= planes.len() || sites.is_empty() {
        return;
    }
    let middle = sites.len() / 2;
    let axis = order::split(sites, middle);
    planes[node] = SplitPlane { axis, key: order::key(sites[middle].0[axis], sites[middle].1) };
    let (front, back) = sites.split_at_mut(middle);
    choose_planes(front, planes, 2 * node);
    choose_planes(back, planes, 2 * node + 1);
}

/// The cell of each of `triangles`, which are numbered from `first`.
fn find_cells(planes: &[SplitPlane], positions: &[[f32; 3]], triangles: &[[u32; 3]], first: u32) -> Vec<u32> {
    let mut cells = Vec::with_capacity(triangles.len());
    let mut fetched = [[Vec3::ZERO; 3]; BATCH];
    let mut centres = [Vec3::ZERO; BATCH];
    for batch in triangles.chunks(BATCH) {
        for (corners, &triangle) in fetched.iter_mut().zip(batch) {
            *corners = fetch(positions, triangle);
        }
        for (centre, &corners) in centres.iter_mut().zip(&fetched[..batch.len()]) {
            *centre = Aabb::of_triangle(corners).centre();
        }
        // In most files, neighbours in the list are neighbours in space, and share most of the way down.
        let start = node_around(planes, Aabb::around(centres[..batch.len()].iter().copied()));
        for centres in centres.as_chunks::<LANES>().0.iter().take(batch.len().div_ceil(LANES)) {
            cells.extend(descend(planes, start, centres, first + cells.len() as u32));
        }
    }
    cells.truncate(triangles.len());
    cells
}

/// The deepest node that holds all of `aabb`.
fn node_around(planes: &[SplitPlane], aabb: Aabb) -> usize {
    let mut node = 1;
    while let Some(plane) = planes.get(node) {
        let is_behind = order::key(aabb.min[plane.axis], 0) >= plane.key;
        if is_behind != (order::key(aabb.max[plane.axis], u32::MAX) >= plane.key) {
            break;
        }
        node = 2 * node + usize::from(is_behind);
    }
    node
}

/// The cells of triangles that lie in the node `start`, and are numbered from `first`.
#[inline]
fn descend(planes: &[SplitPlane], start: usize, centres: &[Vec3; LANES], first: u32) -> [u32; LANES] {
    let mut nodes = [start; LANES];
    if start < planes.len() {
        let keys: [[u64; 4]; LANES] = std::array::from_fn(|i| {
            let centre = centres[i];
            let number = first.wrapping_add(i as u32);
            [order::key(centre.x, number), order::key(centre.y, number), order::key(centre.z, number), 0]
        });
        for _ in start.ilog2()..planes.len().ilog2() {
            for (node, keys) in nodes.iter_mut().zip(&keys) {
                let plane = planes[*node];
                *node = 2 * *node + usize::from(keys[plane.axis % 4] >= plane.key);
            }
        }
    }
    nodes.map(|node| (node - planes.len()) as u32)
}
