//! Draws a model on every device, and compares the result with its golden.

use std::path::Path;
use std::sync::LazyLock;

use smalti::formats::Model;
use smalti::scene::{Framing, Outline, Preparation, Renderer, Scene, Settings, View};
use smalti::{Device, DeviceDescriptor, SimdLevel};

use crate::golden::{Bitmap, assert_golden, compare};
use crate::panels;

const SIZE: [u32; 2] = [120, 90];
/// The default tile would hold the whole picture, and leave the threads nothing to share.
const SMALL_TILE: u32 = 32;

static ONE_THREAD: LazyLock<Device> = LazyLock::new(|| Device::new(&DeviceDescriptor::default().threads(1)).unwrap());

/// One for each SIMD level that the build and the processor have.
static THREE_THREADS: LazyLock<Vec<(SimdLevel, Device)>> = LazyLock::new(|| {
    let device = |level| Device::new(&DeviceDescriptor::default().threads(3).simd(level)).unwrap();
    SimdLevel::available().into_iter().map(|level| (level, device(level))).collect()
});

/// All that decides a golden.
#[derive(Clone)]
pub struct Case {
    model: Model,
    preparation: Preparation,
    settings: Settings,
    view: View,
    orthographic: bool,
}

impl Case {
    /// The model from the `iso` view, with the default settings.
    pub fn new(model: Model) -> Self {
        let settings = with(Settings::default(), |settings| settings.size = SIZE);
        Self { model, preparation: Preparation::default(), settings, view: View::ISO, orthographic: false }
    }

    pub fn set(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    pub fn prepare(mut self, change: impl FnOnce(&mut Preparation)) -> Self {
        change(&mut self.preparation);
        self
    }

    pub fn view(self, view: View) -> Self {
        Self { view, ..self }
    }

    pub fn orthographic(self) -> Self {
        Self { orthographic: true, ..self }
    }

    /// One thread must draw `pictures/NAME.png`. So must three threads with small tiles, at every SIMD level.
    #[track_caller]
    pub fn check(&self, name: &str) {
        let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/goldens/pictures/{name}.png"));
        let first = self.draw(&ONE_THREAD, &self.settings);
        assert_golden(name, &golden, &first);

        let tiled = with(self.settings.clone(), |settings| settings.tile_size = Some(SMALL_TILE));
        for (level, device) in THREE_THREADS.iter() {
            if let Err(message) = compare(&format!("{name}-{level}-three-threads"), &first, &self.draw(device, &tiled))
            {
                panic!("{message}");
            }
        }
    }

    fn draw(&self, device: &Device, settings: &Settings) -> Bitmap {
        let framing = with(Framing::new(settings.size), |framing| framing.orthographic = self.orthographic);
        let camera = framing.view(&Outline::new(&self.model).unwrap(), self.view);
        let scene = Scene::new(device, self.model.clone(), &self.preparation).unwrap();
        let frame = Renderer::new(device).unwrap().render(&scene, &camera, settings).unwrap();
        panels::side_by_side(&frame, settings)
    }
}

/// The value, after a change.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
