//! The looks, run from a compute shader on points that the tests choose.

mod albedo_fit;
mod lights;
mod maps;
mod reflection;

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3};
use smalti::{
    Buffer, ComputeGroup, ComputeShader, Device, DeviceDescriptor, Gradient, InShader, Lanes, SimdLevel, Vec3, Wide,
    WritableBuffer, gather, shader,
};
use smalti_formats::{Image, Light, Material};

use super::*;
use crate::{Camera, Environment, Lens, Settings};

static DEVICES: LazyLock<Vec<Device>> = LazyLock::new(|| {
    SimdLevel::available()
        .into_iter()
        .map(|simd| Device::new(&DeviceDescriptor::default().simd(simd)).unwrap())
        .collect()
});

/// A point at the origin, seen from +z. Its u grows along x and its v against y, as a picture hangs on a wall.
#[derive(Clone, Copy, Debug, Pod, Zeroable, Wide)]
#[repr(C)]
struct Probe {
    normal: [f32; 3],
    side: f32,
    tangent: [f32; 4],
    uv: [f32; 2],
    /// The change of the coordinates in one pixel.
    footprint: [f32; 2],
    material: u32,
}

impl Probe {
    fn facing(normal: [f32; 3]) -> Self {
        Self { normal: glam::Vec3::from(normal).normalize().into(), side: 1.0, footprint: [1e-4; 2], ..Self::zeroed() }
    }

    fn at(uv: [f32; 2]) -> Self {
        Self { uv, ..Self::facing([0.0, 0.0, 1.0]) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Wide)]
#[repr(C)]
struct Shaded {
    color: [f32; 3],
    transmittance: [f32; 3],
    base_color: [f32; 4],
    normal: [f32; 3],
    studio: [f32; 3],
}

struct Prober(Exposure, Recolor);

#[shader]
impl ComputeShader for Prober {
    type Bindings = (Lighting, Materials, Buffer<Probe>, WritableBuffer<Shaded>);
    const THREADS: [u32; 3] = [16, 1, 1];

    fn compute<S: Lanes>(
        &self,
        (lighting, materials, probes, results): &InShader<Self::Bindings>,
        group: &ComputeGroup<S>,
    ) {
        let Self(exposure, recolor) = self;
        for threads in group.threads() {
            let [index, _, _] = threads.position_in_grid();
            let ProbeLanes { normal, side, tangent, uv, footprint, material: number } =
                gather::<S, Probe>(probes, index);
            let uvs = [Uv { at: uv, gradient: Gradient { dx: footprint * [1.0, 0.0], dy: footprint * [0.0, 1.0] } }; 2];
            let shape = Shape {
                position: 0.0.into(),
                position_gradient: Gradient { dx: Vec3::new(1.0, 0.0, 0.0), dy: Vec3::new(0.0, -1.0, 0.0) },
                to_eye: Vec3::new(0.0, 0.0, 1.0),
                normal,
                side,
                tangent,
                scale: 1.0,
            };
            for each in number.reduce_min()..=number.reduce_max() {
                let material = materials.get(each);
                let base_color = material.base_color(1.0.into(), |set| uvs[set], recolor);
                let TranslucentColor { color, transmittance } =
                    exposure.pbr(lighting, material, base_color.xyz(), &uvs, &shape);
                let studio = exposure.studio(base_color.xyz(), normal);
                let normal = material.inputs(&uvs, &shape).normal;
                let shaded = ShadedLanes { color, transmittance, base_color, normal, studio };
                results.scatter(index, shaded, threads.active() & number.eq(each));
            }
        }
    }
}

/// What is shaded. By default the result is linear light, from the built-in room.
#[derive(Clone)]
struct Stage {
    materials: Vec<Material>,
    images: Vec<Image>,
    lights: Vec<Light>,
    settings: Settings,
    panorama: Option<Panorama>,
}

impl Stage {
    fn new(materials: impl Into<Vec<Material>>) -> Self {
        let settings = Settings { hdr: true, ..Settings::default() };
        Self { materials: materials.into(), images: vec![], lights: vec![], settings, panorama: None }
    }

