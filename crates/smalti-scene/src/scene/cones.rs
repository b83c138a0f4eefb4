//! The normal cones of double-sided meshes. Culling has no use for them, so they are found only when markers or
//! statistics first ask.

use rayon::prelude::*;
use smalti::LANES;
use smalti_formats::Topology;
use smalti_meshlet::{MeshletBounds, Statistics};

use super::block::{Block, read_vertex};
use super::geometry::{Geometry, MeshStorage, MeshSummary};
use super::patch::Batch;

impl Geometry {
    /// A copy of the meshlets' bounds in which every mesh has its cones; empty for the standard renderer. The first
    /// call runs on rayon's current pool.
    pub fn batches_with_all_cones(&self) -> &[Batch] {
        super::get_or_make(&self.all_cones, || self.find_all_cones()).as_slice()
    }

    /// How well the triangle meshes fill their finest meshlets. The first call runs on rayon's current pool.
    pub(super) fn meshlet_statistics(&self) -> Statistics {
        let mut total = Statistics::default();
        if !matches!(self.storage, MeshStorage::Meshlets { .. }) {
            return total;
        }
        for summary in self.summaries.iter().filter(|summary| summary.kind.topology == Topology::Triangles) {
            let mut statistics = summary.statistics;
            if lacks_cones(summary) {
                let batches = self.batches_with_all_cones();
                let is_usable = |slot: &usize| batches[slot / LANES].cone(slot % LANES).is_usable();
                statistics.usable_cones = summary.finest_slots().filter(is_usable).count() as u64;
            }
            total += statistics;
        }
        total
    }

    fn find_all_cones(&self) -> Vec<Batch> {
        let MeshStorage::Meshlets { batches, .. } = &self.storage else { return Vec::new() };
        let mut batches = batches.to_vec();
        let meshes = self.meshes.to_vec();
        let cones: Vec<_> = self.words.read(|words| {
            let meshes = self.summaries.par_iter().zip(&meshes).filter(|(summary, _)| lacks_cones(summary));
            let meshlets =
                meshes.flat_map(|(summary, info)| summary.slots().into_par_iter().map(move |slot| (slot, info)));
            let cones = meshlets.map(|(slot, info)| {
                let address = batches[slot / LANES].address[slot % LANES];
                let block = Block::at(words, address);
                let position = |vertex| read_vertex(words, address, vertex, info.format).0;
                let positions: Vec<_> = (0..block.header.vertices).map(position).collect();
                (slot, MeshletBounds::of_triangles(&positions, &block.primitives()).cone)
            });
            cones.collect()
        });
        for (slot, cone) in cones {
            batches[slot / LANES].set_cone(slot % LANES, &cone);
        }
        batches
    }
}

fn lacks_cones(summary: &MeshSummary) -> bool {
    summary.kind.topology == Topology::Triangles && summary.kind.double_sided
}
