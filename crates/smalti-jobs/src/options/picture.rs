//! The options about the picture's size and look.

use std::path::PathBuf;

use smalti_scene::{Color, CreaseAngle, Settings, Shading};

use super::{Enumerated, Limit};

crate::option_group! {
    /// The picture's size and look.
    pub struct PictureOptions under "Picture" {
        /// Light pbr shading with this equirectangular .hdr or .exr panorama.
        #[option(value_name = "FILE")]
        environment: Option<PathBuf>,
        /// Draw this many copies of the model on a grid; they share their geometry.
        #[option(value_name = "N", limit = Limit::Above(0.0))]
        copies: Option<u32> = 1,
        /// The picture's width and height in pixels, up to 16384 each.
        #[option(value_name = "WxH|N")]
        size: Option<[u32; 2]> = Settings::default().size,
        /// Samples for each pixel of the picture (MSAA): 1, 2, 4 or 8.
        #[option(value_name = "N")]
        samples: Option<u32> = Settings::default().samples,
        /// Draw the picture up to 8 times as wide and high, and average it down.
        #[option(value_name = "N")]
        super_resolution: Option<u32> = Settings::default().super_resolution,
        /// How surfaces are lit.
        #[option()]
        shading: Option<Shading> = Settings::default().shading,
        /// What shows behind the model: transparent, #rrggbb or #rrggbbaa.
        #[option(value_name = "COLOR")]
        background: Option<Color> = Settings::default().background,
        /// One base colour for the whole model, in place of its own.
        #[option()]
        color: Option<Color>,
        /// The width of points in pixels; without it, one that suits the model.
        #[option(value_name = "PIXELS")]
        point_size: Option<f32>,
        /// Where the file has no normals, keep edges sharp beyond this angle; 0 makes every face flat.
        #[option(value_name = "DEGREES", limit = Limit::Range(0.0, 180.0))]
        crease_angle: Option<f32> = CreaseAngle::default().degrees(),
        /// Leave out the backs of triangles in every format, such as to look into a scanned room.
        #[option(excludes = ["no_backface_culling"])]
        backface_culling: bool,
        /// Darken creases and hollows.
        #[option()]
        ambient_occlusion: bool,
        /// Cast a soft shadow on the ground under the model.
        #[option()]
        ground_shadow: bool,
        /// Draw lines along outlines and sharp edges.
        #[option()]
        edges: bool,
        /// Brighten or darken studio and pbr shading; each stop doubles the light.
        #[option(value_name = "STOPS")]
        exposure: Option<f32> = Settings::default().exposure,
        /// How far a simplified surface may stray from the model; 0 draws every triangle.
        #[option(value_name = "PIXELS")]
        lod_error: Option<f32> = Settings::default().lod_error,
        /// Keep only this share of the model along x, from the low end; or, if it is negative, from the high end.
        #[option(value_name = "SHARE")]
        clip_x: Option<f64>,
        /// The same along y.
        #[option(value_name = "SHARE")]
        clip_y: Option<f64>,
        /// The same along z.
        #[option(value_name = "SHARE")]
        clip_z: Option<f64>,
        /// Count the work of each frame.
        #[option()]
        stats: bool,
    }
}

impl PictureOptions {
    /// As a scene takes it. An angle beyond the limits is refused when the options are checked.
    pub(crate) fn crease(&self) -> CreaseAngle {
        CreaseAngle::from_degrees(self.crease_angle()).unwrap_or_default()
    }

    pub(super) fn apply(&self, settings: &mut Settings) {
        settings.size = self.size();
        settings.samples = self.samples();
        settings.super_resolution = self.super_resolution();
        settings.shading = self.shading();
        settings.background = self.background();
        settings.color = self.color;
        settings.point_size = self.point_size;
        settings.backface_culling = self.backface_culling;
        settings.ambient_occlusion = self.ambient_occlusion;
        settings.ground_shadow = self.ground_shadow;
        settings.edges = self.edges;
        settings.exposure = self.exposure();
        settings.lod_error = self.lod_error();
        settings.clip.x = self.clip_x;
        settings.clip.y = self.clip_y;
        settings.clip.z = self.clip_z;
        settings.stats = self.stats;
    }
}

impl Enumerated for Shading {
    const VARIANTS: &[(Self, &[&str], &str)] = &[
        (Self::Auto, &["auto"], "`pbr` where the file has such materials or ones that emit light, else `studio`"),
        (Self::Pbr, &["pbr"], "glTF's physically based materials, lit by the environment"),
        (Self::Studio, &["studio"], "A soft light rig that shows form"),
        (Self::Headlight, &["headlight"], "The base colour times `0.15 + 0.85 |n.z|`, with the normal in view space"),
        (Self::Unlit, &["unlit"], "The base colour alone"),
    ];
}
