//! The scenes that need no download. The first two have the sizes of those in NVIDIA's CAD meshlet sample.

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result};
use glam::{DAffine3, DQuat, DVec3};
use smalti_formats::{Image, Instance, Material, Model, Texture};

use super::{BenchCamera, BenchScene, glb, orbit, shapes};

#[derive(Clone, Copy)]
pub enum GeneratedScene {
    /// 32 dense stones in full view, whose triangles are smaller than a pixel.
    Scan,
    /// 361 gearboxes, seen from among them: slivers, hidden parts, and most out of view.
    Cad,
    /// One gearbox.
    Part,
    /// 2,000 boxes that overlap.
    Fill,
    /// A stone with maps of colour, normals and roughness.
    Textured,
}

impl GeneratedScene {
    /// Writes it as a GLB file with its cameras.
    pub fn write(self, folder: &Path) -> Result<BenchScene> {
        let (name, (model, cameras)) = match self {
            Self::Scan => ("scan", scan()),
            Self::Cad => ("cad", (gearboxes(9)?, orbit(2.4, 22.0, 360.0, 15.0))),
            Self::Part => ("part", (gearboxes(0)?, orbit(1.8, 25.0, 360.0, 1.0))),
            Self::Fill => ("fill", fill()),
            Self::Textured => ("textured", textured()),
        };
        let path = folder.join(format!("{name}.glb"));
        let bytes = glb::encode(&model, &cameras)?;
        std::fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
        BenchScene::new(&path, folder, cameras)
    }
}

fn material([red, green, blue]: [f32; 3]) -> Material {
    let mut material = Material::default();
    material.base_color = [red, green, blue, 1.0];
    material
}

fn instance(mesh: usize, scale: DVec3, turn: f64, place: DVec3) -> Instance {
    let world_from_mesh = DAffine3::from_scale_rotation_translation(scale, DQuat::from_rotation_y(turn), place);
    Instance::new(mesh, world_from_mesh)
}

fn scan() -> (Model, Vec<BenchCamera>) {
    let place = |at: u32| DVec3::new(f64::from(at % 6) - 2.5, 2.5 - f64::from(at / 6), 0.0) * 2.3;
    let instances = (0..32).map(|at| instance(0, DVec3::ONE, f64::from(at), place(at))).collect();
    let meshes = vec![shapes::stone(300)];
    let materials = vec![material([0.7, 0.65, 0.55])];
    (Model::new(meshes, instances, materials), orbit(21.0, 0.0, 30.0, 10.0))
}

/// The sample model, one unit long, with this many rings of copies around it.
fn gearboxes(rings: i32) -> Result<Model> {
    let mut model = smalti_formats::load(crate::workspace_root().join("assets/gearbox.glb"), &Default::default())?;
    let bounds = model.bounds().context("the sample model is empty")?;
    let fit = DAffine3::from_scale(DVec3::splat((bounds.max - bounds.min).max_element().recip()))
        * DAffine3::from_translation(-bounds.min.midpoint(bounds.max));
    let parts = std::mem::take(&mut model.instances);
    for (x, z) in (-rings..=rings).flat_map(|x| (-rings..=rings).map(move |z| (f64::from(x), f64::from(z)))) {
        let copy = instance(0, DVec3::ONE, x + 3.0 * z, DVec3::new(x, 0.0, z) * 1.15).world_from_mesh * fit;
        let place = |part: &Instance| {
            let mut part = part.clone();
            part.world_from_mesh = copy * part.world_from_mesh;
            part
        };
        model.instances.extend(parts.iter().map(place));
    }
    Ok(model)
}

fn fill() -> (Model, Vec<BenchCamera>) {
    const COLORS: usize = 12;
    let mut random = fastrand::Rng::with_seed(5);
    let mut vector = || DVec3::from_array([(); 3].map(|()| random.f64()));
    let materials = (0..COLORS).map(|_| material((0.15 + 0.8 * vector()).as_vec3().into())).collect();
    let mut meshes = vec![shapes::cube(); COLORS];
    meshes.iter_mut().zip(0..).for_each(|(mesh, material)| mesh.material = material);
    let place = |at| instance(at % COLORS, 0.03 + 0.14 * vector(), TAU * vector().x, 2.0 * vector() - 1.0);
    let instances = (0..2000).map(place).collect();
    (Model::new(meshes, instances, materials), orbit(3.6, 25.0, 360.0, 2.1))
}

fn textured() -> (Model, Vec<BenchCamera>) {
    const SIDE: u32 = 1024;
    // Each map is a function of a wave across and a wave down, both from -1 to 1.
    let map = |texel: fn(f64, f64) -> DVec3| {
        let wave = |at: u32| (f64::from(at) / f64::from(SIDE) * 12.0 * TAU).sin();
        let bytes = |at: u32| texel(wave(at % SIDE), wave(at / SIDE)).extend(1.0).to_array().map(|c| (255.0 * c) as u8);
        Image::new(SIDE, SIDE, (0..SIDE * SIDE).flat_map(bytes).collect())
    };
    let images = vec![
        map(|x, y| if x * y > 0.0 { DVec3::new(0.9, 0.7, 0.3) } else { DVec3::new(0.1, 0.35, 0.6) }),
        map(|x, y| DVec3::new(0.3 * x, 0.3 * y, 1.0).normalize() * 0.5 + 0.5),
        map(|x, y| DVec3::new(1.0, 0.45 + 0.2 * x, if x * y > 0.0 { 1.0 } else { 0.0 })),
    ];
    let mut material = Material::default();
    [material.base_color_texture, material.normal_texture, material.metallic_roughness_texture] =
        [0, 1, 2].map(|image| Some(Texture::new(image)));
    material.metallic = 1.0;
    material.roughness = 1.0;
    let meshes = vec![shapes::textured_stone(40)];
    let instances = vec![Instance::default()];
    let mut model = Model::new(meshes, instances, vec![material]);
    model.images = images;
    (model, orbit(3.6, 20.0, 360.0, 1.3))
}
