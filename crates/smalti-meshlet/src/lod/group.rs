//! Which meshlets are simplified together, and which vertices must then stay put.

use meshopt::{Partitions, Positions};
use rayon::prelude::*;

use crate::{
    Meshlets, Options,
    chunk::{Chunk, workspace},
};

/// A group should be large beside its fixed border, and small enough that a cut can follow the view.
const GROUP_TRIANGLES: usize = 2048;

/// For each vertex, the first vertex with the same position: its place.
pub(super) struct PositionRemap(Vec<u32>);

impl PositionRemap {
    pub fn new(positions: &[[f32; 3]]) -> Self {
        // Adding zero turns -0 into 0.
        let keyed = |(vertex, position): (usize, &[f32; 3])| (position.map(|x| (x + 0.0).to_bits()), vertex as u32);
        let mut sorted: Vec<_> = positions.par_iter().enumerate().map(keyed).collect();
        sorted.par_sort_unstable();
        let mut places = vec![0; positions.len()];
        for together in sorted.chunk_by(|a, b| a.0 == b.0) {
            together.iter().for_each(|&(_, vertex)| places[vertex as usize] = together[0].1);
        }
        Self(places)
    }

    pub fn of(&self, vertex: u32) -> u32 {
        self.0[vertex as usize]
    }

    fn in_meshlet<'a>(&'a self, all: &'a Meshlets, meshlet: usize) -> impl Iterator<Item = u32> + 'a {
        all.vertices[all.meshlets[meshlet].vertex_range()].iter().map(|&vertex| self.of(vertex))
    }

    /// Groups the `open` meshlets. Those that share most vertices go together, so old borders end up inside.
    pub fn group(&self, positions: &[[f32; 3]], all: &Meshlets, open: &[usize], options: &Options) -> Vec<Vec<usize>> {
        // A group may come out a third over this size, and must fit in a chunk even if all its meshlets are full.
        let max_size = (Chunk::MAX_TRIANGLES / 2 / options.max_primitives).min(256);
        let size = (GROUP_TRIANGLES / options.max_primitives.min(2 * options.max_vertices)).min(max_size);
        if open.len() <= size {
            return vec![open.to_vec()];
        }
        let places: Vec<u32> = open.iter().flat_map(|&meshlet| self.in_meshlet(all, meshlet)).collect();
        let counts: Vec<u32> = open.iter().map(|&meshlet| all.meshlets[meshlet].vertex_count).collect();
        let split =
            |points| meshopt::partition_clusters(&places, &counts, positions.len(), points, size, &mut workspace());
        // Positions that are not finite are refused; shared vertices alone then decide.
        let Partitions { assignments: labels, count } = split(Some(Positions::from_packed(positions)))
            .or_else(|_| split(None))
            .expect("every meshlet has vertices, and they are the mesh's");
        let mut groups = vec![Vec::new(); count];
        for (&meshlet, label) in open.iter().zip(labels) {
            groups[label as usize].push(meshlet);
        }
        groups
    }

    /// For each place, whether more than one of `groups` uses it.
    pub fn shared(&self, all: &Meshlets, groups: &[Vec<usize>]) -> Vec<bool> {
        const UNUSED: u32 = u32::MAX;
        let mut users = vec![UNUSED; self.0.len()];
        let mut shared = vec![false; self.0.len()];
        for (members, group) in groups.iter().zip(0..) {
            for place in members.iter().flat_map(|&meshlet| self.in_meshlet(all, meshlet)) {
                let earlier = std::mem::replace(&mut users[place as usize], group);
                shared[place as usize] |= earlier != UNUSED && earlier != group;
            }
        }
        shared
    }
}
