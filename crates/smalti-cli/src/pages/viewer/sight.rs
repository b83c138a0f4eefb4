//! What the page says it wants to see, and what it is told of a camera.

use clap::ArgMatches;
use glam::DVec3;
use serde::{Deserialize, Serialize};
use smalti_scene::{Framing, Outline};

use super::panel::Options;
use crate::cameras::Shot;
use crate::options::Shown;

/// The nearest that the view turns about, in radii of the model, if its centre lies behind the camera.
const LEAST_PIVOT: f64 = 0.05;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sight {
    pub options: Options,
    pub aim: Aim,
    pub parts: Parts,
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
pub struct Parts {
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

impl Sight {
    /// The options, with the camera's place and the size among them, and the arguments that the panel does not have.
    pub fn arguments(&self, outline: &Outline) -> (Options, Vec<String>) {
        let mut options = self.options.clone();
        let [width, height] = self.window;
        options.entry("size".into()).or_insert_with(|| format!("{width}x{height}"));
        let point = |name, DVec3 { x, y, z }| format!("--{name}={x},{y},{z}");
        let words = match &self.aim {
            Aim::View(view) => vec![format!("--view={view}")],
            Aim::Camera(index) => {
                options.retain(|name, _| name != "fov" && name != "orthographic");
                vec![format!("--camera={index}")]
            }
            &Aim::Orbit { eye, target } => {
                let mut eye = DVec3::from(eye);
                let target = DVec3::from(target);
                if options.contains_key("orthographic") {
                    eye = step_outside(eye, target, outline, &mut options);
                }
                vec![point("eye", eye), point("target", target)]
            }
        };
        (options, words)
    }
}

/// Zooming with parallel rays must not cut into the model. So the eye stays outside it, and the view narrows instead.
fn step_outside(eye: DVec3, target: DVec3, outline: &Outline, options: &mut Options) -> DVec3 {
    let distance = eye.distance(target);
    let clear = target.distance(outline.center()) + 1.1 * outline.radius();
    if distance >= clear || distance == 0.0 {
        return eye;
    }
    let fov = options.get("fov").and_then(|fov| fov.trim().parse().ok()).unwrap_or(Framing::DEFAULT_FOV_DEGREES);
    // Whatever this platform's functions give is written out, so they need not agree with another's.
    let narrowed = 2.0 * ((fov.to_radians() / 2.0).tan() * distance / clear).atan();
    options.insert("fov".into(), (narrowed.to_degrees() as f32).to_string());
    target + (eye - target) * (clear / distance)
}

impl Aim {
    /// The first view that was typed, if the page can say it in the same words.
    pub fn typed(typed: &ArgMatches) -> Option<Self> {
        let view = typed.get_raw("view").and_then(|mut views| views.next()).filter(|_| !typed.contains_id("turntable"));
        let camera = typed.get_one("camera").copied().map(Self::Camera);
        view.map(|view| Self::View(view.display().to_string())).or(camera)
    }
}

impl Parts {
    /// A part that the model lacks is passed over: the file may just have changed.
    pub fn shown(&self, count: usize) -> Shown {
        let mut shown = vec![!self.only; count];
        self.list.iter().filter(|&&part| part < count).for_each(|&part| shown[part] = self.only);
        Shown(shown)
    }
}

impl From<&Shown> for Parts {
    fn from(shown: &Shown) -> Self {
        let only = shown.is_mostly_hidden();
        Self { only, list: (0..shown.0.len()).filter(|&part| shown.0[part] == only).collect() }
    }
}

impl Pose {
    pub fn new(Shot { size, camera, .. }: &Shot, outline: &Outline) -> Self {
        let axes = camera.world_from_view.matrix3;
        let orthographic = camera.lens.is_orthographic();
        let pivot = (camera.eye() - outline.center()).dot(axes.z_axis);
        Self {
            eye: camera.eye().into(),
            axes: axes.to_cols_array_2d(),
            orthographic,
            half_height: f64::from(size[1]) / 2.0 / camera.lens.intrinsics(*size).fy,
            pivot: pivot.max(LEAST_PIVOT * outline.radius()),
        }
    }
}
