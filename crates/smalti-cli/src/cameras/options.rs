//! The options that say where cameras stand.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use smalti_scene::{Up, View};

use crate::options::finite;

/// The most views in a turntable.
const TURNTABLE_VIEWS: i64 = 10_000;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ViewOptions {
    /// iso, front, back, left, right, top, bottom, or AZIMUTH,ELEVATION in degrees; framed to fit; repeatable
    /// [default: iso].
    #[arg(long, allow_hyphen_values = true)]
    pub(super) view: Vec<View>,
    /// N views around the up axis, framed alike, starting from --view.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=TURNTABLE_VIEWS))]
    pub(super) turntable: Option<u32>,
    /// The model's own Nth camera, counting from 0; repeatable.
    #[arg(long, value_name = "N", conflicts_with_all = ["view", "turntable", "eye", "fov", "orthographic"])]
    pub(super) camera: Vec<usize>,
    /// Look from this point, in the model's coordinates.
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["view", "turntable"])]
    pub(super) eye: Option<[f64; 3]>,
    /// Look from --eye at this point [default: the model's centre].
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "eye")]
    #[arg(conflicts_with_all = ["view", "turntable", "camera", "cameras"])]
    pub(super) target: Option<[f64; 3]>,
    /// Take the cameras from a JSON file, such as one that --metadata wrote.
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["view", "turntable", "camera", "eye", "fov", "orthographic"])]
    pub cameras: Option<PathBuf>,
    /// A viewpoint that the --config file names; repeatable.
    #[arg(long, value_name = "NAME")]
    #[arg(conflicts_with_all = ["view", "turntable", "camera", "eye", "target", "cameras", "orthographic"])]
    pub(super) viewpoint: Vec<String>,
    /// The up axis; it turns the camera, never the model [default: z for STL and 3MF, else y].
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true, value_parser = up_axis())]
    pub(super) up: Option<Up>,
    /// The vertical field of view [default: 30].
    #[arg(long, value_name = "DEGREES", value_parser = field_of_view, allow_negative_numbers = true)]
    pub(super) fov: Option<f64>,
    /// Use parallel rays.
    #[arg(long)]
    pub(super) orthographic: bool,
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
