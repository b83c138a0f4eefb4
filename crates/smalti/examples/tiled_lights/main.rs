//! 1,024 lights in one pass: between two draws, a tile shader lists the lights that reach each tile.
//!
//! `cargo run --release -p smalti --example tiled_lights -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod shaders;
#[cfg(test)]
mod tests;

use common::{Camera, FullScreen, Light, PICTURE, Picture, Result, Scenery, Shape, Size, hue, memoryless, stored};
use shaders::{CullLights, FillGBuffer, LightList, ShadeFromList};
use smalti::*;

const LIGHTS: usize = 1_024;
/// Albedo, normal, and position. The lit colour replaces the albedo.
const G_BUFFER: [PixelFormat; 3] = [PICTURE, PixelFormat::Rgba16Float, PixelFormat::Rgba32Float];

/// Rolling terraces of blocks and balls, with a light above each of 32 by 32 cells.
fn scene(device: &Device) -> Result<(Scenery, Buffer<Light>)> {
    let level =
        |x: f32, z: f32| 0.7 * libm::sinf(0.45 * x + 1.0) * libm::cosf(0.4 * z) + 0.3 * libm::sinf(0.8 * z + 0.3 * x);
    let mut shape = Shape::default();
    let mut lights = Vec::new();
    let mut random = fastrand::Rng::with_seed(2);
    let cube = Shape::cube().colored([0.55; 3]);
    let ball = Shape::sphere(12).colored([0.8; 3]);
    for (column, row) in (0..64).flat_map(|column| (0..64).map(move |row| (column, row))) {
        let (x, z) = (0.5 * column as f32 - 16.0, 0.5 * row as f32 - 16.0);
        let top = level(x, z) + 0.22 * random.f32();
        shape.add(cube.placed([x, top - 1.0, z], [0.235, 1.0, 0.235]));
        if column % 2 == 0 && row % 2 == 0 {
            let position =
                [x + 0.8 * random.f32() - 0.4, level(x, z) + 0.42 + 0.15 * random.f32(), z + 0.8 * random.f32() - 0.4];
            let color =
                (hue(0.025 * (x - z) + 0.6 + 0.45 * random.f32()) + 0.04) * (2.0 + 9.0 * random.f32() * random.f32());
            lights.push(Light { position, range: 0.95, color: color.into() });
        } else if random.f32() < 0.06 {
            shape.add(ball.placed([x, top + 0.22, z], [0.22; 3]));
        }
    }
    lights.iter().for_each(|light| shape.add(light.bulb(0.025)));
    Ok((Scenery::new(device, shape)?, device.buffer("lights", lights)?))
}

/// `list_lights` leaves a [`LightList`] in each tile's memory.
fn draw(device: &Device, size: Size, list_lights: impl TileShader<Bindings = Buffer<Light>>) -> Result<Picture> {
    let (scenery, lights) = scene(device)?;
    let camera = Camera::new([13.0, 6.5, 14.0], [5.0, -0.5, 5.0], 42.0, size);
    let fill = G_BUFFER.into_iter().fold(Scenery::pipeline().fragment(FillGBuffer), RenderPipelineDescriptor::color);
    let shade = device.render_pipeline(&FullScreen::pipeline(ShadeFromList).color(PICTURE))?;

    let picture = stored(device, PICTURE, size)?;
    let on_tile = |format| memoryless(device, format, size, 4);
    let descriptor = RenderPassDescriptor::default()
        .color(Attachment::new(&on_tile(G_BUFFER[0])?).resolve(&picture))
        .color(&on_tile(G_BUFFER[1])?)
        .color(&on_tile(G_BUFFER[2])?)
        .depth(&on_tile(PixelFormat::Depth32Float)?)
        // Smaller tiles have shorter lists.
        .tile_size(32)
        .tile_memory_bytes(size_of::<LightList>());

    let mut commands = device.queue().command_buffer("tiled lights");
    let mut pass = commands.render_pass(&descriptor)?;
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    pass.set_front_facing(Winding::CounterClockwise);
    pass.set_cull_mode(CullMode::Back);
    scenery.draw(&mut pass, &device.render_pipeline(&fill)?, camera.clip_from_world)?;
    pass.set_tile_bindings(lights.clone());
    pass.dispatch_tile(&device.tile_pipeline(&TilePipelineDescriptor::new(list_lights))?)?;
    pass.set_fragment_bindings((lights, Constant(camera)));
    FullScreen::draw(&mut pass, &shade)?;
    pass.end();
    commands.commit().wait()?;
    Picture::read(&picture)
}

fn main() -> std::process::ExitCode {
    common::run(|device| draw(device, common::SIZE, CullLights))
}
