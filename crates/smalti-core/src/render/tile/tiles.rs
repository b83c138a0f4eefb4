//! Sharing a pass's tiles among the threads.

use std::cmp::Reverse;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::Sweep;
use super::shading::GroupSource;
use super::transfer::PassImages;
use super::worker::{SuspendedTile, TileWorker};
use crate::device::lock;
use crate::error::Result;
use crate::lanes::{Row, dispatch};
use crate::probe::Stage;
use crate::render::pass::{PassLayout, Program, run_in_parallel};
use crate::render::tiling::{BinBounds, BinEntry, FreedBins, Segment};
use crate::resource::AnyBound;
use crate::{Counters, Device};

/// What lasts from one partial render of a pass to the next.
pub(crate) struct Tiles<'a> {
    pub(super) images: PassImages<'a>,
    /// The resources of each plan's fragment stage, and of each dispatch.
    fragments: Vec<Arc<AnyBound>>,
    pub(super) dispatches: Vec<Arc<AnyBound>>,
    pub(super) suspended: Vec<Mutex<Option<Box<SuspendedTile>>>>,
}

/// What one partial render is for.
#[derive(Clone, Copy)]
pub(crate) struct Round {
    pub sweep: Sweep,
    /// A run with a depth tolerance whose groups may not all be here, so that no tile can settle it on its own.
    pub split_run: Option<u32>,
    pub is_last: bool,
}

/// The segments that are drawn together: all, unless the memory budget was spent.
pub(super) struct PartialRender<'a> {
    pub tiles: &'a Tiles<'a>,
    pub program: &'a Program,
    pub segments: &'a [Segment],
    pub sweep: Sweep,
    pub split_run: Option<u32>,
    pub is_last: bool,
    /// Each tile's segments and their bins, and where each tile's begin in that list.
    bins: Vec<(u32, u32)>,
    starts: Vec<usize>,
}

impl<'a> Tiles<'a> {
    pub fn new(pass: &'a PassLayout, fragments: Vec<Arc<AnyBound>>, dispatches: Vec<Arc<AnyBound>>) -> Self {
        let suspended = (0..pass.tile_count()).map(|_| Mutex::new(None)).collect();
        Self { images: PassImages::new(pass), fragments, dispatches, suspended }
    }

    /// Ends the first sweep over a split run. Returns the groups of those of its bins that the other sweeps need.
    pub fn confirm_marks(&self, run: u32, bins: &mut FreedBins) -> Vec<Range<u64>> {
        for tile in &self.suspended {
            if let Some(tile) = &mut *lock(tile) {
                tile.confirm_marks(run);
            }
        }
        let touches_marks = |bin: &BinBounds| {
            lock(&self.suspended[bin.tile as usize]).as_ref().is_some_and(|tile| tile.has_marks_in(bin))
        };
        bins.take_groups(touches_marks)
    }

    pub fn draw(&self, program: &Program, segments: &[Segment], round: Round, device: &Device) -> Result<Counters> {
        let (round, order) = PartialRender::new(self, program, segments, round);
        let next = AtomicUsize::new(0);
        run_in_parallel(device, order.len() as u64, &|| {
            let mut worker = TileWorker::new(&round);
            let work = || {
                while let Some(&tile) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let draw = || dispatch!(device.level(), S => worker.draw_tile::<S>(tile));
                    program.layout.probe.span(Stage::Load, tile, draw);
                }
            };
            match catch_unwind(AssertUnwindSafe(work)) {
                Ok(()) => Ok(worker.finish()),
                Err(panic) => {
                    next.store(order.len(), Ordering::Relaxed);
                    Err(worker.running_shader().panicked(panic))
                }
            }
        })
    }
}

impl<'a> PartialRender<'a> {
    /// Also returns the tiles to draw, the busiest first, so that no thread is left with a long one at the end.
    fn new(tiles: &'a Tiles<'a>, program: &'a Program, segments: &'a [Segment], round: Round) -> (Self, Vec<usize>) {
        let Round { sweep, split_run, is_last } = round;
        let count = tiles.suspended.len();
        let mut starts = vec![0; count + 1];
        let mut entries = vec![0; count];
        for bin in segments.iter().flat_map(|segment| &segment.bins) {
            starts[bin.tile as usize] += 1;
            entries[bin.tile as usize] += bin.entries.len();
        }
        (1..=count).for_each(|tile| starts[tile] += starts[tile - 1]);
        let mut bins = vec![(0, 0); starts[count]];
        for (segment, Segment { bins: own, .. }) in segments.iter().enumerate().rev() {
            for (index, bin) in own.iter().enumerate() {
                starts[bin.tile as usize] -= 1;
                bins[starts[bin.tile as usize]] = (segment as u32, index as u32);
            }
        }
        let mut order: Vec<_> = (0..count).filter(|&tile| is_last || entries[tile] > 0).collect();
        // Coarsely, so that neighbours, which share meshes and textures, mostly stay together.
        order.sort_by_key(|&tile| Reverse(entries[tile].checked_ilog2()));
        (Self { tiles, program, segments, sweep, split_run, is_last, bins, starts }, order)
    }

    /// A tile's entries in each segment that has some.
    pub fn bins(&self, tile: usize) -> impl Iterator<Item = (usize, &'a [BinEntry])> {
        self.bins[self.starts[tile]..self.starts[tile + 1]].iter().map(|&(index, bin)| {
            let segment = &self.segments[index as usize];
            let entries = &segment.bins[bin as usize].entries;
            (index as usize, &segment.entries[entries.start as usize..entries.end as usize])
        })
    }

    pub fn source(&self, segment: &'a Segment, index: usize) -> GroupSource<'a> {
        let stored = segment.sources[index];
        let draw = &self.program.draws[stored.draw as usize];
        let plan = &self.program.plans[draw.plan];
        let rows = plan.pipeline().object.as_ref().map_or(0, |object| object.payload.bytes.div_ceil(size_of::<Row>()));
        let payload = &segment.payloads[stored.payload as usize..][..rows];
        GroupSource {
            draw: stored.draw as usize,
            run: draw.run,
            plan,
            payload,
            fragment: &*self.tiles.fragments[draw.plan],
        }
    }
}
