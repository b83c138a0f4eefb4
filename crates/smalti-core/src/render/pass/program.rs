//! From an encoder's commands to the flat list of draws that a pass runs.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::draw_state::Snapshot;
use super::plan::Binder;
use super::{DrawCommand, PassLayout, Plan};
use crate::command::Site;
use crate::error::{Name, Result};
use crate::probe::Stage;
use crate::render::tiling::DrawSplit;
use crate::resource::Binding;
use crate::resource::storage::Region;
use crate::{Grid, TilePipeline, limits};

#[derive(Clone)]
pub(crate) struct Command {
    /// The pass and its debug groups.
    pub place: Arc<Name>,
    pub site: Site,
    pub action: CommandKind,
}

#[derive(Clone)]
pub(crate) enum CommandKind {
    Draw(Arc<Snapshot>, DrawCall),
    MeshIndirect(Arc<Snapshot>, Region),
    Commands(Vec<Arc<Snapshot>>, Region),
    Tile(TilePipeline, Option<Binding>),
}

#[derive(Clone, Copy)]
pub(crate) enum DrawCall {
    Mesh { grid: Grid, first: [u32; 2] },
    Vertices(VertexCall),
}

#[derive(Clone, Copy)]
pub(crate) struct VertexCall {
    pub count: u32,
    pub instances: u32,
    pub first: u32,
    pub base_vertex: i32,
    pub first_instance: u32,
}

impl VertexCall {
    pub(super) fn new(range: Range<u32>, base_vertex: i32, instances: Range<u32>) -> Self {
        let count = range.len() as u32;
        let first = range.start;
        let first_instance = instances.start;
        Self { count, instances: instances.len() as u32, first, base_vertex, first_instance }
    }

    pub(super) fn check(&self, state: &Snapshot, name: &Name) -> Result<()> {
        let end = u64::from(self.first) + u64::from(self.count);
        let indices = state.indices.as_ref().filter(|_| self.count > 0);
        indices.map_or(Ok(()), |indices| name.at_most("the end of the draw in the index buffer", end, indices.len()))
    }
}

pub(crate) struct Draw {
    place: Arc<Name>,
    /// Among the encoder's commands.
    pub command: usize,
    pub plan: usize,
    pub call: DrawCall,
    /// Where a vertex draw is cut into meshes.
    pub split: DrawSplit,
    /// Its groups among those of the whole pass.
    pub groups: Range<u64>,
    /// Draws with the same number are sorted together.
    pub run: u32,
}

pub(crate) struct TileDispatch {
    pub name: Name,
    pub command: usize,
    /// The first draw that follows it.
    pub next_draw: usize,
    pub pipeline: TilePipeline,
    pub binding: Option<Binding>,
}

pub(crate) struct Program {
    pub layout: Arc<PassLayout>,
    pub plans: Vec<Plan>,
    pub draws: Vec<Draw>,
    pub dispatches: Vec<TileDispatch>,
}

impl Program {
    /// Reads the indirect buffers, and takes the resources of the geometry stages.
    pub(super) fn new(layout: Arc<PassLayout>, commands: Vec<Command>) -> Result<Self> {
        let program = Self { layout, plans: Vec::new(), draws: Vec::new(), dispatches: Vec::new() };
        let mut builder = ProgramBuilder { program, binder: Binder::default(), plans: HashMap::new(), command: 0 };
        for command in commands {
            builder.add(command)?;
            builder.command += 1;
        }
        Ok(builder.program)
    }

    #[inline(always)]
    pub fn plan_of(&self, draw: usize) -> &Plan {
        &self.plans[self.draws[draw].plan]
    }

    /// Tells the probe of a replay what this thread does from now on.
    #[inline(always)]
    pub fn mark(&self, draw: usize, stage: Stage) {
        if self.layout.probe.measure().is_some() {
            self.layout.probe.mark(Some(self.draws[draw].command), stage);
        }
    }

    pub fn group_count(&self) -> u64 {
        self.draws.last().map_or(0, |draw| draw.groups.end)
    }

    /// The runs that take further sweeps where their surfaces coincide, each with its groups.
    pub fn swept_runs(&self) -> impl Iterator<Item = (u32, Range<u64>)> {
        let runs = self.draws.chunk_by(|a, b| a.run == b.run);
        let swept = runs.filter(|run| self.plans[run[0].plan].swept_tolerance().is_some());
        swept.map(|run| (run[0].run, run[0].groups.start..run[run.len() - 1].groups.end))
    }

    pub fn name_of(&self, draw: usize) -> Name {
        self.draws[draw].place.and(&self.plan_of(draw).pipeline().name)
    }
}

struct ProgramBuilder {
    program: Program,
    binder: Binder,
    /// By the address of their state, which they keep alive.
    plans: HashMap<usize, usize>,
    command: usize,
}

impl ProgramBuilder {
    fn add(&mut self, Command { place, action, .. }: Command) -> Result<()> {
        match action {
            CommandKind::Draw(state, call) => self.add_draw(&place, &state, call),
            CommandKind::MeshIndirect(state, grid) => {
                self.add_draw(&place, &state, DrawCall::Mesh { grid: Grid(grid.read()[0]), first: [0; 2] })
            }
            CommandKind::Commands(states, commands) => {
                let commands = commands.read::<DrawCommand>();
                let mut drawn = commands.iter().enumerate().filter(|(_, one)| one.count > 0 && one.instances > 0);
                drawn.try_for_each(|(index, command)| {
                    let state = states.get(command.state as usize).ok_or_else(|| {
                        place.invalid(format!("command {index} uses state {}, of {}", command.state, states.len()))
                    })?;
                    self.add_draw(&place, state, command.call(state.pipeline.mesh_stage().is_some()))
                })
            }
            CommandKind::Tile(pipeline, binding) => {
                let name = place.and(&pipeline.name);
                let next_draw = self.program.draws.len();
                self.program.dispatches.push(TileDispatch {
                    name,
                    command: self.command,
                    next_draw,
                    pipeline,
                    binding,
                });
                Ok(())
            }
        }
    }

    fn add_draw(&mut self, place: &Arc<Name>, state: &Arc<Snapshot>, call: DrawCall) -> Result<()> {
        let Program { layout, plans, draws, dispatches } = &mut self.program;
        let plan = *self.plans.entry(Arc::as_ptr(state).addr()).or_insert_with(|| {
            plans.push(Plan::new(state.clone(), layout, &mut self.binder));
            plans.len() - 1
        });
        let (count, split) = match &call {
            DrawCall::Mesh { grid, .. } => (grid.count(), DrawSplit::default()),
            DrawCall::Vertices(call) => {
                call.check(state, place)?;
                let split = DrawSplit::new(&plans[plan], call);
                (u64::from(split.meshes) * u64::from(call.instances), split)
            }
        };
        place.at_most("the number of groups in a draw", count, limits::GRID_GROUPS)?;
        let follows_dispatch = dispatches.last().is_some_and(|dispatch| dispatch.next_draw == draws.len());
        let (start, run) = draws.last().map_or((0, 0), |last| {
            let goes_on = !follows_dispatch && plans[last.plan].shares_run_with(&plans[plan]);
            (last.groups.end, last.run + u32::from(!goes_on))
        });
        if count > 0 {
            draws.push(Draw {
                place: place.clone(),
                command: self.command,
                plan,
                call,
                split,
                groups: start..start + count,
                run,
            });
        }
        Ok(())
    }
}
