//! From the camera options to the cameras of one model.

mod aspect;
mod entry;
mod file;

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use smalti_formats::Model;
use smalti_scene::{Camera, Framing, Outline, Up, View};

pub use entry::CameraEntry;
pub(crate) use file::CamerasFile;

use crate::Usage;
use crate::input;
use crate::options::{CameraOptions, Fit, LensOptions, Options};

/// The views of the orbit that `bench` falls back on.
const ORBIT_VIEWS: u32 = 8;

/// What views depend on besides the options.
#[derive(Default)]
pub struct CameraInputs {
    /// The viewpoints that a config file names.
    pub viewpoints: BTreeMap<String, Viewpoint>,
    /// Cameras that a program gives as values, in place of the views that options ask for.
    pub cameras: Option<Vec<CameraEntry>>,
    /// Whether the stated size is only a default, and so gives way to a camera's own.
    pub size_is_default: bool,
}

/// A camera with a pose of its own.
#[derive(Clone)]
pub struct Viewpoint {
    entry: CameraEntry,
    /// Where in which file it stands, for messages.
    place: Option<String>,
}

impl Viewpoint {
    /// Checks what can be checked without a model.
    pub fn new(entry: CameraEntry, place: Option<String>) -> Result<Self> {
        let viewpoint = Self { entry, place };
        viewpoint.locate(viewpoint.entry.check_size())?;
        Ok(viewpoint)
    }

    fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.place.iter().cloned().fold(error, anyhow::Error::context))
    }
}

/// One view of one model.
pub struct NamedCamera {
    /// What `{view}` stands for.
    pub label: String,
    /// The picture's width and height.
    pub size: [u32; 2],
    /// The pose and the lens.
    pub camera: Camera,
}

/// The views that were asked for, before any model is known.
#[derive(Clone)]
pub struct Views {
    kind: ViewKind,
    up: Option<Up>,
    fov: Option<f64>,
    orthographic: bool,
    fit: Fit,
    margin: f64,
    /// Whether `--size` was given, and so overrides the sizes of a cameras file.
    size_is_stated: bool,
}

#[derive(Clone)]
enum ViewKind {
    Unstated,
    Framed(Vec<View>),
    Turntable(View, u32),
    Model(Vec<usize>),
    Posed(Vec<Viewpoint>),
}

impl Views {
    pub(crate) fn new(context: &crate::Context, options: &Options, inputs: CameraInputs) -> Result<Self> {
        let CameraOptions { view, turntable, camera, eye, target, cameras, viewpoint } = options.cameras.clone();
        let LensOptions { mut up, fov, orthographic, .. } = options.lens;
        let CameraInputs { viewpoints, cameras: given_cameras, size_is_default } = inputs;
        let kind = if let Some(path) = cameras {
            let file = input::file::read_for_option(context, &path, &options.loading)
                .and_then(|bytes| CamerasFile::parse(&bytes));
            let file = file.with_context(|| path.display().to_string())?;
            up = up.or(file.up);
            let located = |(index, entry)| Viewpoint::new(entry, Some(format!("{}: camera {index}", path.display())));
            ViewKind::Posed(file.cameras.into_iter().enumerate().map(located).collect::<Result<_>>()?)
        } else if !viewpoint.is_empty() {
            let entry = |name: String| match viewpoints.get(&name) {
                Some(viewpoint) => Ok(viewpoint.clone()),
                None if viewpoints.is_empty() => {
                    Err(Usage::error(format!("no --config file names a viewpoint `{name}`")))
                }
                None => {
                    let known: Vec<_> = viewpoints.keys().map(String::as_str).collect();
                    Err(Usage::error(format!("there is no viewpoint `{name}`; there are {}", known.join(", "))))
                }
            };
            ViewKind::Posed(viewpoint.into_iter().map(entry).collect::<Result<_>>()?)
        } else if eye.is_some() {
            if eye == target {
                return Err(Usage::error("--eye and --target are the same point"));
            }
            let name = Some("eye".into());
            ViewKind::Posed(vec![Viewpoint::new(
                CameraEntry { name, eye, target, fov, orthographic, ..CameraEntry::default() },
                None,
            )?])
        } else if let Some(count) = turntable {
            if view.len() > 1 {
                return Err(Usage::error("--turntable starts from one --view, not several"));
            }
            ViewKind::Turntable(view.first().copied().unwrap_or(View::ISO), count)
        } else if !camera.is_empty() {
            ViewKind::Model(camera)
        } else if !view.is_empty() {
            ViewKind::Framed(view)
        } else {
            ViewKind::Unstated
        };
        let size_is_stated = options.picture.size.is_some() && !size_is_default;
        let fit = options.lens.fit();
        let margin = options.lens.margin();
        let mut views = Self { kind, up, fov, orthographic, fit, margin, size_is_stated };
        given_cameras.map(|entries| views.take_cameras(entries)).transpose()?;
        Ok(views)
    }

