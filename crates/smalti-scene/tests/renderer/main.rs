//! The model renderer: against formulas, and against itself in every configuration.

mod arranging;
mod coincidence;
mod culling;
mod detail;
mod determinism;
mod maps;
mod on_demand;
mod options;
mod shading;
mod shapes;
mod statistics;

use glam::DVec3;
use smalti_core::{Device, DeviceDescriptor};
use smalti_formats::Model;
use smalti_scene::{Camera, Frame, Lens, Outline, Preparation, Renderer, Scene, Settings, Shading, Stats, Up};

const WIDE: Lens = Lens::Perspective { y_fov: 1.0 };

/// Two threads, and a check that no primitive leaves its meshlet's bounds.
fn device() -> Device {
    Device::new(&DeviceDescriptor::default().threads(2).validation(true)).unwrap()
}

/// Headlight shading with one sample, all maps and the counters.
fn settings(size: [u32; 2]) -> Settings {
    let mut settings = Settings::default();
    settings.size = size;
    settings.samples = 1;
    settings.shading = Shading::Headlight;
    settings.stats = true;
    settings.outputs.depth = true;
    settings.outputs.normals = true;
    settings.outputs.ids = true;
    settings
}

fn camera(model: &Model, eye: [f64; 3], target: [f64; 3], lens: Lens) -> Camera {
    Camera::look_at(eye.into(), target.into(), Up::Y, lens, &Outline::new(model).unwrap()).unwrap()
}

/// Looks down -z at the square from -1 to 1.
fn from_the_front(model: &Model) -> Camera {
    camera(model, [0.0, 0.0, 5.0], [0.0; 3], Lens::Orthographic { half_height: 1.0 })
}

struct Stage {
    scene: Scene,
    renderer: Renderer,
}

impl Stage {
    fn new(model: &Model) -> Self {
        Self::with(&device(), model, |_| ())
    }

    fn with(device: &Device, model: &Model, adjust: impl FnOnce(&mut Preparation)) -> Self {
        let mut preparation = Preparation::default();
        adjust(&mut preparation);
        Self {
            scene: Scene::new(device, model.clone(), &preparation).unwrap(),
            renderer: Renderer::new(device).unwrap(),
        }
    }

    fn draw(&mut self, camera: &Camera, settings: &Settings) -> Drawn {
        Drawn::new(&self.renderer.render(&self.scene, camera, settings).unwrap(), settings.size)
    }
}

/// A frame with all its maps, as arrays.
struct Drawn {
    size: [u32; 2],
    color: Vec<[u8; 4]>,
    depth: Vec<f32>,
    normals: Vec<[f32; 3]>,
    ids: Vec<u32>,
    stats: Stats,
}

impl Drawn {
    fn new(frame: &Frame, size: [u32; 2]) -> Self {
        let color = frame.to_rgba8().unwrap();
        let depth = frame.to_depth().unwrap();
        let normals = frame.to_normals().unwrap();
        let ids = frame.to_ids().unwrap();
        Self { size, color, depth, normals, ids, stats: frame.stats.clone() }
    }

    fn count(&self, name: &str) -> u64 {
        self.stats.count(name).unwrap()
    }

    fn hits(&self) -> usize {
        self.ids.iter().filter(|&&id| id != 0).count()
    }

    #[track_caller]
    fn assert_same(&self, other: &Self, case: impl std::fmt::Debug) {
        let bits = |drawn: &Self, at: usize| {
            (drawn.color[at], drawn.depth[at].to_bits(), drawn.normals[at].map(f32::to_bits), drawn.ids[at])
        };
        assert_eq!(self.size, other.size);
        for at in 0..self.ids.len() {
            assert_eq!(bits(self, at), bits(other, at), "pixel {at} in {case:?}");
        }
    }

    /// The point in the world that a pixel shows.
    fn lift(&self, camera: &Camera, at: usize) -> DVec3 {
        let lens = camera.lens.intrinsics(self.size);
        let width = self.size[0] as usize;
        let z = f64::from(self.depth[at]);
        let spread = if camera.lens.is_orthographic() { 1.0 } else { z };
        let x = ((at % width) as f64 - lens.cx) / lens.fx;
        let y = ((at / width) as f64 - lens.cy) / lens.fy;
        camera.world_from_view.transform_point3(DVec3::new(x * spread, -y * spread, -z))
    }
}

/// The 8-bit sRGB code of a linear value.
fn encode(linear: f64) -> u8 {
    let curved = if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    (255.0 * curved).round() as u8
}

/// The value, after a change.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
