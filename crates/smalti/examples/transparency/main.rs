//! Glass that passes through itself, drawn in any order. Fragments sort themselves into an imageblock, and a tile
//! shader blends the layers.
//!
//! `cargo run --release -p smalti --example transparency -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod layers;
#[cfg(test)]
mod tests;

use common::{Camera, PICTURE, Picture, Result, Scenery, Shape, Size, Sunlit, hue, memoryless};
use glam::Quat;
use layers::{BlendLayers, InsertLayer, Layers};
use smalti::*;

const AIR: Sunlit = Sunlit { haze: [0.012, 0.016, 0.03], visibility: 15.0 };

/// No order of these shapes, or even of their triangles, is back to front.
fn glass() -> Shape {
    let mut glass = Shape::knot([240, 24], |_, _| 0.19).placed([0.0, 1.5, 0.0], [1.25; 3]);
    glass = glass.painted(|at| hue(0.2 * at.x + 0.12 * at.y + 0.3));
    for (side, turn) in [(-1.0, 0.6), (1.0, 0.02)] {
        let ring = Shape::torus([96, 24], 0.2).turned(Quat::from_rotation_z(side * 0.5) * Quat::from_rotation_x(0.7));
        glass.add(ring.placed([side * 1.75, 1.1, 0.0], [0.95; 3]).colored(hue(turn)));
        glass.add(Shape::sphere(32).placed([side * 2.35, 0.75, 0.35], [0.75; 3]).colored(hue(turn + 0.13)));
    }
    glass
}

fn opaque() -> Shape {
    let mut shape = Shape::sphere(24).placed([0.0, 1.5, 0.0], [0.3; 3]).colored([0.9, 0.55, 0.1]);
    for (x, z) in (-14..12).flat_map(|x| (-14..6).map(move |z| (x, z))) {
        let color = if (x + z) % 2 == 0 { [0.16; 3] } else { [0.02, 0.022, 0.03] };
        shape.add(Shape::plane(1).placed([x as f32, 0.0, z as f32], [0.5; 3]).colored(color));
    }
    shape
}

/// `add_glass` draws in a pass that holds the opaque scene, with depth tested but not written.
fn draw(device: &Device, size: Size, add_glass: impl FnOnce(&mut RenderEncoder, &Camera) -> Result) -> Result<Picture> {
    // An imageblock has one value for each pixel, so edges are smoothed by drawing large and keeping mip level 1.
    let large = size.map(|side| 2 * side);
    let camera = Camera::new([0.7, 2.9, 6.4], [0.0, 1.25, 0.0], 34.0, large);
    let picture = device.texture(&TextureDescriptor::new_2d(PICTURE, large[0], large[1]).mip_levels(2))?;
    let descriptor = RenderPassDescriptor::default()
        .color(Attachment::new(&picture).clear_color(AIR.background()))
        .depth(&memoryless(device, PixelFormat::Depth32Float, large, 1)?)
        .imageblock_bytes(size_of::<Layers>())
        .tile_size(64);

    let mut commands = device.queue().command_buffer("transparency");
    let mut pass = commands.render_pass(&descriptor)?;
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    pass.set_fragment_bindings(Constant(camera));
    let sunlit = device.render_pipeline(&Scenery::pipeline().fragment(AIR).color(PICTURE))?;
    Scenery::new(device, opaque())?.draw(&mut pass, &sunlit, camera.clip_from_world)?;
    pass.set_depth_stencil(&common::depth_test(device, false)?);
    add_glass(&mut pass, &camera)?;
    pass.end();
    commands.blit_pass("downsample").generate_mipmaps(&picture)?;
    commands.commit().wait()?;
    Picture::read(picture.image(1, 0))
}

fn draw_in_layers(device: &Device, size: Size, glass: Shape) -> Result<Picture> {
    let insert = device.render_pipeline(&Scenery::pipeline().fragment(InsertLayer))?;
    let blend = device.tile_pipeline(&TilePipelineDescriptor::new(BlendLayers))?;
    draw(device, size, |pass, camera| {
        Scenery::new(device, glass)?.draw(pass, &insert, camera.clip_from_world)?;
        Ok(pass.dispatch_tile(&blend)?)
    })
}

fn main() -> std::process::ExitCode {
    common::run(|device| draw_in_layers(device, common::SIZE, glass()))
}
