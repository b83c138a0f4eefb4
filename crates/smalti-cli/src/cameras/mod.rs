//! From the camera options to the cameras of one model.

mod entry;
mod file;
mod options;

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use smalti_formats::Model;
use smalti_scene::{Camera, Framing, Outline, Up, View};

pub use entry::Entry;
pub use file::CamerasFile;
pub use options::ViewOptions;

use crate::Usage;
use crate::options::Loading;

pub const NOTHING_TO_DRAW: &str = "there is nothing to draw: it has no triangles, lines or points";

/// The views of the orbit that `bench` falls back on.
const ORBIT_VIEWS: u32 = 8;

/// What the views depend on besides their options.
pub struct Given {
    /// Whether `--size` was given.
    pub size_is_stated: bool,
    /// Those of the config file.
    pub viewpoints: BTreeMap<String, Viewpoint>,
}

/// A camera with a pose of its own.
#[derive(Clone)]
pub struct Viewpoint {
    entry: Entry,
    /// Where in which file it stands, for messages.
    place: Option<String>,
}

impl Viewpoint {
    /// Checks what can be checked without a model.
    pub fn new(entry: Entry, place: Option<String>) -> Result<Self> {
        let viewpoint = Self { entry, place };
        viewpoint.placed(viewpoint.entry.check_size())?;
        Ok(viewpoint)
    }

    fn placed<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.place.iter().cloned().fold(error, anyhow::Error::context))
    }
}

/// One picture to draw.
pub struct Shot {
    /// What `{view}` stands for.
    pub label: String,
    pub size: [u32; 2],
    pub camera: Camera,
}

/// The views that were asked for, before any model is known.
pub struct Views {
    source: Source,
    up: Option<Up>,
    fov: Option<f64>,
    orthographic: bool,
    /// Whether `--size` was given, and so overrides the sizes of a cameras file.
    size_is_stated: bool,
}

enum Source {
    Unstated,
    Framed(Vec<View>),
    Turntable(View, u32),
    Model(Vec<usize>),
    Posed(Vec<Viewpoint>),
}

impl Views {
    pub fn new(options: ViewOptions, Given { size_is_stated, viewpoints }: Given, loading: &Loading) -> Result<Self> {
        let ViewOptions { view, turntable, camera, eye, target, cameras, viewpoint, mut up, fov, orthographic } =
            options;
        let source = if let Some(path) = cameras {
            let file = loading.read(&path).and_then(|bytes| CamerasFile::parse(&bytes));
            let file = file.with_context(|| path.display().to_string())?;
            up = up.or(file.up);
            let placed = |(index, entry)| Viewpoint::new(entry, Some(format!("{}: camera {index}", path.display())));
            Source::Posed(file.cameras.into_iter().enumerate().map(placed).collect::<Result<_>>()?)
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
            Source::Posed(viewpoint.into_iter().map(entry).collect::<Result<_>>()?)
        } else if eye.is_some() {
            if eye == target {
                return Err(Usage::error("--eye and --target are the same point"));
            }
            let name = Some("eye".into());
            Source::Posed(vec![Viewpoint::new(
                Entry { name, eye, target, fov, orthographic, ..Entry::default() },
                None,
            )?])
        } else if let Some(count) = turntable {
            if view.len() > 1 {
                return Err(Usage::error("--turntable starts from one --view, not several"));
            }
            Source::Turntable(view.first().copied().unwrap_or(View::ISO), count)
        } else if !camera.is_empty() {
            Source::Model(camera)
        } else if !view.is_empty() {
            Source::Framed(view)
        } else {
            Source::Unstated
        };
        Ok(Self { source, up, fov, orthographic, size_is_stated })
    }

    /// Takes cameras that are given as values, not by options.
    pub fn take_cameras(&mut self, entries: Vec<Entry>) -> Result<()> {
        if !matches!(self.source, Source::Unstated) || self.fov.is_some() || self.orthographic {
            return Err(Usage::error("a camera has its own pose and lens, so no other view or lens can be given"));
        }
        let viewpoints = entries.into_iter().map(|entry| Viewpoint::new(entry, None));
        self.source = Source::Posed(viewpoints.collect::<Result<_>>().map_err(Usage::error)?);
        Ok(())
    }

