//! `smalti bench`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context as _, Result};
use serde::Serialize;
use smalti_jobs::options::{Limit, Options};
use smalti_jobs::paths::ModelPath;
use smalti_jobs::render::{DefaultPicture, RenderJob, Writer};
use smalti_jobs::summary::{MeanStats, milliseconds};
use smalti_jobs::{Context, Usage, memory};
use smalti_meshlet::Builder;

use super::read_config;
use crate::flags::Flags;
use crate::json;
use crate::table::{self, row};
use crate::terminal::{self, Progress};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model file; - is standard input.
    model: PathBuf,
    #[command(flatten)]
    options: Flags<(BenchOptions, Options)>,
}

smalti_jobs::option_group! {
    /// The options that only `bench` has.
    pub struct BenchOptions under "" {
        /// Frames to time, after one that warms up. Outputs, if any are named, get the last.
        #[option(value_name = "N", limit = Limit::Range(1.0, 1e6))]
        frames: Option<u32> = 16,
        /// Print JSON.
        #[option()]
        json: bool,
    }
}

#[derive(Serialize)]
struct Report {
    median_ms: f64,
    min_ms: f64,
    max_ms: f64,
    load_ms: f64,
    prepare_ms: f64,
    triangles: u64,
    views: usize,
    size: [u32; 2],
    samples: u32,
    threads: usize,
    simd: String,
    /// What drew the frames, if the CPU did not.
    adapter: Option<String>,
    /// The most memory that the process has held, where the system tells.
    peak_memory_bytes: Option<u64>,
    /// The share of the frames' time that more threads would not shorten.
    serial_share: Option<f64>,
    stats: Option<MeanStats>,
    frames_ms: Vec<f64>,
}

pub fn run(context: &Context, Arguments { model: path, options: Flags(typed) }: Arguments) -> Result<()> {
    let config = read_config(context, &typed.1)?;
    let (bench, mut job) = config.complete(&typed, |(bench, options)| {
        let job = RenderJob::new(context, options, config.camera_inputs(), DefaultPicture::Omitted)?;
        if job.plan.uses_standard_output() {
            return Err(Usage::error("bench prints its times on standard output, so no file can go there"));
        }
        job.plan.check_places()?;
        Ok((bench, job))
    })?;
    job.warn_of_idle_options(1);
    let frames = bench.frames() as usize;
    let progress = Progress::start(frames);
    progress.show(0, "preparing");
    let model = job.open(&path)?;
    job.setup.views.default_to_tour(&model.model());
    job.setup.builder = Some(Builder::Best);
    let labels = job.setup.views.labels();
    let last = (frames - 1) % labels.len();
    let path = ModelPath::from(path);
    job.plan.check_names(std::slice::from_ref(&path), &labels[last..=last], &job.option_files())?;
    let mut writer = Writer::new(&job, path, &model, last..last + 1)?;
    let prepared = model.prepare(&job.setup).with_context(|| model.name.clone())?;
    prepared.warn_of_omissions(&job.context);

    let mut renderer = job.setup.renderer()?;
    let mut draw = |view| prepared.draw(&mut renderer, view).with_context(|| model.name.clone());
    draw(0)?;
    let mut frames_ms = Vec::new();
    let mut stats = MeanStats::default();
    for index in 0..frames {
        progress.show(index, "drawing");
        let start = Instant::now();
        let frame = draw(index % labels.len())?;
        frames_ms.push(milliseconds(start.elapsed()));
        stats.add(&frame.stats);
        if index + 1 == frames {
            writer.write(&prepared, last, &frame)?;
        }
    }
    drop(progress);

    let mut sorted = frames_ms.clone();
    sorted.sort_by(f64::total_cmp);
    let report = Report {
        median_ms: sorted[(frames - 1) / 2].midpoint(sorted[frames / 2]),
        min_ms: sorted[0],
        max_ms: sorted[frames - 1],
        load_ms: milliseconds(model.load_time),
        prepare_ms: milliseconds(prepared.prepare_time()),
        triangles: model.counts.triangles,
        views: labels.len(),
        size: prepared.cameras[0].size,
        samples: job.setup.settings.samples,
        threads: job.setup.device.threads(),
        simd: job.setup.device.simd().to_string(),
        adapter: job.setup.backend.adapter().map(Into::into),
        peak_memory_bytes: memory::peak(),
        serial_share: stats.serial_share(),
        stats: job.setup.settings.stats.then_some(stats),
        frames_ms,
    };
    drop(prepared);
    std::mem::forget(model);
    if bench.json { json::print(&report) } else { terminal::print(report.table()) }
}

impl Report {
    fn table(&self) -> String {
        let Self { median_ms, min_ms, max_ms, size: [width, height], .. } = self;
        let mut rows = vec![
            row("median", format_args!("{median_ms:.2} ms ({:.1} frames a second)", 1000.0 / median_ms)),
            row("range", format_args!("{min_ms:.2} to {max_ms:.2} ms")),
            row("load", format_args!("{:.1} ms", self.load_ms)),
            row("prepare", format_args!("{:.1} ms", self.prepare_ms)),
            row("frames", self.frames_ms.len()),
            row("views", self.views),
            row("triangles", self.triangles),
            row("size", format_args!("{width}x{height}")),
            row("samples", self.samples),
            row("threads", self.threads),
            row("simd", &self.simd),
        ];
        rows.extend(self.adapter.iter().map(|adapter| row("adapter", adapter)));
        rows.extend(self.peak_memory_bytes.map(|bytes| row("peak memory", format_args!("{} MiB", bytes >> 20))));
        rows.extend(self.stats.iter().flat_map(table::stats));
        rows.extend(self.serial_share.map(|share| row("serial share", format_args!("{:.2}%", 100.0 * share))));
        table::text(&rows)
    }
}
