//! The JSON document. What may be numerous has a type; materials and the like are looked at as plain values.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::error::{Result, invalid};

macro_rules! objects {
    ($($(#[$more:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $kind:ty),* $(,)? })*) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        $(#[$more])*
        pub struct $name { $($(#[$note])* pub $field: $kind),* }
    )*};
}

pub type Attributes = BTreeMap<String, usize>;

objects! {
    Document {
        asset: Value,
        extensions_used: Value,
        extensions_required: Vec<String>,
        extensions: Value,
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<Buffer>,
        skins: Vec<Skin>,
        animations: Vec<Animation>,
        images: Vec<Image>,
        materials: Vec<Value>,
        textures: Vec<Value>,
        samplers: Vec<Value>,
        cameras: Vec<Value>,
    }
    Scene { nodes: Vec<usize> }
    Node {
        name: String,
        children: Vec<usize>,
        mesh: Option<usize>,
        skin: Option<usize>,
        camera: Option<usize>,
        matrix: Option<Box<[f64; 16]>>,
        translation: Option<[f64; 3]>,
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        weights: Vec<f64>,
        extensions: Value,
    }
    Mesh { name: String, primitives: Vec<Primitive>, weights: Vec<f64> }
    #[derive(PartialEq, Eq, Hash)]
    Primitive {
        attributes: Attributes,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }
    #[derive(PartialEq, Eq, Hash)]
    PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")] draco: Option<Draco>,
        #[serde(rename = "KHR_gaussian_splatting")] splatting: Splatting,
    }
    #[derive(PartialEq, Eq, Hash)]
    Splatting { color_space: Value }
    #[derive(PartialEq, Eq, Hash)]
    Draco { buffer_view: usize, attributes: Attributes }
    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")] shape: String,
        sparse: Option<Box<Sparse>>,
    }
    Sparse { count: usize, indices: SparsePart, values: SparsePart }
    SparsePart { buffer_view: usize, byte_offset: usize, component_type: u32 }
    BufferView { buffer: usize, byte_offset: usize, byte_length: usize, byte_stride: usize, extensions: ViewExtensions }
    ViewExtensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")] meshopt: Option<Box<Meshopt>>,
    }
    Meshopt {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        count: usize,
        mode: String,
        filter: String,
    }
    Buffer { uri: Option<String> }
    Image { name: String, uri: Option<String>, buffer_view: Option<usize> }
    Skin { joints: Vec<usize>, inverse_bind_matrices: Option<usize> }
    Animation { channels: Vec<Channel>, samplers: Vec<AnimationSampler> }
    Channel { sampler: usize, target: ChannelTarget }
    ChannelTarget { node: Option<usize>, path: String }
    AnimationSampler { input: usize, output: usize, interpolation: String }
}

impl Document {
    /// Whether an extension says that the greatest index of a type restarts a primitive.
    pub fn has_primitive_restart(&self) -> bool {
        let used = self.extensions_used.as_array().into_iter().flatten().map(text);
        used.chain(self.extensions_required.iter().map(String::as_str))
            .any(|name| name.ends_with("_mesh_primitive_restart"))
    }
}

/// The entry that an index names.
pub fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| invalid!("there is no {what} {index}; the file has {}", list.len()))
}

pub fn index(value: &Value) -> Option<usize> {
    value.as_f64().filter(|&number| number >= 0.0).map(|number| number as usize)
}

pub fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map(|number| number as f32).filter(|number| number.is_finite()).unwrap_or(default)
}

pub fn numbers<const N: usize>(value: &Value, default: [f32; N]) -> [f32; N] {
    std::array::from_fn(|i| number(&value[i], default[i]))
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
