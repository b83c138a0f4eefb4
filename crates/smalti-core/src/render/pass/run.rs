//! The two steps of a pass: tiling, and then drawing the tiles, with more tiling after each partial render.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use rayon::prelude::*;

use super::plan::Binder;
use super::{Counters, PassCounters, Program, RenderEncoder};
use crate::Device;
use crate::command::{Pass, Step};
use crate::device::lock;
use crate::error::Result;
use crate::render::tile::Tiles;
use crate::render::tiling::Tiler;

struct PassWork {
    program: Program,
    tiler: Tiler,
    counters: Counters,
}

pub(super) fn schedule(encoder: RenderEncoder, counters: PassCounters) -> Pass {
    let RenderEncoder { layout, labels, commands, uses, geometry_uses, .. } = encoder;
    let tiled = Arc::new(Mutex::new(None));
    let to_render = tiled.clone();
    let tile = move |device: &Device| {
        let program = Program::new(layout, commands)?;
        let mut work =
            PassWork { tiler: Tiler::new(&program, device.threads()), program, counters: Counters::default() };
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
    fn tile(&mut self, device: &Device) -> Result<()> {
        let start = Instant::now();
        self.counters.add(&self.tiler.fill(&self.program, device)?);
        self.counters.tiling_time += start.elapsed();
        Ok(())
    }

    fn render(mut self, device: &Device) -> Result<Counters> {
        let mut binder = Binder::default();
        let fragments = self.program.plans.iter().map(|plan| binder.bind(&plan.state.fragment)).collect();
        let dispatches = self.program.dispatches.iter().map(|dispatch| binder.bind(&dispatch.binding)).collect();
        let layout = self.program.layout.clone();
        let tiles = Tiles::new(&layout, fragments, dispatches);
        loop {
            let start = Instant::now();
            let is_last = self.tiler.is_finished();
            self.counters.add(&tiles.draw(&self.program, &self.tiler.take_ready(), is_last, device)?);
            self.counters.rendering_time += start.elapsed();
            if is_last {
                return Ok(Counters { peak_tiling_bytes: self.tiler.peak_bytes() as u64, ..self.counters });
            }
            self.counters.partial_renders += 1;
            self.tile(device)?;
        }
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
