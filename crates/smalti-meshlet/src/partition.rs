//! Deals a mesh's triangles into compact cells that fit in cache, in one parallel pass.
//!
//! The cells are the leaves of a k-d tree over a sample of the triangles. Unlike a grid's, they hold about equal
//! shares however uneven the mesh is, and a stray far vertex does them no harm.

use glam::Vec3;
use rayon::prelude::*;

use crate::{
    bounds::Aabb,
    order::{self, Site},
};

const SAMPLES_PER_CELL: usize = 24;
const LEAST_BLOCK: usize = 1 << 15;
const MOST_BLOCKS: usize = 256;
/// Triangles that are fetched together, so that their cache misses overlap.
const BATCH: usize = 128;
/// Triangles that go down the tree together, so that no step waits for the one before.
const ABREAST: usize = 8;

/// The triangles of each cell.
pub(crate) struct Partition {
    blocks: Vec<Block>,
    cell_count: usize,
}

/// A run of the input's triangles, sorted by cell.
struct Block {
    triangles: Vec<u32>,
    /// Where each cell begins in `triangles`, and where the last ends.
    starts: Vec<u32>,
}

impl Partition {
    /// Cells hold, on average, between half of `cell_size` and all of it.
    pub fn new(positions: &[[f32; 3]], triangles: &[[u32; 3]], cell_size: usize) -> Self {
        let cell_count = triangles.len().div_ceil(cell_size).next_power_of_two();
        let mut cuts = vec![Cut::default(); cell_count];
        if cell_count > 1 {
            let sample = sample_numbers(triangles.len(), cell_count * SAMPLES_PER_CELL);
            let site = |number: usize| (Aabb::of_triangle(fetch(positions, triangles[number])).centre(), number as u32);
            let mut sites: Vec<Site> = sample.map(site).filter(|site| site.0.is_finite()).collect();
            choose_cuts(&mut sites, &mut cuts, 1);
        }
        let block_size = triangles.len().div_ceil(MOST_BLOCKS).max(LEAST_BLOCK);
        let blocks = triangles.par_chunks(block_size).enumerate().map(|(block, triangles)| {
            let first = (block * block_size) as u32;
            Block::new(first, &find_cells(&cuts, positions, triangles, first), cell_count)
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

impl Block {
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

/// One number from each of `count` equal stretches, at a scrambled place so that a regular mesh does not alias.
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
struct Cut {
    axis: usize,
    key: u64,
}

fn choose_cuts(sites: &mut [Site], cuts: &mut [Cut], node: usize) {
    if node >= cuts.len() || sites.is_empty() {
        return;
    }
    let middle = sites.len() / 2;
    let axis = order::split(sites, middle);
    cuts[node] = Cut { axis, key: order::key(sites[middle].0[axis], sites[middle].1) };
    let (front, back) = sites.split_at_mut(middle);
    choose_cuts(front, cuts, 2 * node);
    choose_cuts(back, cuts, 2 * node + 1);
}

/// The cell of each of `triangles`, which are numbered from `first`.
fn find_cells(cuts: &[Cut], positions: &[[f32; 3]], triangles: &[[u32; 3]], first: u32) -> Vec<u32> {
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
        let start = node_around(cuts, Aabb::around(centres[..batch.len()].iter().copied()));
        for centres in centres.as_chunks::<ABREAST>().0.iter().take(batch.len().div_ceil(ABREAST)) {
            cells.extend(descend(cuts, start, centres, first + cells.len() as u32));
        }
    }
    cells.truncate(triangles.len());
    cells
}

/// The deepest node that holds all of `aabb`.
fn node_around(cuts: &[Cut], aabb: Aabb) -> usize {
    let mut node = 1;
    while let Some(cut) = cuts.get(node) {
        let is_behind = order::key(aabb.min[cut.axis], 0) >= cut.key;
        if is_behind != (order::key(aabb.max[cut.axis], u32::MAX) >= cut.key) {
            break;
        }
        node = 2 * node + usize::from(is_behind);
    }
    node
}

/// The cells of triangles that lie in the node `start`, and are numbered from `first`.
#[inline]
fn descend(cuts: &[Cut], start: usize, centres: &[Vec3; ABREAST], first: u32) -> [u32; ABREAST] {
    let mut nodes = [start; ABREAST];
    if start < cuts.len() {
        let keys: [[u64; 4]; ABREAST] = std::array::from_fn(|i| {
            let centre = centres[i];
            let number = first.wrapping_add(i as u32);
            [order::key(centre.x, number), order::key(centre.y, number), order::key(centre.z, number), 0]
        });
        for _ in start.ilog2()..cuts.len().ilog2() {
            for (node, keys) in nodes.iter_mut().zip(&keys) {
                let cut = cuts[*node];
                *node = 2 * *node + usize::from(keys[cut.axis % 4] >= cut.key);
            }
        }
    }
    nodes.map(|node| (node - cuts.len()) as u32)
}
