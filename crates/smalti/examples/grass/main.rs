//! Grass in the wind, frame after frame. Each tile of the ground launches a grid of mesh groups, one for each blade, and
//! the frames go through a swap chain to a stand-in for a window.
//!
//! `cargo run --release -p smalti --example grass -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod shaders;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::mpsc;

use common::{Camera, PICTURE, Picture, Result, Scenery, Shape, Size, Sunlit, memoryless};
use shaders::{BuildBlade, FrameUniforms, GrowPatch, ShadeBlade, TILES};
use smalti::*;

const AIR: Sunlit = Sunlit { haze: [0.72, 0.76, 0.8], visibility: 19.0 };

/// Returns what was displayed, in its order. At most `in_flight` frames are under way at a time.
fn animate(device: &Device, size: Size, frames: Range<usize>, in_flight: usize) -> Result<Vec<Picture>> {
    // Once. A program with a window would call `image.read_into` on that window's pixels here.
    let (window, displayed) = mpsc::channel();
    let chain = SwapChainDescriptor::new(PICTURE, size[0], size[1]).drawables(in_flight);
    let chain = device.swap_chain(&chain, move |image| {
        drop(window.send(image.to_vec().map(|pixels| Picture { size, pixels })));
    })?;
    let queue = device.queue();
    let nearer = common::depth_test(device, true)?;
    let samples = memoryless(device, PICTURE, size, 4)?;
    let depth = memoryless(device, PixelFormat::Depth32Float, size, 4)?;
    let blades = RenderPipelineDescriptor::mesh(BuildBlade).object(GrowPatch).fragment(ShadeBlade);
    let blades = device.render_pipeline(&blades.color(PICTURE))?;
    let soil = device.render_pipeline(&Scenery::pipeline().fragment(AIR).color(PICTURE))?;
    let ground = Scenery::new(device, Shape::plane(1).placed([0.0; 3], [40.0; 3]).colored([0.012, 0.02, 0.005]))?;
    let uniform_ring = device.zeroed_buffer::<FrameUniforms>("uniforms", in_flight)?;

    let mut submissions = Vec::new();
    for frame in frames {
        let drawable = chain.next_drawable()?;
        let time = frame as f32 / 30.0;
        let camera = Camera::new([0.0, 1.15, 0.5 - time], [0.0, 0.45, -4.0 - time], 42.0, size);
        // Each frame in flight has its own part of the buffer, so this write need not wait for the others.
        let uniforms = uniform_ring.slice(frame % in_flight..=frame % in_flight);
        uniforms.write(|uniforms| uniforms[0] = FrameUniforms { camera, time });

        let mut commands = queue.command_buffer("frame");
        let color = Attachment::new(&samples).clear_color(AIR.background()).resolve(drawable.texture());
        let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(color).depth(&depth))?;
        pass.set_depth_stencil(&nearer);
        pass.set_fragment_bindings(Constant(camera));
        ground.draw(&mut pass, &soil, camera.clip_from_world)?;
        pass.set_pipeline(&blades);
        pass.set_object_bindings(uniforms.clone());
        pass.set_mesh_bindings(uniforms);
        pass.draw_mesh([TILES, TILES])?;
        pass.end();
        commands.present(drawable);
        submissions.push(commands.commit());
    }
    submissions.iter().try_for_each(Submission::wait)?;
    Ok(displayed.try_iter().collect::<std::result::Result<_, _>>()?)
}

fn main() -> std::process::ExitCode {
    common::run(|device| {
        let start = std::time::Instant::now();
        let mut frames = animate(device, common::SIZE, 0..8, 3)?;
        println!("{} frames displayed in {:.2?}", frames.len(), start.elapsed());
        Ok(frames.pop().ok_or("no frame was displayed")?)
    })
}
