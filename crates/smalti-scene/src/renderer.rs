//! Draws scenes.

use smalti::Device;

use crate::{Camera, Error, Frame, Scene, Settings};

/// Draws scenes.
#[derive(Debug)]
pub struct Renderer;

impl Renderer {
    /// Makes a renderer.
    pub fn new(_device: &Device) -> Result<Self, Error> {
        Err(Error::Invalid("no renderer yet".into()))
    }

    /// Draws one frame, and waits for it.
    pub fn render(&mut self, _scene: &Scene, _camera: &Camera, _settings: &Settings) -> Result<Frame, Error> {
        Err(Error::Invalid("no renderer yet".into()))
    }
}
