//! From the camera options to the cameras of one model.

mod entry;
mod file;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use smalti_formats::Model;
use smalti_scene::{Camera, Framing, Outline, Up, View};

pub use entry::Entry;
pub use file::{CamerasFile, decode};

use crate::Usage;
use crate::options::{Loading, finite};

pub const NOTHING_TO_DRAW: &str = "there is nothing to draw: it has no triangles, lines or points";

/// The most views in a turntable.
const TURNTABLE_VIEWS: i64 = 10_000;
/// The views of the orbit that `bench` falls back on.
const ORBIT_VIEWS: u32 = 8;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ViewOptions {
    /// iso, front, back, left, right, top, bottom, or AZIMUTH,ELEVATION in degrees; framed to fit; repeatable
    /// [default: iso].
    #[arg(long, allow_hyphen_values = true)]
    view: Vec<View>,
    /// N views around the up axis, framed alike, starting from --view.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=TURNTABLE_VIEWS))]
    turntable: Option<u32>,
    /// The model's own Nth camera, counting from 0; repeatable.
    #[arg(long, value_name = "N", conflicts_with_all = ["view", "turntable", "eye", "fov", "orthographic"])]
    camera: Vec<usize>,
    /// Look from this point, in the model's coordinates.
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["view", "turntable"])]
    eye: Option<[f64; 3]>,
    /// Look from --eye at this point [default: the model's centre].
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "eye")]
    #[arg(conflicts_with_all = ["view", "turntable", "camera", "cameras"])]
    target: Option<[f64; 3]>,
    /// Take the cameras from a JSON file, such as one that --metadata wrote.
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["view", "turntable", "camera", "eye", "fov", "orthographic"])]
    pub cameras: Option<PathBuf>,
    /// A viewpoint that the --config file names; repeatable.
    #[arg(long, value_name = "NAME")]
    #[arg(conflicts_with_all = ["view", "turntable", "camera", "eye", "target", "cameras", "orthographic"])]
    viewpoint: Vec<String>,
    /// The up axis; it turns the camera, never the model [default: z for STL and 3MF, else y].
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true, ignore_case = true, value_parser = up_axis())]
    up: Option<Up>,
    /// The vertical field of view [default: 30].
    #[arg(long, value_name = "DEGREES", value_parser = field_of_view, allow_negative_numbers = true)]
    fov: Option<f64>,
    /// Use parallel rays.
    #[arg(long)]
    orthographic: bool,
}

/// What the views depend on besides their options.
pub struct Given {
    /// Whether `--size` was given.
    pub size_is_stated: bool,
    /// Those of the config file.
    pub viewpoints: BTreeMap<String, Entry>,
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
    /// Cameras with a pose of their own.
    Posed(Vec<Entry>, Origin),
}

enum Origin {
    Options,
    File(PathBuf),
    Config,
}

impl Views {
    pub fn new(options: ViewOptions, Given { size_is_stated, viewpoints }: Given, loading: &Loading) -> Result<Self> {
        let ViewOptions { view, turntable, camera, eye, target, cameras, viewpoint, mut up, fov, orthographic } =
            options;
        let source = if let Some(path) = cameras {
            let file = loading.read(&path).and_then(|bytes| CamerasFile::parse(&bytes));
            let file = file.with_context(|| path.display().to_string())?;
            up = up.or(file.up);
            Source::Posed(file.cameras, Origin::File(path))
        } else if !viewpoint.is_empty() {
            let entry = |name: String| match viewpoints.get(&name) {
                Some(entry) => Ok(Entry { name: Some(name), ..entry.clone() }),
                None if viewpoints.is_empty() => {
                    Err(Usage::error(format!("no --config file names a viewpoint `{name}`")))
                }
                None => {
                    let known: Vec<_> = viewpoints.keys().map(String::as_str).collect();
                    Err(Usage::error(format!("there is no viewpoint `{name}`; there are {}", known.join(", "))))
                }
            };
            Source::Posed(viewpoint.into_iter().map(entry).collect::<Result<_>>()?, Origin::Config)
        } else if eye.is_some() {
            if eye == target {
                return Err(Usage::error("--eye and --target are the same point"));
            }
            let name = Some("eye".into());
            Source::Posed(vec![Entry { name, eye, target, fov, orthographic, ..Entry::default() }], Origin::Options)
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
        entries.iter().try_for_each(Entry::check_size).map_err(Usage::error)?;
        self.source = Source::Posed(entries, Origin::Options);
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
            Source::Posed(entries, _) => {
                let label = |(i, entry): (usize, &Entry)| entry.name.clone().unwrap_or(numbered(i, entries.len()));
                entries.iter().enumerate().map(label).collect()
            }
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
        (framing.up, framing.fov) = (Some(self.up(model)), self.fov.unwrap_or(framing.fov));
        framing.orthographic = self.orthographic;
        let cameras: Vec<Result<Camera>> = match &self.source {
            Source::Unstated => vec![Ok(framing.view(outline, View::ISO))],
            Source::Framed(views) => views.iter().map(|&view| Ok(framing.view(outline, view))).collect(),
            Source::Turntable(first, count) => framing.turntable(outline, *first, *count).into_iter().map(Ok).collect(),
            Source::Model(indices) => indices.iter().map(|&index| model_camera(model, index)).collect(),
            Source::Posed(entries, _) => entries.iter().map(|entry| entry.camera(framing, outline)).collect(),
        };
        let shot = |(index, (camera, label)): (usize, (Result<Camera>, String))| {
            let camera = camera.and_then(|camera| Ok(camera.validate().map(|()| camera)?));
            let camera = match &self.source {
                Source::Posed(_, Origin::File(path)) => {
                    camera.with_context(|| format!("{}: camera {index}", path.display()))
                }
                Source::Posed(_, Origin::Config) => camera.with_context(|| format!("viewpoint {label}")),
                _ => camera,
            }?;
            let size = match &self.source {
                Source::Posed(entries, _) if !self.size_is_stated => entries[index].size.unwrap_or(size),
                _ => size,
            };
            Ok(Shot { label, size, camera })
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

fn point(text: &str) -> Result<[f64; 3], &'static str> {
    let numbers: Result<Vec<_>, _> = text.split(',').map(finite).collect();
    numbers.ok().and_then(|numbers| numbers.try_into().ok()).ok_or("a point is three numbers, like 1,-2.5,0")
}

fn up_axis() -> impl TypedValueParser<Value = Up> {
    let value = |up: Up| PossibleValue::new(up.name()).aliases(["+x", "+y", "+z"].get(up as usize).copied());
    let named = move |text: String| Up::ALL.into_iter().find(|&up| value(up).matches(&text, true)).unwrap_or_default();
    PossibleValuesParser::new(Up::ALL.map(value)).map(named)
}

fn field_of_view(text: &str) -> Result<f64, &'static str> {
    Some(finite(text)?).filter(|&degrees| degrees > 0.0 && degrees < 180.0).ok_or("it must be between 0 and 180")
}
