//! One thread's way through a tile: load, draw each run of groups, dispatch, store.

use std::cell::Cell;
use std::mem::take;

use super::arena::SLOTS;
use super::coincidence::{Marks, Repeats, SweepSink};
use super::groups::{self, TileGroup};
use super::immediate::ImmediateShading;
use super::occlusion::Occlusion;
use super::opaque::OpaqueSink;
use super::ordered::{OrderedSink, RowCoverage};
use super::shading::{FragmentRunner, GroupSource};
use super::ties::{self, Ranks};
use super::tiles::PartialRender;
use super::visibility::VisibilityBuffer;
use super::{Arena, Pixels, Planes, Sweep};
use crate::device::lock;
use crate::error::Name;
use crate::lanes::{Level, Row};
use crate::probe::Stage;
use crate::render::mesh::{Mesh, MeshOutput};
use crate::render::raster::{Projection, RasterMemory, Rasterizer};
use crate::render::shader::GroupId;
use crate::render::state::PixelRect;
use crate::render::tiling::BinBounds;
use crate::{Counters, Lanes, Topology, shader};

/// How far a tile has come.
#[derive(Default)]
struct TileProgress {
    groups: u64,
    dispatches: usize,
    ranks: Ranks,
}

/// A tile between partial renders.
pub(super) struct SuspendedTile {
    planes: Planes,
    progress: TileProgress,
    /// Of a run that goes on.
    marks: Option<Marks>,
}

impl SuspendedTile {
    /// Ends the first sweep over a run.
    pub fn confirm_marks(&mut self, run: u32) {
        if let Some(marks) = self.marks.as_mut().filter(|marks| marks.run() == Some(run)) {
            marks.confirm(&self.planes);
        }
    }

    pub fn has_marks_in(&self, bin: &BinBounds) -> bool {
        self.marks.as_ref().is_some_and(|marks| marks.window(&self.planes, bin.rect, bin.nearest).is_some())
    }
}

/// What a thread keeps from pass to pass, since fresh pages are slow.
#[derive(Default)]
struct WorkerMemory {
    planes: Planes,
    ids: Vec<Row>,
    /// Takes the ids of draws without colour.
    unused_ids: Vec<Row>,
    arena: Arena,
    raster: RasterMemory,
    immediate: ImmediateShading,
    row: RowCoverage,
    output: MeshOutput,
    marks: Marks,
    repeats: Repeats,
    groups: Vec<TileGroup>,
    sorted: Vec<TileGroup>,
    touching: Vec<TileGroup>,
}

thread_local!(static MEMORY: Cell<Option<Box<WorkerMemory>>> = const { Cell::new(None) });

pub(super) struct TileWorker<'a> {
    round: &'a PartialRender<'a>,
    memory: Box<WorkerMemory>,
    visibility: VisibilityBuffer<'a>,
    progress: TileProgress,
    sources: Vec<GroupSource<'a>>,
    /// Each source's slot, if it has one.
    slots: Vec<Option<u16>>,
    /// Of the last draw.
    projection: Option<(usize, Projection)>,
    running_dispatch: Option<usize>,
    counters: Counters,
}

#[shader]
impl<'a> TileWorker<'a> {
    pub fn new(round: &'a PartialRender<'a>) -> Self {
        let mut memory = MEMORY.take().unwrap_or_default();
        let pass = &round.program.layout;
        memory.ids.resize((pass.tile_size as usize / 4).pow(2) * pass.samples, Row::default());
        let visibility = VisibilityBuffer::new(FragmentRunner::new(take(&mut memory.planes)), take(&mut memory.ids));
        let (progress, sources, slots, counters) = Default::default();
        Self { round, memory, visibility, progress, sources, slots, projection: None, running_dispatch: None, counters }
    }

    pub fn finish(mut self) -> Counters {
        self.memory.planes = self.visibility.shader.planes;
        self.memory.ids = self.visibility.ids;
        MEMORY.set(Some(self.memory));
        Counters { fragment_invocations: self.visibility.shader.invocations, ..self.counters }
    }

    /// What was running when a shader panicked.
    pub fn running_shader(&self) -> Name {
        match self.running_dispatch {
            Some(dispatch) => self.round.program.dispatches[dispatch].name.clone(),
            None => self.round.program.name_of(self.visibility.shader.draw),
        }
    }

