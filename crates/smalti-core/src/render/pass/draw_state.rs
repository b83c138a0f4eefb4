//! All that an encoder has set, as one draw sees it.

use std::fmt;
use std::sync::Arc;

use bytemuck::Pod;

use super::PassLayout;
use crate::error::{Name, Result};
use crate::render::state::{Geometry, Pipeline, RasterState};
use crate::resource::Binding;
use crate::resource::hazards::{Mode, Uses};
use crate::resource::storage::Region;
use crate::{DepthStencilState, Effects, PrimitiveType, ScissorRect, Viewport};

/// The type of an index: `u16` or `u32`.
#[expect(private_bounds, reason = "the private supertrait seals this one")]
pub trait IndexType: Pod + Sealed {}

trait Sealed {}

impl Sealed for u16 {}
impl Sealed for u32 {}
impl IndexType for u16 {}
impl IndexType for u32 {}

#[derive(Clone)]
pub(crate) struct IndexBuffer {
    pub region: Region,
    pub index_bytes: usize,
}

impl IndexBuffer {
    pub fn len(&self) -> usize {
        self.region.bytes.len() / self.index_bytes
    }
}

/// The state that needs no shader.
#[derive(Clone, Default)]
pub(crate) struct FixedState {
    pub primitive_type: PrimitiveType,
    pub raster: RasterState,
    pub viewport: Option<Viewport>,
    pub scissor: Option<ScissorRect>,
    pub depth_stencil: DepthStencilState,
    /// For the front and the back.
    pub stencil_reference: [u8; 2],
    pub blend_color: [f32; 4],
}

/// What an encoder has been told so far.
#[derive(Clone, Default)]
pub(super) struct EncoderState {
    pub pipeline: Option<Arc<Pipeline>>,
    pub fixed: FixedState,
    pub object: Option<Binding>,
    pub mesh: Option<Binding>,
    pub vertex: Option<Binding>,
    pub fragment: Option<Binding>,
    pub vertex_buffers: Vec<Option<Region>>,
    pub indices: Option<IndexBuffer>,
}

/// Settings that fit their pipeline.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub pipeline: Arc<Pipeline>,
    pub fixed: FixedState,
    pub object: Option<Binding>,
    pub geometry: Option<Binding>,
    pub fragment: Option<Binding>,
    pub vertex_buffers: Vec<Region>,
    pub indices: Option<IndexBuffer>,
}

/// A pipeline with its bindings, buffers and all other state, for the commands of
/// [`execute_commands`](crate::RenderEncoder::execute_commands). It works in any pass that its pipeline fits.
#[derive(Clone)]
pub struct DrawState(pub(super) Arc<Snapshot>);

impl fmt::Debug for DrawState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "state of {}", self.0.pipeline.name.0)
    }
}

impl EncoderState {
    pub fn snapshot(&self, is_indexed: bool, pass: &Name) -> Result<Snapshot> {
        let pipeline = self.pipeline.clone().ok_or_else(|| pass.invalid("no pipeline is set"))?;
        let name = &pass.and(&pipeline.name);
        let object = pipeline.object.as_ref().map(|stage| stage.bindings.select(self.object.as_ref(), "object", name));
        let (geometry, buffers) = match &pipeline.geometry {
            Geometry::Mesh(stage) => (stage.bindings.select(self.mesh.as_ref(), "mesh", name)?, 0),
            Geometry::Vertex(stage, layout) => {
                (stage.bindings.select(self.vertex.as_ref(), "vertex", name)?, layout.buffers.len())
            }
        };
        let mut fragment = None;
        if let Some(stage) = &pipeline.fragment {
            fragment = stage.bindings.select(self.fragment.as_ref(), "fragment", name)?;
            let writes = fragment.as_ref().is_some_and(|binding| binding.uses().writes());
            name.require(!writes || stage.effects.has_any(Effects::WRITES), || {
                "the fragment stage has writable bindings, so its EFFECTS must have Effects::WRITES".into()
            })?;
        }
        name.require(!is_indexed || self.indices.is_some(), || "no index buffer is set".into())?;
        Ok(Snapshot {
            fixed: self.fixed.clone(),
            object: object.transpose()?.flatten(),
            geometry,
            fragment,
            vertex_buffers: (0..buffers).map(|slot| self.vertex_buffer(slot, name)).collect::<Result<_>>()?,
            indices: self.indices.clone().filter(|_| is_indexed),
            pipeline,
        })
    }

    fn vertex_buffer(&self, slot: usize, name: &Name) -> Result<Region> {
        let region = self.vertex_buffers.get(slot).cloned().flatten();
        let region = region.ok_or_else(|| name.invalid(format!("vertex buffer {slot} is not set")))?;
        let start = region.bytes.start;
        name.require(start % 4 == 0, || format!("vertex buffer {slot} starts at byte {start}, not a multiple of 4"))?;
        Ok(region)
    }
}

impl Snapshot {
    pub fn check_fits(&self, pass: &PassLayout, name: &Name) -> Result<()> {
        for (index, target) in self.pipeline.colors.iter().enumerate() {
            let wanted = target.format;
            let given = pass.colors.get(index).map(|color| color.format);
            name.require(given == Some(wanted), || match given {
                Some(given) => format!("colour target {index} is {wanted:?}, and the attachment is {given:?}"),
                None => format!("colour target {index} has no attachment"),
            })?;
        }
        let tests = &self.fixed.depth_stencil;
        name.require(pass.depth.is_some() || !tests.uses_depth(), || {
            format!("{} tests or writes depth, and the pass has no depth attachment", tests.name.0)
        })?;
        name.require(pass.stencil.is_some() || tests.stencil.is_none(), || {
            format!("{} has a stencil test, and the pass has no stencil attachment", tests.name.0)
        })
    }

    /// The vertex and index buffers.
    pub fn buffer_uses(&self) -> Uses {
        let mut uses = Uses::default();
        let buffers = self.vertex_buffers.iter().chain(self.indices.as_ref().map(|indices| &indices.region));
        buffers.for_each(|region| uses.add(region, Mode::Read));
        uses
    }
}
