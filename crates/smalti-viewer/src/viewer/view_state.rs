//! What the page says it wants to see, and what it is told of a camera.

use anyhow::{Result, anyhow};
use glam::DVec3;
use serde::{Deserialize, Serialize};
use smalti_jobs::cameras::NamedCamera;
use smalti_jobs::model::PartVisibility;
use smalti_jobs::options::{LensOptions, Options, Value};
use smalti_scene::{Framing, Outline, View};

use super::panel::PageOptions;

/// The nearest that the view turns about, in radii of the model, if its centre lies behind the camera.
const MIN_PIVOT: f64 = 0.05;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ViewState {
    pub options: PageOptions,
    pub aim: Aim,
    pub parts: PartList,
    /// The picture's size, unless the options state one.
    pub window: [u32; 2],
}

/// Where the camera stands, as `--view`, `--camera` or `--eye` would say it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Aim {
    View(String),
    Camera(usize),
    Orbit { eye: [f64; 3], target: [f64; 3] },
}

/// The parts that are hidden or, with `only`, those that are not.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PartList {
    only: bool,
    list: Vec<usize>,
}

/// A camera in the terms that the page needs to move it, and to draw over its picture.
#[derive(Serialize)]
pub struct Pose {
    eye: [f64; 3],
    /// Right, up and back.
    axes: [[f64; 3]; 3],
    orthographic: bool,
    /// Half the view's height, in world units or, in perspective, at a distance of 1.
    half_height: f64,
    /// The distance at which the model's centre lies.
    pivot: f64,
}

impl ViewState {
    /// States the camera's place, and the size, in the options.
    pub fn place_camera(&self, outline: &Outline, options: &mut Options) -> Result<()> {
        options.picture.size.get_or_insert(self.window);
        if !matches!(self.aim, Aim::View(_)) {
            options.lens.fit = None;
            options.lens.margin = None;
        }
        match self.aim {
            Aim::View(ref text) => {
                let view = View::parse(text.as_ref()).map_err(|allowed| anyhow!("invalid view '{text}': {allowed}"))?;
                options.cameras.view = vec![view];
            }
            Aim::Camera(index) => {
                options.lens.fov = None;
                options.lens.orthographic = false;
                options.cameras.camera = vec![index];
            }
            Aim::Orbit { mut eye, target } => {
                if options.lens.orthographic {
                    eye = step_outside(eye.into(), target.into(), outline, &mut options.lens).into();
                }
                options.cameras.eye = Some(eye);
                options.cameras.target = Some(target);
            }
        }
        Ok(())
    }
}

/// Zooming with parallel rays must not cut into the model. So the eye stays outside it, and the view narrows instead.
fn step_outside(eye: DVec3, target: DVec3, outline: &Outline, lens: &mut LensOptions) -> DVec3 {
    let distance = eye.distance(target);
    let clear = target.distance(outline.center()) + 1.1 * outline.radius();
    if distance >= clear || distance == 0.0 {
        return eye;
    }
    let fov = lens.fov.unwrap_or(Framing::DEFAULT_FOV_DEGREES);
    // Whatever this platform's functions give is written out, so they need not agree with another's.
    let narrowed = 2.0 * ((fov.to_radians() / 2.0).tan() * distance / clear).atan();
    // Seven digits keep the copied command short.
    lens.fov = (narrowed.to_degrees() as f32).to_string().parse().ok();
    target + (eye - target) * (clear / distance)
}

impl Aim {
    /// The first view that the options state, if the page can say it in the same words.
    pub fn stated(Options { cameras, .. }: &Options) -> Option<Self> {
        let view = cameras.view.first().filter(|_| cameras.turntable.is_none());
        let view = view.map(|view| Self::View(view.canonical().display().to_string()));
        view.or(cameras.camera.first().copied().map(Self::Camera))
    }
}

impl PartList {
    /// A part that the model lacks is passed over: the file may just have changed.
    pub fn visibility(&self, count: usize) -> PartVisibility {
        let mut visibility = vec![!self.only; count];
        self.list.iter().filter(|&&part| part < count).for_each(|&part| visibility[part] = self.only);
        PartVisibility(visibility)
    }
}

impl From<&PartVisibility> for PartList {
    fn from(visibility: &PartVisibility) -> Self {
        let only = visibility.is_mostly_hidden();
        Self { only, list: (0..visibility.0.len()).filter(|&part| visibility.0[part] == only).collect() }
    }
}

impl Pose {
    pub fn new(NamedCamera { size, camera, .. }: &NamedCamera, outline: &Outline) -> Self {
        let axes = camera.world_from_view.matrix3;
        let orthographic = camera.lens.is_orthographic();
        let pivot = (camera.eye() - outline.center()).dot(axes.z_axis);
        Self {
            eye: camera.eye().into(),
            axes: axes.to_cols_array_2d(),
            orthographic,
            half_height: f64::from(size[1]) / 2.0 / camera.lens.intrinsics(*size).fy,
            pivot: pivot.max(MIN_PIVOT * outline.radius()),
        }
    }
}
