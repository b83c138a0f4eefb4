//! Bright, multisampled geometry is resolved in mid-pass by a tile shader that knows the tone curve. Sparks are then
//! blended once for each pixel in place of once for each sample.
//!
//! `cargo run --release -p smalti --example particles -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod shaders;
#[cfg(test)]
mod tests;

use common::{Camera, FullScreen, PICTURE, Picture, Result, Scenery, Shape, Size, ToneMap, memoryless, stored};
use glam::Quat;
use shaders::{Emit, Metal, Resolve, SPARKS_IN_MESH, Spark};
use smalti::*;

const LIGHT: PixelFormat = PixelFormat::Rgba16Float;

/// A dark ball in gimbals, each with two thin rims that are far brighter than white.
fn gimbals() -> Shape {
    let mut shape = Shape::sphere(32).placed([0.0; 3], [0.62; 3]).colored([0.12; 3]);
    for (radius, tilt, turn) in [(0.95, 1.1, 0.9), (1.25, 0.9, -1.0), (1.55, -0.75, 0.35)] {
        let mut ring = Shape::torus([96, 12], 0.05).colored([0.35; 3]);
        for height in [-0.06, 0.06] {
            ring.add(Shape::torus([96, 6], 0.006).placed([0.0, height, 0.0], [1.0; 3]).colored([1.8, 4.0, 9.0]));
        }
        shape.add(ring.placed([0.0; 3], [radius; 3]).turned(Quat::from_rotation_y(turn) * Quat::from_rotation_x(tilt)));
    }
    shape
}

/// Without `resolves_early`, edges keep their samples until the end of the pass.
fn draw(device: &Device, size: Size, sparks: u32, resolves_early: bool) -> Result<(Picture, Counters)> {
    let camera = Camera::new([0.0, 3.0, 7.6], [0.0, -0.3, 0.0], 36.0, size);
    let into_light = |stages: RenderPipelineDescriptor, light: ColorTarget| {
        device.render_pipeline(&stages.color(ColorTarget::new(PICTURE).write_mask([false; 4])).color(light))
    };
    let metal = into_light(Scenery::pipeline().fragment(Metal), LIGHT.into())?;
    let glow =
        into_light(RenderPipelineDescriptor::mesh(Emit).fragment(Spark), ColorTarget::new(LIGHT).blend(Blend::ADD))?;

    let picture = stored(device, PICTURE, size)?;
    let on_tile = |format| memoryless(device, format, size, 4);
    let descriptor = RenderPassDescriptor::default()
        .color(Attachment::new(&on_tile(PICTURE)?).resolve(&picture))
        .color(Attachment::new(&on_tile(LIGHT)?).clear_color([0.002, 0.002, 0.006, 1.0]))
        .depth(&on_tile(PixelFormat::Depth32Float)?);

    let mut commands = device.queue().command_buffer("particles");
    let mut pass = commands.render_pass(&descriptor)?;
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    pass.set_fragment_bindings(Constant(camera));
    Scenery::new(device, gimbals())?.draw(&mut pass, &metal, camera.clip_from_world)?;
    if resolves_early {
        pass.dispatch_tile(&device.tile_pipeline(&TilePipelineDescriptor::new(Resolve))?)?;
    }
    pass.set_pipeline(&glow);
    pass.set_depth_stencil(&common::depth_test(device, false)?);
    pass.set_mesh_bindings((Constant(camera), Constant(size.map(|side| side as f32))));
    pass.draw_mesh(sparks / SPARKS_IN_MESH)?;
    FullScreen::draw(&mut pass, &device.render_pipeline(&FullScreen::pipeline(ToneMap).color(PICTURE))?)?;
    let counters = pass.end();
    commands.commit().wait()?;
    Ok((Picture::read(&picture)?, counters.get().ok_or("no counters")?))
}

fn main() -> std::process::ExitCode {
    common::run(|device| {
        let (picture, counters) = draw(device, common::SIZE, 1 << 17, true)?;
        println!("{} fragments for {} pixels", counters.fragment_invocations, picture.pixels.len());
        Ok(picture)
    })
}
