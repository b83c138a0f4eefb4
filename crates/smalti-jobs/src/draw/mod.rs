//! What is settled before a model is known: the checked options, and what draws.

mod backend;
mod parallel;

use std::sync::Arc;

use anyhow::Result;
use smalti_core::Device;
use smalti_meshlet::Builder;
use smalti_scene::{Environment, Packing, Preparation, Renderer, Settings};

pub use backend::Backend;
pub(crate) use backend::Upload;
pub(crate) use parallel::draw_in_parallel;

use crate::cameras::{CameraInputs, Views};
use crate::context::Panorama;
use crate::input::picture;
use crate::options::{Options, PartOptions};
use crate::{Context, lock, memory, paths};

/// From this many views on, the slower meshlet builder pays for itself.
const MANY_VIEWS: usize = 16;

/// Checked options, in the renderer's terms. It serves any number of models.
#[derive(Clone)]
pub struct Setup {
    /// Whose threads prepare scenes and draw them.
    pub device: Device,
    /// What draws the frames.
    pub backend: Backend,
    /// The views to draw.
    pub views: Views,
    /// For every view, whose size and up axis replace these.
    pub settings: Settings,
    /// The meshlet builder; `None` takes the one that pays for the number of views.
    pub builder: Option<Builder>,
    /// Build levels of detail even if the settings draw every triangle.
    pub levels_of_detail: bool,
    pub(crate) parts: PartOptions,
    packing: Packing,
    max_memory: Option<u64>,
}

impl Setup {
    /// Checks the options, reads the files that they name, and starts the threads or opens the adapter.
    pub fn new(context: &Context, options: &Options, cameras: CameraInputs) -> Result<Self> {
        options.validate()?;
        let views = Views::new(options, cameras)?;
        let backend = Backend::open(context, &options.backend)?;
        let device = context.device(&options.processor)?;
        let mut settings = options.settings();
        settings.environment = panorama(context, options)?;
        Ok(Self {
            device,
            backend,
            views,
            settings,
            builder: None,
            levels_of_detail: false,
            parts: options.parts.clone(),
            packing: options.packing.packing(),
            max_memory: options.loading.max_memory,
        })
    }

    /// Checks that the back end can draw with the settings as they now are.
    pub fn check_backend(&self) -> Result<()> {
        self.backend.admits(self.packing.renderer, &self.settings)
    }

    /// What a scene needs for these settings and views.
    pub fn preparation(&self) -> Preparation {
        let builder = if self.views.count() >= MANY_VIEWS { Builder::Best } else { Builder::Fast };
        let mut preparation = Preparation::new(&self.settings, self.builder.unwrap_or(builder));
        preparation.levels_of_detail |= self.levels_of_detail;
        preparation.packing = self.packing;
        preparation
    }

    /// The working memory for one frame at a time. It is quicker to keep it than to make another.
    pub fn renderer(&self) -> Result<Renderer> {
        Ok(Renderer::new(&self.device)?)
    }

    /// Refuses a frame of this size if it would pass `max_memory`.
    pub(crate) fn check_memory(&self, size: [u32; 2]) -> Result<()> {
        memory::check_picture(size, pixel_bytes(&self.settings), self.max_memory)
    }
}

/// The memory for each pixel of a frame: its textures, a copy of them, and the encoded files.
fn pixel_bytes(settings: &Settings) -> u64 {
    let Settings { outputs, hdr, super_resolution, .. } = *settings;
    let color = if hdr { 16 } else { 4 };
    let enlarged = if super_resolution > 1 { color * u64::from(super_resolution).pow(2) } else { 0 };
    let textures = [(outputs.color, color), (outputs.depth, 4), (outputs.normals, 16), (outputs.ids, 4)];
    textures.iter().filter(|(drawn, _)| *drawn).map(|(_, bytes)| 3 * bytes).sum::<u64>() + enlarged
}

/// The panorama that the options name. The context's last one serves while its file is unchanged.
fn panorama(context: &Context, options: &Options) -> Result<Option<Arc<Environment>>> {
    let Some(path) = &options.picture.environment else { return Ok(None) };
    let mut last = lock(&context.last_panorama);
    let stamp = paths::stamp(path);
    let environment = match last.take().filter(|known| known.path == *path && known.stamp == stamp) {
        Some(known) => known.environment,
        None => Arc::new(picture::environment(path, &options.loading)?),
    };
    *last = Some(Panorama { path: path.clone(), stamp, environment: environment.clone() });
    Ok(Some(environment))
}
