//! What every reader produces: plain data, with no trace of the format it came from.

mod fields;
mod material;
mod measure;
mod mesh;
mod up;
mod view;

use std::sync::Arc;

use glam::DAffine3;

pub use material::{
    AlphaMode, Clearcoat, Filter, Image, Material, Sampler, Sheen, Specular, SpecularGlossiness, Texture, Transmission,
    Volume, Wrap,
};
pub use measure::{Bounds, Counts};
pub use mesh::{Mesh, Topology};
pub use up::Up;
pub use view::{Light, LightKind, ModelCamera, Projection};

/// A scene, flattened and posed.
///
/// In a model that a reader returns, every index is in range and every instance's mesh has at least one primitive.
/// In one that is made in memory, measuring passes over an index that is not, and the renderer refuses it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias("SceneGraph"))]
pub struct Model {
    /// Geometry, which instances share.
    pub meshes: Vec<Mesh>,
    /// What is drawn, in the file's order.
    pub instances: Vec<Instance>,
    /// What [`Mesh::material`] refers to.
    pub materials: Vec<Material>,
    /// What [`Texture::image`] refers to.
    pub images: Vec<Image>,
    /// The file's cameras, in node order.
    pub cameras: Vec<ModelCamera>,
    /// The file's punctual lights, in node order.
    pub lights: Vec<Light>,
    /// The direction that points up, by the format's convention. Cameras and the light follow it.
    pub up: Up,
    /// The format that was read; `None` for a model made in memory.
    pub format: Option<Format>,
    /// What was odd but did not prevent reading, one line each, without the model's name.
    pub warnings: Vec<String>,
    /// A texture or a material library was left out for a reason that may pass, such as a permission or a failed
    /// read. One that is missing or corrupt does not count, and a lack of memory is an error.
    #[doc(hidden)]
    pub is_incomplete: bool,
    /// Textures were reduced to keep to [`LoadOptions::max_memory`](crate::LoadOptions::max_memory).
    #[doc(hidden)]
    pub is_reduced: bool,
}

impl Model {
    /// A model with y up, and without pictures, cameras or lights.
    pub fn new(meshes: Vec<Mesh>, instances: Vec<Instance>, materials: Vec<Material>) -> Self {
        Self { meshes, instances, materials, ..Self::default() }
    }
}

/// One placement of a mesh.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// Index into [`Model::meshes`].
    pub mesh: usize,
    /// The name of the node or object, as the file spells it; may be empty.
    pub name: Arc<str>,
    /// The placement. It may mirror, shear or flatten, and is always finite.
    pub world_from_mesh: DAffine3,
    /// Shared by the instances that make up one node or object. Parts count from 0 without gaps, in instance order.
    #[doc(alias("node", "object"))]
    pub part: u32,
    /// The plate of a slicer's project that it stands on, from 1; 0 for none.
    #[doc(hidden)]
    pub plate: u16,
}

impl Instance {
    /// A placement without a name, in part 0.
    pub fn new(mesh: usize, world_from_mesh: DAffine3) -> Self {
        Self { mesh, world_from_mesh, ..Self::default() }
    }
}

/// A model file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// STL, binary or text.
    Stl,
    /// Wavefront OBJ, with MTL.
    Obj,
    /// Stanford PLY, binary or text.
    Ply,
    /// Geomview OFF.
    Off,
    /// 3D Manufacturing Format.
    ThreeMf,
    /// NVIDIA's CAD scene file.
    Csf,
    /// glTF 2.0, as JSON or GLB.
    Gltf,
    /// STEP, which only the Python package reads.
    Step,
}

impl Format {
    /// The format's usual name, such as `glTF`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stl => "STL",
            Self::Obj => "OBJ",
            Self::Ply => "PLY",
            Self::Off => "OFF",
            Self::ThreeMf => "3MF",
            Self::Csf => "CSF",
            Self::Gltf => "glTF",
            Self::Step => "STEP",
        }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
