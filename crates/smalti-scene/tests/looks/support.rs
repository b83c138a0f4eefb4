//! Small models of rectangles, seen from +z by an orthographic camera.

use std::sync::LazyLock;

use glam::{DAffine3, DVec3, Vec3};
use smalti_core::{Device, DeviceDescriptor, SimdLevel};
use smalti_formats::{AlphaMode, Instance, Material, Mesh, Model, Topology};
use smalti_scene::{Camera, Frame, Lens, Preparation, Renderer, Scene, Settings, Shading};

/// Pixels along a side of the picture, which spans -1 to 1.
pub const SIDE: usize = 64;

static DEVICES: LazyLock<Vec<Device>> = LazyLock::new(|| {
    let new = |(simd, threads)| Device::new(&DeviceDescriptor::default().simd(simd).threads(threads)).unwrap();
    SimdLevel::available().into_iter().zip([1, 3].into_iter().cycle()).map(new).collect()
});

pub fn material(color: [f32; 4]) -> Material {
    let mut material = Material::default();
    material.colored = true;
    material.base_color = color;
    material.alpha_mode = if color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
    material
}

/// Adds a parallelogram from a corner and two sides.
pub fn add_face(model: &mut Model, [corner, across, up]: [[f32; 3]; 3], material: Material) {
    let [corner, across, up] = [corner, across, up].map(Vec3::from);
    model.instances.push(with(Instance::default(), |instance| {
        instance.mesh = model.meshes.len();
        instance.part = model.meshes.len() as u32;
    }));
    let corners = [corner, corner + across, corner + across + up, corner + up].map(Into::into).into();
    let mut mesh = Mesh::new(Topology::Triangles, corners, vec![0, 1, 2, 0, 2, 3]);
    mesh.uvs = [Some(vec![[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]), None];
    mesh.material = model.materials.len();
    model.meshes.push(mesh);
    model.materials.push(material);
}

/// Squares that face the camera, each at its z. Their edges cut through pixels.
pub fn panes(panes: impl IntoIterator<Item = (f32, Material)>) -> Model {
    let mut model = Model::default();
    for (z, material) in panes {
        add_face(&mut model, [[-0.77, -0.77, z], [1.54, 0.0, 0.0], [0.0, 1.54, 0.0]], material);
    }
    model
}

/// For a picture in linear light.
pub fn settings(shading: Shading) -> Settings {
    let mut settings = Settings::default();
    settings.size = [SIDE as u32; 2];
    settings.shading = shading;
    settings.hdr = true;
    settings
}

/// Looks at the origin from +z, raised by this angle.
pub fn camera(elevation: f64) -> Camera {
    let pose = DAffine3::from_rotation_x(-elevation) * DAffine3::from_translation(DVec3::Z * 5.0);
    Camera::new(pose, Lens::Orthographic { half_height: 1.0 }, 0.0, 10.0)
}

/// The frame, whose picture must be the same at every SIMD level and thread count.
pub fn draw_from(camera: &Camera, model: &Model, settings: &Settings) -> Frame {
    let draw = |device| {
        let scene = Scene::new(device, model.clone(), &Preparation::default()).unwrap();
        Renderer::new(device).unwrap().render(&scene, camera, settings).unwrap()
    };
    let first = draw(&DEVICES[0]);
    for device in &DEVICES[1..] {
        assert!(draw(device).to_linear().unwrap() == first.to_linear().unwrap(), "{device:?} differs");
    }
    first
}

pub fn draw(model: &Model, settings: &Settings) -> Vec<[f32; 4]> {
    draw_from(&camera(0.0), model, settings).to_linear().unwrap()
}

/// The pixel that holds a point of the view.
pub fn at<T: Copy>(picture: &[T], x: f32, y: f32) -> T {
    let [column, row] = [1.0 + x, 1.0 - y].map(|place| (place * SIDE as f32 / 2.0) as usize);
    picture[row * SIDE + column]
}

#[track_caller]
pub fn assert_near<const N: usize>(actual: [f32; N], expected: [f32; N], tolerance: f32) {
    let is_near = actual.iter().zip(expected).all(|(actual, expected)| (actual - expected).abs() <= tolerance);
    assert!(is_near, "{actual:?} is not within {tolerance} of {expected:?}");
}

/// The value, after a change.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
