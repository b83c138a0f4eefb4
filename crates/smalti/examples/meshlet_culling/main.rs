//! An object stage picks meshlets by frustum, cone and level of detail, and a mesh stage unpacks them. Beside it, a
//! kernel does the picking and writes indirect draws. Each meshlet has its own tint.
//!
//! `cargo run --release -p smalti --example meshlet_culling -- OUT.png`

#[path = "../common/mod.rs"]
mod common;
mod packing;
mod shaders;
#[cfg(test)]
mod tests;

use std::time::Instant;

use common::{Camera, PICTURE, Picture, Result, Scenery, Shape, Size, Sunlit, megabytes, memoryless, stored};
use packing::Model;
use shaders::{Cull, CullIntoCommands, MESHLETS_IN_GROUP, Scene, Tint, UnpackMeshlet, UnpackVertices};
use smalti::*;

const AIR: Sunlit = Sunlit { haze: [0.72, 0.74, 0.8], visibility: 60.0 };

#[derive(Clone, Copy, Debug)]
enum Technique {
    MeshShaders,
    ComputeThenDraw,
}

/// A field of `side` by `side` twisted ropes, each with 48 `detail`² triangles.
fn scene(device: &Device, size: Size, side: u32, detail: u32) -> Result<Scene> {
    let twist = |u: f32, v: f32| libm::cosf(std::f32::consts::TAU * (5.0 * v + 30.0 * u));
    let model = Model::new(device, &Shape::knot([24 * detail, detail], |u, v| 0.2 + 0.022 * twist(u, v)))?;
    let mut random = fastrand::Rng::with_seed(1);
    let place = |index: u32| {
        let centre = glam::vec3((index % side) as f32 - (side / 2) as f32, 0.4, -((index / side) as f32)) * 3.0;
        (centre, glam::Quat::from_rotation_y(2.0 * random.f32() - 1.0))
    };
    let camera = Camera::new([2.3, 3.6, 4.2], [0.4, 1.0, -2.0], 42.0, size);
    let instances = (0..side * side).map(place).map(|(centre, turn)| shaders::Instance::new(&camera, centre, turn));
    Ok(Scene { model, instances: device.buffer("instances", Vec::from_iter(instances))?, camera: Constant(camera) })
}

fn draw(device: &Device, scene: &Scene, size: Size, technique: Technique) -> Result<(Picture, Counters)> {
    let picture = stored(device, PICTURE, size)?;
    let color = Attachment::new(&memoryless(device, PICTURE, size, 4)?).clear_color(AIR.background()).resolve(&picture);
    let depth = memoryless(device, PixelFormat::Depth32Float, size, 4)?;
    let pipeline = |stages: RenderPipelineDescriptor| device.render_pipeline(&stages.color(PICTURE));
    let meshlets = scene.model.meshlets.len();
    let instances = scene.instances.len();
    let grid = [(meshlets as u32).div_ceil(MESHLETS_IN_GROUP), instances as u32];

    let mut commands = device.queue().command_buffer("meshlets");
    let draws = match technique {
        Technique::MeshShaders => None,
        Technique::ComputeThenDraw => {
            let draws = device.zeroed_buffer::<DrawCommand>("draws", meshlets * instances)?;
            let mut pass = commands.compute_pass("cull");
            pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(CullIntoCommands))?);
            pass.set_bindings((scene.clone(), draws.writable()));
            pass.dispatch_groups(grid)?;
            Some(draws)
        }
    };

    let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(color).depth(&depth))?;
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    pass.set_front_facing(Winding::CounterClockwise);
    pass.set_cull_mode(CullMode::Back);
    pass.set_fragment_bindings(scene.camera);
    if let Some(draws) = draws {
        let layout = VertexLayout::default().buffer(8, VertexStep::Vertex).attribute(0, 0, VertexFormat::Uint32, 2);
        pass.set_pipeline(&pipeline(RenderPipelineDescriptor::vertex(UnpackVertices, layout).fragment(Tint))?);
        pass.set_vertex_bindings(scene.clone());
        pass.set_vertex_buffer(0, &scene.model.vertices)?;
        pass.set_index_buffer(&scene.model.indices);
        pass.draw_indexed_indirect(&draws)?;
    } else {
        pass.set_pipeline(&pipeline(RenderPipelineDescriptor::mesh(UnpackMeshlet).object(Cull).fragment(Tint))?);
        pass.set_object_bindings(scene.clone());
        pass.set_mesh_bindings(scene.clone());
        pass.draw_mesh(grid)?;
    }
    let floor = Scenery::new(device, Shape::plane(1).placed([0.0; 3], [200.0; 3]).colored([0.05, 0.055, 0.07]))?;
    floor.draw(&mut pass, &pipeline(Scenery::pipeline().fragment(AIR))?, scene.camera.0.clip_from_world)?;
    let counters = pass.end();
    commands.commit().wait()?;
    Ok((Picture::read(&picture)?, counters.get().ok_or("no counters")?))
}

fn main() -> std::process::ExitCode {
    common::run(|device| {
        let scene = scene(device, common::SIZE, 21, 48)?;
        println!(
            "{} instances of {} meshlets, at all levels of detail",
            scene.instances.len(),
            scene.model.meshlets.len()
        );
        let report = |technique| -> Result<Picture> {
            let start = Instant::now();
            let (picture, counters) = draw(device, &scene, common::SIZE, technique)?;
            let time = start.elapsed();
            let groups = counters.groups_launched;
            let tiling = megabytes(counters.peak_tiling_bytes);
            println!("{technique:?}: {time:.2?}; {groups} meshes, and {tiling:.1} MB for tiling at the peak");
            Ok(picture)
        };
        report(Technique::ComputeThenDraw)?;
        report(Technique::MeshShaders)
    })
}
