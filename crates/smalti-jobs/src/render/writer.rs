//! Turns the frames of one model into its files.

use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result};
use smalti_scene::Frame;

use super::RenderJob;
use crate::cameras::{CamerasFile, NamedCamera};
use crate::encode::{self, Animation, PictureFormat};
use crate::model::{OpenModel, Prepared};
use crate::output::{Content, Destination, Output, save};
use crate::paths::ModelPath;

/// Takes a model's frames in order. The files that gather all its views are written with the last.
pub struct Writer<'a> {
    job: &'a RenderJob,
    path: ModelPath,
    views: Range<usize>,
    /// The name of each instance, if the metadata needs them.
    names: Vec<Arc<str>>,
    animation: Option<Animation>,
}

impl<'a> Writer<'a> {
    /// For these views of a model that is not prepared yet, and so still has its instances.
    pub fn new(job: &'a RenderJob, path: ModelPath, model: &OpenModel, views: Range<usize>) -> Self {
        let names = || model.model().instances.iter().map(|instance| instance.name.clone()).collect();
        let names = if job.plan.has_metadata() { names() } else { Vec::new() };
        Self { job, path, views, names, animation: None }
    }

    /// Writes the files that this frame completes.
    pub fn write(&mut self, prepared: &Prepared, view: usize, frame: &Frame) -> Result<()> {
        let job = self.job;
        let mut files = Vec::new();
        for output in &job.plan.outputs {
            let destination = Destination::new(&output.template.fill(&self.path, &prepared.cameras[view].label))?;
            let bytes = self.encode(output, prepared, view, frame).with_context(|| destination.to_string())?;
            files.extend(bytes.map(|bytes| (destination, bytes)));
        }
        save(&job.context, files)
    }

    /// The file's bytes, or `None` if it waits for more views.
    fn encode(&mut self, output: &Output, prepared: &Prepared, view: usize, frame: &Frame) -> Result<Option<Vec<u8>>> {
        let plan = &self.job.plan;
        let views = if output.gathers_views() { self.views.clone() } else { view..view + 1 };
        let NamedCamera { label, size, .. } = &prepared.cameras[view];
        let size = *size;
        let is_last = view + 1 == views.end;
        let bytes = match output.content {
            Content::Metadata if !is_last => return Ok(None),
            Content::Metadata => {
                let file = CamerasFile::describe(&prepared.cameras[views], prepared.up, &self.names);
                (serde_json::to_string_pretty(&file)? + "\n").into_bytes()
            }
            Content::Capture => prepared.capture(view)?,
            Content::Map(map, format) => encode::map(map, format, size, frame, plan.depth_scale)?,
            Content::Picture(PictureFormat::Exr) => encode::exr::color(size, &frame.to_linear()?)?,
            Content::Picture(format) => {
                let pixels = frame.to_rgba8()?;
                if pixels.iter().all(|pixel| pixel[3] == 0) {
                    self.job.context.warn(format_args!("{}: nothing shows in view {label}", prepared.model.name));
                }
                if views.len() == 1 {
                    encode::picture(format, size, pixels, plan.quality)?
                } else {
                    let start = || Animation::new(format, size, views.len(), plan.fps);
                    let animation = self.animation.take().map_or_else(start, Ok)?;
                    self.animation.insert(animation).add(size, pixels)?;
                    return self.animation.take_if(|_| is_last).map(Animation::finish).transpose();
                }
            }
        };
        Ok(Some(bytes))
    }
}
