//! What is chosen for each frame.
//!
//! This is the one declaration of these options: the command line takes its flags and their help from the fields, and
//! serde takes its keys. A field that either of them skips holds something that the caller must load or work out.

mod clip;
mod color;
mod crease_angle;
mod culling;
mod environment;
mod preparation;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smalti::RenderPassDescriptor;
use smalti::limits::TEXTURE_SIZE;

pub use clip::Clip;
pub use color::Color;
pub(crate) use color::SrgbTable;
pub use crease_angle::CreaseAngle;
pub use culling::{Culling, Markers};
pub use environment::Environment;
pub use preparation::{Packing, Preparation, RendererKind};

use crate::error::check_setting;
use crate::{Error, Up};

const DEFAULT_SIDE: u32 = 1024;
const DEFAULT_SAMPLES: u32 = 4;
const MAX_POINT_SIZE: f32 = 256.0;
const MAX_SUPER_RESOLUTION: u32 = 8;
const MAX_EXPOSURE: f32 = 32.0;

/// How to draw a frame. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The picture's width and height in pixels, up to 16384 each.
    pub size: [u32; 2],
    /// Samples for each pixel of the picture: 1, 2, 4 or 8.
    #[doc(alias = "MSAA", alias = "multisampling", alias = "anti-aliasing")]
    pub samples: u32,
    /// Draw the picture up to 8 times as wide and high, and average it down.
    #[doc(alias = "SSAA", alias = "supersampling")]
    pub super_resolution: u32,
    /// How surfaces are lit.
    pub shading: Shading,
    /// What shows behind the model: transparent, #rrggbb or #rrggbbaa.
    pub background: Color,
    /// One base colour for the whole model, in place of its own.
    pub color: Option<Color>,
    /// The width of points in pixels; without it, one that suits the model.
    pub point_size: Option<f32>,
    /// Leave out the backs of all triangles, whatever their materials, the clip planes and [`Culling::backface`] say.
    pub backface_culling: bool,
    /// Darken creases and hollows.
    #[doc(alias = "SSAO")]
    pub ambient_occlusion: bool,
    /// Cast a soft shadow on the ground under the model.
    pub ground_shadow: bool,
    /// Draw lines along outlines and sharp edges.
    #[doc(alias = "outlines", alias = "feature edges")]
    pub edges: bool,
    /// Brighten or darken studio and pbr shading; each stop doubles the light.
    pub exposure: f32,
    /// How far a simplified surface may stray from the model; 0 draws every triangle.
    #[doc(alias = "screen-space error")]
    pub lod_error: f32,
    /// Where the model is cut open.
    pub clip: Clip,
    /// Count the work of each frame.
    pub stats: bool,
    /// The light for `pbr`, in place of the built-in one.
    #[serde(skip)]
    pub environment: Option<Arc<Environment>>,
    /// Where the sky is, for the environment and the ground; by default, where the model's is.
    pub up: Option<Up>,
    /// What to draw.
    pub outputs: Outputs,
    /// Keep the picture as half floats in linear light, without tone mapping, in place of 8-bit sRGB.
    pub hdr: bool,
    /// Which work may be skipped.
    pub culling: Culling,
    /// The width and height of a tile: 8, 16, 32, 64 or 128. It changes no pixel. By default it suits the samples.
    pub tile_size: Option<u32>,
    /// How meshlets are shown.
    pub markers: Markers,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: [DEFAULT_SIDE; 2],
            samples: DEFAULT_SAMPLES,
            super_resolution: 1,
            shading: Shading::default(),
            background: Color::TRANSPARENT,
            color: None,
            point_size: None,
            backface_culling: false,
            ambient_occlusion: false,
            ground_shadow: false,
            edges: false,
            exposure: 0.0,
            lod_error: 0.0,
            clip: Clip::default(),
            stats: false,
            environment: None,
            up: None,
            outputs: Outputs::default(),
            hdr: false,
            culling: Culling::default(),
            tile_size: None,
            markers: Markers::default(),
        }
    }
}

