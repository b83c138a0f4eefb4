//! What `diff` compares: the pixels of a picture, or of an array.

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result};
use image::DynamicImage;
use smalti_jobs::input::{file, npy, picture};
use smalti_jobs::options::LoadingOptions;

pub enum Pixels {
    Picture(DynamicImage),
    Array(npy::Array),
}

/// Only pixels of one shape can be compared.
#[derive(PartialEq)]
pub struct Shape {
    pub size: [u32; 2],
    /// Those of an array. Every picture counts as RGBA.
    channels: Option<usize>,
}

impl Pixels {
    /// The format is known by content.
    pub fn read(path: &Path) -> Result<Self> {
        let loading = LoadingOptions::default();
        let decode = |bytes: Vec<u8>| {
            if bytes.starts_with(npy::MAGIC) {
                npy::Array::new(bytes).map(Self::Array)
            } else {
                picture::decode(&bytes, &loading).map(Self::Picture)
            }
        };
        file::read(path, &loading).and_then(decode).with_context(|| path.display().to_string())
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Picture(picture) => Shape { size: [picture.width(), picture.height()], channels: None },
            Self::Array(array) => Shape { size: array.size, channels: Some(array.channels) },
        }
    }

    /// An array's own numbers; or RGBA from 0 to 255, with the fractions that deeper pictures have.
    pub fn row(&self, y: u32) -> Vec<[f64; 4]> {
        let row = match self {
            Self::Array(array) => return array.row(y),
            Self::Picture(picture) => picture.crop_imm(0, y, picture.width(), 1),
        };
        if matches!(row, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)) {
            row.into_rgba32f().pixels().map(|pixel| pixel.0.map(|value| f64::from(value) * 255.0)).collect()
        } else {
            row.into_rgba16().pixels().map(|pixel| pixel.0.map(|value| f64::from(value) / 257.0)).collect()
        }
    }

    /// The largest difference of a channel. The colour of a pixel that is transparent in both does not count.
    pub fn difference(&self, a: [f64; 4], b: [f64; 4]) -> f64 {
        let channel = |(a, b): (f64, f64)| match (a - b).abs() {
            _ if a == b || (a.is_nan() && b.is_nan()) => 0.0,
            gap => gap.min(f64::from(f32::MAX)),
        };
        let is_hidden = matches!(self, Self::Picture(_)) && a[3] == 0.0 && b[3] == 0.0;
        if is_hidden { 0.0 } else { a.into_iter().zip(b).map(channel).fold(0.0, f64::max) }
    }

    /// A pale grey that stands for one of its pixels. Of an array, only hits and misses show.
    pub fn faded(&self, pixel @ [r, g, b, a]: [f64; 4]) -> [u8; 4] {
        let darkness = match self {
            Self::Picture(_) => (255.0 - (r + g + b) / 3.0) * a / 255.0,
            Self::Array(_) if pixel == [0.0; 4] => 0.0,
            Self::Array(_) => 128.0,
        };
        let grey = (255.0 - darkness / 4.0) as u8;
        [grey, grey, grey, 255]
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height] = self.size;
        match self.channels {
            None => write!(f, "{width}x{height}"),
            Some(1) => write!(f, "an array of shape ({height}, {width})"),
            Some(channels) => write!(f, "an array of shape ({height}, {width}, {channels})"),
        }
    }
}
