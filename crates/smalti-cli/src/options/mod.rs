//! The options that several commands share.

mod loading;
mod processor;

use std::path::PathBuf;

use smalti_scene::Settings;

pub use loading::Loading;
pub use processor::Processor;

use crate::output::OutputOptions;
use crate::views::ViewOptions;

/// What `render` and `bench` both take.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Drawing {
    #[command(flatten, next_help_heading = "Outputs")]
    pub output: OutputOptions,
    #[command(flatten, next_help_heading = "Cameras")]
    pub views: ViewOptions,
    #[command(flatten, next_help_heading = "Picture")]
    pub settings: Settings,
    /// Light pbr shading with this equirectangular .hdr or .exr panorama.
    #[arg(long, value_name = "FILE")]
    pub environment: Option<PathBuf>,
    /// How far a simplified surface may stray; only 0, which draws every triangle, is taken.
    #[arg(long, value_name = "PIXELS", default_value = "0", value_parser = finite)]
    pub lod_error: f64,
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
