//! Image filters as kernels. The sheet shows the original, highlights and shadows, and a vignette; then toon, sharpen,
//! and the original's histogram with a line at its mean.
//!
//! `cargo run --release -p smalti --example filters -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod landscape;
mod per_pixel;
mod statistics;
#[cfg(test)]
mod tests;
mod toon;

use common::{PICTURE, Picture, Result, Size, stored};
use landscape::Landscape;
use per_pixel::{HighlightsAndShadows, PerPixel, Sharpen, Vignette};
use smalti::*;
use statistics::{Chart, Statistics};
use toon::Toon;

/// Runs a kernel with a thread for each pixel of a new picture.
fn apply<B: Bindings>(
    device: &Device,
    pass: &mut ComputeEncoder,
    size: Size,
    kernel: impl ComputeShader<Bindings = (B, WritableImage)>,
    input: B,
) -> Result<Texture> {
    let output = stored(device, PICTURE, size)?;
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(kernel))?);
    pass.set_bindings((input, output.writable(0)));
    pass.dispatch_threads(size)?;
    Ok(output)
}

/// The sheet has three by two panels of this size.
fn draw(device: &Device, size: Size) -> Result<Picture> {
    // Each dispatch waits only for those whose output it reads.
    let mut commands = device.queue().command_buffer("filters");
    let pass = &mut commands.compute_pass("filters");
    let original = apply(device, pass, size, PerPixel(Landscape), ())?;
    let statistics = Statistics::measure(device, pass, &original)?;
    let panels = [
        original.clone(),
        apply(device, pass, size, PerPixel(HighlightsAndShadows), (original.clone(), statistics.mean.clone()))?,
        apply(device, pass, size, PerPixel(Vignette), original.clone())?,
        apply(device, pass, size, Toon, original.clone())?,
        apply(device, pass, size, PerPixel(Sharpen), original)?,
        apply(device, pass, size, PerPixel(Chart), statistics)?,
    ];

    let sheet = stored(device, PICTURE, [3 * size[0], 2 * size[1]])?;
    let mut pass = commands.blit_pass("sheet");
    for (at, panel) in (0..).zip(&panels) {
        pass.copy_texture(panel, sheet.image(0, 0).rectangle([at % 3 * size[0], at / 3 * size[1]], size))?;
    }
    commands.commit().wait()?;
    Picture::read(&sheet)
}

fn main() -> std::process::ExitCode {
    common::run(|device| draw(device, [512, 432]))
}