    #[inline(never)]
    pub fn draw_tile<S: Lanes>(&mut self, tile: usize) {
        let round = self.round;
        let mut all = take(&mut self.memory.groups);
        let mut sorted = take(&mut self.memory.sorted);
        groups::gather(round, tile, &mut all, &mut self.sources);
        self.begin::<S>(tile);
        let mut rest = &all[..];
        if round.sweep != Sweep::Draw {
            self.sweep::<S>(round.sweep, take(&mut rest));
        }
        let probe = &round.program.layout.probe;
        probe.begin_tile(tile, &self.visibility.shader.planes);
        while let Some(first) = rest.first().map(|group| self.sources[group.source as usize]) {
            let mut count = rest.partition_point(|group| self.sources[group.source as usize].run == first.run);
            let command = |source: &GroupSource<'_>| round.program.draws[source.draw].command;
            if probe.follows_steps() {
                count = rest[..count]
                    .partition_point(|group| command(&self.sources[group.source as usize]) == command(&first));
            }
            probe.mark(None, Stage::Sorting);
            let mut run = rest.split_off(..count).unwrap_or_default();
            if first.plan.is_opaque && round.program.layout.reorder {
                groups::sort(run, &mut sorted);
                run = &sorted;
            }
            if self.memory.marks.run() != Some(first.run) {
                self.memory.marks.close(&mut self.visibility.shader.planes);
            }
            self.dispatch::<S>(first.draw);
            round.program.mark(first.draw, Stage::Raster);
            self.draw_run::<S>(&first, run);
            let run_of = |group: &TileGroup| self.sources[group.source as usize].run;
            let is_complete = round.split_run != Some(first.run) && rest.first().map(run_of) != Some(first.run);
            if is_complete && first.plan.swept_tolerance().is_some() {
                let start = all.partition_point(|group| run_of(group) < first.run);
                self.settle::<S>(&all[start..all.len() - rest.len()]);
            }
            if probe.follows_steps() {
                self.flush::<S>(first.plan.has_order_key && first.plan.breaks_ties());
                probe.step(command(&first), &self.visibility.shader.planes, &mut run.iter().map(|group| group.rect));
            }
        }
        self.progress.groups += all.len() as u64;
        self.memory.groups = all;
        self.memory.sorted = sorted;
        self.end::<S>(tile);
    }

    #[inline(always)]
    fn begin<S: Lanes>(&mut self, tile: usize) {
        let planes = &mut self.visibility.shader.planes;
        if let Some(suspended) = lock(&self.round.tiles.suspended[tile]).take() {
            *planes = suspended.planes;
            self.progress = suspended.progress;
            if let Some(marks) = suspended.marks {
                self.memory.marks = marks;
            }
        } else {
            let sign = self.sources.first().and_then(|source| source.plan.sign).unwrap_or(1.0);
            self.counters.bytes_loaded += self.round.tiles.images.load::<S>(tile, planes, sign) as u64;
            self.progress = TileProgress::default();
        }
        self.slots.clear();
        self.slots.resize(self.sources.len(), None);
    }

    #[inline(always)]
    fn end<S: Lanes>(&mut self, tile: usize) {
        if self.round.is_last {
            self.memory.marks.close(&mut self.visibility.shader.planes);
            self.dispatch::<S>(usize::MAX);
            self.flush::<S>(false);
            self.round.program.layout.probe.mark(None, Stage::Store);
            self.counters.bytes_stored +=
                self.round.tiles.images.store::<S>(tile, &mut self.visibility.shader.planes) as u64;
        } else {
            // Without order keys, all that follows is later, which is what a tie assumes of a sample without an id.
            self.flush::<S>(
                self.sources.last().is_some_and(|source| source.plan.has_order_key && source.plan.breaks_ties()),
            );
            let planes = take(&mut self.visibility.shader.planes);
            let progress = take(&mut self.progress);
            let marks = self.memory.marks.run().map(|_| take(&mut self.memory.marks));
            let tie_bytes = size_of_val(&progress.ranks[..]) + marks.as_ref().map_or(0, Marks::bytes);
            self.counters.bytes_spilled += (planes.bytes() + tie_bytes) as u64;
            *lock(&self.round.tiles.suspended[tile]) = Some(Box::new(SuspendedTile { planes, progress, marks }));
        }
    }

