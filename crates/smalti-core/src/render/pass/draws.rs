//! The render encoder's draws and dispatches.

use std::ops::Range;
use std::sync::Arc;

use super::draw_state::Snapshot;
use super::program::{Command, CommandKind};
use super::{DrawCall, DrawCommand, DrawState, RenderEncoder, VertexCall};
use crate::error::Result;
use crate::resource::Binding;
use crate::resource::hazards::{Mode, Uses};
use crate::resource::storage::Region;
use crate::{Buffer, Grid, TilePipeline};

#[derive(Clone, Copy, PartialEq)]
enum DrawKind {
    Mesh,
    Vertices,
    Indexed,
}

impl RenderEncoder {
    /// Runs a grid of object groups, or of mesh groups if the pipeline has no object stage.
    #[track_caller]
    pub fn draw_mesh(&mut self, groups: impl Into<Grid>) -> Result<()> {
        let state = self.state(DrawKind::Mesh)?;
        let grid = groups.into();
        grid.check_as_groups(self.labels.name())?;
        self.record(CommandKind::Draw(state, DrawCall::Mesh { grid, first: [0; 2] }))
    }

    /// Like [`draw_mesh`](Self::draw_mesh), with the grid that the first element of `groups` holds when the pass starts.
    #[track_caller]
    pub fn draw_mesh_indirect(&mut self, groups: &Buffer<[u32; 3]>) -> Result<()> {
        let state = self.state(DrawKind::Mesh)?;
        self.labels
            .name()
            .require(!groups.is_empty(), || format!("the indirect size, {groups:?}, is empty; it needs one element"))?;
        let grid = self.read_by_tiling(&groups.slice(..1).region)?;
        self.record(CommandKind::MeshIndirect(state, grid))
    }

    /// Draws a range of vertices, once for each of a range of instances.
    #[track_caller]
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) -> Result<()> {
        let state = self.state(DrawKind::Vertices)?;
        self.record(CommandKind::Draw(state, DrawCall::Vertices(VertexCall::new(vertices, 0, instances))))
    }

    /// Draws the vertices that a range of the index buffer names, with `base_vertex` added to each index.
    #[track_caller]
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) -> Result<()> {
        let state = self.state(DrawKind::Indexed)?;
        let call = VertexCall::new(indices, base_vertex, instances);
        call.check(&state, self.labels.name())?;
        self.record(CommandKind::Draw(state, DrawCall::Vertices(call)))
    }

    /// One [`draw`](Self::draw) for each command, as the buffer holds it when the pass starts. `state` must be 0.
    #[track_caller]
    pub fn draw_indirect(&mut self, commands: &Buffer<DrawCommand>) -> Result<()> {
        let state = DrawState(self.state(DrawKind::Vertices)?);
        self.execute_commands(&[state], commands)
    }

    /// Like [`draw_indirect`](Self::draw_indirect), for [`draw_indexed`](Self::draw_indexed).
    #[track_caller]
    pub fn draw_indexed_indirect(&mut self, commands: &Buffer<DrawCommand>) -> Result<()> {
        let state = DrawState(self.state(DrawKind::Indexed)?);
        self.execute_commands(&[state], commands)
    }

    /// Keeps the present state, for commands that draw meshes or plain vertices.
    pub fn save_state(&self) -> Result<DrawState> {
        Ok(DrawState(Arc::new(self.settings.snapshot(false, self.labels.name())?)))
    }

    /// Keeps the present state, for commands that draw indexed vertices.
    pub fn save_indexed_state(&self) -> Result<DrawState> {
        let state = self.settings.snapshot(true, self.labels.name())?;
        self.check_kind(&state, DrawKind::Indexed)?;
        Ok(DrawState(Arc::new(state)))
    }

    /// Runs an indirect command buffer, as it is when the pass starts. Each command picks one of `states`.
    #[track_caller]
    #[doc(alias("indirect_command_buffer", "multi_draw_indirect"))]
    pub fn execute_commands(&mut self, states: &[DrawState], commands: &Buffer<DrawCommand>) -> Result<()> {
        states.iter().try_for_each(|state| self.declare_state(&state.0))?;
        let commands = self.read_by_tiling(&commands.region)?;
        self.record(CommandKind::Commands(states.iter().map(|state| state.0.clone()).collect(), commands))
    }

    /// Runs a tile shader on every tile, with the tile bindings, between the draws before and after this call.
    #[track_caller]
    pub fn dispatch_tile(&mut self, pipeline: &TilePipeline) -> Result<()> {
        let name = self.labels.name().and(&pipeline.name);
        let binding = pipeline.stage.bindings.select(self.tile_bindings.as_ref(), "tile", &name)?;
        binding.iter().try_for_each(|binding| self.uses.try_extend(binding.uses(), &name))?;
        self.record(CommandKind::Tile(pipeline.clone(), binding))
    }

    #[track_caller]
    fn record(&mut self, action: CommandKind) -> Result<()> {
        self.commands.push(Command { place: self.labels.name().clone(), site: self.labels.site(), action });
        Ok(())
    }

    fn state(&mut self, kind: DrawKind) -> Result<Arc<Snapshot>> {
        let is_indexed = kind == DrawKind::Indexed;
        if let Some(state) = self.snapshot.as_ref().filter(|state| state.indices.is_some() == is_indexed) {
            return self.check_kind(state, kind).map(|()| state.clone());
        }
        let state = Arc::new(self.settings.snapshot(is_indexed, self.labels.name())?);
        self.check_kind(&state, kind)?;
        self.declare_state(&state)?;
        Ok(self.snapshot.insert(state).clone())
    }

    fn check_kind(&self, state: &Snapshot, kind: DrawKind) -> Result<()> {
        match (state.pipeline.mesh_stage().is_some(), kind == DrawKind::Mesh) {
            (true, false) => Err("a vertex draw needs a vertex pipeline"),
            (false, true) => Err("a mesh draw needs a mesh pipeline"),
            _ => Ok(()),
        }
        .map_err(|reason| self.labels.name().and(&state.pipeline.name).invalid(reason))
    }

    /// Checks that a state fits the pass, and declares its resources.
    fn declare_state(&mut self, state: &Snapshot) -> Result<()> {
        let name = self.labels.name().and(&state.pipeline.name);
        state.check_fits(&self.layout, &name)?;
        let buffers = state.buffer_uses();
        for uses in state.object.iter().chain(&state.geometry).map(Binding::uses).chain([&buffers]) {
            self.uses.try_extend(uses, &name)?;
            self.geometry_uses.extend(uses);
        }
        state.fragment.iter().try_for_each(|binding| self.uses.try_extend(binding.uses(), &name))
    }

    fn read_by_tiling(&mut self, region: &Region) -> Result<Region> {
        let mut uses = Uses::default();
        uses.add(region, Mode::Read);
        self.uses.try_extend(&uses, self.labels.name())?;
        self.geometry_uses.extend(&uses);
        Ok(region.clone())
    }
}
