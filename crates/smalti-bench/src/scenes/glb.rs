//! Writes what the generated scenes use of a model as binary glTF: single-sided triangles with square textures.

use anyhow::Result;
use glam::{DAffine3, DMat4, Vec3};
use serde_json::{Value, json};
use smalti_formats::{Image, Material, Mesh, Model, Texture};

use super::BenchCamera;
use crate::picture::SquarePicture;

const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const LINEAR: u32 = 9729;
const LINEAR_MIPMAP_LINEAR: u32 = 9987;

#[derive(Default)]
struct GlbBuilder {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

pub fn encode(model: &Model, cameras: &[BenchCamera]) -> Result<Vec<u8>> {
    let mut binary = GlbBuilder::default();
    let node =
        |key: &str, index: usize, pose: DAffine3| json!({ key: index, "matrix": DMat4::from(pose).to_cols_array() });
    let parts = model.instances.iter().map(|instance| node("mesh", instance.mesh, instance.world_from_mesh));
    let views = cameras.iter().enumerate().map(|(index, camera)| node("camera", index, camera.world_from_camera));
    let nodes: Vec<_> = parts.chain(views).collect();
    let lens = |&BenchCamera { y_fov, near, far, .. }: &BenchCamera| json!({ "type": "perspective", "perspective": { "yfov": y_fov, "znear": near, "zfar": far } });
    let mut document = json!({
        "asset": { "version": "2.0" },
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "cameras": Vec::from_iter(cameras.iter().map(lens)),
        "meshes": Vec::from_iter(model.meshes.iter().map(|mesh| binary.mesh(mesh))),
        "materials": Vec::from_iter(model.materials.iter().map(material)),
    });
    if !model.images.is_empty() {
        document["images"] = model.images.iter().map(|image| binary.image(image)).collect::<Result<_>>()?;
        document["textures"] = (0..model.images.len()).map(|image| json!({ "source": image, "sampler": 0 })).collect();
        document["samplers"] = json!([{ "magFilter": LINEAR, "minFilter": LINEAR_MIPMAP_LINEAR }]);
    }
    document["buffers"] = json!([{ "byteLength": binary.bytes.len() }]);
    for (key, list) in [("nodes", nodes), ("bufferViews", binary.views), ("accessors", binary.accessors)] {
        document[key] = list.into();
    }

    let mut text = serde_json::to_vec(&document)?;
    text.resize(text.len().next_multiple_of(4), b' ');
    let mut file = [*b"glTF", 2u32.to_le_bytes(), [0; 4]].concat();
    for (kind, chunk) in [(b"JSON", text), (b"BIN\0", binary.bytes)] {
        file.extend([&u32::try_from(chunk.len())?.to_le_bytes()[..], kind, &chunk].concat());
    }
    let length = u32::try_from(file.len())?;
    file[8..12].copy_from_slice(&length.to_le_bytes());
    Ok(file)
}

fn material(material: &Material) -> Value {
    let set = |to: &mut Value, key: &str, texture: &Option<Texture>| {
        texture.iter().for_each(|texture| to[key] = json!({ "index": texture.image }));
    };
    let Material { base_color, metallic, roughness, .. } = material;
    let mut factors =
        json!({ "baseColorFactor": base_color, "metallicFactor": metallic, "roughnessFactor": roughness });
    set(&mut factors, "baseColorTexture", &material.base_color_texture);
    set(&mut factors, "metallicRoughnessTexture", &material.metallic_roughness_texture);
    let mut entry = json!({ "pbrMetallicRoughness": factors });
    set(&mut entry, "normalTexture", &material.normal_texture);
    entry
}

impl GlbBuilder {
    fn mesh(&mut self, mesh: &Mesh) -> Value {
        let position = self.accessor(&mesh.positions, "VEC3", FLOAT);
        let points = mesh.positions.iter().copied().map(Vec3::from);
        self.accessors[position]["min"] = json!(points.clone().fold(Vec3::MAX, Vec3::min).to_array());
        self.accessors[position]["max"] = json!(points.fold(Vec3::MIN, Vec3::max).to_array());
        let mut attributes = json!({ "POSITION": position });
        if let Some(normals) = &mesh.normals {
            attributes["NORMAL"] = self.accessor(normals, "VEC3", FLOAT).into();
        }
        if let Some(uvs) = &mesh.uvs[0] {
            attributes["TEXCOORD_0"] = self.accessor(uvs, "VEC2", FLOAT).into();
        }
        let indices = self.accessor(&mesh.indices, "SCALAR", UNSIGNED_INT);
        json!({ "primitives": [{ "attributes": attributes, "indices": indices, "material": mesh.material }] })
    }

    fn image(&mut self, image: &Image) -> Result<Value> {
        let picture = SquarePicture { side: image.width, pixels: image.rgba.as_chunks().0.to_vec() };
        Ok(json!({ "bufferView": self.view(&picture.to_png()?), "mimeType": "image/png" }))
    }

    fn accessor<T: bytemuck::Pod>(&mut self, values: &[T], shape: &str, component: u32) -> usize {
        let view = self.view(bytemuck::cast_slice(values));
        self.accessors
            .push(json!({ "bufferView": view, "type": shape, "componentType": component, "count": values.len() }));
        self.accessors.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len() }));
        self.bytes.extend(bytes.iter().chain(&[0; 3][..bytes.len().wrapping_neg() % 4]));
        self.views.len() - 1
    }
}