    /// Shades all deferred fragments, and forgets their primitives.
    #[inline(never)]
    fn flush<S: Lanes>(&mut self, keeps_ranks: bool) {
        let visibility = &mut self.visibility;
        let arena = &mut self.memory.arena;
        self.round.program.layout.probe.mark(None, Stage::Output);
        if keeps_ranks {
            ties::save_ranks(&mut self.progress.ranks, &visibility.ids, &visibility.slots, arena.cells());
        }
        visibility.flush::<S>(arena);
        arena.clear();
        if !visibility.slots.is_empty() {
            visibility.slots.clear();
            self.slots.fill(None);
        }
    }

    /// Runs the tile shaders that come before a draw.
    #[inline(never)]
    fn dispatch<S: Lanes>(&mut self, draw: usize) {
        let dispatches = &self.round.program.dispatches;
        while let Some(dispatch) = dispatches.get(self.progress.dispatches).filter(|next| next.next_draw <= draw) {
            self.flush::<S>(false);
            let planes = &mut self.visibility.shader.planes;
            for block in 0..planes.expanded.len() {
                planes.collapse::<S>(&Pixels::of_block::<S>(block), true.into());
            }
            self.running_dispatch = Some(self.progress.dispatches);
            let probe = &self.round.program.layout.probe;
            probe.mark(Some(dispatch.command), Stage::Tile);
            (dispatch.pipeline.stage.run)(
                Level::of::<S>(),
                &*self.round.tiles.dispatches[self.progress.dispatches],
                planes,
            );
            probe.step(dispatch.command, planes, &mut [[0, 0, u8::MAX, u8::MAX]].into_iter());
            self.running_dispatch = None;
            self.progress.dispatches += 1;
            self.counters.tile_invocations += 1;
        }
    }

    /// All draws of a run agree with `first` in what is asked of it here.
    #[inline(never)]
    fn draw_run<S: Lanes>(&mut self, first: &GroupSource<'a>, groups: &[TileGroup]) {
        let plan = first.plan;
        let mut occlusion = Occlusion::default();
        if let Some(sign) = plan.sign {
            self.visibility.shader.planes.set_depth_sign::<S>(sign);
        }
        // A new id may replace an old one only if it overwrites all that the old one would have written.
        if plan.is_deferred && plan.written != 0 && self.visibility.pending & !plan.written != 0 {
            self.flush::<S>(false);
        }
        if plan.is_opaque {
            self.memory.raster.begin_run(self.visibility.shader.planes.shift);
        }
        if let Some(tolerance) = plan.swept_tolerance() {
            self.memory.marks.open(first.run, tolerance);
            self.memory.repeats.clear();
        }
        self.projection = None;
        // The next group that shows is found first, so that its data arrives while this one is drawn.
        let mut groups = groups.iter();
        let mut current = None::<&TileGroup>;
        loop {
            let next = groups.find(|group| self.is_visible::<S>(plan.can_be_occluded, &mut occlusion, group));
            next.inspect(|group| self.prefetch(group));
            if let Some(group) = current {
                self.draw_group::<S>(group, None);
            }
            let Some(next) = next else { return self.draw_backlog::<S>(first) };
            // A group of a few pixels hardly ever hides just the next.
            let is_unchanged = current.is_none_or(|drawn| drawn.size().iter().all(|&side| side < 16));
            current =
                (is_unchanged || self.is_visible::<S>(plan.can_be_occluded, &mut occlusion, next)).then_some(next);
        }
    }

    /// Settles the samples where the surfaces of a run coincide, given all its groups in submission order.
    #[inline(never)]
    fn settle<S: Lanes>(&mut self, groups: &[TileGroup]) {
        if self.memory.marks.confirm(&self.visibility.shader.planes) {
            // Few groups touch a mark, so they are picked out once for both sweeps.
            let mut touching = take(&mut self.memory.touching);
            let planes = &self.visibility.shader.planes;
            let touches = |group: &&TileGroup| self.memory.marks.window(planes, group.rect, group.nearest).is_some();
            touching.clear();
            touching.extend(groups.iter().filter(touches).copied());
            for sweep in Sweep::SETTLING {
                self.sweep::<S>(sweep, &touching);
            }
            self.memory.touching = touching;
        }
        self.memory.marks.close(&mut self.visibility.shader.planes);
    }

