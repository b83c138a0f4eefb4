//! From model files to output files.

mod idle;
mod writer;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use smalti_scene::Frame;

pub use writer::Writer;

use crate::cameras::CameraInputs;
use crate::draw::Setup;
use crate::model::{OpenModel, Origin, Prepared, Reuse};
use crate::options::Options;
use crate::output::OutputPlan;
use crate::paths::{self, ModelPath};
use crate::{Context, Usage};

/// Checked options, with the files that they ask for. It serves any number of models.
pub struct RenderJob {
    /// Its surroundings.
    pub context: Context,
    /// The options, as they were stated.
    pub options: Options,
    /// How models are drawn.
    pub setup: Setup,
    /// What is written.
    pub plan: OutputPlan,
}

/// Whether a picture is written that no option names.
#[derive(Clone, Copy, PartialEq)]
pub enum DefaultPicture {
    /// It is named after the model.
    Written,
    /// Only the outputs that are named are written.
    Omitted,
}

/// How far [`RenderJob::run`] has come.
pub enum Progress<'a> {
    /// The view with this index is begun.
    Drawing(usize),
    /// A view is drawn, and its files are written.
    Written(DrawnView<'a>),
}

/// One view of a model, and what it cost.
pub struct DrawnView<'a> {
    /// The model and its cameras.
    pub prepared: &'a Prepared<'a>,
    /// Its index among those cameras.
    pub view: usize,
    /// What was drawn.
    pub frame: &'a Frame,
    /// How long that took.
    pub draw_time: Duration,
}

impl RenderJob {
    /// Checks the options, before any model is read.
    pub fn new(context: &Context, options: Options, cameras: CameraInputs, picture: DefaultPicture) -> Result<Self> {
        let mut setup = Setup::new(context, &options, cameras)?;
        let default_views = (picture == DefaultPicture::Written).then(|| setup.views.count());
        let plan = OutputPlan::new(&options.outputs, default_views)?;
        plan.adapt(&mut setup.settings);
        setup.check_backend()?;
        if plan.has_capture() && setup.backend.adapter().is_some() {
            return Err(Usage::error("--capture records the pipeline on the CPU, so it cannot go with --backend gpu"));
        }
        Ok(Self { context: context.clone(), options, setup, plan })
    }

    /// The files that the options name, and that are read.
    pub fn option_files(&self) -> Vec<PathBuf> {
        let Options { cameras, picture, config, .. } = &self.options;
        [&cameras.cameras, &picture.environment, &config.config].into_iter().flatten().cloned().collect()
    }

    /// Checks that the outputs of these models would spoil neither each other, nor a model, an option's file or one of
    /// `other_files`.
    pub fn check_names(&self, models: &[ModelPath], other_files: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        let kept: Vec<_> = self.option_files().into_iter().chain(other_files).collect();
        self.plan.check_names(models, &self.setup.views.labels(), &kept)
    }

    /// Reads a model, from standard input if the path is `-`.
    pub fn open(&self, path: &Path) -> Result<OpenModel> {
        if path != "-" && path.is_dir() {
            return Err(paths::empty_folder(path));
        }
        let reuse = if self.plan.has_capture() { Reuse::KeepArrays } else { Reuse::Once };
        let model =
            OpenModel::open(&self.context, &self.setup.device, Origin::of_argument(path), &self.options, reuse)?;
        self.warn_of_idle_environment(&model);
        Ok(model)
    }

    /// Reads a model, draws its views one after another, and writes its files. The model is returned, for a process
    /// that ends next is quicker if it does not free it.
    pub fn run(&self, path: &ModelPath, mut on_progress: impl FnMut(Progress) -> Result<()>) -> Result<OpenModel> {
        let model = self.open(path.path())?;
        let views = 0..self.setup.views.count();
        let mut writer = Writer::new(self, path.clone(), &model, views.clone())?;
        let prepared = model.prepare(&self.setup).with_context(|| model.name.clone())?;
        prepared.warn_of_omissions(&self.context);
        let mut renderer = self.setup.renderer()?;
        for view in views {
            on_progress(Progress::Drawing(view))?;
            let start = Instant::now();
            let frame = prepared.draw(&mut renderer, view).with_context(|| model.name.clone())?;
            let draw_time = start.elapsed();
            writer.write(&prepared, view, &frame)?;
            on_progress(Progress::Written(DrawnView { prepared: &prepared, view, frame: &frame, draw_time }))?;
        }
        drop(prepared);
        Ok(model)
    }

    /// The files that [`Self::run`] writes for a model.
    pub fn output_paths(&self, model: &ModelPath) -> Vec<PathBuf> {
        self.plan.paths(model, &self.setup.views.labels()).collect()
    }
}
