//! The render encoder and its state.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bytemuck::Pod;

use super::draw_state::{EncoderState, IndexBuffer, Snapshot};
use super::program::Command;
use super::{IndexType, PassCounters, PassLayout, RecordedPass, RenderPassDescriptor, run};
use crate::command::{Labels, Site, debug_groups};
use crate::error::Result;
use crate::resource::Binding;
use crate::resource::hazards::Uses;
use crate::{
    Bindings, Buffer, CommandBuffer, CullMode, DepthBias, DepthStencilState, FillMode, PrimitiveType, RenderPipeline,
    ScissorRect, Viewport, Winding, limits,
};

/// A render pass that is being recorded: a [`RenderEncoder`] that joins its command buffer when it is dropped.
pub struct RenderPass<'a> {
    commands: &'a mut CommandBuffer,
    encoder: RenderEncoder,
    /// Kept apart from the encoder's, which users can swap for another.
    layout: Arc<PassLayout>,
    counters: PassCounters,
    /// How it began, if it is being captured.
    captured: Option<Box<(Site, RenderPassDescriptor)>>,
}

impl CommandBuffer {
    /// Begins a render pass. Fails if its attachments do not fit one another.
    #[track_caller]
    pub fn render_pass(&mut self, descriptor: &RenderPassDescriptor) -> Result<RenderPass<'_>> {
        let labels = self.labels.inner("render pass", &descriptor.label);
        let layout = Arc::new(PassLayout::new(descriptor, labels.name())?);
        let site = labels.site();
        let captured = self.is_captured().then(|| Box::new((site, descriptor.clone())));
        let mut encoder = RenderEncoder::new(layout.clone(), labels);
        encoder.uses.try_extend(&layout.uses(), encoder.labels.name())?;
        encoder.has_attachments = true;
        Ok(RenderPass { commands: self, encoder, layout, counters: PassCounters::default(), captured })
    }
}

impl RenderPass<'_> {
    /// Where the pass will leave its counters.
    pub fn counters(&self) -> PassCounters {
        self.counters.clone()
    }

    /// Ends the pass, as dropping it does, and returns its [`counters`](Self::counters).
    pub fn end(self) -> PassCounters {
        self.counters()
    }
}

impl Drop for RenderPass<'_> {
    fn drop(&mut self) {
        let empty = self.encoder.sub_encoder();
        let mut encoder = std::mem::replace(&mut self.encoder, empty);
        if encoder.has_attachments && Arc::ptr_eq(&encoder.layout, &self.layout) {
            if let Some((site, descriptor)) = self.captured.as_deref() {
                self.commands.note(site, || RecordedPass::new(&encoder, descriptor, &self.counters));
            }
            self.commands.push(run::schedule(encoder, self.counters.clone()));
        } else {
            let name = encoder.labels.name().clone();
            let error = name.invalid("the pass's encoder was replaced by another");
            self.commands.push_step(name, std::mem::take(&mut encoder.geometry_uses), |_| Err(error));
        }
    }
}

impl Deref for RenderPass<'_> {
    type Target = RenderEncoder;

    fn deref(&self) -> &RenderEncoder {
        &self.encoder
    }
}

impl DerefMut for RenderPass<'_> {
    fn deref_mut(&mut self) -> &mut RenderEncoder {
        &mut self.encoder
    }
}

/// Records draws and tile dispatches. State holds until it is set again; each draw checks it.
pub struct RenderEncoder {
    pub(super) layout: Arc<PassLayout>,
    pub(super) labels: Labels,
    pub(super) settings: EncoderState,
    /// The settings as the last draw saw them, unless they have changed since.
    pub(super) snapshot: Option<Arc<Snapshot>>,
    pub(super) tile_bindings: Option<Binding>,
    pub(super) commands: Vec<Command>,
    pub(super) uses: Uses,
    /// The part of `uses` that tiling needs.
    pub(super) geometry_uses: Uses,
    has_attachments: bool,
}

macro_rules! state {
    ($($(#[$doc:meta])* $name:ident($argument:ident: $kind:ty) $($field:ident).+ = $value:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(&mut self, $argument: $kind) {
            self.change().$($field).+ = $value;
        }
    )*};
}

impl RenderEncoder {
    fn new(layout: Arc<PassLayout>, labels: Labels) -> Self {
        let (settings, snapshot, tile_bindings, commands, uses, geometry_uses) = Default::default();
        Self {
            layout,
            labels,
            settings,
            snapshot,
            tile_bindings,
            commands,
            uses,
            geometry_uses,
            has_attachments: false,
        }
    }