    /// Draws again the groups that touch a mark.
    #[inline(never)]
    fn sweep<S: Lanes>(&mut self, sweep: Sweep, groups: &[TileGroup]) {
        self.memory.repeats.clear();
        for group in groups {
            let GroupSource { plan, run, .. } = self.sources[group.source as usize];
            let marks = &self.memory.marks;
            let takes_part = sweep == Sweep::Choose || plan.layout.topology == Topology::Triangles;
            if takes_part
                && marks.run() == Some(run)
                && let Some(window) = marks.window(&self.visibility.shader.planes, group.rect, group.nearest)
            {
                self.projection = None;
                self.draw_group::<S>(group, Some((sweep, window)));
            }
        }
    }

    /// Draws the triangles that earlier groups of a run have left, while their projection and records still stand.
    #[inline(never)]
    fn draw_backlog<S: Lanes>(&mut self, source: &GroupSource<'_>) {
        let WorkerMemory { unused_ids, arena, raster, marks, .. } = &mut *self.memory;
        let (true, Some((_, projection))) = (raster.has_backlog(), &self.projection) else { return };
        let sink =
            OpaqueSink::new(&mut self.visibility, (&self.progress.ranks, marks), unused_ids, source.plan, projection);
        let mut rasterizer = Rasterizer { memory: raster, projection, arena, sink, rasterized: 0 };
        rasterizer.draw_backlog::<S>();
        self.counters.primitives_rasterized += rasterizer.rasterized as u64;
    }

    #[inline(always)]
    fn is_visible<S: Lanes>(&mut self, can_be_occluded: bool, occlusion: &mut Occlusion, group: &TileGroup) -> bool {
        let is_hidden = can_be_occluded && occlusion.hides::<S>(&self.visibility.shader.planes, group);
        self.counters.groups_occluded += u64::from(is_hidden);
        !is_hidden
    }

    #[inline]
    fn prefetch(&mut self, group: &TileGroup) {
        let GroupSource { plan, payload, draw, .. } = self.sources[group.source as usize];
        if let Some(stage) = plan.pipeline().mesh_stage().filter(|_| group.stored_in == u32::MAX) {
            self.visibility.shader.draw = draw;
            stage.shader.prefetch(&*plan.geometry, payload, group.item);
        }
    }

