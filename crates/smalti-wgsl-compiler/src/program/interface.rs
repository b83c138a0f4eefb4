//! What an entry point takes and gives.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The kind of an entry point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stage {
    /// `@task`, which is Metal's object stage.
    Task,
    /// `@mesh`
    Mesh,
    /// `@vertex`
    Vertex,
    /// `@fragment`
    Fragment,
    /// `@compute`
    #[default]
    Compute,
}

impl Stage {
    /// What the pipeline calls it.
    #[doc(hidden)]
    pub fn in_pipeline(self) -> &'static str {
        match self {
            Self::Task => "object",
            Self::Mesh => "mesh",
            Self::Vertex => "vertex",
            Self::Fragment => "fragment",
            Self::Compute => "compute",
        }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Numbers {
    Float,
    Uint,
    Sint,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Field {
    pub location: u32,
    pub numbers: Numbers,
    pub words: u32,
}

/// The location of `@builtin(primitive_index)` among a mesh's fields.
pub const PRIMITIVE_INDEX: u32 = u32::MAX;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Interface {
    pub name: String,
    pub stage: Stage,
    pub threads: [u32; 3],
    pub payload_words: u32,
    /// What a vertex function fetches, or a fragment function returns. All fields are sorted by location.
    pub external: Vec<Field>,
    pub vertex: Vec<Field>,
    pub primitive: Vec<Field>,
    pub clip_distances: u32,
    pub mesh: Option<MeshPlanes>,
    pub effects: Effects,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Effects {
    pub discards: bool,
    pub writes_depth: bool,
    pub reads_samples: bool,
    pub writes_samples: bool,
    pub fetches_color: bool,
    pub needs_quads: bool,
    pub gives_bounds: bool,
}

/// Where in the scratch memory a mesh function leaves its mesh. A plane has one word of every vertex or primitive.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MeshPlanes {
    pub max_vertices: u32,
    pub max_primitives: u32,
    pub vertex_count: u32,
    pub primitive_count: u32,
    /// The position, the attributes and the clip distances.
    pub vertices: Vec<u32>,
    /// One, two or three.
    pub corners: Vec<u32>,
    pub cull: Option<u32>,
    pub primitives: Vec<u32>,
}

/// A resource that the entry point uses. Instructions count those of each kind from 0, in this order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Binding {
    pub name: String,
    /// Its group and binding; a `var<immediate>` has none.
    pub slot: Option<[u32; 2]>,
    /// Its declaration, for messages.
    pub declared: String,
    pub kind: BindingKind,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum BindingKind {
    /// `stride` is that of an array which is the whole buffer.
    Buffer {
        is_writable: bool,
        min_bytes: u32,
        stride: Option<u32>,
    },
    Texture {
        dimension: Dimension,
        numbers: Numbers,
        is_multisampled: bool,
        is_depth: bool,
    },
    /// The format has WGSL's name, in any case.
    StorageTexture {
        dimension: Dimension,
        format: String,
    },
    Sampler {
        compares: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dimension {
    /// Also a 1D texture, which has one row.
    Plane,
    Array,
    Cube,
    Volume,
}
