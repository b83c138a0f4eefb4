//! What is chosen for each frame.
//!
//! This is the one declaration of these options: the command line takes its flags and their help from the fields, and
//! serde takes its keys. A field that either of them skips holds something that the caller must load or work out.

mod color;
mod environment;
mod preparation;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smalti::limits::TEXTURE_SIZE;

pub use color::Color;
pub(crate) use color::SrgbTable;
pub use environment::Environment;
pub use preparation::Preparation;

use crate::error::require;
use crate::{Error, Up};

const DEFAULT_SIDE: u32 = 1024;
const DEFAULT_SAMPLES: u32 = 4;
const MAX_POINT_SIZE: f32 = 256.0;
const MAX_EXPOSURE: f32 = 32.0;

/// How to draw a frame. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The picture's width and height in pixels, up to 16384 each.
    #[cfg_attr(feature = "clap", arg(long, value_name = "WxH|N", value_parser = parse_size))]
    #[cfg_attr(feature = "clap", arg(default_value = DEFAULT_SIDE.to_string()))]
    pub size: [u32; 2],
    /// Samples for each pixel of the picture: 1, 2, 4 or 8.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", default_value_t = DEFAULT_SAMPLES))]
    pub samples: u32,
    /// How surfaces are lit.
    #[cfg_attr(feature = "clap", arg(long, value_enum, default_value_t))]
    pub shading: Shading,
    /// What shows behind the model: transparent, #rrggbb or #rrggbbaa.
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLOR", default_value_t))]
    pub background: Color,
    /// One base colour for the whole model, in place of its own.
    #[cfg_attr(feature = "clap", arg(long))]
    pub color: Option<Color>,
    /// The width of points in pixels; without it, one that suits the model.
    #[cfg_attr(feature = "clap", arg(long, value_name = "PIXELS"))]
    pub point_size: Option<f32>,
    /// Darken creases and hollows.
    #[cfg_attr(feature = "clap", arg(long))]
    pub ambient_occlusion: bool,
    /// Cast a soft shadow on the ground under the model.
    #[cfg_attr(feature = "clap", arg(long))]
    pub ground_shadow: bool,
    /// Draw lines along outlines and sharp edges.
    #[cfg_attr(feature = "clap", arg(long))]
    pub edges: bool,
    /// Brighten or darken studio and pbr shading; each stop doubles the light.
    #[cfg_attr(feature = "clap", arg(long, value_name = "STOPS", default_value_t, allow_negative_numbers = true))]
    pub exposure: f32,
    /// Count the work of each frame.
    #[cfg_attr(feature = "clap", arg(long = "stats"))]
    #[serde(rename = "stats")]
    pub statistics: bool,
    /// The light for `pbr`, in place of the built-in one.
    #[cfg_attr(feature = "clap", arg(skip))]
    #[serde(skip)]
    pub environment: Option<Arc<Environment>>,
    /// Where the sky is, for the environment and the ground.
    #[cfg_attr(feature = "clap", arg(skip))]
    pub up: Up,
    /// What to draw.
    #[cfg_attr(feature = "clap", arg(skip))]
    pub outputs: Outputs,
    /// Keep the picture as half floats in linear light, without tone mapping, in place of 8-bit sRGB.
    #[cfg_attr(feature = "clap", arg(skip))]
    pub hdr: bool,
    /// Which work may be skipped.
    #[cfg_attr(feature = "clap", arg(skip))]
    pub culling: Culling,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: [DEFAULT_SIDE; 2],
            samples: DEFAULT_SAMPLES,
            shading: Shading::default(),
            background: Color::TRANSPARENT,
            color: None,
            point_size: None,
            ambient_occlusion: false,
            ground_shadow: false,
            edges: false,
            exposure: 0.0,
            statistics: false,
            environment: None,
            up: Up::default(),
            outputs: Outputs::default(),
            hdr: false,
            culling: Culling::default(),
        }
    }
}

impl Settings {
    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { size: [width, height], samples, point_size, exposure, .. } = *self;
        require(
            self.size.iter().all(|&side| (1..=TEXTURE_SIZE).contains(&(side as usize))),
            format_args!("the size is {width}x{height}; each side must be 1 to {TEXTURE_SIZE} pixels"),
        )?;
        require(matches!(samples, 1 | 2 | 4 | 8), format_args!("there are 1, 2, 4 or 8 samples, not {samples}"))?;
        require(
            point_size.is_none_or(|size| size > 0.0 && size <= MAX_POINT_SIZE),
            format_args!("the point size must be above 0 and at most {MAX_POINT_SIZE} pixels"),
        )?;
        require(
            exposure.abs() <= MAX_EXPOSURE,
            format_args!("the exposure is {exposure}; it must be -{MAX_EXPOSURE} to {MAX_EXPOSURE} stops"),
        )
    }
}

#[cfg(feature = "clap")]
fn parse_size(text: &str) -> Result<[u32; 2], &'static str> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    width.parse().and_then(|width| Ok([width, height.parse()?])).map_err(|_| "a size is like 640x480, or 512")
}

/// How surfaces are lit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shading {
    /// `pbr` where the file has such materials, else `studio`.
    #[default]
    Auto,
    /// glTF's physically based materials, lit by the environment.
    Pbr,
    /// A soft light rig that shows form.
    Studio,
    /// The base colour times `0.15 + 0.85 |n.z|`, with the normal in view space.
    Headlight,
    /// The base colour alone.
    Unlit,
}

/// The textures of a [`Frame`](crate::Frame) that are drawn. The default is the picture alone.
///
/// The three maps are taken at pixel centres, whatever [`Settings::samples`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Outputs {
    /// The picture.
    pub color: bool,
    /// The depth map.
    pub depth: bool,
    /// The normal map.
    pub normals: bool,
    /// The id map.
    pub ids: bool,
}

impl Default for Outputs {
    fn default() -> Self {
        Self { color: true, depth: false, normals: false, ids: false }
    }
}

/// The tests that skip meshlets. All are on by default, and none changes a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Culling {
    /// Those outside the view.
    pub frustum: bool,
    /// Those that face away.
    pub cone: bool,
    /// Those behind what is already drawn.
    pub occlusion: bool,
    /// Those that fall between samples.
    pub small: bool,
}

impl Default for Culling {
    fn default() -> Self {
        Self { frustum: true, cone: true, occlusion: true, small: true }
    }
}
