//! Attachments, finished pictures, and the command line.

use std::path::Path;
use std::process::ExitCode;

use smalti::{Device, DeviceDescriptor, Image, PixelFormat, StorageMode, Texture, TextureDescriptor};

use super::Result;

/// Width and height.
pub type Size = [u32; 2];

pub const SIZE: Size = [1280, 720];
pub const PICTURE: PixelFormat = PixelFormat::Rgba8UnormSrgb;

/// A texture in memory, with one sample for each pixel.
pub fn stored(device: &Device, format: PixelFormat, [width, height]: Size) -> Result<Texture> {
    Ok(device.texture(&TextureDescriptor::new_2d(format, width, height))?)
}

/// An attachment that exists only in tile memory.
pub fn memoryless(device: &Device, format: PixelFormat, [width, height]: Size, samples: u32) -> Result<Texture> {
    let descriptor = TextureDescriptor::new_2d(format, width, height).samples(samples);
    Ok(device.texture(&descriptor.storage_mode(StorageMode::Memoryless))?)
}

pub struct Picture {
    pub size: Size,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub fn read(image: impl Into<Image>) -> Result<Self> {
        let image = image.into();
        Ok(Self { size: image.size(), pixels: image.to_vec()? })
    }

    pub fn save(&self, path: &Path) -> Result {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgba);
        encoder.write_header()?.write_image_data(self.pixels.as_flattened())?;
        Ok(std::fs::write(path, bytes).map_err(|cause| format!("cannot write {path:?}: {cause}"))?)
    }
}

/// Draws a picture, and saves it where the first argument says: by default, under the example's name.
pub fn run(draw: impl FnOnce(&Device) -> Result<Picture>) -> ExitCode {
    let path = std::env::args_os().nth(1).unwrap_or(concat!(env!("CARGO_CRATE_NAME"), ".png").into());
    let attempt = || draw(&Device::new(&DeviceDescriptor::default())?)?.save(path.as_ref());
    attempt().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
