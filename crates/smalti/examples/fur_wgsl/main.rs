//! The `fur` example, with every shader in `fur.wgsl`. Name a changed copy of that file, or a library that
//! `smalti shader build` has made of it, to draw with it without a rebuild.
//!
//! `cargo run --release -p smalti --example fur_wgsl -- OUT.png [SHADERS]`

#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, reason = "only the layout of a tile is used")]
#[path = "../fur/hair.rs"]
mod hair;
#[path = "../fur/skin.rs"]
mod skin;
#[cfg(test)]
mod tests;

use std::time::Instant;

use common::{Camera, PICTURE, Picture, Result, Scenery, Size, memoryless, stored};
use skin::Skin;
use smalti::wgsl::{Library, Resources, Source};
use smalti::*;

const HAZE: [f64; 4] = [0.55, 0.68, 0.82, 1.0];
const SHADERS: &str = include_str!("fur.wgsl");

fn draw(device: &Device, library: &Library, skin: &Skin, size: Size) -> Result<Picture> {
    let camera = Camera::new([0.5, 2.1, 3.8], [0.0, 1.3, 0.0], 44.0, size);
    let resources = Resources::new().with("camera", Constant(camera)).with("tiles", &skin.tiles);
    // Resources that a function is given now are checked when its pipeline is made.
    let function = |name| library.function(name).map(|function| function.with_resources(resources.clone()));
    let bare =
        RenderPipelineDescriptor::vertex(function("place_skin")?, Scenery::layout()).fragment(function("shade_skin")?);
    let hair = RenderPipelineDescriptor::mesh(function("build_ribbons")?)
        .object(function("grow")?)
        .fragment(function("shade_hair")?);

    let picture = stored(device, PICTURE, size)?;
    let color = Attachment::new(&memoryless(device, PICTURE, size, 4)?).clear_color(HAZE).resolve(&picture);
    let depth = memoryless(device, PixelFormat::Depth32Float, size, 4)?;
    let mut commands = device.queue().command_buffer("fur");
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(color).depth(&depth))?;
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    pass.set_pipeline(&device.render_pipeline(&bare.color(PICTURE))?);
    skin.scenery.bind(&mut pass)?;
    pass.draw_indexed(0..skin.scenery.indices.len() as u32, 0, 0..1)?;
    pass.set_pipeline(&device.render_pipeline(&hair.color(PICTURE))?);
    pass.draw_mesh(skin.tiles.len() as u32)?;
    pass.end();
    commands.commit().wait()?;
    Picture::read(&picture)
}

fn main() -> std::process::ExitCode {
    common::run(|device| {
        let library =
            std::env::args_os().nth(2).map_or_else(|| Library::new(Source::new("fur.wgsl", SHADERS)), Library::open)?;
        let skin = Skin::new(device, skin::knot(), 14_000.0)?;
        let start = Instant::now();
        let picture = draw(device, &library, &skin, common::SIZE)?;
        println!(
            "{} tiles, with {} strands at full detail: {:.2?}",
            skin.tiles.len(),
            skin.most_strands,
            start.elapsed()
        );
        Ok(picture)
    })
}
