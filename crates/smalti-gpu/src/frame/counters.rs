//! Counting a frame's work: the task and mesh stages keep a tally, the driver answers a query, and the host adds up.

use std::time::Duration;

use smalti_scene::export::{FrameTimes, Totals};
use smalti_scene::{Error, RendererKind, Stats};
use wgpu::{
    Buffer, BufferUsages, Features, PipelineStatisticsTypes as Statistics, QuerySet, QuerySetDescriptor, QueryType,
};

use crate::Gpu;

/// The results of `shaders/geometry/cull.wgsl`, then the counts of `task.wgsl`.
const COUNTS: usize = 12;

pub(super) struct Meter {
    /// Two words for each count, the low one first.
    pub tally: Buffer,
    /// Of the frame so far.
    pub sums: Counted,
    /// Of fragment invocations, after vertex invocations where there is a vertex stage.
    query: Option<QuerySet>,
    has_meshlets: bool,
}

/// What a pass counted, or several.
#[derive(Default)]
pub(super) struct Counted {
    /// Each went over the whole scene.
    pub passes: u64,
    pub draws: u64,
    pub task_groups: u64,
    /// In the draws of the standard renderer.
    pub listed_primitives: u64,
    pub fragments: u64,
    pub whole_time: Duration,
    pub rendering_time: Duration,
    pub reading_time: Duration,
    vertex_invocations: u64,
    tally: [u64; COUNTS],
}

impl Counted {
    pub fn add(&mut self, pass: &Self) {
        self.add_geometry(pass);
        self.fragments += pass.fragments;
    }

    pub fn add_geometry(&mut self, pass: &Self) {
        self.draws += pass.draws;
        self.task_groups += pass.task_groups;
        self.listed_primitives += pass.listed_primitives;
        self.vertex_invocations += pass.vertex_invocations;
        self.tally.iter_mut().zip(pass.tally).for_each(|(sum, count)| *sum += count);
    }
}

impl Meter {
    pub fn new(gpu: &Gpu, has_meshlets: bool) -> Self {
        let mut statistics = Statistics::FRAGMENT_SHADER_INVOCATIONS;
        statistics.set(Statistics::VERTEX_SHADER_INVOCATIONS, !has_meshlets);
        let descriptor = QuerySetDescriptor { label: None, ty: QueryType::PipelineStatistics(statistics), count: 1 };
        let query = gpu.has(Features::PIPELINE_STATISTICS_QUERY).then(|| gpu.device.create_query_set(&descriptor));
        let tally = gpu.zeroed_buffer("tally", 8 * COUNTS as u64, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        Self { tally, sums: Counted::default(), query, has_meshlets }
    }

    pub fn reset(&mut self, gpu: &Gpu) {
        self.sums = Counted::default();
        gpu.queue.write_buffer(&self.tally, 0, &[0; 8 * COUNTS]);
    }

    pub fn query(&self) -> Option<QuerySet> {
        self.query.clone()
    }

    /// Reads what the adapter counted in the last pass, and starts again from zero.
    pub fn collect(&self, gpu: &Gpu, counted: &mut Counted) -> Result<(), Error> {
        let words: [[u32; 2]; COUNTS] = gpu.fetch(&self.tally)?;
        counted.tally = words.map(|[low, high]| u64::from(low) | u64::from(high) << 32);
        gpu.queue.write_buffer(&self.tally, 0, &[0; 8 * COUNTS]);
        if let Some(query) = &self.query {
            let answers = gpu.zeroed_buffer("answers", 16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
            let mut encoder = gpu.encoder();
            encoder.resolve_query_set(query, 0..1, &answers, 0);
            gpu.queue.submit([encoder.finish()]);
            let [first, second]: [u64; 2] = gpu.fetch(&answers)?;
            (counted.vertex_invocations, counted.fragments) =
                if self.has_meshlets { (0, first) } else { (first, second) };
        }
        Ok(())
    }

    /// The counters of the frame, with the names that the CPU gives them.
    pub fn take(&mut self, totals: &Totals, times: FrameTimes) -> Stats {
        let sums = std::mem::take(&mut self.sums);
        let mut counters = vec![
            ("passes", sums.passes),
            ("draws", sums.draws),
            ("primitives_total", sums.passes * totals.primitives),
            ("vertices_total", sums.passes * totals.vertices),
        ];
        if totals.packing.renderer == RendererKind::Mesh {
            counters.extend(sums.of_meshlets(totals));
        } else {
            counters.extend(self.query.iter().map(|_| ("vertices_read", sums.vertex_invocations)));
            counters.push(("primitives", sums.listed_primitives));
        }
        counters.extend(self.query.iter().map(|_| ("fragment_invocations", sums.fragments)));
        let times = [
            ("recording_ms", sums.whole_time.saturating_sub(sums.rendering_time + sums.reading_time)),
            ("rendering_ms", sums.rendering_time),
            ("reading_ms", sums.reading_time),
            ("shrinking_ms", times.downsampling),
            ("effects_ms", times.effects),
            ("frame_ms", times.frame),
        ];
        Stats::new(counters, times.into())
    }
}

impl Counted {
    fn of_meshlets(&self, totals: &Totals) -> [(&'static str, u64); 17] {
        let [results @ .., primitives, vertices, read, submitted, dropped] = self.tally;
        let [detail, cone, section, frustum, pixel_factor, between_samples, passed] = results;
        [
            ("object_groups", self.task_groups),
            ("meshlets_total", self.passes * totals.meshlets),
            ("meshlets_simplified", self.passes * (totals.meshlets_at_all_levels - totals.meshlets)),
            ("culled_by_hierarchy", (self.passes * totals.meshlets_at_all_levels).saturating_sub(results.iter().sum())),
            ("culled_by_detail", detail),
            ("culled_by_cone", cone),
            ("culled_by_clip", section),
            ("culled_by_frustum", frustum),
            ("culled_by_pixel_factor", pixel_factor),
            ("meshlets_output", between_samples + passed),
            ("primitives_output", primitives),
            ("vertices_output", vertices),
            ("groups_outside", between_samples),
            ("mesh_invocations", passed),
            ("vertices_read", read),
            ("primitives", submitted),
            ("primitives_culled", dropped),
        ]
    }
}
