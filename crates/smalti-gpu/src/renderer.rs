//! A scene on an adapter.

use std::sync::Arc;

use smalti_core::Device;
use smalti_scene::export;
use smalti_scene::{Camera, Error, Frame, Scene, Settings};

use crate::Gpu;
use crate::frame::GpuScene;

/// Draws one scene on a GPU.
pub struct Renderer {
    device: Device,
    scene: Arc<Scene>,
    gpu_scene: GpuScene,
}

impl Renderer {
    /// Copies the scene's geometry to the adapter; a texture follows when a frame first needs it. `device` places the
    /// instances, and holds the frames.
    pub fn new(gpu: &Gpu, device: &Device, scene: Arc<Scene>) -> Result<Self, Error> {
        gpu.admits_renderer(export::totals(&scene).packing.renderer)?;
        Ok(Self { gpu_scene: gpu.guard(|| GpuScene::new(gpu, device, &scene))?, device: device.clone(), scene })
    }

    /// Draws one frame, and copies it from the adapter.
    pub fn render(&mut self, camera: &Camera, settings: &Settings) -> Result<Frame, Error> {
        settings.validate()?;
        self.gpu_scene.gpu.admits(self.gpu_scene.totals.packing.renderer, settings)?;
        export::render(&self.device, &self.scene, camera, settings, &mut self.gpu_scene)
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("adapter", &self.gpu_scene.gpu.name()).finish_non_exhaustive()
    }
}
