//! The outputs of a run, checked against each other before anything is loaded.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::iter::repeat;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use smalti_scene::{Color, Settings};

use super::Destination;
use super::template::Template;
use crate::Usage;
use crate::encode::{Map, MapFormat, PictureFormat, on_white};
use crate::options::{Enumerated, OutputOptions, Value, parse_choice};
use crate::paths::{self, ModelPath};

/// What goes into an output.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Picture(PictureFormat),
    Map(Map, MapFormat),
    Metadata,
    Capture,
}

pub(crate) struct Output {
    pub template: Template,
    pub content: Content,
}

/// The outputs of a run.
pub struct OutputPlan {
    pub(crate) outputs: Vec<Output>,
    pub(crate) quality: u8,
    pub(crate) fps: u16,
    /// Only a depth map in PNG uses it.
    pub(crate) depth_scale: f64,
    no_picture: bool,
}

impl Output {
    /// Whether one file takes all the views of a model.
    pub fn gathers_views(&self) -> bool {
        let can_gather = match self.content {
            Content::Picture(format) => format.animates(),
            Content::Map(..) | Content::Capture => false,
            Content::Metadata => true,
        };
        can_gather && !self.template.has_view()
    }

    fn paths(&self, model: &ModelPath, views: &[String]) -> impl Iterator<Item = PathBuf> {
        let views = if self.gathers_views() { &views[..1] } else { views };
        views.iter().map(move |view| self.template.fill(model, view))
    }
}

impl OutputPlan {
    /// With the number of `default_views`, a picture that `-o` does not name gets a name that suits them.
    pub(crate) fn new(options: &OutputOptions, default_views: Option<usize>) -> Result<Self> {
        let OutputOptions { output, format, no_picture, depth, depth_scale, normals, ids, metadata, capture, .. } =
            options.clone();
        let mut outputs = Vec::new();
        let mut add = |path, content| Template::new(path).map(|template| outputs.push(Output { template, content }));
        let default = default_views.filter(|_| !no_picture).map(|views| default_name(format, views));
        if let Some(path) = output.or(default) {
            let format = match format {
                Some(format) => format,
                None => format_of(&path, PictureFormat::Png)?,
            };
            add(path, Content::Picture(format))?;
        }
        let maps = [(Map::Depth, depth), (Map::Normals, normals), (Map::Ids, ids)];
        if no_picture && maps.iter().all(|(_, path)| path.is_none()) {
            return Err(Usage::error("--no-picture needs --depth, --normals or --ids"));
        }
        for (map, path) in maps.into_iter().filter_map(|(map, path)| Some((map, path?))) {
            let format = format_of(&path, MapFormat::Npy)?;
            if map == Map::Depth && (format == MapFormat::Png) != depth_scale.is_some() {
                return Err(Usage::error(match depth_scale {
                    Some(_) => "--depth-scale is for a .png depth map; .npy and .exr hold the distances themselves",
                    None => {
                        "a .png holds whole numbers: add --depth-scale (1000 stores thousandths), or use .npy or .exr"
                    }
                }));
            }
            add(path, Content::Map(map, format))?;
        }
        metadata.map(|path| add(path, Content::Metadata)).transpose()?;
        capture.map(|path| add(path, Content::Capture)).transpose()?;
        Ok(Self {
            outputs,
            quality: options.quality(),
            fps: options.fps(),
            depth_scale: depth_scale.unwrap_or(1.0),
            no_picture,
        })
    }

    /// Asks the renderer for what the files need.
    pub fn adapt(&self, settings: &mut Settings) {
        settings.outputs.color = !self.no_picture;
        for output in &self.outputs {
            match output.content {
                Content::Picture(PictureFormat::Exr) => settings.hdr = true,
                // JPEG has no alpha.
                Content::Picture(PictureFormat::Jpeg) => settings.background = Color(on_white(settings.background.0)),
                Content::Map(Map::Depth, _) => settings.outputs.depth = true,
                Content::Map(Map::Normals, _) => settings.outputs.normals = true,
                Content::Map(Map::Ids, _) => settings.outputs.ids = true,
                Content::Picture(_) | Content::Metadata | Content::Capture => {}
            }
        }
    }

    pub(crate) fn picture_format(&self) -> Option<PictureFormat> {
        self.outputs.iter().find_map(|output| match output.content {
            Content::Picture(format) => Some(format),
            _ => None,
        })
    }

    /// Whether several views would make one animation.
    pub fn can_animate(&self) -> bool {
        self.outputs.iter().any(|output| matches!(output.content, Content::Picture(_)) && output.gathers_views())
    }

