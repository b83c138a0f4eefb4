//! The options that name the files of a run.

use std::path::PathBuf;

use super::{Enumerated, Limit};
use crate::encode::{MapFormat, PictureFormat};

crate::option_group! {
    /// The files to write.
    pub struct OutputOptions under "Outputs" {
        /// The picture: a .png, .jpg, .webp, .exr, .gif or .apng file, or - for standard output. In every output,
        /// {name} stands for the model, {path} for its whole path and {view} for the view; without {view}, several
        /// views make one .gif, .apng or .webp animation [default: {name}.png, or {name}-{view}.png].
        #[option(short = 'o', value_name = "OUT")]
        output: Option<PathBuf>,
        /// The picture's format, whatever its name says.
        #[option()]
        format: Option<PictureFormat>,
        /// JPEG quality, from 1 to 100.
        #[option(value_name = "N", limit = Limit::Range(1.0, 100.0))]
        quality: Option<u8> = 90,
        /// An animation's frames a second, from 1 to 50.
        #[option(value_name = "N", limit = Limit::Range(1.0, 50.0))]
        fps: Option<u16> = 20,
        /// Draw only the data maps.
        #[option(excludes = ["output", "format"])]
        no_picture: bool,
        /// The distance along the view axis, 0 for a miss: .npy, .exr, or .png with --depth-scale.
        #[option(value_name = "FILE")]
        depth: Option<PathBuf>,
        /// What a 16-bit .png depth map stores for one unit of distance; 1000 turns metres into millimetres.
        #[option(value_name = "FACTOR", limit = Limit::Above(0.0), requires = "depth")]
        depth_scale: Option<f64>,
        /// Normals in view space: .npy, .exr or 16-bit .png.
        #[option(value_name = "FILE")]
        normals: Option<PathBuf>,
        /// A number for each instance, 0 for a miss: .npy, .exr or 16-bit .png.
        #[option(value_name = "FILE")]
        ids: Option<PathBuf>,
        /// Each view's intrinsics and pose, and the name of each id, as JSON.
        #[option(value_name = "FILE")]
        metadata: Option<PathBuf>,
        /// The frame with its commands, resources and costs, for `smalti debug`; usually a .smalticap file.
        #[option(value_name = "FILE")]
        capture: Option<PathBuf>,
    }
}

impl Enumerated for PictureFormat {
    const VARIANTS: &[(Self, &[&str], &str)] = &[
        (Self::Png, &["png"], ""),
        (Self::Jpeg, &["jpg", "jpeg"], ""),
        (Self::Webp, &["webp"], ""),
        (Self::Exr, &["exr"], ""),
        (Self::Gif, &["gif"], ""),
        (Self::Apng, &["apng"], ""),
    ];
}

impl Enumerated for MapFormat {
    const VARIANTS: &[(Self, &[&str], &str)] =
        &[(Self::Npy, &["npy"], ""), (Self::Exr, &["exr"], ""), (Self::Png, &["png"], "")];
}
