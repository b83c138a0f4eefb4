//! A town whose draws the host never sees. One command buffer draws the occluders, culls against them, picks levels
//! of detail, and runs the draws that it wrote. The ground is a sparse texture, and a rate map spends fewer pixels on
//! the picture's edges.
//!
//! `cargo run --release -p smalti --example gpu_driven -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod culling;
mod ground;
mod shaders;
#[cfg(test)]
mod tests;
mod town;

use common::{Camera, FullScreen, PICTURE, Picture, Result, Scenery, Size, Sunlit, memoryless, stored};
use culling::{EncodeDraws, PYRAMID_LEVELS, PYRAMID_SIZE, ReduceHiZ};
use ground::{Ground, ShadeGround};
use shaders::{PlaceObject, ShadeObject, Upscale};
use smalti::*;
use town::Town;

const AIR: Sunlit = Sunlit { haze: [0.68, 0.74, 0.84], visibility: 190.0 };

struct Frame {
    picture: Picture,
    draws: Buffer<DrawCommand>,
}

fn draw(device: &Device, town: &Town, ground: &Ground, size: Size, occluders: u32) -> Result<Frame> {
    let camera = Camera::new([3.5, 12.5, 76.0], [-7.0, 3.0, 42.0], 48.0, size);
    let mut commands = device.queue().command_buffer("town");
    let pyramid = draw_occluders(device, &mut commands, town, camera, size, occluders)?;

    let draws = device.zeroed_buffer::<DrawCommand>("draws", town.scene.objects.len())?;
    let mut pass = commands.compute_pass("cull");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(EncodeDraws))?);
    pass.set_bindings((town.scene.clone(), Constant(camera), pyramid, draws.writable()));
    pass.dispatch_threads(draws.len() as u32)?;

    let rates = RateMapDescriptor::new(size[0], size[1]).horizontal(vec![0.5, 0.8, 1.0, 1.0, 1.0, 0.8, 0.5]);
    let rates = device.rate_map(&rates.vertical(vec![0.6, 1.0, 1.0, 1.0, 0.6]))?;
    let physical = stored(device, PICTURE, rates.physical_size())?;
    let on_tile = |format| memoryless(device, format, rates.physical_size(), 4);
    let color = Attachment::new(&on_tile(PICTURE)?).clear_color(AIR.background()).resolve(&physical);
    let descriptor = RenderPassDescriptor::default().color(color).depth(&on_tile(PixelFormat::Depth32Float)?);
    let pipeline = |stages: RenderPipelineDescriptor| device.render_pipeline(&stages.color(PICTURE));
    let sampler = SamplerDescriptor::trilinear().max_anisotropy(8);
    let clamping = device.sampler(&sampler)?;
    let repeating = device.sampler(&sampler.address_mode(AddressMode::Repeat))?;

    let mut pass = commands.render_pass(&descriptor.rate_map(rates.clone()))?;
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    pass.set_front_facing(Winding::CounterClockwise);
    pass.set_cull_mode(CullMode::Back);
    pass.set_fragment_bindings((ground.texture.clone(), clamping.clone()));
    ground.plane.draw(&mut pass, &pipeline(Scenery::pipeline().fragment(ShadeGround))?, camera.clip_from_world)?;
    pass.set_pipeline(&pipeline(PlaceObject::pipeline().fragment(ShadeObject))?);
    pass.set_vertex_bindings((town.scene.clone(), Constant(camera), Constant(0.0f32)));
    pass.set_fragment_bindings((town.scene.clone(), Constant(camera), repeating));
    // A command's `state` is its model, since each model has its own indices.
    let mut states = Vec::new();
    for model in town.scene.models.entries() {
        pass.set_index_buffer(&model.indices);
        states.push(pass.save_indexed_state()?);
    }
    pass.execute_commands(&states, &draws)?;
    pass.end();

    let picture = stored(device, PICTURE, size)?;
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(&picture))?;
    pass.set_fragment_bindings((rates, physical, clamping));
    FullScreen::draw(&mut pass, &pipeline(FullScreen::pipeline(Upscale))?)?;
    pass.end();
    commands.commit().wait()?;
    Ok(Frame { picture: Picture::read(&picture)?, draws })
}

/// The depth of the first objects, which are buildings. Each mip level holds the farthest depths of the one before.
fn draw_occluders(
    device: &Device,
    commands: &mut CommandBuffer,
    town: &Town,
    camera: Camera,
    size: Size,
    occluders: u32,
) -> Result<Texture> {
    let [width, height] = PYRAMID_SIZE;
    let pyramid = TextureDescriptor::new_2d(PixelFormat::Depth32Float, width, height).mip_levels(PYRAMID_LEVELS);
    let pyramid = device.texture(&pyramid)?;
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().label("occluders").depth(&pyramid))?;
    pass.set_pipeline(&device.render_pipeline(&PlaceObject::pipeline())?);
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    // Each is shrunk by a texel, so that the real one covers all of any texel whose centre it covers.
    let texel = (size[0] as f32 / width as f32).max(size[1] as f32 / height as f32) / camera.focal_length;
    pass.set_vertex_bindings((town.scene.clone(), Constant(camera), Constant(texel)));
    let building = &town.scene.models.entries()[0].indices;
    pass.set_index_buffer(building);
    pass.draw_indexed(0..building.len() as u32, 0, 0..occluders)?;
    pass.end();

    let mut pass = commands.compute_pass("pyramid");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(ReduceHiZ))?);
    for level in 1..PYRAMID_LEVELS {
        pass.set_bindings((pyramid.levels(level - 1..level), pyramid.writable(level)));
        pass.dispatch_threads(pyramid.size(level))?;
    }
    Ok(pyramid)
}

fn main() -> std::process::ExitCode {
    common::run(|device| {
        let town = Town::new(device)?;
        let ground = Ground::new(device)?;
        // The first frame has a blurred ground, and learns which tiles of it are wanted.
        draw(device, &town, &ground, common::SIZE, town.buildings)?;
        let tiles = ground.stream(device)?;
        let Frame { picture, draws } = draw(device, &town, &ground, common::SIZE, town.buildings)?;
        let drawn = draws.read(|draws| draws.iter().filter(|draw| draw.count > 0).count());
        println!("{drawn} of {} objects drawn; {tiles} tiles of the ground streamed in", draws.len());
        Ok(picture)
    })
}