    /// A further sweep comes with the pixels that it needs.
    #[inline(always)]
    fn draw_group<S: Lanes>(&mut self, group: &TileGroup, sweep: Option<(Sweep, PixelRect)>) {
        let source = self.sources[group.source as usize];
        let is_full = self.memory.arena.is_full() || self.visibility.slots.len() == SLOTS;
        if is_full || self.projection.as_ref().is_some_and(|(draw, _)| *draw != source.draw) {
            self.draw_backlog::<S>(&source);
        }
        if is_full {
            self.flush::<S>(source.plan.breaks_ties());
            self.counters.partial_renders += 1;
        }
        let Self { round, memory, visibility, progress, .. } = self;
        let plan = source.plan;
        let WorkerMemory { unused_ids, arena, raster, immediate, row, output, marks, repeats, .. } = &mut **memory;
        visibility.shader.draw = source.draw;
        let mut mesh = match (round.segments.get(group.stored_in as usize), plan.pipeline().mesh_stage()) {
            (None, Some(stage)) => {
                round.program.mark(source.draw, Stage::Mesh);
                stage.shader.run(
                    Level::of::<S>(),
                    &*plan.geometry,
                    source.payload,
                    GroupId::bounded(group.item),
                    output,
                );
                self.counters.mesh_invocations += 1;
                self.counters.mesh_vertices += output.mesh().vertex_count as u64;
                output.mesh()
            }
            (segment, _) => {
                let segment = segment.expect("the meshes of a vertex draw are stored");
                Mesh::stored(&plan.layout, &segment.meshes[group.item as usize..])
            }
        };
        round.program.mark(source.draw, Stage::Raster);
        if mesh.vertex_count == 0 {
            return;
        }
        let position = progress.groups + u64::from(group.position);
        if marks.is_crowded() {
            mesh = repeats.remove(&mesh, &source, position);
        }
        let (_, projection) = match &mut self.projection {
            Some(cached) if cached.0 == source.draw => cached,
            stale => {
                let window = sweep.map(|(_, window)| window);
                stale.insert((
                    source.draw,
                    Projection::new(plan, &round.program.layout, &visibility.shader.planes, window),
                ))
            }
        };
        visibility.shader.invalidate();
        let old_slot = self.slots[group.source as usize];
        let slot = old_slot.map_or_else(|| visibility.add_slot(source), usize::from);
        arena.open(&mesh, &plan.layout, slot, position);

        let size = group.size();
        let (rasterized, has_won) = if let Some((sweep, _)) = sweep {
            let planes = &visibility.shader.planes;
            let sink = SweepSink::new(sweep, &source, marks, (&planes.depth, &mut visibility.ids), planes.samples);
            let rasterizer = &mut Rasterizer { memory: raster, projection, arena, sink, rasterized: 0 };
            draw_again::<S>(rasterizer, &mesh, &source, size)
        } else if plan.is_opaque {
            let sink = OpaqueSink::new(visibility, (&progress.ranks, marks), unused_ids, plan, projection);
            let rasterizer = &mut Rasterizer { memory: raster, projection, arena, sink, rasterized: 0 };
            draw_opaque::<S>(rasterizer, &mesh, &source, size)
        } else {
            let sink = OrderedSink { source, visibility, immediate, row, has_won: false };
            let rasterizer = &mut Rasterizer { memory: raster, projection, arena, sink, rasterized: 0 };
            draw_ordered::<S>(rasterizer, &mesh, &source, size)
        };
        self.counters.primitives += mesh.primitive_count as u64;
        self.counters.primitives_culled += (mesh.primitive_count - raster.kept_count()) as u64;
        self.counters.primitives_rasterized += rasterized as u64;
        if has_won {
            visibility.pending |= plan.written;
            self.slots[group.source as usize] = Some(slot as u16);
        } else {
            arena.roll_back();
            visibility.slots.truncate(visibility.slots.len() - usize::from(old_slot.is_none()));
        }
    }
}

/// Returns how many primitives were rasterised, and whether ids refer to the group.
#[shader]
#[inline(never)]
fn draw_opaque<S: Lanes>(
    rasterizer: &mut Rasterizer<'_, OpaqueSink<'_>>,
    mesh: &Mesh<'_>,
    source: &GroupSource<'_>,
    size: [usize; 2],
) -> (usize, bool) {
    let has_backlog = rasterizer.draw::<S>(mesh, &source.plan.layout, size);
    if has_backlog && source.plan.written == 0 {
        rasterizer.draw_backlog::<S>();
    }
    let has_won = (rasterizer.sink.has_won() || has_backlog) && source.plan.written != 0;
    if has_won {
        rasterizer.arena.keep_data::<S>(mesh, &source.plan.layout);
    }
    (rasterizer.rasterized, has_won)
}

#[shader]
#[inline(never)]
fn draw_again<S: Lanes>(
    rasterizer: &mut Rasterizer<'_, SweepSink<'_>>,
    mesh: &Mesh<'_>,
    source: &GroupSource<'_>,
    size: [usize; 2],
) -> (usize, bool) {
    rasterizer.draw::<S>(mesh, &source.plan.layout, size);
    if rasterizer.sink.has_won {
        rasterizer.arena.keep_data::<S>(mesh, &source.plan.layout);
    }
    (rasterizer.rasterized, rasterizer.sink.has_won)
}

#[shader]
#[inline(never)]
fn draw_ordered<S: Lanes>(
    rasterizer: &mut Rasterizer<'_, OrderedSink<'_, '_>>,
    mesh: &Mesh<'_>,
    source: &GroupSource<'_>,
    size: [usize; 2],
) -> (usize, bool) {
    rasterizer.arena.keep_data::<S>(mesh, &source.plan.layout);
    rasterizer.draw::<S>(mesh, &source.plan.layout, size);
    let Rasterizer { sink, arena, .. } = rasterizer;
    sink.immediate.drain::<S>(arena.cells(), source, sink.visibility);
    (rasterizer.rasterized, rasterizer.sink.has_won)
}
