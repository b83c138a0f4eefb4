//! The models that the goldens show. Only `libm`'s functions shape them, so they have the same bits on every machine.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use smalti::formats::glam::{DAffine3, DVec3, Vec3};
use smalti::formats::{self, AlphaMode, Image, Instance, LoadOptions, Material, Mesh, Model, Texture, Topology};

use crate::case::with;

pub const RED: [f32; 4] = [0.8, 0.1, 0.05, 1.0];
pub const GREEN: [f32; 4] = [0.1, 0.6, 0.15, 1.0];
pub const BLUE: [f32; 4] = [0.05, 0.2, 0.8, 1.0];
pub const YELLOW: [f32; 4] = [0.9, 0.6, 0.1, 1.0];
pub const WHITE: [f32; 4] = [1.0; 4];

/// The sample: 202 instances, with physically based materials.
pub fn gearbox() -> Model {
    const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/gearbox.glb");
    static MODEL: LazyLock<Model> = LazyLock::new(|| formats::load(PATH, &LoadOptions::default()).unwrap());
    MODEL.clone()
}

/// A physically based dielectric, which blends if its alpha is below 1.
pub fn paint(color: [f32; 4]) -> Material {
    with(Material::default(), |material| {
        material.pbr = true;
        material.colored = true;
        material.base_color = color;
        material.roughness = 0.4;
        material.alpha_mode = if color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
    })
}

pub fn translucent([red, green, blue, _]: [f32; 4], alpha: f32) -> Material {
    paint([red, green, blue, alpha])
}

/// Adds one instance of a mesh, as a part of its own.
pub fn add(model: &mut Model, mut mesh: Mesh, material: Material, place: [f64; 3]) {
    let mut instance = Instance::new(model.meshes.len(), DAffine3::from_translation(DVec3::from(place)));
    instance.part = model.instances.len() as u32;
    mesh.material = model.materials.len();
    model.instances.push(instance);
    model.meshes.push(mesh);
    model.materials.push(material);
}

/// Adds a square texture of 32 texels a side, given the texel at each column and row.
pub fn add_texture(model: &mut Model, texel: impl Fn(u32, u32) -> [u8; 4]) -> Option<Texture> {
    model.images.push(Image::new(32, 32, (0..32 * 32).flat_map(|at| texel(at % 32, at / 32)).collect()));
    Some(Texture::new(model.images.len() - 1))
}

pub fn add_checkers(model: &mut Model, even: [u8; 4], odd: [u8; 4]) -> Option<Texture> {
    add_texture(model, |x, y| if (x / 4 + y / 4).is_multiple_of(2) { even } else { odd })
}

/// A sphere with normals and texture coordinates, and twice as many meridians as `rings`.
pub fn sphere(radius: f32, rings: u32) -> Mesh {
    let meridians = 2 * rings;
    let mut normals = Vec::new();
    let mut uvs = Vec::new();
    let mut indices = Vec::new();
    for ring in 0..=rings {
        for meridian in 0..=meridians {
            let u = meridian as f32 / meridians as f32;
            let v = ring as f32 / rings as f32;
            let (sin_around, cos_around) = libm::sincosf(TAU * u);
            let (sin_down, cos_down) = libm::sincosf(PI * v);
            if ring < rings && meridian < meridians {
                let here = normals.len() as u32;
                let below = here + meridians + 1;
                indices.extend([here, below, below + 1, here, below + 1, here + 1]);
            }
            normals.push([-sin_around * sin_down, cos_down, -cos_around * sin_down]);
            uvs.push([2.0 * u, v]);
        }
    }
    let positions = normals.iter().map(|normal| normal.map(|part| part * radius)).collect();
    with(Mesh::new(Topology::Triangles, positions, indices), |mesh| {
        mesh.normals = Some(normals);
        mesh.uvs[0] = Some(uvs);
    })
}