    /// Takes cameras that are given as values, not by options.
    fn take_cameras(&mut self, entries: Vec<CameraEntry>) -> Result<()> {
        if !matches!(self.kind, ViewKind::Unstated) || self.fov.is_some() || self.orthographic {
            return Err(Usage::error("a camera has its own pose and lens, so no other view or lens can be given"));
        }
        let viewpoints = entries.into_iter().map(|entry| Viewpoint::new(entry, None));
        self.kind = ViewKind::Posed(viewpoints.collect::<Result<_>>().map_err(Usage::error)?);
        Ok(())
    }

    /// If no view was asked for, takes the model's cameras, or else an orbit.
    pub fn default_to_tour(&mut self, model: &Model) {
        if matches!(self.kind, ViewKind::Unstated) {
            let lens_is_stated = self.fov.is_some() || self.orthographic;
            self.kind = match model.cameras.len() {
                count if count > 0 && !lens_is_stated => ViewKind::Model((0..count).collect()),
                _ => ViewKind::Turntable(View::ISO, ORBIT_VIEWS),
            };
        }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        match &self.kind {
            ViewKind::Unstated => 1,
            ViewKind::Framed(views) => views.len(),
            ViewKind::Turntable(_, count) => *count as usize,
            ViewKind::Model(indices) => indices.len(),
            ViewKind::Posed(all) => all.len(),
        }
    }

    /// What `{view}` stands for in each view.
    pub fn labels(&self) -> Vec<String> {
        let numbered = |index: usize, count: usize| format!("{index:00$}", (count - 1).to_string().len().max(3));
        let angles = |view: &View| format!("az{}_el{}", view.azimuth, view.elevation);
        match &self.kind {
            ViewKind::Unstated => vec!["iso".into()],
            ViewKind::Framed(views) => views.iter().map(|v| v.name().map_or_else(|| angles(v), Into::into)).collect(),
            ViewKind::Turntable(_, count) => (0..*count as usize).map(|step| numbered(step, *count as usize)).collect(),
            ViewKind::Model(indices) => indices.iter().map(|index| format!("camera{index}")).collect(),
            ViewKind::Posed(all) => {
                let label = |(i, one): (usize, &Viewpoint)| one.entry.name.clone().unwrap_or(numbered(i, all.len()));
                all.iter().enumerate().map(label).collect()
            }
        }
    }

    /// Whether `--fov` would change a view.
    pub(crate) fn use_fov(&self) -> bool {
        match &self.kind {
            // That of `--eye` holds the option's value.
            ViewKind::Posed(all) => all.iter().any(|one| one.place.is_none() || !one.entry.has_lens()),
            _ => !self.orthographic,
        }
    }

    /// Whether they are framed to fit the model. Otherwise their cameras are given.
    pub fn are_framed(&self) -> bool {
        !matches!(self.kind, ViewKind::Model(_) | ViewKind::Posed(_))
    }

    /// What they are framed on, if they are framed.
    pub(crate) fn fit(&self) -> Option<Fit> {
        self.are_framed().then_some(self.fit)
    }

    /// Whether any view was asked for.
    pub fn are_stated(&self) -> bool {
        !matches!(self.kind, ViewKind::Unstated)
    }

    /// The axis that points up for this model.
    pub fn up(&self, model: &Model) -> Up {
        self.up.unwrap_or(model.up)
    }

    /// The views of one model, of which this outline is shown.
    pub(crate) fn cameras(&self, outline: &Outline, model: &Model, size: [u32; 2]) -> Result<Vec<NamedCamera>> {
        let mut framing = Framing::new(size);
        framing.up = Some(self.up(model));
        framing.fov = self.fov.unwrap_or(framing.fov);
        framing.orthographic = self.orthographic;
        framing.margin = self.margin;
        let cameras: Vec<Result<Camera>> = match &self.kind {
            ViewKind::Unstated => vec![Ok(framing.view(outline, View::ISO))],
            ViewKind::Framed(views) => views.iter().map(|&view| Ok(framing.view(outline, view))).collect(),
            ViewKind::Turntable(first, count) => {
                framing.turntable(outline, *first, *count).into_iter().map(Ok).collect()
            }
            ViewKind::Model(indices) => indices.iter().map(|&index| model_camera(model, index)).collect(),
            ViewKind::Posed(all) => all.iter().map(|one| one.entry.camera(framing, outline)).collect(),
        };
        let named = |(index, (camera, label)): (usize, (Result<Camera>, String))| {
            let camera = camera.and_then(|camera| Ok(camera.validate().map(|()| camera)?));
            let ViewKind::Posed(all) = &self.kind else { return Ok(NamedCamera { label, size, camera: camera? }) };
            let size = all[index].entry.size.filter(|_| !self.size_is_stated).unwrap_or(size);
            Ok(NamedCamera { label, size, camera: all[index].locate(camera)? })
        };
        cameras.into_iter().zip(self.labels()).enumerate().map(named).collect()
    }
}

fn model_camera(model: &Model, index: usize) -> Result<Camera> {
    model.cameras.get(index).map(Camera::from).with_context(|| match model.cameras.len() {
        0 => format!("there is no camera {index}: the file has none"),
        count => format!("there is no camera {index}: the file's last is {}", count - 1),
    })
}
