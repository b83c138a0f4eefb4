//! Render pipelines: shaders and colour targets, checked once.

use std::fmt;
use std::sync::Arc;

use super::{ColorTarget, PrimitiveType, VertexLayout};
use crate::error::{Name, Result};
use crate::render::mesh::MeshLayout;
use crate::render::shader::{DataType, FragmentStage, MeshStage, ObjectStage, VertexStage};
use crate::setters::setters;
use crate::texture::Numbers;
use crate::{Device, FragmentFunction, MeshFunction, ObjectFunction, VertexFunction, limits};

/// The stage that makes primitives.
#[derive(Clone)]
pub(crate) enum Geometry {
    Mesh(MeshStage),
    Vertex(VertexStage, VertexLayout),
}

impl Geometry {
    /// The types of the data of its vertices and of its primitives.
    fn data(&self) -> [DataType; 2] {
        match self {
            Self::Mesh(mesh) => [mesh.vertex.clone(), mesh.primitive.clone()],
            Self::Vertex(stage, _) => [stage.vertex.clone(), DataType::of::<()>()],
        }
    }
}

/// Describes a [`RenderPipeline`].
#[derive(Clone)]
pub struct RenderPipelineDescriptor {
    label: String,
    object: Option<ObjectStage>,
    geometry: Geometry,
    fragment: Option<FragmentStage>,
    colors: Vec<ColorTarget>,
    alpha_to_coverage: bool,
}

impl RenderPipelineDescriptor {
    /// A mesh pipeline. Without an [`object`](Self::object) stage, a draw launches mesh groups itself.
    pub fn mesh(shader: impl MeshFunction) -> Self {
        Self::new(Geometry::Mesh(shader.into_source().0.stage(MeshStage::runtime)))
    }

    /// A classic vertex pipeline. A shader without `Input` takes the default layout.
    pub fn vertex(shader: impl VertexFunction, layout: VertexLayout) -> Self {
        Self::new(Geometry::Vertex(shader.into_source().0.stage(VertexStage::runtime), layout))
    }

    fn new(geometry: Geometry) -> Self {
        Self { label: String::new(), object: None, geometry, fragment: None, colors: vec![], alpha_to_coverage: false }
    }

    /// Puts an object stage before the mesh stage.
    #[must_use]
    pub fn object(self, shader: impl ObjectFunction) -> Self {
        Self { object: Some(shader.into_source().0.stage(ObjectStage::runtime)), ..self }
    }

    /// Adds a fragment stage. Without one, the pipeline draws only depth and stencil.
    #[must_use]
    pub fn fragment(self, shader: impl FragmentFunction) -> Self {
        let [vertex, primitive] = self.geometry.data();
        let stage = shader.into_source().0.stage(|shader| FragmentStage::runtime(shader, [&vertex, &primitive]));
        Self { fragment: Some(stage), ..self }
    }

    /// Says how the fragment shader's next output goes to the pass's next colour attachment. A pass may have more.
    #[must_use]
    pub fn color(mut self, target: impl Into<ColorTarget>) -> Self {
        self.colors.push(target.into());
        self
    }

    setters! {
        /// Whether a fragment covers only as large a share of its samples as the alpha of its first output.
        alpha_to_coverage: bool,
    }

