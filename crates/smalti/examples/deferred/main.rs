//! Deferred lighting in one pass, with a G-buffer that never leaves tile memory. Beside it, the same in two passes.
//!
//! `cargo run --release -p smalti --example deferred -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod pipelines;
mod shaders;
mod temple;
#[cfg(test)]
mod tests;

use common::{Camera, FullScreen, PICTURE, Picture, Result, Size, megabytes, memoryless, stored};
use pipelines::{G_BUFFER, LIGHT, Pipelines};
use shaders::Moon;
use smalti::*;
use temple::Temple;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Technique {
    OnePass,
    TwoPasses,
}

/// Returns the picture, and the counters of the passes after the shadow map's.
fn draw(device: &Device, temple: &Temple, size: Size, technique: Technique) -> Result<(Picture, Vec<Counters>)> {
    let camera = Camera::new([5.5, 5.5, 13.0], [0.9, 1.7, 0.0], 34.0, size);
    let pipelines = Pipelines::new(device)?;
    let mut commands = device.queue().command_buffer("deferred");
    let moon = cast_shadows(device, &mut commands, temple, &pipelines, size[0])?;

    // Attachments are stored unless they are memoryless.
    let shared = |format| match technique {
        Technique::OnePass => memoryless(device, format, size, 1),
        Technique::TwoPasses => stored(device, format, size),
    };
    let picture = stored(device, PICTURE, size)?;
    let light = shared(LIGHT)?;
    let depth = shared(PixelFormat::Depth32Float)?;
    let albedo = shared(G_BUFFER[0])?;
    let normal = shared(G_BUFFER[1])?;
    let distance = shared(G_BUFFER[2])?;
    let stencil = memoryless(device, PixelFormat::Stencil8, size, 1)?;
    let first_picture =
        if technique == Technique::OnePass { picture.clone() } else { memoryless(device, PICTURE, size, 1)? };
    let [red, green, blue] = shaders::NIGHT.map(f64::from);
    let night = Attachment::new(&light).clear_color([red, green, blue, 1.0]);
    let descriptor = RenderPassDescriptor::default().color(&first_picture).color(night);
    let descriptor = descriptor.color(&albedo).color(&normal).color(&distance).depth(&depth).stencil(&stencil);

    let mut counters = Vec::new();
    let mut pass = commands.render_pass(&descriptor)?;
    pass.set_depth_stencil(&pipelines.opaque);
    pass.set_fragment_bindings(moon);
    temple.scenery.draw(&mut pass, &pipelines.g_buffer, camera.clip_from_world)?;
    if technique == Technique::OnePass {
        pass.set_fragment_bindings((temple.lights.clone(), Constant(camera)));
        add_lights(&mut pass, temple, &pipelines, &pipelines.light_from_tile, camera)?;
        counters.push(pass.end());
    } else {
        counters.push(pass.end());
        let loaded = |texture| Attachment::new(texture).load(LoadAction::Load).store(StoreAction::DontCare);
        let descriptor = RenderPassDescriptor::default().color(&picture).color(loaded(&light));
        let mut pass = commands.render_pass(&descriptor.depth(loaded(&depth)).stencil(&stencil))?;
        pass.set_fragment_bindings(((temple.lights.clone(), Constant(camera)), albedo, normal, distance));
        add_lights(&mut pass, temple, &pipelines, &pipelines.light_from_textures, camera)?;
        counters.push(pass.end());
    }
    commands.commit().wait()?;
    Ok((Picture::read(&picture)?, counters.iter().filter_map(PassCounters::get).collect()))
}

/// A pass with only depth, as the moon sees it.
fn cast_shadows(
    device: &Device,
    commands: &mut CommandBuffer,
    temple: &Temple,
    pipelines: &Pipelines,
    side: u32,
) -> Result<Moon> {
    use glam::camera::rh::{proj::directx, view};
    let view = view::look_at_mat4(glam::Vec3::from(shaders::TOWARD_MOON) * 30.0, glam::Vec3::ZERO, glam::Vec3::Y);
    let clip_from_world = (directx::orthographic(-10.0, 10.0, -10.0, 10.0, 1.0, 60.0) * view).to_cols_array_2d();
    let shadow_map = stored(device, PixelFormat::Depth32Float, [side; 2])?;
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().label("shadows").depth(&shadow_map))?;
    pass.set_depth_stencil(&pipelines.opaque);
    // Keeps surfaces from shadowing themselves, as far out as the filter reaches.
    pass.set_depth_bias(DepthBias { constant: 2_000.0, slope_scale: 3.0, clamp: 0.01 });
    temple.scenery.draw(&mut pass, &pipelines.shadow, clip_from_world)?;
    let sampler = SamplerDescriptor::default().filter(Filter::Linear).compare(CompareFunction::LessEqual);
    let sampler = device.sampler(&sampler.address_mode(AddressMode::ClampToBorder).border_color([1.0; 4]))?;
    Ok(Moon { shadow_map, sampler, clip_from_world: Constant(clip_from_world) })
}

/// For each light, marks the pixels inside its sphere in the stencil and shades just those. Then tone-maps.
fn add_lights(
    pass: &mut RenderEncoder,
    temple: &Temple,
    pipelines: &Pipelines,
    shade: &RenderPipeline,
    camera: Camera,
) -> Result {
    temple.volume.bind(pass)?;
    pass.set_vertex_bindings((temple.lights.clone(), Constant(camera)));
    pass.set_front_facing(Winding::CounterClockwise);
    let steps =
        [(&pipelines.mark, &pipelines.count_sides, CullMode::None), (shade, &pipelines.marked, CullMode::Front)];
    for light in 0..temple.lights.len() as u32 {
        for (pipeline, tests, cull_mode) in steps {
            pass.set_pipeline(pipeline);
            pass.set_depth_stencil(tests);
            pass.set_cull_mode(cull_mode);
            pass.draw_indexed(0..temple.volume.indices.len() as u32, 0, light..light + 1)?;
        }
    }
    FullScreen::draw(pass, &pipelines.tone_map)
}

fn main() -> std::process::ExitCode {
    common::run(|device| {
        let temple = Temple::new(device)?;
        let report = |technique| -> Result<Picture> {
            let (picture, passes) = draw(device, &temple, common::SIZE, technique)?;
            let total = |bytes: fn(&Counters) -> u64| megabytes(passes.iter().map(bytes).sum());
            let loaded = total(|pass| pass.bytes_loaded);
            let stored = total(|pass| pass.bytes_stored);
            println!("{technique:?}: {stored:.1} MB of attachments stored, and {loaded:.1} MB loaded");
            Ok(picture)
        };
        report(Technique::TwoPasses)?;
        report(Technique::OnePass)
    })
}
