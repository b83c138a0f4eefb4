//! Whole scenes, for the tests and the benchmark.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, vec3};
use smalti::{Device, TextureKind, Wide};

use super::job::*;
use crate::common::{Camera, Shape, Size, hue};
use crate::skin::{self, Skin};

pub const HAZE: [f64; 4] = [0.55, 0.68, 0.82, 1.0];

fn frame(size: Size, samples: u32, draws: Vec<Draw>) -> Work {
    Work::Render(Frame { size, samples, format: Format::Srgb, background: HAZE, draws })
}

/// The picture of the `fur_wgsl` example, whose density is 14,000.
pub fn fur(device: &Device, size: Size, samples: u32, density: f32) -> Job {
    let Skin { scenery, tiles, .. } = Skin::new(device, skin::knot(), density).unwrap();
    let shape = Shape { vertices: scenery.vertices.to_vec(), indices: scenery.indices.to_vec() };
    let camera = Camera::new([0.5, 2.1, 3.8], [0.0, 1.3, 0.0], 44.0, size);
    let draws = vec![
        Draw { geometry: Geometry::Vertices("place_skin", shape, 1), fragment: "shade_skin", culls_back: false },
        Draw {
            geometry: Geometry::Meshes("grow", "build_ribbons", [tiles.len() as u32, 1]),
            fragment: "shade_hair",
            culls_back: false,
        },
    ];
    Job {
        text: include_str!("../../../../../smalti/examples/fur_wgsl/fur.wgsl").into(),
        resources: vec![Data::Uniform(words(&[camera])), Data::Storage(tiles.read(words))],
        work: frame(size, samples, draws),
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub clip_from_model: [[f32; 4]; 4],
    pub eye: [f32; 4],
    pub tint: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Meshlet {
    pub low: [f32; 3],
    pub first_vertex: u32,
    pub high: [f32; 3],
    pub first_triangle: u32,
    pub axis: [f32; 3],
    pub cutoff: f32,
    /// The numbers of its vertices and its triangles, and padding.
    pub counts: [u32; 4],
}

fn ribbed_torus(u: f32, v: f32) -> Vec3 {
    let thickness = 0.36 + 0.02 * libm::cosf(TAU * (3.0 * v + 12.0 * u));
    let reach = 1.0 + thickness * libm::cosf(TAU * v);
    vec3(reach * libm::sinf(TAU * u), reach * libm::cosf(TAU * u), -thickness * libm::sinf(TAU * v))
}

fn meshlet(patch: &Shape, first_vertex: usize, first_triangle: usize) -> Meshlet {
    let positions: Vec<_> = patch.vertices.iter().map(|vertex| Vec3::from(vertex.position)).collect();
    let normal = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| positions[corner as usize]);
        (b - a).cross(c - a).normalize()
    };
    let normals: Vec<_> = patch.indices.as_chunks().0.iter().map(normal).collect();
    let axis = normals.iter().sum::<Vec3>().normalize();
    let least = normals.iter().fold(1f32, |least, normal| least.min(normal.dot(axis))).max(0.0);
    Meshlet {
        low: positions.iter().fold(Vec3::MAX, |low, &at| low.min(at)).into(),
        high: positions.iter().fold(Vec3::MIN, |high, &at| high.max(at)).into(),
        first_vertex: first_vertex as u32,
        first_triangle: first_triangle as u32,
        axis: axis.into(),
        cutoff: (1.0 - least * least).sqrt(),
        counts: [positions.len() as u32, normals.len() as u32, 0, 0],
    }
}