    /// Under an even white sky.
    fn in_furnace(self) -> Self {
        static FURNACE: LazyLock<Panorama> = LazyLock::new(|| panorama([1, 1], |_, _| 1.0));
        Self { panorama: Some(FURNACE.clone()), ..self }
    }

    fn in_the_dark(self) -> Self {
        static DARK: LazyLock<Panorama> = LazyLock::new(|| panorama([1, 1], |_, _| 0.0));
        Self { panorama: Some(DARK.clone()), ..self }
    }

    /// The results, which must have the same bits at every SIMD level.
    fn shade(&self, probes: &[Probe]) -> Vec<Shaded> {
        let shade_on = |device: &Device| -> Result<Vec<Shaded>, crate::Error> {
            let camera = Camera::new(DAffine3::IDENTITY, Lens::Perspective { y_fov: 1.0 }, 0.1, 10.0);
            let mut lights = self.lights.clone();
            Punctual::dim(&mut lights, BoundingSphere::around(None));
            let lighting =
                Lighting::new(device, &camera, self.settings.up.unwrap_or_default(), self.panorama.clone(), &lights)?;
            let model = smalti_formats::Model::new(Vec::new(), Vec::new(), self.materials.clone());
            let (materials, _) = Materials::new(device, &model, self.images.clone())?;
            let prober = Prober(Exposure::new(&self.settings), Recolor::new(self.settings.color, studio::CLAY));
            let results = device.zeroed_buffer("", probes.len())?;
            let mut commands = device.queue().command_buffer("");
            let bindings = (lighting, materials, device.buffer("", probes)?, results.writable());
            Dispatch::new("", prober, bindings, probes.len() as u32).record(device, &mut commands)?;
            commands.commit().wait()?;
            Ok(results.to_vec())
        };
        let first = shade_on(&DEVICES[0]).unwrap();
        DEVICES[1..].iter().for_each(|device| assert!(shade_on(device).unwrap() == first, "{device:?} differs"));
        first
    }

    fn shade_one(&self, probe: Probe) -> Shaded {
        self.shade(&[probe])[0]
    }
}

/// A grey panorama from a function of the column and the row.
fn panorama([width, height]: [u32; 2], radiance: impl Fn(u32, u32) -> f32) -> Panorama {
    let texels = (0..width * height).map(|index| [radiance(index % width, index / width); 3]).collect();
    let device = Device::new(&DeviceDescriptor::default()).unwrap();
    Panorama::of(&device, &Environment::new([width, height], texels).unwrap()).unwrap()
}

fn material(color: [f32; 3], metallic: f32, roughness: f32) -> Material {
    let mut material = Material::default();
    material.pbr = true;
    material.colored = true;
    material.base_color = [color[0], color[1], color[2], 1.0];
    material.metallic = metallic;
    material.roughness = roughness;
    material
}

/// A surface that reflects nothing but diffusely.
fn matte(color: [f32; 3]) -> Material {
    let specular = with(smalti_formats::Specular::default(), |specular| specular.factor = 0.0);
    with(material(color, 0.0, 1.0), |material| material.specular = Some(specular))
}

/// A probe whose normal makes this cosine with the direction to the viewer.
fn tilted(cosine: f32) -> Probe {
    Probe::facing([(1.0 - cosine * cosine).sqrt(), 0.0, cosine])
}

#[track_caller]
fn assert_near<const N: usize>(actual: [f32; N], expected: [f32; N], tolerance: f32) {
    let is_near = actual.iter().zip(expected).all(|(actual, expected)| (actual - expected).abs() <= tolerance);
    assert!(is_near, "{actual:?} is not within {tolerance} of {expected:?}");
}

/// The value, after a change.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
