//! Square RGBA pictures, and how much two of them differ.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Rows from the top.
pub struct SquarePicture {
    pub side: u32,
    pub pixels: Vec<[u8; 4]>,
}

impl SquarePicture {
    pub fn read(path: &Path) -> Result<Self> {
        let read = || -> Result<Self> {
            let mut reader = png::Decoder::new(Cursor::new(std::fs::read(path)?)).read_info()?;
            let (side, height) = reader.info().size();
            let is_rgba = reader.output_color_type() == (png::ColorType::Rgba, png::BitDepth::Eight);
            ensure!(is_rgba && side == height, "it is not square, with 8-bit RGBA");
            let mut pixels = vec![[0; 4]; side as usize * side as usize];
            reader.next_frame(pixels.as_flattened_mut())?;
            Ok(Self { side, pixels })
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.side, self.side);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }

    /// The share of the pixels in which a channel differs by more than `levels`.
    pub fn differing(&self, other: &Self, levels: u8) -> f64 {
        self.share(other, |a, b| a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > levels))
    }

    /// The share of the pixels that only one of the two covers.
    pub fn differing_in_outline(&self, other: &Self) -> f64 {
        self.share(other, |a, b| (a[3] > 127) != (b[3] > 127))
    }

    fn share(&self, other: &Self, differ: impl Fn(&[u8; 4], &[u8; 4]) -> bool) -> f64 {
        if self.side != other.side {
            return 1.0;
        }
        self.pixels.iter().zip(&other.pixels).filter(|(a, b)| differ(a, b)).count() as f64 / self.pixels.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::SquarePicture;

    #[test]
    fn only_pixels_beyond_the_allowed_levels_count_as_unlike() {
        let grey = SquarePicture { side: 2, pixels: vec![[100, 100, 100, 255]; 4] };
        let other =
            SquarePicture { side: 2, pixels: vec![[100, 100, 100, 255], [104, 96, 100, 255], [0, 0, 0, 255], [0; 4]] };
        assert_eq!(
            [grey.differing(&other, 0), grey.differing(&other, 4), grey.differing_in_outline(&other)],
            [0.75, 0.5, 0.25]
        );
    }
}