    pub(crate) fn has_metadata(&self) -> bool {
        self.outputs.iter().any(|output| output.content == Content::Metadata)
    }

    pub(crate) fn has_capture(&self) -> bool {
        self.outputs.iter().any(|output| output.content == Content::Capture)
    }

    /// Whether an output is named `-`.
    pub fn uses_standard_output(&self) -> bool {
        self.outputs.iter().any(|output| Destination::is_standard_output(output.template.path()))
    }

    /// The files of one model.
    pub fn paths(&self, model: &ModelPath, views: &[String]) -> impl Iterator<Item = PathBuf> {
        self.outputs.iter().flat_map(move |output| output.paths(model, views))
    }

    /// Checks that every folder exists.
    pub fn check_places(&self) -> Result<()> {
        self.outputs.iter().try_for_each(check_place)
    }

    /// Checks that no file would be written twice, or over an input.
    pub fn check_names(&self, models: &[ModelPath], views: &[String], other_inputs: &[PathBuf]) -> Result<()> {
        // A batch may have tens of millions of outputs, so 128 bits stand for each path.
        let hashers = [RandomState::new(), RandomState::new()];
        let digest = |path: PathBuf| hashers.each_ref().map(|hasher| hasher.hash_one(&path));
        let inputs = models.iter().map(|model| &model.input.0).chain(other_inputs).filter(|&path| path != "-");
        let inputs = inputs.filter_map(|path| Destination::new(path).ok()?.identity());
        let mut taken: HashMap<_, Option<(u8, u32)>> = inputs.map(|path| (digest(path), None)).collect();
        // A folder that is left among the models fails, and so writes nothing.
        let is_folder = |model: &ModelPath| paths::extension(model.path()).is_none() && model.path().is_dir();
        for (index, output) in (0..).zip(&self.outputs) {
            let paths = (0..)
                .zip(models)
                .filter(|(_, model)| !is_folder(model))
                .flat_map(|(number, model)| repeat(number).zip(output.paths(model, views)));
            for (model, path) in paths {
                // An output that is a folder fails only its own model.
                let Ok(destination) = Destination::new(&path) else { continue };
                let earlier = destination.identity().and_then(|path| taken.insert(digest(path), Some((index, model))));
                let reason = match earlier {
                    None => continue,
                    Some(None) => "would overwrite an input",
                    Some(Some((other, _))) if other != index => "is named for two outputs",
                    Some(Some((_, other))) if other != model => {
                        let [first, second] = [other, model].map(|model| models[model as usize].input.display());
                        &format!(
                            "would be written for two models, {first} and {second}: put {{name}} in the path, or \
                             {{path}} if their names are the same"
                        )
                    }
                    Some(_) if output.template.has_view() => "would be written for two views of the same name",
                    Some(_) => {
                        "would be written for every view: put {view} in the path (a picture can also be one .gif, \
                         .apng or .webp animation)"
                    }
                };
                return Err(Usage::error(format_args!("{destination} {reason}")));
            }
        }
        Ok(())
    }
}

fn check_place(Output { template, content }: &Output) -> Result<()> {
    let path = template.path();
    let folder = template.fixed_folder();
    if Destination::is_standard_output(path) && *content != Content::Metadata && io::stdout().is_terminal() {
        return Err(Usage::error("standard output is a terminal; redirect it, or name a file"));
    }
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        let example = path.join("{name}.png");
        return Err(Usage::error(format_args!("an output is a file, such as '{}', not a folder", example.display())));
    }
    let found = folder.metadata().with_context(|| format!("{}: the folder {}", path.display(), folder.display()))?;
    ensure!(found.is_dir(), "{}: {} is not a folder", path.display(), folder.display());
    Ok(())
}

fn default_name(format: Option<PictureFormat>, views: usize) -> PathBuf {
    let format = format.unwrap_or(PictureFormat::Png);
    let stem = if views == 1 || format.animates() { "{name}" } else { "{name}-{view}" };
    Path::new(stem).with_extension(format.canonical())
}

/// The format that a path's extension names.
fn format_of<F: Enumerated>(path: &Path, without_extension: F) -> Result<F> {
    let Some(extension) = path.extension() else { return Ok(without_extension) };
    parse_choice(extension).ok_or_else(|| {
        let known: Vec<_> = F::VARIANTS.iter().map(|(_, names, _)| names[0]).collect();
        Usage::error(format_args!("{}: the extension must be one of .{}", path.display(), known.join(", .")))
    })
}
