//! The instruments of a replay. Every other pass has a probe that is off.

mod tracing;

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

pub(crate) use tracing::TileMemory;
pub use tracing::{Patches, REPEATED};
use tracing::{TileTrace, Traces};

use crate::device::lock;

/// What one run of a pass finds out. Each disturbs what the others would measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// When each thread worked on each tile and job.
    Timeline,
    /// The time in each stage of each command.
    Stages,
    /// How many fragments were shaded at each pixel.
    Shading,
    /// What each command changed and shaded. Every draw is finished before the next begins.
    Steps,
    /// How many fragments each draw has at each pixel, with no test and no fragment shader.
    Coverage,
}

/// What a thread is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[expect(missing_docs)]
pub enum Stage {
    Object,
    Vertex,
    Mesh,
    Binning,
    Load,
    Sorting,
    /// With the occlusion and depth tests, and the blending of fragments that cannot wait.
    Raster,
    Fragment,
    /// Collecting the fragments that stayed visible, and writing their colours.
    Output,
    Tile,
    Store,
    Compute,
    Blit,
}

/// One piece of work on one thread, in nanoseconds from the start of the replay.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs)]
pub struct Span {
    /// The stage that it begins with: `Binning` for tiling, and `Load` for a tile.
    pub stage: Stage,
    /// The tile or the job.
    pub index: usize,
    pub thread: usize,
    pub start: u64,
    pub end: u64,
}

/// The time that all threads spent in one stage, less that of reading the clock.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs)]
pub struct Cost {
    /// `None` for work that belongs to the whole pass.
    pub command: Option<usize>,
    pub stage: Stage,
    pub nanoseconds: u64,
}

/// What a probe found. The parts that its [`Measure`] does not name are empty.
#[derive(Default)]
#[expect(missing_docs)]
pub struct Findings {
    pub spans: Vec<Span>,
    pub costs: Vec<Cost>,
    /// The words of every sample of each attachment in turn, at the pixels that changed.
    pub values: Patches,
    /// The words of the imageblock, at the pixels where it changed.
    pub imageblock: Patches,
    /// A bit for each of those words that shaders wrote as a float.
    pub imageblock_floats: u64,
    /// A number of fragments, at the pixels that had some.
    pub fragments: Patches,
}

type Activity = (Option<usize>, Stage);

const STAGES: usize = Stage::Blit as usize + 1;

#[derive(Default)]
struct ThreadLog {
    spans: Vec<Span>,
    current: Option<(Activity, Instant)>,
    /// Nanoseconds and the number of readings, for each stage of the pass and then of each command.
    costs: Vec<Option<(Activity, u64, u64)>>,
    tile: TileTrace,
}

impl ThreadLog {
    /// Returns what it was doing.
    fn switch(&mut self, to: Option<Activity>) -> Option<Activity> {
        let now = Instant::now();
        let (activity, since) = std::mem::replace(&mut self.current, to.map(|to| (to, now)))?;
        let index = activity.0.map_or(0, |command| command + 1) * STAGES + activity.1 as usize;
        self.costs.resize(self.costs.len().max(index + 1), None);
        let (_, time, readings) = self.costs[index].get_or_insert((activity, 0, 0));
        *time += (now - since).as_nanos() as u64;
        *readings += 1;
        Some(activity)
    }
}

/// On its own cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Padded(Mutex<ThreadLog>);

struct Instruments {
    measure: Measure,
    origin: Instant,
    threads: Vec<Padded>,
    traces: Traces,
}

impl Instruments {
    fn thread(&self) -> usize {
        rayon::current_thread_index().unwrap_or(0) % self.threads.len()
    }

