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
/// Triangles that go down the tree together, so that their loads overlap.
const BATCH: usize = 64;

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
        let centre = |corners: [u32; 3]| {
            Aabb::of_triangle(corners.map(|v| positions.get(v as usize).map_or(Vec3::NAN, |&p| p.into()))).centre()
        };
        let mut cuts = vec![Cut::default(); cell_count - 1];
        if cell_count > 1 {
            let sample = sample_numbers(triangles.len(), cell_count * SAMPLES_PER_CELL);
            let mut sites: Vec<Site> =
                sample.map(|n| (centre(triangles[n]), n as u32)).filter(|site| site.0.is_finite()).collect();
            choose_cuts(&mut sites, &mut cuts);
        }
        let block_size = triangles.len().div_ceil(MOST_BLOCKS).max(LEAST_BLOCK);
        let blocks = triangles.par_chunks(block_size).enumerate().map(|(block, triangles)| {
            let first = (block * block_size) as u32;
            let mut cells = vec![0; triangles.len()];
            let mut keys = [[0; 3]; BATCH];
            for (batch, (triangles, cells)) in triangles.chunks(BATCH).zip(cells.chunks_mut(BATCH)).enumerate() {
                for ((keys, &corners), number) in keys.iter_mut().zip(triangles).zip(first + (batch * BATCH) as u32..) {
                    *keys = centre(corners).to_array().map(|coordinate| order::key(coordinate, number));
                }
                descend(&cuts, &keys, cells);
            }
            Block::new(first, &cells, cell_count)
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

/// A plane of the tree. They are stored in order: a subtree's root lies between its two halves.
#[derive(Clone, Copy, Default)]
struct Cut {
    axis: usize,
    key: u64,
}

fn choose_cuts(sites: &mut [Site], cuts: &mut [Cut]) {
    if cuts.is_empty() || sites.is_empty() {
        return;
    }
    let (middle, root) = (sites.len() / 2, cuts.len() / 2);
    let axis = order::split(sites, middle);
    cuts[root] = Cut { axis, key: order::key(sites[middle].0[axis], sites[middle].1) };
    let (front_sites, back_sites) = sites.split_at_mut(middle);
    let (front, back) = cuts.split_at_mut(root);
    rayon::join(|| choose_cuts(front_sites, front), || choose_cuts(back_sites, &mut back[1..]));
}

/// Finds each triangle's cell, one bit at a time. `cells` starts as zeros.
fn descend(cuts: &[Cut], keys: &[[u64; 3]], cells: &mut [u32]) {
    for level in (0..(cuts.len() + 1).ilog2()).rev() {
        for (cell, keys) in cells.iter_mut().zip(keys) {
            let cut = cuts[*cell as usize + (1 << level) - 1];
            *cell |= u32::from(keys[cut.axis] >= cut.key) << level;
        }
    }
}
