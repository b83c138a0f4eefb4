//! Which processor draws: the CPU or, in a build with the feature `gpu`, a graphics adapter.

use std::sync::Arc;

use anyhow::Result;
use smalti_core::Device;
use smalti_scene::{Camera, Frame, RendererKind, Scene, Settings};

use crate::Usage;

#[derive(Clone, clap::Args)]
#[command(about = None, long_about = None)]
pub struct BackendOptions {
    /// What draws the frames; gpu needs a build with the cargo feature of that name.
    #[arg(long, value_enum, default_value = "cpu")]
    backend: Choice,
    /// For --backend gpu, the adapter that has this in its name [default: the most capable].
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Choice {
    Cpu,
    Gpu,
}

pub enum Backend {
    Cpu,
    #[cfg(feature = "gpu")]
    Gpu(Box<smalti_gpu::Gpu>),
}

/// Draws one scene.
pub enum Renderer {
    Cpu(smalti_scene::Renderer),
    #[cfg(feature = "gpu")]
    Gpu(Box<smalti_gpu::Renderer>),
}

impl BackendOptions {
    /// Checks that the back end can draw as asked, before any model is loaded.
    pub fn open(&self, renderer: RendererKind, settings: &Settings) -> Result<Backend> {
        match self.backend {
            Choice::Cpu if self.adapter.is_some() => Err(Usage::error("--adapter needs --backend gpu")),
            Choice::Cpu => Ok(Backend::Cpu),
            Choice::Gpu => open_gpu(self.adapter.as_deref(), renderer, settings),
        }
    }
}

#[cfg(feature = "gpu")]
fn open_gpu(adapter: Option<&str>, renderer: RendererKind, settings: &Settings) -> Result<Backend> {
    let gpu = smalti_gpu::Gpu::open(adapter)?;
    gpu.admits(renderer, settings).map_err(|error| match error {
        smalti_scene::Error::Setting { .. } => Usage::error(error),
        _ => error.into(),
    })?;
    Ok(Backend::Gpu(Box::new(gpu)))
}

#[cfg(not(feature = "gpu"))]
fn open_gpu(_: Option<&str>, _: RendererKind, _: &Settings) -> Result<Backend> {
    Err(Usage::error("this smalti was built without the GPU back end; build it with `--features gpu`"))
}

impl Backend {
    /// The name of the adapter, if one draws.
    pub fn adapter(&self) -> Option<&str> {
        match self {
            Self::Cpu => None,
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => Some(gpu.name()),
        }
    }

    pub fn renderer(&self, device: &Device, scene: &Arc<Scene>) -> Result<Renderer> {
        match (self, scene) {
            (Self::Cpu, _) => Ok(Renderer::Cpu(smalti_scene::Renderer::new(device)?)),
            #[cfg(feature = "gpu")]
            (Self::Gpu(gpu), scene) => Ok(Renderer::Gpu(smalti_gpu::Renderer::new(gpu, device, scene.clone())?.into())),
        }
    }
}

impl Renderer {
    /// The scene must be the one that it was made for.
    pub fn render(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Frame> {
        Ok(match self {
            Self::Cpu(renderer) => renderer.render(scene, camera, settings)?,
            #[cfg(feature = "gpu")]
            Self::Gpu(renderer) => renderer.render(camera, settings)?,
        })
    }
}