/// A parallelogram around the origin, from half of each of its two sides.
pub fn quad(across: [f32; 3], up: [f32; 3]) -> Mesh {
    let corner = |[x, y]: [f32; 2]| (Vec3::from(across) * x + Vec3::from(up) * y).to_array();
    let positions = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(corner).into();
    with(Mesh::new(Topology::Triangles, positions, vec![0, 1, 2, 0, 2, 3]), |mesh| {
        mesh.uvs[0] = Some(vec![[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
    })
}

/// A box around the origin, without normals. Bits 0, 1 and 2 of a corner's index give its side in x, y and z.
pub fn cuboid(half_size: [f32; 3]) -> Mesh {
    let corner = |index: usize| [0, 1, 2].map(|axis| half_size[axis] * [-1.0, 1.0][(index >> axis) & 1]);
    let faces = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let indices = faces.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect();
    Mesh::new(Topology::Triangles, (0..8).map(corner).collect(), indices)
}

/// Adds a sphere for each material, in rows of three from the top left, to be seen from the front.
pub fn add_swatches(model: &mut Model, materials: impl IntoIterator<Item = Material>) {
    for (index, material) in materials.into_iter().enumerate() {
        let place = [2.1 * (index % 3) as f64, -2.1 * (index / 3) as f64, 0.0];
        add(model, sphere(1.0, 16), material, place);
    }
}

/// A table with a block on it and a ball beside it: hollows, creases, outlines, and room for a shadow.
pub fn still_life() -> Model {
    let mut model = Model::default();
    add(&mut model, cuboid([1.0, 0.08, 0.7]), paint(YELLOW), [0.0, 0.58, 0.0]);
    for x in [-0.8, 0.8] {
        add(&mut model, cuboid([0.1, 0.25, 0.6]), paint(WHITE), [x, 0.25, 0.0]);
    }
    add(&mut model, cuboid([0.35; 3]), paint(WHITE), [-0.4, 1.01, -0.1]);
    add(&mut model, sphere(0.3, 12), paint(RED), [0.25, 0.96, 0.0]);
    add(&mut model, sphere(0.45, 12), paint(BLUE), [1.4, 0.45, -0.2]);
    model
}

/// [`still_life`] behind a translucent pane and a pane with holes.
pub fn still_life_with_panes() -> Model {
    let mut model = still_life();
    add(&mut model, quad([0.5, 0.0, 0.0], [0.0, 0.6, 0.0]), translucent(GREEN, 0.5), [0.0, 0.6, 0.9]);
    let grille = with(paint(WHITE), |material| {
        material.base_color_texture = add_checkers(&mut model, [200, 40, 200, 255], [0; 4]);
        material.alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
    });
    add(&mut model, quad([0.5, 0.0, 0.0], [0.0, 0.5, 0.0]), grille, [1.2, 0.5, 0.9]);
    model
}

/// Lines or points along a spiral around the y axis, with vertex colours from blue at the bottom to red at the top.
pub fn spiral(topology: Topology) -> Mesh {
    const VERTICES: u32 = 120;
    let shares = (0..VERTICES).map(|index| index as f32 / VERTICES as f32);
    let position = |share: f32| {
        let (sin, cos) = libm::sincosf(3.0 * TAU * share);
        [cos, 1.4 * share - 0.7, sin]
    };
    let color = |share: f32| [share, 0.1, 1.0 - share, 1.0].map(|part| (part * 65535.0) as u16);
    let indices = match topology {
        Topology::Lines => (1..VERTICES).flat_map(|end| [end - 1, end]).collect(),
        _ => (0..VERTICES).collect(),
    };
    let mut mesh = Mesh::new(topology, shares.clone().map(position).collect(), indices);
    mesh.colors = Some(shares.map(color).collect());
    mesh
}

/// A [`spiral`] around a ball, which hides a part of it.
pub fn spiral_and_ball(topology: Topology) -> Model {
    let mut model = Model::default();
    add(&mut model, spiral(topology), paint(WHITE), [0.0; 3]);
    add(&mut model, sphere(0.6, 12), paint(YELLOW), [0.0; 3]);
    model
}
