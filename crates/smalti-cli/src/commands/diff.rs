//! `smalti diff`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use image::DynamicImage;

use crate::options::{Loading, finite};
use crate::output::{Destination, save};
use crate::{Usage, encode, input, terminal};

/// Marks a pixel that differs.
const MARK: [u8; 4] = [255, 0, 0, 255];

#[derive(clap::Args)]
pub struct Arguments {
    /// A PNG, JPEG, WebP, OpenEXR or Radiance HDR picture.
    a: PathBuf,
    /// The picture to compare it with.
    b: PathBuf,
    /// A pixel differs if a channel differs by more than this, on a scale of 0 to 255.
    #[arg(long, value_name = "LEVELS", default_value = "0", value_parser = not_negative)]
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

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let output = arguments.output.as_deref().map(Destination::new).transpose()?;
    if let Some((path, output)) = arguments.output.as_ref().zip(output.as_ref()) {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Usage::error("the difference picture is a .png file"));
        }
        if [&arguments.a, &arguments.b].iter().any(|input| Destination::new(input).is_ok_and(|read| read == *output)) {
            return Err(Usage::error(format_args!("{} would overwrite an input", path.display())));
        }
    }
    let [a, b] = [&arguments.a, &arguments.b].map(|path| input::picture(path, &Loading::default()));
    let (a, b) = (a?, b?);
    let (size, other) = ([a.width(), a.height()], [b.width(), b.height()]);
    let (first, second) = (arguments.a.display(), arguments.b.display());
    ensure!(size == other, "{first} is {}x{}, but {second} is {}x{}", size[0], size[1], other[0], other[1]);

    let (mut different_pixels, mut largest_difference, mut marked) = (0, 0.0, Vec::new());
    for row in 0..size[1] {
        for (a, b) in levels(&a, row).into_iter().zip(levels(&b, row)) {
            let difference = difference(a, b);
            let differs = difference > arguments.threshold;
            different_pixels += u64::from(differs);
            largest_difference = difference.max(largest_difference);
            marked.extend(output.is_some().then(|| if differs { MARK } else { faded(a) }));
        }
    }
    if let Some(output) = output {
        save(vec![(output, encode::png::rgba(size, &marked)?)])?;
    }

    let pixels = u64::from(size[0]) * u64::from(size[1]);
    let percent = 100.0 * different_pixels as f64 / pixels.max(1) as f64;
    let passed = match arguments.max_pixels {
        Allowance::Pixels(allowed) => different_pixels <= allowed,
        Allowance::Percent(allowed) => percent <= allowed,
    };
    if arguments.json {
        terminal::print_json(&Report { different_pixels, pixels, largest_difference, passed })?;
    } else {
        let largest = largest_difference as f32;
        terminal::print(format!(
            "{different_pixels} of {pixels} pixels differ ({percent:.4}%); the largest difference is {largest:?}\n"
        ))?;
    }
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// One row as RGBA from 0 to 255, with the fractions that deeper pictures have. 8-bit values stay whole.
fn levels(picture: &DynamicImage, row: u32) -> Vec<[f64; 4]> {
    let row = picture.crop_imm(0, row, picture.width(), 1);
    if matches!(row, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)) {
        row.into_rgba32f().pixels().map(|pixel| pixel.0.map(|value| f64::from(value) * 255.0)).collect()
    } else {
        row.into_rgba16().pixels().map(|pixel| pixel.0.map(|value| f64::from(value) / 257.0)).collect()
    }
}

/// The largest difference of a channel. The colour of a pixel that is transparent in both does not count.
fn difference(a: [f64; 4], b: [f64; 4]) -> f64 {
    let channel = |(a, b): (f64, f64)| match (a - b).abs() {
        _ if a == b || (a.is_nan() && b.is_nan()) => 0.0,
        gap => gap.min(f64::from(f32::MAX)),
    };
    if a[3] == 0.0 && b[3] == 0.0 { 0.0 } else { a.into_iter().zip(b).map(channel).fold(0.0, f64::max) }
}

fn faded([r, g, b, a]: [f64; 4]) -> [u8; 4] {
    let darkness = (255.0 - (r + g + b) / 3.0) * a / 255.0;
    let grey = (255.0 - darkness / 4.0) as u8;
    [grey, grey, grey, 255]
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    Some(finite(text)?).filter(|&number| number >= 0.0).ok_or("it must not be negative")
}

fn allowance(text: &str) -> Result<Allowance, &'static str> {
    match text.strip_suffix('%') {
        Some(percent) => not_negative(percent).map(Allowance::Percent),
        None => text.parse().map(Allowance::Pixels).map_err(|_| "it is a count, like 10, or a share, like 0.1%"),
    }
}
