//! The options about cameras.

use std::path::PathBuf;

use smalti_scene::{Framing, Up, View};

use super::{Enumerated, Limit, ValueKind};

crate::option_group! {
    /// Where the cameras stand. Without any of these, there is one view, which is framed to fit.
    pub struct CameraOptions under "Cameras" {
        /// iso, front, back, left, right, top, bottom, or AZIMUTH,ELEVATION in degrees; framed to fit; repeatable
        /// [default: iso].
        #[option()]
        view: Vec<View>,
        /// N views around the up axis, framed alike, starting from --view.
        #[option(value_name = "N", limit = Limit::Range(1.0, 10_000.0))]
        turntable: Option<u32>,
        /// The model's own Nth camera, counting from 0; repeatable.
        #[option(value_name = "N", excludes = ["view", "turntable", "eye", "fov", "orthographic"])]
        camera: Vec<usize>,
        /// Look from this point, in the model's coordinates.
        #[option(value_name = "X,Y,Z", excludes = ["view", "turntable"])]
        eye: Option<[f64; 3]>,
        /// Look from --eye at this point [default: the model's centre].
        #[option(value_name = "X,Y,Z", requires = "eye", excludes = ["view", "turntable", "camera", "cameras"])]
        target: Option<[f64; 3]>,
        /// Take the cameras from a JSON file, such as one that --metadata wrote.
        #[option(value_name = "FILE", excludes = ["view", "turntable", "camera", "eye", "fov", "orthographic"])]
        cameras: Option<PathBuf>,
        /// A viewpoint that the --config file names; repeatable.
        #[option(
            value_name = "NAME",
            excludes = ["view", "turntable", "camera", "eye", "target", "cameras", "orthographic"]
        )]
        #[doc(hidden)]
        viewpoint: Vec<String>,
    }
}

crate::option_group! {
    /// What the cameras share, wherever they stand.
    pub struct LensOptions under "Cameras" {
        /// The up axis; it turns the camera, never the model [default: z for STL and 3MF, else y].
        #[option(value_name = "AXIS")]
        up: Option<Up>,
        /// The vertical field of view [default: 30].
        #[option(value_name = "DEGREES", limit = Limit::Between(0.0, 180.0))]
        fov: Option<f64>,
        /// Use parallel rays.
        #[option()]
        orthographic: bool,
        /// What views are framed on.
        #[option(value_name = "WHAT")]
        fit: Option<Fit> = Fit::Bulk,
        /// The room on each side of what is framed, as a share of the picture's width or height.
        #[option(value_name = "SHARE", limit = Limit::Range(0.0, 0.49))]
        margin: Option<f64> = Framing::DEFAULT_MARGIN,
    }
}

/// What views are framed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// The bulk of what shows, without far strays or a baked shadow.
    Bulk,
    /// All that shows.
    All,
    /// The whole model, with its hidden and clear parts.
    Model,
}

impl Enumerated for Fit {
    const VARIANTS: &[(Self, &[&str], &str)] = &[
        (Self::Bulk, &["bulk"], "The bulk of what shows, with a warning if that leaves strays out"),
        (Self::All, &["all"], "All that shows"),
        (Self::Model, &["model"], "The whole model, hidden parts too"),
    ];
}

impl Enumerated for Up {
    const KIND: ValueKind = ValueKind::Coordinates;
    const VARIANTS: &[(Self, &[&str], &str)] = &[
        (Self::X, &["x", "+x"], ""),
        (Self::Y, &["y", "+y"], ""),
        (Self::Z, &["z", "+z"], ""),
        (Self::NegativeX, &["-x"], ""),
        (Self::NegativeY, &["-y"], ""),
        (Self::NegativeZ, &["-z"], ""),
    ];
}