    fn change(&mut self) -> &mut EncoderState {
        self.snapshot = None;
        &mut self.settings
    }

    debug_groups!(labels);

    /// An empty encoder for the same pass, with the default state, that another thread can fill.
    #[doc(alias("parallel_render_encoder", "secondary_command_buffer"))]
    pub fn sub_encoder(&self) -> Self {
        Self::new(self.layout.clone(), self.labels.branch())
    }

    /// Submits the commands of a [`sub_encoder`](Self::sub_encoder) here. This encoder's state stays as it is.
    pub fn append(&mut self, other: Self) -> Result<()> {
        let name = self.labels.name();
        name.require(Arc::ptr_eq(&self.layout, &other.layout), || "the encoder belongs to another pass".into())?;
        self.uses.try_extend(&other.uses, name)?;
        self.geometry_uses.extend(&other.geometry_uses);
        self.commands.extend(other.commands);
        Ok(())
    }

    state! {
        /// Sets the pipeline.
        set_pipeline(pipeline: &RenderPipeline) pipeline = Some(pipeline.0.clone());
        /// Sets the object stage's resources. Their type is its shader's `Bindings`.
        set_object_bindings(bindings: impl Bindings) object = Some(Binding::new(bindings));
        /// Sets the mesh stage's resources.
        set_mesh_bindings(bindings: impl Bindings) mesh = Some(Binding::new(bindings));
        /// Sets the vertex stage's resources.
        set_vertex_bindings(bindings: impl Bindings) vertex = Some(Binding::new(bindings));
        /// Sets the fragment stage's resources.
        set_fragment_bindings(bindings: impl Bindings) fragment = Some(Binding::new(bindings));
        /// Sets how vertex draws join their vertices. The default is triangles.
        set_primitive_type(kind: PrimitiveType) fixed.primitive_type = kind;
        /// Sets the depth and stencil tests. By default there are none.
        set_depth_stencil(state: &DepthStencilState) fixed.depth_stencil = state.clone();
        /// Sets the stencil reference values for the front and the back. The default is 0.
        set_stencil_reference(values: [u8; 2]) fixed.stencil_reference = values;
        /// Sets the colour that some blend factors name. The default is 0.
        set_blend_color(color: [f32; 4]) fixed.blend_color = color;
        /// Sets which triangles are not drawn. By default all are.
        set_cull_mode(mode: CullMode) fixed.raster.cull_mode = mode;
        /// Sets the winding of the triangles that face the viewer. The default is clockwise.
        set_front_facing(winding: Winding) fixed.raster.front_facing = winding;
        /// Sets whether triangles are filled, as they are by default.
        set_fill_mode(mode: FillMode) fixed.raster.fill_mode = mode;
        /// Sets what is added to the depth of triangles. The default is nothing.
        set_depth_bias(bias: DepthBias) fixed.raster.depth_bias = bias;
        /// Sets the pixels that draws may touch. The default is all.
        set_scissor(scissor: ScissorRect) fixed.scissor = Some(scissor);
    }

    /// Sets where clip space lands. The default is the whole pass, with depths from 0 to 1.
    pub fn set_viewport(&mut self, viewport: Viewport) -> Result<()> {
        viewport.check(self.labels.name())?;
        self.change().fixed.viewport = Some(viewport);
        Ok(())
    }

    /// Sets one of the buffers of the pipeline's [`VertexLayout`](crate::VertexLayout).
    pub fn set_vertex_buffer<T: Pod>(&mut self, slot: usize, buffer: &Buffer<T>) -> Result<()> {
        self.labels.name().at_most("the vertex buffer's slot", slot, limits::VERTEX_BUFFERS - 1)?;
        let buffers = &mut self.change().vertex_buffers;
        buffers.resize(buffers.len().max(slot + 1), None);
        buffers[slot] = Some(buffer.region.clone());
        Ok(())
    }

    /// Sets the indices of indexed draws.
    pub fn set_index_buffer<T: IndexType>(&mut self, buffer: &Buffer<T>) {
        self.change().indices = Some(IndexBuffer { region: buffer.region.clone(), index_bytes: size_of::<T>() });
    }

    /// Sets the resources of tile shaders.
    pub fn set_tile_bindings(&mut self, bindings: impl Bindings) {
        self.tile_bindings = Some(Binding::new(bindings));
    }
}
