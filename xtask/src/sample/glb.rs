//! Writes an assembly as binary glTF 2.0.

use glam::{DQuat, DVec3, Vec3};
use serde_json::{Value, json};

use super::{
    assembly::{Assembly, Material, Node},
    shading::shade,
};

const UNSIGNED_SHORT: u32 = 5123;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const METRES_PER_MILLIMETRE: f64 = 0.001;

#[derive(Default)]
struct Writer {
    binary: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    nodes: Vec<Value>,
}

pub fn encode(assembly: &Assembly) -> Vec<u8> {
    let mut writer = Writer::default();
    let mut materials = Vec::<Material>::new();
    let mut meshes = Vec::new();
    for part in &assembly.parts {
        if !materials.contains(&part.material) {
            materials.push(part.material);
        }
        let shaded = shade(&part.solid);
        let primitive = json!({
            "attributes": { "NORMAL": writer.vectors(&shaded.normals), "POSITION": writer.vectors(&shaded.positions) },
            "indices": writer.indices(&shaded.indices),
            "material": materials.iter().position(|material| *material == part.material),
        });
        meshes.push(json!({ "name": part.name, "primitives": [primitive] }));
    }
    let root = writer.node(&assembly.root);
    writer.nodes[root]["scale"] = json!(DVec3::splat(METRES_PER_MILLIMETRE).to_array());

    let mut document = json!({
        "asset": { "version": "2.0", "generator": "Smalti: cargo xtask sample" },
        "scene": 0,
        "scenes": [{ "nodes": [root] }],
        "nodes": writer.nodes,
        "meshes": meshes,
        "materials": materials.iter().map(material).collect::<Vec<_>>(),
        "accessors": writer.accessors,
        "bufferViews": writer.views,
        "buffers": [{ "byteLength": writer.binary.len() }],
    });
    // Another crate in the same build may switch on `preserve_order`.
    document.sort_all_objects();
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');

    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + writer.binary.len()), word(text.len()), *b"JSON"];
    [header.as_flattened(), &text, &word(writer.binary.len()), b"BIN\0", &writer.binary].concat()
}

fn material(&Material { name, color: [red, green, blue], metallic, roughness }: &Material) -> Value {
    json!({
        "name": name,
        "pbrMetallicRoughness": {
            "baseColorFactor": [red, green, blue, 1.0],
            "metallicFactor": metallic,
            "roughnessFactor": roughness,
        },
    })
}

impl Writer {
    fn vectors(&mut self, vectors: &[[f32; 3]]) -> usize {
        let extreme =
            |pick: fn(Vec3, Vec3) -> Vec3| vectors.iter().map(|&v| v.into()).reduce(pick).map(|v| v.to_array());
        let accessor = json!({
            "type": "VEC3",
            "componentType": FLOAT,
            "count": vectors.len(),
            "min": extreme(Vec3::min),
            "max": extreme(Vec3::max),
        });
        self.accessor(accessor, ARRAY_BUFFER, vectors.as_flattened().iter().flat_map(|value| value.to_le_bytes()))
    }

    fn indices(&mut self, indices: &[u16]) -> usize {
        let accessor = json!({ "type": "SCALAR", "componentType": UNSIGNED_SHORT, "count": indices.len() });
        self.accessor(accessor, ELEMENT_ARRAY_BUFFER, indices.iter().flat_map(|index| index.to_le_bytes()))
    }

    fn accessor(&mut self, mut accessor: Value, target: u32, bytes: impl Iterator<Item = u8>) -> usize {
        let start = self.binary.len();
        self.binary.extend(bytes);
        accessor["bufferView"] = self.views.len().into();
        self.views.push(
            json!({ "buffer": 0, "byteOffset": start, "byteLength": self.binary.len() - start, "target": target }),
        );
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn node(&mut self, node: &Node) -> usize {
        let rounded = |value: f64| (value * 1e7).round() / 1e7 + 0.0;
        let mut entry = json!({ "name": node.name });
        if let Some(part) = node.part {
            entry["mesh"] = part.into();
        }
        if node.translation != DVec3::ZERO {
            entry["translation"] = json!(node.translation.to_array().map(rounded));
        }
        if node.rotation != DQuat::IDENTITY {
            entry["rotation"] = json!(node.rotation.to_array().map(rounded));
        }
        if !node.children.is_empty() {
            entry["children"] = node.children.iter().map(|child| self.node(child)).collect();
        }
        self.nodes.push(entry);
        self.nodes.len() - 1
    }
}