impl Settings {
    /// Whether the picture gets ambient occlusion, edges or a ground shadow.
    pub(crate) fn has_effects(&self) -> bool {
        self.outputs.color && (self.ambient_occlusion || self.edges || self.ground_shadow)
    }

    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { size: [width, height], samples, point_size, exposure, lod_error, tile_size, markers, .. } = *self;
        check_setting(
            "size",
            self.size.iter().all(|&side| (1..=TEXTURE_SIZE).contains(&(side as usize))),
            format_args!("the size is {width}x{height}; each side must be 1 to {TEXTURE_SIZE} pixels"),
        )?;
        check_setting(
            "samples",
            matches!(samples, 1 | 2 | 4 | 8),
            format_args!("there are 1, 2, 4 or 8 samples, not {samples}"),
        )?;
        let times = self.super_resolution;
        check_setting(
            "super_resolution",
            (1..=MAX_SUPER_RESOLUTION).contains(&times),
            format_args!("the super-resolution is {times}; it must be 1 to {MAX_SUPER_RESOLUTION}"),
        )?;
        check_setting(
            "super_resolution",
            (width.max(height) * times) as usize <= TEXTURE_SIZE,
            format_args!("{times} times {width}x{height} is over the limit of {TEXTURE_SIZE} pixels on each side"),
        )?;
        if let Some(size) = point_size {
            let limit = MAX_POINT_SIZE / times as f32;
            check_setting(
                "point_size",
                size > 0.0 && size * times as f32 <= MAX_POINT_SIZE,
                format_args!("the point size is {size}; it must be above 0 and at most {limit} pixels"),
            )?;
        }
        check_setting(
            "exposure",
            exposure.abs() <= MAX_EXPOSURE,
            format_args!("the exposure is {exposure}; it must be -{MAX_EXPOSURE} to {MAX_EXPOSURE} stops"),
        )?;
        check_setting(
            "lod_error",
            (0.0..=TEXTURE_SIZE as f32).contains(&lod_error),
            format_args!("the error of simplified surfaces is {lod_error}; it must be 0 to {TEXTURE_SIZE} pixels"),
        )?;
        for (name, share) in ["clip_x", "clip_y", "clip_z"].into_iter().zip(self.clip.shares()) {
            let Some(share) = share else { continue };
            let is_share = share != 0.0 && share.abs() <= 1.0;
            check_setting(
                name,
                is_share,
                format_args!("a clip plane keeps a share of {share}; it must be -1 to 1, and not 0"),
            )?;
        }
        let factor = self.culling.pixel_cull;
        check_setting(
            "pixel_cull",
            factor > 0.0 && factor <= 1.0,
            format_args!("the pixel-cull factor is {factor}; it must be above 0 and at most 1"),
        )?;
        let tile_size = tile_size.unwrap_or(RenderPassDescriptor::DEFAULT_TILE_SIZE);
        check_setting(
            "tile_size",
            matches!(tile_size, 8 | 16 | 32 | 64 | 128),
            format_args!("a tile is 8, 16, 32, 64 or 128 pixels wide, not {tile_size}"),
        )?;
        check_setting(
            "show_culled",
            markers.has_lines() || !markers.show_culled,
            "culled meshlets are shown by boxes or cones; choose one",
        )
    }
}

/// How surfaces are lit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shading {
    /// `pbr` where the file has such materials or ones that emit light, else `studio`.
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
#[doc(alias = "AOV", alias = "G-buffer")]
pub struct Outputs {
    /// The picture.
    pub color: bool,
    /// The depth map.
    pub depth: bool,
    /// The normal map.
    pub normals: bool,
    /// The id map.
    #[doc(alias = "segmentation mask")]
    pub ids: bool,
}

impl Default for Outputs {
    fn default() -> Self {
        Self { color: true, depth: false, normals: false, ids: false }
    }
}
