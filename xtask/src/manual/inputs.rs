//! The files that the manual's commands read. `docs/testing.md` lists them.

use std::f32::consts::{PI, TAU};
use std::path::Path;
use std::{fs, io};

use glam::Vec3;
use serde_json::{Value, json};

use crate::{sample, workspace_root};

const SAMPLE: &str = "assets/gearbox.glb";
/// The STL files of the folder `parts`, and the part of the gearbox that each holds.
const PARTS: [(&str, &str); 4] =
    [("bolt", "Hex bolt"), ("pinion", "Pinion"), ("ring", "Ring gear"), ("spider", "Spider")];

pub fn write(folder: &Path) -> io::Result<()> {
    fs::create_dir(folder.join("assets"))?;
    fs::copy(workspace_root().join(SAMPLE), folder.join(SAMPLE))?;
    fs::create_dir(folder.join("parts"))?;
    for (file, part) in PARTS {
        fs::write(folder.join(format!("parts/{file}.stl")), stl(&sample::part_triangles(part)))?;
    }
    fs::write(folder.join("points.ply"), point_cloud())?;
    fs::write(folder.join("sunset.hdr"), sunset())?;
    write_material_chart(folder)
}

fn float_bytes(vectors: &[Vec3]) -> impl Iterator<Item = u8> {
    vectors.iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes)
}

/// Binary STL: an 80-byte header and a count, then for each triangle a normal, three corners and two spare bytes.
fn stl(triangles: &[[Vec3; 3]]) -> Vec<u8> {
    let mut file = vec![0; 80];
    file.extend((triangles.len() as u32).to_le_bytes());
    for corners in triangles {
        file.extend([0; 12].into_iter().chain(float_bytes(corners)).chain([0; 2]));
    }
    file
}

/// A torus of points as text PLY, coloured by their place on it.
fn point_cloud() -> String {
    const AROUND: u32 = 90;
    const ACROSS: u32 = 30;
    let mut file = format!("ply\nformat ascii 1.0\nelement vertex {}\n", AROUND * ACROSS);
    file.extend(["x", "y", "z"].map(|axis| format!("property float {axis}\n")));
    file.extend(["red", "green", "blue"].map(|channel| format!("property uchar {channel}\n")));
    file += "end_header\n";
    for index in 0..AROUND * ACROSS {
        let (sin_around, cos_around) = (TAU * (index / ACROSS) as f32 / AROUND as f32).sin_cos();
        let (sin_across, cos_across) = (TAU * (index % ACROSS) as f32 / ACROSS as f32).sin_cos();
        let radius = 2.5 + cos_across;
        let [x, y, z] = [radius * cos_around, sin_across, radius * sin_around];
        let [red, green, blue] = [sin_across, cos_around, -sin_across].map(|wave| (130.0 + 100.0 * wave) as u8);
        file += &format!("{x} {y} {z} {red} {green} {blue}\n");
    }
    file
}

/// glTF's materials, in the order in which `docs/looks.md` names them.
fn chart_materials() -> [Value; 8] {
    let material = |color: [f32; 4], metallic: f32, roughness: f32, extensions: Value| {
        json!({
            "pbrMetallicRoughness": { "baseColorFactor": color, "metallicFactor": metallic, "roughnessFactor": roughness },
            "extensions": extensions,
        })
    };
    let gold = [1.0, 0.7, 0.25, 1.0];
    let red = [0.6, 0.03, 0.02, 1.0];
    let clearcoat = json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1.0 } });
    let sheen = json!({ "KHR_materials_sheen": { "sheenColorFactor": [1.0, 0.6, 0.9], "sheenRoughnessFactor": 0.4 } });
    let glass = json!({ "KHR_materials_transmission": { "transmissionFactor": 1.0 } });
    [
        material(gold, 1.0, 0.1, json!({})),
        material(gold, 1.0, 0.6, json!({})),
        material(red, 0.0, 0.1, json!({})),
        material(red, 0.0, 0.8, json!({})),
        material([0.05, 0.2, 0.7, 1.0], 1.0, 0.6, clearcoat),
        material([0.06, 0.01, 0.1, 1.0], 0.0, 0.8, sheen),
        material([0.55, 0.9, 0.7, 1.0], 0.0, 0.05, glass),
        material([0.9, 0.4, 0.05, 1.0], 0.0, 1.0, json!({ "KHR_materials_unlit": {} })),
    ]
}

