//! Writers of the binary containers. The fuzz targets use them too.

use std::io::{Cursor, Write};

use serde_json::{Value, json};

pub const SQUARE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
pub const HALVES: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

pub fn bytes<T: bytemuck::Pod>(values: &[T]) -> Vec<u8> {
    bytemuck::cast_slice(values).to_vec()
}

/// The unit square as a binary STL.
pub fn stl(title: &[u8], count: u32, colors: [u16; 2]) -> Vec<u8> {
    let mut file = title.to_vec();
    file.resize(80, b' ');
    file.extend(count.to_le_bytes());
    for (half, color) in HALVES.iter().zip(colors) {
        file.extend([vec![0; 12], bytes(&half.map(|corner| SQUARE[corner as usize])), bytes(&[color])].concat());
    }
    file
}

pub fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(entries: &[(&str, &[u8])], deflate: bool) -> Vec<u8> {
    let method = if deflate { zip::CompressionMethod::Deflated } else { zip::CompressionMethod::Stored };
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer.start_file(*name, zip::write::SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// One texel wide: red above, blue below.
pub fn picture(format: image::ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image::RgbaImage::from_raw(1, 2, vec![255, 0, 0, 255, 0, 0, 255, 255])
        .unwrap()
        .write_to(&mut file, format)
        .unwrap();
    file.into_inner()
}

pub fn glb(json: &[u8], binary: &[u8]) -> Vec<u8> {
    let mut file = b"glTF\x02\0\0\0\0\0\0\0".to_vec();
    for (kind, content, filler) in [(b"JSON", json, b' '), (b"BIN\0", binary, 0)] {
        let length = content.len().next_multiple_of(4);
        file.extend([&(length as u32).to_le_bytes(), kind, content, &vec![filler; length - content.len()]].concat());
    }
    let length = file.len() as u32;
    file[8..12].copy_from_slice(&length.to_le_bytes());
    file
}

pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Gltf {
    /// The unit square in one node. Accessor 0 has its positions and accessor 1 its indices.
    pub fn square() -> Self {
        let json = json!({
            "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}], "buffers": [{}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}], "accessors": [], "bufferViews": [],
        });
        let mut gltf = Self { json, binary: Vec::new() };
        gltf.floats(&SQUARE);
        gltf.accessor(&bytes(&HALVES), 5125, "SCALAR", 6);
        gltf
    }

    pub fn push(&mut self, list: &str, value: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(value);
        list.len() - 1
    }

    pub fn view(&mut self, content: &[u8]) -> usize {
        let offset = self.binary.len().next_multiple_of(4);
        self.binary.resize(offset, 0);
        self.binary.extend(content);
        self.json["buffers"][0]["byteLength"] = self.binary.len().into();
        self.push("bufferViews", json!({"buffer": 0, "byteOffset": offset, "byteLength": content.len()}))
    }

    pub fn accessor(&mut self, content: &[u8], component: u32, shape: &str, count: usize) -> usize {
        let view = self.view(content);
        self.push("accessors", json!({"bufferView": view, "componentType": component, "type": shape, "count": count}))
    }

    pub fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"].get(N - 1).unwrap_or(&"MAT4");
        self.accessor(&bytes(values.as_flattened()), 5126, shape, values.len())
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn glb(&self) -> Vec<u8> {
        glb(self.json.to_string().as_bytes(), &self.binary)
    }
}

/// A node of a CSF file, with its parts as (active, material, other node).
#[derive(Clone, Default)]
pub struct CsfNode {
    pub x: f32,
    pub parts: Option<[[i32; 3]; 2]>,
    pub children: Vec<i32>,
}

/// A CSF file with a red and a blue material, whose one geometry is the unit square in two parts. The stored world
/// matrices move along y where the local ones move along x. Tables are not aligned.
pub fn csf(version: i32, root: i32, nodes: &[CsfNode]) -> Vec<u8> {
    let mut file = vec![0; 89];
    let mut table = |content: &[u8]| {
        file.extend(content);
        bytes(&[(file.len() - content.len()) as u64])
    };
    let record = |size: usize, fields: &[(usize, Vec<u8>)]| {
        let mut record = vec![0; size];
        fields.iter().for_each(|(at, field)| record[*at..][..field.len()].copy_from_slice(field));
        record
    };
    let positions = table(&bytes(&SQUARE));
    let indices = table(&bytes(&HALVES));
    let parts = table(&bytes(&[[0, 3, 0]; 2]));
    let normals = table(&bytes(&[[0.0f32, 0.0, 1.0]; 4]));
    let counts = bytes(&[2, 4, 6, 0]);
    let geometry =
        record(128, &[(16, bytes(&[1])), (64, counts), (80, positions), (88, normals), (104, indices), (120, parts)]);
    let material = |name: &str, color: [f32; 4]| record(160, &[(0, name.into()), (128, bytes(&color))]);
    let materials = [material("red", [1.0, 0.0, 0.0, 1.0]), material("blue", [0.0, 0.0, 1.0, 1.0])].concat();
    let mut records = Vec::new();
    let mut names = Vec::new();
    for (number, node) in nodes.iter().enumerate() {
        let matrix = |axis: glam::Vec3| bytes(&glam::Mat4::from_translation(axis * node.x).to_cols_array());
        let counts = bytes(&[if node.parts.is_some() { 0 } else { -1 }, 2, node.children.len() as i32]);
        let parts = table(&bytes(&node.parts.unwrap_or_default()));
        let children = table(&bytes(&node.children));
        let local = matrix(glam::Vec3::X);
        let world = matrix(glam::Vec3::Y);
        records.extend(record(160, &[(0, local), (64, world), (128, counts), (144, parts), (152, children)]));
        names.extend(record(152, &[(0, format!("node {number}").into())]));
    }
    let tables = [table(&geometry), table(&materials), table(&records), table(&names)].concat();
    let header = record(88, &[(0, bytes(&[0x5d6a_86f3, version, 1, 0, 1, 2, nodes.len() as i32, root])), (40, tables)]);
    file[..88].copy_from_slice(&header);
    file
}
