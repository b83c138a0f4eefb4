//! A frame's commands as plain data. A `usize` that names something is an index into a list of the [`Script`].
//!
//! Captures store it, with the descriptors in it, by the names of its fields and variants. So none may be renamed or
//! removed, and a new field needs `#[serde(default)]`.
#![allow(missing_docs)]

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{
    ColorTarget, CullMode, DepthBias, DepthResolve, DepthStencilDescriptor, FillMode, LoadAction, PrimitiveType,
    RateMapDescriptor, SamplerDescriptor, ScissorRect, TextureDescriptor, VertexLayout, Viewport, Winding,
};

macro_rules! data {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, Serialize, Deserialize)]
        $item
    )*};
}

/// Some bytes of a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Bytes {
    pub resource: usize,
    pub start: usize,
    pub end: usize,
}

data! {
    #[derive(Default)]
    pub struct Script {
        pub resources: Vec<Resource>,
        pub scopes: Vec<Scope>,
        pub bindings: Vec<Vec<Bound>>,
        pub pipelines: Vec<Pipeline>,
        pub states: Vec<State>,
        /// In the order of their commits.
        pub passes: Vec<Pass>,
    }

    pub struct Resource {
        pub label: String,
        pub bytes: usize,
        pub texture: Option<TextureDescriptor>,
        /// The earlier resource that holds the tiles of a sparse texture, whose own bytes are its page table.
        #[serde(default)]
        pub pool: Option<usize>,
    }

    /// A command buffer, an encoder or a debug group. It comes after its parent.
    pub struct Scope {
        pub parent: Option<usize>,
        pub kind: String,
        pub label: String,
    }

    /// Where a command was recorded.
    #[derive(Copy)]
    pub struct Site {
        pub scope: usize,
        /// Among the recording's stacks.
        pub stack: usize,
    }

    /// One thing in a stage's bindings, with the path of fields that leads to it.
    pub struct Bound {
        pub name: String,
        pub value: Value,
    }

    pub enum Value {
        Buffer { bytes: Bytes, element: String, stride: usize, is_writable: bool },
        Texture { resource: usize, levels: Range<u32>, slice: Option<u32>, is_writable: bool },
        Sampler(SamplerDescriptor),
        Constant { element: String, bytes: Vec<u8> },
        RateMap(RateMapDescriptor),
        Arguments { label: String, bindings: usize },
    }

    pub struct Function {
        pub stage: String,
        pub name: String,
        /// Among the recording's shaders, unless it is Rust.
        pub runtime: Option<usize>,
    }

    #[derive(Default)]
    pub struct Pipeline {
        pub label: String,
        pub functions: Vec<Function>,
        pub vertex_layout: Option<VertexLayout>,
        pub colors: Vec<ColorTarget>,
        pub alpha_to_coverage: bool,
        pub effects: Vec<String>,
        /// Whether shading can wait until its fragments prove visible.
        pub is_deferred: bool,
    }

    pub struct Fixed {
        pub primitive_type: PrimitiveType,
        pub cull_mode: CullMode,
        pub front_facing: Winding,
        pub fill_mode: FillMode,
        pub depth_bias: DepthBias,
        pub viewport: Option<Viewport>,
        pub scissor: Option<ScissorRect>,
        pub depth_stencil: DepthStencilDescriptor,
        pub stencil_reference: [u8; 2],
        pub blend_color: [f32; 4],
    }

    #[derive(Default)]
    pub struct State {
        pub pipeline: usize,
        /// For each of the pipeline's functions.
        pub bindings: Vec<Option<usize>>,
        /// Only draws have it.
        pub fixed: Option<Fixed>,
        pub vertex_buffers: Vec<Bytes>,
        /// With the bytes of an index.
        pub indices: Option<(Bytes, usize)>,
    }

    pub enum Call {
        Mesh { groups: [u32; 3] },
        MeshIndirect(Bytes),
        Vertices { vertices: Range<u32>, base_vertex: i32, instances: Range<u32> },
        Commands(Bytes),
        Tile,
        Compute { groups: [u32; 3], threads: [u32; 3] },
        ComputeIndirect(Bytes),
    }

    pub struct Command {
        pub site: Site,
        pub call: Call,
        /// One, except for an indirect command buffer.
        pub states: Vec<usize>,
    }

    #[derive(Copy)]
    pub struct Image {
        pub resource: usize,
        pub level: u32,
        pub slice: u32,
    }

    #[derive(Copy)]
    pub struct Rectangle {
        pub image: Image,
        pub origin: [u32; 2],
        pub size: [u32; 2],
    }

    pub struct Attachment {
        pub image: Image,
        pub load: LoadAction,
        pub clear: Option<[f64; 4]>,
        pub stores: bool,
        pub resolve: Option<Image>,
    }

    pub struct PassOptions {
        pub size: [u32; 2],
        pub samples: u32,
        pub tile_size: u32,
        pub depth_resolve: DepthResolve,
        pub imageblock_bytes: usize,
        pub tile_memory_bytes: usize,
        pub memory_budget: usize,
        pub reorder: bool,
        pub occlusion_culling: bool,
        pub primitive_culling: bool,
        pub rate_map: Option<RateMapDescriptor>,
    }

    pub struct RenderPass {
        pub options: PassOptions,
        /// Colours, then depth, then stencil.
        pub attachments: Vec<Attachment>,
        pub commands: Vec<Command>,
    }

    pub enum Blit {
        CopyBuffer { source: Bytes, target: Bytes },
        FillBuffer { target: Bytes, value: Vec<u8> },
        CopyTexture { source: Rectangle, target: Rectangle },
        CopyBufferToTexture { source: Bytes, bytes_per_row: usize, target: Rectangle },
        CopyTextureToBuffer { source: Rectangle, target: Bytes, bytes_per_row: usize },
        FillTexture { target: Rectangle, value: [f64; 4] },
        GenerateMipmaps { resource: usize },
        MapTiles { target: Rectangle },
        UnmapTiles { target: Rectangle },
    }

    pub enum Work {
        Render(RenderPass),
        Compute { call: Call, state: usize },
        Blit(Blit),
    }

    /// A render pass, a dispatch or a blit.
    pub struct Pass {
        pub site: Site,
        pub work: Work,
    }
}
