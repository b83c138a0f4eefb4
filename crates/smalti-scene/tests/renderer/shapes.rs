//! Models to draw.

use glam::{DAffine3, DQuat, DVec3, Vec3};
use smalti_formats::{AlphaMode, Image, Instance, Material, Mesh, Model, Texture, Topology};

use crate::with;

/// A closed unit sphere of `12 steps²` triangles: a cube, blown up. Its six sides share no vertices.
pub fn sphere(steps: u32) -> Mesh {
    let mut mesh = Mesh::default();
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let first = mesh.positions.len() as u32;
        for (v, u) in (0..=steps).flat_map(|v| (0..=steps).map(move |u| (v, u))) {
            let [along, across] = [u, v].map(|step| (2 * step) as f32 - steps as f32);
            let mut point = Vec3::ZERO;
            point[axis] = sign * steps as f32;
            point[(axis + 1) % 3] = sign * along;
            point[(axis + 2) % 3] = across;
            mesh.positions.push((point.normalize() + 0.0).into());
            let at = first + v * (steps + 1) + u;
            if u < steps && v < steps {
                mesh.indices.extend([at, at + 1, at + steps + 2, at, at + steps + 2, at + steps + 1]);
            }
        }
    }
    with(mesh, |mesh| mesh.normals = Some(mesh.positions.clone()))
}

/// The square from -1 to 1 that faces +z, with a texture's top left at its own.
pub fn square() -> Mesh {
    let corners = vec![[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
    let mut mesh = Mesh::new(Topology::Triangles, corners, vec![0, 1, 2, 0, 2, 3]);
    mesh.uvs = [Some(vec![[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]), None];
    mesh.flat = true;
    mesh
}

pub fn material(base_color: [f32; 4], double_sided: bool) -> Material {
    let mut material = Material::default();
    material.base_color = base_color;
    material.double_sided = double_sided;
    material.colored = true;
    material
}

/// One white, single-sided mesh in each of these places.
pub fn placed(mesh: Mesh, placements: impl IntoIterator<Item = DAffine3>) -> Model {
    let instances = placements.into_iter().map(|world_from_mesh| Instance::new(0, world_from_mesh));
    Model::new(vec![mesh], instances.collect(), vec![material([1.0; 4], false)])
}

pub fn single(mesh: Mesh) -> Model {
    placed(mesh, [DAffine3::IDENTITY])
}

/// Red and green above blue and a clear texel.
pub fn quarters() -> Image {
    let rgba = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 0]].concat();
    Image::new(2, 2, rgba)
}

/// Around the origin: spheres with and without normals, textured and masked squares, lines and points, in mirrored and
/// unevenly scaled places. Many triangles lie exactly on others, within a mesh and across instances.
pub fn jumble() -> Model {
    let mut random = fastrand::Rng::with_seed(1);
    let mut twice = sphere(12);
    let vertices = twice.positions.len();
    twice.positions.extend_from_within(..);
    twice.indices.extend(twice.indices.clone().iter().map(|index| index + vertices as u32));
    twice.colors = Some((0..2 * vertices).map(|_| [random.u16(..), random.u16(..), 0, u16::MAX]).collect());
    let loose = |topology| {
        with(sphere(3), |mesh| {
            mesh.topology = topology;
            mesh.normals = None;
            mesh.material = 1;
        })
    };
    let meshes = vec![
        sphere(24),
        with(twice, |mesh| (mesh.normals, mesh.flat) = (None, true)),
        with(square(), |mesh| mesh.material = 2),
        with(square(), |mesh| mesh.material = 3),
        loose(Topology::Lines),
        loose(Topology::Points),
    ];
    let mut materials = vec![material([0.9, 0.6, 0.3, 1.0], false), material([0.1, 0.3, 0.9, 1.0], true)];
    for alpha_mode in [AlphaMode::Opaque, AlphaMode::Mask { cutoff: 0.5 }] {
        let mut textured = material([1.0; 4], true);
        textured.base_color_texture = Some(Texture::new(0));
        textured.alpha_mode = alpha_mode;
        materials.push(textured);
    }
    let mut instances = Vec::new();
    for index in 0..24 {
        let mut vector = || DVec3::from_array([(); 3].map(|()| 2.0 * random.f64() - 1.0));
        let scale = vector().map(|share| (0.15 + share.abs()).copysign(share));
        let world_from_mesh =
            DAffine3::from_scale_rotation_translation(scale, DQuat::from_scaled_axis(vector() * 3.0), vector() * 2.5);
        let instance = Instance::new(index % meshes.len(), world_from_mesh);
        instances.extend(std::iter::repeat_n(instance, if index < 6 { 2 } else { 1 }));
    }
    with(Model::new(meshes, instances, materials), |model| model.images = vec![quarters()])
}
