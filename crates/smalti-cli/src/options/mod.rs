//! The options that several commands share.

mod config;
mod idle;
mod loading;
mod parts;
mod processor;
mod stated;

use std::path::PathBuf;

use smalti_scene::{Packing, Preparation, Settings};

pub use config::{Config, spell};
pub use idle::warn_of_idle_options;
pub use loading::{Loading, bytes};
pub use parts::{IDS, PartOptions, Shown, part_count};
pub use processor::Processor;
pub use stated::{Stated, is_stated};

use crate::Usage;
use crate::cameras::ViewOptions;
use crate::output::OutputOptions;

/// What `render` and `bench` take, and `view` too, with other outputs.
#[derive(clap::Args)]
#[command(about = None, long_about = None, mut_args = |option| option.ignore_case(true))]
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
    #[command(flatten, next_help_heading = "Measuring")]
    pub packing: Packing,
    #[command(flatten, next_help_heading = "Loading")]
    pub loading: Loading,
    #[command(flatten, next_help_heading = "Processor")]
    pub processor: Processor,
}

impl<Outputs: clap::Args> Drawing<Outputs> {
    /// Checks the options of the picture and its geometry, alone and against each other.
    pub fn check(&self) -> anyhow::Result<()> {
        let mut preparation = Preparation::new(&self.settings, Default::default());
        preparation.packing = self.packing;
        self.settings
            .validate()
            .and(self.packing.validate())
            .and(preparation.admits(&self.settings))
            .map_err(Usage::error)
    }
}

/// Parses a number that is neither infinite nor NaN.
pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("it must be a number, like 1.5")
}

/// Parses a finite number above zero.
pub fn positive(text: &str) -> Result<f64, &'static str> {
    Some(finite(text)?).filter(|&number| number > 0.0).ok_or("it must be above 0")
}