    fn check_geometry(&self, name: &Name) -> Result<()> {
        let payload = &self.object.as_ref().map_or(DataType::of::<()>(), |object| object.payload.clone());
        name.bytes_at_most("payload", payload.bytes, limits::PAYLOAD_BYTES)?;
        if let Some(object) = &self.object {
            object.bindings.check("object", name)?;
            object.threads.check_as_threads(name)?;
        }
        let layout = match &self.geometry {
            Geometry::Mesh(mesh) => {
                mesh.bindings.check("mesh", name)?;
                mesh.check(name)?;
                mesh.payload.check_given(payload, "the mesh stage's payload", name)?;
                mesh.layout
            }
            Geometry::Vertex(stage, layout) => {
                stage.bindings.check("vertex", name)?;
                name.require(self.object.is_none(), || "an object stage needs a mesh stage".into())?;
                layout.check(name, &stage.integer_inputs)?;
                stage.layout
            }
        };
        name.bytes_at_most("the data of a vertex", 4 * layout.vertex_words, limits::ATTRIBUTE_BYTES)?;
        name.bytes_at_most("the data of a primitive", 4 * layout.primitive_words, limits::ATTRIBUTE_BYTES)?;
        name.at_most("the number of clip distances", layout.clip_distances, limits::CLIP_DISTANCES)?;
        self.fragment.as_ref().map_or(Ok(()), |fragment| {
            let [vertex, primitive] = &self.geometry.data();
            fragment.bindings.check("fragment", name)?;
            fragment.payload.check_given(payload, "the fragment stage's payload", name)?;
            fragment.vertex.check_given(vertex, "the fragment stage's vertex", name)?;
            fragment.primitive.check_given(primitive, "the fragment stage's primitive", name)
        })
    }

    fn check_colors(&self, name: &Name) -> Result<()> {
        let outputs = self.fragment.as_ref().map_or(&[][..], |fragment| &fragment.outputs);
        name.at_most("the number of colour targets", self.colors.len(), limits::COLOR_ATTACHMENTS)?;
        name.require(outputs.len() == self.colors.len(), || {
            format!("it has {} colour targets for {} fragment outputs", self.colors.len(), outputs.len())
        })?;
        for (index, (ColorTarget { format, blend, .. }, &output)) in self.colors.iter().zip(outputs).enumerate() {
            name.require(format.is_color() && format.numbers() == output, || {
                format!("colour target {index} is {format:?}, which cannot hold the shader's {output:?} output")
            })?;
            name.require(blend.is_none() || output == Numbers::Float, || {
                format!("colour target {index} is {format:?}, and integers cannot be blended")
            })?;
        }
        name.require(!self.alpha_to_coverage || outputs.first() == Some(&Numbers::Float), || {
            "alpha to coverage needs a first output of floats".into()
        })
    }
}

/// Shaders and colour targets for draws. Clones are cheap.
#[derive(Clone)]
pub struct RenderPipeline(pub(crate) Arc<Pipeline>);

#[derive(Clone)]
pub(crate) struct Pipeline {
    pub name: Name,
    pub object: Option<ObjectStage>,
    pub geometry: Geometry,
    pub fragment: Option<FragmentStage>,
    pub colors: Vec<ColorTarget>,
    pub alpha_to_coverage: bool,
}

impl Pipeline {
    pub fn mesh_layout(&self, primitive_type: PrimitiveType) -> MeshLayout {
        match &self.geometry {
            Geometry::Mesh(mesh) => mesh.layout,
            Geometry::Vertex(vertex, _) => MeshLayout { topology: primitive_type.topology(), ..vertex.layout },
        }
    }

    #[inline]
    pub fn mesh_stage(&self) -> Option<&MeshStage> {
        match &self.geometry {
            Geometry::Mesh(mesh) => Some(mesh),
            Geometry::Vertex(..) => None,
        }
    }
}

impl Device {
    /// Makes a render pipeline. Fails if its stages do not fit one another, its targets or the [`limits`].
    pub fn render_pipeline(&self, descriptor: &RenderPipelineDescriptor) -> Result<RenderPipeline> {
        let kind = if matches!(descriptor.geometry, Geometry::Mesh(_)) { "mesh pipeline" } else { "vertex pipeline" };
        let name = Name::new(kind, &descriptor.label);
        descriptor.check_geometry(&name)?;
        descriptor.check_colors(&name)?;
        let RenderPipelineDescriptor { object, geometry, fragment, colors, alpha_to_coverage, .. } = descriptor.clone();
        Ok(RenderPipeline(Arc::new(Pipeline { name, object, geometry, fragment, colors, alpha_to_coverage })))
    }
}

impl fmt::Debug for RenderPipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.name.0)
    }
}