/// `side` by `side` rings, each of 3 `detail`² meshlets of 98 triangles.
pub fn meshlets(size: Size, samples: u32, side: u32, detail: u32) -> Job {
    let mut meshlets = Vec::new();
    let mut points = Vec::new();
    let mut triangles = Vec::new();
    for index in 0..3 * detail * detail {
        let [column, row, cells] = [index / detail, index % detail, detail].map(|number| number as f32);
        let patch = Shape::surface([7, 7], |u, v| ribbed_torus((column + u) / (3.0 * cells), (row + v) / cells));
        meshlets.push(meshlet(&patch, points.len(), triangles.len()));
        points.extend(patch.vertices.iter().map(|vertex| {
            let [x, y, z] = vertex.position.map(f32::to_bits);
            let [a, b, c] = vertex.normal.map(|part| (part * 127.0) as i8 as u8);
            [x, y, z, u32::from_le_bytes([a, b, c, 0])]
        }));
        triangles.extend(patch.indices.as_chunks().0.iter().map(|[a, b, c]| a | b << 8 | c << 16));
    }
    let camera = Camera::new([1.0, 5.0, 7.0], [0.0, 0.0, -4.0], 42.0, size);
    let instance = |index: u32| {
        let centre = vec3((index % side) as f32 - (side / 2) as f32, 0.0, -((index / side) as f32)) * 3.0;
        Instance {
            clip_from_model: (Mat4::from_cols_array_2d(&camera.clip_from_world) * Mat4::from_translation(centre))
                .to_cols_array_2d(),
            eye: (Vec3::from(camera.eye) - centre).extend(0.0).into(),
            tint: hue(index as f32 * 0.13).extend(0.0).into(),
        }
    };
    let geometry = Geometry::Meshes("cull", "unpack", [meshlets.len().div_ceil(64) as u32, side * side]);
    let instances = Vec::from_iter((0..side * side).map(instance));
    Job {
        text: include_str!("meshlets.wgsl").into(),
        resources: [words(&instances), words(&meshlets), words(&points), triangles].map(Data::Storage).into(),
        work: frame(size, samples, vec![Draw { geometry, fragment: "paint", culls_back: true }]),
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Lighting {
    pub clip_from_world: [[f32; 4]; 4],
    pub eye: [f32; 4],
    /// The position and the colour of each.
    pub lights: [[[f32; 4]; 2]; 4],
}

/// Soft stripes, with the roughness in alpha. Each level samples the same waves, fainter as they grow too fine for it.
fn stripes(level: u32) -> Vec<u8> {
    let side = 512 >> level;
    let strength = 1.0 - (level as f32 / 6.0).min(1.0);
    let texel = |at: u32| {
        let [u, v] = [at % side, at / side].map(|texel| TAU * (texel as f32 + 0.5) / side as f32);
        [4.0 * u, 3.0 * v + u, 5.0 * (u - v), 2.0 * v].map(|phase| (150.0 + 90.0 * strength * libm::sinf(phase)) as u8)
    };
    (0..side * side).flat_map(texel).collect()
}

/// A floor and 25 spheres of 4 `rows`² triangles. The colour of a vertex is its place in the texture.
pub fn lit(size: Size, samples: u32, rows: u32) -> Job {
    let mut shape = Shape::default();
    for index in 0..25 {
        let centre = [(index % 5 - 2) as f32 * 2.4, 1.0, (index / 5) as f32 * -2.4];
        shape.add(Shape::sphere(rows).placed(centre, [1.0; 3]));
    }
    shape.add(Shape::plane(8).placed([0.0; 3], [30.0; 3]));
    let shape = shape.painted(|at| vec3(at.x, at.y - at.z, 0.0) * 0.3);
    let camera = Camera::new([1.0, 5.5, 5.5], [0.0, 0.5, -3.0], 45.0, size);
    let light = |index: usize| {
        let position = vec3(index as f32 * 4.0 - 6.0, 5.0, (index % 2) as f32 * -9.0 + 3.0);
        [position, (hue(index as f32 / 4.0) + 0.8) * 25.0].map(|vector| vector.extend(0.0).into())
    };
    let eye = Vec3::from(camera.eye).extend(0.0).into();
    let lighting = Lighting { clip_from_world: camera.clip_from_world, eye, lights: std::array::from_fn(light) };
    let albedo = Image {
        kind: TextureKind::D2,
        format: Format::Srgb,
        size: [512, 512, 1],
        levels: (0..10).map(stripes).collect(),
    };
    Job {
        text: include_str!("lit.wgsl").into(),
        resources: vec![Data::Uniform(words(&[lighting])), Data::Texture(albedo), Data::Sampler([true, true, false])],
        work: frame(
            size,
            samples,
            vec![Draw { geometry: Geometry::Vertices("place", shape, 1), fragment: "shade", culls_back: true }],
        ),
    }
}

/// 128 bodies for each group.
pub fn bodies(groups: u32) -> Job {
    let mut random = fastrand::Rng::with_seed(1);
    let bodies = words(&Vec::from_iter((0..4 * 128 * groups).map(|_| random.f32())));
    let resources = vec![Data::Storage(vec![0; bodies.len()]), Data::Storage(bodies)];
    Job { text: include_str!("bodies.wgsl").into(), resources, work: Work::Compute([groups, 1, 1]) }
}
