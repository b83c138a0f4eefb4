//! Turns the frames of one model into its files.

use std::collections::HashSet;
use std::io::BufWriter;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result};
use smalti_scene::Frame;
use tempfile::SpooledTempFile;

use super::RenderJob;
use crate::cameras::{CamerasFile, NamedCamera};
use crate::encode::{self, Animation, PictureFormat};
use crate::model::{OpenModel, Prepared};
use crate::output::{Body, Content, Destination, Output, replaced_input, save};
use crate::paths::ModelPath;
use crate::summary::escape_json;

/// An animation may take one part in this many of `--max-memory`. A longer one goes on in a temporary file.
const ANIMATION_DIVISOR: u64 = 32;

/// Takes a model's frames in order. The files that gather all its views are written with the last.
pub struct Writer<'a> {
    job: &'a RenderJob,
    path: ModelPath,
    views: Range<usize>,
    /// The name of each instance, if the metadata needs them.
    names: Vec<Arc<str>>,
    animation: Option<Animation<BufWriter<SpooledTempFile>>>,
}

impl<'a> Writer<'a> {
    /// For these views of a model that is not prepared yet, and so still has its instances.
    ///
    /// Fails if an output is a folder, or a file that the model uses.
    pub fn new(job: &'a RenderJob, path: ModelPath, model: &OpenModel, views: Range<usize>) -> Result<Self> {
        let used: HashSet<_> =
            model.used_files.iter().filter_map(|file| Destination::new(file).ok()?.identity()).collect();
        for output in job.plan.paths(&path, &job.setup.views.labels()[views.clone()]) {
            if Destination::new(&output)?.identity().is_some_and(|identity| used.contains(&identity)) {
                return Err(replaced_input(&output, &model.name));
            }
        }
        let names = || model.model().instances.iter().map(|instance| instance.name.clone()).collect();
        let names = if job.plan.has_metadata() { names() } else { Vec::new() };
        Ok(Self { job, path, views, names, animation: None })
    }

    /// Writes the files that this frame completes.
    pub fn write(&mut self, prepared: &Prepared, view: usize, frame: &Frame) -> Result<()> {
        let job = self.job;
        let mut files = Vec::new();
        for output in &job.plan.outputs {
            let destination = Destination::new(&output.template.fill(&self.path, &prepared.cameras[view].label))?;
            let body =
                self.encode(output, &destination, prepared, view, frame).with_context(|| destination.to_string())?;
            files.extend(body.map(|body| (destination, body)));
        }
        save(&job.context, files)?;
        if view + 1 == self.views.end {
            prepared.model.peak_warning.check_process(&*job.context.frontend, &prepared.model.name);
        }
        Ok(())
    }

    /// The file's content, or `None` if it waits for more views.
    fn encode(
        &mut self,
        output: &Output,
        destination: &Destination,
        prepared: &Prepared,
        view: usize,
        frame: &Frame,
    ) -> Result<Option<Body>> {
        let plan = &self.job.plan;
        let views = if output.gathers_views() { self.views.clone() } else { view..view + 1 };
        let NamedCamera { label, size, .. } = &prepared.cameras[view];
        let size = *size;
        let is_last = view + 1 == views.end;
        let bytes = match output.content {
            Content::Metadata if !is_last => return Ok(None),
            Content::Metadata => {
                let file = CamerasFile::describe(&prepared.cameras[views], prepared.up, &self.names);
                escape_json(serde_json::to_string_pretty(&file)? + "\n").into_bytes()
            }
            Content::Capture => prepared.capture(view)?,
            Content::Map(map, format) => encode::map(map, format, size, frame, plan.depth_scale)?,
            Content::Picture(PictureFormat::Exr) => encode::exr::color(size, &frame.to_linear()?)?,
            Content::Picture(format) => {
                let mut pixels = frame.to_rgba8()?;
                if format == PictureFormat::Gif && prepared.settings.ground_shadow {
                    encode::matte_on_white(&mut pixels);
                }
                if pixels.iter().all(|pixel| pixel[3] == 0) {
                    self.job.context.warn(format_args!("{}: nothing shows in view {label}", prepared.model.name));
                }
                if views.len() == 1 {
                    encode::picture(format, size, pixels, plan.quality)?
                } else {
                    let spool = || spool(destination, self.job.setup.max_memory);
                    let start = || Animation::new(spool(), format, size, views.len(), plan.fps);
                    let animation = self.animation.take().map_or_else(start, Ok)?;
                    self.animation.insert(animation).add(size, pixels)?;
                    let Some(animation) = self.animation.take_if(|_| is_last) else { return Ok(None) };
                    return Ok(Some(animation.finish()?.into_inner().map_err(|error| error.into_error())?.into()));
                }
            }
        };
        Ok(Some(bytes.into()))
    }
}

/// Where an animation gathers until its last frame.
fn spool(destination: &Destination, max_memory: Option<u64>) -> BufWriter<SpooledTempFile> {
    let in_memory = max_memory.and_then(|limit| (limit / ANIMATION_DIVISOR).try_into().ok()).unwrap_or(usize::MAX);
    BufWriter::new(SpooledTempFile::new_in(in_memory, destination.temporary_folder()))
}
