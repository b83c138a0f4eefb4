//! The options that several commands share.

mod config;
mod loading;
mod parts;
mod processor;

use std::path::PathBuf;

use smalti_scene::{Packing, Settings};

pub use config::{Config, spell};
pub use loading::{Loading, bytes};
pub use parts::{IDS, PartOptions, Shown, part_count};
pub use processor::Processor;

use crate::output::OutputOptions;
use crate::cameras::ViewOptions;

/// What `render` and `bench` take, and `view` too, with other outputs.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Drawing<Outputs: clap::Args = OutputOptions> {
    /// Take options and named viewpoints from a TOML file; what is typed here wins.
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Outputs")]
    pub output: Outputs,
    #[command(flatten, next_help_heading = "Cameras")]
    pub views: ViewOptions,
    #[command(flatten, next_help_heading = "Parts")]
    pub parts: PartOptions,
    /// Light pbr shading with this equirectangular .hdr or .exr panorama.
    #[arg(long, value_name = "FILE", help_heading = "Picture")]
    pub environment: Option<PathBuf>,
    /// Draw this many copies of the model on a grid; they share their geometry.
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(help_heading = "Picture")]
    pub copies: u32,
    #[command(flatten, next_help_heading = "Picture")]
    pub settings: Settings,
    #[command(flatten, next_help_heading = "Meshlets")]
    pub packing: Packing,
    #[command(flatten, next_help_heading = "Loading")]
    pub loading: Loading,
    #[command(flatten, next_help_heading = "Processor")]
    pub processor: Processor,
}

/// Parses a number that is neither infinite nor NaN.
pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("it must be a number, like 1.5")
}

/// Parses a finite number above zero.
pub fn positive(text: &str) -> Result<f64, &'static str> {
    Some(finite(text)?).filter(|&number| number > 0.0).ok_or("it must be above 0")
}
