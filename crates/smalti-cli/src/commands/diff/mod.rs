//! `smalti diff`.

mod pixels;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use smalti_jobs::options::Value;
use smalti_jobs::output::{Destination, save};
use smalti_jobs::{Context, Usage, encode};

use pixels::Pixels;

use crate::{Exit, json, terminal};

/// Marks a pixel that differs.
const MARK: [u8; 4] = [255, 0, 0, 255];

#[derive(clap::Args)]
pub struct Arguments {
    /// A PNG, JPEG, WebP, OpenEXR or Radiance HDR picture, or a .npy array.
    a: PathBuf,
    /// What to compare it with.
    b: PathBuf,
    /// A pixel differs if a channel differs by more than this: on a scale of 0 to 255, or in an array's own units.
    #[arg(long, value_name = "AMOUNT", default_value = "0", value_parser = not_negative)]
    threshold: f64,
    /// Succeed if at most this many pixels differ: a count, or a share such as 0.1%.
    #[arg(long, value_name = "N|P%", default_value = "0", value_parser = allowance)]
    max_pixels: Allowance,
    /// Write a PNG that shows the differing pixels in red, on a faded copy of A.
    #[arg(short, long, value_name = "FILE.png")]
    output: Option<PathBuf>,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy)]
enum Allowance {
    Pixels(u64),
    Percent(f64),
}

#[derive(serde::Serialize)]
struct Report {
    different_pixels: u64,
    pixels: u64,
    largest_difference: f64,
    passed: bool,
}

pub fn run(context: &Context, arguments: &Arguments) -> Result<Exit> {
    let output = arguments.output.as_deref().map(Destination::new).transpose()?;
    if let Some((path, output)) = arguments.output.as_ref().zip(output.as_ref()) {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Usage::error("the difference picture is a .png file"));
        }
        if [&arguments.a, &arguments.b].iter().any(|input| Destination::new(input).is_ok_and(|read| read == *output)) {
            return Err(Usage::error(format_args!("{} would overwrite an input", path.display())));
        }
    }
    let first = Pixels::read(&arguments.a)?;
    let second = Pixels::read(&arguments.b)?;
    let shape = first.shape();
    let other = second.shape();
    ensure!(shape == other, "{} is {shape}, but {} is {other}", arguments.a.display(), arguments.b.display());

    let size = shape.size;
    let mut different_pixels = 0;
    let mut largest_difference = 0.0;
    let mut marked = Vec::new();
    for row in 0..size[1] {
        for (a, b) in first.row(row).into_iter().zip(second.row(row)) {
            let difference = first.difference(a, b);
            let differs = difference > arguments.threshold;
            different_pixels += u64::from(differs);
            largest_difference = difference.max(largest_difference);
            marked.extend(output.is_some().then(|| if differs { MARK } else { first.faded(a) }));
        }
    }
    if let Some(output) = output {
        save(context, vec![(output, encode::png::rgba(size, &marked)?)])?;
    }

    let pixels = u64::from(size[0]) * u64::from(size[1]);
    let percent = 100.0 * different_pixels as f64 / pixels.max(1) as f64;
    let passed = match arguments.max_pixels {
        Allowance::Pixels(allowed) => different_pixels <= allowed,
        Allowance::Percent(allowed) => percent <= allowed,
    };
    if arguments.json {
        json::print(&Report { different_pixels, pixels, largest_difference, passed })?;
    } else {
        let largest = largest_difference as f32;
        terminal::print(format!(
            "{different_pixels} of {pixels} pixels differ ({percent:.4}%); the largest difference is {largest:?}\n"
        ))?;
    }
    Ok(if passed { Exit::Done } else { Exit::Failed })
}

fn not_negative(text: &str) -> Result<f64, String> {
    Some(f64::parse(text.as_ref())?).filter(|&number| number >= 0.0).ok_or("it must not be negative".into())
}

fn allowance(text: &str) -> Result<Allowance, String> {
    match text.strip_suffix('%') {
        Some(percent) => not_negative(percent).map(Allowance::Percent),
        None => text.parse().map(Allowance::Pixels).map_err(|_| "it is a count, like 10, or a share, like 0.1%".into()),
    }
}
