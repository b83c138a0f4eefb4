//! What is settled before a model is known: the checked options, and what draws.

mod backend;
mod budget;
mod parallel;

use std::sync::Arc;

use anyhow::Result;
use smalti_core::Device;
use smalti_meshlet::Builder;
use smalti_scene::{CreaseAngle, Environment, Packing, Preparation, Renderer, Settings};

pub use backend::Backend;
pub(crate) use backend::Upload;
pub(crate) use budget::{FrameBudget, FrameCost};
pub(crate) use parallel::draw_in_parallel;

use crate::cameras::{CameraInputs, NamedCamera, Views};
use crate::context::Panorama;
use crate::input::picture;
use crate::options::{Options, PartOptions};
use crate::{Context, Frontend, lock, memory, paths};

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
    crease_angle: CreaseAngle,
    packing: Packing,
    pub(crate) max_memory: Option<u64>,
    /// Takes the warning that the limit is passed.
    pub(crate) frontend: Arc<dyn Frontend>,
}

impl Setup {
    /// Checks the options, reads the files that they name, and starts the threads or opens the adapter.
    pub fn new(context: &Context, options: &Options, cameras: CameraInputs) -> Result<Self> {
        options.validate()?;
        let views = Views::new(context, options, cameras)?;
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
            crease_angle: options.picture.crease(),
            packing: options.packing.packing(),
            max_memory: options.loading.max_memory,
            frontend: context.frontend.clone(),
        })
    }

    /// Checks that the back end can draw with the settings as they now are.
    pub fn check_backend(&self) -> Result<()> {
        self.backend.admits(self.packing.renderer, &self.settings)
    }

    /// Warns if the stated size distorts a camera's view.
    pub fn warn_of_stretch(&self, context: &Context) {
        self.views.stretch_warning(self.settings.size).into_iter().for_each(|warning| context.warn(warning));
    }

    /// What a scene needs for these settings and views.
    pub fn preparation(&self) -> Preparation {
        let builder = if self.views.count() >= MANY_VIEWS { Builder::Best } else { Builder::Fast };
        let mut preparation = Preparation::new(&self.settings, self.builder.unwrap_or(builder));
        preparation.levels_of_detail |= self.levels_of_detail;
        preparation.crease_angle = self.crease_angle;
        preparation.packing = self.packing;
        preparation
    }

    /// The working memory for one frame at a time. It is quicker to keep it than to make another.
    pub fn renderer(&self) -> Result<Renderer> {
        Ok(Renderer::new(&self.device)?)
    }

    /// The cost of the dearest of these cameras' frames. Refuses one that would pass `max_memory`.
    pub(crate) fn frame_cost(&self, cameras: &[NamedCamera]) -> Result<FrameCost> {
        let mut dearest = FrameCost::default();
        for views in cameras.chunk_by(|a, b| a.size == b.size) {
            let cost = FrameCost::new(&self.settings, views[0].size)?;
            memory::check_picture(views[0].size, cost.counted, self.max_memory)?;
            dearest = std::cmp::max_by_key(dearest, cost, |cost| cost.counted);
        }
        Ok(dearest)
    }
}

/// The panorama that the options name. The context's last one serves while its file is unchanged.
fn panorama(context: &Context, options: &Options) -> Result<Option<Arc<Environment>>> {
    let Some(path) = &options.picture.environment else { return Ok(None) };
    let mut last = lock(&context.last_panorama);
    let stamp = paths::stamp(path);
    let environment = match last.take().filter(|known| known.path == *path && known.stamp == stamp) {
        Some(known) => known.environment,
        None => Arc::new(picture::environment(context, path, &options.loading)?),
    };
    *last = Some(Panorama { path: path.clone(), stamp, environment: environment.clone() });
    Ok(Some(environment))
}