    /// If no view was asked for, takes the model's cameras, or else an orbit.
    pub fn default_to_tour(&mut self, model: &Model) {
        if matches!(self.source, Source::Unstated) {
            let lens_is_stated = self.fov.is_some() || self.orthographic;
            self.source = match model.cameras.len() {
                count if count > 0 && !lens_is_stated => Source::Model((0..count).collect()),
                _ => Source::Turntable(View::ISO, ORBIT_VIEWS),
            };
        }
    }

    /// What `{view}` stands for in each view.
    pub fn labels(&self) -> Vec<String> {
        let numbered = |index: usize, count: usize| format!("{index:00$}", (count - 1).to_string().len().max(3));
        let angles = |view: &View| format!("az{}_el{}", view.azimuth, view.elevation);
        match &self.source {
            Source::Unstated => vec!["iso".into()],
            Source::Framed(views) => views.iter().map(|v| v.name().map_or_else(|| angles(v), Into::into)).collect(),
            Source::Turntable(_, count) => (0..*count as usize).map(|step| numbered(step, *count as usize)).collect(),
            Source::Model(indices) => indices.iter().map(|index| format!("camera{index}")).collect(),
            Source::Posed(all) => {
                let label = |(i, one): (usize, &Viewpoint)| one.entry.name.clone().unwrap_or(numbered(i, all.len()));
                all.iter().enumerate().map(label).collect()
            }
        }
    }

    /// Whether `--fov` would change a view.
    pub fn use_fov(&self) -> bool {
        match &self.source {
            // That of `--eye` holds the option's value.
            Source::Posed(all) => all.iter().any(|one| one.place.is_none() || !one.entry.has_lens()),
            _ => !self.orthographic,
        }
    }

    /// Whether any view was asked for.
    pub fn are_stated(&self) -> bool {
        !matches!(self.source, Source::Unstated)
    }

    pub fn up(&self, model: &Model) -> Up {
        self.up.unwrap_or(model.up)
    }

    /// The views of one model, of which this outline is shown.
    pub fn shots_around(&self, outline: &Outline, model: &Model, size: [u32; 2]) -> Result<Vec<Shot>> {
        let mut framing = Framing::new(size);
        framing.up = Some(self.up(model));
        framing.fov = self.fov.unwrap_or(framing.fov);
        framing.orthographic = self.orthographic;
        let cameras: Vec<Result<Camera>> = match &self.source {
            Source::Unstated => vec![Ok(framing.view(outline, View::ISO))],
            Source::Framed(views) => views.iter().map(|&view| Ok(framing.view(outline, view))).collect(),
            Source::Turntable(first, count) => framing.turntable(outline, *first, *count).into_iter().map(Ok).collect(),
            Source::Model(indices) => indices.iter().map(|&index| model_camera(model, index)).collect(),
            Source::Posed(all) => all.iter().map(|one| one.entry.camera(framing, outline)).collect(),
        };
        let shot = |(index, (camera, label)): (usize, (Result<Camera>, String))| {
            let camera = camera.and_then(|camera| Ok(camera.validate().map(|()| camera)?));
            let Source::Posed(all) = &self.source else { return Ok(Shot { label, size, camera: camera? }) };
            let size = all[index].entry.size.filter(|_| !self.size_is_stated).unwrap_or(size);
            Ok(Shot { label, size, camera: all[index].placed(camera)? })
        };
        cameras.into_iter().zip(self.labels()).enumerate().map(shot).collect()
    }
}

fn model_camera(model: &Model, index: usize) -> Result<Camera> {
    model.cameras.get(index).map(Camera::from).with_context(|| match model.cameras.len() {
        0 => format!("there is no camera {index}: the file has none"),
        count => format!("there is no camera {index}: the file's last is {}", count - 1),
    })
}
