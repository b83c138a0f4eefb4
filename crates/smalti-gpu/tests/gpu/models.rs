//! Models that fit the default camera.

use std::f32::consts::{PI, TAU};

use glam::{DAffine3, DVec3, Vec3};
use smalti_formats::{AlphaMode, Image, Instance, Material, Mesh, Model, Topology};

use crate::with;

/// A bumpy ball with a radius near 1, with normals, tangents and both sets of coordinates.
pub fn ball(rings: u32) -> Mesh {
    let around = 2 * rings;
    let grid = (0..=rings).flat_map(|ring| (0..=around).map(move |step| (step, ring)));
    let uvs: Vec<_> = grid.map(|(step, ring)| [step as f32 / around as f32, ring as f32 / rings as f32]).collect();
    let outward = |&[u, v]: &[f32; 2]| {
        Vec3::new((TAU * u).sin() * (PI * v).sin(), (PI * v).cos(), (TAU * u).cos() * (PI * v).sin())
    };
    let point = |direction: Vec3| direction * (1.0 + 0.04 * (7.0 * direction.x).sin() * (5.0 * direction.y).cos());
    let corners = (0..rings).flat_map(|ring| (0..around).map(move |step| ring * (around + 1) + step));
    with(
        Mesh::new(
            Topology::Triangles,
            uvs.iter().map(|uv| point(outward(uv)).into()).collect(),
            corners.flat_map(|at| [at, at + around + 1, at + 1, at + 1, at + around + 1, at + around + 2]).collect(),
        ),
        |mesh| {
            mesh.normals = Some(uvs.iter().map(|uv| outward(uv).into()).collect());
            mesh.tangents = Some(uvs.iter().map(|[u, _]| [(TAU * u).cos(), 0.0, -(TAU * u).sin(), 1.0]).collect());
            mesh.uvs = [Some(uvs.clone()), Some(uvs.iter().map(|[u, v]| [3.0 * v - 1.0, 2.0 * u]).collect())];
        },
    )
}

/// A square from -1 to 1 that faces +z.
pub fn pane() -> Mesh {
    with(
        Mesh::new(
            Topology::Triangles,
            vec![[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]],
            vec![0, 1, 2, 0, 2, 3],
        ),
        |mesh| mesh.uvs = [Some(vec![[-1.0, 2.0], [2.0, 2.0], [2.0, -1.0], [-1.0, -1.0]]), None],
    )
}

/// A ball's vertices as points, or its rings as lines, with neither normals nor coordinates.
pub fn skeleton(topology: Topology, rings: u32) -> Mesh {
    let Mesh { positions, indices, .. } = ball(rings);
    let indices = match topology {
        Topology::Points => (0..positions.len() as u32).collect(),
        _ => indices.chunks(6).flat_map(|quad| [quad[0], quad[2]]).collect(),
    };
    painted(Mesh::new(topology, positions, indices))
}

pub fn painted(mesh: Mesh) -> Mesh {
    let color = |point: &[f32; 3]| [point[0], point[1], point[2], 2.0].map(|part| (32e3 + 25e3 * part) as u16);
    with(mesh, |mesh| mesh.colors = Some(mesh.positions.iter().map(color).collect()))
}

/// Waves of this many periods, other ones in each channel.
pub fn waves(periods: f32) -> Image {
    let (width, height) = (64, 32);
    let texel = |at: u32| {
        let [u, v] = [(at % width) as f32 / width as f32, (at / width) as f32 / height as f32];
        [u, v, u + v, u - 2.0 * v].map(|phase| (140.0 + 115.0 * (TAU * periods * phase).sin()) as u8)
    };
    with(Image::new(width, height, (0..width * height).flat_map(texel).collect()), |image| image.name = "waves".into())
}

pub fn material(color: [f32; 4], adjust: impl FnOnce(&mut Material)) -> Material {
    let mut material = Material::default();
    material.colored = true;
    material.base_color = color;
    material.double_sided = false;
    material.alpha_mode = if color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
    adjust(&mut material);
    material
}

pub fn at(place: [f64; 3], scale: impl Into<DVec3>) -> DAffine3 {
    DAffine3::from_translation(place.into()) * DAffine3::from_scale(scale.into())
}

/// Adds a mesh with a material of its own, and its instances.
pub fn add(model: &mut Model, mesh: Mesh, material: Material, places: impl IntoIterator<Item = DAffine3>) {
    for world_from_mesh in places {
        let part = model.instances.len() as u32;
        model.instances.push(with(Instance::new(model.meshes.len(), world_from_mesh), |instance| instance.part = part));
    }
    model.meshes.push(with(mesh, |mesh| mesh.material = model.materials.len()));
    model.materials.push(material);
}

/// Balls that overlap, of which one is mirrored and one stretched, before a wall that the file gives no colour.
pub fn still_life(rings: u32) -> Model {
    let mut model = Model::default();
    let red = [0.8, 0.2, 0.1, 1.0];
    let white = [1.0; 4];
    let places =
        [at([-1.4, 0.5, 0.0], [1.0; 3]), at([0.2, -0.9, 0.5], [-0.8, 0.8, 0.8]), at([1.7, 0.0, 0.0], [0.5, 1.6, 0.7])];
    add(&mut model, ball(rings), material(red, |_| ()), places);
    add(&mut model, painted(ball(rings / 2)), material(white, |_| ()), [at([0.1, 0.7, -0.3], [0.9; 3])]);
    add(&mut model, pane(), Material::default(), [at([0.0, 0.0, -0.7], [2.3, 1.5, 1.0])]);
    model
}

/// Up to six balls in two rows, each with its material.
pub fn samples(mesh: &Mesh, materials: impl IntoIterator<Item = Material>) -> Model {
    let mut model = with(Model::default(), |model| model.images = vec![waves(2.0), waves(3.0)]);
    for (index, material) in (0..).zip(materials) {
        let place = [1.8 * f64::from(index % 3 - 1), 0.95 - 1.9 * f64::from(index / 3), 0.0];
        add(&mut model, mesh.clone(), material, [at(place, [0.9; 3])]);
    }
    model
}

/// Translucent panes that cut through one another and through an opaque ball, out of order.
pub fn glazing(panes: u32) -> Model {
    let mut model = Model::default();
    let mut random = fastrand::Rng::with_seed(6);
    add(&mut model, ball(12), material([0.9, 0.8, 0.2, 1.0], |_| ()), [at([0.4, 0.0, 0.0], [0.9; 3])]);
    for _ in 0..panes {
        let color = [random.f32(), random.f32(), random.f32(), 0.1 + 0.3 * random.f32()];
        let place = at([random.f64() - 0.5, random.f64() - 0.5, 2.0 * random.f64() - 1.0], [1.6, 1.1, 1.0]);
        let turned = place * DAffine3::from_rotation_y(random.f64() - 0.5) * DAffine3::from_rotation_z(random.f64());
        add(&mut model, pane(), material(color, |_| ()), [turned]);
    }
    model
}
