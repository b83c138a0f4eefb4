//! Counting a frame's work: the object stage keeps a tally, and the pipeline its own counters.

use std::iter::Sum;
use std::time::Duration;

use smalti::{Atomic, Buffer, Counters, Device, Lanes, WritableSlice};

use super::cull::CullResult;
use super::reads::Reads;
use crate::plan::FrameTimes;
use crate::scene::Instances;
use crate::scene::block::Block;
use crate::scene::patch::Batch;
use crate::{Error, Stats};

const COUNTS: usize = 8;

/// What one object group counted.
#[derive(Default)]
pub(super) struct Tally([u32; COUNTS]);

impl Tally {
    /// The totals take two words for each count, the low one first.
    const WORDS: usize = 2 * COUNTS;

    #[inline(always)]
    pub fn add<S: Lanes>(&mut self, result: &CullResult<S>, batch: &Batch, words: &[u32]) {
        let CullResult { tested, in_detail, facing, in_section, in_view, kept, .. } = *result;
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

/// What the shaders count themselves.
pub(super) struct Tallies {
    /// The sums of all [`Tally`]s.
    pub objects: Buffer<u32>,
    pub reads: Reads,
}

/// What is known of a frame that is counted.
pub(super) struct Meter {
    pub tallies: Tallies,
    pub passes: Vec<Counters>,
    /// How often they went over the whole scene.
    pub traversals: u64,
    pub draws: u64,
    pub recording_time: Duration,
}

impl Meter {
    pub fn new(device: &Device) -> Result<Self, Error> {
        let tallies = Tallies { objects: device.zeroed_buffer("tally", Tally::WORDS)?, reads: Reads::counted() };
        Ok(Self { tallies, passes: Vec::new(), traversals: 0, draws: 0, recording_time: Duration::ZERO })
    }

    pub fn report(&self, instances: &Instances, times: FrameTimes) -> Stats {
        let times = self.times(times);
        let traversals = self.traversals;
        let mut counters = vec![
            ("passes", self.passes.len() as u64),
            ("draws", self.draws),
            ("primitives_total", traversals * instances.totals.triangles),
            ("vertices_total", traversals * instances.totals.vertices),
        ];
        if instances.meshlets_at_all_levels > 0 {
            counters.extend(self.meshlets(instances));
        }
        let [submitted, dropped, rasterized] = [
            self.sum(|pass| pass.primitives),
            self.sum(|pass| pass.primitives_culled),
            self.sum(|pass| pass.primitives_rasterized),
        ];
        counters.extend([
            ("vertices_read", self.sum(|pass| pass.mesh_vertices + pass.vertex_invocations)),
            ("primitives", submitted),
            ("primitives_culled", dropped),
            ("primitives_culled_in_setup", (submitted - dropped).saturating_sub(rasterized)),
            ("primitives_rasterized", rasterized),
            ("fragment_invocations", self.sum(|pass| pass.fragment_invocations)),
            ("attributes_read", self.tallies.reads.total()),
            ("partial_renders", self.sum(|pass| pass.partial_renders)),
        ]);
        Stats::new(counters, times.into())
    }

    fn meshlets(&self, instances: &Instances) -> [(&'static str, u64); 16] {
        let totals = self.tallies.objects.to_vec();
        let traversals = self.traversals;
        let total = |index: usize| u64::from(totals[2 * index]) | u64::from(totals[2 * index + 1]) << 32;
        let [tested, in_detail, facing, in_section, in_view, kept, primitives, vertices] = std::array::from_fn(total);
        [
            ("object_groups", self.sum(|pass| pass.object_groups)),
            ("meshlets_total", traversals * instances.totals.meshlets),
            ("meshlets_simplified", traversals * (instances.meshlets_at_all_levels - instances.totals.meshlets)),
            // After a partial render, meshlets are tested again where surfaces coincide.
            ("culled_by_hierarchy", (traversals * instances.meshlets_at_all_levels).saturating_sub(tested)),
            ("culled_by_detail", tested - in_detail),
            ("culled_by_cone", in_detail - facing),
            ("culled_by_clip", facing - in_section),
            ("culled_by_frustum", in_section - in_view),
            ("culled_by_pixel_factor", in_view - kept),
            ("meshlets_output", kept),
            ("primitives_output", primitives),
            ("vertices_output", vertices),
            ("groups_outside", self.sum(|pass| pass.groups_outside)),
            ("groups_binned", self.sum(|pass| pass.groups_binned)),
            ("groups_occluded", self.sum(|pass| pass.groups_occluded)),
            ("mesh_invocations", self.sum(|pass| pass.mesh_invocations)),
        ]
    }

    fn times(&self, FrameTimes { downsampling, effects, frame }: FrameTimes) -> [(&'static str, Duration); 7] {
        let shared = self.sum(|pass| pass.parallel_time) + downsampling + effects;
        [
            ("recording_ms", self.recording_time),
            ("tiling_ms", self.sum(|pass| pass.tiling_time)),
            ("rendering_ms", self.sum(|pass| pass.rendering_time)),
            ("shrinking_ms", downsampling),
            ("effects_ms", effects),
            ("frame_ms", frame),
            ("serial_ms", frame.saturating_sub(shared)),
        ]
    }

    fn sum<T: Sum>(&self, counter: fn(&Counters) -> T) -> T {
        self.passes.iter().map(counter).sum()
    }
}