    fn log(&self) -> MutexGuard<'_, ThreadLog> {
        lock(&self.threads[self.thread()].0)
    }

    #[inline(never)]
    fn switch(&self, to: Option<Activity>) -> Option<Activity> {
        if self.measure == Measure::Stages { self.log().switch(to) } else { None }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Probe(Option<Arc<Instruments>>);

impl Probe {
    /// `width` is that of a render pass.
    pub fn new(measure: Measure, origin: Instant, threads: usize, width: u32) -> Self {
        let threads = (0..threads).map(|_| Padded::default()).collect();
        Self(Some(Arc::new(Instruments { measure, origin, threads, traces: Traces::new(width) })))
    }

    #[inline(always)]
    pub fn measure(&self) -> Option<Measure> {
        self.0.as_ref().map(|instruments| instruments.measure)
    }

    /// Whether each draw must be finished, and shown to [`step`](Self::step), before the next.
    #[inline(always)]
    pub fn follows_steps(&self) -> bool {
        matches!(self.measure(), Some(Measure::Steps | Measure::Coverage))
    }

    /// This thread is in a stage from now on.
    #[inline(always)]
    pub fn mark(&self, command: Option<usize>, stage: Stage) {
        if let Some(instruments) = &self.0 {
            instruments.switch(Some((command, stage)));
        }
    }

    /// Does one piece of work.
    #[inline(always)]
    pub fn span<R>(&self, stage: Stage, index: usize, work: impl FnOnce() -> R) -> R {
        let start = self.0.as_ref().map(|instruments| (instruments.switch(Some((None, stage))), Instant::now()).1);
        let result = work();
        if let Some(start) = start {
            self.end_span(stage, index, start);
        }
        result
    }

    #[cold]
    fn end_span(&self, stage: Stage, index: usize, start: Instant) {
        let Some(instruments) = &self.0 else { return };
        instruments.switch(None);
        let end = (Instant::now() - instruments.origin).as_nanos() as u64;
        let start = (start - instruments.origin).as_nanos() as u64;
        let mut log = instruments.log();
        log.spans.push(Span { stage, index, thread: instruments.thread(), start, end });
        if instruments.measure == Measure::Shading && stage == Stage::Load {
            instruments.traces.add_fragments(&mut log.tile, None);
        }
    }

    /// Runs a fragment shader on the pixels at these words of a plane, in the lanes that have coverage.
    pub fn shade(&self, command: usize, pixels: &[u32], coverage: &[u32], shader: impl FnOnce()) {
        let Some(instruments) = &self.0 else { return shader() };
        let interrupted = instruments.switch(Some((Some(command), Stage::Fragment)));
        shader();
        match instruments.measure {
            Measure::Stages => drop(instruments.switch(interrupted)),
            _ => instruments.log().tile.count(pixels, coverage),
        }
    }

    /// A tile was loaded, or taken up again after a partial render.
    #[inline(always)]
    pub fn begin_tile(&self, tile: usize, planes: &impl TileMemory) {
        if let Some(instruments) = &self.0
            && !matches!(instruments.measure, Measure::Timeline | Measure::Stages)
        {
            instruments.traces.begin(&mut instruments.log().tile, tile, planes, instruments.measure == Measure::Steps);
        }
    }

    /// A command has finished in some rectangles of the tile: left, top, right and bottom, inclusive.
    #[cold]
    pub fn step(&self, command: usize, planes: &impl TileMemory, rectangles: &mut dyn Iterator<Item = [u8; 4]>) {
        let Some(instruments) = self.0.as_ref().filter(|_| self.follows_steps()) else { return };
        let union = |a: [u8; 4], b: [u8; 4]| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
        let tile = &mut instruments.log().tile;
        instruments.traces.add_fragments(tile, Some(command));
        if let Some(area) = rectangles.reduce(union).filter(|_| instruments.measure == Measure::Steps) {
            instruments.traces.add_values(tile, Some(command), planes, area);
        }
    }

    /// What it has found, once its pass has ended.
    pub fn findings(&self) -> Findings {
        let Some(instruments) = &self.0 else { return Findings::default() };
        let mut findings = instruments.traces.take();
        let reading = if instruments.measure == Measure::Stages { clock_overhead() } else { 0.0 };
        let mut costs = std::collections::BTreeMap::<_, u64>::new();
        for thread in &instruments.threads {
            let log = std::mem::take(&mut *lock(&thread.0));
            findings.spans.extend(log.spans);
            for (activity, time, readings) in log.costs.into_iter().flatten() {
                *costs.entry(activity).or_default() += time.saturating_sub((readings as f64 * reading) as u64);
            }
        }
        findings.costs.extend(costs.into_iter().map(|((command, stage), nanoseconds)| Cost {
            command,
            stage,
            nanoseconds,
        }));
        findings
    }
}

/// The nanoseconds that a mark itself takes, at the least.
fn clock_overhead() -> f64 {
    const MARKS: u32 = 256;
    let probe = Probe::new(Measure::Stages, Instant::now(), 1, 0);
    let round = |_| {
        let start = Instant::now();
        (0..MARKS).for_each(|_| probe.mark(None, Stage::Load));
        start.elapsed()
    };
    (0..8).map(round).min().unwrap_or_default().as_nanos() as f64 / f64::from(MARKS)
}
