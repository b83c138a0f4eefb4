//! Which processor draws: the CPU or, in a build with the feature `gpu`, a graphics adapter.

use std::sync::Arc;

use anyhow::Result;
use smalti_core::Device;
use smalti_scene::{Camera, Frame, RendererKind, Scene, Settings};

use crate::options::{BackendKind, BackendOptions};
use crate::{Context, Usage};
use gpu::Gpu;
pub(crate) use gpu::Upload;

/// The CPU, or an open adapter.
#[derive(Clone)]
pub struct Backend(Option<Arc<Gpu>>);

impl Backend {
    pub(super) fn open(context: &Context, options: &BackendOptions) -> Result<Self> {
        match options.backend() {
            BackendKind::Cpu if options.adapter.is_some() => Err(Usage::error("--adapter needs --backend gpu")),
            BackendKind::Cpu => Ok(Self(None)),
            BackendKind::Gpu => Ok(Self(Some(gpu::open(context, &options.adapter)?))),
        }
    }

    pub(super) fn admits(&self, renderer: RendererKind, settings: &Settings) -> Result<()> {
        self.0.as_ref().map_or(Ok(()), |adapter| gpu::admits(adapter, renderer, settings))
    }

    /// The name of the adapter, if one draws.
    pub fn adapter(&self) -> Option<&str> {
        self.0.as_deref().map(Gpu::name)
    }

    /// Copies a scene to the adapter, if one draws.
    pub(crate) fn upload(&self, device: &Device, scene: &Arc<Scene>) -> Result<Option<Upload>> {
        self.0.as_ref().map(|adapter| Upload::new(adapter, device, scene)).transpose()
    }

    /// Whether it can draw a scene that has this copy on an adapter, or none.
    pub(crate) fn is_served_by(&self, upload: Option<&Upload>) -> bool {
        self.0.as_ref().is_none_or(|adapter| upload.is_some_and(|upload| upload.is_on(adapter)))
    }
}

#[cfg(feature = "gpu")]
mod gpu {
    use std::sync::Mutex;

    pub use smalti_gpu::Gpu;

    use super::{Arc, Camera, Context, Device, Frame, RendererKind, Result, Scene, Settings, Usage};
    use crate::lock;

    /// The adapter that has `name` in its own. Each is opened once.
    pub fn open(context: &Context, name: &Option<String>) -> Result<Arc<Gpu>> {
        let mut adapters = lock(&context.processors.adapters);
        if let Some((_, adapter)) = adapters.iter().find(|(known, _)| known == name) {
            return Ok(adapter.clone());
        }
        let adapter = Arc::new(Gpu::open(name.as_deref())?);
        adapters.push((name.clone(), adapter.clone()));
        Ok(adapter)
    }

    pub fn admits(adapter: &Gpu, renderer: RendererKind, settings: &Settings) -> Result<()> {
        adapter.admits(renderer, settings).map_err(|error| match error {
            smalti_scene::Error::Setting { .. } => Usage::error(error),
            _ => error.into(),
        })
    }

    /// A scene's copy on an adapter, which draws one frame at a time.
    pub struct Upload {
        adapter: Arc<Gpu>,
        renderer: Mutex<smalti_gpu::Renderer>,
    }

    impl Upload {
        pub(super) fn new(adapter: &Arc<Gpu>, device: &Device, scene: &Arc<Scene>) -> Result<Self> {
            let renderer = smalti_gpu::Renderer::new(adapter, device, scene.clone())?;
            Ok(Self { adapter: adapter.clone(), renderer: Mutex::new(renderer) })
        }

        pub(super) fn is_on(&self, adapter: &Arc<Gpu>) -> bool {
            Arc::ptr_eq(&self.adapter, adapter)
        }

        pub fn render(&self, camera: &Camera, settings: &Settings) -> Result<Frame> {
            Ok(lock(&self.renderer).render(camera, settings)?)
        }
    }
}

/// The same names, for types that have no values: no adapter can be opened.
#[cfg(not(feature = "gpu"))]
mod gpu {
    use super::{Arc, Camera, Context, Device, Frame, RendererKind, Result, Scene, Settings, Usage};

    pub enum Gpu {}

    impl Gpu {
        pub fn name(&self) -> &str {
            match *self {}
        }
    }

    pub fn open(_: &Context, _: &Option<String>) -> Result<Arc<Gpu>> {
        Err(Usage::error("this smalti was built without the GPU back end; build it with `--features gpu`"))
    }

    pub fn admits(adapter: &Gpu, _: RendererKind, _: &Settings) -> Result<()> {
        match *adapter {}
    }

    pub enum Upload {}

    impl Upload {
        pub(super) fn new(adapter: &Arc<Gpu>, _: &Device, _: &Arc<Scene>) -> Result<Self> {
            match **adapter {}
        }

        pub(super) fn is_on(&self, _: &Arc<Gpu>) -> bool {
            match *self {}
        }

        pub fn render(&self, _: &Camera, _: &Settings) -> Result<Frame> {
            match *self {}
        }
    }
}
