//! The GPU back end on Mesa's lavapipe, against the CPU back end.

mod compare;
mod geometry;
mod limits;
mod looks;
mod models;

use std::io::Write;
use std::sync::{Arc, LazyLock};

use smalti_core::{Device, DeviceDescriptor};
use smalti_formats::Model;
use smalti_gpu::Gpu;
use smalti_scene::{Camera, Error, Frame, Lens, Outline, Preparation, RendererKind, Scene, Settings, Shading, Up};

use compare::Drawn;

/// If this environment variable is set, a missing driver fails the tests instead of skipping them.
const REQUIRE: &str = "SMALTI_REQUIRE_LAVAPIPE";
/// Only lavapipe's name has the API after the width of its vectors; with OpenGL there, it is llvmpipe.
const LAVAPIPE: Option<&str> = Some("bits) [Vulkan");

const RENDERERS: [RendererKind; 2] = [RendererKind::Mesh, RendererKind::Standard];
const PERSPECTIVE: Lens = Lens::Perspective { y_fov: 0.7 };

static DEVICE: LazyLock<Device> = LazyLock::new(|| Device::new(&DeviceDescriptor::default().threads(2)).unwrap());

/// `None` if the calling test is to be skipped, which it says.
fn lavapipe() -> Option<&'static Gpu> {
    static OPENED: LazyLock<Result<Gpu, Error>> = LazyLock::new(|| {
        Gpu::open(LAVAPIPE).and_then(|gpu| gpu.admits(RendererKind::Mesh, &Settings::default()).map(|()| gpu))
    });
    if let Err(cause) = &*OPENED {
        assert!(std::env::var_os(REQUIRE).is_none(), "{REQUIRE} is set, and {cause}");
        say_skipped(cause);
    }
    OPENED.as_ref().ok()
}

fn say_skipped(cause: &Error) {
    let message = format!("skipped {}: {cause}\n", std::thread::current().name().unwrap_or("a test"));
    // The test harness hides what `eprintln!` writes.
    std::io::stderr().write_all(message.as_bytes()).unwrap();
}

/// The picture alone, with one sample. Its rows do not fill whole lines of a copy.
fn settings(shading: Shading) -> Settings {
    let mut settings = Settings::default();
    settings.size = [200, 150];
    settings.samples = 1;
    settings.shading = shading;
    settings
}

fn add_maps(settings: &mut Settings) {
    settings.outputs.depth = true;
    settings.outputs.normals = true;
    settings.outputs.ids = true;
}

/// One scene on both back ends.
struct Pair {
    camera: Camera,
    outline: Outline,
    scene: Arc<Scene>,
    cpu: smalti_scene::Renderer,
    gpu: smalti_gpu::Renderer,
}

impl Pair {
    fn new(gpu: &Gpu, model: &Model, renderer: RendererKind) -> Self {
        Self::prepared(gpu, model, |preparation| preparation.packing.renderer = renderer).unwrap()
    }

    fn prepared(gpu: &Gpu, model: &Model, adjust: impl FnOnce(&mut Preparation)) -> Result<Self, Error> {
        let mut preparation = Preparation::default();
        let outline = Outline::new(model).unwrap();
        adjust(&mut preparation);
        let scene = Arc::new(Scene::new(&DEVICE, model.clone(), &preparation)?);
        Ok(Self {
            camera: Camera::look_at([1.3, 1.1, 6.0].into(), [0.0; 3].into(), Up::Y, PERSPECTIVE, &outline)?,
            outline,
            cpu: smalti_scene::Renderer::new(&DEVICE)?,
            gpu: smalti_gpu::Renderer::new(gpu, &DEVICE, scene.clone())?,
            scene,
        })
    }

    fn look(&mut self, eye: [f64; 3], target: [f64; 3], lens: Lens) {
        self.camera = Camera::look_at(eye.into(), target.into(), Up::Y, lens, &self.outline).unwrap();
    }

    fn on_gpu(&mut self, settings: &Settings) -> Result<Frame, Error> {
        self.gpu.render(&self.camera, settings)
    }

    /// The frames of the CPU and the GPU, which must agree.
    #[track_caller]
    fn agree(&mut self, settings: &Settings) -> [Drawn; 2] {
        let frames = [self.cpu.render(&self.scene, &self.camera, settings), self.on_gpu(settings)];
        let drawn = frames.map(|frame| Drawn::new(&frame.unwrap()));
        compare::assert_agree(&drawn, settings);
        drawn
    }

    /// The same for a change, which must show.
    #[track_caller]
    fn agree_on(&mut self, settings: &Settings, change: impl FnOnce(&mut Settings)) -> [Drawn; 2] {
        let before = Drawn::new(&self.cpu.render(&self.scene, &self.camera, settings).unwrap());
        let changed = with(settings.clone(), change);
        let drawn = self.agree(&changed);
        assert!(before.unlike(&drawn[0], &changed) > 2.0, "the change does not show");
        drawn
    }
}

/// The value, after a change.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
