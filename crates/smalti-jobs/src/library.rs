//! The jobs that Rust programs call. This is the only part of the crate that is kept from release to release.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::Context as _;
use smalti_scene::{Frame, Outputs, Stats};

use crate::cameras::CameraInputs;
use crate::draw::Setup;
use crate::model::{OpenModel, Origin, Reuse};
use crate::options::{OptionSet, Options};
use crate::paths::ModelPath;
use crate::render::{DefaultPicture, Progress, RenderJob};
use crate::{Context, Error, Host, Usage, lock};

/// What [`render`] has done.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rendered {
    /// The files that it wrote.
    pub files: Vec<PathBuf>,
    /// The counters of each view, if [`stats`](crate::options::PictureOptions::stats) asked for them.
    pub stats: Vec<Stats>,
    /// What was odd about the model, such as a missing texture, or about the options.
    pub warnings: Vec<String>,
}

/// What [`draw`] has made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Drawn {
    /// One for each view.
    pub frames: Vec<Frame>,
    /// What was odd about the model, such as a missing texture.
    pub warnings: Vec<String>,
}

/// Draws a model file to picture files and data maps, exactly as `smalti render` does with the same options.
pub fn render(model: impl AsRef<Path>, options: &Options) -> Result<Rendered, Error> {
    let model = ModelPath::from(not_standard_input(model.as_ref()));
    let mut stats = Vec::new();
    let (files, warnings) = with_context(|context| {
        let job = RenderJob::new(context, options.clone(), CameraInputs::default(), DefaultPicture::Written)?;
        job.plan.check_places()?;
        job.check_names(std::slice::from_ref(&model), [])?;
        job.warn_of_idle_options(job.setup.views.count());
        job.run(&model, |progress| {
            if let (Progress::Written(drawn), true) = (progress, options.picture.stats) {
                stats.push(drawn.frame.stats.clone());
            }
            Ok(())
        })?;
        Ok(job.output_paths(&model))
    })?;
    Ok(Rendered { files, stats, warnings })
}

/// Draws the same to memory. `outputs` says which of the picture and the data maps each frame has, so
/// [`Options::outputs`], which names files, must be left alone.
pub fn draw(model: impl AsRef<Path>, options: &Options, outputs: Outputs) -> Result<Drawn, Error> {
    let origin = Origin::Path(model.as_ref());
    let (frames, warnings) = with_context(|context| {
        if let Some(stated) = options.outputs.stated().first() {
            let name = stated.declaration.name;
            return Err(Usage::error(format_args!("`outputs.{name}` is about files, and `draw` writes none")));
        }
        let mut setup = Setup::new(context, options, CameraInputs::default())?;
        setup.settings.outputs = outputs;
        setup.warn_of_stretch(context);
        let model = OpenModel::open(context, &setup.device, origin, options, Reuse::Once)?;
        let frames = model.prepare(&setup).and_then(|prepared| {
            prepared.warn_of_omissions(context);
            prepared.draw_all(|_, frame| Ok(frame), &|| Ok(()))
        });
        frames.with_context(|| model.name.clone())
    })?;
    Ok(Drawn { frames, warnings })
}

/// Runs a job, and collects its warnings.
fn with_context<T>(job: impl FnOnce(&Context) -> anyhow::Result<T>) -> Result<(T, Vec<String>), Error> {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let result = job(&Context::new(warnings.clone(), Host::default())).map_err(Error)?;
    Ok((result, std::mem::take(&mut *lock(&warnings))))
}

/// For a program, `-` is a file's name.
fn not_standard_input(path: &Path) -> &Path {
    if path == "-" { Path::new("./-") } else { path }
}
