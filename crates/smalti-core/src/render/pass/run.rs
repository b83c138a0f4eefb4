//! The two steps of a pass: tiling, and then drawing the tiles, with more tiling after each partial render.
//!
//! A run with a depth tolerance may need further [`Sweep`]s over its groups. Each tile makes those on its own, unless a
//! partial render has split the run and freed some of them. Then tiling stops at the run's end, and goes again
//! over the groups that those sweeps need.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use rayon::prelude::*;

use super::plan::Binder;
use super::{Counters, PassCounters, Program, RenderEncoder};
use crate::Device;
use crate::command::{Pass, Step};
use crate::device::lock;
use crate::error::Result;
use crate::render::tile::{Round, Sweep, Tiles};
use crate::render::tiling::{FreedBins, Tiler};

struct PassWork {
    program: Program,
    tiler: Tiler,
    /// The runs with a tolerance that tiling has not passed. It stops at the end of the first.
    swept_runs: VecDeque<(u32, Range<u64>)>,
    /// Whether a partial render has come since it set out for that.
    is_split: bool,
    /// The bins that those partial renders have freed.
    freed: FreedBins,
    counters: Counters,
}

pub(super) fn schedule(encoder: RenderEncoder, counters: PassCounters) -> Pass {
    let RenderEncoder { layout, labels, commands, uses, geometry_uses, .. } = encoder;
    let tiled = Arc::new(Mutex::new(None));
    let to_render = tiled.clone();
    let tile = move |device: &Device| {
        let program = Program::new(layout, commands)?;
        let swept_runs = program.swept_runs().collect();
        let tiler = Tiler::new(&program, device.threads(), 0..program.group_count());
        let freed = FreedBins::new(program.layout.memory_budget);
        let mut work = PassWork { program, tiler, swept_runs, is_split: false, freed, counters: Counters::default() };
        work.tile(device)?;
        *lock(&tiled) = Some(work);
        Ok(())
    };
    let render = move |device: &Device| {
        let work = lock(&to_render).take().expect("a pass is only drawn after its tiling has succeeded");
        let counted = work.render(device)?;
        counters.0.get_or_init(|| counted);
        Ok(())
    };
    Pass {
        name: labels.name().clone(),
        tiling: Some(Step { uses: geometry_uses, run: Box::new(tile) }),
        main: Step { uses, run: Box::new(render) },
    }
}

impl PassWork {
    /// Goes on until the pass ends, the budget is spent, or a split run ends.
    fn tile(&mut self, device: &Device) -> Result<()> {
        let start = Instant::now();
        loop {
            let end = self.swept_runs.front().map_or(self.program.group_count(), |(_, groups)| groups.end);
            self.tiler.stop_at(end);
            self.counters.add(&self.tiler.fill(&self.program, device)?);
            if !self.tiler.has_reached_stop() || self.is_split || self.swept_runs.pop_front().is_none() {
                self.counters.tiling_time += start.elapsed();
                return Ok(());
            }
        }
    }

    fn render(mut self, device: &Device) -> Result<Counters> {
        let mut binder = Binder::default();
        let fragments = self.program.plans.iter().map(|plan| binder.bind(&plan.state.fragment)).collect();
        let dispatches = self.program.dispatches.iter().map(|dispatch| binder.bind(&dispatch.binding)).collect();
        let layout = self.program.layout.clone();
        let tiles = Tiles::new(&layout, fragments, dispatches);
        loop {
            let start = Instant::now();
            let has_reached_stop = self.tiler.has_reached_stop();
            let split_run = self.swept_runs.front().map(|&(run, _)| run);
            let round = Round { sweep: Sweep::Draw, split_run, is_last: has_reached_stop && split_run.is_none() };
            let segments = self.tiler.take_ready();
            self.counters.add(&tiles.draw(&self.program, &segments, round, device)?);
            if split_run.is_some() {
                segments.iter().for_each(|segment| self.freed.add(segment));
            }
            drop(segments);
            self.counters.rendering_time += start.elapsed();
            if round.is_last {
                return Ok(Counters { peak_tiling_bytes: self.tiler.peak_bytes() as u64, ..self.counters });
            }
            self.counters.partial_renders += 1;
            self.is_split = split_run.is_some() && !has_reached_stop;
            if has_reached_stop && let Some((run, groups)) = self.swept_runs.pop_front() {
                self.settle(&tiles, run, groups, device)?;
            }
            self.tile(device)?;
        }
    }

    /// Makes the further sweeps over a split run, if it has left marks. The pass's own tiler holds no memory meanwhile.
    fn settle(&mut self, tiles: &Tiles<'_>, run: u32, groups: Range<u64>, device: &Device) -> Result<()> {
        let wanted = tiles.confirm_marks(run, &mut self.freed);
        if wanted.is_empty() {
            return Ok(());
        }
        for sweep in Sweep::SETTLING {
            let round = Round { sweep, split_run: Some(run), is_last: false };
            let tiler = Tiler::new(&self.program, device.threads(), groups.clone()).only(wanted.clone());
            while !tiler.has_reached_stop() {
                let start = Instant::now();
                self.counters.add(&tiler.fill(&self.program, device)?);
                let tiled = Instant::now();
                self.counters.add(&tiles.draw(&self.program, &tiler.take_ready(), round, device)?);
                self.counters.tiling_time += tiled - start;
                self.counters.rendering_time += tiled.elapsed();
                self.counters.partial_renders += 1;
            }
        }
        Ok(())
    }
}

/// Runs up to one `worker` on each of the device's threads, and sums what they count. They share out the jobs.
pub(crate) fn run_in_parallel(
    device: &Device,
    jobs: u64,
    worker: &(dyn Fn() -> Result<Counters> + Sync),
) -> Result<Counters> {
    let workers = (0..jobs.min(device.threads() as u64) as usize).into_par_iter().with_max_len(1);
    let start = Instant::now();
    let sum = workers.map(|_| worker()).try_reduce(Counters::default, |mut sum, counted| {
        sum.add(&counted);
        Ok(sum)
    })?;
    Ok(Counters { parallel_time: start.elapsed(), ..sum })
}
