//! Turns the frames of one model into its files.

use std::ops::Range;

use anyhow::{Context, Result};
use smalti_scene::Frame;

use super::plan::{Content, Output};
use super::{Destination, save};
use crate::batch::ModelPath;
use crate::cameras::CamerasFile;
use crate::encode::{self, Animation, PictureFormat};
use crate::stage::{Stage, Subject};
use crate::terminal;

/// Takes a model's frames in order. The files that gather all its views are written with the last.
pub struct Writer<'a> {
    stage: &'a Stage,
    model: ModelPath,
    shots: Range<usize>,
    animation: Option<Animation>,
}

impl<'a> Writer<'a> {
    pub fn new(stage: &'a Stage, model: impl Into<ModelPath>, shots: Range<usize>) -> Self {
        Self { stage, model: model.into(), shots, animation: None }
    }

    pub fn write(&mut self, subject: &Subject, shot: usize, frame: &Frame) -> Result<()> {
        let stage = self.stage;
        let mut files = Vec::new();
        for output in &stage.plan.outputs {
            let destination = Destination::new(&output.template.fill(&self.model, &subject.shots[shot].label))?;
            let bytes = self.encode(output, subject, shot, frame).with_context(|| destination.to_string())?;
            files.extend(bytes.map(|bytes| (destination, bytes)));
        }
        save(files)
    }

    /// The file's bytes, or `None` if it waits for more views.
    fn encode(&mut self, output: &Output, subject: &Subject, shot: usize, frame: &Frame) -> Result<Option<Vec<u8>>> {
        let plan = &self.stage.plan;
        let shots = if output.gathers_views() { self.shots.clone() } else { shot..shot + 1 };
        let size = subject.shots[shot].size;
        let is_last = shot + 1 == shots.end;
        let bytes = match output.content {
            Content::Metadata if !is_last => return Ok(None),
            Content::Metadata => {
                let file = CamerasFile::describe(&subject.shots[shots], subject.up, &subject.names);
                (serde_json::to_string_pretty(&file)? + "\n").into_bytes()
            }
            Content::Capture => self.stage.capture(subject, shot)?.to_bytes(),
            Content::Map(map, format) => encode::map(map, format, size, frame, plan.depth_scale)?,
            Content::Picture(PictureFormat::Exr) => encode::exr::color(size, &frame.to_linear()?)?,
            Content::Picture(format) => {
                let pixels = frame.to_rgba8()?;
                if pixels.iter().all(|pixel| pixel[3] == 0) {
                    let name = &subject.name;
                    let view = &subject.shots[shot].label;
                    terminal::warning(format_args!("{name}: nothing shows in view {view}"));
                }
                if shots.len() == 1 {
                    encode::picture(format, size, pixels, plan.quality)?
                } else {
                    let start = || Animation::new(format, size, shots.len(), plan.fps);
                    let animation = self.animation.take().map_or_else(start, Ok)?;
                    self.animation.insert(animation).add(size, pixels)?;
                    return self.animation.take_if(|_| is_last).map(Animation::finish).transpose();
                }
            }
        };
        Ok(Some(bytes))
    }
}
