//! `smalti bench`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::ArgMatches;
use serde::Serialize;
use smalti_meshlet::Builder;

use crate::batch::ModelPath;
use crate::cameras::Given;
use crate::json::{self, Stats, milliseconds};
use crate::memory;
use crate::options::{Drawing, warn_of_idle_options};
use crate::output::Writer;
use crate::stage::Stage;
use crate::terminal::{self, Progress, row};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model file; - is standard input.
    model: PathBuf,
    /// Frames to time, after one that warms up. Outputs, if any are named, get the last.
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub drawing: Drawing,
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
    stats: Option<Stats>,
    frames_ms: Vec<f64>,
}

pub fn run(arguments: Arguments, given: Given, matches: &ArgMatches) -> Result<()> {
    let Arguments { model: path, frames, json, drawing } = arguments;
    let mut stage = Stage::new(drawing, given, false)?;
    if stage.plan.uses_standard_output() {
        return Err(crate::Usage::error("bench prints its times on standard output, so no file can go there"));
    }
    stage.plan.check_places()?;
    warn_of_idle_options(matches, &stage, 1);
    let frames = frames as usize;
    let progress = Progress::start(frames);
    progress.show(0, "preparing");
    let loaded = stage.load(&path)?;
    let triangles = loaded.0.counts().triangles;
    stage.views.default_to_tour(&loaded.0);
    let labels = stage.views.labels();
    let last = (frames - 1) % labels.len();
    stage.plan.check_names(&[ModelPath::from(&path)], &labels[last..=last], &stage.companions)?;
    let mut subject = stage.prepare(&path, loaded, Builder::Best)?;

    stage.draw(&mut subject, 0)?;
    let mut frames_ms = Vec::new();
    let mut stats = Stats::default();
    for index in 0..frames {
        progress.show(index, "drawing");
        let start = Instant::now();
        let frame = stage.draw(&mut subject, index % labels.len())?;
        frames_ms.push(milliseconds(start.elapsed()));
        stats.add(&frame.stats);
        if index + 1 == frames {
            Writer::new(&stage, &path, last..last + 1).write(&subject, last, &frame)?;
        }
    }
    drop(progress);

    let mut sorted = frames_ms.clone();
    sorted.sort_by(f64::total_cmp);
    let report = Report {
        median_ms: sorted[(frames - 1) / 2].midpoint(sorted[frames / 2]),
        min_ms: sorted[0],
        max_ms: sorted[frames - 1],
        load_ms: milliseconds(subject.load_time),
        prepare_ms: milliseconds(subject.prepare_time),
        triangles,
        views: labels.len(),
        size: subject.shots[0].size,
        samples: stage.settings.samples,
        threads: stage.device.threads(),
        simd: stage.device.simd().to_string(),
        adapter: stage.backend.adapter().map(Into::into),
        peak_memory_bytes: memory::peak(),
        serial_share: stats.serial_share(),
        stats: stage.settings.stats.then_some(stats),
        frames_ms,
    };
    std::mem::forget(subject);
    if json { json::print(&report) } else { terminal::print(report.table()) }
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
        rows.extend(self.stats.iter().flat_map(Stats::rows));
        rows.extend(self.serial_share.map(|share| row("serial share", format_args!("{:.2}%", 100.0 * share))));
        terminal::table(&rows)
    }
}
