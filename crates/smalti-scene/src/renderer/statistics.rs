//! Counting a frame's work: the object stage keeps a tally, and the pipeline its own counters.

use smalti::{Atomic, Counters, Lanes, WritableSlice};

use super::cull::Verdict;
use crate::scene::Contents;
use crate::scene::block::Block;
use crate::scene::patch::Batch;

const COUNTS: usize = 8;

/// What one object group counted.
#[derive(Default)]
pub(super) struct Tally([u32; COUNTS]);

impl Tally {
    /// The totals take two words for each count, the low one first.
    pub const WORDS: usize = 2 * COUNTS;

    #[inline(always)]
    pub fn add<S: Lanes>(&mut self, verdict: &Verdict<S>, batch: &Batch, words: &[u32]) {
        let Verdict { tested, in_detail, facing, in_section, in_view, kept, .. } = *verdict;
        let [left @ .., primitives, vertices] = &mut self.0;
        for (count, lanes) in left.iter_mut().zip([tested, in_detail, facing, in_section, in_view, kept]) {
            *count += lanes.count() as u32;
        }
        for lane in kept.lanes() {
            let header = Block::at(words, batch.address[lane]).header;
            *primitives += header.primitives as u32;
            *vertices += header.vertices as u32;
        }
    }

    pub fn add_to(&self, totals: &WritableSlice<u32>) {
        for (index, &count) in self.0.iter().enumerate().filter(|(_, count)| **count > 0) {
            if totals.atomic(Atomic::Add, 2 * index, count).checked_add(count).is_none() {
                totals.atomic(Atomic::Add, 2 * index + 1, 1);
            }
        }
    }
}

/// The counters of a frame that drew the scene once in each of these passes.
pub(super) fn report(contents: &Contents, totals: &[u32], passes: &[Counters]) -> Vec<(&'static str, u64)> {
    let rounds = passes.len() as u64;
    let total = |index: usize| u64::from(totals[2 * index]) | u64::from(totals[2 * index + 1]) << 32;
    let [tested, in_detail, facing, in_section, in_view, kept, primitives, vertices] = std::array::from_fn(total);
    let sum = |counter: fn(&Counters) -> u64| passes.iter().map(counter).sum::<u64>();
    let mut counters = vec![
        ("passes", rounds),
        ("primitives_total", rounds * contents.placed.triangles),
        ("vertices_total", rounds * contents.placed.vertices),
    ];
    if contents.placed_at_all_levels == 0 {
        counters.push(("vertex_invocations", sum(|pass| pass.vertex_invocations)));
    } else {
        counters.extend([
            ("object_groups", sum(|pass| pass.object_groups)),
            ("meshlets_total", rounds * contents.placed.meshlets),
            ("meshlets_simplified", rounds * (contents.placed_at_all_levels - contents.placed.meshlets)),
            ("culled_by_hierarchy", rounds * contents.placed_at_all_levels - tested),
            ("culled_by_detail", tested - in_detail),
            ("culled_by_cone", in_detail - facing),
            ("culled_by_section", facing - in_section),
            ("culled_by_frustum", in_section - in_view),
            ("culled_by_pixel_factor", in_view - kept),
            ("meshlets_output", kept),
            ("primitives_output", primitives),
            ("vertices_output", vertices),
            ("culled_between_samples", sum(|pass| pass.groups_outside)),
            ("meshlet_tiles", sum(|pass| pass.groups_binned)),
            ("culled_by_occlusion", sum(|pass| pass.groups_occluded)),
            ("mesh_invocations", sum(|pass| pass.mesh_invocations)),
        ]);
    }
    counters.extend([
        ("primitives_submitted", sum(|pass| pass.primitives)),
        ("primitives_rasterized", sum(|pass| pass.primitives_rasterized)),
        ("fragments_shaded", sum(|pass| pass.fragment_invocations)),
        ("partial_renders", sum(|pass| pass.partial_renders)),
        ("tiling_microseconds", sum(|pass| pass.tiling_time.as_micros() as u64)),
        ("rendering_microseconds", sum(|pass| pass.rendering_time.as_micros() as u64)),
    ]);
    counters
}
