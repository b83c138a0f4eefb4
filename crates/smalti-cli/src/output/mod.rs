//! Which files a run writes, and how each comes to appear whole or not at all.

mod destination;
mod draft;
mod interrupt;
mod plan;
mod template;
mod writer;

use std::path::PathBuf;

pub use destination::{Destination, save};
pub use interrupt::{deferred as uninterrupted, exit_between_writes};
pub use plan::Plan;
pub use writer::Writer;

use crate::encode::PictureFormat;
use crate::options::positive;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct OutputOptions {
    /// The picture: a .png, .jpg, .webp, .exr, .gif or .apng file, or - for standard output. In every output, {name}
    /// stands for the model, {path} for its whole path and {view} for the view; without {view}, several views make one
    /// .gif, .apng or .webp animation [default: {name}.png, or {name}-{view}.png].
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The picture's format, whatever its name says.
    #[arg(long)]
    format: Option<PictureFormat>,
    /// JPEG quality, from 1 to 100.
    #[arg(long, value_name = "N", default_value_t = 90, value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: u8,
    /// An animation's frames a second, from 1 to 50.
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..=50))]
    fps: u16,
    /// Draw only the data maps.
    #[arg(long, conflicts_with_all = ["output", "format"])]
    no_picture: bool,
    /// The distance along the view axis, 0 for a miss: .npy, .exr, or .png with --depth-scale.
    #[arg(long, value_name = "FILE")]
    depth: Option<PathBuf>,
    /// What a 16-bit .png depth map stores for one unit of distance; 1000 turns metres into millimetres.
    #[arg(long, value_name = "FACTOR", value_parser = positive, requires = "depth")]
    depth_scale: Option<f64>,
    /// Normals in view space: .npy, .exr or 16-bit .png.
    #[arg(long, value_name = "FILE")]
    normals: Option<PathBuf>,
    /// A number for each instance, 0 for a miss: .npy, .exr or 16-bit .png.
    #[arg(long, value_name = "FILE")]
    ids: Option<PathBuf>,
    /// Each view's intrinsics and pose, and the name of each id, as JSON.
    #[arg(long, value_name = "FILE")]
    metadata: Option<PathBuf>,
    /// The frame with its commands, resources and costs, for `smalti debug`; usually a .smalticap file.
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Back end")]
    pub backend: crate::backend::BackendOptions,
}