/// The triangles of a unit sphere, three corners each. A corner is also its own normal.
fn sphere() -> Vec<Vec3> {
    const RINGS: u32 = 32;
    let corner = |meridian: u32, ring: u32| {
        let (sin_around, cos_around) = (PI * meridian as f32 / RINGS as f32).sin_cos();
        let (sin_down, cos_down) = (PI * ring as f32 / RINGS as f32).sin_cos();
        Vec3::new(sin_around * sin_down, cos_down, cos_around * sin_down)
    };
    let quad = |index: u32| {
        [[0, 0], [0, 1], [1, 1], [0, 0], [1, 1], [1, 0]].map(|[x, y]| corner(index / RINGS + x, index % RINGS + y))
    };
    (0..2 * RINGS * RINGS).flat_map(quad).collect()
}

/// `materials.gltf` and its buffer: a sphere of each material, in two rows of four.
fn write_material_chart(folder: &Path) -> io::Result<()> {
    const FLOAT: u32 = 5126;
    let corners = sphere();
    let buffer: Vec<u8> = float_bytes(&corners).collect();
    let materials = chart_materials();
    let indices = 0..materials.len();
    let mesh = |index| json!({ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 0 }, "material": index }] });
    let node = |index: usize| json!({ "mesh": index, "translation": [2.3 * (index % 4) as f32, -2.3 * (index / 4) as f32, 0] });
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": Vec::from_iter(indices.clone()) }],
        "nodes": Vec::from_iter(indices.clone().map(node)),
        "meshes": Vec::from_iter(indices.map(mesh)),
        "materials": materials,
        "accessors": [{
            "bufferView": 0,
            "type": "VEC3",
            "componentType": FLOAT,
            "count": corners.len(),
            "min": [-1, -1, -1],
            "max": [1, 1, 1],
        }],
        "bufferViews": [{ "buffer": 0, "byteLength": buffer.len() }],
        "buffers": [{ "uri": "materials.bin", "byteLength": buffer.len() }],
    });
    fs::write(folder.join("materials.bin"), buffer)?;
    fs::write(folder.join("materials.gltf"), document.to_string())
}

/// An equirectangular panorama as a Radiance file: a violet sky that turns orange toward the horizon, a low sun, and
/// dark ground.
fn sunset() -> Vec<u8> {
    const WIDTH: usize = 128;
    const HEIGHT: usize = 64;
    let light = |x: usize, y: usize| match [x, y] {
        [4..10, 22..27] => Vec3::new(90.0, 50.0, 20.0),
        [_, 32..HEIGHT] => Vec3::new(0.2, 0.12, 0.08),
        _ => Vec3::new(0.3, 0.35, 0.9).lerp(Vec3::new(2.0, 0.8, 0.3), (y * y) as f32 / 1024.0),
    };
    // RGBE: three mantissas of 8 bits share the exponent of the largest, which is stored with a bias of 128.
    let rgbe = |light: Vec3| {
        let exponent = light.max_element().log2().floor() + 1.0;
        (light * 256.0 / exponent.exp2()).extend(exponent + 128.0).as_u8vec4().to_array()
    };
    let mut file = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {HEIGHT} +X {WIDTH}\n").into_bytes();
    file.extend((0..WIDTH * HEIGHT).flat_map(|at| rgbe(light(at % WIDTH, at / WIDTH))));
    file
}
